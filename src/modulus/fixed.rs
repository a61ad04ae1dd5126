//! An odd modulus whose width is known at compile time.

use super::{OddModulus, Residue, Storage, bit_count, integer_with, runs, words_of};
use crate::engine::{self, Context, KernelSet, MultiPow, Precomputed, Task};
use crate::limbs::Word;
use crate::pow::{Exponent, Method};
use crate::{Backend, Error, ct};
use core::{borrow::Borrow, fmt};
use crypto_bigint::{Uint, UintRef};
use subtle::{Choice, CtOption};

/// An odd modulus of `LIMBS` words, which may be secret. It never allocates, and is wiped on drop.
///
/// A base may exceed the modulus, and an exponent may be narrower or wider than it. Time depends
/// on the widths of the types, not on the values in them.
///
/// ```
/// use ctpow::{Modulus, crypto_bigint::{U64, U2048}};
///
/// let modulus = Modulus::new(&U2048::from_u32(497))?;
/// assert_eq!(modulus.pow(&U2048::from_u32(4), &U64::from_u32(13)), U2048::from_u32(445));
/// # Ok::<(), ctpow::Error>(())
/// ```
///
/// A width beyond 16,384 bits does not compile:
///
/// ```compile_fail
/// use ctpow::{Modulus, crypto_bigint::U32768};
///
/// let _ = Modulus::new(&U32768::ONE);
/// ```
#[derive(Clone)]
pub struct Modulus<const LIMBS: usize> {
    modulus: [Word; LIMBS],
    squares: [[Word; LIMBS]; 2],
    neg_inverse: [Word; 1],
    kernels: KernelSet,
}

impl<const LIMBS: usize> Modulus<LIMBS> {
    /// Sets up `modulus` on the fastest backend for its width.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`] or [`Error::EvenModulus`].
    pub fn new(modulus: &Uint<LIMBS>) -> Result<Self, Error> {
        // Choosing the kernels at compile time lets the linker drop those of other widths.
        Self::set_up(modulus, const { &engine::automatic_sets(LIMBS) }, None)
    }

    /// Sets up `modulus` on `backend`.
    ///
    /// ```
    /// # use ctpow::{Backend, Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::with_backend(&U64::from_u32(1001), Backend::Portable)?;
    /// assert_eq!(modulus.backend(), Backend::Portable);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or [`Error::BackendUnavailable`].
    pub fn with_backend(modulus: &Uint<LIMBS>, backend: Backend) -> Result<Self, Error> {
        Self::set_up(modulus, const { &engine::forced_sets(LIMBS) }, Some(backend))
    }

    fn set_up(
        modulus: &Uint<LIMBS>,
        sets: &[KernelSet],
        forced: Option<Backend>,
    ) -> Result<Self, Error> {
        const { assert!(LIMBS <= engine::MAX_LEN, "a modulus has at most 16384 bits") };
        let (mut squares, mut neg_inverse) = ([[0; LIMBS]; 2], [0]);
        let [r_squared, wide_r_squared] = &mut squares;
        let precomputed =
            Precomputed { r_squared, wide_r_squared, neg_inverse: &mut neg_inverse[0] };
        let kernels = engine::set_up(modulus.as_words(), precomputed, sets, forced)?;
        let this = Self { modulus: *modulus.as_words(), squares, neg_inverse, kernels };
        ct::wipe(squares.as_flattened_mut());
        ct::wipe(&mut neg_inverse);
        Ok(this)
    }

    /// The modulus as an integer.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U256};
    /// let modulus = Modulus::new(&U256::from_u32(497))?;
    /// assert_eq!((modulus.modulus(), modulus.bits_precision()), (U256::from_u32(497), 256));
    /// assert_eq!(modulus, Modulus::new(&modulus.modulus())?);
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn modulus(&self) -> Uint<LIMBS> {
        integer_with(self, |context, out| out.copy_from_slice(context.modulus()))
    }

    /// The public width in bits of the modulus and of results, whatever the value.
    #[must_use]
    pub fn bits_precision(&self) -> u32 {
        Uint::<LIMBS>::BITS
    }

