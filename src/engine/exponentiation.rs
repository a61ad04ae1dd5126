//! Exponentiation and multi-exponentiation (Straus) under one modulus.

use super::{Context, Depth, INVERSION_BATCH, guard, launch};
use crate::backend::{Kernel, KernelDescriptor};
use crate::ct::{self, Mask};
use crate::limbs::{self, Word, carve_each};
use crate::pow::{Exponent, Method, Schedule, sliding, window};
use core::ops::Range;
use subtle::Choice;

/// The most bases in one run of Straus's method. More would need smaller tables, or overflow the cache.
const MAX_BASES: usize = 8;

/// Gives each base, of at most the modulus's length, and its exponent.
pub(crate) type Terms<'f, 't> = &'f dyn Fn(usize) -> (&'t [Word], Exponent<'t>);

/// `Context::multi_pow` or `Context::multi_pow_vartime`.
pub(crate) type MultiPow<'c> = fn(&Context<'c>, &mut [Word], usize, Terms<'_, '_>);

/// Sets an element to the product of the powers in a range of at most `MAX_BASES` terms. The last argument is
/// scratch space.
type Group<'f> = &'f dyn Fn(&mut dyn Kernel, &mut [Word], Range<usize>, &mut [Word]);

impl Context<'_> {
    /// Raises `value`, which need not be reduced, to `exponent`.
    #[inline(never)]
    pub(crate) fn pow(&self, value: &mut [Word], exponent: Exponent<'_>, method: Method) {
        // No guard is needed here: secrets are touched only inside `launch::run`, which has its own.
        let descriptor = self.kernel_for(method.length_of(exponent));
        let budget = launch::budget(self.allocator, descriptor, self.len(), 1);
        let schedule = Schedule::new(method, exponent, budget).with_swap(descriptor.swap_if);
        let element = self.element_len(descriptor);
        self.with_kernel(descriptor, 1 + schedule.elements(), &mut |kernel, space| {
            let (acc, space) = space.split_at_mut(element);
            kernel.import(acc, value);
            schedule.run(kernel, acc, &[exponent], space);
            kernel.export(value, acc);
        });
    }

    /// As `multi_pow`, with a secret sign for each exponent. Returns whether every base with a negative
    /// exponent has an inverse.
    ///
    /// `bases` is scratch space for `INVERSION_BATCH` bases, or for all if there are fewer, and is wiped.
    #[inline(never)]
    pub(crate) fn multi_pow_signed<'t>(
        &self,
        [out, bases]: [&mut [Word]; 2],
        negative: &[Choice],
        term: &dyn Fn(usize) -> (&'t [Word], &'t [Word]),
    ) -> Mask {
        guard(Depth::Shallow, || {
            let (len, mut exists) = (self.len(), Mask::TRUE);
            self.reduce(out, &[1]);
            for (first, negative) in
                (0..).step_by(INVERSION_BATCH).zip(negative.chunks(INVERSION_BATCH))
            {
                let bases = &mut bases[..negative.len() * len];
                for (index, base) in bases.chunks_mut(len).enumerate() {
                    self.fit(base, term(first + index).0);
                }
                // An exponent of -0 needs no inverse, so it must not fail on a base that has none.
                let wanted = |index: usize| {
                    Mask::from(negative[index]) & !limbs::is_zero(term(first + index).1)
                };
                exists = exists & self.batch_invert_if(bases, &wanted);
                self.with_space(len, &mut |part| {
                    let term = |index: usize| {
                        (&bases[index * len..][..len], Exponent::new(term(first + index).1))
                    };
                    self.multi_pow(part, negative.len(), &term);
                    self.mul(part, self.r_squared());
                    self.mul(out, part);
                });
            }
            ct::wipe(bases);
            exists
        })
    }

    /// Sets `out` to the product of `count` powers, by fixed windows.
    #[inline(never)]
    pub(crate) fn multi_pow(&self, out: &mut [Word], count: usize, term: Terms<'_, '_>) {
        guard(Depth::Shallow, || {
            let bits = (0..count).map(|index| term(index).1.bits()).max().unwrap_or(0);
            let (descriptor, bases) = (self.kernel_for(bits), count.clamp(1, MAX_BASES));
            let budget = launch::budget(self.allocator, descriptor, self.len(), bases);
            let width = window::best_width(bits, budget);
            let elements = 1 + (bases << width);
            self.in_groups(descriptor, out, count, elements, &|kernel, product, group, space| {
                let (len, mut exponents) = (product.len(), [Exponent::default(); MAX_BASES]);
                let (entry, space) = space.split_at_mut(len);
                let exponents = &mut exponents[..group.len()];
                let tables = &mut space[..(group.len() * len) << width];
                for (index, table) in tables.chunks_exact_mut(len << width).enumerate() {
                    let base;
                    (base, exponents[index]) = term(group.start + index);
                    kernel.import(entry, base);
                    window::fill_table(kernel, table, entry);
                }
                window::straus(kernel, product, tables, width, exponents, entry);
            });
        })
    }

    /// As `multi_pow`, by sliding windows. Leaks the exponents.
    #[inline(never)]
    pub(crate) fn multi_pow_vartime(&self, out: &mut [Word], count: usize, term: Terms<'_, '_>) {
        // No guard is needed here: secrets are touched only inside `launch::run`, which has its own.
        let bits =
            (0..count).map(|index| term(index).1.trimmed_vartime().bits()).max().unwrap_or(0);
        let (descriptor, bases) = (self.kernel_for(bits), count.clamp(1, MAX_BASES));
        let budget = launch::budget(self.allocator, descriptor, self.len(), bases);
        let width_of = |index: usize| sliding::best_width_vartime(term(index).1, budget);
        let elements = bases * sliding::table_entries((0..count).map(width_of).max().unwrap_or(1));
        self.in_groups(descriptor, out, count, elements, &|kernel, product, group, mut space| {
            let mut terms = [sliding::Term::default(); MAX_BASES];
            let terms = &mut terms[..group.len()];
            for (slot, index) in terms.iter_mut().zip(group) {
                let ((base, exponent), width) = (term(index), width_of(index));
                let table = limbs::carve(&mut space, sliding::table_entries(width) * product.len());
                kernel.import(product, base);
                sliding::fill_table(kernel, table, product);
                *slot = sliding::Term::new_vartime(table, exponent, width);
            }
            sliding::product_vartime(kernel, product, terms);
        });
    }

    /// Sets `out` to the product of `count` powers, of which `group` computes up to `MAX_BASES` at a time, in
    /// scratch space for so many `elements`.
    #[inline(never)]
    fn in_groups(
        &self,
        descriptor: &KernelDescriptor,
        out: &mut [Word],
        count: usize,
        elements: usize,
        group: Group<'_>,
    ) {
        self.with_kernel(descriptor, 2 + elements, &mut |kernel, mut space| {
            let [total, part] = carve_each(&mut space, self.element_len(descriptor));
            if count == 0 {
                kernel.set_one(total);
            }
            for first in (0..count).step_by(MAX_BASES) {
                group(kernel, part, first..count.min(first + MAX_BASES), space);
                if first == 0 { total.copy_from_slice(part) } else { kernel.mul(total, part) }
            }
            kernel.export(out, total);
        });
    }
}
