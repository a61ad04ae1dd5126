//! Tells what a DER document is from the types of its fields.

use super::structures;
use crate::rsa::{Error, PrivateKey, PublicKey};
use alloc::vec::Vec;
use spki::der::asn1::AnyRef;
use spki::der::{self, Decode, ErrorKind, Reader, SliceReader, Tag, Tagged};

/// More fields than any key has.
const MAX_FIELDS: usize = 11;

enum Form {
    Pkcs1Private,
    Pkcs1Public,
    Pkcs8,
    Spki,
}

pub fn private_key(file: &[u8]) -> Result<PrivateKey, Error> {
    match classify(file)? {
        (Form::Pkcs1Private, der) => structures::read_pkcs1_private(der),
        (Form::Pkcs8, der) => structures::read_pkcs8(&parse(der)?),
        // Whether a public key is sound does not matter here.
        (Form::Pkcs1Public | Form::Spki, _) => match public_key(file) {
            Err(error @ (Error::NotRsa | Error::Malformed)) => Err(error),
            _ => Err(Error::NotPrivate),
        },
    }
}

pub fn public_key(file: &[u8]) -> Result<PublicKey, Error> {
    match classify(file)? {
        (Form::Pkcs1Public, der) => structures::read_pkcs1_public(der),
        (Form::Spki, der) => structures::read_spki(&parse(der)?),
        (Form::Pkcs1Private | Form::Pkcs8, _) => private_key(file).map(|key| key.public),
    }
}

fn classify(file: &[u8]) -> Result<(Form, &[u8]), Error> {
    if file.starts_with(b"openssh-key-v1\0") {
        return Err(Error::OpenSsh);
    }
    if file.first().is_some_and(|&tag| tag != 0x30) {
        return Err(Error::Malformed);
    }
    let (der, tags) = outline(file).map_err(|error| match error.kind() {
        ErrorKind::Incomplete { .. } if !file.is_empty() => Error::Truncated,
        _ => Error::Malformed,
    })?;
    use Tag::{BitString, Integer, ObjectIdentifier, OctetString, Sequence};
    let form = match tags[..] {
        [Integer, Integer] => Form::Pkcs1Public,
        [Sequence, BitString] => Form::Spki,
        [Integer, Sequence, OctetString, ..] => Form::Pkcs8,
        [Sequence, OctetString] => return Err(Error::Encrypted),
        [Integer, Sequence] | [Integer, Sequence, Sequence] => return Err(Error::Pkcs12),
        // The second is a PKCS#7 bundle.
        [Sequence, Sequence, BitString] | [ObjectIdentifier, Tag::ContextSpecific { .. }] => {
            return Err(Error::Certificate);
        }
        // The traditional forms of elliptic-curve and DSA keys.
        [Integer, OctetString, ..] | [Integer, Integer, Integer, Integer, Integer, Integer] => {
            return Err(Error::NotRsa);
        }
        _ => Form::Pkcs1Private,
    };
    // Some tools end even a binary file with a newline.
    file[der.len()..]
        .iter()
        .all(u8::is_ascii_whitespace)
        .then_some((form, der))
        .ok_or(Error::Malformed)
}

/// The sequence that starts `file`, and the tags of its first fields.
fn outline(file: &[u8]) -> der::Result<(&[u8], Vec<Tag>)> {
    let der = SliceReader::new(file)?.tlv_bytes()?;
    let mut fields = SliceReader::new(AnyRef::from_der(der)?.value())?;
    let mut tags = Vec::new();
    while !fields.is_finished() && tags.len() < MAX_FIELDS {
        tags.push(AnyRef::decode(&mut fields)?.tag());
    }
    Ok((der, tags))
}

fn parse<'a, T: Decode<'a>>(der: &'a [u8]) -> Result<T, Error> {
    T::from_der(der).map_err(|_| Error::Malformed)
}
