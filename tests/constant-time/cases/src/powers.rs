//! Setting a modulus up, and every method of exponentiation.

use super::inputs::{self, low_bits};
use super::operation::{Answer, Operation, Run, answer};
use alloc::{vec, vec::Vec};
use core::slice::from_ref;
use ctpow::crypto_bigint::{BoxedUint, Resize, U64, Uint, nlimbs};
use ctpow::{Backend, BoxedModulus, FixedBase, Modulus, modexp};
use num_bigint::BigUint;

/// Each length with code of its own, then every length of the last block.
const WORD_WIDTHS: &[usize] = &[
    64, 128, 192, 256, 320, 384, 448, 512, 576, 640, 704, 768, 832, 896, 960, 1024, 1088, 1536,
    2048,
];
/// Elements of one to ten vectors, the six unrolled sizes, then chunks of five to ten vectors.
const IFMA_WIDTHS: &[usize] = &[
    384, 512, 768, 1024, 1088, 1344, 1536, 1728, 2048, 2432, 2880, 3072, 3200, 3584, 3904, 4096,
    4224, 6144, 7168, 8384,
];
/// Scans of one to ten vectors, the four unrolled sizes, and a reduction in several rounds.
const AVX_IFMA_WIDTHS: &[usize] = &[192, 384, 512, 768, 1024, 1216, 1408, 1536, 1792, 2048, 3072];
/// With 256 bits, these take each routine of the horizontal AVX2 kernel: every layout of a group, and every
/// number of vectors.
const AVX2_ROUTINE_WIDTHS: &[usize] = &[1344, 1600, 3200, 3776, 4992, 7488];
/// Its other shapes, which combine those routines differently.
const AVX2_OTHER_WIDTHS: &[usize] = &[640, 1088, 2176, 2624, 4160, 6208];
const PUBLIC_EXPONENT: u32 = 0xb7_0001;
/// Windows of different widths, some of which end at the same bit, and a word of zeros.
const PUBLIC_EXPONENTS: [u128; 2] = [0xdf3b_97e5_f6d7, (1 << 100) + 1];

pub fn all() -> Vec<Operation> {
    let on_operands = |name, widths, body, expected| {
        Operation::new(name, inputs::operands, widths, body, expected)
    };
    let on_bytes = |name, inputs, widths| Operation::new(name, inputs, widths, bytes, power::<16>);
    // These are wide, so they take only the random operands, zero and all ones.
    let on_avx2 = |name, widths| {
        let inputs = |bits| inputs::operands(bits)[..3].to_vec();
        Operation::new(name, inputs, widths, three_bits, power::<3>).on_avx2()
    };
    vec![
        on_operands("Modulus::new", &[256, 1088, 2048], set_up, |x| vec![&x[0] % &x[2]]),
        on_operands("Modulus, every method", &[128], fixed::<{ nlimbs(128) }>, fixed_answer)
            .unguarded(),
        on_operands("pow", &[256], whole_power, power::<256>),
        on_operands("pow", &[1024], whole_power, power::<1024>).on_best(),
        on_operands("pow_ladder", &[64, 576], ladder, power::<64>),
        on_operands("pow_vartime", &[256], vartime, |x| {
            vec![x[0].modpow(&PUBLIC_EXPONENT.into(), &x[2])]
        }),
        on_operands("full-radix kernels", WORD_WIDTHS, few_bits, power::<13>).on_words(),
        on_operands("horizontal kernels", IFMA_WIDTHS, few_bits, power::<13>)
            .only(|each| each == Backend::Ifma),
        on_operands("horizontal kernels", AVX_IFMA_WIDTHS, few_bits, power::<13>)
            .only(|each| each == Backend::AvxIfma),
        on_operands("horizontal kernels", &[1024, 2048], few_bits, power::<13>).on_avx2(),
        on_avx2("horizontal routines", AVX2_ROUTINE_WIDTHS).essential(),
        on_avx2("horizontal shapes", AVX2_OTHER_WIDTHS),
        on_operands("x2 kernels", &[512, 1024], batch::<2>, power::<64>).on_ifma(),
        on_operands("x2 kernels", &[320, 576, 768], batch::<2>, power::<64>)
            .only(|each| each == Backend::Ifma),
        // Each number of vectors, and then each layout of a group. A shorter exponent would stay on the scalar kernel.
        on_operands("horizontal NEON kernel", &[576, 640, 1024, 1088], bounded::<64>, power::<64>)
            .only(|each| each == Backend::Aarch64),
        on_operands(
            "horizontal NEON kernel",
            &[1344, 2048, 2624, 3776, 4992, 7488],
            bounded::<128>,
            power::<128>,
        )
        .only(|each| each == Backend::Aarch64),
        // Here the digits have too few spare bits to scale the modulus.
        on_operands("x2 kernels", &[832], batch::<2>, power::<64>)
            .only(|each| each == Backend::Aarch64),
        on_operands("pow_batch", &[128], batch::<8>, power::<64>),
        on_operands("vertical kernel", &[576], batch::<8>, power::<64>).on_ifma(),
        on_operands("vertical kernel, split", &[2048], cubes, |x| vec![x[0].pow(3) % &x[2]])
            .only(|each| each == Backend::Ifma),
        // Karatsuba squaring starts here.
        on_operands("full-radix kernels, split", &[4096], three_bits, power::<3>).on_words(),
        // The second width has narrower digits.
        on_operands("pow_each", &[512, 3520], each, power::<64>).on_avx2(),
        on_operands("pow_each", &[512], each, power::<64>).only(|each| each != Backend::Avx2),
        on_operands("multi_pow of 2", &[64], product::<2>, power::<64>),
        on_operands("multi_pow of 10", &[64], product::<10>, power::<64>).slow(),
        on_operands("multi_pow_vartime", &[128], public_product, |x| {
            let [first, second] = [0, 1].map(|i| x[i].modpow(&PUBLIC_EXPONENTS[i].into(), &x[2]));
            vec![first * second % &x[2]]
        })
        .on_best(),
        on_operands("uneven operands", &[128, 320], uneven, uneven_answer).slow(),
        on_operands("uneven batches", &[512], uneven_batches, power::<64>).on_best(),
        on_operands("FixedBase", &[128], comb::<9>, power::<9>),
        // The comb's segments have 14 bits, one more than the offsets that it handles at a time.
        on_operands("FixedBase, long spans", &[128], comb::<1100>, power::<1100>).slow(),
        on_bytes("modexp", inputs::operands, &[160, 1024]).on_best(),
        on_bytes("modexp, 37 trailing zeros", inputs::even_operands::<37>, &[160]).on_best(),
        on_bytes("modexp, 150 trailing zeros", inputs::even_operands::<150>, &[256]).on_best(),
        on_bytes("modexp, 700 trailing zeros", inputs::even_operands::<700>, &[768]).on_best(),
        on_bytes("modexp, 1060 trailing zeros", inputs::even_operands::<1060>, &[1088]).on_best(),
    ]
}

