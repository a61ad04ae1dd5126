//! Random primes and safe primes of a given size, by rejection sampling. `docs/primes.md` derives the error
//! bound.

use super::fermat::fermat_base_2;
use super::miller_rabin::passes_miller_rabin;
use super::search::{DRAWS_PER_BIT, Search, half, set_bits};
use super::sieve::Sieve;
use crate::ct::Mask;
use crate::engine::{Context, Depth, try_guard};
use crate::limbs::{self, Natural, WORD_BITS, Word};
use crate::modulus::{Storage, bit_count};
use crate::random::{self, Random};
use crate::{BoxedModulus, Error};
use crypto_bigint::BoxedUint;
use rand_core::TryCryptoRng;

const MAX_BITS: usize = 8192;

/// The largest s, where n - 1 = 2^s·d with d odd, that a generated prime n may have. s is secret, so every
/// Miller-Rabin round squares as often as the largest s needs. This limit excludes one prime in 2^64, and
/// nearly halves the cost of a round.
const MAX_TRAILING_ZEROS: usize = 64;

/// Holds the sieve to about 2 MiB.
const MAX_SIEVE_BOUND: usize = 1 << 20;

/// A random prime of exactly `bits` bits, from 2 to 8,192, in as few words as hold it.
///
/// All primes of that size are equally likely, except that none is 1 modulo 2⁶⁵. The result is
/// composite with probability below 2⁻¹²⁸. Time depends on the candidates that were rejected, which
/// say nothing about the prime. Wiping the result is up to the caller.
///
/// ```
/// use getrandom::SysRng;
///
/// let prime = ctpow::generate_prime(&mut SysRng, 1000)?;
/// assert_eq!(prime.bit_width(), 1000);
/// # Ok::<(), ctpow::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::PrimeSize`], or [`Error::RandomSource`] if `rng` fails, gives no primes, or is seen to
/// go round a cycle during this call.
pub fn generate_prime<R: TryCryptoRng + ?Sized>(
    rng: &mut R,
    bits: u32,
) -> Result<BoxedUint, Error> {
    guarded(prime, &mut |bytes| rng.try_fill_bytes(bytes).is_ok(), bits)
}

/// A random prime p of exactly `bits` bits, from 3 to 8,192, for which (p - 1) / 2 is prime too.
///
/// All safe primes of that size are equally likely, except that none is 3 modulo 2⁶⁶. Otherwise it
/// is like [`generate_prime`], but far slower: at 1,024 bits it tests some 30 times as many numbers.
///
/// ```
/// use ctpow::{generate_safe_prime, is_probable_prime};
/// use getrandom::SysRng;
///
/// let prime = generate_safe_prime(&mut SysRng, 256)?;
/// assert!(is_probable_prime(&mut SysRng, &(prime >> 1u32))?);
/// # Ok::<(), ctpow::Error>(())
/// ```
///
/// # Errors
///
/// As [`generate_prime`].
pub fn generate_safe_prime<R: TryCryptoRng + ?Sized>(
    rng: &mut R,
    bits: u32,
) -> Result<BoxedUint, Error> {
    guarded(safe_prime, &mut |bytes| rng.try_fill_bytes(bytes).is_ok(), bits)
}

