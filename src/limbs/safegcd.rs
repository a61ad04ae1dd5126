//! Modular inverses and greatest common divisors by safegcd, Bernstein and Yang's constant-time divsteps.

use super::*;
use crate::ct::Mask;

/// Divsteps in a batch, which the low words of f and g decide. The batch's matrix then fits signed words.
pub const BATCH: usize = WORD_BITS - 2;

/// The inverse of an odd word modulo the word radix.
pub fn invert_word(odd: Word) -> Word {
    // An odd number is its own inverse to three bits, and each Newton step doubles that.
    (0..5).fold(odd, |inverse, _| {
        inverse.wrapping_mul(Word::wrapping_sub(2, odd.wrapping_mul(inverse)))
    })
}

/// Words of `space` that [`invert`] needs.
pub const fn invert_space(len: usize) -> usize {
    4 * (len + 1)
}

/// Replaces `x` by its inverse modulo an odd `modulus` of the same length, and returns their
/// greatest common divisor, which lies within `space`. Unless that is 1, `x` is meaningless.
#[inline(never)]
pub fn invert<'a>(x: &mut [Word], modulus: &[Word], space: &'a mut [Word]) -> &'a [Word] {
    let (mut state, mut delta) = (Safegcd::new(x, modulus, space), 1);
    // Enough divsteps for any input, by theorem 11.2 of "Fast constant-time gcd computation and modular
    // inversion".
    let steps = (49 * modulus.len() * WORD_BITS + 80) / 17;
    for _ in 0..steps.div_ceil(BATCH) {
        state.apply(divsteps(&mut delta, state.f[0], state.g[0]));
    }
    &state.finish(x)[..modulus.len()]
}

/// The numbers that inverting x modulo m works on. They are signed, in two's complement, and start with one
/// word more than m has.
///
/// The invariant is d·x ≡ f·2^`BATCH` and e·x ≡ g·2^`BATCH`. A batch adds at most m to the larger magnitude of
/// d and e, and there are fewer than 2¹¹ batches, so they need no reduction until `finish`.
pub struct Safegcd<'a, 'm> {
    /// A caller may shorten f and g together, as far as their values allow.
    pub f: &'a mut [Word],
    pub g: &'a mut [Word],
    d: &'a mut [Word],
    e: &'a mut [Word],
    modulus: &'m [Word],
    neg_inverse: Word,
}

impl<'a, 'm> Safegcd<'a, 'm> {
    #[inline]
    pub fn new(x: &[Word], modulus: &'m [Word], mut space: &'a mut [Word]) -> Self {
        let [f, g, d, e] = carve_each(&mut space, modulus.len() + 1);
        assign(f, modulus);
        assign(g, x);
        assign(d, &[]);
        // Modulo 1, the bound in `finish` needs d and e to stay 0.
        assign(e, &[(!equal(modulus, &[1])).keep(1 << BATCH)]);
        Self { f, g, d, e, modulus, neg_inverse: invert_word(modulus[0]).wrapping_neg() }
    }

    /// Takes all four numbers through a batch of divsteps.
    #[inline(never)]
    pub fn apply(&mut self, matrix: Transition) {
        transform(matrix, [self.f, self.g], None, BATCH);
        self.apply_to_cofactors(matrix);
    }

    /// The division by 2^`BATCH` is modulo m, as in a Montgomery reduction.
    #[inline(never)]
    fn apply_to_cofactors(&mut self, matrix: Transition) {
        let quotient = |[u, v]: [Word; 2]| {
            let low = u.wrapping_mul(self.d[0]).wrapping_add(v.wrapping_mul(self.e[0]));
            low.wrapping_mul(self.neg_inverse) & ((1 << BATCH) - 1)
        };
        let multiples = (self.modulus, [quotient(matrix[0]), quotient(matrix[1])]);
        transform(matrix, [self.d, self.e], Some(multiples), BATCH);
    }

    /// Once g is 0, f is the greatest common divisor or its negative. Returns the divisor, and writes the
    /// inverse to `out`.
    #[inline]
    pub fn finish(mut self, out: &mut [Word]) -> &'a [Word] {
        let is_negative = Mask::from_top_bit(self.f[self.f.len() - 1]);
        negate_if(is_negative, self.f);
        // This cancels the invariant's power of two, and leaves -m ≤ d < 2m.
        self.apply_to_cofactors([[is_negative.select(Word::MAX, 1), 0], [0, 0]]);
        add_if(Mask::from_top_bit(self.d[self.modulus.len()]), self.d, self.modulus);
        reduce_once(self.d, 0, self.modulus);
        assign(out, self.d);
        self.f
    }
}

/// The signed matrix that takes (f, g) through `BATCH` steps, times 2^`BATCH`.
fn divsteps(delta: &mut Word, f: Word, g: Word) -> Transition {
    let (mut upper, mut lower) = ([1, 0, f], [0, 1, g]);
    for _ in 0..BATCH {
        let odd = Mask::from_low_bit(lower[2]);
        let exchange = odd & Mask::from_top_bit(delta.wrapping_neg());
        *delta = exchange.select(delta.wrapping_neg(), *delta).wrapping_add(1);
        for (upper, lower) in upper.iter_mut().zip(&mut lower) {
            let addend = exchange.select(upper.wrapping_neg(), *upper);
            *upper = exchange.select(*lower, *upper);
            *lower = lower.wrapping_add(odd.keep(addend));
        }
        upper[0] <<= 1;
        upper[1] <<= 1;
        lower[2] >>= 1;
    }
    [[upper[0], upper[1]], [lower[0], lower[1]]]
}