fn power<const BITS: usize>(x: &[BigUint]) -> Vec<BigUint> {
    vec![x[0].modpow(&low_bits(&x[1], BITS), &x[2])]
}

/// Watches `work` on the modulus, the base and the exponent.
pub fn with_modulus<T>(
    run: &Run<'_>,
    work: impl Fn(&BoxedModulus, &BoxedUint, &BoxedUint) -> T,
) -> T {
    let [base, exponent, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    run.watch(|| work(&modulus, &base, &exponent))
}

pub fn low_64(x: &BoxedUint) -> BoxedUint {
    x.resize_unchecked(64)
}

fn set_up(run: &Run<'_>) -> Answer {
    let [base, _, n] = run.inputs.integers();
    answer([run.watch(|| BoxedModulus::with_backend(&n, run.backend)).unwrap().reduce(&base)])
}

fn whole_power(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, BoxedModulus::pow)])
}

fn ladder(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| {
        modulus.pow_ladder(base, &low_64(exponent))
    })])
}

fn vartime(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, _| {
        modulus.pow_vartime(base, &PUBLIC_EXPONENT.into())
    })])
}

/// Enough of an exponent for a table and a few windows.
fn few_bits(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| modulus.pow_bounded(base, exponent, 13))])
}

fn bounded<const BITS: u32>(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| modulus.pow_bounded(base, exponent, BITS))])
}

/// The answer is that of the last lane.
fn batch<const COUNT: usize>(run: &Run<'_>) -> Answer {
    let mut powers = with_modulus(run, |modulus, base, exponent| {
        let (bases, exponents) = (vec![base.clone(); COUNT], vec![low_64(exponent); COUNT]);
        let mut out = bases.clone();
        modulus.pow_batch(&bases, &exponents, &mut out).unwrap();
        out
    });
    answer(powers.pop())
}

fn cubes(run: &Run<'_>) -> Answer {
    let mut powers = with_modulus(run, |modulus, base, _| {
        let bases = vec![base.clone(); 8];
        let mut out = bases.clone();
        modulus.pow_all_vartime(&bases, &BoxedUint::from(3u8), &mut out).unwrap();
        out
    });
    answer(powers.pop())
}

fn three_bits(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| modulus.pow_bounded(base, exponent, 3))])
}

/// Copies of a modulus count as different ones.
fn each(run: &Run<'_>) -> Answer {
    let mut powers = with_modulus(run, |modulus, base, exponent| {
        let (bases, exponents) = (vec![base.clone(); 4], vec![low_64(exponent); 4]);
        let mut out = bases.clone();
        BoxedModulus::pow_each(&vec![modulus.clone(); 4], &bases, &exponents, &mut out).unwrap();
        out
    });
    answer(powers.pop())
}

/// The exponent is dealt out to the terms, bit by bit.
fn product<const COUNT: usize>(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| {
        let share = |term| (term..64).step_by(COUNT).map(|bit| 1u64 << bit).sum::<u64>();
        let exponents: Vec<_> =
            (0..COUNT).map(|term| exponent & BoxedUint::from(share(term))).collect();
        modulus.multi_pow(&vec![base.clone(); COUNT], &exponents).unwrap()
    })])
}