type Find = fn(&mut Random<'_>, usize) -> Result<Natural, Error>;

#[inline(never)]
fn guarded(find: Find, fill: random::Fill<'_>, bits: u32) -> Result<BoxedUint, Error> {
    try_guard(Depth::Deep, || Ok(find(&mut Random::new(fill), bit_count(bits))?.to_boxed_uint()))
}

#[inline(never)]
fn prime(random: &mut Random<'_>, bits: usize) -> Result<Natural, Error> {
    match bits {
        2 => return either(random, [2, 3]),
        3..=MAX_BITS => {}
        _ => return Err(Error::PrimeSize),
    }
    // The sieve's bound is below every candidate, so no prime is rejected as a multiple of itself.
    let sieve = Sieve::below((bits * bits / 64).min(MAX_SIEVE_BOUND));
    Search {
        bits,
        draws: DRAWS_PER_BIT * bits,
        admit: &|candidate| !sieve.rejects(candidate),
        confirm: &|random, context| is_prime(random, context, bits),
    }
    .run(random)
}

#[inline(never)]
fn safe_prime(random: &mut Random<'_>, bits: usize) -> Result<Natural, Error> {
    match bits {
        3 => return either(random, [5, 7]),
        4..=MAX_BITS => {}
        _ => return Err(Error::PrimeSize),
    }
    // The sieve's bound is above 3 and at most any (p - 1) / 2, so neither p nor that is one of its primes.
    let sieve = Sieve::below((bits * bits / 16).clamp(4, MAX_SIEVE_BOUND))
        .also_rejecting_one(bits.div_ceil(WORD_BITS));
    // With `round_up`, fewer draws may lead to the lowest candidate than to the others. That causes no
    // bias, because from 65 to 8,192 bits the lowest candidate is never a safe prime.
    let rounds_up = bits > 64;
    Search {
        bits,
        // About 5.5/k² of the k-bit candidates are safe primes, and three times as many after `round_up`.
        draws: if rounds_up { 8 } else { 32 } * bits * bits,
        admit: &|candidate| {
            set_bits(candidate, [0, 1]);
            (!rounds_up || round_up(candidate, bits)) && !sieve.rejects(candidate)
        },
        // If q is prime, then so is p = 2q + 1, by Pocklington's criterion: 2^(p-1) is 1 modulo p,
        // and 2² - 1 is coprime to p.
        confirm: &|random, context| {
            let q = [BoxedModulus::set_up(&half(context.modulus()), None)?];
            Ok(fermat_base_2(&q, bits - 1)[0] && is_prime(random, q[0].context(), bits - 1)?)
        },
    }
    .run(random)
}

/// `a` or `b` at random. This serves the smallest sizes, which involve the prime 2: the search tests only
/// odd numbers.
fn either(random: &mut Random<'_>, [a, b]: [Word; 2]) -> Result<Natural, Error> {
    // It takes two draws to see that a generator is stuck.
    random.natural(random::MIN_LEN)?;
    let choice = Mask::from_low_bit(random.natural(random::MIN_LEN)?[0]);
    Ok(Natural::resized(&[choice.select(b, a)], 1))
}

/// Rounds an x that is 3 modulo 4 up to 11 modulo 12, the class of every safe prime above 7. That saves two
/// draws in three. Returns whether x still has `bits` bits.
fn round_up(x: &mut [Word], bits: usize) -> bool {
    // The word radix B is 1 modulo 3, so `sum + carry` is congruent to x + 1, and it never overflows. Then
    // 3·`quotient` = `sum + carry` + B·`shortfall`, so `shortfall` is -(x + 1) modulo 3.
    let (sum, carry) =
        x.iter().fold((1, 0), |(sum, carry), &word| limbs::add_carry(sum, word, carry));
    let quotient = sum.wrapping_add(carry).wrapping_mul(limbs::invert_word(3));
    let shortfall = limbs::mul_add(quotient, 3, 0, 0).1;
    limbs::add(x, &[shortfall << 2]);
    // The answer is the same for every candidate that is kept, so it leaks only about rejected ones.
    Mask::from_low_bit(limbs::word_from_bit(x, bits - 1)).declassify()
}

/// Miller-Rabin for a randomly drawn odd number of `bits` bits. It also rejects any that exceeds
/// `MAX_TRAILING_ZEROS`.
fn is_prime(random: &mut Random<'_>, context: Context<'_>, bits: usize) -> Result<bool, Error> {
    let mut low = Natural::from(context.modulus());
    limbs::truncate_bits(&mut low, MAX_TRAILING_ZEROS + 1);
    // The answer is the same for every candidate that is kept, so it leaks only about rejected ones.
    if limbs::equal(&low, &[1]).declassify() {
        return Ok(false);
    }
    passes_miller_rabin(random, context, rounds(bits), MAX_TRAILING_ZEROS.min(bits - 1))
}

/// Enough Miller-Rabin rounds that a random number of `bits` bits which passes is composite with
/// probability below 2^-128 / `bits`. The division by `bits` makes up for safe primes being rarer than
/// primes.
fn rounds(bits: usize) -> usize {
    match bits {
        ..255 => 72,
        255..511 => 32,
        511..1023 => 16,
        1023..2047 => 8,
        2047.. => 4,
    }
}

#[cfg(test)]
mod tests;
