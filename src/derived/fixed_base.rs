//! Fixed-base exponentiation, with the Lim-Lee comb of `pow::comb`.

use crate::backend::{Kernel, KernelDescriptor};
use crate::ct::{self, Mask};
use crate::engine::{Context, Depth, guard};
use crate::limbs::{AlignedBuffer, Natural, WORD_BITS, Word};
use crate::modulus::{bit_count, integer_with, words_of};
use crate::pow::{Exponent, comb, comb::Comb};
use crate::{Error, OddModulus, limbs};
use core::fmt;
use crypto_bigint::UintRef;
use subtle::{Choice, CtOption};

/// 64 KiB, as for `modexp`.
const MAX_EXPONENT_BITS: usize = 8 * 64 * 1024;

/// A fixed base with a precomputed table (a Lim-Lee comb). It exponentiates several times faster than
/// `pow`.
///
/// The table holds at most 512 powers: at 2048 bits that is 128 KiB, and up to 160 KiB in vector lanes or in
/// WebAssembly. [`table_bytes`](Self::table_bytes) gives the exact figure. Building it takes the squarings
/// of one `pow`, a multiplication for each entry, and an inversion. That costs about as much as one
/// exponentiation for 2048-bit exponents, three or four for 256-bit ones, and ten for 64-bit ones.
///
/// The base may be secret: every lookup reads all the entries that it could pick, and the table is wiped on
/// drop.
///
/// ```
/// use ctpow::{FixedBase, Modulus, crypto_bigint::U256};
///
/// let modulus = Modulus::new(&U256::from_u32(497))?;
/// let generator = FixedBase::new(&modulus, &U256::from_u32(4), 256)?;
/// assert_eq!(generator.pow(&U256::from_u32(13))?, U256::from_u32(445));
/// # Ok::<(), ctpow::Error>(())
/// ```
#[derive(Clone)]
pub struct FixedBase<M: OddModulus> {
    modulus: M,
    table: Table,
}

impl<M: OddModulus> FixedBase<M> {
    /// Prepares `base`, which may have any width, for exponents below 2^`exponent_bits`. It keeps
    /// a copy of `modulus`.
    ///
    /// ```
    /// # use ctpow::{BoxedModulus, FixedBase, crypto_bigint::{BoxedUint, U256}};
    /// let modulus = BoxedModulus::new(&1001u32.into())?;
    /// let generator = FixedBase::new(&modulus, &BoxedUint::from(2u32), 16)?;
    /// // The bound is on an exponent's value, and not on its type.
    /// assert_eq!(generator.pow(&U256::from_u32(10))?, BoxedUint::from(23u32));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ExponentTooLarge`] if `exponent_bits` is more than 524,288, which is 64 KiB.
    pub fn new(
        modulus: &M,
        base: &(impl AsRef<UintRef> + ?Sized),
        exponent_bits: u32,
    ) -> Result<Self, Error> {
        let table = Table::new(modulus.context(), words_of(base), bit_count(exponent_bits))?;
        Ok(Self { modulus: modulus.clone(), table })
    }

    /// The base to the power `exponent`, whose type may have any width. A narrower type takes less time, down to
    /// about an eighth of the table's bound.
    ///
    /// # Errors
    ///
    /// [`Error::ExponentTooLarge`] if its value has more bits than the table was built for.
    pub fn pow(&self, exponent: &(impl AsRef<UintRef> + ?Sized)) -> Result<M::Integer, Error> {
        let exponent = self.table.check_exponent(words_of(exponent))?;
        Ok(integer_with(&self.modulus, |context, out| self.table.pow(context, out, exponent)))
    }

