//! Exponentiation modulo p^a·q^b by the Chinese remainder theorem (CRT).
//!
//! The two *halves* are the exponentiations modulo p^a and modulo q^b. Euler's theorem shortens their
//! exponents, and Garner's formula recombines their results.

use crate::ct::{self, Mask};
use crate::engine::{self, Context, Depth, Task, guard};
use crate::limbs::{self, Natural, WORD_BITS, Word};
use crate::modulus::{Storage, bit_count};
use crate::pow::Exponent;
use crate::{Backend, BoxedModulus, Error, prime};
use alloc::vec::Vec;
use core::fmt;
use crypto_bigint::BoxedUint;
use subtle::{Choice, CtOption};
use zeroize::Zeroize;

/// A modulus n = p^a·q^b whose odd prime factors are known and secret. It is wiped on drop.
///
/// It exponentiates modulo p^a and q^b, and recombines by the Chinese remainder theorem. If those two are
/// equally wide, that takes from a quarter to 0.6 of the time of an exponentiation modulo n: least at 4096
/// bits, and most where n is narrow or their width suits the backend badly.
///
/// The result is right for every base and exponent, also when the base shares a factor with n. The
/// multiplicities a and b and the precisions are public. Results have a precision of a times that of p plus
/// b times that of q.
///
/// ```
/// use ctpow::{FactoredModulus, crypto_bigint::BoxedUint};
///
/// // 7² · 11 = 539
/// let modulus = FactoredModulus::new(&BoxedUint::from(7u32), 2, &BoxedUint::from(11u32), 1)?;
/// let power = modulus.pow(&BoxedUint::from(2u32), &BoxedUint::from(10u32));
/// assert_eq!(power, BoxedUint::from(1024u32 % 539));
/// # Ok::<(), ctpow::Error>(())
/// ```
#[derive(Clone)]
pub struct FactoredModulus {
    parts: [PrimePower; 2],
    /// 1/q^b modulo p^a, in Montgomery form.
    coefficient: Natural,
    /// Words in n.
    len: usize,
}

impl FactoredModulus {
    /// Sets up p^`a`·q^`b` on the fastest backend.
    ///
    /// The factors pass eight Fermat tests with fixed bases. That catches a mistake, but not a
    /// composite made to pass: test a factor that someone else chose with
    /// [`is_probable_prime`](crate::is_probable_prime). For n = p·q the tests cost as much as four to
    /// eight calls of [`pow`](Self::pow), so keep the result, or use
    /// [`from_trusted_primes`](Self::from_trusted_primes).
    ///
    /// # Errors
    ///
    /// [`Error::FactorNotPrime`], [`Error::FactorsNotCoprime`], [`Error::ZeroMultiplicity`], or
    /// [`Error::ModulusTooLarge`] if the precision of results would exceed 16,384 bits.
    pub fn new(p: &BoxedUint, a: u32, q: &BoxedUint, b: u32) -> Result<Self, Error> {
        Self::checked([(p.as_words(), a), (q.as_words(), b)], None)
    }

    /// As [`new`](Self::new), without the Fermat tests, which are nearly all of its time. This is for loading a key
    /// whose primes were tested when it was made. **With a composite factor, results can be wrong, with no error.**
    ///
    /// ```
    /// # use ctpow::{FactoredModulus, crypto_bigint::BoxedUint};
    /// // Paillier's modulus is (p·q)².
    /// let modulus = FactoredModulus::from_trusted_primes(&7u32.into(), 2, &11u32.into(), 2)?;
    /// assert_eq!(modulus.modulus(), BoxedUint::from(77u32 * 77));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), but [`Error::FactorNotPrime`] only for 1 or an even factor.
    #[inline(never)]
    pub fn from_trusted_primes(
        p: &BoxedUint,
        a: u32,
        q: &BoxedUint,
        b: u32,
    ) -> Result<Self, Error> {
        guard(Depth::Deep, || Self::bounded([(p.as_words(), a), (q.as_words(), b)], None))
    }

