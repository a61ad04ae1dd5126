//! The public calls that are proved from start to end: on which family, and at which widths.

use ctpow_subject::whole::Call::{self, *};

pub struct Theorem {
    pub family: &'static str,
    pub calls: &'static [Call],
    /// The widths in bits that every run proves.
    pub usual: &'static [u16],
    /// Those that only `--all` does.
    pub more: &'static [u16],
}

const fn theorem(
    family: &'static str,
    calls: &'static [Call],
    usual: &'static [u16],
    more: &'static [u16],
) -> Theorem {
    Theorem { family, calls, usual, more }
}

const SINGLE: &[Call] = &[Pow, Ladder];
const BATCH: &[Call] = &[Batch, Each];
/// A kernel of one lane runs a batch one by one.
const OTHERS: &[Call] = &[PowOfItself, Batch, Each, SharedEach];
const WIDE: &[u16] = &[1024, 2048, 3072, 4096];

/// The rows of one family and width share their lemmas.
pub static THEOREMS: &[Theorem] = &[
    theorem("adx", SINGLE, &[256], WIDE),
    theorem("adx", OTHERS, &[], &[256]),
    theorem("adx", &[PowOfItself], &[256], &[]),
    theorem("adx", &[Pow], &[2048], &[]),
    theorem("adx", &[BoxedPow], &[256], &[2048]),
    theorem("adx", &[BoxedEach], &[], &[256, 1024, 2048]),
    theorem("adx", &[BoxedEachIntoWider], &[], &[256]),
    theorem("portable", SINGLE, &[256], WIDE),
    theorem("portable", OTHERS, &[], &[256]),
    theorem("portable", &[BoxedPow], &[], &[2048]),
    theorem("ifma-x1", SINGLE, &[256], WIDE),
    theorem("ifma-x1", OTHERS, &[], &[256]),
    theorem("ifma-x1", &[Pow], &[2048], &[]),
    theorem("ifma-x1", &[BoxedPow, BoxedEach], &[], &[2048]),
    theorem("ifma-x2", &[Batch, Each, BoxedEach], &[512], &[1024]),
    theorem("ifma-x2", &[SharedEach], &[], &[512]),
    theorem("ifma-x8", BATCH, &[256], WIDE),
    theorem("ifma-x8", &[SharedEach], &[256], &[]),
    theorem("avx-ifma-x1", SINGLE, &[256], WIDE),
    theorem("avx-ifma-x1", OTHERS, &[], &[256]),
    theorem("avx-ifma-x1", &[BoxedPow, BoxedEach], &[], &[2048]),
    theorem("avx-ifma-x2", &[Batch, Each, BoxedEach], &[512], &[1024]),
    theorem("avx-ifma-x2", &[SharedEach], &[], &[512]),
    theorem("avx-ifma-x4", BATCH, &[256], WIDE),
    theorem("avx-ifma-x4", &[SharedEach], &[], &[256]),
    theorem("avx2-x1", SINGLE, &[256], WIDE),
    theorem("avx2-x1", OTHERS, &[], &[256]),
    theorem("avx2-x1", &[Pow], &[2048], &[]),
    theorem("avx2-x1", &[BoxedPow], &[], &[2048]),
    theorem("avx2-x1", &[BoxedEach], &[], &[1024, 2048]),
    theorem("avx2-x4", BATCH, &[512], &[1024]),
    theorem("avx2-x4", &[SharedEach], &[], &[512]),
    // At these widths only short exponents run side by side.
    theorem("avx2-x4", &[ShortBatch], &[], &[2048, 3072, 4096]),
    theorem("aarch64", SINGLE, &[256], WIDE),
    theorem("aarch64", OTHERS, &[], &[256]),
    theorem("aarch64", &[BoxedPow, BoxedEach], &[], &[2048]),
    theorem("neon-x1", SINGLE, &[1024], WIDE),
    theorem("neon-x1", OTHERS, &[], &[1024]),
    theorem("neon-x1", &[BoxedPow], &[], &[2048]),
    theorem("neon-x1", &[BoxedEach], &[], &[1024, 2048]),
    theorem("neon-x2", BATCH, &[512], &[]),
    theorem("neon-x2", &[SharedEach], &[], &[512]),
    theorem("neon-x2", &[BoxedEach], &[], &[512]),
    theorem("neon-x2", &[ShortBatch], &[], WIDE),
    theorem("umaal", SINGLE, &[256], WIDE),
    theorem("umaal", OTHERS, &[], &[256]),
    theorem("umaal", &[BoxedPow], &[], &[2048]),
    theorem("umaal", &[BoxedEach], &[], &[1024]),
    theorem("thumb1", SINGLE, &[256], &[1024, 2048]),
    theorem("thumb1", OTHERS, &[], &[256]),
];

/// Whether `new` would choose another kernel, so that set-up is by `with_backend`.
pub fn is_forced(family: &str, bits: u32) -> bool {
    matches!((family, bits), ("adx", 1024..) | ("ifma-x1" | "avx-ifma-x1" | "avx2-x1", 256))
}