/// The secret exponent serves as a second base. Seven exponents of zero make a second group.
fn public_product(run: &Run<'_>) -> Answer {
    let [first, second, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let (mut bases, mut exponents) =
        (vec![second; 9], PUBLIC_EXPONENTS.map(BoxedUint::from).to_vec());
    bases[0] = first;
    exponents.resize(9, BoxedUint::zero());
    answer(run.watch(|| modulus.multi_pow_vartime(&bases, &exponents)))
}

fn comb<const BITS: u32>(run: &Run<'_>) -> Answer {
    answer([with_modulus(run, |modulus, base, exponent| {
        let exponent = match BITS {
            ..64 => low_64(exponent) & BoxedUint::from(u64::MAX >> 64u32.saturating_sub(BITS)),
            _ => exponent.resize_unchecked(BITS),
        };
        FixedBase::new(modulus, base, BITS).and_then(|comb| comb.pow(&exponent)).unwrap()
    })])
}

fn bytes(run: &Run<'_>) -> Answer {
    let [base, exponent, modulus] = &run.inputs.secret[..] else { unreachable!() };
    vec![run.watch(|| modexp(base, &exponent[exponent.len() - 2..], modulus).unwrap())]
}

fn fixed<const LIMBS: usize>(run: &Run<'_>) -> Answer {
    let [base, exponent, n] =
        run.inputs.integers().map(|x| Uint::<LIMBS>::from_words(x.as_words().try_into().unwrap()));
    let short: U64 = exponent.resize();
    answer(run.watch(|| {
        let modulus = Modulus::with_backend(&n, run.backend).unwrap();
        let (residue, mut batch) = (modulus.residue(&base), [base; 6]);
        modulus.pow_batch(&[base; 6], &[short; 6], &mut batch).unwrap();
        Modulus::pow_each(&[&modulus], &[base], &[short], &mut batch[..1]).unwrap();
        [
            batch[0],
            modulus.pow(&base, &short),
            modulus.pow_ladder(&base, &short),
            batch[5],
            modulus.multi_pow(&[base; 2], &[short; 2]).unwrap(),
            modulus.pow_bounded(&base, &exponent, 7),
            modulus.pow_vartime(&base, &U64::from_u8(5)),
            modulus.reduce(&exponent),
            (residue * residue + residue).retrieve().unwrap(),
        ]
    }))
}

fn fixed_answer(x: &[BigUint]) -> Vec<BigUint> {
    let (base, short, n) = (&x[0], low_bits(&x[1], 64), &x[2]);
    let exponents =
        [&short, &short, &short, &short, &(&short * 2u8), &low_bits(&short, 7), &5u8.into()];
    let powers = exponents.map(|exponent| base.modpow(exponent, n));
    powers.into_iter().chain([&x[1] % n, (base * base + base) % n]).collect()
}

/// Operands that are wider or narrower than the modulus, and exponents and lists that are empty.
fn uneven(run: &Run<'_>) -> Answer {
    answer(with_modulus(run, |modulus, base, exponent| {
        let (short, wide) =
            (low_64(exponent), base.resize_unchecked(3 * base.bits_precision() + 64));
        let (mut out, zero) = ([short.clone()], BoxedUint::zero());
        modulus.pow_batch(from_ref(&wide), from_ref(&short), &mut out).unwrap();
        let [batch] = out;
        [
            batch,
            modulus.reduce(&short),
            modulus.pow_bounded(&wide, exponent, 0),
            modulus.pow_vartime(&short, &BoxedUint::from(u128::MAX)),
            modulus.pow_vartime(base, &zero),
            modulus.multi_pow(&[], &[]).unwrap(),
            modulus.multi_pow(&[wide, short.clone()], &[short, exponent.clone()]).unwrap(),
        ]
    }))
}

fn uneven_answer(x: &[BigUint]) -> Vec<BigUint> {
    let (n, short) = (&x[2], low_bits(&x[1], 64));
    let (power, one) = (x[0].modpow(&short, n), BigUint::from(1u8) % n);
    let product = &power * short.modpow(&x[1], n) % n;
    vec![
        power,
        &short % n,
        one.clone(),
        short.modpow(&u128::MAX.into(), n),
        one.clone(),
        one,
        product,
    ]
}

/// One long exponent keeps its group off the multi-buffer kernel, and the last group is not full.
fn uneven_batches(run: &Run<'_>) -> Answer {
    let [base, exponent, n] = run.inputs.integers();
    let modulus = BoxedModulus::with_backend(&n, run.backend).unwrap();
    let (bases, mut exponents) = (vec![base; 15], vec![low_64(&exponent); 15]);
    exponents[0] = exponent;
    let mut out = bases.clone();
    run.watch(|| modulus.pow_batch(&bases, &exponents, &mut out).unwrap());
    answer(out.pop())
}