    /// Sets up p^`a`·q^`b` on `backend`.
    ///
    /// ```
    /// # use ctpow::{Backend, FactoredModulus};
    /// let modulus = FactoredModulus::with_backend(&7u32.into(), 2, &11u32.into(), 1, Backend::Portable)?;
    /// assert_eq!(modulus.backend(), Backend::Portable);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or [`Error::BackendUnavailable`].
    pub fn with_backend(
        p: &BoxedUint,
        a: u32,
        q: &BoxedUint,
        b: u32,
        backend: Backend,
    ) -> Result<Self, Error> {
        Self::checked([(p.as_words(), a), (q.as_words(), b)], Some(backend))
    }

    #[inline(never)]
    fn checked(factors: [(&[Word], u32); 2], forced: Option<Backend>) -> Result<Self, Error> {
        guard(Depth::Deep, || {
            let this = Self::bounded(factors, forced)?;
            for (factor, _) in factors {
                // Whether input is valid is public.
                if !prime::passes_fermat_tests(&BoxedModulus::set_up(factor, forced)?).declassify()
                {
                    return Err(Error::FactorNotPrime);
                }
            }
            Ok(this)
        })
    }

    /// As `set_up`, if n is at most 16,384 bits wide.
    fn bounded(factors: [(&[Word], u32); 2], forced: Option<Backend>) -> Result<Self, Error> {
        let widths = factors
            .map(|(prime, multiplicity)| prime.len().saturating_mul(bit_count(multiplicity)));
        if widths[0].saturating_add(widths[1]) > engine::MAX_LEN {
            return Err(Error::ModulusTooLarge);
        }
        Self::set_up(factors, forced)
    }

    /// Sets up without testing the factors for primality. p^a and q^b must each be at most 16,384 bits
    /// wide.
    pub(crate) fn set_up(
        factors: [(&[Word], u32); 2],
        forced: Option<Backend>,
    ) -> Result<Self, Error> {
        let widths = factors.map(|(prime, multiplicity)| prime.len() * bit_count(multiplicity));
        // Padding both halves to one width lets them share a multi-buffer kernel.
        let half = widths[0].max(widths[1]);
        let [p, q] =
            factors.map(|(prime, multiplicity)| PrimePower::new(prime, multiplicity, half, forced));
        let (p, q) = (p?, q?);
        let mut coefficient = Natural::zero(half);
        p.modulus.context().to_montgomery(&mut coefficient, q.modulus.context().modulus());
        // Whether input is valid is public.
        if !p.modulus.context().invert(&mut coefficient).declassify() {
            return Err(Error::FactorsNotCoprime);
        }
        Ok(Self { parts: [p, q], coefficient, len: widths[0] + widths[1] })
    }

