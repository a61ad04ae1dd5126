use crate::common::*;
use ctpow::crypto_bigint::{U64, U2048};
use ctpow::{Error, FixedBase, Modulus};

#[test]
fn every_table_shape_matches_num_bigint() {
    let mut rng = rng(1);
    let shapes = (0..scaled(260)).map(|exponent_bits| (1 + exponent_bits * 5, exponent_bits));
    for (bits, exponent_bits) in shapes.chain([(2048, 2048), (64, 9001), (4096, 300)]) {
        let (base, n) = (operand(&mut rng, 2 * bits), odd_operand(&mut rng, bits));
        let limit = power_of_two(exponent_bits);
        let exponents = [
            big(&operand(&mut rng, exponent_bits + 1)) % &limit,
            &limit - 1u8,
            &limit >> (exponent_bits / 2 + 1),
        ];
        for modulus in moduli(&n) {
            let comb = FixedBase::new(&modulus, &base, exponent_bits as u32).unwrap().clone();
            for exponent in &exponents {
                let expected = big(&base).modpow(exponent, &big(&n));
                assert_eq!(big(&comb.pow(&tight(exponent)).unwrap()), expected, "{comb:?}");
                assert_eq!(big(&comb.pow(&boxed(exponent, exponent_bits + 70)).unwrap()), expected);
            }
            assert_eq!(comb.pow(&tight(&limit)), Err(Error::ExponentTooLarge));
        }
    }
}

#[test]
fn the_table_is_bounded() {
    let modulus = Modulus::new(&U2048::MAX).unwrap();
    assert!(
        (64 << 10..=160 << 10)
            .contains(&FixedBase::new(&modulus, &U64::MAX, 2048).unwrap().table_bytes())
    );
    assert_eq!(FixedBase::new(&modulus, &U64::MAX, u32::MAX).unwrap_err(), Error::ExponentTooLarge);
}
