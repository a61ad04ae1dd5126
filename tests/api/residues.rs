use crate::common::*;
use ctpow::crypto_bigint::{U64, U128};
use ctpow::subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use ctpow::{BoxedModulus, Error, Modulus, Residue};
use num_bigint::BigUint;
use zeroize::Zeroize;

fn value(residue: Residue<'_, BoxedModulus>) -> BigUint {
    big(&residue.retrieve().unwrap())
}

#[test]
fn arithmetic_matches_num_bigint() {
    let mut rng = rng(1);
    for bits in (1..=scaled(300)).map(|case| 1 + case * 37 % 1100).chain([3008, 3072, 4096, 8192]) {
        let (n, exponent) = (odd_operand(&mut rng, bits), operand(&mut rng, 70));
        let (wide, narrow) = (operand(&mut rng, 3 * bits), operand(&mut rng, bits.div_ceil(2)));
        let (m, e) = (big(&n), big(&exponent));
        let (x, y) = (big(&wide) % &m, big(&narrow) % &m);
        for modulus in moduli(&n) {
            let (a, b) = (modulus.residue(&wide), modulus.residue(&narrow));
            assert_eq!(big(&modulus.reduce(&wide)), x);
            assert_eq!(value(&a + &b), (&x + &y) % &m);
            assert_eq!(value(&a - &b), (&x + &m - &y) % &m);
            assert_eq!(value(&a * &b), &x * &y % &m);
            assert_eq!(value(-&a), (&m - &x) % &m);
            assert_eq!(value(a.square()), &x * &x % &m);
            assert_eq!(value(Residue::one(&modulus)), BigUint::from(1u8) % &m);
            assert_eq!(a.invert().into_option().map(value), x.modinv(&m));
            assert_eq!(value(a.invert_or_zero().0), x.modinv(&m).unwrap_or_default());
            assert_eq!(bool::from(a.ct_eq(&b)), x == y);
            assert!(bool::from((&a * &b - &a).ct_eq(&(&a * (&b - Residue::one(&modulus))))));
            assert_eq!(
                [0, 1].map(|bit| value(Residue::select(&a, &b, bit.into()))),
                [x.clone(), y.clone()]
            );

            let power = x.modpow(&e, &m);
            assert_eq!(
                [value(a.pow(&exponent)), value(a.pow_vartime(&exponent))],
                [power.clone(), power.clone()]
            );
            let signed = |sign: u8| a.pow_signed(&exponent, sign.into()).into_option().map(value);
            assert_eq!([signed(1), signed(0)], [power.modinv(&m), Some(power)]);
        }
    }
}

#[test]
fn minus_zero_needs_no_inverse() {
    let modulus = Modulus::new(&U64::from_u8(9)).unwrap();
    let three = modulus.residue(&U64::from_u8(3));
    assert_eq!(three.pow_signed(&U64::ZERO, Choice::from(1)).unwrap().retrieve(), Ok(U64::ONE));
    assert!(bool::from(three.pow_signed(&U64::ONE, Choice::from(1)).is_none()));
}

#[test]
fn mixed_moduli_are_reported_however_far_they_travel() {
    let [seven, eleven, seven_again] = [7, 11, 7].map(|n| Modulus::new(&U128::from_u8(n)).unwrap());
    let [a, b, c] =
        [&seven, &eleven, &seven_again].map(|modulus| modulus.residue(&U64::from_u8(3)));
    assert_eq!((a * c).retrieve(), Ok(U128::from_u8(2)));
    assert!(!bool::from(Residue::zero(&seven).ct_eq(&Residue::zero(&eleven))));
    for mixed in [a + b, a - b, a * b, Residue::conditional_select(&a, &b, Choice::from(0))] {
        for later in [
            mixed,
            -mixed,
            a * mixed,
            mixed.square(),
            mixed.pow(&U64::ZERO),
            (mixed - mixed).invert().unwrap(),
        ] {
            assert_eq!(later.retrieve(), Err(Error::ModulusMismatch));
            assert!(!bool::from(later.ct_eq(&later)));
        }
    }
    let [narrow, wide] =
        [64, 128].map(|bits| BoxedModulus::new(&boxed(&7u8.into(), bits)).unwrap());
    assert_eq!(
        (Residue::one(&narrow) + Residue::one(&wide)).retrieve(),
        Err(Error::ModulusMismatch)
    );
}

#[test]
fn a_residue_is_small_and_can_be_wiped() {
    let modulus = Modulus::new(&U128::MAX).unwrap();
    let mut residue = modulus.residue(&U64::MAX);
    assert!(size_of_val(&residue) <= 16 + 2 * 8);
    residue.zeroize();
    assert_eq!(residue.retrieve(), Ok(U128::ZERO));
}

#[test]
fn operands_may_borrow_for_different_lifetimes() {
    fn accumulate<M: ctpow::OddModulus>(sum: &mut Residue<'_, M>, term: &Residue<'_, M>) {
        *sum += term;
    }
    let modulus = Modulus::new(&U64::from_u8(7)).unwrap();
    let mut sum = Residue::one(&modulus);
    accumulate(&mut sum, &Residue::one(&modulus.clone()));
    assert_eq!(sum.retrieve(), Ok(U64::from_u8(2)));
}
