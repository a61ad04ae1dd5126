//! Residues, matrices and known factors.

use super::inputs::{self, low_bits};
use super::operation::{Answer, Operation, Run, answer};
use super::powers::{low_64, with_modulus};
use alloc::{vec, vec::Vec};
use core::slice::from_ref;
use ctpow::crypto_bigint::{BoxedUint, U64};
use ctpow::matrix::{Matrix, geometric_sum, linear_recurrence};
use ctpow::subtle::{Choice, ConstantTimeEq};
use ctpow::{Backend, BoxedModulus, FactoredModulus, Residue};
use num_bigint::BigUint;

/// Each length that has a kernel of its own, and one that has not.
const FIXED_WIDTHS: &[usize] = &[64, 128, 192, 256, 320, 384, 448, 512, 576, 1024];

pub fn all() -> Vec<Operation> {
    let on_operands = |name, widths, body, expected| {
        Operation::new(name, inputs::operands, widths, body, expected)
    };
    let inverse_of = |x: &[BigUint]| vec![x[0].modinv(&x[2]).unwrap_or_default()];
    let dot_of = |x: &[BigUint]| vec![(x[0].pow(2) + x[1].pow(2)) % &x[2]];
    vec![
        on_operands("residues", FIXED_WIDTHS, residues, residues_answer).on_words().unguarded(),
        on_operands("residues", &[3072], residues, residues_answer).on_ifma().unguarded(),
        on_operands("halving, detaching and comparing", &[128], stored, |x| {
            let power = x[0].modpow(&low_bits(&x[1], 5), &x[2]);
            let equal = u8::from(&x[0] % &x[2] == &x[1] % &x[2]);
            vec![power * ((&x[2] + 1u8) >> 1) % &x[2], (2 * equal + 1).into()]
        })
        .unguarded(),
        on_operands("inverse, or none", &[128], inverse, inverse_of).unguarded(),
        Operation::new("inverse", inputs::units, &[128, 576], inverse, inverse_of),
        Operation::new("residue powers", inputs::units, &[128], residue_power, |x| {
            vec![x[0].modpow(&low_bits(&x[1], 64), &x[2])]
        }),
        // At the second width, the exponentiation kernel can differ from that of single squarings.
        on_operands("repeated squaring", &[128, 576], squarings, |x| {
            vec![x[0].modpow(&(1u64 << 32).into(), &x[2])]
        })
        .on_best(),
        on_operands("matrix powers", &[64], matrices, |x| {
            let power = x[0].modpow(&x[1], &x[2]);
            vec![power.clone(), x[0].modpow(&5u8.into(), &x[2]), power * &x[1] % &x[2]]
        }),
        // The scan takes 16, 4 and 1 words at a time.
        on_operands("matrix scans", &[704, 1088], matrix_power, |x| {
            vec![x[0].modpow(&low_bits(&x[1], 64), &x[2])]
        })
        .only(|backend| backend == Backend::Portable),
        on_operands("geometric_sum", &[64], geometric, geometric_answer)
            .only(|backend| backend == Backend::Portable),
        on_operands("matrix products", FIXED_WIDTHS, dot, dot_of).on_words(),
        on_operands("matrix products", &[2048], dot, dot_of)
            .only(|backend| backend == Backend::Adx),
        on_operands("matrix products", &[576, 4224], dot, dot_of).on_ifma(),
        Operation::new("FactoredModulus", inputs::primes, &[64], factored, |x| {
            vec![x[0].modpow(&thrice(&x[1], 64), &(x[2].pow(2) * &x[3]))]
        }),
        Operation::new("FactoredModulus::pow_batch", inputs::primes, &[256], factored_batch, |x| {
            vec![x[0].modpow(&low_bits(&x[1], 64), &(x[2].pow(2) * &x[3])); 2]
        })
        .slow(),
        Operation::new("trusted primes, and pow_all", inputs::primes, &[64], trusted, |x| {
            vec![x[0].modpow(&x[1], &(x[2].pow(3) * x[3].pow(2))); 2]
        })
        .on_best(),
    ]
}

/// Three copies side by side.
fn widened(x: &BoxedUint) -> BoxedUint {
    BoxedUint::from_words(x.as_words().repeat(3))
}

fn thrice(x: &BigUint, bits: usize) -> BigUint {
    x | x << bits | x << (2 * bits)
}

fn low_bit(x: &BoxedUint) -> Choice {
    Choice::from(x.as_words()[0] as u8 & 1)
}

fn residues(run: &Run<'_>) -> Answer {
    answer(with_modulus(run, |modulus, base, exponent| {
        let (a, b) = (modulus.residue(base), modulus.residue(exponent));
        let chosen = Residue::select(&(&a * &b - &a), &-(a.square() + &b), low_bit(exponent));
        let equal = BoxedUint::from(a.ct_eq(&b).unwrap_u8());
        [chosen.retrieve().unwrap(), equal]
    }))
}

fn residues_answer(x: &[BigUint]) -> Vec<BigUint> {
    let (n, [a, b]) = (&x[2], [&x[0], &x[1]].map(|value| value % &x[2]));
    let chosen = if x[1].bit(0) { n - (&a * &a + &b) % n } else { &a * &b + n - &a };
    vec![chosen % n, u8::from(a == b).into()]
}

