use super::*;
use crate::testing::{patterned, patterned_odd, rng, scaled, to_big, to_words};

#[test]
fn powers_are_right_on_long_runs_of_ones_and_zeros() {
    let mut rng = rng(1);
    for len in (2..=35).chain([48, 64, 65, 96, 256]) {
        for case in 0..scaled(if len < 36 { 64 } else { 8 }) {
            let mut modulus = patterned_odd(&mut rng, len);
            // A modulus that fills its words may take another kernel.
            modulus[len - 1] =
                modulus[len - 1].max(3) | Word::from(case & 4 == 0) << (Word::BITS - 1);
            let m = to_big(&modulus);
            let base = if case == 0 { &m - 1u8 } else { to_big(&patterned(&mut rng, len)) % &m };
            let exponent = [3, 65537, 0x35, u64::MAX][case % 4];
            let (mut value, space) = (to_words(&base, len), &mut std::vec![0; SPACE * len]);
            assert_eq!(pow_vartime(&mut value, exponent, &modulus, space), Some(()));
            assert_eq!(
                to_big(&value),
                base.modpow(&exponent.into(), &m),
                "{len} words, case {case}"
            );
            assert_eq!(pow_vartime(&mut modulus.clone(), exponent, &modulus, space), None);
        }
    }
}
