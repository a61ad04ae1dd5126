//! Single modular operations on fully reduced values: Montgomery multiplication and squaring, addition,
//! subtraction, and conversion to and from Montgomery form.
//!
//! Montgomery form here is x·R mod m, where R is 2 to the width of the modulus. A reduced-radix kernel has
//! a larger R of its own, which `Multiplier` compensates for.

use super::{Context, Depth, guard, launch};
use crate::backend::{Constants, Footprint, Kernel};
use crate::ct::Mask;
use crate::limbs::{self, Word, carve_each};
use crate::pow::{Exponent, Method};

type Sum = fn(&mut [Word], &[Word], &[Word]);

/// Fewer squarings than this do not repay the four conversions between this module's Montgomery form and that
/// of the exponentiation kernel.
const FEWEST_SQUARINGS_TO_CONVERT: usize = 32;

/// Adapts any kernel to Montgomery multiplication of plain word slices, with this module's R.
struct Multiplier<'a> {
    kernel: &'a mut dyn Kernel,
    elements: [&'a mut [Word]; 2],
    /// The kernel's own R is larger by this many bits. Shifting an operand left by as many cancels that.
    shift: usize,
}

impl Multiplier<'_> {
    /// `acc = acc·factor / R`. `factor` is reduced, and `acc` need not be.
    fn mul(&mut self, acc: &mut [Word], factor: &[Word]) {
        let [left, right] = &mut self.elements;
        self.kernel.load(left, 0, acc, self.shift);
        self.kernel.load(right, 0, factor, 0);
        self.kernel.mul(left, right);
        self.kernel.store(acc, left, 0);
    }

    /// `acc = acc² / R`, for a reduced `acc`.
    fn square(&mut self, acc: &mut [Word]) {
        // The shift is even, so each factor can take half.
        let [element, _] = &mut self.elements;
        self.kernel.load(element, 0, acc, self.shift / 2);
        self.kernel.square(element);
        self.kernel.store(acc, element, 0);
    }
}

