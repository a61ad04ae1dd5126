//! The algorithm identifier of PKCS#8 and SPKI, which carries a key's usage.

use crate::rsa::Error;
use crate::rsa::usage::{KnownHash, PssLimits, Usage};
use pkcs1::{RsaPssParamsOwned, RsaPssParamsRef, TrailerField};
use spki::der::asn1::{Any, AnyRef};
use spki::{
    AlgorithmIdentifier, AlgorithmIdentifierOwned, AlgorithmIdentifierRef, ObjectIdentifier, der,
};

const RSA_PSS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10");
const MGF1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.8");

pub fn read(algorithm: &AlgorithmIdentifierRef<'_>) -> Result<Usage, Error> {
    match (algorithm.oid, algorithm.parameters.filter(|parameters| !parameters.is_null())) {
        (pkcs1::ALGORITHM_OID, None) => Ok(Usage::Any),
        (pkcs1::ALGORITHM_OID, Some(_)) => Err(Error::Malformed),
        (RSA_PSS, None) => Ok(Usage::Pss(None)),
        (RSA_PSS, Some(parameters)) => read_limits(parameters)
            .map(|limits| Usage::Pss(Some(limits)))
            .ok_or(Error::UnsupportedParameters),
        _ => Err(Error::NotRsa),
    }
}

fn read_limits(parameters: AnyRef<'_>) -> Option<PssLimits> {
    let parameters: RsaPssParamsOwned = parameters.decode_as().ok()?;
    let mask = parameters.mask_gen.parameters.filter(|_| parameters.mask_gen.oid == MGF1)?;
    Some(PssLimits {
        hash: KnownHash::from_oid(parameters.hash.oid)?,
        mask_hash: KnownHash::from_oid(mask.oid)?,
        min_salt_len: parameters.salt_len,
    })
}

pub fn write(usage: Usage) -> der::Result<AlgorithmIdentifierOwned> {
    let Usage::Pss(limits) = usage else {
        return Ok(AlgorithmIdentifier {
            oid: pkcs1::ALGORITHM_OID,
            parameters: Some(Any::null()),
        });
    };
    let identify =
        |hash: KnownHash| AlgorithmIdentifierRef { oid: hash.oid, parameters: Some(AnyRef::NULL) };
    let parameters = limits.map(|limits| {
        Any::encode_from(&RsaPssParamsRef {
            hash: identify(limits.hash),
            mask_gen: AlgorithmIdentifier {
                oid: MGF1,
                parameters: Some(identify(limits.mask_hash)),
            },
            salt_len: limits.min_salt_len,
            trailer_field: TrailerField::BC,
        })
    });
    Ok(AlgorithmIdentifier { oid: RSA_PSS, parameters: parameters.transpose()? })
}
