//! Trial division by small primes, with no division instruction on the candidate.
//!
//! Montgomery reduction takes the candidate to one word for each group of primes, and that word to a
//! remainder for each prime. The remainders are scaled by a unit, which does not change whether they are
//! zero.

use crate::ct::{self, Mask};
use crate::limbs::{self, Word};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// Each step of a reduction depends on the one before, so this many groups are interleaved to hide the
/// latency.
const CHAINS: usize = 4;

/// An odd prime r.
struct Divisor {
    inverse: Word,
    prime: u32,
    /// A second value of `remainder` that rejects a candidate, beside 0. It is 0 until
    /// `also_rejecting_one`.
    also_rejected: u32,
}

impl Divisor {
    fn new(prime: u32) -> Self {
        Self { inverse: limbs::invert_word(prime.into()), prime, also_rejected: 0 }
    }

    /// -x/B modulo r, fully reduced, where B is the word radix.
    #[inline(always)]
    fn remainder(&self, x: Word) -> Word {
        limbs::mul_add(x.wrapping_mul(self.inverse), self.prime.into(), 0, 0).1
    }
}

/// Consecutive primes whose product fits a word with a bit to spare.
struct Group {
    product: Word,
    neg_inverse: Word,
    divisors: Range<usize>,
}

/// For each group, a word that is congruent to x/B^len modulo its product, by Montgomery steps.
#[inline(always)]
fn residues(groups: &[Group; CHAINS], x: &[Word]) -> [Word; CHAINS] {
    let mut residues = [0; CHAINS];
    for &word in x {
        for (residue, group) in residues.iter_mut().zip(groups) {
            let (sum, carry) = limbs::add_carry(*residue, word, 0);
            let high = limbs::mul_add(sum.wrapping_mul(group.neg_inverse), group.product, sum, 0).1;
            // The barrier prevents auto-vectorisation, as these multiplications are slower in vector
            // registers.
            *residue = ct::barrier(high.wrapping_add(carry));
        }
    }
    residues
}

/// A table of small odd primes for trial division. It holds nothing secret.
pub(crate) struct Sieve {
    divisors: Vec<Divisor>,
    groups: Vec<Group>,
}

impl Sieve {
    /// For the odd primes below `bound`, which is at most 2^30.
    pub fn below(bound: usize) -> Self {
        // The sieve of Eratosthenes, where entry i stands for 2i + 1.
        let mut is_prime = vec![true; bound / 2];
        for number in (3..=bound.isqrt()).step_by(2) {
            if is_prime[number / 2] {
                (number * number / 2..bound / 2).step_by(number).for_each(|i| is_prime[i] = false);
            }
        }
        let mut divisors = Vec::with_capacity(is_prime.iter().filter(|&&prime| prime).count());
        let primes = (1..bound / 2).filter(|&i| is_prime[i]);
        divisors.extend(primes.map(|i| Divisor::new(2 * i as u32 + 1)));
        Self::new(divisors)
    }

    /// For one odd prime below 2^30.
    #[cfg(feature = "rsa")]
    pub fn of(prime: u32) -> Self {
        Self::new(vec![Divisor::new(prime)])
    }

    fn new(divisors: Vec<Divisor>) -> Self {
        let (mut groups, mut end) = (Vec::new(), 0);
        // Pad with empty groups to a multiple of `CHAINS`.
        while end < divisors.len() || !groups.len().is_multiple_of(CHAINS) {
            let (start, mut product): (_, Word) = (end, 1);
            for divisor in &divisors[start..] {
                match product.checked_mul(divisor.prime.into()) {
                    Some(larger) if larger <= Word::MAX / 2 => (product, end) = (larger, end + 1),
                    _ => break,
                }
            }
            let neg_inverse = limbs::invert_word(product).wrapping_neg();
            groups.push(Group { product, neg_inverse, divisors: start..end });
        }
        Self { divisors, groups }
    }

    /// Makes the sieve also reject an x that is 1 modulo one of its primes, which then divides (x - 1)/2.
    /// The scaling of remainders depends on the length, so from then on x must have exactly `len` words.
    pub fn also_rejecting_one(mut self, len: usize) -> Self {
        let one = limbs::Natural::resized(&[1], len);
        for groups in self.groups.as_chunks().0 {
            for (group, residue) in groups.iter().zip(residues(groups, &one)) {
                for divisor in &mut self.divisors[group.divisors.clone()] {
                    divisor.also_rejected = divisor.remainder(residue) as u32;
                }
            }
        }
        self
    }

    /// Whether any of the primes divides `x`, even if `x` is that prime.
    pub fn rejects(&self, x: &[Word]) -> bool {
        self.rejects_if(Mask::TRUE, x)
    }

    /// As `rejects` if the secret `wanted` is set. Otherwise it returns false, in the time that a large
    /// prime takes.
    #[inline(never)]
    pub fn rejects_if(&self, wanted: Mask, x: &[Word]) -> bool {
        for groups in self.groups.as_chunks().0 {
            for (group, residue) in groups.iter().zip(residues(groups, x)) {
                let mut signs = 0;
                for divisor in &self.divisors[group.divisors.clone()] {
                    // Remainders are small, so subtracting 1 sets the top bit only for 0.
                    let remainder = ct::barrier(divisor.remainder(residue));
                    let difference = remainder ^ Word::from(divisor.also_rejected);
                    signs |= remainder.wrapping_sub(1) | difference.wrapping_sub(1);
                }
                // Only a rejected number stops early, and later candidates are independent of it.
                if (wanted & Mask::from_top_bit(signs)).declassify() {
                    return true;
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests;
