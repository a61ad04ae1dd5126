//! Integer multiplication by Karatsuba's method, with the backend's kernel as the base case.
//!
//! The kernels have a constant-time Karatsuba of their own, but it splits only even lengths, and
//! only a few times. This one splits any length, and branches on the signs of the differences.

use super::number::{add, add_word, difference, with_space};
use crate::backend::table;
use crate::limbs::{self, Word};

/// The lengths in words from which splitting pays.
const KARATSUBA_MUL_FROM: usize = 40;
const KARATSUBA_SQUARE_FROM: usize = 64;

/// `out = a·b`, for operands of any lengths. `out` is as long as both together.
pub fn mul(out: &mut [Word], a: &[Word], b: &[Word]) {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    // A kernel takes equal lengths, and calling it for each few words would cost more than it saves.
    if short.len() < if a.len() == b.len() { 3 } else { 8 } {
        return limbs::mul(out, long, short);
    }
    with_space(6 * short.len(), |space| {
        if a.len() == b.len() {
            return mul_balanced(out, a, (!core::ptr::eq(a, b)).then_some(b), space);
        }
        out.fill(0);
        let (product, space) = space.split_at_mut(2 * short.len());
        for (index, chunk) in long.chunks(short.len()).enumerate() {
            let product = &mut product[..short.len() + chunk.len()];
            if chunk.len() == short.len() {
                mul_balanced(product, short, Some(chunk), space);
            } else {
                mul(product, short, chunk);
            }
            add(&mut out[index * short.len()..][..product.len()], product);
        }
    });
}

/// `out = a·factor`, or a² if there is no factor. The operands are equally long, `out` is twice as
/// long, and `space` at least four times.
pub fn mul_balanced(out: &mut [Word], a: &[Word], factor: Option<&[Word]>, space: &mut [Word]) {
    if a.len() < if factor.is_some() { KARATSUBA_MUL_FROM } else { KARATSUBA_SQUARE_FROM } {
        return (table::raw_multiplier().integer)((out, space), a, factor);
    }
    // The kernels are fastest on whole blocks of words.
    let half = a.len().div_ceil(2).next_multiple_of(4);
    let ((low, high), (cross, space)) = (out.split_at_mut(2 * half), space.split_at_mut(2 * half));

    // a₀b₁ + a₁b₀ = a₀b₀ + a₁b₁ − (a₀ − a₁)(b₀ − b₁)
    let (a_difference, b_difference) = low.split_at_mut(half);
    let a_is_negative = difference(a_difference, a.split_at(half));
    let signs_differ =
        factor.is_some_and(|b| difference(b_difference, b.split_at(half)) != a_is_negative);
    mul_balanced(cross, a_difference, factor.and(Some(b_difference)), space);
    mul_balanced(low, &a[..half], factor.map(|b| &b[..half]), space);
    mul_balanced(high, &a[half..], factor.map(|b| &b[half..]), space);

    let middle = &mut space[..2 * half];
    middle.copy_from_slice(low);
    let mut carry = add(middle, high);
    if signs_differ {
        carry += add(middle, cross);
    } else {
        carry -= limbs::sub(middle, cross);
    }
    carry += add(&mut out[half..3 * half], middle);
    add_word(&mut out[3 * half..], carry);
}

#[cfg(test)]
mod tests;
