//! An odd modulus whose width is known only at run time.

use super::{OddModulus, Residue, Storage, bit_count, integer_with, runs, words_of};
use crate::engine::{self, Context, Depth, KernelSet, MultiPow, Precomputed, Task, Tasks, guard};
use crate::limbs::{Natural, Word, carve_each};
use crate::pow::{Exponent, Method};
use crate::{Backend, Error};
use alloc::vec::Vec;
use core::{borrow::Borrow, fmt};
use crypto_bigint::{BoxedUint, UintRef};
use subtle::{Choice, CtOption};
use zeroize::Zeroize;

/// [`Modulus`](crate::Modulus) for a width known at run time. It is wiped on drop.
///
/// The precision of each `BoxedUint` is public. Results have the precision of the modulus; bases
/// and exponents may have any.
///
/// ```
/// use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
///
/// let modulus = BoxedModulus::new(&BoxedUint::from(497u32))?;
/// let power = modulus.pow(&BoxedUint::from(4u32), &BoxedUint::from(13u32));
/// assert_eq!(power, BoxedUint::from(445u32));
/// # Ok::<(), ctpow::Error>(())
/// ```
#[derive(Clone)]
pub struct BoxedModulus {
    /// The modulus, `r_squared` and `wide_r_squared`, of `len` words each, and then one word for -1/m.
    numbers: Natural,
    len: usize,
    kernels: KernelSet,
}

impl BoxedModulus {
    /// Sets up `modulus` on the fastest backend for its precision.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`], [`Error::EvenModulus`], or [`Error::ModulusTooLarge`] for a
    /// precision above 16,384 bits.
    pub fn new(modulus: &BoxedUint) -> Result<Self, Error> {
        Self::set_up(modulus.as_words(), None)
    }

    /// As [`new`](Self::new), from big-endian bytes. The precision is the length of the slice, rounded up to
    /// whole words, whatever the value.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::from_be_bytes(&[0x01, 0xf1])?;
    /// assert_eq!(modulus.pow(&4u32.into(), &13u32.into()), BoxedUint::from(445u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). An empty slice is zero.
    #[inline(never)]
    pub fn from_be_bytes(modulus: &[u8]) -> Result<Self, Error> {
        if modulus.len() > engine::MAX_BITS / 8 {
            return Err(Error::ModulusTooLarge);
        }
        Self::set_up(&guard(Depth::Shallow, || Natural::from_be_bytes(modulus)), None)
    }

    /// Sets up `modulus` on `backend`.
    ///
    /// ```
    /// # use ctpow::{Backend, BoxedModulus};
    /// let modulus = BoxedModulus::with_backend(&1001u32.into(), Backend::Portable)?;
    /// assert_eq!(modulus.backend(), Backend::Portable);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or [`Error::BackendUnavailable`].
    pub fn with_backend(modulus: &BoxedUint, backend: Backend) -> Result<Self, Error> {
        Self::set_up(modulus.as_words(), Some(backend))
    }

    pub(crate) fn set_up(modulus: &[Word], forced: Option<Backend>) -> Result<Self, Error> {
        let len = modulus.len();
        if len > engine::MAX_LEN {
            return Err(Error::ModulusTooLarge);
        }
        let mut numbers = Natural::resized(modulus, 3 * len + 1);
        let mut rest = &mut numbers[len..];
        let [r_squared, wide_r_squared] = carve_each(&mut rest, len);
        let precomputed = Precomputed { r_squared, wide_r_squared, neg_inverse: &mut rest[0] };
        let kernels =
            engine::set_up(modulus, precomputed, &[KernelSet::choose(forced, len)], forced)?;
        Ok(Self { numbers, len, kernels })
    }

