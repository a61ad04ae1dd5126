//! Shifts and bit counts. A shift by a secret amount is a barrel shifter: a masked step for each bit of it.

use super::{WORD_BITS, Word, scale, word_at};
use crate::ct::{self, Mask};

/// The word that starts at the public bit `position` of `x`.
#[inline(always)]
pub fn word_from_bit(x: &[Word], position: usize) -> Word {
    let (index, shift) = (ct::scalar_index(position / WORD_BITS), position % WORD_BITS);
    word_at(x, index) >> shift | (word_at(x, index + 1) << 1) << (WORD_BITS - 1 - shift)
}

/// The word that starts at the public bit `position` of `x << shift`.
#[allow(dead_code)] // Not every architecture has a kernel that needs it.
#[inline(always)]
pub fn shifted_word_from_bit(x: &[Word], shift: usize, position: usize) -> Word {
    match shift.checked_sub(position) {
        None => word_from_bit(x, position - shift),
        Some(gap) if gap < WORD_BITS => word_at(x, 0) << gap,
        Some(_) => 0,
    }
}

/// `x >>= shift`, for a public `shift`.
#[cfg(feature = "alloc")]
pub fn shift_right(x: &mut [Word], shift: usize) {
    for i in 0..x.len() {
        x[i] = word_from_bit(x, i * WORD_BITS + shift);
    }
}

/// The stages of a barrel shifter, for the whole words of a secret `shift` below the public `bound`. Each
/// is a distance in words, and a mask that says whether to move by it.
fn word_steps(shift: Word, bound: usize) -> impl Iterator<Item = (usize, Mask)> {
    (0..bound.div_ceil(WORD_BITS).next_power_of_two().ilog2())
        .map(move |bit| (1 << bit, Mask::from_low_bit(shift >> WORD_BITS.ilog2() >> bit)))
}

/// 2^(`exponent` mod `WORD_BITS`), for a secret `exponent`. Shifts multiply by this, because where a word
/// takes two registers, a shift by a variable amount may compile to a branch.
fn power_of_two(exponent: Word) -> Word {
    (0..WORD_BITS.ilog2()).fold(1, |power, bit| {
        Mask::from_low_bit(exponent >> bit).select(power << (1 << bit), power)
    })
}

/// `x <<= shift`, for a secret `shift` below the public `bound`.
#[inline(never)]
pub fn shift_left_secret(x: &mut [Word], shift: Word, bound: usize) {
    for (step, mask) in word_steps(shift, bound) {
        for i in (0..x.len()).rev() {
            x[i] = mask.select(word_at(x, i.wrapping_sub(step)), x[i]);
        }
    }
    scale(x, power_of_two(shift));
}

/// `x >>= shift`, for a secret `shift` below the width of `x`.
#[cfg(feature = "alloc")]
#[inline(never)]
pub fn shift_right_secret(x: &mut [Word], shift: Word) {
    for (step, mask) in word_steps(shift, x.len() * WORD_BITS) {
        for i in 0..x.len() {
            x[i] = mask.select(word_at(x, i + step), x[i]);
        }
    }
    // For the remaining s bits, shift left by `WORD_BITS` - 1 - s, and then right by the constant
    // `WORD_BITS` - 1.
    let mut above = scale(x, power_of_two(!shift));
    for word in x.iter_mut().rev() {
        (*word, above) = (*word >> (WORD_BITS - 1) | above << 1, *word);
    }
}

/// The bit length of `word`, by a masked binary search: `leading_zeros` compiles to a branch on some
/// targets.
fn word_bit_length(mut word: Word) -> Word {
    let mut length: Word = 0;
    for step in (0..WORD_BITS.ilog2()).rev().map(|bit| 1 << bit) {
        let upper: Word = word >> step;
        let mask = Mask::nonzero(upper);
        length |= mask.keep(step);
        word = mask.select(upper, word);
    }
    length.wrapping_add(word)
}

/// The secret number of significant bits.
pub fn bit_length(x: &[Word]) -> Word {
    let (top, below) = last_nonzero(x.iter().enumerate());
    below.wrapping_add(word_bit_length(top))
}

/// The secret number of trailing zero bits of a nonzero `x`.
#[cfg(feature = "alloc")]
pub fn trailing_zeros(x: &[Word]) -> Word {
    let (bottom, below) = last_nonzero(x.iter().enumerate().rev());
    below.wrapping_add(word_bit_length(!bottom & bottom.wrapping_sub(1)))
}

/// The last nonzero word visited and its bit position.
fn last_nonzero<'a>(words: impl Iterator<Item = (usize, &'a Word)>) -> (Word, Word) {
    words.fold((0, 0), |(found, position), (index, &word)| {
        let mask = Mask::nonzero(word);
        (mask.select(word, found), mask.select((index * WORD_BITS) as Word, position))
    })
}

/// Whether `x` is below 2 to the public power `bits`.
#[cfg(feature = "alloc")]
pub fn fits_bits(x: &[Word], bits: usize) -> Mask {
    let above = (bits..x.len() * WORD_BITS).step_by(WORD_BITS);
    Mask::zero(above.fold(0, |any, position| any | word_from_bit(x, position)))
}

/// Keeps the low `bits` bits, a public number.
#[cfg(feature = "alloc")]
pub fn truncate_bits(x: &mut [Word], bits: usize) {
    if let Some((top, above)) = x.get_mut(bits / WORD_BITS..).and_then(<[_]>::split_first_mut) {
        *top &= (1 << (bits % WORD_BITS)) - 1;
        above.fill(0);
    }
}
