//! Applying a batch of steps of a binary GCD, as a matrix, to two long signed numbers.

use super::{WORD_BITS, Word, mul_add, word_at};
use crate::ct::Mask;

/// A 2×2 matrix of signed words, by rows. The magnitudes in a row add up to at most a quarter of the word radix.
pub type Transition = [[Word; 2]; 2];

/// Multiplies the signed pair (a, b) by `matrix`, and divides it exactly by 2^`shift`, in one pass. Before the
/// division it adds `multiples`, if given: an unsigned number, times a factor for each row, below a
/// quarter of the word radix.
#[inline(always)]
pub fn transform(
    matrix: Transition,
    [a, b]: [&mut [Word]; 2],
    multiples: Option<(&[Word], [Word; 2])>,
    shift: usize,
) {
    let top = a.len() - 1;
    let b = &mut b[..=top];
    let tops = [a[top], b[top]];
    let mut rows = [Row::new(matrix[0]), Row::new(matrix[1])];
    let shifted = |low: Word, high: Word| low >> shift | high << (WORD_BITS - shift);
    let mut below = [0; 2];
    for index in 0..=top {
        let pair = [a[index], b[index]];
        let mut words = [rows[0].next_word(pair), rows[1].next_word(pair)];
        if let Some((number, factors)) = multiples {
            for row in 0..2 {
                let (low, high) = mul_add(word_at(number, index), factors[row], words[row], 0);
                (words[row], rows[row].carry) = (low, rows[row].carry.wrapping_add(high));
            }
        }
        if index > 0 {
            a[index - 1] = shifted(below[0], words[0]);
            b[index - 1] = shifted(below[1], words[1]);
        }
        below = words;
    }
    a[top] = shifted(below[0], rows[0].last_word(tops));
    b[top] = shifted(below[1], rows[1].last_word(tops));
}

/// A running sum u·a + v·b, by unsigned products alone: for a negative u, u·a is |u|·(!a + 1).
struct Row {
    magnitudes: [Word; 2],
    /// All ones for a negative factor, and else 0.
    signs: [Word; 2],
    /// All the factors of a row add up to less than half the word radix, so one word holds this.
    carry: Word,
}

impl Row {
    #[inline(always)]
    fn new([u, v]: [Word; 2]) -> Self {
        let sign = |factor| Mask::from_top_bit(factor).keep(Word::MAX);
        let signs = [sign(u), sign(v)];
        let magnitudes =
            [(u ^ signs[0]).wrapping_sub(signs[0]), (v ^ signs[1]).wrapping_sub(signs[1])];
        let carry = (magnitudes[0] & signs[0]).wrapping_add(magnitudes[1] & signs[1]);
        Self { magnitudes, signs, carry }
    }

    /// Takes the next words of a and b.
    #[inline(always)]
    fn next_word(&mut self, [a, b]: [Word; 2]) -> Word {
        let (low, first) = mul_add(a ^ self.signs[0], self.magnitudes[0], 0, self.carry);
        let (low, second) = mul_add(b ^ self.signs[1], self.magnitudes[1], low, 0);
        self.carry = first.wrapping_add(second);
        low
    }

    /// The word above the others, given the top words of a and b. Read as unsigned, a negative operand was
    /// too large by one unit of this word.
    #[inline(always)]
    fn last_word(&self, tops: [Word; 2]) -> Word {
        let excess =
            |i: usize| Mask::from_top_bit(tops[i] ^ self.signs[i]).keep(self.magnitudes[i]);
        self.carry.wrapping_sub(excess(0)).wrapping_sub(excess(1))
    }
}