    /// The modulus as an integer.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&BoxedUint::from(497u128))?;
    /// assert_eq!((modulus.modulus(), modulus.bits_precision()), (497u128.into(), 128));
    /// assert_eq!(modulus, BoxedModulus::new(&modulus.modulus())?);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn modulus(&self) -> BoxedUint {
        integer_with(self, |context, out| out.copy_from_slice(context.modulus()))
    }

    /// The public width in bits of the modulus and of results, whatever the value.
    #[must_use]
    pub fn bits_precision(&self) -> u32 {
        self.len as u32 * Word::BITS
    }

    /// The backend that was forced, or else the one chosen for a single exponentiation with a long exponent.
    /// It may leave some work to another, as [`Backend::Avx2`] does.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.context().backend()
    }

    /// `base` to the power `exponent`, by fixed windows. This is the method to use by default.
    #[must_use]
    pub fn pow(&self, base: &BoxedUint, exponent: &BoxedUint) -> BoxedUint {
        self.power(base, Exponent::new(exponent.as_words()), Method::WINDOW)
    }

    /// As [`pow`](Self::pow), by a Montgomery ladder. It is slower, and needs no table.
    #[must_use]
    pub fn pow_ladder(&self, base: &BoxedUint, exponent: &BoxedUint) -> BoxedUint {
        self.power(base, Exponent::new(exponent.as_words()), Method::LADDER)
    }

    /// As [`pow`](Self::pow), with only the low `bits` bits of `exponent`. `bits` is public. If it exceeds
    /// the exponent's precision, the whole exponent is used.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// assert_eq!(modulus.pow_bounded(&2u32.into(), &0b1111_0101u32.into(), 4), BoxedUint::from(32u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_bounded(&self, base: &BoxedUint, exponent: &BoxedUint, bits: u32) -> BoxedUint {
        self.power(
            base,
            Exponent::new(exponent.as_words()).bounded(bit_count(bits)),
            Method::WINDOW,
        )
    }

    /// As [`pow`](Self::pow), by sliding windows. **Leaks the exponent**, but not the base or the
    /// modulus.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// // The base may be secret. The exponent may not.
    /// assert_eq!(modulus.pow_vartime(&2u32.into(), &65537u32.into()), BoxedUint::from(942u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_vartime(&self, base: &BoxedUint, exponent: &BoxedUint) -> BoxedUint {
        self.power(base, Exponent::new(exponent.as_words()), Method::SLIDING_VARTIME)
    }

    fn power(&self, base: &BoxedUint, exponent: Exponent<'_>, method: Method) -> BoxedUint {
        integer_with(self, |context, value| {
            context.fit(value, base.as_words());
            context.pow(value, exponent, method);
        })
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponents[i]`. Where that is faster, up to eight
    /// exponentiations run at once, one in each SIMD lane. The old values in `out` may have any precision,
    /// and are wiped.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let [bases, exponents] = [[2u32, 3], [10, 4]].map(|pair| pair.map(BoxedUint::from));
    /// let mut out = vec![BoxedUint::zero(); 2];
    /// modulus.pow_batch(&bases, &exponents, &mut out)?;
    /// assert_eq!(out, [23u32, 81].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the three slices are equally long. `out` is then untouched.
    pub fn pow_batch(
        &self,
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        if bases.len() != exponents.len() || bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        Self::pow_side_by_side(&|index| (self, &exponents[index]), bases, out, engine::pow_many);
        Ok(())
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponent`, using SIMD lanes as
    /// [`pow_batch`](Self::pow_batch) does.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let mut out = vec![BoxedUint::zero(); 2];
    /// modulus.pow_all(&[2u32, 3].map(BoxedUint::from), &5u32.into(), &mut out)?;
    /// assert_eq!(out, [32u32, 243].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the two slices are equally long. `out` is then untouched.
    pub fn pow_all(
        &self,
        bases: &[BoxedUint],
        exponent: &BoxedUint,
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        self.raise_all(bases, exponent, out, engine::pow_many)
    }

    /// As [`pow_all`](Self::pow_all), by sliding windows. **Leaks the exponent**, but not the bases or the modulus.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let mut out = vec![BoxedUint::zero(); 2];
    /// modulus.pow_all_vartime(&[2u32, 3].map(BoxedUint::from), &5u32.into(), &mut out)?;
    /// assert_eq!(out, [32u32, 243].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`pow_all`](Self::pow_all).
    pub fn pow_all_vartime(
        &self,
        bases: &[BoxedUint],
        exponent: &BoxedUint,
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        self.raise_all(bases, exponent, out, engine::pow_many_vartime)
    }

    fn raise_all(
        &self,
        bases: &[BoxedUint],
        exponent: &BoxedUint,
        out: &mut [BoxedUint],
        run: fn(Tasks<'_, '_>),
    ) -> Result<(), Error> {
        if bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        Self::pow_side_by_side(&|_| (self, exponent), bases, out, run);
        Ok(())
    }

    /// As [`pow_batch`](Self::pow_batch), with exponentiation i modulo `moduli[i]`. Only adjacent moduli
    /// with the same precision and backend can share SIMD lanes.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let (m, n) = (BoxedModulus::new(&1001u32.into())?, BoxedModulus::new(&77u32.into())?);
    /// let [bases, exponents] = [[2u32, 3], [10, 4]].map(|pair| pair.map(BoxedUint::from));
    /// let mut out = bases.clone();
    /// BoxedModulus::pow_each(&[&m, &n], &bases, &exponents, &mut out)?;
    /// assert_eq!(out, [23u32, 4].map(BoxedUint::from));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the four slices are equally long. `out` is then untouched.
    pub fn pow_each(
        moduli: &[impl Borrow<Self>],
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
        out: &mut [BoxedUint],
    ) -> Result<(), Error> {
        if [bases.len(), exponents.len(), out.len()] != [moduli.len(); 3] {
            return Err(Error::LengthMismatch);
        }
        for run in runs::<Self>(moduli) {
            let (first, out) = (run.start, &mut out[run.clone()]);
            let term = |index: usize| (moduli[first + index].borrow(), &exponents[first + index]);
            Self::pow_side_by_side(&term, &bases[run], out, engine::pow_many);
        }
        Ok(())
    }

    /// `term` gives the modulus and the exponent of each base.
    #[inline(never)]
    fn pow_side_by_side<'m>(
        term: &dyn Fn(usize) -> (&'m Self, &'m BoxedUint),
        bases: &[BoxedUint],
        out: &mut [BoxedUint],
        run: fn(Tasks<'_, '_>),
    ) {
        guard(Depth::Shallow, || {
            for (index, value) in out.iter_mut().enumerate() {
                let modulus = term(index).0;
                if value.nlimbs() != modulus.len {
                    value.zeroize();
                    *value = modulus.zero_integer();
                }
                modulus.context().fit(value.as_mut_words(), bases[index].as_words());
            }
            run(&mut out.iter_mut().enumerate().map(|(index, value)| {
                let (modulus, exponent) = term(index);
                Task {
                    context: modulus.context(),
                    value: value.as_mut_words(),
                    exponent: Exponent::new(exponent.as_words()),
                }
            }));
        })
    }

    /// Multi-exponentiation: the product of each `bases[i]` to the power `exponents[i]`, by Straus's
    /// method, which shares the squarings. The empty product is 1.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let [bases, exponents] = [[2u32, 3], [5, 2]].map(|pair| pair.map(BoxedUint::from));
    /// assert_eq!(modulus.multi_pow(&bases, &exponents)?, BoxedUint::from(32u32 * 9));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long.
    pub fn multi_pow(
        &self,
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
    ) -> Result<BoxedUint, Error> {
        self.product_of_powers(bases, exponents, Context::multi_pow)
    }

    /// As [`multi_pow`](Self::multi_pow), by sliding windows, as a verifier needs it. **Leaks the exponents**,
    /// but not the bases or the modulus.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let [bases, exponents] = [[2u32, 3], [5, 2]].map(|pair| pair.map(BoxedUint::from));
    /// assert_eq!(modulus.multi_pow_vartime(&bases, &exponents)?, BoxedUint::from(32u32 * 9));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`multi_pow`](Self::multi_pow).
    pub fn multi_pow_vartime(
        &self,
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
    ) -> Result<BoxedUint, Error> {
        self.product_of_powers(bases, exponents, Context::multi_pow_vartime)
    }

    #[inline(never)]
    fn product_of_powers<'m>(
        &'m self,
        bases: &[BoxedUint],
        exponents: &[BoxedUint],
        run: MultiPow<'m>,
    ) -> Result<BoxedUint, Error> {
        guard(Depth::Shallow, || {
            if bases.len() != exponents.len() {
                return Err(Error::LengthMismatch);
            }
            let mut fitted = Vec::new();
            if bases.iter().any(|base| base.nlimbs() > self.len) {
                fitted.extend(bases.iter().map(|base| self.context().fitted(base.as_words())));
            }
            let term = |index: usize| {
                let base = fitted.get(index).map_or(bases[index].as_words(), |base| base);
                (base, Exponent::new(exponents[index].as_words()))
            };
            Ok(integer_with(self, |_, out| run(&self.context(), out, bases.len(), &term)))
        })
    }

    /// As [`multi_pow`](Self::multi_pow), where exponent i is `magnitudes[i]`, negated if the secret
    /// `negative[i]` is set. The result is none if an exponent is below zero and its base has no inverse.
    ///
    /// Up to eight bases share one inversion, whatever their signs.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint, subtle::Choice};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// // 6³ · 2⁻²
    /// let [bases, magnitudes] = [[6u32, 2], [3, 2]].map(|pair| pair.map(BoxedUint::from));
    /// let product = modulus.multi_pow_signed(&bases, &magnitudes, &[0, 1].map(Choice::from))?;
    /// assert_eq!(product.unwrap(), BoxedUint::from(54u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the three slices are equally long.
    pub fn multi_pow_signed(
        &self,
        bases: &[BoxedUint],
        magnitudes: &[BoxedUint],
        negative: &[Choice],
    ) -> Result<CtOption<BoxedUint>, Error> {
        if [magnitudes.len(), negative.len()] != [bases.len(); 2] {
            return Err(Error::LengthMismatch);
        }
        let (mut product, mut space) = (
            self.zero_integer(),
            Natural::zero(bases.len().min(engine::INVERSION_BATCH) * self.len),
        );
        let exists = self.context().multi_pow_signed(
            [product.as_mut_words(), &mut space],
            negative,
            &|index| (bases[index].as_words(), magnitudes[index].as_words()),
        );
        Ok(CtOption::new(product, exists.into()))
    }

    /// `value` modulo this modulus. `value` may have any width.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// assert_eq!(modulus.reduce(&BoxedUint::from(2005u128)), BoxedUint::from(3u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn reduce(&self, value: &(impl AsRef<UintRef> + ?Sized)) -> BoxedUint {
        integer_with(self, |context, out| context.reduce(out, words_of(value)))
    }

    /// The residue of `value`, which may have any width.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, crypto_bigint::BoxedUint};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// // These residues are not `Copy`, so the operators also take references.
    /// let x = modulus.residue(&BoxedUint::from(40u32));
    /// assert_eq!((&x * &x + &x).retrieve()?, BoxedUint::from(639u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn residue(&self, value: &(impl AsRef<UintRef> + ?Sized)) -> Residue<'_, Self> {
        Residue::new(self, value)
    }
}

impl OddModulus for BoxedModulus {
    type Integer = BoxedUint;

    fn zero_integer(&self) -> BoxedUint {
        BoxedUint::from_words(core::iter::repeat_n(0, self.len))
    }
}

impl Storage for BoxedModulus {
    type Words = Natural;

    #[inline]
    fn context(&self) -> Context<'_> {
        let [modulus, r_squared, wide_r_squared] =
            [0, 1, 2].map(|part| &self.numbers[part * self.len..][..self.len]);
        let neg_inverse = &self.numbers[3 * self.len];
        Context::new(modulus, [r_squared, wide_r_squared], neg_inverse, &self.kernels).with_heap()
    }

    fn zero_words(&self) -> Natural {
        Natural::zero(self.len)
    }
}

impl zeroize::ZeroizeOnDrop for BoxedModulus {}

impl fmt::Debug for BoxedModulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context().describe("BoxedModulus", f)
    }
}