    /// The base to the power `magnitude`, or to the power −`magnitude` if the secret `negative` is set. The
    /// result is none if the exponent is below zero and the base has no inverse. It costs what
    /// [`pow`](Self::pow) does for the magnitude.
    ///
    /// ```
    /// # use ctpow::{FixedBase, Modulus, crypto_bigint::U64, subtle::Choice};
    /// let generator = FixedBase::new(&Modulus::new(&U64::from_u32(101))?, &U64::from_u32(2), 64)?;
    /// assert_eq!(generator.pow_signed(&U64::from_u32(2), Choice::from(1))?.unwrap(), U64::from_u32(76));
    /// # Ok::<(), ctpow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`pow`](Self::pow), for the magnitude.
    pub fn pow_signed(
        &self,
        magnitude: &(impl AsRef<UintRef> + ?Sized),
        negative: Choice,
    ) -> Result<CtOption<M::Integer>, Error> {
        let (power, exists) = ct::with_sign(negative, |sign| {
            let magnitude = words_of(magnitude);
            let bits = self.table.check_exponent(magnitude)?.bits();
            let mut exists = Mask::FALSE;
            let power = integer_with(&self.modulus, |context, out| {
                exists = self.table.pow_signed(context, out, magnitude, bits, sign);
            });
            Ok((power, exists))
        })?;
        Ok(CtOption::new(power, exists.into()))
    }

    /// The copy of the modulus that this keeps.
    #[must_use]
    pub fn modulus(&self) -> &M {
        &self.modulus
    }

    /// The bound that this was built for: an exponent must be below 2 to this power.
    ///
    /// ```
    /// # use ctpow::{Error, FixedBase, Modulus, crypto_bigint::U64};
    /// # let modulus = Modulus::new(&U64::from_u32(101))?;
    /// let generator = FixedBase::new(&modulus, &U64::from_u32(2), 10)?;
    /// assert_eq!((generator.modulus(), generator.exponent_bits()), (&modulus, 10));
    /// assert_eq!(generator.pow(&U64::from_u32(1024)), Err(Error::ExponentTooLarge));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn exponent_bits(&self) -> u32 {
        self.table.exponent_bits as u32
    }

    /// The heap memory that the table takes. The inverses for [`pow_signed`](Self::pow_signed) take a 32nd more.
    #[must_use]
    pub fn table_bytes(&self) -> usize {
        size_of_val::<[Word]>(&self.table.entries)
    }
}

impl<M: OddModulus> zeroize::ZeroizeOnDrop for FixedBase<M> {}

impl<M: OddModulus> fmt::Debug for FixedBase<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.modulus.context().describe("FixedBase", f)
    }
}

/// The part of `FixedBase` that computes on secrets. It is not generic, so it is compiled once, in this
/// crate.
#[derive(Clone)]
struct Table {
    /// The entries are elements of this kernel.
    kernel: &'static KernelDescriptor,
    comb: Comb,
    exponent_bits: usize,
    entries: AlignedBuffer,
    /// For `pow_signed`: the inverse of each table's `Comb::last_base`, or 0 if there is none.
    inverses: AlignedBuffer,
    /// One word, which is 1 if the base has an inverse. It is on the heap so that no move leaves a copy.
    is_invertible: Natural,
}

impl Table {
    #[inline(never)]
    fn new(context: Context<'_>, base: &[Word], exponent_bits: usize) -> Result<Self, Error> {
        guard(Depth::Shallow, || {
            if exponent_bits > MAX_EXPONENT_BITS {
                return Err(Error::ExponentTooLarge);
            }
            let context = context.with_heap();
            // The comb takes about a quarter of the time of a fixed window.
            let kernel = context.kernel_for(exponent_bits / 4);
            let len = context.element_len(kernel);
            let comb = Comb::new(exponent_bits, context.len(), len);
            let mut entries = AlignedBuffer::new(comb.elements() * len);
            let mut inverses = AlignedBuffer::new(comb.tables() * len);
            let (mut value, mut is_invertible) = (context.fitted(base), Natural::zero(1));

            // Montgomery's trick inverts all the last bases at once. Each slot first takes the product of
            // those before its own, and is then multiplied by the inverse of the product up to its own.
            context.with_kernel(kernel, 1, &mut |kernel, product| {
                kernel.import(product, &value);
                comb.fill(kernel, &mut entries, product);
                product.copy_from_slice(&entries[..len]);
                for table in 0..comb.tables() {
                    inverses[table * len..][..len].copy_from_slice(product);
                    kernel.mul(product, Comb::last_base(&entries, table, len));
                }
                kernel.export(&mut value, product);
            });
            let mut inverse = Natural::zero(context.len());
            context.to_montgomery(&mut inverse, &value);
            is_invertible[0] = context.invert(&mut inverse).to_bit();
            context.from_montgomery(&mut inverse);
            context.with_kernel(kernel, 1, &mut |kernel, product| {
                kernel.import(product, &inverse);
                for table in (0..comb.tables()).rev() {
                    kernel.mul(&mut inverses[table * len..][..len], product);
                    kernel.mul(product, Comb::last_base(&entries, table, len));
                }
            });
            Ok(Self { kernel, comb, exponent_bits, entries, inverses, is_invertible })
        })
    }

