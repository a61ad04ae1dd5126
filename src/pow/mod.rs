//! Exponentiation methods: fixed and sliding windows (with Straus's method for several bases), Montgomery
//! ladder and Lim-Lee comb. Each is written once, against [`Monoid`](crate::backend::Monoid).
//!
//! The caller supplies all scratch space. The sequence of multiplications and the addresses that they touch
//! depend only on lengths, except in `sliding`, whose exponent is public.

#[cfg(feature = "alloc")]
pub(crate) mod comb;
mod exponent;
mod ladder;
pub(crate) mod sliding;
#[cfg(test)]
mod tests;
pub(crate) mod window;

use crate::backend::{Monoid, Swap};
use crate::limbs::{self, Word};
pub(crate) use exponent::Exponent;

/// An exponentiation method. It holds a function pointer, so a program links only the methods that it
/// names.
#[derive(Clone, Copy)]
pub(crate) struct Method {
    schedule: fn(Exponent<'_>, Budget) -> Schedule,
    /// The bits of an exponent that the method works through.
    length: fn(Exponent<'_>) -> usize,
    /// Whether the method needs a table of at least two entries, however small the budget.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    needs_table: bool,
}

impl Method {
    pub const WINDOW: Self = Self { schedule: by_windows, length: whole_length, needs_table: true };
    pub const LADDER: Self = Self { schedule: by_ladder, length: whole_length, needs_table: false };
    /// Leaks the exponent.
    pub const SLIDING_VARTIME: Self = Self {
        schedule: by_sliding_vartime,
        length: |exponent| exponent.trimmed_vartime().bits(),
        needs_table: false,
    };

    pub fn length_of(self, exponent: Exponent<'_>) -> usize {
        (self.length)(exponent)
    }

    /// This method, or the ladder if this one cannot work without a table.
    #[cfg(feature = "alloc")]
    pub fn without_table(self) -> Self {
        if self.needs_table { Self::LADDER } else { self }
    }
}

fn whole_length(exponent: Exponent<'_>) -> usize {
    exponent.bits()
}

/// What the choice of the window width depends on, beside the exponent's length. All of it is public.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// The most table entries that there is space for, at least 2.
    pub entries: usize,
    /// About how many table entries can be scanned in the time of one multiplication.
    pub scans_per_multiplication: usize,
}

impl Budget {
    fn windows(self) -> core::ops::RangeInclusive<usize> {
        1..=self.entries.clamp(2, 64).ilog2() as usize
    }
}

/// The body of a method. Its slices are those of `Schedule::run`: the value, the exponents and scratch
/// space.
type Run = fn(Schedule, &mut dyn Monoid, &mut [Word], &[Exponent<'_>], &mut [Word]);

/// A method with its window width chosen, and so with a known need for scratch space.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    run: Run,
    window: usize,
    elements: usize,
    swap_if: Swap,
}

#[inline(never)]
fn by_windows(exponent: Exponent<'_>, budget: Budget) -> Schedule {
    let window = window::best_width(exponent.bits(), budget);
    Schedule::of(window, (1 << window) + 1, |schedule, monoid, value, exponents, space| {
        let (entry, table) = space.split_at_mut(value.len());
        window::fill_table(monoid, table, value);
        window::straus(monoid, value, table, schedule.window, exponents, entry);
    })
}

#[inline(never)]
fn by_ladder(_: Exponent<'_>, _: Budget) -> Schedule {
    Schedule::of(0, 1, |schedule, monoid, value, exponents, space| {
        ladder::pow(monoid, schedule.swap_if, value, exponents[0], space)
    })
}

#[inline(never)]
fn by_sliding_vartime(exponent: Exponent<'_>, budget: Budget) -> Schedule {
    let window = sliding::best_width_vartime(exponent, budget);
    Schedule::of(
        window,
        sliding::table_entries(window),
        |schedule, monoid, value, exponents, table| {
            sliding::fill_table(monoid, table, value);
            let term = sliding::Term::new_vartime(table, exponents[0], schedule.window);
            sliding::product_vartime(monoid, value, &mut [term]);
        },
    )
}

impl Schedule {
    pub fn new(method: Method, exponent: Exponent<'_>, budget: Budget) -> Self {
        (method.schedule)(exponent, budget)
    }

    fn of(window: usize, elements: usize, run: Run) -> Self {
        Self { run, window, elements, swap_if: limbs::swap_if }
    }

    /// Makes the ladder use a kernel's own conditional swap.
    pub fn with_swap(self, swap_if: Swap) -> Self {
        Self { swap_if, ..self }
    }

    /// Elements of scratch space that `run` needs.
    pub fn elements(self) -> usize {
        self.elements
    }

    /// Raises each lane of `value` to its own exponent. The ladder supports only one lane, and the sliding
    /// window uses the first exponent for all lanes.
    pub fn run(
        self,
        monoid: &mut dyn Monoid,
        value: &mut [Word],
        exponents: &[Exponent<'_>],
        space: &mut [Word],
    ) {
        let space = &mut space[..self.elements * value.len()];
        (self.run)(self, monoid, value, exponents, space);
    }
}
