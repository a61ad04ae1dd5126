//! The raw RSA operations, for building a padding or a protocol that this crate lacks.
//!
//! **Unpadded RSA is unsafe by itself.** Anyone can forge its signatures, by choosing the signature first or by
//! multiplying two. As encryption it is deterministic and malleable. And whoever may choose the input of
//! [`private_operation`] can sign and decrypt anything under the key, so a key for blind signatures must serve
//! nothing else. This crate has no encryption padding; removing one must be constant-time, and is up to you.
//!
//! Inputs and results are big-endian, exactly [`signature_len`](PublicKey::signature_len) bytes long, and below
//! the modulus n.
//!
//! ```
//! use ctpow::rsa::{PrivateKey, hazmat};
//!
//! let key = PrivateKey::generate(&mut getrandom::SysRng, 1024)?;
//! // PKCS#1 v1.5 padding with no DigestInfo, around the 36 bytes of digests that TLS 1.1 signs.
//! let encoded = [&[0, 1][..], &[0xff; 128 - 39], &[0], &[0x5a; 36]].concat();
//! let signature = hazmat::private_operation(&key, &encoded)?;
//! assert_eq!(hazmat::public_operation(key.public_key(), &signature)?, encoded);
//! # Ok::<(), ctpow::rsa::Error>(())
//! ```

use super::{Error, PrivateKey, PublicKey};
use crate::engine::{Depth, guard};
use crate::limbs::{self, Natural};
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// `input` to the power d modulo n: RSASP1 of RFC 8017. The key, the input and the result are secret.
///
/// The result is checked with the public exponent before it is returned.
///
/// # Errors
///
/// As [`public_operation`], or [`Error::Fault`]. [`Error::PssOnly`] for a key under the RSA-PSS OID, with or
/// without parameters, because nothing here could hold the caller to them.
#[inline(never)]
pub fn private_operation(key: &PrivateKey, input: &[u8]) -> Result<Zeroizing<Vec<u8>>, Error> {
    key.public.properties.restrictions.allow_other_than_pss()?;
    guard(Depth::Deep, || {
        let roots = key.rsasp1_checked(&[&representative(&key.public, input)?])?;
        Ok(Zeroizing::new(roots[0].to_be_bytes(input.len())))
    })
}

/// `input` to the power e modulo n: RSAVP1 of RFC 8017. It takes any key, and checks no padding.
///
/// The input and the result may be secret, as a blinding factor is. Wiping them is up to you.
///
/// # Errors
///
/// [`Error::DigestLength`] if `input` is not as long as a signature, or [`Error::KeyTooShort`] if it is not
/// below n.
#[inline(never)]
pub fn public_operation(key: &PublicKey, input: &[u8]) -> Result<Vec<u8>, Error> {
    guard(Depth::Deep, || {
        let mut value = representative(key, input)?;
        key.pow_e(core::slice::from_mut(&mut value));
        Ok(value.to_be_bytes(input.len()))
    })
}

/// OS2IP, and step 1 of both primitives.
fn representative(key: &PublicKey, input: &[u8]) -> Result<Natural, Error> {
    if input.len() != key.signature_len() {
        return Err(Error::DigestLength);
    }
    let value = Natural::from_be_bytes(input);
    // Whether input is valid is public.
    limbs::less(&value, key.n()).declassify().then_some(value).ok_or(Error::KeyTooShort)
}
