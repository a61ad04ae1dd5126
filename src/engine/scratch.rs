//! Stack space in size classes, so that a narrow call neither reserves nor wipes a wide table.

use crate::ct;
use crate::limbs::{self, LINE_WORDS, Word};

const KIB: usize = 1024 / size_of::<Word>();

/// The most words that one call can have.
pub const MAX_WORDS: usize = 384 * KIB;

/// Runs `job` on `len` zeroed words that start on a cache line, then wipes them.
pub fn with_scratch(len: usize, job: &mut dyn FnMut(&mut [Word])) {
    macro_rules! smallest_class {
        ($($kib:literal)+) => {
            $(if len <= $kib * KIB {
                return frame::<{ $kib * KIB + LINE_WORDS }>(len, job);
            })+
        };
    }
    smallest_class!(1 2 4 8 12 16 24 32 48 64 96 128 192 256);
    frame::<{ MAX_WORDS + LINE_WORDS }>(len, job);
}

#[inline(never)]
fn frame<const WORDS: usize>(len: usize, job: &mut dyn FnMut(&mut [Word])) {
    run_and_wipe(&mut limbs::skip_to_line(&mut [0; WORDS])[..len], job);
}

pub fn run_and_wipe(space: &mut [Word], job: &mut dyn FnMut(&mut [Word])) {
    job(space);
    ct::wipe(space);
}
