//! Tells what a DER document is from the types of its fields.

use super::{Key, structures};
use crate::rsa::Error;
use alloc::{boxed::Box, vec::Vec};
use spki::der::asn1::AnyRef;
use spki::der::{self, Decode, ErrorKind, Reader, SliceReader, Tag, Tagged};

/// More fields than any key has.
const MAX_FIELDS: usize = 11;

pub fn read(file: &[u8]) -> Result<Key, Error> {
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
    // Some tools end even a binary file with a newline.
    if !file[der.len()..].iter().all(u8::is_ascii_whitespace) {
        return Err(Error::Malformed);
    }

    use Tag::{BitString, Integer, OctetString, Sequence};
    let private = |key| Key::Private(Box::new(key));
    match tags[..] {
        [Integer, Integer] => structures::read_pkcs1_public(der).map(Key::Public),
        [Sequence, BitString] => structures::read_spki(&parse(der)?).map(Key::Public),
        [Integer, Sequence, OctetString, ..] => structures::read_pkcs8(&parse(der)?).map(private),
        [Sequence, OctetString] => Err(Error::Encrypted),
        [Sequence, Sequence, BitString] => Err(Error::Certificate),
        // The traditional forms of elliptic-curve and DSA keys.
        [Integer, OctetString, ..] | [Integer, Integer, Integer, Integer, Integer, Integer] => {
            Err(Error::NotRsa)
        }
        _ => structures::read_pkcs1_private(der).map(private),
    }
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
