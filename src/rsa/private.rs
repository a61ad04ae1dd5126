//! The private key, its validation, and the signature primitive RSASP1 by the Chinese remainder theorem (RFC
//! 8017, sections 3.2 and 5.2.1).

use super::{Error, PublicKey, recover};
use crate::FactoredModulus;
use crate::ct::{self, Mask};
use crate::engine::{Depth, guard, try_guard};
use crate::limbs::{self, Natural, WORD_BITS, Word};
use alloc::vec::Vec;
use core::{fmt, ops::Deref};

/// A validated two-prime RSA private key. Its secrets are wiped on drop.
///
/// The public key and the number of words in each prime are public.
///
/// ```
/// use ctpow::rsa::{PrivateKey, pkcs8::{EncodePrivateKey, LineEnding}};
///
/// let key = PrivateKey::generate(&mut getrandom::SysRng, 1024)?;
/// let file = key.to_pkcs8_pem(LineEnding::LF)?;
/// assert_eq!(PrivateKey::decode(file.as_bytes())?, key);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct PrivateKey {
    pub(super) public: PublicKey,
    pub(super) d: Natural,
    pub(super) primes: [Natural; 2],
    /// The CRT exponents dP and dQ: d modulo p - 1 and q - 1.
    pub(super) exponents: [Natural; 2],
    pub(super) factored: FactoredModulus,
}

impl PrivateKey {
    /// A key from its modulus `n`, public exponent `e` and private exponent `d`.
    ///
    /// The primes are recovered in constant time. That needs the smaller prime to exceed about
    /// 2·e·gcd(n − 1, d·e − 1), as it does by hundreds of bits in any ordinary key.
    ///
    /// # Errors
    ///
    /// As [`from_components_with_primes`](Self::from_components_with_primes), or
    /// [`Error::PrimesNotFound`].
    #[inline(never)]
    pub fn from_components(n: &[u8], e: &[u8], d: &[u8]) -> Result<Self, Error> {
        try_guard(Depth::Deep, || {
            let public = PublicKey::from_components(n, e)?;
            let d = below_modulus(&public, d).ok_or(Error::PrivateExponent)?;
            let primes =
                recover::primes(public.n(), &public.e(), &d).ok_or(Error::PrimesNotFound)?;
            Self::validate(public, d, primes)
        })
    }

    /// As [`from_components`](Self::from_components), with the primes given, in either order.
    ///
    /// # Errors
    ///
    /// As [`PublicKey::from_components`], or [`Error::Primes`] or [`Error::PrivateExponent`].
    #[inline(never)]
    pub fn from_components_with_primes(
        n: &[u8],
        e: &[u8],
        d: &[u8],
        p: &[u8],
        q: &[u8],
    ) -> Result<Self, Error> {
        try_guard(Depth::Deep, || {
            let public = PublicKey::from_components(n, e)?;
            let d = below_modulus(&public, d).ok_or(Error::PrivateExponent)?;
            let [p, q] = [p, q].map(|prime| below_modulus(&public, prime).ok_or(Error::Primes));
            Self::validate(public, d, [p?, q?])
        })
    }

    /// The public key.
    #[must_use]
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// Checks the conditions of RFC 8017, section 3.2, and derives the CRT values. The branches reveal only
    /// whether the key is valid, and which condition failed.
    #[inline(never)]
    pub(super) fn validate(
        public: PublicKey,
        d: Natural,
        primes: [Natural; 2],
    ) -> Result<Self, Error> {
        if !limbs::equal(&Natural::product(&primes[0], &primes[1]), public.n()).declassify() {
            return Err(Error::Primes);
        }
        let primes = primes.map(|prime| trimmed(&prime));
        let factored = FactoredModulus::set_up([(&primes[0], 1), (&primes[1], 1)], None)
            .map_err(|_| Error::Primes)?;

        let mut inverts = Mask::zero(0);
        let exponents = primes.each_ref().map(|prime| {
            let order = prime.clone().minus(&[1]);
            let exponent = Natural::remainder(&d, &order);
            inverts = inverts
                & limbs::equal(
                    &Natural::remainder(&Natural::product(&exponent, &public.e()), &order),
                    &[1],
                );
            exponent
        });
        if !inverts.declassify() {
            return Err(Error::PrivateExponent);
        }

        // A trial signature that verifies amounts to a Fermat test of p and of q.
        let key = Self { public, d, primes, exponents, factored };
        let trial = Natural::from_be_bytes(&[0xa7; super::properties::MIN_BITS / 8 - 1]);
        key.rsasp1_checked(&[&trial]).map_err(|_| Error::Primes)?;
        Ok(key)
    }

