//! Making, loading, using, comparing and writing RSA keys.

use super::inputs::{self, Replay};
use super::key_files;
use super::operation::{Answer, Operation, Run};
use alloc::{vec, vec::Vec};
use ctpow::rsa::pkcs1::EncodeRsaPrivateKey;
use ctpow::rsa::pkcs8::{EncodePrivateKey, LineEnding};
use ctpow::rsa::{Error, PrivateKey, hazmat};
use num_bigint::BigUint;
use sha2::{Digest, Sha256};

const E: [u8; 3] = [1, 0, 1];
const MESSAGE: &[u8] = b"message";

pub fn all() -> Vec<Operation> {
    // Each kind of input has n as its public part.
    let modulus = |x: &[BigUint]| x[x.len() - 1..].to_vec();
    let on_files = |name, files| Operation::new(name, files, &[1024], decode, modulus);
    let operations = [
        Operation::new("RSA signing", inputs::rsa_keys, &[1024], sign, signature),
        Operation::new("RSA batches", inputs::rsa_keys, &[1024], sign_batches, signature),
        Operation::new("raw RSA", inputs::rsa_keys, &[1024], raw, |x| {
            vec![x[1].modpow(&x[0], &x[3]), x[1].modpow(&BigUint::from_bytes_be(&E), &x[3])]
        }),
        Operation::new("RSA prime recovery", inputs::rsa_keys, &[1024], recover, modulus),
        Operation::new("comparing keys", inputs::rsa_keys, &[1024], compare, |_| vec![1u8.into()])
            .unguarded(),
        Operation::new("writing keys", key_files::components, &[1024], encode, |x| {
            x[3..5].to_vec()
        })
        .unguarded(),
        Operation::new(
            "text that holds no key",
            key_files::without_keys,
            &[256],
            refuse,
            |_| vec![],
        ),
        on_files("key file, strict PEM", key_files::strict),
        on_files("key file, loose DER in JSON", key_files::loose),
        on_files("key file, shifted DER of n, e, d", key_files::sparse),
        on_files("key file, bare base64 of one prime", key_files::bare),
        on_files("key file, the value of a setting", key_files::salvaged),
    ];
    operations.map(Operation::on_best).into()
}

fn key(run: &Run<'_>) -> PrivateKey {
    let [d, p, q, ..] = &run.inputs.secret[..] else { unreachable!() };
    PrivateKey::from_components_with_primes(&run.inputs.public, &E, d, p, q).unwrap()
}

/// PSS differs only in public padding, so the v1.5 signature is answer enough.
fn sign(run: &Run<'_>) -> Answer {
    let key = key(run);
    vec![run.watch(|| {
        key.sign_pss::<Sha256>(&mut Replay::of(&[7; 32]), MESSAGE).unwrap();
        key.sign_pkcs1v15::<Sha256>(MESSAGE).unwrap()
    })]
}

/// Four messages fill lanes in the check of the signatures too.
fn sign_batches(run: &Run<'_>) -> Answer {
    let key = key(run);
    let mut signatures = run.watch(|| {
        key.sign_pss_batch::<Sha256>(&mut Replay::of(&[7; 32]), &[MESSAGE]).unwrap();
        key.sign_pkcs1v15_batch::<Sha256>(&[MESSAGE; 4]).unwrap()
    });
    signatures.split_off(3)
}

/// RFC 8017, section 9.2, with the prefix from its first note.
fn signature(x: &[BigUint]) -> Vec<BigUint> {
    let prefix = b"\0\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\0\x04\x20";
    let encoded = [&[1][..], &[0xff; 74], prefix, &Sha256::digest(MESSAGE)].concat();
    vec![BigUint::from_bytes_be(&encoded).modpow(&x[0], &x[3])]
}

/// The input is p, which is secret, and as long as n with its leading zeros.
fn raw(run: &Run<'_>) -> Answer {
    let (key, input) = (key(run), &run.inputs.secret[1]);
    let (root, power) = run.watch(|| {
        (hazmat::private_operation(&key, input), hazmat::public_operation(key.public_key(), input))
    });
    vec![root.unwrap().to_vec(), power.unwrap()]
}

fn recover(run: &Run<'_>) -> Answer {
    let key =
        run.watch(|| PrivateKey::from_components(&run.inputs.public, &E, &run.inputs.secret[0]));
    vec![key.unwrap().public_key().modulus()]
}

fn compare(run: &Run<'_>) -> Answer {
    let key = key(run);
    vec![vec![run.watch(|| key.clone() == key).into()]]
}

fn encode(run: &Run<'_>) -> Answer {
    let key = key(run);
    let (der, pem) = run.watch(|| (key.to_pkcs1_der(), key.to_pkcs8_pem(LineEnding::LF)));
    vec![der.unwrap().as_bytes().into(), pem.unwrap().as_bytes().into()]
}

fn decode(run: &Run<'_>) -> Answer {
    vec![run.watch(|| PrivateKey::decode(&run.inputs.secret[0])).unwrap().public_key().modulus()]
}

fn refuse(run: &Run<'_>) -> Answer {
    let [text, binary, multi_prime] = [0, 1, 2].map(|index| &run.inputs.secret[index]);
    let refusals = run.watch(|| {
        [
            PrivateKey::decode(text),
            PrivateKey::decode(binary),
            PrivateKey::decode_uncommented(text),
            PrivateKey::decode_uncommented(multi_prime),
        ]
    });
    assert!(refusals.iter().all(Result::is_err));
    assert!(matches!(refusals[3], Err(Error::MultiPrime)));
    vec![]
}
