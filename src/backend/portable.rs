//! Products and Montgomery reduction in plain Rust, for 32- and 64-bit words.

use super::words::{self, Multiplier};
use super::{Constants, Job};
use crate::ct::Mask;
use crate::limbs::{self, WORD_BITS, Word, add_carry, add_multiple, mul_add};

#[derive(Clone, Copy)]
pub struct Portable;

impl Portable {
    /// Short moduli get kernels whose loops the compiler can unroll.
    pub fn run(self, constants: &Constants<'_>, state: &mut [Word], job: Job<'_>) {
        let run = match constants.modulus.len() {
            1 => words::run::<Self, 1>,
            2 => words::run::<Self, 2>,
            3 => words::run::<Self, 3>,
            4 => words::run::<Self, 4>,
            5 => words::run::<Self, 5>,
            6 => words::run::<Self, 6>,
            7 => words::run::<Self, 7>,
            8 => words::run::<Self, 8>,
            _ => words::run::<Self, 0>,
        };
        run(self, constants, state, job);
    }
}

impl Multiplier for Portable {
    #[inline(always)]
    fn mul(self, wide: &mut [Word], a: &[Word], b: &[Word]) {
        let len = a.len();
        wide[..len].fill(0);
        for (row, &factor) in b.iter().enumerate() {
            wide[row + len] = add_multiple(&mut wide[row..row + len], a, factor);
        }
    }

    #[inline(always)]
    fn square(self, wide: &mut [Word], a: &[Word]) {
        let len = a.len();
        wide[..len].fill(0);
        for (row, &factor) in a.iter().enumerate() {
            wide[row + len] =
                add_multiple(&mut wide[2 * row + 1..row + len], &a[row + 1..], factor);
        }
        // Each cross product was computed once: double them and add the diagonal.
        let (mut shifted_out, mut carry) = (0, 0);
        for (pair, &word) in wide.as_chunks_mut::<2>().0.iter_mut().zip(a) {
            let [low, high] = *pair;
            let upper;
            (pair[0], upper) = mul_add(word, word, low << 1 | shifted_out, carry);
            (pair[1], carry) = add_carry(high << 1 | low >> (WORD_BITS - 1), upper, 0);
            shifted_out = high >> (WORD_BITS - 1);
        }
    }

    #[inline(always)]
    fn reduce(self, out: &mut [Word], wide: &mut [Word], modulus: &[Word], neg_inverse: Word) {
        let len = modulus.len();
        for row in 0..len {
            let quotient = wide[row].wrapping_mul(neg_inverse);
            // The word just cleared keeps the row's carry, which belongs `len` words higher.
            wide[row] = add_multiple(&mut wide[row..row + len], modulus, quotient);
        }
        let (carries, upper) = wide.split_at(len);
        out.copy_from_slice(upper);
        let carry = limbs::add(out, carries);
        limbs::sub_if(Mask::from_low_bit(carry), out, modulus);
    }
}
