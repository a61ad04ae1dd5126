//! No way of making, loading or writing a key frees a part of it unwiped, even if it fails.

use super::allocator::record;
use crate::common::{keys::*, rng};
use ctpow::rsa::pkcs1::{self, DecodeRsaPrivateKey, DecodeRsaPublicKey, EncodeRsaPrivateKey};
use ctpow::rsa::pkcs8::{DecodePrivateKey, DecodePublicKey, EncodePrivateKey, LineEnding};
use ctpow::rsa::{PrivateKey, PublicKey, hazmat, pkcs1v15, pss};
use num_bigint::BigUint;
use sha2::Sha256;
use std::collections::HashSet;
use std::hint::black_box;

/// Every eight bytes of a key's secrets, in each form that they could take.
struct Pieces(HashSet<[u8; 8]>);

impl Pieces {
    fn of(secrets: &[BigUint]) -> Self {
        let mut forms = Vec::new();
        for secret in secrets {
            let bytes = secret.to_bytes_be();
            forms.extend((0..3).map(|skipped| base64(&bytes[skipped..]).into_bytes()));
            forms.extend([secret.to_bytes_le(), bytes]);
        }
        let pieces = forms.iter().flat_map(|form| form.windows(8));
        Self(pieces.filter_map(|piece| without_zeros(piece).try_into().ok()).collect())
    }

    /// Also finds them with zeros in between, as in UTF-16 or an array of wider cells.
    fn freed_by<T>(&self, action: impl FnOnce() -> T) -> bool {
        let freed = record(|| drop(black_box(action()))).freed;
        without_zeros(&freed).windows(8).any(|window| self.0.contains(window))
    }
}

fn without_zeros(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(|&byte| byte != 0).collect()
}

#[test]
fn making_using_and_writing_a_key() {
    let key = PrivateKey::generate(&mut rng(1), 1024).unwrap();
    let der = key.to_pkcs1_der().unwrap();
    let fields: pkcs1::RsaPrivateKeyRef<'_> = der.decode_msg().unwrap();
    let [n, d, p, q] = [fields.modulus, fields.private_exponent, fields.prime1, fields.prime2]
        .map(|field| field.as_bytes());
    let crt =
        [fields.exponent1, fields.exponent2, fields.coefficient].map(|field| field.as_bytes());
    let secrets: Vec<BigUint> =
        [d, p, q].into_iter().chain(crt).map(BigUint::from_bytes_be).collect();
    let pieces = Pieces::of(&secrets);

    assert!(pieces.freed_by(|| der.as_bytes().to_vec()), "the test must be able to fail");
    assert!(!pieces.freed_by(|| PrivateKey::generate(&mut rng(1), 1024).unwrap()));
    assert!(!pieces.freed_by(|| key.clone().sign_pkcs1v15::<Sha256>(b"message")));
    let secret = [&[0; 64][..], p].concat();
    let power = hazmat::public_operation(key.public_key(), &secret).unwrap();
    assert!(!pieces.freed_by(|| hazmat::public_operation(key.public_key(), &secret).unwrap()));
    assert!(!pieces.freed_by(|| hazmat::private_operation(&key, &secret).unwrap()));
    assert!(!pieces.freed_by(|| hazmat::private_operation(&key, &power).unwrap()));
    assert!(!pieces.freed_by(|| key.to_pkcs8_pem(LineEnding::LF)));
    assert!(!pieces.freed_by(|| key.to_pkcs1_pem(LineEnding::CRLF)));
    for e in [&[1, 0, 1][..], &[3]] {
        assert!(!pieces.freed_by(|| PrivateKey::from_components(n, e, d)));
        assert!(!pieces.freed_by(|| PrivateKey::from_components_with_primes(n, e, d, p, q)));
        assert!(!pieces.freed_by(|| PrivateKey::from_components_with_primes(n, e, d, p, p)));
    }
}

