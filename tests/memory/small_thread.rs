//! A thread on musl has 128 KiB. Every call that may allocate, and every single exponentiation, takes 96.

use super::stack::assert_within;
use crate::common::*;
use ctpow::crypto_bigint::{U64, Uint, nlimbs};
use ctpow::matrix::{Matrix, geometric_sum};
use ctpow::rsa::PrivateKey;
use ctpow::rsa::pkcs8::{EncodePrivateKey, LineEnding};
use ctpow::{Backend, BoxedModulus, FactoredModulus, FixedBase, Modulus};
use sha2::Sha256;
use std::hint::black_box;
use std::thread::{Builder, scope};

fn assert_fits<T>(action: impl Fn() -> T + Sync) {
    let action = || drop(black_box(action()));
    assert_within(0, 96, &action);
    scope(|scope| {
        Builder::new().stack_size(128 << 10).spawn_scoped(scope, action).unwrap().join().unwrap()
    });
}

/// The tables stop growing at about this length of exponent.
fn long_bits() -> usize {
    scaled(2560)
}

#[test]
fn single_powers_fit_at_any_width() {
    fn at<const LIMBS: usize>() {
        let x = Box::new(Uint::<LIMBS>::MAX);
        for backend in Backend::available() {
            let modulus = Box::new(Modulus::with_backend(&*x, backend).unwrap());
            assert_fits(|| Modulus::with_backend(&*x, backend));
            assert_fits(|| modulus.pow_bounded(&x, &x, long_bits() as u32));
            assert_fits(|| modulus.pow_ladder(&x, &U64::MAX));
            assert_fits(|| modulus.residue(&*x).pow(&U64::MAX).retrieve());
            assert_fits(|| {
                modulus.residue(&*x).square_repeat_vartime(128).invert_vartime().is_some()
            });
            assert_fits(|| FixedBase::new(&*modulus, &*x, 5).unwrap().pow(&U64::ONE));
        }
    }
    at::<{ nlimbs(4096) }>();
    // The widest at which the tables of `Avx2` are on the stack.
    at::<{ nlimbs(6144) }>();
    at::<{ nlimbs(8192) }>();
    at::<{ nlimbs(16_384) }>();
}

#[test]
fn boxed_calls_fit() {
    for bits in [1024, 2048, 4096, 8192, 16_384] {
        let x = odd_operand(&mut rng(1), bits);
        let exponent = operand(&mut rng(2), long_bits() / bits.div_ceil(2048));
        let (bases, exponents) = (vec![x.clone(); 8], vec![exponent.clone(); 8]);
        for backend in Backend::available() {
            let modulus = BoxedModulus::with_backend(&x, backend).unwrap();
            let count = if backend == Backend::Portable || bits > 8192 { 1 } else { scaled(8) };
            assert_fits(|| {
                let out = &mut bases[..count].to_vec();
                modulus.pow_batch(&bases[..count], &exponents[..count], out).unwrap();
                modulus.multi_pow(&bases, &exponents).unwrap()
            });
            assert_fits(|| modulus.multi_pow_vartime(&bases[..2], &exponents[..2]));
            assert_fits(|| {
                let matrix = Matrix::new(&modulus, 1, 1, &bases[..1]).unwrap();
                let inverse = (bits <= 2048).then(|| modulus.residue(&exponent).invert());
                (
                    inverse,
                    matrix.pow(&U64::MAX).is_ok(),
                    geometric_sum(&modulus, &x, &tight(&9u8.into())),
                )
            });
        }
        let [x, exponent] = [x, exponent].map(|number| number.to_be_bytes());
        assert_fits(|| {
            (ctpow::modexp(&x, &exponent, &x), ctpow::modexp_vartime(&[3], &exponent, &x))
        });
    }
}

#[test]
fn keys_and_primes_fit() {
    let bits = scaled(4096).max(1024) as u32;
    assert_fits(|| PrivateKey::generate(&mut rng(1), bits).unwrap());
    assert_fits(|| ctpow::generate_safe_prime(&mut rng(1), bits / 8).unwrap());
    let [p, q] = [1, 2].map(|seed| ctpow::generate_prime(&mut rng(seed), bits / 2).unwrap());
    let bases = vec![p.clone(); 4];
    assert_fits(|| {
        let modulus = FactoredModulus::new(&p, 2, &q, 2).unwrap();
        modulus.pow_batch(&bases, &bases, &mut bases.clone()).unwrap();
        ctpow::is_probable_prime(&mut rng(1), &p).unwrap()
    });
    let key = PrivateKey::generate(&mut rng(1), bits).unwrap();
    let file = key.to_pkcs8_pem(LineEnding::LF).unwrap();
    assert_fits(|| {
        let key = PrivateKey::decode(file.as_bytes()).unwrap();
        ctpow::rsa::hazmat::private_operation(&key, &vec![1; bits as usize / 8]).unwrap();
        key.sign_pss_batch::<Sha256>(&mut rng(1), &[&b"message"[..]; 8]).unwrap()
    });
}