    /// Signs an encoded message, which is below n: OS2IP, RSASP1 and I2OSP (step 2 of sections 8.1.1 and
    /// 8.2.1).
    pub(super) fn sign_encoded(&self, encoded: Vec<u8>) -> Result<Vec<u8>, Error> {
        Ok(self.sign_encoded_batch(&[encoded])?.remove(0))
    }

    /// Signs each encoded message. A fault in one signature withholds them all.
    #[inline(never)]
    pub(super) fn sign_encoded_batch(&self, encoded: &[Vec<u8>]) -> Result<Vec<Vec<u8>>, Error> {
        guard(Depth::Deep, || {
            let values: Vec<_> = encoded.iter().map(|each| Natural::from_be_bytes(each)).collect();
            let roots =
                self.rsasp1_checked(&values.iter().map(Deref::deref).collect::<Vec<_>>())?;
            Ok(roots.iter().map(|root| root.to_be_bytes(self.public.signature_len())).collect())
        })
    }

    /// RSASP1, step 2.b: the e-th root of each value modulo n, which is returned only if it verifies.
    pub(super) fn rsasp1_checked(&self, values: &[&[Word]]) -> Result<Vec<Natural>, Error> {
        let roots = self.factored.pow_crt(values, &|_| &self.exponents);
        self.check_for_faults(&roots, values).map(|()| roots)
    }

    /// Checks that each root to the power e is its value. If a fault left a signature s of m right modulo
    /// only one prime, gcd(s^e - m, n) would reveal that prime.
    fn check_for_faults(&self, roots: &[Natural], values: &[&[Word]]) -> Result<(), Error> {
        let len = self.public.n().len();
        let mut powers: Vec<_> = roots.iter().map(|root| Natural::resized(root, len)).collect();
        self.public.pow_e(&mut powers);
        let comparisons = powers.iter().zip(values);
        let all_equal =
            comparisons.fold(Mask::TRUE, |all, (power, value)| all & limbs::equal(power, value));
        // The caller learns of a fault anyway, so branching on it reveals nothing more.
        all_equal.declassify().then_some(()).ok_or(Error::Fault)
    }
}

/// `bytes` as an integer as long as n, if it is below n.
fn below_modulus(public: &PublicKey, bytes: &[u8]) -> Option<Natural> {
    let value = Natural::from_be_bytes_within(bytes, public.n().len())?;
    // Whether the key is valid is public.
    limbs::less(&value, public.n()).declassify().then(|| Natural::resized(&value, public.n().len()))
}

/// Drops the zero words at the top of a nonzero `prime`.
fn trimmed(prime: &[Word]) -> Natural {
    // The number of words in a prime is public: it selects the kernel, and a key file shows it.
    let top = ct::declassify(limbs::bit_length(prime).wrapping_sub(1) >> WORD_BITS.ilog2());
    prime[..=top as usize].into()
}

/// Compares only the public keys: two valid private keys with the same one make the same signatures.
impl PartialEq for PrivateKey {
    fn eq(&self, other: &Self) -> bool {
        self.public == other.public
    }
}

impl Eq for PrivateKey {}

impl zeroize::ZeroizeOnDrop for PrivateKey {}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").field("public", &self.public).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
