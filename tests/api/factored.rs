use crate::common::*;
use ctpow::crypto_bigint::BoxedUint;
use ctpow::{Backend, Error, FactoredModulus};
use num_bigint::BigUint;

#[test]
fn small_prime_powers_exhaustively() {
    for (p, a, q, b) in [(3u32, 1, 5u32, 1), (3, 2, 5, 2), (7, 1, 3, 4), (3, 3, 11, 1)] {
        let modulus = FactoredModulus::new(&p.into(), a, &q.into(), b).unwrap();
        let n = BigUint::from(p.pow(a) * q.pow(b));
        assert_eq!(big(&modulus.modulus()), n);
        for base in (0..p.pow(a) * q.pow(b)).step_by(8 / scaled(8)) {
            for exponent in (0..112u32).map(BigUint::from) {
                // A wide exponent is the one that gets shrunk.
                let power = modulus.pow(&base.into(), &boxed(&exponent, 320));
                assert_eq!(
                    big(&power),
                    BigUint::from(base).modpow(&exponent, &n),
                    "{base}^{exponent} mod {n}"
                );
            }
        }
    }
}

#[test]
fn shared_factors_and_multiples_of_the_totient() {
    let mut rng = rng(1);
    let shapes = [
        (64, 1, 64, 1),
        (61, 5, 200, 1),
        (256, 2, 256, 2),
        (130, 1, 600, 2),
        (512, 1, 512, 1),
        (1024, 1, 960, 1),
    ];
    for (p_bits, a, q_bits, b) in shapes.into_iter().take(scaled(24)) {
        let (p, q) = (prime(1, p_bits, |_| true), prime(2, q_bits, |_| true));
        let n = p.pow(a) * q.pow(b);
        let phi = &n / &p / &q * (&p - 1u8) * (&q - 1u8);
        let bits = n.bits() as usize;
        let bases = [
            big(&operand(&mut rng, 2 * bits)),
            p.clone(),
            &q * 6u8,
            &p * &q,
            n.clone(),
            BigUint::ZERO,
        ];
        let exponents = [
            big(&operand(&mut rng, bits + 99)),
            phi.clone(),
            &phi * 3u8 + 1u8,
            &p - 1u8,
            1u8.into(),
            BigUint::ZERO,
        ];
        let moduli: Vec<_> = Backend::available()
            .map(|backend| {
                FactoredModulus::with_backend(&tight(&p), a, &tight(&q), b, backend).unwrap()
            })
            .collect();
        for (base, exponent) in
            bases.iter().flat_map(|base| exponents.iter().map(move |exponent| (base, exponent)))
        {
            let expected = base.modpow(exponent, &n);
            for modulus in &moduli {
                assert_eq!(
                    big(&modulus.pow(&tight(base), &tight(exponent))),
                    expected,
                    "{modulus:?}"
                );
                assert_eq!(
                    big(&modulus.pow(&tight(base), &boxed(exponent, 2 * bits + 128))),
                    expected,
                    "{modulus:?}"
                );
            }
        }
    }
}

#[test]
fn bad_factors_name_their_cause() {
    let refusal = |p: u64, a: u32, q: u64, b: u32| {
        FactoredModulus::new(&p.into(), a, &q.into(), b).unwrap_err()
    };
    for composite in [0, 1, 2, 4, 9, 15, 341, 2047, 341_550_071_728_321] {
        assert_eq!(refusal(composite, 1, 7, 1), Error::FactorNotPrime, "{composite}");
        assert_eq!(refusal(7, 1, composite, 2), Error::FactorNotPrime, "{composite}");
    }
    assert_eq!(refusal(7, 1, 7, 2), Error::FactorsNotCoprime);
    assert_eq!(refusal(7, 0, 5, 1), Error::ZeroMultiplicity);
    assert_eq!(refusal(7, 0, 5, 0), Error::ZeroMultiplicity);
    assert_eq!(refusal(7, u32::MAX, 5, u32::MAX), Error::ModulusTooLarge);
    assert_eq!(
        FactoredModulus::new(&BoxedUint::from_words([]), u32::MAX, &5u8.into(), 1).unwrap_err(),
        Error::FactorNotPrime
    );
}

#[test]
fn trusted_primes_and_one_exponent_for_many_bases() {
    let rng = &mut rng(5);
    for (p_bits, a, q_bits, b) in
        [(256, 2, 256, 2), (64, 1, 200, 1), (70, 5, 130, 3), (512, 1, 64, 9)]
    {
        let (p, q) = (prime(1, p_bits, |_| true), prime(2, q_bits, |_| true));
        let modulus = FactoredModulus::from_trusted_primes(&tight(&p), a, &tight(&q), b).unwrap();
        let n = p.pow(a) * q.pow(b);
        for count in [0, 1, scaled(9) + 2] {
            let mut bases: Vec<_> = (0..count).map(|_| operand(rng, 1200)).collect();
            bases.iter_mut().skip(1).step_by(4).for_each(|base| *base = tight(&p));
            let (exponent, mut out) = (operand(rng, 1200), vec![BoxedUint::one(); count]);
            modulus.pow_all(&bases, &exponent, &mut out).unwrap();
            for (base, power) in bases.iter().zip(&out) {
                assert_eq!(big(power), big(base).modpow(&big(&exponent), &n));
            }
        }
        let mut out = [BoxedUint::from(5u8)];
        assert_eq!(modulus.pow_all(&[], &3u8.into(), &mut out), Err(Error::LengthMismatch));
        assert_eq!(out, [BoxedUint::from(5u8)]);
    }
}

#[test]
fn trusted_primes_get_every_check_but_the_fermat_tests() {
    let error = |p: u32, a, q: u32, b| {
        FactoredModulus::from_trusted_primes(&p.into(), a, &q.into(), b).err()
    };
    assert_eq!(error(15, 1, 7, 1), None);
    for factor in [0, 1, 2, 10] {
        assert_eq!(
            [error(factor, 1, 7, 2), error(7, 2, factor, 1)],
            [Some(Error::FactorNotPrime); 2]
        );
    }
    assert_eq!([error(7, 2, 7, 1), error(21, 3, 7, 2)], [Some(Error::FactorsNotCoprime); 2]);
    assert_eq!(error(7, 0, 11, 1), Some(Error::ZeroMultiplicity));
    assert_eq!(error(7, u32::MAX, 11, u32::MAX), Some(Error::ModulusTooLarge));
}
