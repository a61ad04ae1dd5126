//! Why an RSA call failed.

use core::fmt;

/// Why an RSA call failed. No variant carries a secret.
///
/// ```
/// use ctpow::rsa::{Error, PublicKey};
///
/// assert_eq!(PublicKey::decode(b"ssh-rsa AAAAB3NzaC1yc2E").unwrap_err(), Error::OpenSsh);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The size to generate is not from 1,024 to 8,192 bits.
    GenerateSize,
    /// The random number generator reported an error or keeps giving unusable values.
    RandomSource,

    /// The modulus does not have 1,024 to 16,384 bits, or is wider than a `FixedPublicKey` holds.
    KeySize,
    /// The modulus is even.
    EvenModulus,
    /// The public exponent is even, below 3, or wider than 64 bits.
    PublicExponent,
    /// The private exponent does not belong to the key.
    PrivateExponent,
    /// p and q are not two different primes whose product is the modulus.
    Primes,
    /// Two primes could not be recovered from n, e and d.
    PrimesNotFound,
    /// A CRT exponent or the CRT coefficient is wrong, or is that of the primes in the other order.
    CrtValue,

    /// The signature does not match the message and the key.
    InvalidSignature,
    /// The digest is not as long as the output of the hash, or the input of a raw operation is not as long as a
    /// signature.
    DigestLength,
    /// The digest and the salt do not fit the modulus, or the input of a raw operation is not below it.
    KeyTooShort,
    /// A new signature did not verify, and was withheld because it could reveal a prime.
    Fault,
    /// The key is for PSS only.
    PssOnly,
    /// The key's PSS parameters require another hash, mask hash (the hash of MGF1) or salt length.
    PssParameters,

    /// The key file has no content.
    EmptyFile,
    /// The key file is over 1 MiB.
    FileTooLarge,
    /// The key file ends early.
    Truncated,
    /// The key file is neither PEM nor DER, or is damaged.
    Malformed,
    /// The key is encrypted.
    Encrypted,
    /// The key is in an OpenSSH format.
    OpenSsh,
    /// The file is a PKCS#12 bundle.
    Pkcs12,
    /// The file holds certificates, or a request for one.
    Certificate,
    /// The key has more than two primes.
    MultiPrime,
    /// The key is for another algorithm.
    NotRsa,
    /// The file holds a public key where a private one is needed.
    NotPrivate,
    /// The key's PSS parameters are damaged, or name an unknown hash or mask function.
    UnsupportedParameters,
    /// The key is a JSON Web Key.
    Jwk,
    /// The key is in XML, as .NET writes it.
    Xml,
    /// The key is in PuTTY's format.
    Putty,
    /// The file is PEM that was encoded in base64 again.
    EncodedTwice,
    /// The key's public exponent is missing or zero.
    PublicExponentAbsent,
    /// The private key has fewer than the nine fields of PKCS#1.
    CrtFieldsAbsent,
    /// The public key in a version 2 PKCS#8 file belongs to another private key.
    PublicKeyMismatch,
    /// Every PEM block in the file is commented out, and none was loaded.
    CommentedOut,
    /// The bytes are PEM or a private key, where only a public key in DER is read.
    NotPublicDer,
    /// The key is a Microsoft key blob, from CryptoAPI or CNG.
    MicrosoftBlob,
    /// The file is BER with an indefinite length, which DER does not allow.
    IndefiniteLength,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GenerateSize => "a generated key has 1024 to 8192 bits",
            Self::RandomSource => return crate::Error::RandomSource.fmt(f),
            Self::KeySize => {
                "the modulus does not have 1024 to 16384 bits, or is too wide for this size of `FixedPublicKey`"
            }
            Self::EvenModulus => "the modulus is even",
            Self::PublicExponent => "the public exponent is even, below 3, or wider than 64 bits",
            Self::PrivateExponent => "the private exponent does not belong to the key",
            Self::Primes => "p and q are not two different primes whose product is the modulus",
            Self::PrimesNotFound => {
                "n, e and d do not lead to two primes: d is wrong, n has more than two primes, \
                 or p and q are unusual and must be given"
            }
            Self::CrtValue => {
                "a CRT exponent or the CRT coefficient is wrong, as when p and q are swapped or p \
                 is inverted in place of q; pass n, e and d to `from_components`, which works \
                 them out"
            }
            Self::InvalidSignature => "the signature is invalid for this message and key",
            Self::DigestLength => "the digest is not as long as the output of the hash, or the input of a raw RSA \
                 operation is not as long as the modulus",
            Self::KeyTooShort => "the key is too short for this hash and salt, or the input of a raw RSA operation \
                 is not below the modulus",
            Self::Fault => "the signature failed its check and was withheld: a fault or a bad key",
            Self::PssOnly => "the key is an RSA-PSS key and cannot be used with PKCS#1 v1.5, or for a raw \
                 private operation",
            Self::PssParameters => {
                "the key's RSA-PSS parameters allow another hash, mask hash or salt length; \
                 its `Debug` form shows them, and the `_with` methods can follow them"
            }
            Self::EmptyFile => "the key file is empty",
            Self::FileTooLarge => "the key file is too large: over 1 MiB",
            Self::Truncated => "the key file is truncated",
            Self::Malformed => "the file is not a PKCS#1, PKCS#8 or SPKI key in PEM or DER",
            Self::Encrypted => {
                "the key is encrypted; decrypt it with `openssl pkey -in KEY -out plain.pem`"
            }
            Self::OpenSsh => {
                "the key is in OpenSSH format; convert a copy of a private key with \
                 `ssh-keygen -p -N '' -m PKCS8 -f COPY`, or a public key with \
                 `ssh-keygen -e -m PKCS8 -f KEY`"
            }
            Self::Pkcs12 => {
                "the file is a PKCS#12 bundle; get its key with \
                 `openssl pkcs12 -in FILE -nodes -nocerts -out plain.pem`"
            }
            Self::Certificate => {
                "the file is a certificate, not a key; get its public key with \
                 `openssl x509 -in FILE -pubkey -noout` (`openssl req` for a request)"
            }
            Self::MultiPrime => "the key has more than two primes",
            Self::NotRsa => "the key is not an RSA key",
            Self::NotPrivate => "the file holds a public key, and a private key is needed",
            Self::UnsupportedParameters => {
                "the key's RSA-PSS parameters are damaged, or name an unknown hash or mask function"
            }
            Self::Jwk => {
                "the key is a JSON Web Key (JWK); export it as PEM, or decode its numbers from \
                 base64url and pass them to `from_components`"
            }
            Self::Xml => {
                "the key is in XML (RSAKeyValue); in .NET, load it with `FromXmlString` and save \
                 `ExportPkcs8PrivateKeyPem` or `ExportSubjectPublicKeyInfoPem`"
            }
            Self::Putty => {
                "the key is in PuTTY format; convert it with \
                 `puttygen KEY -O private-openssh -o key.pem`"
            }
            Self::EncodedTwice => {
                "the file is PEM that was base64-encoded again; decode it with `base64 -d FILE`"
            }
            Self::PublicExponentAbsent => {
                "the key's public exponent is absent; if you know it (it is mostly 65537), pass \
                 it to `from_components`"
            }
            Self::CrtFieldsAbsent => {
                "the key's CRT fields are absent: PKCS#1 has nine numbers; write the missing ones \
                 as zero, or pass n, e and d to `from_components`"
            }
            Self::PublicKeyMismatch => "the public key in the file belongs to another private key",
            Self::CommentedOut => "the key in the file is commented out",
            Self::NotPublicDer => {
                "a public key in DER is needed, not PEM or a private key; make it with \
                 `openssl pkey -in KEY -pubout -outform DER` (add `-pubin` for a public key)"
            }
            Self::MicrosoftBlob => {
                "the key is a Microsoft key blob; convert one from CryptoAPI, in binary, with \
                 `openssl rsa -inform MSBLOB -in KEY -out key.pem` (add `-pubin` for a public \
                 key), or export one from CNG as PKCS#8 or SPKI"
            }
            Self::IndefiniteLength => {
                "the file is BER with indefinite lengths, not DER; convert a key with \
                 `openssl pkey -in KEY -out key.pem` (add `-pubin` for a public key)"
            }
        })
    }
}

impl core::error::Error for Error {}

/// The cause is kept only with the feature `rsa`, because storing it needs an allocator.
impl From<Error> for signature::Error {
    #[cfg(feature = "rsa")]
    fn from(error: Error) -> Self {
        Self::from_source(error)
    }

    #[cfg(not(feature = "rsa"))]
    fn from(_: Error) -> Self {
        Self::new()
    }
}
