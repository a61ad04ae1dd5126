//! Schoolbook long division (Knuth's algorithm D), with no division instruction. Both operands are secret,
//! and so is the divisor's bit length.

use super::*;
use crate::ct::Mask;

/// A normalised divisor: shifted left until its top bit is set, which makes it a multiple of the original.
pub struct Divisor<'a> {
    words: &'a [Word],
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    shift: Word,
    leading: LeadingWord,
}

impl<'a> Divisor<'a> {
    /// Normalises `words` in place. A zero divisor gives meaningless results.
    #[inline(never)]
    pub fn new(words: &'a mut [Word]) -> Self {
        let width = words.len() * WORD_BITS;
        let shift = (width as Word).wrapping_sub(bit_length(words));
        shift_left_secret(words, shift, width);
        Self { words, shift, leading: LeadingWord::new(words[words.len() - 1]) }
    }

    pub fn words(&self) -> &'a [Word] {
        self.words
    }

    /// One step of algorithm D, with every correction done under a mask. It divides the number with top
    /// word `high` and other words `low`, leaves the remainder in `low`, and returns the quotient, which
    /// must fit a word.
    #[inline(never)]
    fn step(&self, low: &mut [Word], high: Word) -> Word {
        let mut digit = self.leading.estimate(high, low[low.len() - 1]);
        let mut top = high.wrapping_sub(sub_multiple(low, self.words, digit));
        // The estimate is at most two too large, so `top` is 0, -1 or -2.
        for _ in 0..2 {
            let negative = Mask::from_top_bit(top);
            top = top.wrapping_add(add_if(negative, low, self.words));
            digit = digit.wrapping_sub(negative.to_bit());
        }
        digit
    }

    /// Makes `x`, which is as long as the divisor, congruent to `x << bits`, for a public `bits`.
    #[inline(never)]
    pub fn shift_left(&self, x: &mut [Word], bits: usize) {
        if bits > 0 {
            // The divisor's top bit is set, so one conditional subtraction reduces any `x` of its length.
            reduce_once(x, 0, self.words);
        }
        for _ in 0..bits / WORD_BITS {
            let high = x[x.len() - 1];
            x.copy_within(..x.len() - 1, 1);
            x[0] = 0;
            self.step(x, high);
        }
        if !bits.is_multiple_of(WORD_BITS) {
            let high = scale(x, 1 << (bits % WORD_BITS));
            self.step(x, high);
        }
    }
}

/// Divides in place.
///
/// `x` holds the numerator and then `divisor.len()` zero words. Afterwards its low
/// `divisor.len()` words are the remainder and the rest is the quotient. `divisor` is clobbered.
/// A zero divisor gives a meaningless result.
#[cfg(feature = "alloc")]
#[inline(never)]
pub fn divide(x: &mut [Word], divisor: &mut [Word]) {
    let (len, divisor) = (divisor.len(), Divisor::new(divisor));
    shift_left_secret(x, divisor.shift, len * WORD_BITS);
    for start in (0..x.len() - len).rev() {
        let (remainder, above) = x[start..].split_at_mut(len);
        above[0] = divisor.step(remainder, above[0]);
    }
    shift_right_secret(&mut x[..len], divisor.shift);
}

/// A word with its top bit set, and the reciprocal that replaces the division instruction.
struct LeadingWord {
    word: Word,
    /// floor((B² - 1) / word) - B, where B is the word radix.
    reciprocal: Word,
}

impl LeadingWord {
    /// Finds the reciprocal by Newton's iteration from below. Write V = B + reciprocal for the estimate,
    /// and E = B² - 1 - V·word for its error.
    fn new(word: Word) -> Self {
        let error = |reciprocal: Word| {
            let (low, high) = mul_add(reciprocal, word, 0, 0);
            (!low, !high.wrapping_add(word))
        };
        // V = B has a relative error of at most 1/2. Each round adds V·E/B², which squares the relative
        // error.
        let mut reciprocal: Word = 0;
        for _ in 0..=WORD_BITS.ilog2() {
            let high = error(reciprocal).1;
            reciprocal =
                reciprocal.wrapping_add(high).wrapping_add(mul_add(reciprocal, high, 0, 0).1);
        }
        // Those rounds ignore the low word of E, which costs V less than 2, and round down, which costs
        // less than 1. So V is at most 3 too small: add 1 for as long as E ≥ word.
        for _ in 0..3 {
            let (low, high) = error(reciprocal);
            reciprocal =
                reciprocal.wrapping_add((Mask::nonzero(high) | !Mask::less(low, word)).to_bit());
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
        let quotient = quotient.wrapping_sub(over.to_bit()).wrapping_add(under.to_bit());
        Mask::equal(high, self.word).select(Word::MAX, quotient)
    }
}

#[cfg(test)]
mod tests;
