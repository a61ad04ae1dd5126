//! Montgomery multiplication in subquadratic time, for moduli of thousands of bits.
//!
//! With B the word radix and R = Bⁿ, the quotient q = t/m mod R of a product t is one low product.
//! Then t/R ≡ (t − q·m)/R. The low half of q·m equals that of t, so its high half follows from
//! q·m mod (Bⁿ − 1), a wrap-around product, which costs about half as much as a full one.

use super::low_product::{hensel_divide, mul_low};
use super::multiply::mul_balanced;
use super::number::{add, add_word, difference, shift_right, sub_word};
use crate::limbs::{self, WORD_BITS, Word, carve};

/// The `space` that `Montgomery::new` takes, in elements.
pub const SPACE: usize = 12;

/// Arithmetic on fully reduced elements of `element_len` words.
pub struct Montgomery<'a> {
    modulus: &'a [Word],
    /// 1/m mod R.
    inverse: &'a [Word],
    product: &'a mut [Word],
    space: &'a mut [Word],
}

/// Whether this beats a full-radix kernel. The gain on each multiplication grows with the length of
/// the modulus, in words, and must repay computing 1/m mod R.
pub fn is_faster(modulus_len: usize, exponent_bits: usize) -> bool {
    modulus_len.saturating_sub(136) * exponent_bits >= 400
}

/// The n of R = Bⁿ. It is rounded up so that the wrap-around product can halve it three times.
pub fn element_len(modulus_len: usize) -> usize {
    modulus_len.next_multiple_of(8)
}

impl<'a> Montgomery<'a> {
    /// `odd` is the modulus, and `space` is zeroed.
    pub fn new(odd: &[Word], mut space: &'a mut [Word]) -> Self {
        let len = element_len(odd.len());
        let [modulus, inverse, product] = [len, len, 2 * len].map(|len| carve(&mut space, len));
        limbs::assign(modulus, odd);
        invert(inverse, modulus, space);
        Self { modulus, inverse, product, space }
    }

    /// `acc = acc·factor/R`, or acc²/R if there is no factor.
    pub fn mul(&mut self, acc: &mut [Word], factor: Option<&[Word]>) {
        mul_balanced(self.product, acc, factor, self.space);
        self.reduce(acc);
    }

    /// Converts `acc` from Montgomery form.
    pub fn divide_by_radix(&mut self, acc: &mut [Word]) {
        limbs::assign(self.product, acc);
        self.reduce(acc);
    }

    /// `out = product/R mod m`, for a product below m·R.
    fn reduce(&mut self, out: &mut [Word]) {
        let (low, high) = self.product.split_at(out.len());
        let (subtrahend, space) = self.space.split_at_mut(out.len());
        out.copy_from_slice(low);
        mul_low(out, Some(self.inverse), space);
        mul_wrapping(subtrahend, out, self.modulus, space);
        let borrow = limbs::sub(subtrahend, low);
        sub_word(subtrahend, borrow);
        out.copy_from_slice(high);
        // The high half of q·m is below m, so Bⁿ − 1 can only stand for 0.
        if subtrahend.iter().any(|&word| word != Word::MAX) && limbs::sub(out, subtrahend) == 1 {
            add(out, self.modulus);
        }
    }
}

/// Sets the zeroed `out` to 1/`odd` modulo Bⁿ by Newton's iteration. Both have n words.
fn invert(out: &mut [Word], odd: &[Word], space: &mut [Word]) {
    let (len, half) = (out.len(), out.len().div_ceil(2));
    if len < 32 {
        out[0] = 1;
        return hensel_divide(out, odd);
    }
    invert(&mut out[..half], &odd[..half], space);
    // If x·odd = 1 + e·Bʰ, the inverse to twice the precision is x − x·e·Bʰ.
    let (error, space) = space.split_at_mut(len);
    error.copy_from_slice(odd);
    mul_low(error, Some(out), space);
    mul_low(&mut error[half..], Some(&out[..len - half]), space);
    limbs::sub(&mut out[half..], &error[half..]);
}

/// `out ≡ a·b` modulo Bⁿ − 1, where all three have n words and `space` has 6n.
///
/// With X = B^(n/2), it multiplies modulo X − 1 and modulo X + 1, and combines the two results.
fn mul_wrapping(out: &mut [Word], a: &[Word], b: &[Word], space: &mut [Word]) {
    let (len, half) = (out.len(), out.len() / 2);
    if len < 24 || len % 2 == 1 {
        let (product, space) = space.split_at_mut(2 * len);
        mul_balanced(product, a, Some(b), space);
        return add_halves(out, product);
    }
    let (operands, space) = space.split_at_mut(len);
    let ((x, y), (low, high)) = (operands.split_at_mut(half), out.split_at_mut(half));
    add_halves(x, a);
    add_halves(y, b);
    mul_wrapping(low, x, y, space);

    // Modulo X + 1, a number is the difference of its halves. Signs are kept apart.
    let (product, space) = space.split_at_mut(len);
    let mut is_negative = difference(x, a.split_at(half)) ^ difference(y, b.split_at(half));
    mul_balanced(product, x, Some(y), space);
    is_negative ^= difference(x, product.split_at(half));

    // For the residues r modulo X − 1 and s modulo X + 1, twice the result is (r + s) + (r − s)·X.
    high.copy_from_slice(low);
    let (carry, borrow) = (add(low, x), limbs::sub(high, x));
    let carry = add_word(high, carry);
    add_word(out, carry);
    let borrow = sub_word(out, borrow);
    sub_word(out, borrow);
    // Halving is a rotation by one bit, and negating s exchanges the halves.
    let lowest = out[0] & 1;
    shift_right(out, 1);
    out[len - 1] |= lowest << (WORD_BITS - 1);
    if is_negative {
        let (low, high) = out.split_at_mut(half);
        low.swap_with_slice(high);
    }
}

/// `out ≡ x` modulo Bⁿ − 1, where `out` has n words and `x` has 2n.
fn add_halves(out: &mut [Word], x: &[Word]) {
    let (low, high) = x.split_at(out.len());
    out.copy_from_slice(low);
    let carry = add(out, high);
    add_word(out, carry);
}

#[cfg(test)]
mod tests;