    /// The backend that was forced, or else the one chosen for a single exponentiation with a long exponent.
    /// It may leave some work to another, as [`Backend::Avx2`] does.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.context().backend()
    }

    /// `base` to the power `exponent`, by fixed windows. This is the method to use by default.
    #[must_use]
    pub fn pow<const E: usize>(&self, base: &Uint<LIMBS>, exponent: &Uint<E>) -> Uint<LIMBS> {
        self.power(base, Exponent::new(exponent.as_words()), Method::WINDOW)
    }

    /// As [`pow`](Self::pow), by a Montgomery ladder. It is slower, and needs no table.
    #[must_use]
    pub fn pow_ladder<const E: usize>(
        &self,
        base: &Uint<LIMBS>,
        exponent: &Uint<E>,
    ) -> Uint<LIMBS> {
        self.power(base, Exponent::new(exponent.as_words()), Method::LADDER)
    }

    /// As [`pow`](Self::pow), with only the low `bits` bits of `exponent`. `bits` is public. If it exceeds
    /// the exponent's width, the whole exponent is used.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let power = modulus.pow_bounded(&U64::from_u32(2), &U64::from_u32(0b1111_0101), 4);
    /// assert_eq!(power, U64::from_u32(32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_bounded<const E: usize>(
        &self,
        base: &Uint<LIMBS>,
        exponent: &Uint<E>,
        bits: u32,
    ) -> Uint<LIMBS> {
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
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// // The base may be secret. The exponent may not.
    /// assert_eq!(modulus.pow_vartime(&U64::from_u32(2), &U64::from_u32(65537)), U64::from_u32(942));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn pow_vartime<const E: usize>(
        &self,
        base: &Uint<LIMBS>,
        exponent: &Uint<E>,
    ) -> Uint<LIMBS> {
        self.power(base, Exponent::new(exponent.as_words()), Method::SLIDING_VARTIME)
    }

    fn power(&self, base: &Uint<LIMBS>, exponent: Exponent<'_>, method: Method) -> Uint<LIMBS> {
        let mut value = *base;
        self.context().pow(value.as_mut_words(), exponent, method);
        value
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponents[i]`. Where that is faster, up to eight
    /// exponentiations run at once, one in each SIMD lane.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let mut out = [U64::ZERO; 2];
    /// modulus.pow_batch(&[2, 3].map(U64::from_u32), &[10, 4].map(U64::from_u32), &mut out)?;
    /// assert_eq!(out, [23, 81].map(U64::from_u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the three slices are equally long. `out` is then untouched.
    pub fn pow_batch<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        exponents: &[Uint<E>],
        out: &mut [Uint<LIMBS>],
    ) -> Result<(), Error> {
        if bases.len() != exponents.len() || bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        engine::pow_many_with(
            const { &engine::multi_buffer_kernels(LIMBS) },
            &mut out.iter_mut().zip(bases).zip(exponents).map(|((value, base), exponent)| Task {
                context: self.context().with_stack_for(bases.len()),
                value: starting_at(value, base),
                exponent: Exponent::new(exponent.as_words()),
            }),
            Method::WINDOW,
        );
        Ok(())
    }

    /// Sets each `out[i]` to `bases[i]` to the power `exponent`, using SIMD lanes as
    /// [`pow_batch`](Self::pow_batch) does.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let mut out = [U64::ZERO; 2];
    /// modulus.pow_all(&[2, 3].map(U64::from_u32), &U64::from_u32(5), &mut out)?;
    /// assert_eq!(out, [32, 243].map(U64::from_u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the two slices are equally long. `out` is then untouched.
    pub fn pow_all<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        exponent: &Uint<E>,
        out: &mut [Uint<LIMBS>],
    ) -> Result<(), Error> {
        self.raise_all(bases, exponent.as_words(), out, Method::WINDOW)
    }

    /// As [`pow_all`](Self::pow_all), by sliding windows. **Leaks the exponent**, but not the bases or the modulus.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let mut out = [U64::ZERO; 2];
    /// modulus.pow_all_vartime(&[2, 3].map(U64::from_u32), &U64::from_u32(5), &mut out)?;
    /// assert_eq!(out, [32, 243].map(U64::from_u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`pow_all`](Self::pow_all).
    pub fn pow_all_vartime<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        exponent: &Uint<E>,
        out: &mut [Uint<LIMBS>],
    ) -> Result<(), Error> {
        self.raise_all(bases, exponent.as_words(), out, Method::SLIDING_VARTIME)
    }

    fn raise_all(
        &self,
        bases: &[Uint<LIMBS>],
        exponent: &[Word],
        out: &mut [Uint<LIMBS>],
        method: Method,
    ) -> Result<(), Error> {
        if bases.len() != out.len() {
            return Err(Error::LengthMismatch);
        }
        let mut tasks = out.iter_mut().zip(bases).map(|(value, base)| Task {
            context: self.context().with_stack_for(bases.len()),
            value: starting_at(value, base),
            exponent: Exponent::new(exponent),
        });
        engine::pow_many_with(const { &engine::multi_buffer_kernels(LIMBS) }, &mut tasks, method);
        Ok(())
    }

    /// As [`pow_batch`](Self::pow_batch), with exponentiation i modulo `moduli[i]`.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let moduli = [Modulus::new(&U64::from_u32(1001))?, Modulus::new(&U64::from_u32(77))?];
    /// let mut out = [U64::ZERO; 2];
    /// Modulus::pow_each(&moduli, &[2, 3].map(U64::from_u32), &[10, 4].map(U64::from_u32), &mut out)?;
    /// assert_eq!(out, [23, 4].map(U64::from_u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the four slices are equally long. `out` is then untouched.
    pub fn pow_each<const E: usize>(
        moduli: &[impl Borrow<Self>],
        bases: &[Uint<LIMBS>],
        exponents: &[Uint<E>],
        out: &mut [Uint<LIMBS>],
    ) -> Result<(), Error> {
        if [bases.len(), exponents.len(), out.len()] != [moduli.len(); 3] {
            return Err(Error::LengthMismatch);
        }
        for run in runs::<Self>(moduli) {
            let mut tasks = out[run.clone()].iter_mut().zip(run).map(|(value, index)| Task {
                context: moduli[index].borrow().context().with_stack_for(moduli.len()),
                value: starting_at(value, &bases[index]),
                exponent: Exponent::new(exponents[index].as_words()),
            });
            engine::pow_many_with(
                const { &engine::multi_buffer_kernels(LIMBS) },
                &mut tasks,
                Method::WINDOW,
            );
        }
        Ok(())
    }

    /// Multi-exponentiation: the product of each `bases[i]` to the power `exponents[i]`, by Straus's
    /// method, which shares the squarings. The empty product is 1.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let product = modulus.multi_pow(&[2, 3].map(U64::from_u32), &[5, 2].map(U64::from_u32))?;
    /// assert_eq!(product, U64::from_u32(32 * 9));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long.
    pub fn multi_pow<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        exponents: &[Uint<E>],
    ) -> Result<Uint<LIMBS>, Error> {
        self.product_of_powers(bases, exponents, Context::multi_pow)
    }

    /// As [`multi_pow`](Self::multi_pow), by sliding windows, as a verifier needs it. **Leaks the exponents**,
    /// but not the bases or the modulus.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let product = modulus.multi_pow_vartime(&[2, 3].map(U64::from_u32), &[5, 2].map(U64::from_u32))?;
    /// assert_eq!(product, U64::from_u32(32 * 9));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`multi_pow`](Self::multi_pow).
    pub fn multi_pow_vartime<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        exponents: &[Uint<E>],
    ) -> Result<Uint<LIMBS>, Error> {
        self.product_of_powers(bases, exponents, Context::multi_pow_vartime)
    }

    fn product_of_powers<'m, const E: usize>(
        &'m self,
        bases: &[Uint<LIMBS>],
        exponents: &[Uint<E>],
        run: MultiPow<'m>,
    ) -> Result<Uint<LIMBS>, Error> {
        if bases.len() != exponents.len() {
            return Err(Error::LengthMismatch);
        }
        let term =
            |index: usize| (words_of(&bases[index]), Exponent::new(exponents[index].as_words()));
        let context = self.context().with_stack_for(bases.len());
        Ok(integer_with(self, |_, out| run(&context, out, bases.len(), &term)))
    }

    /// As [`multi_pow`](Self::multi_pow), where exponent i is `magnitudes[i]`, negated if the secret
    /// `negative[i]` is set. The result is none if an exponent is below zero and its base has no inverse.
    ///
    /// Up to eight bases share one inversion, whatever their signs.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64, subtle::Choice};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// // 6³ · 2⁻²
    /// let [bases, magnitudes] = [[6, 2], [3, 2]].map(|pair| pair.map(U64::from_u32));
    /// let product = modulus.multi_pow_signed(&bases, &magnitudes, &[0, 1].map(Choice::from))?;
    /// assert_eq!(product.unwrap(), U64::from_u32(54));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the three slices are equally long.
    pub fn multi_pow_signed<const E: usize>(
        &self,
        bases: &[Uint<LIMBS>],
        magnitudes: &[Uint<E>],
        negative: &[Choice],
    ) -> Result<CtOption<Uint<LIMBS>>, Error> {
        if [magnitudes.len(), negative.len()] != [bases.len(); 2] {
            return Err(Error::LengthMismatch);
        }
        let (mut product, mut space) = (Uint::ZERO, [[0; LIMBS]; engine::INVERSION_BATCH]);
        let exists = self.context().with_stack_for(bases.len()).multi_pow_signed(
            [product.as_mut_words(), space.as_flattened_mut()],
            negative,
            &|index| (words_of(&bases[index]), words_of(&magnitudes[index])),
        );
        Ok(CtOption::new(product, exists.into()))
    }

    /// `value` modulo this modulus. `value` may have any width.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::{U64, U256}};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// assert_eq!(modulus.reduce(&U256::from_u32(2005)), U64::from_u32(3));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    #[must_use]
    pub fn reduce(&self, value: &(impl AsRef<UintRef> + ?Sized)) -> Uint<LIMBS> {
        integer_with(self, |context, out| context.reduce(out, words_of(value)))
    }

    /// The residue of `value`, which may have any width.
    ///
    /// ```
    /// # use ctpow::{Modulus, crypto_bigint::U64};
    /// let modulus = Modulus::new(&U64::from_u32(1001))?;
    /// let x = modulus.residue(&U64::from_u32(40));
    /// assert_eq!((x * x + x).retrieve()?, U64::from_u32(639));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    pub fn residue(&self, value: &(impl AsRef<UintRef> + ?Sized)) -> Residue<'_, Self> {
        Residue::new(self, value)
    }
}

