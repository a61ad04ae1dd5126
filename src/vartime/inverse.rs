//! Modular inversion by safegcd. It takes the same divsteps as `limbs::invert`, but several at a time, and
//! stops when they are done.

use super::number::significant;
use crate::limbs::{BATCH, Safegcd, Transition, Word};

/// As `limbs::invert`, except that the greatest common divisor may come in fewer words.
#[inline(never)]
pub fn invert_vartime<'a>(x: &mut [Word], modulus: &[Word], space: &'a mut [Word]) -> &'a [Word] {
    let (mut state, mut delta) = (Safegcd::new(x, modulus, space), 1);
    while !significant(state.g).is_empty() {
        state.apply(divsteps(&mut delta, state.f[0], state.g[0]));
        // A divstep never raises the larger magnitude, so a spare word stays spare.
        if has_spare_word(state.f) && has_spare_word(state.g) {
            for number in [&mut state.f, &mut state.g] {
                number.split_off_last_mut();
            }
        }
    }
    state.finish(x)
}

/// Whether the top word and the two bits below it are all copies of the sign.
fn has_spare_word(signed: &[Word]) -> bool {
    matches!(*signed, [.., next, top] if (next.cast_signed() >> BATCH).cast_unsigned() == top
        && matches!(top, 0 | Word::MAX))
}

/// The matrix that takes (f, g) through `BATCH` divsteps, times 2^`BATCH`.
fn divsteps(delta: &mut i32, f: Word, g: Word) -> Transition {
    let (mut upper, mut lower, mut left): ([Word; 3], [Word; 3], _) =
        ([1, 0, f], [0, 1, g], BATCH as u32);
    loop {
        // While g is even, a divstep only halves it.
        let zeros = lower[2].trailing_zeros().min(left);
        (upper[0], upper[1], lower[2]) = (upper[0] << zeros, upper[1] << zeros, lower[2] >> zeros);
        (*delta, left) = (*delta + zeros.cast_signed(), left - zeros);
        if left == 0 {
            return [[upper[0], upper[1]], [lower[0], lower[1]]];
        }
        if *delta > 0 {
            (*delta, upper, lower) = (-*delta, lower, upper.map(Word::wrapping_neg));
        }
        // The next 1 - δ steps exchange nothing. Together they add the multiple of f that clears as many bits
        // of g. One Newton step gives -1/f to six bits.
        let bits = (1 + delta.unsigned_abs()).min(left).min(6);
        let neg_inverse = upper[2].wrapping_mul(upper[2].wrapping_mul(upper[2]).wrapping_sub(2));
        let multiple = lower[2].wrapping_mul(neg_inverse) & ((1 << bits) - 1);
        for (lower, upper) in lower.iter_mut().zip(upper) {
            *lower = lower.wrapping_add(upper.wrapping_mul(multiple));
        }
    }
}
