//! The encoding EMSA-PKCS1-v1_5 (RFC 8017, section 9.2), for signing and for verifying.
//!
//! The `DigestInfo` is encoded by hand, because a general DER encoder would be a third of the code of a boot
//! loader, and could panic.

use crate::rsa::Error;
use crate::rsa::properties::Properties;
use digest::Digest;
use digest::const_oid::ObjectIdentifier;

const OCTET_STRING: u8 = 4;
const NULL: u8 = 5;
const OBJECT_IDENTIFIER: u8 = 6;
const SEQUENCE: u8 = 0x30;

pub struct Padding<'a> {
    oid: &'a [u8],
    digest: &'a [u8],
}

impl<'a> Padding<'a> {
    /// Checks that the key allows this scheme, and that the digest fits. `oid` is the OID of the hash `D`.
    #[inline(always)]
    pub fn new<D: Digest>(
        properties: &Properties,
        oid: &'a ObjectIdentifier,
        digest: &'a [u8],
    ) -> Result<Self, Error> {
        properties.restrictions.allow_other_than_pss()?;
        if digest.len() != <D as Digest>::output_size() {
            return Err(Error::DigestLength);
        }
        let padding = Self { oid: oid.as_bytes(), digest };
        // Step 3: emLen ≥ tLen + 11. Writing to an empty buffer measures tLen.
        let fits = padding.write(ReverseWriter { free: &mut [], written: 0 }).written + 11
            <= properties.signature_len();
        fits.then_some(padding).ok_or(Error::KeyTooShort)
    }

    /// Step 2: writes T, the DER of the `DigestInfo`.
    fn write<'o>(&self, mut out: ReverseWriter<'o>) -> ReverseWriter<'o> {
        out.put(self.digest);
        out.put_header(OCTET_STRING, 0);
        let algorithm = out.written;
        out.put(&[NULL, 0]);
        out.put(self.oid);
        out.put_header(OBJECT_IDENTIFIER, algorithm + 2);
        out.put_header(SEQUENCE, algorithm);
        out.put_header(SEQUENCE, 0);
        out
    }

    /// Steps 4 and 5: EM = 0x00 || 0x01 || PS || 0x00 || T. `encoded` is as long as a signature.
    pub fn encode(&self, encoded: &mut [u8]) {
        if let [first, second, padding @ .., last] =
            self.write(ReverseWriter { free: encoded, written: 0 }).free
        {
            (*first, *second, *last) = (0, 1, 0);
            padding.fill(0xff);
        }
    }

    /// This scheme's `EncodingCheck` (section 8.2.2, steps 3 and 4). Encodes again and compares, because a
    /// parser that overlooked any byte could admit forgeries.
    pub fn check(&self, encoded: &[u8], scratch: &mut [u8]) -> Option<usize> {
        self.encode(scratch);
        encoded.iter().eq(&*scratch).then_some(0)
    }
}

/// Fills a buffer from its end, so that a DER length is known by the time its header is written. Bytes that
/// do not fit are dropped, but still counted in `written`.
struct ReverseWriter<'a> {
    free: &'a mut [u8],
    written: usize,
}

impl ReverseWriter<'_> {
    #[inline(never)]
    fn put(&mut self, bytes: &[u8]) {
        self.written += bytes.len();
        for &byte in bytes.iter().rev() {
            if let Some(place) = self.free.split_off_last_mut() {
                *place = byte;
            }
        }
    }

    /// Puts a tag and a length before everything that was written since `written` was `start`.
    fn put_header(&mut self, tag: u8, start: usize) {
        // The cast is harmless: a value of 64 KiB or more fits no key, whatever its header says.
        match ((self.written - start) as u16).to_be_bytes() {
            [0, len @ ..0x80] => self.put(&[tag, len]),
            [0, len] => self.put(&[tag, 0x81, len]),
            [high, low] => self.put(&[tag, 0x82, high, low]),
        }
    }
}

#[cfg(all(test, feature = "rsa"))]
mod tests;
