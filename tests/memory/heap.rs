use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U2048};
use ctpow::matrix::{Matrix, geometric_sum};
use ctpow::rsa::pkcs8::{EncodePrivateKey, LineEnding};
use ctpow::rsa::{PrivateKey, pkcs1, pkcs1::EncodeRsaPrivateKey};
use ctpow::{
    Backend, BoxedModulus, FactoredModulus, FixedBase, Modulus, is_probable_prime, modexp,
};
use num_bigint::BigUint;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::collections::HashSet;
use std::hint::black_box;
use std::mem::forget;

#[derive(Default)]
struct Record {
    allocations: usize,
    /// The content of every block at the moment it was freed.
    freed: Vec<u8>,
}

thread_local! {
    static RECORD: RefCell<Option<Record>> = const { RefCell::new(None) };
}

/// The record's own allocations find it borrowed, and are skipped.
fn note(update: impl FnOnce(&mut Record)) {
    let _ = RECORD
        .try_with(|record| record.try_borrow_mut().map(|mut record| record.as_mut().map(update)));
}

struct Watched;

// SAFETY: the system allocator does the work. Blocks start zeroed, so reading them is defined.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(|record| record.allocations += 1);
        // SAFETY: the caller's promises pass through.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block is live and has this size.
        let content = unsafe { std::slice::from_raw_parts(block, layout.size()) };
        note(|record| record.freed.extend(content));
        // SAFETY: the caller's promises pass through.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn record(action: impl FnOnce()) -> Record {
    RECORD.set(Some(Record::default()));
    action();
    RECORD.take().unwrap()
}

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
            forget(FixedBase::new(&modulus, base, 512).unwrap().pow(exponent));
            drop(Matrix::new(&modulus, 1, 1, &secrets[..1]).unwrap().pow(exponent));
            forget(geometric_sum(&modulus, base, exponent));
            forget(
                FactoredModulus::with_backend(n, 2, base, 1, backend)
                    .unwrap()
                    .pow(exponent, exponent),
            );
        }));
    }
    assert!(!frees_a_secret(|secrets| {
        let [base, exponent, mut n] =
            secrets.each_ref().map(|secret| zeroize::Zeroizing::new(secret.to_be_bytes()));
        n[63] = 0x80;
        forget(modexp(&base, &exponent, &n));
        assert!(is_probable_prime(&mut rng(1), &secrets[0]).unwrap());
    }));
}

#[test]
fn freed_memory_holds_no_part_of_a_private_key() {
    let key = PrivateKey::generate(&mut rng(1), 1024).unwrap();
    let (der, pem) = (key.to_pkcs1_der().unwrap(), key.to_pkcs8_pem(LineEnding::LF).unwrap());
    let fields: pkcs1::RsaPrivateKeyRef<'_> = der.decode_msg().unwrap();
    let secrets = [
        fields.private_exponent,
        fields.prime1,
        fields.prime2,
        fields.exponent1,
        fields.exponent2,
        fields.coefficient,
    ];
    let forms = secrets.iter().flat_map(|field| {
        [field.as_bytes().to_vec(), BigUint::from_bytes_be(field.as_bytes()).to_bytes_le()]
    });
    let forms: Vec<Vec<u8>> = forms.chain([pem.as_bytes()[300..800].to_vec()]).collect();
    let pieces: HashSet<&[u8]> = forms.iter().flat_map(|form| form.windows(8)).collect();
    let leaks =
        |action: &dyn Fn()| record(action).freed.windows(8).any(|window| pieces.contains(window));

    assert!(leaks(&|| drop(black_box(der.as_bytes().to_vec()))), "the test must be able to fail");
    assert!(!leaks(&|| drop(PrivateKey::generate(&mut rng(1), 1024).unwrap())));
    assert!(!leaks(&|| drop(
        PrivateKey::decode(pem.as_bytes()).unwrap().sign_pkcs1v15::<sha2::Sha256>(b"message")
    )));
    assert!(!leaks(&|| drop(
        PrivateKey::from_components(fields.modulus.as_bytes(), &[1, 0, 1], secrets[0].as_bytes())
            .unwrap()
    )));
    assert!(!leaks(&|| drop(key.to_pkcs8_pem(LineEnding::LF))));
}
