//! Cases on `Modulus`, which run without a heap and reach the widths that only 32-bit words have.

use super::inputs::{self, low_bits};
use super::operation::{Answer, Operation, Run, answer};
use alloc::{vec, vec::Vec};
use ctpow::crypto_bigint::{U64, U1024, Uint, Word, nlimbs};
use ctpow::{Backend, Modulus};
use num_bigint::BigUint;

pub fn all() -> Vec<Operation> {
    // There are no operands of 32 bits, so wider ones are cut.
    let operands = |bits: usize| inputs::operands(bits.max(64));
    macro_rules! at_widths {
        ($name:literal, $inputs:expr, $body:ident, $expected:ident: $($bits:literal)+) => {
            vec![$(Operation::new(
                $name, $inputs, &[$bits], $body::<$bits, { nlimbs($bits) }>, $expected::<$bits>,
            )),+]
        };
    }
    [
        // In 32-bit words: each length with code of its own, then every length of the last block.
        at_widths!("Modulus kernels", operands, kernels, kernels_answer: 32 64 96 128 160 192 224 256 288 320 352 384),
        at_widths!("Modulus kernels, many moduli", inputs::many_operands, kernels, kernels_answer: 64 128 224),
        at_widths!("Modulus kernels, bounds", inputs::extreme_operands, kernels, kernels_answer: 64 224 288),
        at_widths!("Modulus kernels, unrolled", operands, power, power_answer: 2048),
        // Both multiplication and squaring use Karatsuba here, in 32-bit and in 64-bit words.
        at_widths!("Modulus kernels, Karatsuba", operands, power, power_answer: 1536),
        match Word::BITS {
            64 => at_widths!("Modulus kernels, Karatsuba", operands, power, power_answer: 4096),
            _ => vec![],
        },
        at_widths!("Modulus, one busy lane", operands, long_power, long_power_answer: 2048)
            .into_iter()
            .map(|operation| operation.only(|backend| backend == Backend::Aarch64))
            .collect(),
        at_widths!("Modulus methods", operands, methods, methods_answer: 96 288),
        at_widths!("Modulus, uneven operands", operands, uneven, uneven_answer: 96 160),
        at_widths!("Modulus inverse", inputs::units, inverse, inverse_answer: 96 288),
    ]
    .into_iter()
    .flatten()
    // Their results are on the stack.
    .map(Operation::unguarded)
    .chain(at_widths!("Modulus in place", operands, in_place, in_place_answer: 128 288))
    .collect()
}

/// The low `BITS` bits of the base, the exponent and the modulus.
pub fn integers<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> [Uint<LIMBS>; 3] {
    core::array::from_fn(|index| {
        let mut words = [0; LIMBS];
        for (place, &byte) in run.inputs.secret[index].iter().rev().take(BITS / 8).enumerate() {
            words[place / size_of::<Word>()] |= Word::from(byte) << (place % size_of::<Word>() * 8);
        }
        Uint::from_words(words)
    })
}

fn numbers<const BITS: usize>(x: &[BigUint]) -> [BigUint; 3] {
    [0, 1, 2].map(|index| low_bits(&x[index], BITS))
}

fn kernels<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = integers::<BITS, LIMBS>(run);
    answer(run.watch(|| {
        let modulus = Modulus::with_backend(&n, run.backend).unwrap();
        let (a, b) = (modulus.residue(&base), modulus.residue(&exponent));
        [modulus.pow_bounded(&base, &exponent, 13), (a * b + a.square() - b).retrieve().unwrap()]
    }))
}

fn kernels_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [a, b, n] = &numbers::<BITS>(x);
    vec![a.modpow(&low_bits(b, 13), n), (a * b + a * a + n - b % n) % n]
}

fn power<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = integers::<BITS, LIMBS>(run);
    let modulus = Modulus::with_backend(&n, run.backend).unwrap();
    answer([run.watch(|| modulus.pow_bounded(&base, &exponent, 3))])
}

fn power_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, exponent, n] = &numbers::<BITS>(x);
    vec![base.modpow(&low_bits(exponent, 3), n)]
}

