//! Modular inversion (safegcd), batch inversion (Montgomery's trick) and the Jacobi symbol.

use super::{Context, Depth, guard};
use crate::ct::{self, Mask};
use crate::limbs::{self, Word, carve_each, jacobi};
use crypto_bigint::JacobiSymbol;

/// The most values that share one inversion.
pub(crate) const INVERSION_BATCH: usize = 8;

/// `limbs::invert`, or a function with its contract.
type Inversion = for<'a> fn(&mut [Word], &[Word], &'a mut [Word]) -> &'a [Word];

impl Context<'_> {
    /// Inverts `value` in Montgomery form. Without an inverse it returns false and `value` is 0.
    #[inline(never)]
    pub(crate) fn invert(&self, value: &mut [Word]) -> Mask {
        self.invert_by(limbs::invert, value)
    }

    /// As `invert`, and leaks what `inversion` does.
    #[inline(never)]
    pub(crate) fn invert_by(&self, inversion: Inversion, value: &mut [Word]) -> Mask {
        guard(Depth::Shallow, || {
            let mut exists = Mask::zero(1);
            (self.allocator.with_scratch)(
                limbs::invert_space(self.len()),
                Depth::Shallow,
                &mut |space| {
                    exists = limbs::equal(inversion(value, self.modulus(), space), &[1]);
                },
            );
            for word in value.iter_mut() {
                *word = exists.keep(*word);
            }
            // Inverting x·R gave x⁻¹·R⁻¹. Each Montgomery multiplication by R² adds a factor R, to reach
            // x⁻¹·R.
            self.mul(value, self.r_squared());
            self.mul(value, self.r_squared());
            exists
        })
    }

    /// As `invert` if the secret `wanted` is 1. Otherwise it does the same work, keeps `value` and returns
    /// true.
    #[inline(never)]
    pub(crate) fn invert_if(&self, wanted: &Word, value: &mut [Word]) -> Mask {
        guard(Depth::Shallow, || {
            let wanted = Mask::from_low_bit(*wanted);
            let mut exists = wanted;
            (self.allocator.with_scratch)(self.len(), Depth::Shallow, &mut |inverse| {
                inverse.copy_from_slice(value);
                exists = self.invert(inverse);
                limbs::assign_if(wanted, value, inverse);
            });
            exists | !wanted
        })
    }

    /// Inverts each integer in `values` whose secret mask `wanted(index)` is set, and reduces the others,
    /// with one inversion in all. Returns whether every wanted inverse exists.
    ///
    /// There are at most `INVERSION_BATCH` integers, and they are not in Montgomery form.
    #[inline(never)]
    pub(crate) fn batch_invert_if(
        &self,
        values: &mut [Word],
        wanted: &dyn Fn(usize) -> Mask,
    ) -> Mask {
        guard(Depth::Shallow, || {
            let (len, mut exists) = (self.len(), Mask::FALSE);
            (self.allocator.with_scratch)(
                values.len() + 3 * len,
                Depth::Shallow,
                &mut |mut space| {
                    let [one, product, factor] = carve_each(&mut space, len);
                    self.to_montgomery(one, &[1]);
                    product.copy_from_slice(one);
                    let times_wanted =
                        |product: &mut [Word], factor: &mut [Word], index, value: &[Word]| {
                            factor.copy_from_slice(one);
                            limbs::assign_if(wanted(index), factor, value);
                            self.mul(product, factor);
                        };
                    // Montgomery's trick, with 1 in place of each unwanted value. The forward loop stores
                    // the product of the values before each one. The backward loop multiplies that by the
                    // inverse of the product up to and including the value.
                    for (index, (value, before)) in
                        values.chunks_mut(len).zip(space.chunks_mut(len)).enumerate()
                    {
                        self.mul(value, self.r_squared());
                        before.copy_from_slice(product);
                        times_wanted(product, factor, index, value);
                    }
                    exists = self.invert(product);
                    for (index, (value, before)) in
                        values.chunks_mut(len).zip(space.chunks_mut(len)).enumerate().rev()
                    {
                        self.mul(before, product);
                        times_wanted(product, factor, index, value);
                        limbs::assign_if(wanted(index), value, before);
                        self.from_montgomery(value);
                    }
                },
            );
            exists
        })
    }

    /// The Jacobi symbol (`value` / m). R is a square, so Montgomery form does not change the symbol.
    #[inline(never)]
    pub(crate) fn jacobi_symbol(&self, value: &[Word]) -> JacobiSymbol {
        let mut symbol = JacobiSymbol::Zero;
        (self.allocator.with_scratch)(jacobi::space(self.len()), Depth::Shallow, &mut |space| {
            let [is_zero, is_negative] = jacobi::symbol(value, self.modulus(), space);
            symbol = ct::jacobi_symbol(is_zero, is_negative);
        });
        symbol
    }
}
