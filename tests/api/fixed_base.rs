use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U64, U2048};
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

#[test]
fn a_sign_works_with_any_number_of_the_tables() {
    let mut rng = rng(2);
    for (bits, exponent_bits) in [(1024, 1000), (64, 700), (192, 65), (2048, 2304), (64, 0)] {
        let n = odd_operand(&mut rng, bits);
        let (base, m) = (BoxedUint::from(2u8), big(&n));
        for modulus in moduli(&n) {
            let comb = FixedBase::new(&modulus, &base, exponent_bits as u32).unwrap();
            assert_eq!((comb.modulus(), comb.exponent_bits()), (&modulus, exponent_bits as u32));
            for width in (0..=exponent_bits).step_by(exponent_bits / scaled(24) + 1) {
                let limit = power_of_two(width.next_multiple_of(WORD_BITS).min(exponent_bits));
                for magnitude in [&limit - 1u8, 1u8 % &limit] {
                    let power =
                        comb.pow_signed(&boxed(&magnitude, width), 1.into()).unwrap().unwrap();
                    let expected = ((&m + 1u8) >> 1u8).modpow(&magnitude, &m);
                    assert_eq!(big(&power), expected, "{width} bits, {comb:?}");
                }
            }
        }
    }
}

#[test]
fn messages_give_the_limits() {
    for (error, words) in [
        (
            Error::ExponentTooLarge,
            &["`modexp_vartime`", "65536 bytes", "`exponent_bits`", "524288"][..],
        ),
        (Error::BaseTooLarge, &["65536 bytes"]),
        (Error::EvenModulus, &["`modexp`", "`modexp_vartime`"]),
    ] {
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
    }
}
