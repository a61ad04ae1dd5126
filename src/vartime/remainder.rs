//! Remainders. Long divisors use recursive division (Burnikel and Ziegler), so that most of the
//! work is multiplication.

use super::long_division::{self, TwoWordDivisor, WordDivisor};
use super::multiply::mul_balanced;
use super::number::{
    add, bits, is_below, shift_left, shift_right, significant, sub_word, with_space,
};
use crate::limbs::{self, WORD_BITS, Word};

/// The length of a divisor, in words, from which recursion pays.
const RECURSIVE_FROM: usize = 32;

/// A divisor, normalised for repeated divisions.
pub struct Divisor<'a> {
    /// Without its low zero words, and shifted up until the top bit is set.
    words: &'a [Word],
    zero_words: usize,
    shift: u32,
    leading: TwoWordDivisor,
}

impl Divisor<'_> {
    /// Runs `job` with `divisor` prepared. Its top word is not 0.
    #[inline(always)]
    pub fn with(divisor: &[Word], job: impl FnOnce(&Divisor<'_>)) {
        let zero_words = divisor.iter().take_while(|&&word| word == 0).count();
        let shift = divisor[divisor.len() - 1].leading_zeros();
        with_space(divisor.len() - zero_words, |words| {
            words.copy_from_slice(&divisor[zero_words..]);
            shift_left(words, shift);
            job(&Divisor { leading: TwoWordDivisor::of(words), words, zero_words, shift });
        });
    }

    /// The remainder of `x`, without leading zero words. The top word of `x` must be 0, to leave
    /// room for a shift, and the others are clobbered.
    pub fn reduce<'x>(&self, x: &'x mut [Word]) -> &'x [Word] {
        let (low, len, mut end) = (self.zero_words, self.words.len(), significant(x).len());
        if end < low + len {
            return &x[..end];
        }
        x[end] = shift_left(&mut x[low..end], self.shift);
        end += usize::from(x[end] > 0);
        // The divisor's top bit is set, so one subtraction brings the top words below it.
        if !is_below(&x[end - len..end], self.words) {
            limbs::sub(&mut x[end - len..end], self.words);
        }
        if end > low + len {
            self.divide(&mut x[low..end]);
        }
        shift_right(&mut x[low..low + len], self.shift);
        significant(&x[..low + len])
    }

    /// Sets `out`, which is as long as the divisor, to the remainder of `x`·2^`shift`.
    pub fn reduce_shifted(&self, out: &mut [Word], x: &[Word], shift: usize) {
        with_space(shift / WORD_BITS + x.len() + 2, |shifted| {
            let upper = &mut shifted[shift / WORD_BITS..];
            upper[..x.len()].copy_from_slice(x);
            shift_left(upper, (shift % WORD_BITS) as u32);
            limbs::assign(out, self.reduce(shifted));
        });
    }

    /// As `long_division::divide`, but the quotient may be lost.
    fn divide(&self, x: &mut [Word]) {
        let len = self.words.len();
        if let [word] = *self.words {
            let divisor = WordDivisor::new(word);
            x[0] = x.iter().rfold(0, |rest, &word| divisor.divide(rest, word).1);
        } else if len < RECURSIVE_FROM || x.len() - len < RECURSIVE_FROM / 2 {
            schoolbook(x, self.words, self.leading);
        } else {
            with_space(3 * len, |space| recursive(x, self.words, self.leading, space));
        }
    }
}

/// Reduces `x` and returns `true` if it is as long as `divisor`, or up to half a word longer. Such a
/// quotient can be estimated without normalising either number. The top word of `x` is 0, and
/// `divisor` has two words or more.
pub fn reduce_if_near(x: &mut [Word], divisor: &[Word]) -> bool {
    let (x_bits, len) = (bits(x), divisor.len());
    if x_bits.checked_sub(bits(divisor)).is_none_or(|extra| extra > WORD_BITS / 2) {
        return false;
    }
    // The estimate is never too high, and at most a few too low.
    let [x_top, top] = [&*x, divisor].map(|words| limbs::word_from_bit(words, x_bits - WORD_BITS));
    let estimate = top.checked_add(1).map_or(0, |above| x_top / above);
    if estimate > 1 {
        x[len] -= long_division::sub_multiple(&mut x[..len], divisor, estimate);
    }
    while x[len] > 0 || !is_below(&x[..len], divisor) {
        limbs::sub(&mut x[..=len], divisor);
    }
    true
}

#[inline(never)]
fn schoolbook(x: &mut [Word], divisor: &[Word], leading: TwoWordDivisor) {
    // The two arms are alike so that the compiler specialises one, which keeps everything in registers.
    let outcome = match divisor {
        pair @ [_, _] => long_division::divide(x, pair, leading),
        _ => long_division::divide(x, divisor, leading),
    };
    outcome.expect("the divisor has two words, and the numerator as many");
}

/// As `long_division::divide`. Dividing by the top half of the divisor estimates half a divisor's length
/// of the quotient, at most 2 too high. One multiplication by the low half then corrects the remainder.
fn recursive(x: &mut [Word], divisor: &[Word], leading: TwoWordDivisor, space: &mut [Word]) {
    let (len, half) = (divisor.len(), divisor.len() / 2);
    let mut start = x.len() - len;
    while len >= RECURSIVE_FROM && start >= half {
        start -= half;
        let (window, (low, high)) = (&mut x[start..start + half + len], divisor.split_at(half));
        if !is_below(&window[2 * half..], high) {
            // The estimate would not fit its words.
            schoolbook(window, divisor, leading);
            continue;
        }
        recursive(&mut window[half..], high, leading, space);
        let (rest, quotient) = window.split_at_mut(len);
        let (product, spare) = space.split_at_mut(2 * half);
        mul_balanced(product, quotient, Some(low), spare);
        let mut borrow = limbs::sub(rest, product);
        while borrow > 0 {
            sub_word(quotient, 1);
            borrow -= add(rest, divisor);
        }
    }
    schoolbook(&mut x[..start + len], divisor, leading);
}

#[cfg(test)]
mod tests;
