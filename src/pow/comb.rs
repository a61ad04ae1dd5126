//! Fixed-base exponentiation by the Lim-Lee comb: most squarings of the base g are done once, in advance.
//!
//! The exponent is cut into segments of `span` bits, and segment i has the base g^(2^(i·span)). Each table
//! serves `TEETH` consecutive segments, and holds the product of every subset of their bases. Its index is
//! one bit from each of those segments, all at the same offset. Every lookup scans its whole table.

use super::Exponent;
use crate::backend::{MAX_LANES, Monoid};
use crate::limbs::Word;

const TEETH: usize = 5;
const MAX_TABLES: usize = 16;

/// Each table is scanned for this many consecutive offsets before the next table, so that it is loaded into
/// the first-level cache once for all of them. Each offset keeps a partial product meanwhile.
const OFFSETS: usize = 13;

/// Elements of scratch space that `Comb::pow` needs.
pub const SPACE: usize = OFFSETS + 1;

#[derive(Clone, Copy)]
pub struct Comb {
    tables: usize,
    span: usize,
}

impl Comb {
    /// For exponents of up to `bits` bits, a modulus of `len` words, and kernel elements of `element_len`
    /// words.
    pub fn new(bits: usize, len: usize, element_len: usize) -> Self {
        // An element with digits of at most 28 bits is over twice as long as the modulus, not counting a
        // cache line of padding. Half as many tables then take about the same memory, for about 6% more
        // multiplications.
        let max_tables = if element_len > 2 * len + 8 { MAX_TABLES / 2 } else { MAX_TABLES };
        let span = bits.div_ceil(TEETH * max_tables).max(1);
        Self { tables: bits.div_ceil(TEETH * span).max(1), span }
    }

    pub fn tables(self) -> usize {
        self.tables
    }

    pub fn elements(self) -> usize {
        self.tables << TEETH
    }

    /// How many of the tables an exponent of so many `bits` needs.
    pub fn tables_for(self, bits: usize) -> usize {
        bits.div_ceil(TEETH * self.span).max(1)
    }

    /// The longest exponent that so many `tables` serve.
    pub fn bits_of(self, tables: usize) -> usize {
        tables * TEETH * self.span
    }

    /// The base of the last segment of one of `tables`, whose elements have `len` words. If `pow` starts from
    /// it, the squarings raise it to g^(2^`bits_of(table + 1)`).
    pub fn last_base(tables: &[Word], table: usize, len: usize) -> &[Word] {
        &tables[((2 * table + 1) << (TEETH - 1)) * len..][..len]
    }

    /// Fills `tables` with powers of `base`, and clobbers `base`. The first entry is 1.
    #[inline(never)]
    pub fn fill(self, monoid: &mut dyn Monoid, tables: &mut [Word], base: &mut [Word]) {
        let len = base.len();
        for table in tables.chunks_exact_mut(len << TEETH) {
            monoid.set_one(&mut table[..len]);
            for tooth in 0..TEETH {
                let (without, with) = table[..(2 * len) << tooth].split_at_mut(len << tooth);
                with.copy_from_slice(without);
                for entry in with.chunks_exact_mut(len) {
                    monoid.mul(entry, base);
                }
                monoid.square_times(base, self.span);
            }
        }
    }

    /// Squares `out` `span` times, and multiplies it by the base of `tables` raised to `exponent`. `space` is
    /// `SPACE` elements.
    #[inline(never)]
    pub fn pow(
        self,
        monoid: &mut dyn Monoid,
        out: &mut [Word],
        tables: &[Word],
        exponent: Exponent<'_>,
        space: &mut [Word],
    ) {
        let len = out.len();
        let (entry, partials) = space.split_at_mut(len);
        let tables = tables.chunks(len << TEETH).take(self.tables_for(exponent.bits()));
        for first in (0..self.span).step_by(OFFSETS).rev() {
            let partials = &mut partials[..(self.span - first).min(OFFSETS) * len];
            for (number, table) in tables.clone().enumerate() {
                for (offset, partial) in (first..).zip(partials.chunks_exact_mut(len)) {
                    let bit = |tooth: usize| {
                        exponent.window((number * TEETH + tooth) * self.span + offset, 1) << tooth
                    };
                    let indices =
                        [(0..TEETH).fold(0, |index, tooth| index | bit(tooth)); MAX_LANES];
                    if number == 0 {
                        monoid.lookup(partial, table, &indices);
                    } else {
                        monoid.lookup(entry, table, &indices);
                        monoid.mul(partial, entry);
                    }
                }
            }
            for partial in partials.chunks_exact(len).rev() {
                monoid.square(out);
                monoid.mul(out, partial);
            }
        }
    }
}
