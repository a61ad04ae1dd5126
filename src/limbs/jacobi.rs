//! The Jacobi symbol in constant time, by Pornin's optimised binary GCD.
//!
//! One-word approximations of a and b, made of their top and low bits, decide a batch of `STEPS` steps,
//! which is then applied to the whole numbers as a matrix. An approximate comparison may be wrong and make
//! one number negative, but never both, so quadratic reciprocity needs no extra sign.

use super::*;
use crate::ct::Mask;

/// The bits at the bottom of an approximation, which are exact.
pub const LOW_BITS: usize = WORD_BITS / 2 - 1;
/// Steps in a batch. Each uses up one exact bit, and the last still needs three, to know b modulo 8.
pub const STEPS: usize = LOW_BITS - 2;

/// Words of `space` that [`symbol`] needs.
pub const fn space(len: usize) -> usize {
    2 * (len + 1)
}

/// Whether (x / modulus) is 0, and if not, whether it is -1. The modulus is odd, and as long as `x`.
#[inline(never)]
pub fn symbol(x: &[Word], modulus: &[Word], mut space: &mut [Word]) -> [Mask; 2] {
    let len = modulus.len();
    let [a, b] = carve_each(&mut space, len + 1);
    assign(a, x);
    assign(b, modulus);
    // The lowest bit of `flips` is the parity of the symbol's changes of sign.
    let mut flips = 0;
    // A batch lowers the sum of the bit lengths of a and b by at least `STEPS`, by the theorem in
    // "Optimized binary GCD for modular inversion", whose approximations are a little coarser than these.
    // Counting on only `STEPS` - 1 leaves a margin.
    for _ in 0..(2 * len * WORD_BITS).div_ceil(STEPS - 1) {
        let rows = steps(approximations(&a[..len], &b[..len]), &mut flips);
        transform(rows, [a, b], None, STEPS);
        let is_negative = [Mask::from_top_bit(a[len]), Mask::from_top_bit(b[len])];
        negate_if(is_negative[0], a);
        negate_if(is_negative[1], b);
        // Negating a multiplies the symbol by (-1 / b), which is -1 if b is 3 modulo 4.
        flips ^= is_negative[0].keep(b[0] >> 1);
    }
    [!equal(b, &[1]), Mask::from_low_bit(flips)]
}

/// One-word approximations of a and b. Each has the number's low `LOW_BITS` bits, and above them its bits
/// at the positions where the larger number has its top bits. Numbers that fit a word are exact.
fn approximations(a: &[Word], b: &[Word]) -> [Word; 2] {
    let (mut pairs, mut is_long) = ([[a[0], 0], [b[0], 0]], Mask::FALSE);
    for index in 1..a.len() {
        let is_used = Mask::nonzero(a[index] | b[index]);
        for (pair, x) in pairs.iter_mut().zip([a, b]) {
            *pair = [is_used.select(x[index], pair[0]), is_used.select(x[index - 1], pair[1])];
        }
        is_long = is_long | is_used;
    }
    for shift in (0..WORD_BITS.ilog2()).rev().map(|bit| 1 << bit) {
        let can_shift = is_long & Mask::zero((pairs[0][0] | pairs[1][0]) >> (WORD_BITS - shift));
        for [high, low] in &mut pairs {
            *high = can_shift.select(*high << shift | *low >> (WORD_BITS - shift), *high);
            *low = can_shift.select(*low << shift, *low);
        }
    }
    [joined(pairs[0][0], a[0]), joined(pairs[1][0], b[0])]
}

/// The low `LOW_BITS` bits of `low`, with the other bits from `top`.
#[inline(always)]
pub fn joined(top: Word, low: Word) -> Word {
    top >> LOW_BITS << LOW_BITS | low & ((1 << LOW_BITS) - 1)
}

/// The signed matrix that takes (a, b) through `STEPS` steps, times 2^`STEPS`.
fn steps([a, b]: [Word; 2], flips: &mut Word) -> Transition {
    let (mut upper, mut lower) = ([1, 0, a], [0, 1, b]);
    for _ in 0..STEPS {
        let odd = Mask::from_low_bit(upper[2]);
        let exchange = odd & Mask::less(upper[2], lower[2]);
        // Reciprocity changes the sign if both are 3 modulo 4.
        *flips ^= exchange.keep((upper[2] & lower[2]) >> 1);
        for (upper, lower) in upper.iter_mut().zip(&mut lower) {
            let difference = exchange.keep(*upper ^ *lower);
            *lower ^= difference;
            *upper = (*upper ^ difference).wrapping_sub(odd.keep(*lower));
        }
        upper[2] >>= 1;
        lower[0] <<= 1;
        lower[1] <<= 1;
        // (2 / b) is -1 for 3 and 5 modulo 8.
        *flips ^= lower[2].wrapping_add(2) >> 2;
    }
    [[upper[0], upper[1]], [lower[0], lower[1]]]
}
