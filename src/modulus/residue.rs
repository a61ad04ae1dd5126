//! Values that stay in Montgomery form between operations.

use super::{Modulus, OddModulus, bit_count, integer_with, same_modulus, words_of};
use crate::ct::{self, Mask};
use crate::engine::Context;
use crate::limbs::{self, Word};
use crate::pow::{Exponent, Method};
use crate::{Error, random, vartime};
use core::fmt;
use crypto_bigint::{JacobiSymbol, UintRef};
use rand_core::TryCryptoRng;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq, CtOption};

/// A secret value modulo a borrowed modulus, with `+`, `-` and `*`.
///
/// ```
/// use ctpow::{Modulus, crypto_bigint::U256};
///
/// let modulus = Modulus::new(&U256::from_u32(101))?;
/// let (a, b) = (modulus.residue(&U256::from_u32(7)), modulus.residue(&U256::from_u32(20)));
/// assert_eq!((a * b - a.square()).retrieve()?, U256::from_u32(91));
/// assert_eq!(a.invert().unwrap().retrieve()?, U256::from_u32(29));
/// # Ok::<(), ctpow::Error>(())
/// ```
///
/// Combining residues of different moduli gives an invalid residue. Everything computed from that
/// is invalid too, it equals nothing, and [`retrieve`](Self::retrieve) reports it. Two boxed moduli
/// of equal value count as different if their precisions differ, as their Montgomery forms do.
///
/// A residue of a [`Modulus`] is `Copy`, so wiping it is up to you, through
/// `Zeroize`. A residue of a `BoxedModulus` is wiped on drop.
#[must_use]
pub struct Residue<'m, M: OddModulus> {
    modulus: &'m M,
    /// Fully reduced, in Montgomery form.
    pub(super) words: M::Words,
    /// False if residues of different moduli went into this one. It is public.
    pub(super) valid: bool,
}

