//! `rsa::hazmat` against `openssl pkeyutl` with no padding.

use crate::workspace::Workspace;
use chacha20::ChaCha8Rng;
use ctpow::rand_core::{Rng, SeedableRng};
use ctpow::rsa::hazmat::{private_operation, public_operation};
use ctpow::rsa::{Error, PrivateKey};

const RAW: &str = "-inkey key -in input -pkeyopt rsa_padding_mode:none";

fn key(folder: &Workspace, options: &str) -> PrivateKey {
    PrivateKey::decode(&folder.make("key", &format!("genpkey -algorithm {options}"))).unwrap()
}

#[test]
fn both_operations_match_openssl() {
    let (folder, mut rng) = (Workspace::new("raw"), ChaCha8Rng::seed_from_u64(1));
    for (bits, e) in [(1024, 3), (1537, 65537), (2048, 65537)] {
        let key = key(
            &folder,
            &format!("RSA -pkeyopt rsa_keygen_bits:{bits} -pkeyopt rsa_keygen_pubexp:{e}"),
        );
        let (public, mut largest) = (key.public_key(), key.public_key().modulus());
        let len = largest.len();
        largest[len - 1] -= 1;
        let mut random = vec![0; len];
        rng.fill_bytes(&mut random[1..]);
        let small = |value| [vec![0; len - 1], vec![value]].concat();
        for input in [small(0), small(1), small(2), largest, random] {
            folder.write("input", &input);
            // With no padding, decryption and encryption are the two primitives.
            let [root, power] = ["decrypt", "encrypt"]
                .map(|operation| folder.openssl(&format!("pkeyutl -{operation} {RAW}")));
            assert_eq!(*private_operation(&key, &input).unwrap(), root);
            assert_eq!(public_operation(public, &input).unwrap(), power);
            assert_eq!(*private_operation(&key, &power).unwrap(), input);
        }
    }
}

#[test]
fn a_signature_without_digest_info_matches_openssl() {
    let (folder, digests) = (Workspace::new("no-digest-info"), [0x5a; 36]);
    let key = key(&folder, "RSA -pkeyopt rsa_keygen_bits:1024");
    folder.write("input", digests);
    let encoded = [&[0, 1][..], &[0xff; 128 - 39], &[0], &digests].concat();
    assert_eq!(
        *private_operation(&key, &encoded).unwrap(),
        folder.openssl("pkeyutl -sign -inkey key -in input")
    );
}

#[test]
fn an_input_must_be_as_long_as_the_modulus_and_below_it() {
    let key = key(&Workspace::new("raw-range"), "RSA -pkeyopt rsa_keygen_bits:1025");
    let (long, below) = ("is not as long as the modulus", "is not below the modulus");
    for (input, error, words) in [
        (vec![], Error::DigestLength, long),
        (vec![0; 128], Error::DigestLength, long),
        (vec![0; 130], Error::DigestLength, long),
        (key.public_key().modulus(), Error::KeyTooShort, below),
        (vec![0xff; 129], Error::KeyTooShort, below),
    ] {
        assert_eq!(private_operation(&key, &input), Err(error));
        assert_eq!(public_operation(key.public_key(), &input), Err(error));
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_pss_key_has_only_the_public_operation() {
    let folder = Workspace::new("raw-pss");
    folder.write("message", "message");
    for parameters in ["", "-pkeyopt rsa_pss_keygen_md:sha256"] {
        let key = key(&folder, &format!("RSA-PSS -pkeyopt rsa_keygen_bits:1024 {parameters}"));
        assert_eq!(private_operation(&key, &[1; 128]), Err(Error::PssOnly));
        let signature = folder.openssl("dgst -sha256 -sign key message");
        // Every PSS encoding ends in this byte (RFC 8017, section 9.1.1).
        assert_eq!(public_operation(key.public_key(), &signature).unwrap()[127], 0xbc);
    }
}
