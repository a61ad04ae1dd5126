//! Loading, signing, verifying and the raw operations against `num-bigint`, with altered signatures refused.

#![no_main]

use ctpow::rsa::pkcs1::{EncodeRsaPrivateKey, RsaPrivateKeyRef};
use ctpow::rsa::{Error, PrivateKey, hazmat};
use ctpow_fuzz::{Number, Processor, next_prime, rng};
use num_bigint::BigUint;
use sha2::{Digest, Sha256};
use std::sync::LazyLock;

/// DigestInfo for SHA-256, from RFC 8017, section 9.2.
const PREFIX: &[u8] =
    b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

/// Any two have a product of at least 1,024 bits.
static PRIMES: LazyLock<Vec<BigUint>> = LazyLock::new(|| {
    let start =
        |bits: u32| Number::Random(bits as u8).value(bits - 3) | BigUint::from(3u8) << (bits - 2);
    let edges = [Number::NearTop(255).value(512) - 9999u32, BigUint::from(1u8) << 512];
    [512, 513, 519, 576, 577, 700].map(start).into_iter().chain(edges).map(next_prime).collect()
});

#[derive(arbitrary::Arbitrary, Debug)]
struct Input {
    processor: Processor,
    key: Key,
    seed: u8,
    salt_len: Option<u8>,
    alteration: Alteration,
    raw: Number,
    message: Vec<u8>,
}

#[derive(arbitrary::Arbitrary, Debug)]
enum Key {
    FromPrimes { choices: [u8; 2], e: u64, recover: bool },
    Generated { extra_bits: u8 },
}

#[derive(arbitrary::Arbitrary, Debug)]
enum Alteration {
    Flip(u16),
    Insert(u8, u8),
    Remove(u8),
    AddModulus,
}

/// The key, and its n, e and d.
fn key(input: &Input) -> Option<(PrivateKey, [BigUint; 3])> {
    match input.key {
        Key::FromPrimes { choices, e, recover } => {
            let ([p, q], e) = (
                choices.map(|choice| &PRIMES[usize::from(choice) % PRIMES.len()]),
                BigUint::from(e.max(3)),
            );
            let numbers = [p * q, e.clone(), e.modinv(&((p - 1u8) * (q - 1u8)))?];
            let [n, e, d] = numbers.each_ref().map(BigUint::to_bytes_be);
            let key = if recover {
                PrivateKey::from_components(&n, &e, &d)
            } else {
                PrivateKey::from_components_with_primes(
                    &n,
                    &e,
                    &d,
                    &p.to_bytes_be(),
                    &q.to_bytes_be(),
                )
            };
            assert_eq!(key.is_ok(), p != q);
            Some((key.ok()?, numbers))
        }
        // Generation is slow, so it gets one seed in sixteen.
        Key::Generated { extra_bits } if input.seed < 16 => {
            let key =
                PrivateKey::generate(&mut rng(input.seed), 1024 + u32::from(extra_bits)).unwrap();
            let der = key.to_pkcs1_der().unwrap();
            let fields: RsaPrivateKeyRef<'_> = der.decode_msg().unwrap();
            let numbers = [fields.modulus, fields.public_exponent, fields.private_exponent]
                .map(|field| BigUint::from_bytes_be(field.as_bytes()));
            assert_eq!(numbers[0].bits(), 1024 + u64::from(extra_bits));
            Some((key, numbers))
        }
        Key::Generated { .. } => None,
    }
}

fn altered(signature: &[u8], alteration: &Alteration, n: &BigUint) -> Vec<u8> {
    let (mut bytes, len) = (signature.to_vec(), signature.len());
    match *alteration {
        Alteration::Flip(bit) => bytes[usize::from(bit / 8) % len] ^= 1 << (bit % 8),
        Alteration::Insert(index, byte) => bytes.insert(usize::from(index) % (len + 1), byte),
        Alteration::Remove(index) => drop(bytes.remove(usize::from(index) % len)),
        Alteration::AddModulus => bytes = (BigUint::from_bytes_be(signature) + n).to_bytes_be(),
    }
    bytes
}

/// The raw operations invert each other, and take only what is as long as n and below it.
fn raw(key: &PrivateKey, [n, e]: [&BigUint; 2], input: &[u8]) {
    let (public, value) = (key.public_key(), BigUint::from_bytes_be(input));
    let power = hazmat::public_operation(public, input);
    assert_eq!(power.is_ok(), input.len() == public.signature_len() && value < *n);
    match power {
        Ok(power) => {
            assert_eq!(BigUint::from_bytes_be(&power), value.modpow(e, n));
            assert_eq!(*hazmat::private_operation(key, &power).unwrap(), input);
        }
        Err(error) => assert_eq!(hazmat::private_operation(key, input), Err(error)),
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    input.processor.pose();
    let Some((key, [n, e, d])) = key(&input) else { return };
    let (public, message, digest) =
        (key.public_key(), &input.message[..], Sha256::digest(&input.message));

    let signature = key.sign_pkcs1v15::<Sha256>(message).unwrap();
    let encoded = [&[1], &vec![0xff; signature.len() - 54][..], &[0], PREFIX, &digest].concat();
    assert_eq!(BigUint::from_bytes_be(&signature), BigUint::from_bytes_be(&encoded).modpow(&d, &n));
    assert_eq!(public.verify_pkcs1v15::<Sha256>(message, &signature), Ok(()));
    assert_eq!(
        public.verify_pkcs1v15::<Sha256>(message, &altered(&signature, &input.alteration, &n)),
        Err(Error::InvalidSignature)
    );

    let value = input.raw.value(n.bits() as u32).to_bytes_be();
    let bytes = [vec![0; signature.len() - value.len()], value].concat();
    raw(
        &key,
        [&n, &e],
        &if input.seed % 4 == 1 { altered(&bytes, &input.alteration, &n) } else { bytes },
    );

    // Batches are slow, so they get one seed in eight.
    if input.seed % 8 == 7 {
        let starts = (0..usize::from(input.seed / 8 % 10)).map(|start| start.min(message.len()));
        let messages: Vec<&[u8]> = starts.map(|start| &message[start..]).collect();
        let v15 = key.sign_pkcs1v15_batch::<Sha256>(&messages).unwrap();
        let pss = key.sign_pss_batch::<Sha256>(&mut rng(input.seed), &messages).unwrap();
        assert_eq!([v15.len(), pss.len()], [messages.len(); 2]);
        assert!(v15.first().is_none_or(|first| *first == signature));
        for (index, message) in messages.iter().enumerate() {
            assert_eq!(public.verify_pkcs1v15::<Sha256>(message, &v15[index]), Ok(()));
            assert_eq!(public.verify_pss::<Sha256>(message, &pss[index]), Ok(()));
        }
    }

    let salt_len = input.salt_len.map(usize::from);
    let signature =
        key.sign_pss_prehash_with::<Sha256, Sha256>(&mut rng(input.seed), &digest, salt_len);
    assert_eq!(signature.is_ok(), salt_len.unwrap_or(0) as u64 + 34 <= (n.bits() - 1).div_ceil(8));
    let Ok(signature) = signature else { return };
    assert!(BigUint::from_bytes_be(&signature).modpow(&e, &n).to_bytes_be().ends_with(&[0xbc]));
    assert_eq!(
        public.verify_pss_strict::<Sha256>(message, &signature, salt_len.unwrap_or(32)),
        Ok(())
    );
    assert_eq!(
        public.verify_pss::<Sha256>(message, &altered(&signature, &input.alteration, &n)),
        Err(Error::InvalidSignature)
    );
});
