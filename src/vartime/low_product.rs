//! Low products: multiplication modulo Bⁿ, where B is the word radix and n the operands' length.
//!
//! Short operands use product scanning (Comba's method). Long ones take one full product of their
//! low parts and two shorter low products (Mulders' method).

use super::long_division::{joined, sub_multiple};
use super::multiply::mul_balanced;
use super::number::add;
use crate::ct::barrier;
use crate::limbs::{self, WORD_BITS, Word};
use crypto_bigint::WideWord;

/// The longest operands for product scanning, in words.
const COLUMNS: usize = 24;

/// The words of `space` that `mul_low` needs for operands of `len` words.
pub fn space_for(len: usize) -> usize {
    if len > COLUMNS { 6 * len } else { 0 }
}

/// Multiplies `acc` by an equally long factor, or by itself if there is none.
#[inline]
pub fn mul_low(acc: &mut [Word], factor: Option<&[Word]>, space: &mut [Word]) {
    match factor {
        _ if acc.len() > COLUMNS => by_splitting(acc, factor, space),
        Some(factor) => mul_by_columns(acc, factor),
        None => square_by_columns(acc),
    }
}

/// A sum of word products, three words wide.
#[derive(Clone, Copy, Default)]
struct Column {
    low: WideWord,
    top: Word,
}

impl Column {
    #[inline(always)]
    fn add(&mut self, value: WideWord) {
        // The barriers keep this to three additions in place. Without them the compiler gathers the
        // carries first, and moves the sum to other registers for each product.
        let (high, low) = (barrier((self.low >> WORD_BITS) as Word), barrier(self.low as Word));
        let (sum, carry) = joined(high, low).overflowing_add(value);
        (self.low, self.top) = (sum, barrier(self.top.wrapping_add(carry.into())));
    }

    /// Adds Σ a[i]·b[index − i], for i below `count`.
    #[inline(always)]
    fn add_products(&mut self, [a, b]: [&[Word; COLUMNS]; 2], index: usize, count: usize) {
        // The compiler unrolls only short loops.
        macro_rules! in_sixes {
            ($($start:literal)+) => {$(
                for i in $start..count.min($start + 6) {
                    self.add(WideWord::from(a[i]) * WideWord::from(b[index - i]));
                }
            )+};
        }
        in_sixes!(0 6 12 18);
    }

    /// Removes and returns the low word, which leaves the carry into the next column.
    #[inline(always)]
    fn shift_out(&mut self) -> Word {
        // Otherwise the compiler would put off counting the carries until after the test of the
        // length, and keep every partial sum on the stack meanwhile.
        core::hint::black_box(self.top);
        let word = self.low as Word;
        *self = Self { low: joined(self.top, (self.low >> WORD_BITS) as Word), top: 0 };
        word
    }
}

/// Runs `$body` for each index and word of `$acc`, unrolled. A column of a low product does not
/// depend on the length, so one copy of the code serves every length by returning early.
macro_rules! for_each_column {
    ($acc:ident, |$index:ident, $word:ident| $body:expr) => {
        for_each_column!($acc, $index, $word, $body;
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23)
    };
    ($acc:ident, $index:ident, $word:ident, $body:expr; $($value:literal)+) => {$(
        let $index: usize = $value;
        let Some($word) = $acc.get_mut($index) else { return };
        $body;
    )+};
}

#[inline(never)]
fn mul_by_columns(acc: &mut [Word], factor: &[Word]) {
    let (factor, mut sum) = (&factor[..acc.len()], Column::default());
    let [mut a, mut b] = [[0; COLUMNS]; 2];
    for_each_column!(acc, |index, word| {
        (a[index], b[index]) = (*word, factor[index]);
        sum.add_products([&a, &b], index, index + 1);
        *word = sum.shift_out();
    });
}

/// With Aⱼ = a mod Bʲ, a² = Σ aⱼBʲ·(2Aⱼ + aⱼBʲ). So word j meets the j low words of 2a, the bit that
/// doubling carries out of those, and itself.
#[inline(never)]
fn square_by_columns(acc: &mut [Word]) {
    let ([mut a, mut doubled], mut sum) = ([[0; COLUMNS]; 2], Column::default());
    for_each_column!(acc, |index, word| {
        a[index] = *word;
        if index.is_multiple_of(2) {
            doubled[index / 2] = add_diagonal(&mut sum, &a, index / 2);
        }
        sum.add_products([&doubled, &a], index, index.div_ceil(2));
        *word = sum.shift_out();
    });
}

/// Adds the terms of a square that word `j` has in column 2j, and returns word `j` of 2a.
#[inline(always)]
fn add_diagonal(sum: &mut Column, a: &[Word; COLUMNS], j: usize) -> Word {
    let bit = if j > 0 { a[j - 1] >> (WORD_BITS - 1) } else { 0 };
    sum.add(
        WideWord::from(a[j]) * WideWord::from(a[j]) + WideWord::from(a[j] & bit.wrapping_neg()),
    );
    a[j] << 1 | bit
}

fn by_splitting(acc: &mut [Word], factor: Option<&[Word]>, space: &mut [Word]) {
    let len = acc.len();
    // Once the full product gains by Karatsuba, it should take more than half. The kernels are
    // fastest on multiples of eight words.
    let split = if len < 64 { len.div_ceil(2) } else { 2 * len / 3 }.next_multiple_of(8);
    let ((low, high), (product, space)) = (acc.split_at_mut(split), space.split_at_mut(2 * split));
    let rest = high.len();
    mul_balanced(product, low, factor.map(|factor| &factor[..split]), space);
    mul_low(high, Some(&factor.unwrap_or(low)[..rest]), space);
    add(&mut product[split..len], high);
    if let Some(factor) = factor {
        high.copy_from_slice(&low[..rest]);
        mul_low(high, Some(&factor[split..len]), space);
    }
    add(&mut product[split..len], high);
    acc.copy_from_slice(&product[..len]);
}

/// Hensel division: multiplies `x` by the inverse of `odd` modulo Bⁿ, where n is the length of `x`.
/// Each word of the quotient is chosen to clear the lowest remaining word of `x`.
pub fn hensel_divide(x: &mut [Word], odd: &[Word]) {
    let inverse = limbs::invert_word(odd[0]);
    let mut borrow = 0;
    for index in 0..x.len() {
        let (digit, len) = (x[index].wrapping_mul(inverse), odd.len().min(x.len() - index));
        let high = sub_multiple(&mut x[index..][..len], &odd[..len], digit);
        if let Some(above) = x.get_mut(index + len) {
            (*above, borrow) = limbs::sub_borrow(*above, high, borrow);
        }
        x[index] = digit;
    }
}

#[cfg(test)]
mod tests;
