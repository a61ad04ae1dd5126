//! Toy RSA: **signatures and raw operations only, and not audited**.
//!
//! The schemes are RSASSA-PKCS1-v1_5 and RSASSA-PSS of RFC 8017. Every operation is constant-time in the
//! private key. Integers are passed as big-endian bytes, which may have leading zeros.
//!
//! ```
//! use ctpow::rsa::PrivateKey;
//! use getrandom::SysRng;
//! use sha2::Sha256;
//!
//! let key = PrivateKey::generate(&mut SysRng, 2048)?;
//! let signature = key.sign_pss::<Sha256>(&mut SysRng, b"message")?;
//! key.public_key().verify_pss::<Sha256>(b"message", &signature)?;
//! assert!(key.public_key().verify_pss::<Sha256>(b"massage", &signature).is_err());
//! # Ok::<(), ctpow::rsa::Error>(())
//! ```
//!
//! Keys implement the encoding and decoding traits of `pkcs1`, `pkcs8` and `spki`. The modules [`pkcs1v15`]
//! and [`pss`] bind a key to a scheme and a hash, for the [`signature`] traits. [`hazmat`] has the operations
//! without padding.
//!
//! [`FixedPublicKey`] verifies with no allocator, and needs only the feature `rsa-verify`. The other keys
//! need the feature `rsa`.
//!
#![cfg_attr(not(feature = "rsa"), doc = "[`hazmat`]: crate#features")]

mod error;
mod fixed;
pub mod pkcs1v15;
mod properties;
pub mod pss;
mod public_der;
mod restrictions;
mod typed;
mod verify;

pub use error::Error;
pub use fixed::FixedPublicKey;
pub use {digest, pkcs1, signature, spki};

cfg_if::cfg_if! {
    if #[cfg(feature = "rsa")] {
        mod files;
        pub mod hazmat;
        mod identifiers;
        mod keygen;
        mod owned;
        mod private;
        mod public;
        mod recover;

        pub use owned::Signature;
        pub use pkcs8;
        pub use private::PrivateKey;
        pub use public::PublicKey;
    }
}