impl<const LIMBS: usize> OddModulus for Modulus<LIMBS> {
    type Integer = Uint<LIMBS>;

    fn zero_integer(&self) -> Uint<LIMBS> {
        Uint::ZERO
    }
}

impl<const LIMBS: usize> Storage for Modulus<LIMBS> {
    type Words = [Word; LIMBS];

    fn context(&self) -> Context<'_> {
        let Self {
            modulus,
            squares: [r_squared, wide_r_squared],
            neg_inverse: [neg_inverse],
            kernels,
        } = self;
        Context::new(modulus, [r_squared, wide_r_squared], neg_inverse, kernels)
    }

    fn zero_words(&self) -> [Word; LIMBS] {
        [0; LIMBS]
    }
}

impl<const LIMBS: usize> Drop for Modulus<LIMBS> {
    fn drop(&mut self) {
        ct::wipe(&mut self.modulus);
        ct::wipe(self.squares.as_flattened_mut());
        ct::wipe(&mut self.neg_inverse);
    }
}

impl<const LIMBS: usize> zeroize::ZeroizeOnDrop for Modulus<LIMBS> {}

impl<const LIMBS: usize> fmt::Debug for Modulus<LIMBS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context().describe("Modulus", f)
    }
}

/// Copies `base` to `value`, where it is raised in place. The engine draws tasks from their iterator under
/// the guard, which clears what this copy leaves in registers.
fn starting_at<'a, const LIMBS: usize>(
    value: &'a mut Uint<LIMBS>,
    base: &Uint<LIMBS>,
) -> &'a mut [Word] {
    *value = *base;
    value.as_mut_words()
}
