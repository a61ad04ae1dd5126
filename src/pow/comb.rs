//! Lim and Lee's comb: a base's squarings are done once and stored.
//!
//! The exponent is cut into runs of `span` bits. Each table serves `TEETH` consecutive runs and
//! holds every product of their bases, so one lookup takes one bit from each of those runs.

use super::Exponent;
use crate::backend::{MAX_LANES, Monoid};
use crate::limbs::Word;

const TEETH: usize = 5;
const MAX_TABLES: usize = 16;

#[derive(Clone, Copy)]
pub struct Comb {
    tables: usize,
    span: usize,
}

impl Comb {
    /// For exponents of up to `bits` bits.
    pub fn new(bits: usize) -> Self {
        let span = bits.div_ceil(TEETH * MAX_TABLES).max(1);
        Self { tables: bits.div_ceil(TEETH * span).max(1), span }
    }

    pub fn elements(self) -> usize {
        self.tables << TEETH
    }

    /// Fills `tables` from `base`, which is clobbered.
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

    /// Sets `out` to the base to `exponent`. `entry` is one element of space.
    #[inline(never)]
    pub fn pow(
        self,
        monoid: &mut dyn Monoid,
        out: &mut [Word],
        tables: &[Word],
        exponent: Exponent<'_>,
        entry: &mut [Word],
    ) {
        let used = exponent.bits().div_ceil(TEETH * self.span);
        monoid.set_one(out);
        for offset in (0..self.span).rev() {
            monoid.square(out);
            for (number, table) in tables.chunks(out.len() << TEETH).take(used).enumerate() {
                let bit = |tooth: usize| {
                    exponent.digit((number * TEETH + tooth) * self.span + offset, 1) << tooth
                };
                let index = (0..TEETH).fold(0, |index, tooth| index | bit(tooth));
                monoid.lookup(entry, table, &[index; MAX_LANES]);
                monoid.mul(out, entry);
            }
        }
    }
}
