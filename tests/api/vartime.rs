//! The variable-time calls on a modulus that is set up: products of powers, inverses and repeated squaring.

use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U64, U128, U1024};
use ctpow::{BoxedModulus, Error, Modulus};
use num_bigint::BigUint;

#[test]
fn products_take_exponents_of_any_mix_of_lengths() {
    let rng = &mut rng(1);
    for case in 0..scaled(240) {
        let n = odd_operand(rng, [64, 192, 576, 1024, 2048][case % 5]);
        let (m, count) = (big(&n), [2, 0, 1, 3, 8, 9, 17][case % 7]);
        let bases: Vec<_> = (0..count).map(|_| operand(rng, [32, 1024, 2100][case % 3])).collect();
        let mut exponent = || match below(rng, 330) {
            ..20 => BoxedUint::zero(),
            20..30 => 65537u32.into(),
            30..40 => tight(&power_of_two(200)),
            bits => boxed(&(big(&operand(rng, 320)) % power_of_two(bits - 39)), 320),
        };
        let exponents: Vec<_> = (0..count).map(|_| exponent()).collect();
        let powers = bases.iter().zip(&exponents).map(|(b, e)| big(b).modpow(&big(e), &m));
        let expected = powers.product::<BigUint>() % &m;
        for modulus in moduli(&n) {
            let product = modulus.multi_pow_vartime(&bases, &exponents).unwrap();
            assert_eq!(big(&product), expected, "case {case}, {modulus:?}");
        }
    }
}

#[test]
fn products_on_a_fixed_width_and_with_bad_input() {
    let (bases, exponents) = ([U1024::MAX, U1024::MAX >> 3], [U128::MAX, U128::from_u8(6)]);
    for n in [U1024::ONE, U1024::MAX - U1024::from_u8(104)] {
        let (modulus, m) = (Modulus::new(&n).unwrap(), big(&n));
        let [first, second] = [0, 1].map(|i| big(&bases[i]).modpow(&big(&exponents[i]), &m));
        assert_eq!(
            big(&modulus.multi_pow_vartime(&bases, &exponents).unwrap()),
            first * second % &m
        );
        assert_eq!(big(&modulus.multi_pow_vartime::<1>(&[], &[]).unwrap()), 1u8 % m);
        assert_eq!(modulus.multi_pow_vartime(&bases, &exponents[1..]), Err(Error::LengthMismatch));
    }
    let modulus = BoxedModulus::new(&7u8.into()).unwrap();
    assert_eq!(modulus.multi_pow_vartime(&[2u8.into()], &[]), Err(Error::LengthMismatch));
}

#[test]
fn both_inversions_match_num_bigint() {
    let rng = &mut rng(2);
    let mut outcomes = [0; 2];
    for case in 0..scaled(3000) {
        let bits = match case {
            0 => 16_384,
            _ if case % 100 == 1 => 6144,
            _ => 1 + below(rng, 700),
        };
        // Some moduli are far shorter than their width.
        let n =
            big(&odd_operand(rng, bits)) >> [0, 0, below(rng, bits)][case % 3] | power_of_two(0);
        let modulus = BoxedModulus::new(&boxed(&n, bits)).unwrap();
        let x = [big(&operand(rng, bits)), power_of_two(below(rng, bits)), &n - 1u8][case % 5 / 2]
            .clone();
        let (residue, expected) = (modulus.residue(&tight(&x)), x.modinv(&n));
        for inverse in [residue.invert_vartime(), residue.invert().into_option()] {
            assert_eq!(
                inverse.map(|each| big(&each.retrieve().unwrap())),
                expected,
                "1/{x} mod {n}"
            );
        }
        outcomes[usize::from(expected.is_some())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 0));
}

#[test]
fn every_small_inverse() {
    for n in (1..scaled(200) as u32).step_by(2) {
        let modulus = Modulus::new(&U64::from_u32(n)).unwrap();
        for x in 0..n {
            let expected = (0..n).find(|y| x * y % n == 1 % n).map(U64::from_u32);
            let inverse = modulus.residue(&U64::from_u32(x)).invert_vartime();
            assert_eq!(inverse.map(|each| each.retrieve().unwrap()), expected, "1/{x} mod {n}");
        }
    }
}

#[test]
fn repeated_squaring_raises_to_a_power_of_two() {
    let rng = &mut rng(3);
    for bits in [2048, 64, 1024, 256, 576, 3072, 4160, 8192].into_iter().take(scaled(32)) {
        let (n, x) = (odd_operand(rng, bits), operand(rng, bits));
        for count in [0, 1, 31, 32, 130, scaled(600_000) / bits] {
            let expected = big(&x).modpow(&power_of_two(count), &big(&n));
            for modulus in moduli(&n) {
                let power = modulus.residue(&x).square_repeat_vartime(count as u32);
                assert_eq!(big(&power.retrieve().unwrap()), expected, "{count}, {modulus:?}");
            }
        }
    }
}

#[test]
fn a_mismatch_is_still_reported_afterwards() {
    let [m, n] = [15, 21].map(|n| Modulus::new(&U64::from_u8(n)).unwrap());
    let mixed = m.residue(&U64::from_u8(3)) * n.residue(&U64::ONE);
    for result in [mixed.invert_vartime().unwrap(), mixed.square_repeat_vartime(40)] {
        assert_eq!(result.retrieve(), Err(Error::ModulusMismatch));
    }
}
