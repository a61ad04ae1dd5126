use super::*;
use crate::testing::{below, patterned, rng, scaled, to_big, to_words};

#[test]
fn remainders_are_right_on_long_runs_of_ones_and_zeros() {
    let rng = &mut rng(1);
    for case in 0..scaled(40_000) {
        let len = 1 + below(rng, [3, 3, 8, 110][case % 4]);
        let mut divisor = patterned(rng, len);
        divisor[len - 1] = divisor[len - 1].max(1);
        let (d, quotient_len) = (to_big(&divisor), 1 + below(rng, 2 * len));
        // Just below a multiple, the estimates are too large.
        let rest = [&d - 1u8, to_big(&patterned(rng, len)) % &d][case / 4 % 2].clone();
        let mut x =
            to_words(&(to_big(&patterned(rng, quotient_len)) * &d + &rest), len + quotient_len + 1);
        Divisor::with(&divisor, |divisor| {
            assert_eq!(to_big(divisor.reduce(&mut x)), rest, "{len} words, case {case}");
        });
    }
}
