//! Long division in which both operands, and the divisor's bit length, are secret.

use super::*;
use crate::ct::Mask;

/// Divides in place, by Knuth's algorithm D with every correction done under a mask.
///
/// `x` holds the numerator and then `divisor.len()` zero words. Afterwards its low
/// `divisor.len()` words are the remainder and the rest is the quotient. `divisor` is clobbered.
/// A zero divisor gives a meaningless result.
#[inline(never)]
pub fn divide(x: &mut [Word], divisor: &mut [Word]) {
    let (len, width) = (divisor.len(), divisor.len() * WORD_BITS);
    let shift = (width as Word).wrapping_sub(bit_length(divisor));
    shift_left_secret(divisor, shift, width);
    shift_left_secret(x, shift, width);
    let leading = LeadingWord::new(divisor[len - 1]);

    for start in (0..x.len() - len).rev() {
        let (window, above) = x[start..].split_at_mut(len);
        let mut digit = leading.estimate(above[0], window[len - 1]);
        let mut top = above[0].wrapping_sub(sub_multiple(window, divisor, digit));
        // The estimate is at most two too large, so `top` is 0, -1 or -2.
        for _ in 0..2 {
            let negative = Mask::from_top_bit(top);
            top = top.wrapping_add(add_if(negative, window, divisor));
            digit = digit.wrapping_sub(negative.keep(1));
        }
        above[0] = digit;
    }
    shift_right_secret(&mut x[..len], shift);
}

/// Words of `space` that [`shift_left_mod`] needs, for an `x` of `len` words.
pub const fn shift_left_mod_space(len: usize, shift: usize, modulus_len: usize) -> usize {
    len + shift.div_ceil(WORD_BITS) + 2 * modulus_len
}

/// `(x << shift) mod modulus`, for a public `shift`. The result lies within `space`.
pub fn shift_left_mod<'a>(
    x: &[Word],
    shift: usize,
    modulus: &[Word],
    mut space: &'a mut [Word],
) -> &'a [Word] {
    let divisor = carve(&mut space, modulus.len());
    divisor.copy_from_slice(modulus);
    let shifted = carve(&mut space, x.len() + shift.div_ceil(WORD_BITS) + modulus.len());
    for (i, word) in shifted.iter_mut().enumerate() {
        *word = shifted_word_from_bit(x, shift, i * WORD_BITS);
    }
    divide(shifted, divisor);
    &shifted[..modulus.len()]
}

/// A word with its top bit set, and the reciprocal that replaces the division instruction.
struct LeadingWord {
    word: Word,
    /// floor((B² - 1) / word) - B, where B is the word radix.
    reciprocal: Word,
}

impl LeadingWord {
    fn new(word: Word) -> Self {
        let (mut remainder, mut reciprocal) = (!word, 0);
        for _ in 0..WORD_BITS {
            let doubled = remainder << 1 | 1;
            let fits = Mask::from_top_bit(remainder) | !Mask::less(doubled, word);
            remainder = doubled.wrapping_sub(fits.keep(word));
            reciprocal = reciprocal << 1 | fits.keep(1);
        }
        Self { word, reciprocal }
    }

    /// min((high·B + low) / word, B - 1) for `high <= word`, by Möller and Granlund's method.
    fn estimate(&self, high: Word, low: Word) -> Word {
        let (fraction, whole) = mul_add(self.reciprocal, high, low, 0);
        let quotient = whole.wrapping_add(high).wrapping_add(1);
        let remainder = low.wrapping_sub(quotient.wrapping_mul(self.word));
        let over = Mask::less(fraction, remainder);
        let under = !Mask::less(remainder.wrapping_add(over.keep(self.word)), self.word);
        let quotient = quotient.wrapping_sub(over.keep(1)).wrapping_add(under.keep(1));
        Mask::equal(high, self.word).select(Word::MAX, quotient)
    }
}
