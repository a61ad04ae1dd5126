use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U64, U128, U256, Uint};
use ctpow::{Backend, BoxedModulus, Error, Modulus};
use num_bigint::BigUint;

/// Checks every method on every backend.
pub fn check(base: &BoxedUint, exponent: &BoxedUint, n: &BoxedUint) {
    let expected = big(base).modpow(&big(exponent), &big(n));
    for modulus in moduli(n) {
        let powers = [
            modulus.pow(base, exponent),
            modulus.pow_ladder(base, exponent),
            modulus.pow_vartime(base, exponent),
            modulus.pow_bounded(base, exponent, big(exponent).bits() as u32),
        ];
        for (method, power) in powers.iter().enumerate() {
            assert_eq!(
                big(power),
                expected,
                "{modulus:?}, method {method}: {base}^{exponent} mod {n}"
            );
            assert_eq!(power.bits_precision(), n.bits_precision());
        }
    }
}

#[test]
fn every_width_up_to_the_limit() {
    let mut rng = rng(1);
    for bits in (WORD_BITS..=16_384).step_by(WORD_BITS * 8 / scaled(8)).chain([16_384]) {
        check(&operand(&mut rng, bits), &operand(&mut rng, 64), &odd_operand(&mut rng, bits));
    }
}

#[test]
fn operands_of_unrelated_widths() {
    let mut rng = rng(2);
    for _ in 0..scaled(1500) {
        let [base, exponent, n] = [3000, 700, 1200].map(|bound| 1 + below(&mut rng, bound));
        check(&operand(&mut rng, base), &operand(&mut rng, exponent), &odd_operand(&mut rng, n));
    }
}

#[test]
fn long_exponents_reach_the_widest_windows() {
    let mut rng = rng(3);
    for (bits, exponent) in
        [(64, 40_000), (1024, 16_384), (2048, 2048), (4096, 4096), (16_384, 2048)]
    {
        check(
            &operand(&mut rng, bits),
            &operand(&mut rng, scaled(exponent)),
            &odd_operand(&mut rng, bits),
        );
    }
}

fn check_fixed<const LIMBS: usize, const E: usize>() {
    let mut rng = rng(LIMBS as u64);
    let n = Uint::<LIMBS>::from_words(patterned_odd(&mut rng, LIMBS).try_into().unwrap());
    let bases =
        [(); 9].map(|()| Uint::<LIMBS>::from_words(patterned(&mut rng, LIMBS).try_into().unwrap()));
    let exponents =
        [(); 9].map(|()| Uint::<E>::from_words(patterned(&mut rng, E).try_into().unwrap()));
    let expected: Vec<_> = bases
        .iter()
        .zip(&exponents)
        .map(|(base, exponent)| big(base).modpow(&big(exponent), &big(&n)))
        .collect();
    for backend in Backend::available() {
        let modulus = Modulus::with_backend(&n, backend).unwrap();
        assert_eq!(modulus.backend(), backend);
        let (base, exponent) = (&bases[0], &exponents[0]);
        assert_eq!(big(&modulus.pow(base, exponent)), expected[0]);
        assert_eq!(big(&modulus.pow_ladder(base, exponent)), expected[0]);
        assert_eq!(big(&modulus.pow_vartime(base, exponent)), expected[0]);
        assert_eq!(
            big(&modulus.pow_bounded(base, exponent, 21)),
            big(base).modpow(&(big(exponent) % power_of_two(21)), &big(&n))
        );
        assert_eq!(big(&modulus.reduce(exponent)), big(exponent) % big(&n));
        let mut out = [Uint::ZERO; 9];
        modulus.pow_batch(&bases, &exponents, &mut out).unwrap();
        assert_eq!(out.map(|power| big(&power))[..], expected);
        assert_eq!(
            big(&modulus.multi_pow(&bases, &exponents).unwrap()),
            expected.iter().product::<BigUint>() % big(&n)
        );
    }
}

#[test]
fn fixed_widths() {
    check_fixed::<1, 1>();
    check_fixed::<3, 7>();
    check_fixed::<4, 4>();
    check_fixed::<13, 2>();
    check_fixed::<32, 4>();
    check_fixed::<256, 1>();
}

