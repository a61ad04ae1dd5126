//! Left-to-right sliding-window exponentiation. Several bases can share the squarings, each with windows of its
//! own (Straus's method, interleaved). It leaks the exponents, but not the bases.

use super::{Budget, Exponent};
use crate::backend::Monoid;
use crate::limbs::{WORD_BITS, Word};

/// The window width that needs about the fewest multiplications. A sparse exponent such as 65537 gets 1.
pub fn best_width_vartime(exponent: Exponent<'_>, budget: Budget) -> usize {
    let (bits, ones) = (exponent.trimmed_vartime().bits(), exponent.count_ones_vartime());
    let cost = |&width: &usize| {
        if width == 1 { ones } else { table_entries(width) + ones.min(bits.div_ceil(width + 1)) }
    };
    budget.windows().min_by_key(cost).unwrap_or(1)
}

/// The elements in a table for windows of `width` bits.
pub fn table_entries(width: usize) -> usize {
    1 << (width - 1)
}

/// Fills `table` with the odd powers of `base` from the first up, and clobbers `base`.
#[inline(never)]
pub fn fill_table(monoid: &mut dyn Monoid, table: &mut [Word], base: &mut [Word]) {
    let len = base.len();
    table[..len].copy_from_slice(base);
    if table.len() > len {
        monoid.square(base);
    }
    for start in (len..table.len()).step_by(len) {
        table.copy_within(start - len..start, start);
        monoid.mul(&mut table[start..start + len], base);
    }
}

/// One base's table, and the windows of its exponent from the top down.
#[derive(Clone, Copy, Default)]
pub struct Term<'a> {
    table: &'a [Word],
    exponent: Exponent<'a>,
    width: usize,
    /// The position of the current window's lowest bit.
    position: usize,
    /// The bits of the current window. They make an odd number, or 0 after the last window.
    window: usize,
}

impl<'a> Term<'a> {
    /// `table` comes from `fill_table`.
    pub fn new_vartime(table: &'a [Word], exponent: Exponent<'a>, width: usize) -> Self {
        let position = exponent.trimmed_vartime().bits();
        let mut term = Self { table, exponent, width, position, window: 0 };
        term.advance_vartime();
        term
    }

    /// Moves down to the longest window that starts at the next set bit and ends in a set bit.
    #[inline(never)]
    fn advance_vartime(&mut self) {
        self.window = 0;
        while self.position > 0 {
            let start = self.position.saturating_sub(WORD_BITS - 1);
            let unread = self.exponent.window(start, self.position - start);
            self.position = start;
            if let Some(top) = unread.checked_ilog2() {
                let lowest = (top + 1).saturating_sub(self.width as u32);
                let lowest = lowest + (unread >> lowest).trailing_zeros();
                (self.position, self.window) =
                    (start + lowest as usize, (unread >> lowest) as usize);
                return;
            }
        }
    }
}

/// Sets `out` to the product of the terms' powers.
#[inline(never)]
pub fn product_vartime(monoid: &mut dyn Monoid, out: &mut [Word], terms: &mut [Term<'_>]) {
    let len = out.len();
    // `out` is the product for the exponents' bits from this position up.
    let mut done = None;
    while let Some(term) =
        terms.iter_mut().filter(|term| term.window != 0).max_by_key(|term| term.position)
    {
        let entry = &term.table[term.window / 2 * len..][..len];
        match done.replace(term.position) {
            Some(previous) => {
                if previous > term.position {
                    monoid.square_times(out, previous - term.position);
                }
                monoid.mul(out, entry);
            }
            None => out.copy_from_slice(entry),
        }
        term.advance_vartime();
    }
    match done {
        Some(zeros) => monoid.square_times(out, zeros),
        None => monoid.set_one(out),
    }
}
