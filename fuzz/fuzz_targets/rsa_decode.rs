//! `decode` on arbitrary bytes, and on valid files that those bytes edit.

#![no_main]

use ctpow::rsa::pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use ctpow::rsa::pkcs8::{EncodePrivateKey, EncodePublicKey, LineEnding};
use ctpow::rsa::{Error, PrivateKey, PublicKey};
use sha2::Sha256;
use std::sync::LazyLock;

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let key = PrivateKey::generate(&mut ctpow_fuzz::rng(1), 1024).unwrap();
    vec![
        key.to_pkcs1_der().unwrap().as_bytes().into(),
        key.to_pkcs8_der().unwrap().as_bytes().into(),
        key.to_pkcs8_pem(LineEnding::LF).unwrap().as_bytes().into(),
        key.public_key().to_pkcs1_pem(LineEnding::CRLF).unwrap().into(),
        key.public_key().to_public_key_der().unwrap().into_vec(),
    ]
});

fn check(file: &[u8]) {
    let public = PublicKey::decode(file);
    if let Ok(key) = &public {
        assert_eq!(PublicKey::decode(key.to_public_key_der().unwrap().as_bytes()), public);
        assert!(key.verify_pss::<Sha256>(b"message", &vec![0; key.signature_len()]).is_err());
    }
    if let Ok(key) = PrivateKey::decode(file) {
        assert_eq!(PrivateKey::decode(key.to_pkcs8_der().unwrap().as_bytes()).as_ref(), Ok(&key));
        match key.sign_pkcs1v15::<Sha256>(b"message") {
            Ok(signature) => assert_eq!(
                key.public_key().verify_pkcs1v15::<Sha256>(b"message", &signature),
                Ok(())
            ),
            Err(error) => assert_eq!(error, Error::PssOnly),
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    if let [choice, high, low, removed, inserted @ ..] = bytes {
        let mut file = FILES[usize::from(*choice) % FILES.len()].clone();
        let start = usize::from(u16::from_be_bytes([*high, *low])) % (file.len() + 1);
        file.splice(start..file.len().min(start + usize::from(*removed)), inserted.iter().copied());
        check(&file);
    }
});