    #[inline(never)]
    fn check_exponent<'e>(&self, exponent: &'e [Word]) -> Result<Exponent<'e>, Error> {
        // Whether input is valid is public.
        let fits =
            guard(Depth::Shallow, || limbs::fits_bits(exponent, self.exponent_bits).declassify());
        fits.then(|| Exponent::new(exponent).bounded(self.exponent_bits))
            .ok_or(Error::ExponentTooLarge)
    }

    /// `magnitude` has at most `bits` bits. Returns whether the power exists.
    ///
    /// Say that the tables which it needs serve k bits. For a negative exponent −e, the comb runs on the two's
    /// complement 2^k − e. It then starts from an inverse in place of 1, which its squarings raise to g^(−2^k).
    #[inline(never)]
    fn pow_signed(
        &self,
        context: Context<'_>,
        out: &mut [Word],
        magnitude: &[Word],
        bits: usize,
        sign: &Word,
    ) -> Mask {
        let (len, tables) = (context.element_len(self.kernel), self.comb.tables_for(bits));
        let (bits, mut exists) = (self.comb.bits_of(tables), Mask::FALSE);
        let words = bits.div_ceil(WORD_BITS);
        self.with_accumulator(context, out, words.div_ceil(len), &mut |kernel, acc, space| {
            let (space, exponent) = space.split_at_mut(comb::SPACE * len);
            let exponent = &mut exponent[..words];
            limbs::assign(exponent, magnitude);
            let is_negative = Mask::from_low_bit(*sign) & !limbs::is_zero(exponent);
            limbs::negate_if(is_negative, exponent);
            limbs::assign_if(is_negative, acc, &self.inverses[(tables - 1) * len..][..len]);
            self.comb.pow(kernel, acc, &self.entries, Exponent::new(exponent).bounded(bits), space);
            exists = !is_negative | Mask::from_low_bit(self.is_invertible[0]);
        });
        exists
    }

    #[inline(never)]
    fn pow(&self, context: Context<'_>, out: &mut [Word], exponent: Exponent<'_>) {
        self.with_accumulator(context, out, 0, &mut |kernel, acc, space| {
            self.comb.pow(kernel, acc, &self.entries, exponent, space);
        });
    }

    /// Runs `job` under the guard on an element that starts as 1, and writes what that becomes to `out`. The job
    /// also gets the comb's scratch space, and `more` elements after that.
    #[inline(never)]
    fn with_accumulator(&self, context: Context<'_>, out: &mut [Word], more: usize, job: Job<'_>) {
        let len = context.element_len(self.kernel);
        context.with_heap().with_kernel(
            self.kernel,
            1 + comb::SPACE + more,
            &mut |kernel, space| {
                let (acc, space) = space.split_at_mut(len);
                acc.copy_from_slice(&self.entries[..len]);
                job(kernel, acc, space);
                kernel.export(out, acc);
            },
        );
    }
}

type Job<'a> = &'a mut dyn FnMut(&mut dyn Kernel, &mut [Word], &mut [Word]);