impl<'m, M: OddModulus> Residue<'m, M> {
    /// The residue of `value`, which may have any width.
    ///
    /// ```
    /// # use ctpow::{Error, Modulus, OddModulus, Residue, crypto_bigint::U64};
    /// fn plus_one<M: OddModulus>(modulus: &M, x: &M::Integer) -> Result<M::Integer, Error> {
    ///     (Residue::new(modulus, x) + Residue::one(modulus)).retrieve()
    /// }
    /// assert_eq!(plus_one(&Modulus::new(&U64::from_u32(1001))?, &U64::from_u32(1000))?, U64::ZERO);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn new(modulus: &'m M, value: &(impl AsRef<UintRef> + ?Sized)) -> Self {
        Self::zero(modulus).map(|context, out| context.to_montgomery(out, words_of(value)))
    }

    /// The residue 0.
    pub fn zero(modulus: &'m M) -> Self {
        Self { modulus, words: modulus.zero_words(), valid: true }
    }

    /// The residue 1.
    pub fn one(modulus: &'m M) -> Self {
        Self::zero(modulus).map(|context, out| context.to_montgomery(out, &[1]))
    }

    /// A uniformly random residue, zero included, to within a statistical distance of 2⁻¹¹⁶. Its time
    /// depends only on the width of the modulus.
    ///
    /// The value is fixed by the generator's bytes, in the same way on every word size and in every release:
    ///
    /// 1. Take the width in bytes (`bits_precision` / 8, whatever the value), round it up to a multiple of 16,
    ///    and add 16.
    /// 2. Draw that many bytes with `try_fill_bytes`, 256 a call and then the rest.
    /// 3. Read them as one little-endian integer, and reduce it modulo the modulus. Nothing is rejected.
    ///
    /// **Other libraries get another value from the same bytes.** A Fiat-Shamir challenge that is drawn with
    /// this will not match one drawn with GMP's `random_below` or crypto-bigint's `random_mod_vartime`.
    ///
    /// ```
    /// # use ctpow::{Modulus, Residue, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(101))?;
    /// assert!(Residue::random(&modulus, &mut getrandom::SysRng)?.retrieve()? < U64::from_u32(101));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::RandomSource`] if the generator fails, or if the first 16 bytes of the draw come again
    /// anywhere in it. Nothing is remembered between calls, so a longer cycle goes unnoticed.
    pub fn random<R: TryCryptoRng + ?Sized>(modulus: &'m M, rng: &mut R) -> Result<Self, Error> {
        let mut residue = Self::zero(modulus);
        random::residue(modulus.context(), residue.words.as_mut(), &mut |bytes| {
            rng.try_fill_bytes(bytes).is_ok()
        })?;
        Ok(residue)
    }

    /// The modulus that this borrows.
    #[must_use]
    pub fn modulus(&self) -> &'m M {
        self.modulus
    }

    /// The value, as a fully reduced integer.
    ///
    /// ```
    /// # use ctpow::{Error, Modulus, crypto_bigint::U64};
    /// let (m, n) = (Modulus::new(&U64::from_u32(1001))?, Modulus::new(&U64::from_u32(77))?);
    /// let (a, b) = (m.residue(&U64::from_u32(1003)), n.residue(&U64::ONE));
    /// assert_eq!(a.retrieve(), Ok(U64::from_u32(2)));
    /// assert_eq!((a + b).retrieve(), Err(Error::ModulusMismatch));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ModulusMismatch`] if residues of different moduli went into it.
    pub fn retrieve(&self) -> Result<M::Integer, Error> {
        if !self.valid {
            return Err(Error::ModulusMismatch);
        }
        Ok(integer_with(self.modulus, |context, out| {
            out.copy_from_slice(self.words.as_ref());
            context.from_montgomery(out);
        }))
    }

    /// The square. Squaring is faster than multiplying a residue by itself.
    pub fn square(&self) -> Self {
        self.clone().map(|context, value| context.square(value))
    }

    /// This residue squared `count` times, which raises it to the power 2^`count`, as a delay function does.
    /// The squarings run in the exponentiation kernel, so this is faster than a loop of
    /// [`square`](Self::square). **Leaks `count`**, but not the residue or the modulus.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let power = modulus.residue(&U64::from_u32(2)).square_repeat_vartime(3);
    /// assert_eq!(power.retrieve()?, U64::from_u32(256));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn square_repeat_vartime(&self, count: u32) -> Self {
        self.clone().map(|context, value| context.square_times(value, bit_count(count)))
    }

    /// The residue whose double is this.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(101))?;
    /// assert_eq!(modulus.residue(&U64::from_u32(7)).div_by_2().retrieve()?, U64::from_u32(54));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn div_by_2(&self) -> Self {
        self.clone().map(|context, value| limbs::halve_mod(value, context.modulus()))
    }

    /// This residue to the power `exponent`, by fixed windows. The exponent's width is public.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::{U64, U256}};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// // The exponent is an integer of any width, and not a residue.
    /// let power = modulus.residue(&U64::from_u32(2)).pow(&U256::from_u32(10));
    /// assert_eq!(power.retrieve()?, U64::from_u32(23));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn pow(&self, exponent: &(impl AsRef<UintRef> + ?Sized)) -> Self {
        self.power(Exponent::new(words_of(exponent)), Method::WINDOW)
    }

    /// As [`pow`](Self::pow), with only the low `bits` bits of `exponent`. `bits` is public. If it exceeds
    /// the exponent's width, the whole exponent is used.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let power = modulus.residue(&U64::from_u32(2)).pow_bounded(&U64::from_u32(0b1111_0101), 4);
    /// assert_eq!(power.retrieve()?, U64::from_u32(32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn pow_bounded(&self, exponent: &(impl AsRef<UintRef> + ?Sized), bits: u32) -> Self {
        self.power(Exponent::new(words_of(exponent)).bounded(bit_count(bits)), Method::WINDOW)
    }

    /// As [`pow`](Self::pow), but **leaks the exponent**.
    pub fn pow_vartime(&self, exponent: &(impl AsRef<UintRef> + ?Sized)) -> Self {
        self.power(Exponent::new(words_of(exponent)), Method::SLIDING_VARTIME)
    }

    fn power(&self, exponent: Exponent<'_>, method: Method) -> Self {
        self.clone().map(|context, value| context.pow_montgomery(value, exponent, method))
    }

    /// This residue to the power `magnitude`, or to the power −`magnitude` if the secret `negative` is set.
    /// The result is none if the exponent is below zero and the residue has no inverse.
    ///
    /// ```
    /// use ctpow::{Modulus, crypto_bigint::U64, subtle::Choice};
    ///
    /// let modulus = Modulus::new(&U64::from_u32(101))?;
    /// let power = modulus.residue(&U64::from_u32(2)).pow_signed(&U64::from_u32(2), Choice::from(1));
    /// assert_eq!(power.unwrap().retrieve()?, U64::from_u32(76));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_signed(
        &self,
        magnitude: &(impl AsRef<UintRef> + ?Sized),
        negative: Choice,
    ) -> CtOption<Self> {
        let (power, exists) = ct::with_sign(negative, |sign| {
            let mut power = self.pow(magnitude);
            let exists = self.modulus.context().invert_if(sign, power.words.as_mut());
            (power, exists)
        });
        CtOption::new(power, self.or_invalid(exists))
    }

    /// The inverse, or none unless the residue is coprime to the modulus.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// // Unwrapping leaks whether there is an inverse.
    /// assert_eq!(modulus.residue(&U64::from_u32(2)).invert().unwrap().retrieve()?, U64::from_u32(501));
    /// assert!(modulus.residue(&U64::from_u32(7)).invert().into_option().is_none());
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn invert(&self) -> CtOption<Self> {
        let (inverse, exists) = self.invert_or_zero();
        CtOption::new(inverse, exists)
    }

    /// The inverse, or 0 if there is none, and whether it exists. Use this to continue without a branch:
    /// most methods of `CtOption` need traits that a residue cannot implement.
    ///
    /// ```
    /// # use ctpow::{Modulus, Residue, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let (inverse, exists) = modulus.residue(&U64::from_u32(7)).invert_or_zero();
    /// let inverse_or_one = Residue::select(&Residue::one(&modulus), &inverse, exists);
    /// assert_eq!(inverse_or_one.retrieve()?, U64::ONE);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn invert_or_zero(&self) -> (Self, Choice) {
        let mut inverse = self.clone();
        let exists = self.modulus.context().invert(inverse.words.as_mut());
        (inverse, self.or_invalid(exists))
    }

    /// As [`invert`](Self::invert), nearly twice as fast. **Leaks the residue and the modulus.**
    ///
    /// With [`pow_vartime`](Self::pow_vartime), it raises a public value to a negative exponent:
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// # let modulus = Modulus::new(&U64::from_u32(101))?;
    /// let inverse = modulus.residue(&U64::from_u32(2)).invert_vartime().ok_or("no inverse")?;
    /// assert_eq!(inverse.pow_vartime(&U64::from_u32(2)).retrieve()?, U64::from_u32(76));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn invert_vartime(&self) -> Option<Self> {
        let (mut inverse, context) = (self.clone(), self.modulus.context());
        let exists = context.invert_by(vartime::inverse::invert_vartime, inverse.words.as_mut());
        bool::from(self.or_invalid(exists)).then_some(inverse)
    }

    /// The Jacobi symbol (x / m) of this residue x. It is zero unless x is coprime to the modulus m, and
    /// zero for an invalid residue.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::{JacobiSymbol, U64}};
    /// let modulus = Modulus::new(&U64::from_u32(9907))?;
    /// assert_eq!(modulus.residue(&U64::from_u32(1001)).jacobi_symbol(), JacobiSymbol::MinusOne);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn jacobi_symbol(&self) -> JacobiSymbol {
        if !self.valid {
            return JacobiSymbol::Zero;
        }
        self.modulus.context().jacobi_symbol(self.words.as_ref())
    }

    /// As [`jacobi_symbol`](Self::jacobi_symbol), several times faster. **Leaks the residue and the modulus.**
    #[must_use]
    pub fn jacobi_symbol_vartime(&self) -> JacobiSymbol {
        if !self.valid {
            return JacobiSymbol::Zero;
        }
        let (mut value, mut modulus) = (self.words.clone(), self.modulus.zero_words());
        modulus.as_mut().copy_from_slice(self.modulus.context().modulus());
        vartime::jacobi::symbol_vartime(value.as_mut(), modulus.as_mut())
    }

    /// `exists`, or true for an invalid residue, so that `retrieve` reports the mismatch and the caller
    /// does not mistake it for a missing inverse.
    fn or_invalid(&self, exists: Mask) -> Choice {
        if self.valid { exists.into() } else { Choice::from(1) }
    }

    /// `a` if `choice` is 0, and `b` if it is 1. Unlike `ConditionallySelectable`, this needs no
    /// `Copy`.
    ///
    /// ```
    /// # use ctpow::{Modulus, Residue, crypto_bigint::U64, subtle::Choice};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let x = modulus.residue(&U64::from_u32(2));
    /// assert_eq!(Residue::select(&x, &-x, Choice::from(1)).retrieve()?, U64::from_u32(999));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn select(a: &Self, b: &Self, choice: Choice) -> Self {
        let mut chosen = a.clone();
        chosen.combine(b, |_, out, other| limbs::assign_if(choice.into(), out, other));
        chosen
    }

    fn map(mut self, operation: impl FnOnce(Context<'_>, &mut [Word])) -> Self {
        operation(self.modulus.context(), self.words.as_mut());
        self
    }

    pub(super) fn combine(
        &mut self,
        other: &Residue<'_, M>,
        operation: impl FnOnce(Context<'_>, &mut [Word], &[Word]),
    ) {
        self.valid = self.is_compatible_with(other);
        if self.valid {
            operation(self.modulus.context(), self.words.as_mut(), other.words.as_ref());
        }
    }

    fn is_compatible_with(&self, other: &Residue<'_, M>) -> bool {
        self.valid && other.valid && same_modulus(self.modulus.context(), other.modulus.context())
    }
}

impl<M: OddModulus> Clone for Residue<'_, M> {
    fn clone(&self) -> Self {
        Self { words: self.words.clone(), ..*self }
    }
}

impl<const LIMBS: usize> Copy for Residue<'_, Modulus<LIMBS>> {}

impl<const LIMBS: usize> ConditionallySelectable for Residue<'_, Modulus<LIMBS>> {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        Self::select(a, b, choice)
    }
}

impl<M: OddModulus> ConstantTimeEq for Residue<'_, M> {
    fn ct_eq(&self, other: &Self) -> Choice {
        if !self.is_compatible_with(other) {
            return Choice::from(0);
        }
        limbs::equal(self.words.as_ref(), other.words.as_ref()).into()
    }
}

impl<M: OddModulus> zeroize::Zeroize for Residue<'_, M> {
    fn zeroize(&mut self) {
        ct::wipe(self.words.as_mut());
    }
}

impl<M: OddModulus> fmt::Debug for Residue<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.modulus.context().describe("Residue", f)
    }
}
