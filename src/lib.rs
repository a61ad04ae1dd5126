//! Fast constant-time modular exponentiation in pure Rust. **Nothing in this crate has been audited.**
//!
//! ```
//! use ctpow::{Modulus, crypto_bigint::U256};
//!
//! let modulus = Modulus::new(&U256::from_u32(497))?;
//! assert_eq!(modulus.pow(&U256::from_u32(4), &U256::from_u32(13)), U256::from_u32(445));
//! # Ok::<(), ctpow::Error>(())
//! ```
//!
//! | Need | Item | Feature |
//! |---|---|---|
//! | An odd modulus of a width known at compile time | [`Modulus`] | |
//! | Modular addition, multiplication and inversion | [`Residue`] | |
//! | An odd modulus of a width known at run time | [`BoxedModulus`] | `alloc` |
//! | Any modulus, as bytes | [`modexp`] | `alloc` |
//! | The same, faster, when nothing is secret | [`modexp_vartime`] | `alloc` |
//! | A modulus whose two prime factors are known | [`FactoredModulus`] | `alloc` |
//! | Many exponentiations of one base | [`FixedBase`] | `alloc` |
//! | Matrix exponentiation, recurrences, geometric sums | [`matrix`] | `alloc` |
//! | A primality test | [`is_probable_prime`] | `alloc` |
//! | Random primes and safe primes | [`generate_prime`], [`generate_safe_prime`] | `alloc` |
//! | Verifying RSA signatures with no allocator | [`rsa::FixedPublicKey`] | `rsa-verify` |
//! | Toy RSA signatures | [`rsa`] | `rsa` |
//! | RSA with no padding, to build on | [`rsa::hazmat`] | `rsa` |
//!
//! The [manual] covers [choosing a method](manual::choosing), [migrating](manual::migrating) from other crates,
//! [recipes](manual::recipes), [primes](manual::primes), [RSA](manual::rsa), [performance](manual::performance),
//! [security](manual::security) and [what is proved](manual::proofs).
//!
//! # Features
//!
//! `alloc` and `rsa` are on by default, and `rsa` includes `alloc` and `rsa-verify`. With none, nothing allocates.
//!
//! Integers are those of [`crypto_bigint`] 0.7, generators those of [`rand_core`] 0.10, and `Choice` is that of
//! [`subtle`]. All three crates are re-exported.
//!
//! # Secrets
//!
//! Widths, lengths, the backend, bit bounds and whether input was valid are public, as is what a
//! `_vartime` name declares. The base, the exponent, the result and the modulus decide no branch
//! and no address, with these exceptions:
//!
//! - `modexp` leaks the number of trailing zero bits of its modulus.
//! - An RSA public key is not secret. Verifying takes a time that depends on the key, the signature and
//!   the digest.
//! - Testing and generating primes stops early on a composite.
//! - A private key leaks the lengths of its primes in words, and a key file leaks its layout.
//!
//! [Security](manual::security) lists what each call leaks, how that is checked and where the checks stop.
//!
//! # Conventions
//!
//! x⁰ is 1, also for x = 0. Anything modulo 1 is 0. Results are fully reduced. A modulus has at
//! most 16,384 bits.
//!
// Where an item is left out, its link leads to the features.
#![cfg_attr(
    not(feature = "alloc"),
    doc = "[`BoxedModulus`]: #features
[`modexp`]: #features
[`modexp_vartime`]: #features
[`FactoredModulus`]: #features
[`FixedBase`]: #features
[`matrix`]: #features
[`is_probable_prime`]: #features
[`generate_prime`]: #features
[`generate_safe_prime`]: #features"
)]
#![cfg_attr(
    not(feature = "rsa-verify"),
    doc = "[`rsa`]: #features\n[`rsa::FixedPublicKey`]: #features"
)]
#![cfg_attr(not(feature = "rsa"), doc = "[`rsa::hazmat`]: #features")]
#![no_std]
#![deny(unsafe_code)]
#![cfg_attr(ctpow_proof, allow(private_interfaces, missing_docs, missing_debug_implementations))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(test)]
extern crate std;

#[allow(unsafe_code)]
mod backend;
#[allow(unsafe_code)]
mod ct;
#[cfg(feature = "alloc")]
mod derived;
mod engine;
mod error;
mod limbs;
#[cfg(feature = "alloc")]
pub mod matrix;
mod modulus;
mod pow;
#[cfg(feature = "alloc")]
mod prime;
mod random;
#[cfg(feature = "rsa-verify")]
pub mod rsa;
#[cfg(test)]
mod testing;
mod vartime;

/// The kernels' descriptors, for the prover. It only exports names, so it changes no machine code.
#[cfg(ctpow_proof)]
#[doc(hidden)]
pub mod internals {
    pub use crate::backend::descriptor::KernelDescriptor;
    pub use crate::backend::dispatch::forced_sets;
    pub use crate::backend::kernel::{Constants, Kernel, MAX_LANES};
    pub use crate::backend::table::multi_buffer_kernels;
    use crate::limbs::Word;

    #[inline]
    pub fn swap_if(descriptor: &KernelDescriptor, bit: Word, a: &mut [Word], b: &mut [Word]) {
        (descriptor.swap_if)(crate::ct::Mask::from_low_bit(bit), a, b);
    }
}

pub use backend::Backend;
pub use error::Error;
pub use modulus::{DetachedResidue, Modulus, OddModulus, Residue};
pub use {crypto_bigint, rand_core, subtle};
#[cfg(feature = "alloc")]
pub use {
    derived::{FactoredModulus, FixedBase, modexp},
    modulus::BoxedModulus,
    prime::{generate_prime, generate_safe_prime, is_probable_prime},
    vartime::modexp_vartime,
};

// The samples in the manual need the default features.
#[cfg(all(doc, any(feature = "rsa", not(doctest))))]
pub mod manual;
