//! This crate's methods against one another: `cargo bench --bench ratios`.

use ctpow::crypto_bigint::{BoxedUint, U64, U256, Uint, nlimbs};
use ctpow::matrix::Matrix;
use ctpow::{BoxedModulus, FactoredModulus, FixedBase, Modulus, is_probable_prime, modexp};
use ctpow_bench_support::{self as support, Operands, Work, interleave, work};
use std::time::Duration;

const ROUNDS: usize = 61;
const SLICE: Duration = Duration::from_millis(2);

fn compare(what: &str, target: &str, measured: Work<'_>, reference: Work<'_>) {
    let times = interleave(&mut [measured, reference], ROUNDS, SLICE);
    report(what, target, times[0], times[1]);
}

fn report(what: &str, target: &str, measured: f64, reference: f64) {
    let [measured, reference] = [measured, reference].map(|seconds| seconds * 1e6);
    println!(
        "| {what} | {measured:.1} | {reference:.1} | {:.3} | {target} |",
        measured / reference
    );
}

fn methods<const LIMBS: usize>() {
    let bits = Uint::<LIMBS>::BITS as usize;
    let operands = Operands::new(bits, 1);
    let [base, exponent, n] = operands.fixed::<LIMBS>();
    let modulus = Modulus::new(&n).unwrap();
    let against_pow = |what: &str, target: &str, measured: Work<'_>| {
        compare(
            &format!("{what}, {bits} bits"),
            target,
            measured,
            work(|| modulus.pow(&base, &exponent)),
        );
    };
    against_pow("`Modulus::new`", "< 0.1", work(|| Modulus::new(&n)));
    against_pow("`pow_ladder`", "≤ 1.9", work(|| modulus.pow_ladder(&base, &exponent)));
    against_pow(
        "`multi_pow` of two",
        "≤ 1.35",
        work(|| modulus.multi_pow(&[base, n], &[exponent, base])),
    );
    if bits >= 1024 {
        let [base, exponent, n] = operands.boxed();
        let boxed = BoxedModulus::new(&n).unwrap();
        against_pow("`BoxedModulus::pow`", "≤ 1.03", work(|| boxed.pow(&base, &exponent)));
    }
    if bits == 2048 {
        let short: U256 = exponent.resize();
        against_pow("256-bit exponent", "≤ 0.16", work(|| modulus.pow(&base, &short)));
        let comb = FixedBase::new(&modulus, &base, 2048).unwrap();
        let what = format!("`FixedBase::pow` ({} KiB)", comb.table_bytes() / 1024);
        against_pow(&what, "≤ 0.286", work(|| comb.pow(&exponent)));
        for exponent_bits in [2048, 256, 64] {
            compare(
                &format!("`FixedBase::new`, 2048 bits, {exponent_bits}-bit exponents"),
                "",
                work(|| FixedBase::new(&modulus, &base, exponent_bits)),
                work(|| modulus.pow_bounded(&base, &exponent, exponent_bits)),
            );
        }
    }
}

fn prime(bits: usize, seed: u64) -> BoxedUint {
    let candidates = (seed << 32..).map(|seed| support::boxed(&Operands::new(bits, seed).modulus));
    let mut rng = support::rng(seed);
    candidates
        .into_iter()
        .find(|candidate| is_probable_prime(&mut rng, candidate).unwrap())
        .unwrap()
}

fn known_factors(bits: usize, multiplicity: u32) {
    let [p, q] = [1, 2].map(|seed| prime(bits / 2 / multiplicity as usize, seed));
    let factored = FactoredModulus::new(&p, multiplicity, &q, multiplicity).unwrap();
    let plain = BoxedModulus::new(&factored.modulus()).unwrap();
    let [base, exponent, _] = Operands::new(bits, 1).boxed();
    let against_pow = |method: &str, target: &str, measured: Work<'_>| {
        let what = format!("`FactoredModulus::{method}`, (pq)^{multiplicity}, {bits} bits");
        compare(&what, target, measured, work(|| plain.pow(&base, &exponent)));
    };
    let target = if bits == 4096 { "≤ 0.333" } else { "" };
    against_pow("pow", target, work(|| factored.pow(&base, &exponent)));
    against_pow("new", "", work(|| FactoredModulus::new(&p, multiplicity, &q, multiplicity)));
    compare(
        &format!("`from_trusted_primes` against its own `pow`, (pq)^{multiplicity}, {bits} bits"),
        if multiplicity == 2 { "≤ 0.1" } else { "" },
        work(|| FactoredModulus::from_trusted_primes(&p, multiplicity, &q, multiplicity)),
        work(|| factored.pow(&base, &exponent)),
    );
}

/// Against the unsigned call on the same table.
fn signed_fixed_bases() {
    for (bits, bound) in [(256, 64), (256, 256), (2048, 256), (2048, 4096), (4096, 4096)] {
        let [base, _, n] = Operands::new(bits, 1).boxed();
        let comb = FixedBase::new(&BoxedModulus::new(&n).unwrap(), &base, bound as u32).unwrap();
        for width in [64, 256, 1024, 4096].into_iter().filter(|&width| width <= bound) {
            let [_, exponent, _] = Operands::new(width, 2).boxed();
            compare(
                &format!("`FixedBase::pow_signed`, {bits} bits, {width} of {bound} exponent bits"),
                "≤ 1.15",
                work(|| comb.pow_signed(&exponent, 1.into())),
                work(|| comb.pow(&exponent)),
            );
        }
    }
}

