//! Why an arithmetic call refused its input.

use crate::Backend;
use core::fmt;

/// Why an arithmetic call refused its input. No variant carries a secret.
///
/// ```
/// use ctpow::{Error, Modulus, crypto_bigint::U64};
///
/// assert_eq!(Modulus::new(&U64::from_u8(10)).unwrap_err(), Error::EvenModulus);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is zero.
    ZeroModulus,
    /// The modulus is even. Only `modexp` and `modexp_vartime` take even moduli.
    EvenModulus,
    /// The modulus is wider than 16,384 bits.
    ModulusTooLarge,
    /// The base of `modexp` or `modexp_vartime` is longer than 64 KiB.
    BaseTooLarge,
    /// The exponent of `modexp` or `modexp_vartime` is longer than 64 KiB, or a `FixedBase` was asked for more
    /// than those 524,288 bits, or was given an exponent of more than its `exponent_bits`.
    ExponentTooLarge,
    /// This processor cannot run the backend that was asked for. Set-up also gives this if it finds its own
    /// result wrong, which takes a fault in the processor, the compiler or this crate.
    BackendUnavailable(Backend),
    /// Slices that go together have different lengths.
    LengthMismatch,
    /// Values that belong to different moduli were combined. Moduli of equal value differ if their
    /// precisions do.
    ModulusMismatch,
    /// A factor is not an odd prime.
    FactorNotPrime,
    /// The two factors share a divisor.
    FactorsNotCoprime,
    /// A factor was given with multiplicity zero.
    ZeroMultiplicity,
    /// A matrix or a recurrence has no entries.
    EmptyMatrix,
    /// A matrix has more than 1,024 rows or columns, or its entries take more than 16 MiB.
    MatrixTooLarge,
    /// The shapes of the matrices do not fit the operation.
    ShapeMismatch,
    /// The random number generator reported an error or keeps giving unusable values.
    RandomSource,
    /// The size requested for a prime is below 2 bits (3 for a safe prime) or above 8,192.
    PrimeSize,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ZeroModulus => "the modulus is zero",
            Self::EvenModulus => "the modulus is even; only `modexp` and `modexp_vartime` take even moduli",
            Self::ModulusTooLarge => "the modulus is wider than 16384 bits",
            Self::BaseTooLarge => "the base is longer than 64 KiB (65536 bytes, leading zeros included)",
            Self::ExponentTooLarge => {
                "the exponent is too large: `modexp` and `modexp_vartime` take 64 KiB (65536 bytes, \
                 leading zeros included), and a `FixedBase` takes the `exponent_bits` that it was \
                 built for, which are at most 524288"
            }
            Self::BackendUnavailable(backend) => {
                return write!(f, "this processor cannot run the {backend:?} backend");
            }
            Self::LengthMismatch => "the slices have different lengths",
            Self::ModulusMismatch => {
                "the operands belong to different moduli, or to moduli of different precisions"
            }
            Self::FactorNotPrime => "a factor is not an odd prime",
            Self::FactorsNotCoprime => "the two factors share a divisor",
            Self::ZeroMultiplicity => "a factor is raised to the power zero",
            Self::EmptyMatrix => "the matrix or recurrence has no entries",
            Self::MatrixTooLarge => {
                "the matrix has more than 1024 rows or columns, or more than 16 MiB of entries"
            }
            Self::ShapeMismatch => "the matrix shapes do not fit the operation",
            Self::RandomSource => "the random number generator failed or is stuck",
            Self::PrimeSize => "a prime must have 2 to 8192 bits, and a safe prime 3 to 8192",
        })
    }
}

impl core::error::Error for Error {}