/// `der` sound, cut, shifted and mislabelled, in every encoding.
fn files(der: &[u8]) -> Vec<Vec<u8>> {
    let mut files = vec![der.into(), der[..der.len() - 9].into(), der[1..].into()];
    files.extend(["\n", "\u{feff}", "x"].map(|prefix| [prefix.as_bytes(), der].concat()));
    files.push([der, b"x"].concat());
    files.push([b"-----BEGIN KEY-----", der, b"-----END KEY-----"].concat());
    files.push(base64(der).into());
    for label in ["PRIVATE KEY", "RSA PRIVATE KEY", "PUBLIC KEY", "RSA PUBLIC KEY"] {
        let sound = pem(label, der);
        let mut lines: Vec<&str> = sound.lines().collect();
        lines.remove(2);
        let last_digit = sound.rfind("\n-----END").unwrap() - 3;
        let damaged = format!("{}*{}", &sound[..last_digit], &sound[last_digit + 1..]);
        let cut = sound[..sound.len() - 40].into();
        files.extend([lines.join("\n"), damaged, cut, pem(label, &der[1..]), sound].map(Vec::from));
    }
    let sound = pem("PRIVATE KEY", der);
    files.push(as_saved(&sound)[3].clone());
    files.push(sound.replace('+', "\\u002B").into());
    files.push(sound.replacen("-----\n", "-----\nComment: x\n", 1).into());
    files.push(format!("# {sound}").into());
    files.push(base64(sound.as_bytes()).into());
    files
}

/// Each returns whether the key loaded.
macro_rules! loaders {
    (bytes: $($binary:expr),+; text: $($textual:expr),+) => {[
        $((stringify!($binary), (|file| $binary(file).is_ok()) as fn(&[u8]) -> bool),)+
        $((stringify!($textual), |file| str::from_utf8(file).is_ok_and(|text| $textual(text).is_ok())),)+
    ]};
}

#[test]
fn loading_a_key_in_every_way() {
    let loaders = loaders!(
        bytes: PrivateKey::decode, PublicKey::decode,
            PrivateKey::from_pkcs1_der, PrivateKey::from_pkcs8_der,
            PublicKey::from_pkcs1_der, PublicKey::from_public_key_der,
            pkcs1v15::SigningKey::<Sha256>::from_pkcs8_der, pss::SigningKey::<Sha256>::from_pkcs8_der;
        text: PrivateKey::from_pkcs1_pem, PrivateKey::from_pkcs8_pem,
            PublicKey::from_pkcs1_pem, PublicKey::from_public_key_pem,
            pkcs1v15::SigningKey::<Sha256>::from_pkcs8_pem, pss::SigningKey::<Sha256>::from_pkcs8_pem,
            pkcs1v15::VerifyingKey::<Sha256>::from_public_key_pem,
            pss::VerifyingKey::<Sha256>::from_public_key_pem
    );
    let numbers = numbers(1);
    let pieces = Pieces::of(&numbers[3..]);
    let (mut sparse, mut unsound) = (numbers.clone(), numbers.clone());
    sparse[4..8].fill(BigUint::ZERO);
    unsound[8] += 1u8;
    let (strict, loose) = (Habit::Strict, Habit::NoSignByte);
    let documents = [
        strict.pkcs1(&numbers),
        strict.pkcs8(&numbers),
        loose.pkcs8(&sparse),
        strict.pkcs8(&unsound),
    ];
    let files: Vec<Vec<u8>> = documents.iter().flat_map(|der| files(der)).collect();

    let utf16 = as_saved(&pem("KEY", &documents[0]))[3].clone();
    assert!(pieces.freed_by(|| utf16), "the test must be able to fail");
    for (name, load) in loaders {
        let mut loaded = false;
        for (number, file) in files.iter().enumerate() {
            assert!(!pieces.freed_by(|| loaded |= load(file)), "{name}, file {number}");
        }
        assert!(loaded || !(name.contains("Private") || name.contains("Signing")), "{name}");
    }
}
