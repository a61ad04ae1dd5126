//! Products and Montgomery reduction in plain Rust, for 32- and 64-bit words.
//!
//! Short operands go row by row, which unrolls into registers. Long ones go column by column, which
//! has no carry chain from product to product and stores each word once.

use super::words::{self, Multiplier};
use super::{Constants, Job};
use crate::ct::Mask;
use crate::limbs::{self, WORD_BITS, Word, add_carry, add_multiple, mul_add};
use crypto_bigint::WideWord;

#[derive(Clone, Copy)]
pub struct Portable;

impl Portable {
    pub fn run(self, constants: &Constants<'_>, state: &mut [Word], job: Job<'_>) {
        let run = match constants.modulus.len() {
            1 => words::run::<Self, 1>,
            2 => words::run::<Self, 2>,
            3 => words::run::<Self, 3>,
            4 => words::run::<Self, 4>,
            5 => words::run::<Self, 5>,
            6 => words::run::<Self, 6>,
            7 => words::run::<Self, 7>,
            8 => words::run::<Self, 8>,
            _ => words::run::<Self, 0>,
        };
        run(self, constants, state, job);
    }
}

/// A sum of products, with their low and high words summed apart so that nothing overflows.
#[derive(Default)]
struct Column {
    low: WideWord,
    high: WideWord,
}

impl Column {
    #[inline(always)]
    fn add_word(&mut self, word: Word) {
        self.low = self.low.wrapping_add(word.into());
    }

    #[inline(always)]
    fn add_product(&mut self, a: Word, b: Word) {
        let (low, high) = mul_add(a, b, 0, 0);
        self.add_word(low);
        self.high = self.high.wrapping_add(high.into());
    }

    /// Adds `a[0]` times the last of `b`, `a[1]` times the one before, and so on.
    #[inline(always)]
    fn add_diagonal(&mut self, a: &[Word], b: &[Word]) {
        let ((a_fours, a_rest), (b_rest, b_fours)) = (a.as_chunks::<4>(), b[b.len() - a.len()..].as_rchunks::<4>());
        for (&a, &b) in a_rest.iter().zip(b_rest.iter().rev()) {
            self.add_product(a, b);
        }
        for (a, b) in a_fours.iter().zip(b_fours.iter().rev()) {
            for k in 0..4 {
                self.add_product(a[k], b[3 - k]);
            }
        }
    }

    /// Takes the lowest word, and leaves the rest as the start of the next column.
    #[inline(always)]
    fn shift(&mut self) -> Word {
        let word = self.low as Word;
        *self = Self { low: (self.low >> WORD_BITS).wrapping_add(self.high), high: 0 };
        word
    }
}

impl Multiplier for Portable {
    const IN_REGISTERS: bool = true;

    #[inline(always)]
    fn mul<const LEN: usize>(self, wide: &mut [Word], a: &[Word], b: &[Word]) {
        let (len, mut column) = (a.len(), Column::default());
        if LEN > 0 {
            wide[..len].fill(0);
            for (row, &factor) in b.iter().enumerate() {
                wide[row + len] = add_multiple(&mut wide[row..row + len], a, factor);
            }
            return;
        }
        for (index, out) in wide.iter_mut().enumerate() {
            let (start, end) = ((index + 1).saturating_sub(len), len.min(index + 1));
            column.add_diagonal(&a[start..end], &b[..end]);
            *out = column.shift();
        }
    }

    #[inline(always)]
    fn square<const LEN: usize>(self, wide: &mut [Word], a: &[Word]) {
        let (len, mut column) = (a.len(), Column::default());
        if LEN > 0 {
            wide[..len].fill(0);
            for (row, &factor) in a.iter().enumerate() {
                wide[row + len] = add_multiple(&mut wide[2 * row + 1..row + len], &a[row + 1..], factor);
            }
        } else {
            for (index, out) in wide.iter_mut().enumerate() {
                column.add_diagonal(&a[(index + 1).saturating_sub(len)..index.div_ceil(2)], &a[..len.min(index + 1)]);
                *out = column.shift();
            }
        }
        // Each cross product was computed once: double them and add the squares.
        let (mut shifted_out, mut carry) = (0, 0);
        for (pair, &word) in wide.as_chunks_mut::<2>().0.iter_mut().zip(a) {
            let [low, high] = *pair;
            let upper;
            (pair[0], upper) = mul_add(word, word, low << 1 | shifted_out, carry);
            (pair[1], carry) = add_carry(high << 1 | low >> (WORD_BITS - 1), upper, 0);
            shifted_out = high >> (WORD_BITS - 1);
        }
    }

    #[inline(always)]
    fn reduce<const LEN: usize>(self, out: &mut [Word], wide: &mut [Word], modulus: &[Word], neg_inverse: Word) {
        let carry = if LEN > 0 { reduce_by_rows(out, wide, modulus, neg_inverse) } else { reduce_by_columns(out, wide, modulus, neg_inverse) };
        limbs::sub_if(Mask::from_low_bit(carry), out, modulus);
    }
}

#[inline(always)]
fn reduce_by_rows(out: &mut [Word], wide: &mut [Word], modulus: &[Word], neg_inverse: Word) -> Word {
    let len = modulus.len();
    for row in 0..len {
        let quotient = wide[row].wrapping_mul(neg_inverse);
        // The word just cleared keeps the row's carry, which belongs `len` words higher.
        wide[row] = add_multiple(&mut wide[row..row + len], modulus, quotient);
    }
    let (carries, upper) = wide.split_at(len);
    out.copy_from_slice(upper);
    limbs::add(out, carries)
}

#[inline(always)]
fn reduce_by_columns(out: &mut [Word], wide: &mut [Word], modulus: &[Word], neg_inverse: Word) -> Word {
    // Each low word gives way to the quotient word that clears it.
    let ((quotient, upper), mut column) = (wide.split_at_mut(modulus.len()), Column::default());
    for index in 0..modulus.len() {
        column.add_word(quotient[index]);
        column.add_diagonal(&quotient[..index], &modulus[..=index]);
        quotient[index] = (column.low as Word).wrapping_mul(neg_inverse);
        column.add_product(quotient[index], modulus[0]);
        column.shift();
    }
    for (index, (out, &word)) in out.iter_mut().zip(&*upper).enumerate() {
        column.add_word(word);
        column.add_diagonal(&quotient[index + 1..], modulus);
        *out = column.shift();
    }
    column.shift()
}