#[test]
fn batches_and_products_of_every_count() {
    let mut rng = rng(4);
    let widths = (1..=66).chain([127, 128, 129, 256]).map(|words| 64 * words);
    for bits in widths.step_by(8 / scaled(8)) {
        let n = odd_operand(&mut rng, bits);
        let counts = if bits <= 1088 { (0..=scaled(19)).collect() } else { vec![2, 11] };
        for count in counts {
            let bases: Vec<_> =
                (0..count).map(|index| operand(&mut rng, bits * (1 + index % 3) / 2)).collect();
            let exponents: Vec<_> =
                (0..count).map(|index| operand(&mut rng, 1 + index % 4 * 40)).collect();
            let expected: Vec<_> = bases
                .iter()
                .zip(&exponents)
                .map(|(base, exponent)| big(base).modpow(&big(exponent), &big(&n)))
                .collect();
            for modulus in moduli(&n) {
                let mut out = vec![BoxedUint::one(); count];
                modulus.pow_batch(&bases, &exponents, &mut out).unwrap();
                assert_eq!(
                    out.iter().map(big).collect::<Vec<_>>(),
                    expected,
                    "{modulus:?}, {count}"
                );
                let product = modulus.multi_pow(&bases, &exponents).unwrap();
                assert_eq!(
                    big(&product),
                    expected.iter().product::<BigUint>() % big(&n),
                    "{modulus:?}, {count}"
                );
            }
        }
    }
}

#[test]
fn bad_input_names_its_cause() {
    assert_eq!(Modulus::new(&U256::ZERO).unwrap_err(), Error::ZeroModulus);
    assert_eq!(Modulus::new(&(U256::ONE << 200)).unwrap_err(), Error::EvenModulus);
    assert_eq!(BoxedModulus::new(&BoxedUint::from_words([])).unwrap_err(), Error::ZeroModulus);
    assert_eq!(
        BoxedModulus::new(&BoxedUint::one_with_precision(16_385)).unwrap_err(),
        Error::ModulusTooLarge
    );
    for backend in [Backend::Adx, Backend::Ifma] {
        let refusal = (!Backend::available().any(|present| present == backend))
            .then_some(Error::BackendUnavailable(backend));
        assert_eq!(Modulus::with_backend(&U64::ONE, backend).err(), refusal);
    }

    let (fixed, mut out) = (Modulus::new(&U64::MAX).unwrap(), [U64::MAX; 2]);
    assert_eq!(fixed.pow_batch(&[U64::ONE; 2], &[U128::ONE], &mut out), Err(Error::LengthMismatch));
    assert_eq!(fixed.pow_batch(&[U64::ONE], &[U128::ONE], &mut out), Err(Error::LengthMismatch));
    assert_eq!(out, [U64::MAX; 2]);
    assert_eq!(fixed.multi_pow(&[], &[U64::ONE]), Err(Error::LengthMismatch));
    let (boxed, one) = (BoxedModulus::new(&BoxedUint::one()).unwrap(), [BoxedUint::one()]);
    assert_eq!(boxed.pow_batch(&one, &one, &mut []), Err(Error::LengthMismatch));
    assert_eq!(boxed.multi_pow(&one, &[]), Err(Error::LengthMismatch));
}

#[test]
fn debug_shows_only_what_is_public() {
    let describe = |n: u64| {
        let modulus = Modulus::new(&U64::from_u64(n)).unwrap();
        let comb = ctpow::FixedBase::new(&modulus, &U64::from_u64(n / 2), 8).unwrap();
        format!(
            "{modulus:?} {:?} {comb:?} {:?}",
            modulus.residue(&U64::from_u64(n / 3)),
            BoxedModulus::new(&n.into())
        )
    };
    assert_eq!(describe(1_000_003), describe(u64::MAX));
}

#[test]
fn contexts_and_keys_can_be_shared() {
    fn shareable<T: Clone + Send + Sync>() {}
    shareable::<(Modulus<4>, BoxedModulus, ctpow::FactoredModulus, ctpow::FixedBase<BoxedModulus>)>(
    );
    shareable::<(ctpow::Residue<'_, BoxedModulus>, ctpow::matrix::Matrix<'_, Modulus<4>>)>();
    shareable::<(
        ctpow::rsa::PrivateKey,
        ctpow::rsa::PublicKey,
        ctpow::rsa::pss::SigningKey<sha2::Sha256>,
    )>();
}