#[allow(clippy::wrong_self_convention)] // These convert an argument, by the names that the literature uses.
impl Context<'_> {
    fn with_multiplier(&self, job: &mut dyn FnMut(&mut Multiplier<'_>)) {
        let Footprint { element, extra_radix_bits, .. } =
            (self.kernels.multiplication.footprint)(self.len());
        launch::run(
            self.allocator,
            self.kernels.multiplication,
            &[self.constants],
            2 * element,
            &mut |kernel, mut space| {
                let elements = carve_each(&mut space, element);
                job(&mut Multiplier { kernel, elements, shift: extra_radix_bits });
            },
        );
    }

    /// `acc = acc·factor / R`. `factor` is reduced, and `acc` need not be.
    #[inline]
    pub(crate) fn mul(self, acc: &mut [Word], factor: &[Word]) {
        let Constants { modulus, neg_inverse, .. } = self.constants;
        match self.kernels.small {
            Some(small) => (small.mul)(acc, factor, modulus, neg_inverse),
            None => self.mul_in_kernel(acc, factor),
        }
    }

    #[inline(never)]
    fn mul_in_kernel(self, acc: &mut [Word], factor: &[Word]) {
        self.with_multiplier(&mut |multiplier| multiplier.mul(acc, factor));
    }

    /// `acc = acc² / R`.
    #[inline]
    pub(crate) fn square(self, acc: &mut [Word]) {
        match self.kernels.small {
            Some(small) => (small.square)(acc, self.modulus(), self.constants.neg_inverse),
            None => self.square_in_kernel(acc),
        }
    }

    #[inline(never)]
    fn square_in_kernel(self, acc: &mut [Word]) {
        self.with_multiplier(&mut |multiplier| multiplier.square(acc));
    }

    /// Squares `value` `count` times.
    #[inline(never)]
    pub(crate) fn square_times(&self, value: &mut [Word], count: usize) {
        if count < FEWEST_SQUARINGS_TO_CONVERT {
            return (0..count).for_each(|_| self.square(value));
        }
        guard(Depth::Shallow, || {
            self.from_montgomery(value);
            self.with_kernel(self.kernel_for(count), 1, &mut |kernel, element| {
                kernel.import(element, value);
                kernel.square_times(element, count);
                kernel.export(value, element);
            });
            self.mul(value, self.r_squared());
        })
    }

    #[inline]
    pub(crate) fn add(self, acc: &mut [Word], other: &[Word]) {
        self.kernels.small.map_or(limbs::add_mod as Sum, |small| small.add)(
            acc,
            other,
            self.modulus(),
        );
    }

    #[inline]
    pub(crate) fn sub(self, acc: &mut [Word], other: &[Word]) {
        self.kernels.small.map_or(limbs::sub_mod as Sum, |small| small.sub)(
            acc,
            other,
            self.modulus(),
        );
    }

    /// Squares `value` `count` times, and returns whether it equalled `target` at the start or after any
    /// squaring. It never stops early. This is the inner loop of Miller-Rabin.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub(crate) fn squarings_reach(
        &self,
        value: &mut [Word],
        count: usize,
        target: &[Word],
    ) -> Mask {
        let mut met = limbs::equal(value, target);
        self.with_multiplier(&mut |multiplier| {
            for _ in 0..count {
                multiplier.square(value);
                met = met | limbs::equal(value, target);
            }
        });
        met
    }

    /// Sets `out` to the Montgomery form of `value`, which may have any length.
    #[inline(never)]
    pub(crate) fn to_montgomery(&self, out: &mut [Word], value: &[Word]) {
        self.with_multiplier(&mut |multiplier| self.to_montgomery_with(multiplier, out, value));
    }

    /// Horner's rule in base R.
    fn to_montgomery_with(
        &self,
        multiplier: &mut Multiplier<'_>,
        out: &mut [Word],
        value: &[Word],
    ) {
        let mut chunks = value.chunks(self.len()).rev();
        limbs::assign(out, chunks.next().unwrap_or(&[]));
        multiplier.mul(out, self.r_squared());
        for chunk in chunks {
            // `out` is congruent to the higher chunks times R, so adding this chunk appends it as the next
            // digit.
            let carry = limbs::add(out, chunk);
            limbs::sub_if(Mask::from_low_bit(carry), out, self.modulus());
            multiplier.mul(out, self.r_squared());
        }
    }

    /// Takes `value` out of Montgomery form.
    #[inline(never)]
    pub(crate) fn from_montgomery(&self, value: &mut [Word]) {
        self.with_multiplier(&mut |multiplier| self.from_montgomery_with(multiplier, value));
    }

    fn from_montgomery_with(&self, multiplier: &mut Multiplier<'_>, value: &mut [Word]) {
        // The factor 1 is not reduced if m = 1, but then `value` is 0 and the result is still right.
        multiplier.mul(value, &[1]);
    }

    /// `out = value mod m`, for a `value` of any length.
    #[inline(never)]
    pub(crate) fn reduce(&self, out: &mut [Word], value: &[Word]) {
        self.with_multiplier(&mut |multiplier| {
            self.to_montgomery_with(multiplier, out, value);
            self.from_montgomery_with(multiplier, out);
        });
    }

    /// Sets `out` to a number congruent to `value`: a copy if the length allows, and otherwise the
    /// remainder.
    pub(crate) fn fit(&self, out: &mut [Word], value: &[Word]) {
        if value.len() > self.len() { self.reduce(out, value) } else { limbs::assign(out, value) }
    }

    /// As `fit`, into a new integer.
    #[cfg(feature = "alloc")]
    pub(crate) fn fitted(&self, value: &[Word]) -> limbs::Natural {
        let mut out = limbs::Natural::zero(self.len());
        self.fit(&mut out, value);
        out
    }

    /// Raises `value` to `exponent`. `value` is in Montgomery form before and after.
    #[inline(never)]
    pub(crate) fn pow_montgomery(
        &self,
        value: &mut [Word],
        exponent: Exponent<'_>,
        method: Method,
    ) {
        guard(Depth::Shallow, || {
            self.from_montgomery(value);
            self.pow(value, exponent, method);
            self.mul(value, self.r_squared());
        })
    }
}
