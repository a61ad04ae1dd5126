use crate::common::*;
use ctpow::crypto_bigint::{U256, U2048, U4096, U16384, Uint};
use ctpow::{Backend, BoxedModulus, Modulus};
use std::hint::black_box;
use std::mem::MaybeUninit;

const KIB: usize = 1024;
const DEPTH: usize = 768 * KIB;
const PAINT: u8 = 0xa5;

/// Paints the stack below the caller, and returns the lowest address painted.
#[inline(never)]
fn paint() -> usize {
    black_box(&mut [PAINT; DEPTH]).as_ptr().expose_provenance()
}

#[inline(never)]
fn call(action: &dyn Fn()) {
    action();
}

/// The stack that `action` wrote to, as it left it.
fn used_stack(action: &(dyn Fn() + Sync)) -> Vec<u8> {
    let measure = || {
        let mut copy = vec![0; DEPTH];
        let bottom = std::ptr::with_exposed_provenance::<MaybeUninit<u8>>(paint());
        call(action);
        for (offset, byte) in copy.iter_mut().enumerate() {
            // SAFETY: the range is mapped stack of this thread, and `paint` wrote every byte.
            // The language has no name for a dead frame; volatile reads take it as plain memory.
            *byte = unsafe { bottom.add(offset).read_volatile().assume_init() };
        }
        copy.into_iter().skip_while(|&byte| byte == PAINT).collect()
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(2 * DEPTH)
            .spawn_scoped(scope, measure)
            .unwrap()
            .join()
            .unwrap()
    })
}

fn assert_within(least_kib: usize, most_kib: usize, action: &(dyn Fn() + Sync)) {
    let used = used_stack(action).len();
    println!("{used} bytes of {most_kib} KiB");
    assert!((least_kib * KIB..=most_kib * KIB).contains(&used), "{used} bytes");
}

#[test]
fn portable_powers_of_4096_bits_fit_a_small_stack() {
    let x = U4096::MAX;
    let modulus = Modulus::with_backend(&x, Backend::Portable).unwrap();
    assert_within(1, 8, &|| _ = black_box(modulus.pow_ladder(&x, &x)));
    assert_within(8, 16, &|| _ = black_box(modulus.pow(&x, &x)));
    assert_within(1, 16, &|| _ = black_box(Modulus::with_backend(&x, Backend::Portable)));
}

#[test]
fn a_narrow_call_reserves_a_narrow_table() {
    let x = U256::MAX;
    let modulus = Modulus::new(&x).unwrap();
    assert_within(0, 8, &|| _ = black_box(modulus.pow(&x, &x)));
}

#[test]
fn the_largest_calls_fit_512_kib() {
    let (x, long) = (U16384::MAX, boxed(&(power_of_two(scaled(4096)) - 1u8), scaled(4096)));
    for backend in Backend::available() {
        let modulus = Modulus::with_backend(&x, backend).unwrap();
        assert_within(16, 512, &|| {
            _ = black_box(modulus.pow_bounded(&x, &x, scaled(16_384) as u32))
        });
        assert_within(16, 512, &|| _ = black_box(modulus.multi_pow(&[x; 8], &[U256::MAX; 8])));
        for bits in [4096, 8192] {
            let n = tight(&(power_of_two(bits) - 1u8));
            let modulus = BoxedModulus::with_backend(&n, backend).unwrap();
            let count = if backend == Backend::Ifma { 8 } else { 1 };
            assert_within(8, 512, &|| {
                modulus
                    .pow_batch(
                        &vec![n.clone(); count],
                        &vec![long.clone(); count],
                        &mut vec![n.clone(); count],
                    )
                    .unwrap()
            });
        }
    }
}

#[test]
fn no_table_entry_stays_on_the_stack() {
    let [base, mut n] = [1, 2].map(|seed| -> U2048 {
        Uint::from_words(uniform(&mut rng(seed), U2048::LIMBS).try_into().unwrap())
    });
    n |= U2048::ONE;
    for backend in Backend::available() {
        let modulus = Modulus::with_backend(&n, backend).unwrap();
        // A table has 2 KiB of random bytes or more, which spills and the result do not add up to.
        let left = |base: &U2048| used_stack(&|| _ = black_box(modulus.pow(base, &U256::MAX)));
        let (first, second) = (left(&base), left(&!base));
        let differing = first.iter().rev().zip(second.iter().rev()).filter(|(a, b)| a != b).count();
        assert!(
            (200..1500).contains(&differing),
            "{differing} bytes depend on the base on {backend:?}"
        );
    }
}
