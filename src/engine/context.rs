//! Setting up a modulus, in constant time.

use super::MAX_LEN;
use super::scratch::with_scratch;
use super::unit::{Plan, Unit};
use crate::backend::{Constants, Kernel};
use crate::ct::{self, Mask};
use crate::limbs::{self, WORD_BITS, Word};
use crate::{Backend, Error};
use core::fmt;

/// The part of a set-up modulus whose size does not depend on its width.
#[derive(Clone)]
pub(crate) struct Prepared {
    plan: Plan,
    neg_inverse: [Word; 1],
}

impl Prepared {
    /// Checks `modulus` and writes its two squared radixes, which are as long as it is.
    #[inline(never)]
    pub fn new(
        modulus: &[Word],
        [r_squared, vector_r_squared]: [&mut [Word]; 2],
        forced: Option<Backend>,
    ) -> Result<Self, Error> {
        let len = modulus.len();
        if len > MAX_LEN {
            return Err(Error::ModulusTooLarge);
        }
        // Whether input is valid is public.
        if !Mask::from_low_bit(limbs::word_at(modulus, 0)).declassify() {
            let zero = limbs::is_zero(modulus).declassify();
            return Err(if zero { Error::ZeroModulus } else { Error::EvenModulus });
        }
        let plan = Plan::new(len, forced)?;
        let shift = 2 * len * WORD_BITS;
        let extra = 2 * plan.pair().unwrap_or(plan.single).extra_radix_bits(len);
        let space = limbs::shift_left_mod_space(1, shift, len)
            .max(limbs::shift_left_mod_space(len, extra, len));
        with_scratch(space, &mut |space| {
            r_squared.copy_from_slice(limbs::shift_left_mod(&[1], shift, modulus, space));
            if extra > 0 {
                vector_r_squared
                    .copy_from_slice(limbs::shift_left_mod(r_squared, extra, modulus, space));
            }
        });
        Ok(Self { plan, neg_inverse: [limbs::invert_word(modulus[0]).wrapping_neg()] })
    }

    /// Joins this with the storage that `new` filled.
    #[inline]
    pub fn context<'a>(
        &self,
        modulus: &'a [Word],
        [r_squared, vector_r_squared]: [&'a [Word]; 2],
    ) -> Context<'a> {
        let [neg_inverse] = self.neg_inverse;
        Context {
            constants: Constants { modulus, r_squared, vector_r_squared, neg_inverse },
            plan: self.plan,
        }
    }
}

impl Drop for Prepared {
    fn drop(&mut self) {
        ct::wipe(&mut self.neg_inverse);
    }
}

/// A borrowed modulus, ready for arithmetic. Slices are as long as it is unless a method says so.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations)]
pub struct Context<'a> {
    pub(super) constants: Constants<'a>,
    pub(super) plan: Plan,
}

impl<'a> Context<'a> {
    pub(crate) fn modulus(&self) -> &'a [Word] {
        self.constants.modulus
    }

    pub(crate) fn len(&self) -> usize {
        self.constants.modulus.len()
    }

    /// The kernel family for one power.
    pub(crate) fn unit(&self) -> Unit {
        self.plan.single
    }

    /// How many powers of this width are best computed together.
    #[cfg(feature = "rsa")]
    pub(crate) fn lanes(&self) -> usize {
        self.plan.for_count(usize::MAX).lanes()
    }

    /// Words in an element of that kernel.
    pub(crate) fn element_len(&self) -> usize {
        self.unit().footprint(self.len()).element
    }

    /// Runs `job` with that kernel and `elements` elements of scratch space.
    pub(crate) fn with_kernel(
        &self,
        elements: usize,
        job: &mut dyn FnMut(&mut dyn Kernel, &mut [Word]),
    ) {
        self.unit().run(&[self.constants], elements * self.element_len(), job);
    }

    /// Writes what is public about the modulus, for the `Debug` form of the type `name`.
    pub(crate) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("width", &(self.len() * WORD_BITS))
            .field("backend", &self.unit().backend())
            .finish_non_exhaustive()
    }
}
