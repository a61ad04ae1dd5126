use super::allocator::record;
use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U2048};
use ctpow::matrix::{Matrix, geometric_sum};
use ctpow::{
    Backend, BoxedModulus, FactoredModulus, FixedBase, Modulus, generate_prime,
    generate_safe_prime, is_probable_prime, modexp,
};
use std::hint::black_box;
use std::mem::forget;

#[test]
fn a_fixed_modulus_never_allocates() {
    let x = U2048::MAX;
    for backend in Backend::available() {
        let record = record(|| {
            let modulus = Modulus::with_backend(black_box(&x), backend).unwrap();
            black_box([
                modulus.pow(&x, &x),
                modulus.pow_ladder(&x, &x),
                modulus.pow_vartime(&x, &x),
                modulus.pow_bounded(&x, &x, 9),
            ]);
            modulus
                .pow_batch(&[x; 11], &[ctpow::crypto_bigint::U64::MAX; 11], &mut [x; 11])
                .unwrap();
            let residue = modulus.residue(&modulus.multi_pow(&[x; 2], &[x; 2]).unwrap());
            black_box((residue * residue.square() - residue).invert());
            black_box(residue.square_repeat_vartime(200).invert_vartime());
            black_box(modulus.multi_pow_vartime(&[x; 2], &[x; 2]).unwrap());
        });
        assert_eq!(record.allocations, 0);
    }
    assert_ne!(record(|| drop(black_box(BoxedModulus::new(&BoxedUint::one())))).allocations, 0);
}

/// Whether what `action` frees depends on its secrets. That finds a secret in any form.
/// Results are the caller's to wipe, so the actions forget them.
fn frees_a_secret(action: impl Fn(&[BoxedUint; 3])) -> bool {
    let [first, second] = [1, 2].map(|seed| {
        let secrets = [0, 10, 20].map(|offset| tight(&prime(seed + offset, 512, |_| true)));
        record(|| action(&secrets)).freed
    });
    // Pointers differ too, but they have at most 48 bits, and most words and digits have more.
    let is_data = |word: &[u8; 8]| u64::from_ne_bytes(*word) >> 48 != 0;
    let words =
        |freed: &[u8]| freed.as_chunks().0.iter().copied().filter(is_data).collect::<Vec<_>>();
    words(&first) != words(&second)
}

#[test]
#[cfg_attr(not(target_pointer_width = "64"), ignore = "cannot tell pointers from data")]
fn freed_memory_holds_nothing_that_depends_on_a_secret() {
    assert!(
        frees_a_secret(|[base, ..]| drop(black_box(base.clone()))),
        "the test must be able to fail"
    );
    for backend in Backend::available() {
        assert!(!frees_a_secret(|secrets @ [base, exponent, n]| {
            let modulus = BoxedModulus::with_backend(n, backend).unwrap().clone();
            forget([
                modulus.pow(base, exponent),
                modulus.pow_ladder(base, exponent),
                modulus.multi_pow(secrets, secrets).unwrap(),
            ]);
            let mut out = secrets.clone();
            modulus.pow_batch(secrets, secrets, &mut out).unwrap();
            forget(out);
            let residue = modulus.residue(base);
            drop((&residue * residue.pow(exponent)).invert());
            drop(residue.square_repeat_vartime(200));
            forget(modulus.multi_pow_vartime(&secrets[..1], &[u64::MAX.into()]));
            let comb = FixedBase::new(&modulus, base, 512).unwrap();
            forget((comb.pow(exponent), comb.pow_signed(exponent, 1.into())));
            drop(Matrix::new(&modulus, 1, 1, &secrets[..1]).unwrap().pow(exponent));
            forget(geometric_sum(&modulus, base, exponent));
            forget(
                FactoredModulus::with_backend(n, 2, base, 1, backend)
                    .unwrap()
                    .pow(exponent, exponent),
            );
        }));
    }
    assert!(!frees_a_secret(|secrets @ [p, exponent, q]| {
        let (modulus, mut out) =
            (FactoredModulus::from_trusted_primes(p, 2, q, 2).unwrap(), secrets.clone());
        modulus.pow_all(secrets, exponent, &mut out).unwrap();
        forget(out);
    }));
    assert!(!frees_a_secret(|secrets| {
        let [base, exponent, mut n] =
            secrets.each_ref().map(|secret| zeroize::Zeroizing::new(secret.to_be_bytes()));
        n[63] = 0x80;
        forget(modexp(&base, &exponent, &n));
        assert!(is_probable_prime(&mut rng(1), &secrets[0]).unwrap());
    }));
    assert!(!frees_a_secret(|[seed, ..]| {
        let mut rng = rng(u64::from_be_bytes(
            *zeroize::Zeroizing::new(seed.to_be_bytes()).last_chunk().unwrap(),
        ));
        forget([
            generate_prime(&mut rng, 512).unwrap(),
            generate_safe_prime(&mut rng, 192).unwrap(),
        ]);
    }));
}