    /// The backend that runs a single exponentiation modulo p^a or q^b.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.parts[0].modulus.backend()
    }

    /// The product n.
    #[must_use]
    pub fn modulus(&self) -> BoxedUint {
        let [p, q] = self.contexts().map(|context| context.modulus());
        Natural::resized(&Natural::product(p, q), self.len).to_boxed_uint()
    }

    /// `base` to the power `exponent`. Both may have any precision.
    #[must_use]
    #[inline(never)]
    pub fn pow(&self, base: &BoxedUint, exponent: &BoxedUint) -> BoxedUint {
        guard(Depth::Deep, || {
            let exponents = self.reduce_exponent(exponent);
            self.pow_crt(&[base.as_words()], &|_| &exponents)[0].to_boxed_uint()
        })
    }

    /// `base` to the power `magnitude`, or to the power −`magnitude` if the secret `negative` is set. The
    /// result is none if the exponent is below zero and the base has no inverse.
    ///
    /// ```
    /// # use ctpow::{FactoredModulus, crypto_bigint::BoxedUint, subtle::Choice};
    /// let modulus = FactoredModulus::new(&7u32.into(), 2, &11u32.into(), 1)?;
    /// let power = modulus.pow_signed(&2u32.into(), &2u32.into(), Choice::from(1));
    /// assert_eq!(power.unwrap(), BoxedUint::from(135u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_signed(
        &self,
        base: &BoxedUint,
        magnitude: &BoxedUint,
        negative: Choice,
    ) -> CtOption<BoxedUint> {
        let (power, exists) =
            ct::with_sign(negative, |sign| self.pow_with_sign(base, magnitude, sign));
        CtOption::new(power, exists.into())
    }

    #[inline(never)]
    fn pow_with_sign(
        &self,
        base: &BoxedUint,
        magnitude: &BoxedUint,
        sign: &Word,
    ) -> (BoxedUint, Mask) {
        guard(Depth::Deep, || {
            let exponents = self.reduce_exponent(magnitude);
            let (mut halves, mut exists) =
                (self.halves(&[base.as_words()], &|_| &exponents), Mask::TRUE);
            for (half, context) in halves.iter_mut().zip(self.contexts()) {
                exists = exists & context.batch_invert_if(half, &|_| Mask::from_low_bit(*sign));
            }
            (self.garner_all(halves)[0].to_boxed_uint(), exists)
        })
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponents[i]`. Where that is faster, the
    /// exponentiations modulo p^a and q^b run several at once, in SIMD lanes. The old values in `out` may
    /// have any precision, and are wiped.
    ///
    /// ```
    /// # use ctpow::{FactoredModulus, crypto_bigint::BoxedUint};
    /// let modulus = FactoredModulus::new(&7u32.into(), 2, &11u32.into(), 1)?;
    /// let [bases, exponents] = [[2u32, 7], [10, 3]].map(|pair| pair.map(BoxedUint::from));
    /// let mut out = bases.clone();
    /// modulus.pow_batch(&bases, &exponents, &mut out)?;
    /// assert_eq!(out, [1024u32 % 539, 343].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the three slices are equally long. `out` is then untouched.
    #[inline(never)]
    pub fn pow_batch(
        &self,
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        if bases.len() != exponents.len() || bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        guard(Depth::Deep, || {
            let exponents: Vec<_> =
                exponents.iter().map(|each| self.reduce_exponent(each)).collect();
            self.pow_into(bases, &|index| &exponents[index], out);
        });
        Ok(())
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponent`, as [`pow_batch`](Self::pow_batch) does. The
    /// exponent is reduced once, and need not be copied for each base.
    ///
    /// ```
    /// # use ctpow::{FactoredModulus, crypto_bigint::BoxedUint};
    /// # let modulus = FactoredModulus::new(&7u32.into(), 2, &11u32.into(), 1)?;
    /// let bases = [2u32, 7].map(BoxedUint::from);
    /// let mut out = bases.clone();
    /// modulus.pow_all(&bases, &3u32.into(), &mut out)?;
    /// assert_eq!(out, [8u32, 343].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the two slices are equally long. `out` is then untouched.
    #[inline(never)]
    pub fn pow_all(
        &self,
        bases: &[BoxedUint],
        exponent: &BoxedUint,
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        if bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        guard(Depth::Deep, || {
            let exponents = self.reduce_exponent(exponent);
            self.pow_into(bases, &|_| &exponents, out);
        });
        Ok(())
    }

    /// As `pow_crt`, wiping the old values in `out`.
    #[inline(never)]
    fn pow_into<'e>(
        &self,
        bases: &[BoxedUint],
        exponents: &dyn Fn(usize) -> &'e [Natural; 2],
        out: &mut [BoxedUint],
    ) {
        let bases: Vec<_> = bases.iter().map(BoxedUint::as_words).collect();
        for (value, power) in out.iter_mut().zip(self.pow_crt(&bases, exponents)) {
            value.zeroize();
            *value = power.to_boxed_uint();
        }
    }

    fn reduce_exponent(&self, exponent: &BoxedUint) -> [Natural; 2] {
        self.parts.each_ref().map(|part| part.reduce_exponent(exponent.as_words()))
    }

    /// Exponentiates each base modulo n. `exponents(i)` gives the exponents of base i modulo p^a and modulo
    /// q^b.
    #[inline(never)]
    pub(crate) fn pow_crt<'e>(
        &self,
        bases: &[&[Word]],
        exponents: &dyn Fn(usize) -> &'e [Natural; 2],
    ) -> Vec<Natural> {
        self.garner_all(self.halves(bases, exponents))
    }

    /// The powers of all the bases modulo p^a, followed by their powers modulo q^b.
    fn halves<'e>(
        &self,
        bases: &[&[Word]],
        exponents: &dyn Fn(usize) -> &'e [Natural; 2],
    ) -> Vec<Natural> {
        let (contexts, count) = (self.contexts(), bases.len());
        // The tasks are ordered by modulus, because adjacent lanes with the same modulus share the kernel's
        // set-up.
        let place = |half: usize| if half < count { (0, half) } else { (1, half - count) };
        let mut halves: Vec<Natural> = (0..2 * count)
            .map(place)
            .map(|(part, index)| contexts[part].fitted(bases[index]))
            .collect();
        engine::pow_many(&mut halves.iter_mut().enumerate().map(|(half, value)| {
            let (part, index) = place(half);
            Task {
                context: contexts[part],
                value,
                exponent: Exponent::new(&exponents(index)[part]),
            }
        }));
        halves
    }

    fn garner_all(&self, mut halves: Vec<Natural>) -> Vec<Natural> {
        let count = halves.len() / 2;
        let (high, low) = halves.split_at_mut(count);
        high.iter_mut().zip(low).map(|(high, low)| self.garner(high, low)).collect()
    }

    fn contexts(&self) -> [Context<'_>; 2] {
        self.parts.each_ref().map(|part| part.modulus.context())
    }

    /// Garner's formula: `low` + q^b·((`high` - `low`) / q^b mod p^a), the number below n that is `high`
    /// modulo p^a and `low` modulo q^b. It clobbers `high`.
    fn garner(&self, high: &mut [Word], low: &[Word]) -> Natural {
        let ([p, q], mut correction) = (self.contexts(), Natural::from(low));
        p.mul(high, &self.coefficient);
        p.mul(&mut correction, &self.coefficient);
        p.sub(high, &correction);
        let mut power = Natural::zero(self.len);
        limbs::mul(&mut power, q.modulus(), high);
        power.plus(low)
    }

    /// 1/q^b modulo p^a.
    #[cfg(feature = "rsa")]
    pub(crate) fn coefficient(&self) -> Natural {
        let mut coefficient = self.coefficient.clone();
        self.parts[0].modulus.context().from_montgomery(&mut coefficient);
        coefficient
    }
}

