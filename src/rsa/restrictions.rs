//! The schemes and PSS parameters that a key allows. A key under the RSA-PSS OID is restricted to PSS (RFC
//! 4055, section 3).

use super::Error;
use core::fmt;
use digest::Digest;
use spki::ObjectIdentifier;

/// A flat struct with no padding bytes, not an enum: unused bytes could carry secrets from the stack into the
/// key. The last three fields apply only if `has_limits` is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Restrictions {
    is_pss_only: bool,
    has_limits: bool,
    hash: KnownHash,
    mask_hash: KnownHash,
    min_salt_len: u32,
}

/// A key's `RSASSA-PSS-params` (RFC 8017, appendix A.2.3). `mask_hash` is the hash of MGF1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PssLimits {
    pub hash: KnownHash,
    pub mask_hash: KnownHash,
    pub min_salt_len: u16,
}

impl PssLimits {
    /// The ASN.1 defaults, which apply to absent fields.
    pub const DEFAULT: Self =
        Self { hash: KnownHash::SHA_1, mask_hash: KnownHash::SHA_1, min_salt_len: 20 };
}

impl Restrictions {
    pub const NONE: Self = Self { is_pss_only: false, ..Self::pss(None) };

    pub const fn pss(limits: Option<PssLimits>) -> Self {
        let PssLimits { hash, mask_hash, min_salt_len } =
            if let Some(limits) = limits { limits } else { PssLimits::DEFAULT };
        Self {
            is_pss_only: true,
            has_limits: limits.is_some(),
            hash,
            mask_hash,
            min_salt_len: min_salt_len as u32,
        }
    }

    pub fn limits(&self) -> Option<PssLimits> {
        let Self { hash, mask_hash, min_salt_len, .. } = *self;
        self.has_limits.then_some(PssLimits { hash, mask_hash, min_salt_len: min_salt_len as u16 })
    }

    pub fn allow_other_than_pss(&self) -> Result<(), Error> {
        (!self.is_pss_only).then_some(()).ok_or(Error::PssOnly)
    }

    /// The minimum salt length, if the key has PSS parameters.
    #[cfg(feature = "rsa")]
    pub fn min_salt_len(&self) -> Option<usize> {
        Some(self.limits()?.min_salt_len.into())
    }

    pub fn allow_pss<D: Digest, Mask: Digest>(&self, salt_len: Option<usize>) -> Result<(), Error> {
        let Some(limits) = self.limits() else { return Ok(()) };
        let salt_fits = salt_len.is_none_or(|len| len >= limits.min_salt_len.into());
        (limits.hash.is::<D>() && limits.mask_hash.is::<Mask>() && salt_fits)
            .then_some(())
            .ok_or(Error::PssParameters)
    }
}

impl fmt::Debug for Restrictions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_pss_only {
            f.debug_tuple("Pss").field(&self.limits()).finish()
        } else {
            f.write_str("Any")
        }
    }
}

/// A hash that PSS parameters can name, as an index into `KNOWN`.
///
/// The PSS methods do not require the hash type to have an OID, so the type is recognised by the first eight
/// bytes of its digest of the empty message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct KnownHash(u8);

struct HashInfo {
    name: &'static str,
    oid: ObjectIdentifier,
    empty_digest: [u8; 8],
}

static KNOWN: [HashInfo; 11] = [
    known("SHA-1", "1.3.14.3.2.26", 0xda39_a3ee_5e6b_4b0d),
    known("SHA-256", "2.16.840.1.101.3.4.2.1", 0xe3b0_c442_98fc_1c14),
    known("SHA-384", "2.16.840.1.101.3.4.2.2", 0x38b0_60a7_51ac_9638),
    known("SHA-512", "2.16.840.1.101.3.4.2.3", 0xcf83_e135_7eef_b8bd),
    known("SHA-224", "2.16.840.1.101.3.4.2.4", 0xd14a_028c_2a3a_2bc9),
    known("SHA-512/224", "2.16.840.1.101.3.4.2.5", 0x6ed0_dd02_806f_a89e),
    known("SHA-512/256", "2.16.840.1.101.3.4.2.6", 0xc672_b8d1_ef56_ed28),
    known("SHA3-224", "2.16.840.1.101.3.4.2.7", 0x6b4e_0342_3667_dbb7),
    known("SHA3-256", "2.16.840.1.101.3.4.2.8", 0xa7ff_c6f8_bf1e_d766),
    known("SHA3-384", "2.16.840.1.101.3.4.2.9", 0x0c63_a75b_845e_4f7d),
    known("SHA3-512", "2.16.840.1.101.3.4.2.10", 0xa69f_73cc_a23a_9ac5),
];

const fn known(name: &'static str, oid: &str, empty_digest: u64) -> HashInfo {
    HashInfo {
        name,
        oid: ObjectIdentifier::new_unwrap(oid),
        empty_digest: empty_digest.to_be_bytes(),
    }
}

impl KnownHash {
    const SHA_1: Self = Self(0);

    fn all() -> impl Iterator<Item = Self> {
        (0..KNOWN.len() as u8).map(Self)
    }

    fn info(self) -> &'static HashInfo {
        &KNOWN[usize::from(self.0) % KNOWN.len()]
    }

    pub fn oid(self) -> ObjectIdentifier {
        self.info().oid
    }

    pub fn from_oid(oid: ObjectIdentifier) -> Option<Self> {
        Self::all().find(|hash| hash.oid() == oid)
    }

    #[cfg(feature = "rsa")]
    pub fn of<D: Digest>() -> Option<Self> {
        Self::all().find(|hash| hash.is::<D>())
    }

    #[cfg(feature = "rsa")]
    pub fn is_sha3(self) -> bool {
        self.info().name.starts_with("SHA3")
    }

    fn is<D: Digest>(self) -> bool {
        D::digest([]).starts_with(&self.info().empty_digest)
    }
}

impl fmt::Debug for KnownHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.info().name)
    }
}

#[cfg(test)]
mod tests;