/// Against the faster of `multi_pow` and two calls of `pow_vartime`, whose product is not even counted.
fn public_products() {
    for bits in [64, 256, 1024, 2048, 4096] {
        let [[first, _, n], [second, ..]] = [1, 2].map(|seed| Operands::new(bits, seed).boxed());
        let (modulus, bases) = (BoxedModulus::new(&n).unwrap(), [first, second]);
        let random = |width, seed| support::boxed(&Operands::new(width, seed).exponent);
        for (name, exponents) in [
            ("whole", [random(bits, 3), random(bits, 4)]),
            ("256 bits each", [random(256, 3), random(256, 4)]),
            ("whole and 65537", [random(bits, 3), 65537u32.into()]),
            ("3 and 1", [3u8.into(), 1u8.into()]),
        ] {
            let mut works = [
                work(|| modulus.multi_pow_vartime(&bases, &exponents)),
                work(|| modulus.multi_pow(&bases, &exponents)),
                work(|| [0, 1].map(|i| modulus.pow_vartime(&bases[i], &exponents[i]))),
            ];
            let times = interleave(&mut works, ROUNDS, SLICE);
            report(
                &format!("`multi_pow_vartime`, {bits} bits, {name}"),
                "≤ 1",
                times[0],
                times[1].min(times[2]),
            );
        }
    }
}

/// `pow_vartime` to a power of two is the kernel's squarings and nothing else.
fn public_residues() {
    for bits in [256, 2048, 6144] {
        let [base, _, n] = Operands::new(bits, 1).boxed();
        let modulus = BoxedModulus::new(&n).unwrap();
        let (x, power_of_two) =
            (modulus.residue(&base), BoxedUint::one_with_precision(1088) << 1024u32);
        let squarings = || work(|| x.square_repeat_vartime(1024));
        let what = format!("`square_repeat_vartime(1024)`, {bits} bits, against");
        compare(
            &format!("{what} `pow_vartime`"),
            "≤ 1.02",
            squarings(),
            work(|| x.pow_vartime(&power_of_two)),
        );
        let looped = work(|| (0..1024).fold(x.clone(), |power, _| power.square()));
        compare(&format!("{what} a loop"), "", squarings(), looped);
        // Many values in turn, so that no branch predictor learns one.
        let values: Vec<_> = (1..=16).map(|count| x.square_repeat_vartime(count)).collect();
        compare(
            &format!("16 of `invert_vartime`, against `invert`, {bits} bits"),
            "",
            work(|| values.iter().filter_map(|x| x.invert_vartime()).count()),
            work(|| values.iter().map(|x| x.invert()).collect::<Vec<_>>()),
        );
    }
}

/// Against a loop of single calls.
fn batches() {
    let [p, q] = [1, 2].map(|seed| prime(1024, seed));
    let factored = FactoredModulus::new(&p, 2, &q, 2).unwrap();
    let [bases, exponents, mut out] = Operands::new(2048, 1).boxed().map(|each| vec![each; 8]);
    compare(
        "`FactoredModulus::pow_batch` of 8, (pq)^2, 4096 bits",
        "≤ 1",
        work(|| factored.pow_batch(&bases, &exponents, &mut out)),
        work(|| [(); 8].map(|()| factored.pow(&bases[0], &exponents[0]))),
    );
    #[cfg(feature = "rsa")]
    for (bits, count) in [(2048, 1), (2048, 2), (2048, 3), (2048, 8), (3072, 8), (4096, 8)] {
        let key = ctpow::rsa::PrivateKey::generate(&mut support::rng(1), bits).unwrap();
        let messages = vec![&b"message"[..]; count];
        let sign = |message: &&[u8]| key.sign_pkcs1v15::<sha2::Sha256>(message);
        compare(
            &format!("`sign_pkcs1v15_batch` of {count}, {bits} bits"),
            if count == 8 { "≤ 0.8" } else { "≤ 1" },
            work(|| key.sign_pkcs1v15_batch::<sha2::Sha256>(&messages)),
            work(|| messages.iter().map(sign).collect::<Vec<_>>()),
        );
    }
}

fn exponent_length() {
    let Operands { base, mut modulus, .. } = Operands::new(2048, 1);
    modulus[248..].fill(0);
    let long = support::bytes(&mut support::rng(2), 40_960);
    let power = |len: usize| modexp(&base, &long[..len], &modulus);
    compare(
        "`modexp`, even modulus, 40,960 against 4,096 exponent bits",
        "about 10",
        work(|| power(5120)),
        work(|| power(512)),
    );
}

fn matrix() {
    let modulus = Modulus::new(&U64::from_u32(1_000_000_009)).unwrap();
    let entries: Vec<U64> = (0..81 * 81).map(|index| U64::from_u32(index * index)).collect();
    let matrix = Matrix::new(&modulus, 81, 81, &entries).unwrap();
    let exponent = U64::from_u32(1_000_000_000);
    let times = interleave(
        &mut [work(|| matrix.pow(&exponent)), work(|| matrix.pow_vartime(&exponent))],
        9,
        Duration::from_millis(1),
    );
    println!(
        "\n81×81 matrix to the power 10^9: `pow` {:.3} s, `pow_vartime` {:.3} s (target < 0.3 s)",
        times[0], times[1]
    );
}

fn main() {
    println!("{}\n", support::processor());
    println!("| Work | µs | Reference, µs | Ratio | Target |\n|---|--:|--:|--:|---|");
    methods::<{ nlimbs(256) }>();
    methods::<{ nlimbs(1024) }>();
    methods::<{ nlimbs(2048) }>();
    methods::<{ nlimbs(4096) }>();
    for (bits, multiplicity) in [(512, 1), (1024, 1), (2048, 1), (3072, 1), (4096, 1), (4096, 2)] {
        known_factors(bits, multiplicity);
    }
    signed_fixed_bases();
    public_products();
    public_residues();
    batches();
    exponent_length();
    matrix();
}
