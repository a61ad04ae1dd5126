//! Keys to and from the ASN.1 structures of PKCS#1, PKCS#8 and SPKI.

use super::algorithm;
use crate::ct::Mask;
use crate::limbs::{self, Natural};
use crate::rsa::{Error, PrivateKey, PublicKey};
use pkcs1::{RsaPrivateKeyRef, RsaPublicKeyRef, UintRef};
use pkcs8::{PrivateKeyInfoRef, SecretDocument};
use spki::der::asn1::{BitStringRef, OctetStringRef};
use spki::der::referenced::OwnedToRef;
use spki::der::{self, Decode};
use spki::{Document, SubjectPublicKeyInfoRef};
use zeroize::Zeroizing;

pub fn read_pkcs1_public(der: &[u8]) -> Result<PublicKey, Error> {
    let fields = RsaPublicKeyRef::from_der(der).map_err(|_| Error::Malformed)?;
    PublicKey::from_components(fields.modulus.as_bytes(), fields.public_exponent.as_bytes())
}

pub fn read_spki(info: &SubjectPublicKeyInfoRef<'_>) -> Result<PublicKey, Error> {
    let usage = algorithm::read(&info.algorithm)?;
    let mut key = read_pkcs1_public(info.subject_public_key.as_bytes().ok_or(Error::Malformed)?)?;
    key.usage = usage;
    Ok(key)
}

#[inline(never)]
pub fn read_pkcs1_private(der: &[u8]) -> Result<PrivateKey, Error> {
    let fields = RsaPrivateKeyRef::from_der(der).map_err(|_| Error::Malformed)?;
    if fields.other_prime_infos.is_some() {
        return Err(Error::MultiPrime);
    }
    let [n, e, d, p, q] = [
        fields.modulus,
        fields.public_exponent,
        fields.private_exponent,
        fields.prime1,
        fields.prime2,
    ]
    .map(|field| field.as_bytes());
    let key = PrivateKey::from_components_with_primes(n, e, d, p, q)?;
    let stored = [fields.exponent1, fields.exponent2, fields.coefficient]
        .map(|field| Natural::from_be_bytes(field.as_bytes()));
    let derived = [&key.exponents[0], &key.exponents[1], &key.factored.coefficient()];
    let agree = stored
        .iter()
        .zip(derived)
        .fold(Mask::zero(0), |all, (stored, derived)| all & limbs::equal(stored, derived));
    // Whether input is valid is public.
    agree.declassify().then_some(key).ok_or(Error::CrtValue)
}

pub fn read_pkcs8(info: &PrivateKeyInfoRef<'_>) -> Result<PrivateKey, Error> {
    let usage = algorithm::read(&info.algorithm)?;
    let mut key = read_pkcs1_private(info.private_key.as_bytes())?;
    key.public.usage = usage;
    Ok(key)
}

pub fn write_pkcs1_public(key: &PublicKey) -> der::Result<Document> {
    let (n, e) = (key.modulus(), key.exponent().to_be_bytes());
    Document::encode_msg(&RsaPublicKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
    })
}

pub fn write_spki(key: &PublicKey) -> der::Result<Document> {
    let (algorithm, inner) = (algorithm::write(key.usage)?, write_pkcs1_public(key)?);
    Document::encode_msg(&SubjectPublicKeyInfoRef {
        algorithm: algorithm.owned_to_ref(),
        subject_public_key: BitStringRef::from_bytes(inner.as_bytes())?,
    })
}

/// DER has no leading zeros, so this leaks the byte length of each number, as the file does.
pub fn write_pkcs1_private(key: &PrivateKey) -> der::Result<SecretDocument> {
    let (n, e) = (key.public.modulus(), key.public.exponent().to_be_bytes());
    let secrets = [
        &key.d,
        &key.primes[0],
        &key.primes[1],
        &key.exponents[0],
        &key.exponents[1],
        &key.factored.coefficient(),
    ];
    let [d, p, q, dp, dq, coefficient] =
        secrets.map(|secret| Zeroizing::new(secret.to_be_bytes(n.len())));
    SecretDocument::encode_msg(&RsaPrivateKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
        private_exponent: UintRef::new(&d)?,
        prime1: UintRef::new(&p)?,
        prime2: UintRef::new(&q)?,
        exponent1: UintRef::new(&dp)?,
        exponent2: UintRef::new(&dq)?,
        coefficient: UintRef::new(&coefficient)?,
        other_prime_infos: None,
    })
}

pub fn write_pkcs8(key: &PrivateKey) -> der::Result<SecretDocument> {
    let (algorithm, inner) = (algorithm::write(key.public.usage)?, write_pkcs1_private(key)?);
    SecretDocument::encode_msg(&PrivateKeyInfoRef::new(
        algorithm.owned_to_ref(),
        OctetStringRef::new(inner.as_bytes())?,
    ))
}