impl zeroize::ZeroizeOnDrop for FactoredModulus {}

impl fmt::Debug for FactoredModulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FactoredModulus")
            .field("width", &(self.len * WORD_BITS))
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct PrimePower {
    modulus: BoxedModulus,
    /// φ(p^a) = p^(a-1)·(p - 1), as wide as p^a before padding.
    totient: Natural,
    multiplicity: Word,
}

impl PrimePower {
    #[allow(clippy::useless_conversion)] // A word may be wider than the multiplicity.
    fn new(
        prime: &[Word],
        multiplicity: u32,
        padded_len: usize,
        forced: Option<Backend>,
    ) -> Result<Self, Error> {
        if multiplicity == 0 {
            return Err(Error::ZeroMultiplicity);
        }
        // Whether input is valid is public.
        if !(Mask::from_low_bit(limbs::word_at(prime, 0)) & !limbs::equal(prime, &[1])).declassify()
        {
            return Err(Error::FactorNotPrime);
        }
        let lower = (1..multiplicity)
            .fold(Natural::from(&[1][..]), |power, _| Natural::product(&power, prime));
        let power = Natural::resized(
            &Natural::product(&lower, prime),
            prime.len() * bit_count(multiplicity),
        );
        let modulus = BoxedModulus::set_up(&Natural::resized(&power, padded_len), forced)?;
        Ok(Self { modulus, totient: power.minus(&lower), multiplicity: multiplicity.into() })
    }

    /// An exponent no wider than p^a that gives the same power as `exponent` for every base, coprime to p
    /// or not.
    fn reduce_exponent(&self, exponent: &[Word]) -> Natural {
        if exponent.len() <= self.totient.len() {
            return exponent.into();
        }
        // Reducing modulo φ is right for bases coprime to p. A multiple of p gives 0 for every exponent
        // from a up, so such an exponent must not be reduced to an r below a. In that case use r + φ, which
        // fits because r + φ < a + φ ≤ p^a.
        let mut rest = Natural::remainder(exponent, &self.totient);
        let threshold = [self.multiplicity];
        let fell_below = limbs::less(&rest, &threshold) & !limbs::less(exponent, &threshold);
        limbs::add_if(fell_below, &mut rest, &self.totient);
        rest
    }
}