fn stored(run: &Run<'_>) -> Answer {
    answer(with_modulus(run, |modulus, base, exponent| {
        let (copy, power) = (modulus.clone(), modulus.residue(base).pow_bounded(exponent, 5));
        let [a, b] = [base, exponent].map(|x| Matrix::new(modulus, 1, 1, from_ref(x)).unwrap());
        let equal = u8::from(modulus.residue(base) == copy.residue(exponent))
            .wrapping_add(u8::from(a == b))
            .wrapping_add(u8::from(*modulus == copy));
        [power.div_by_2().detach().attach(&copy).retrieve().unwrap(), equal.into()]
    }))
}

fn inverse(run: &Run<'_>) -> Answer {
    let [base, _, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let base = modulus.residue(&base);
    answer(run.watch(|| base.invert_or_zero().0).retrieve())
}

fn residue_power(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let (base, exponent) = (modulus.residue(&base), low_64(&exponent));
    // A sign that this frame kept in a register would be saved in the frames below it.
    let mut sign = Choice::from(0);
    core::hint::black_box(&mut (|| sign = low_bit(&exponent)) as &mut dyn FnMut())();
    let power = run.watch(|| {
        drop(base.pow_signed(&exponent, sign));
        base.pow(&exponent)
    });
    answer(power.retrieve())
}

fn squarings(run: &Run<'_>) -> Answer {
    let [base, _, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let base = modulus.residue(&base);
    // A few squarings are single ones, which run without the guard. The longer run clears up after them.
    answer(
        run.watch(|| {
            drop(base.square_repeat_vartime(2));
            base.square_repeat_vartime(32)
        })
        .retrieve(),
    )
}

/// With the coefficients (x, 0), the terms are the first times the powers of x.
fn matrices(run: &Run<'_>) -> Answer {
    answer(with_modulus(run, |modulus, base, exponent| {
        let matrix = Matrix::new(modulus, 1, 1, from_ref(base)).unwrap();
        let second = (modulus.residue(base) * modulus.residue(exponent)).retrieve().unwrap();
        let (coefficients, initial) =
            ([base.clone(), BoxedUint::zero()], [exponent.clone(), second]);
        [
            matrix.pow_ladder(exponent).unwrap().get(0, 0).unwrap(),
            matrix.pow_vartime(&U64::from_u8(5)).unwrap().get(0, 0).unwrap(),
            linear_recurrence(modulus, &coefficients, &initial, exponent).unwrap(),
        ]
    }))
}

fn matrix_power(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let (matrix, exponent) = (Matrix::new(&modulus, 1, 1, &[base]).unwrap(), low_64(&exponent));
    answer(run.watch(|| matrix.pow(&exponent)).unwrap().get(0, 0))
}

fn geometric(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, geometric_sum)])
}

/// (x^(k+1) - 1) / (x - 1), computed modulo n·(x - 1) so that the division is exact.
fn geometric_answer(x: &[BigUint]) -> Vec<BigUint> {
    let ratio = &x[0] + &x[2] * 2u8;
    let wide = &x[2] * (&ratio - 1u8);
    vec![(ratio.modpow(&(&x[1] + 1u8), &wide) + &wide - 1u8) / (ratio - 1u8) % &x[2]]
}

fn dot(run: &Run<'_>) -> Answer {
    let [a, b, n] = run.inputs.integers();
    let (modulus, pair) = (BoxedModulus::with_backend(&n, run.backend).unwrap(), [a, b]);
    let product = run.watch(|| {
        let [row, column] =
            [(1, 2), (2, 1)].map(|(r, c)| Matrix::new(&modulus, r, c, &pair).unwrap());
        row.mul(&column).unwrap()
    });
    answer(product.get(0, 0))
}

fn factored(run: &Run<'_>) -> Answer {
    let [base, exponent, p, q] = run.inputs.integers();
    let exponent = widened(&exponent);
    answer([run.watch(|| {
        FactoredModulus::with_backend(&p, 2, &q, 1, run.backend).unwrap().pow(&base, &exponent)
    })])
}

fn factored_batch(run: &Run<'_>) -> Answer {
    let [base, exponent, p, q] = run.inputs.integers();
    let modulus = FactoredModulus::with_backend(&p, 2, &q, 1, run.backend).unwrap();
    let (bases, exponents) = (vec![base; 2], vec![low_64(&exponent); 2]);
    let mut out = bases.clone();
    run.watch(|| modulus.pow_batch(&bases, &exponents, &mut out).unwrap());
    answer(out)
}

fn trusted(run: &Run<'_>) -> Answer {
    let [base, exponent, p, q] = run.inputs.integers();
    let bases = vec![base; 2];
    let mut out = bases.clone();
    run.watch(|| {
        let modulus = FactoredModulus::from_trusted_primes(&p, 3, &q, 2).unwrap();
        modulus.pow_all(&bases, &exponent, &mut out).unwrap();
    });
    answer(out)
}
