//! Left-to-right binary Montgomery exponentiation, for RSA verification with no allocator.
//!
//! It needs no table, and no R² mod m: one division converts the base to Montgomery form.

use super::long_division::{TwoWordDivisor, divide, sub_multiple};
use super::number::{is_below, shift_left};
use crate::backend::{MONTGOMERY_SPACE, table};
use crate::limbs::{self, Word};

/// `pow_vartime` needs this many times as much `space` as the modulus has words.
pub const SPACE: usize = 2 + MONTGOMERY_SPACE;

/// Raises `value` to an odd `exponent` above 1. `modulus` has two words or more and its top one is not 0, and `value` is as
/// long as it. `None` if `value` is not below it.
#[inline(never)]
pub fn pow_vartime(
    value: &mut [Word],
    exponent: u64,
    modulus: &[Word],
    space: &mut [Word],
) -> Option<()> {
    is_below(value, modulus).then_some(())?;
    #[cfg(target_arch = "x86_64")]
    if let Some(descriptor) = table::verification_kernel(modulus.len())
        && modulus.last()?.leading_zeros() == 0
    {
        return super::no_alloc_ifma::pow_vartime(descriptor, value, exponent, modulus, space);
    }
    let (base, space) = space.split_at_mut_checked(modulus.len())?;
    let (acc, space) = space.split_at_mut_checked(modulus.len())?;
    to_montgomery(base, value, modulus, space)?;
    copy(acc, base);

    let (product, neg_inverse) =
        (table::raw_multiplier().montgomery, limbs::invert_word(*modulus.first()?).wrapping_neg());
    for bit in (0..exponent.checked_ilog2()?).rev() {
        product(acc, None, space, modulus, neg_inverse)?;
        // The last factor is not in Montgomery form, and so the result is not either.
        if exponent >> bit & 1 == 1 {
            product(acc, Some(if bit == 0 { value } else { base }), space, modulus, neg_inverse)?;
        }
    }
    // The last factor was below the modulus, so the product is below twice the modulus.
    if !is_below(acc, modulus) {
        sub_multiple(acc, modulus, 1);
    }
    copy(value, acc);
    Some(())
}

/// Makes `out` congruent to `value`·R. The kernels accept any number below R, so it is enough to reduce
/// by the modulus shifted until its top bit is set, and the remainder need not be shifted back.
fn to_montgomery(
    out: &mut [Word],
    value: &[Word],
    modulus: &[Word],
    space: &mut [Word],
) -> Option<()> {
    let len = modulus.len();
    copy(out, modulus);
    shift_left(out, modulus.last()?.leading_zeros());
    let (low, high) = space.split_at_mut_checked(len)?;
    low.fill(0);
    copy(high, value);
    divide(space.get_mut(..2 * len)?, out, TwoWordDivisor::of(out))?;
    copy(out, space);
    Some(())
}

/// Copies as many words as the shorter slice has.
#[inline(never)]
fn copy(out: &mut [Word], source: &[Word]) {
    // The barrier stops the compiler from calling `memcpy`, which would add a kibibyte to firmware.
    out.iter_mut().zip(source).for_each(|(out, &word)| *out = crate::ct::barrier(word));
}

#[cfg(test)]
mod tests;
