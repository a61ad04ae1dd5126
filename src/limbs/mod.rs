//! Constant-time integer arithmetic on little-endian word slices.
//!
//! Lengths are public and contents are secret. Arithmetic on contents is written with wrapping
//! operations, because an overflow check would be a branch on a secret.

mod basic;
mod bits;
#[cfg(feature = "alloc")]
mod buffer;
mod divide;
pub(crate) mod jacobi;
#[cfg(feature = "alloc")]
mod natural;
mod safegcd;
mod small;
mod sums;
#[cfg(test)]
mod tests;
mod transition;

pub(crate) use basic::*;
pub(crate) use bits::*;
#[cfg(feature = "alloc")]
pub(crate) use buffer::AlignedBuffer;
pub(crate) use crypto_bigint::Word;
pub(crate) use divide::*;
#[cfg(feature = "alloc")]
pub(crate) use natural::Natural;
pub(crate) use safegcd::*;
pub(crate) use small::*;
pub(crate) use sums::*;
pub(crate) use transition::{Transition, transform};

pub(crate) const WORD_BITS: usize = Word::BITS as usize;

/// Words in a 64-byte cache line, which is also the size of an AVX-512 register.
pub(crate) const CACHE_LINE_WORDS: usize = 512 / WORD_BITS;

/// The part of `words` from its first cache-line boundary on, where no vector load straddles two lines.
pub(crate) fn skip_to_cache_line(words: &mut [Word]) -> &mut [Word] {
    let offset = cache_line_offset(words);
    &mut words[offset..]
}

fn cache_line_offset(words: &[Word]) -> usize {
    words.as_ptr().addr().wrapping_neg() % 64 / size_of::<Word>()
}

/// Splits the first `len` words off `space`.
pub(crate) fn carve<'a>(space: &mut &'a mut [Word], len: usize) -> &'a mut [Word] {
    let (head, tail) = core::mem::take(space).split_at_mut(len);
    *space = tail;
    head
}

/// Splits `N` parts of `len` words each off `space`.
#[inline]
pub(crate) fn carve_each<'a, const N: usize>(
    space: &mut &'a mut [Word],
    len: usize,
) -> [&'a mut [Word]; N] {
    core::array::from_fn(|_| carve(space, len))
}
