//! The double-width product of the row kernel, one line of the result at a time.
//!
//! A block multiplies a line of one factor by each digit in a line of the other. The products
//! with digit r belong r digits higher, so each r has its own sum, and the sums are shifted into
//! place once a result line, not once a block.
//!
//! `LINES` is the length of the factors, or 0 to take it from the slice.

use super::vector::*;
use core::arch::x86_64::*;

/// The sums for one result line, by how many digits higher they belong.
struct Column<const P: usize>([Vector; 9]);

impl<const P: usize> Column<P> {
    const DIGITS: usize = 8 / P;
    const EMPTY: Self = Self([ZERO; 9]);

    /// Starts the next column with the sum that belongs a whole line higher.
    #[inline(always)]
    fn next(&self) -> Self {
        let mut next = Self::EMPTY;
        next.0[0] = self.0[Self::DIGITS];
        next
    }

    /// With `half`, the upper half of `digits` is zero and is skipped.
    #[inline]
    #[target_feature(enable = "avx512ifma")]
    fn add_block(&mut self, line: &Line, digits: &Line, half: bool) {
        let line = load(line);
        let mut add_row = |r: usize| {
            let digit = broadcast::<P>(&digits[r * P..]);
            self.0[r] = add_low(self.0[r], line, digit);
            self.0[r + 1] = add_high(self.0[r + 1], line, digit);
        };
        for r in 0..Self::DIGITS / 2 {
            add_row(r);
        }
        if !half {
            for r in Self::DIGITS / 2..Self::DIGITS {
                add_row(r);
            }
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn total(&self, previous: &Self) -> Line {
        let mut total = self.0[0];
        for r in 1..Self::DIGITS {
            total = add(total, shift_up(self.0[r], previous.0[r], r * P));
        }
        to_line(total)
    }
}

#[inline(always)]
pub fn length<const LINES: usize>(factor: &[Line]) -> usize {
    if LINES == 0 { factor.len() } else { LINES }
}

/// `wide = a * b`, not normalised. With `half_top`, the upper half of the top lines is zero.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub fn mul<const P: usize, const LINES: usize>(
    wide: &mut [Line],
    a: &[Line],
    b: &[Line],
    half_top: bool,
) {
    let len = length::<LINES>(a);
    let (wide, a, b) = (&mut wide[..2 * len], &a[..len], &b[..len]);
    let mut previous = Column::<P>::EMPTY;
    for (index, out) in wide.iter_mut().enumerate() {
        let mut column = previous.next();
        for j in (index + 1).saturating_sub(len)..len.min(index + 1) {
            column.add_block(&a[index - j], &b[j], half_top && j == len - 1);
        }
        *out = column.total(&previous);
        previous = column;
    }
}

/// `wide = a²`, not normalised, with each block off the diagonal computed once.
///
/// Line k meets itself and twice the number above it. `space` takes the digits of that double in
/// two forms, because its lowest line lacks the bit that line k would have shifted in.
#[inline]
#[target_feature(enable = "avx512ifma")]
pub fn square<const P: usize, const LINES: usize>(
    wide: &mut [Line],
    a: &[Line],
    space: &mut [Line],
    half_top: bool,
) {
    let len = length::<LINES>(a);
    let (wide, a) = (&mut wide[..2 * len], &a[..len]);
    let (doubled, doubled_alone) = space[..2 * len].split_at_mut(len);
    let mut lower_bits = _mm512_srli_epi64::<51>(load(&a[0]));
    for j in 1..len {
        let line = load(&a[j]);
        let (twice, bits) = (add(line, line), _mm512_srli_epi64::<51>(line));
        doubled[j] = to_line(add(twice, shift_up(bits, lower_bits, P)));
        doubled_alone[j] = to_line(add(twice, shift_up(bits, ZERO, P)));
        lower_bits = bits;
    }

    let mut previous = Column::<P>::EMPTY;
    for (index, out) in wide.iter_mut().enumerate() {
        let mut column = previous.next();
        let middle = index.div_ceil(2);
        if middle < len {
            let digits = if index % 2 == 0 { &a[middle] } else { &doubled_alone[middle] };
            column.add_block(&a[index / 2], digits, half_top && middle == len - 1);
        }
        for j in middle + 1..len.min(index + 1) {
            column.add_block(&a[index - j], &doubled[j], half_top && j == len - 1);
        }
        *out = column.total(&previous);
        previous = column;
    }
}