/// The shortest exponent for which a single exponentiation uses a vector kernel.
fn long_power<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = integers::<BITS, LIMBS>(run);
    let modulus = Modulus::with_backend(&n, run.backend).unwrap();
    answer([run.watch(|| modulus.pow_bounded(&base, &exponent, 128))])
}

fn long_power_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, exponent, n] = &numbers::<BITS>(x);
    vec![base.modpow(&low_bits(exponent, 128), n)]
}

fn methods<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = integers::<BITS, LIMBS>(run);
    let (modulus, short): (_, U64) =
        (Modulus::with_backend(&n, run.backend).unwrap(), exponent.resize());
    answer(run.watch(|| {
        let mut batch = [base; 2];
        modulus.pow_batch(&[base; 2], &[short; 2], &mut batch).unwrap();
        [
            modulus.pow(&base, &exponent),
            modulus.pow_ladder(&base, &short),
            batch[1],
            modulus.multi_pow(&[base; 2], &[short; 2]).unwrap(),
            modulus.pow_vartime(&base, &U64::from_u8(5)),
            modulus.reduce(&exponent),
            (-modulus.residue(&base).div_by_2()).retrieve().unwrap(),
        ]
    }))
}

fn methods_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, exponent, n] = &numbers::<BITS>(x);
    let short = &low_bits(exponent, 64);
    let exponents = [exponent, short, short, &(short * 2u8), &5u8.into()];
    let powers = exponents.map(|exponent| base.modpow(exponent, n));
    // For an odd n, (n - 1) / 2 is minus one half.
    powers.into_iter().chain([exponent % n, base * (n / 2u8) % n]).collect()
}

/// The result goes to the caller's frame, so nothing may stay below it.
fn in_place<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let integers = integers::<BITS, LIMBS>(run);
    let modulus = Modulus::with_backend(&integers[2], run.backend).unwrap();
    let mut out = [Uint::ZERO];
    run.watch(|| modulus.pow_batch(&integers[..1], &integers[1..2], &mut out).unwrap());
    answer(out)
}

fn in_place_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, exponent, n] = &numbers::<BITS>(x);
    vec![base.modpow(exponent, n)]
}

fn inverse<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, _, n] = integers::<BITS, LIMBS>(run);
    let modulus = Modulus::with_backend(&n, run.backend).unwrap();
    let base = modulus.residue(&base);
    answer(run.watch(|| base.invert_or_zero().0).retrieve())
}

fn inverse_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, _, n] = &numbers::<BITS>(x);
    vec![base.modinv(n).unwrap_or_default()]
}

/// Operands that are wider or narrower than the modulus, and lists that are empty, uneven or long.
fn uneven<const BITS: usize, const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = integers::<BITS, LIMBS>(run);
    let modulus = Modulus::with_backend(&n, run.backend).unwrap();
    let (short, wide): (U64, U1024) = (exponent.resize(), base.resize());
    answer(run.watch(|| {
        let mut each = [base; 2];
        Modulus::pow_each(&[&modulus; 2], &[base; 2], &[short; 2], &mut each).unwrap();
        [
            each[1],
            modulus.reduce(&short),
            modulus.reduce(&wide),
            modulus.pow_bounded(&base, &exponent, 0),
            modulus.pow_vartime(&base, &U64::MAX),
            modulus.pow_vartime(&base, &U64::ZERO),
            modulus.multi_pow::<1>(&[], &[]).unwrap(),
            modulus.multi_pow(&[base; 9], &[short; 9]).unwrap(),
            modulus.multi_pow_vartime(&[base; 9], &[U64::from_u16(0xfff); 9]).unwrap(),
            modulus
                .residue(&base)
                .square_repeat_vartime(2)
                .square_repeat_vartime(32)
                .retrieve()
                .unwrap(),
        ]
    }))
}

fn uneven_answer<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    let [base, exponent, n] = &numbers::<BITS>(x);
    let (short, zero) = (&low_bits(exponent, 64), &BigUint::ZERO);
    let power = |exponent: &BigUint| base.modpow(exponent, n);
    vec![
        power(short),
        short % n,
        base % n,
        power(zero),
        power(&u64::MAX.into()),
        power(zero),
        power(zero),
        power(&(short * 9u8)),
        power(&(9 * 0xfffu32).into()),
        power(&(1u64 << 34).into()),
    ]
}
