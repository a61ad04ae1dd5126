use super::*;
use crate::rsa::hazmat;
use sha2::Sha256;

#[test]
fn a_fault_in_either_half_withholds_the_signature() {
    let mut rng = crate::testing::rng(1);
    let key = PrivateKey::generate(&mut rng, 1024).unwrap();
    assert!(key.sign_pkcs1v15::<Sha256>(b"message").is_ok());
    for half in 0..2 {
        let mut faulty = key.clone();
        faulty.exponents[half][3] ^= 1 << 7;
        assert_eq!(faulty.sign_pkcs1v15::<Sha256>(b"message"), Err(Error::Fault));
        assert_eq!(faulty.sign_pss::<Sha256>(&mut rng, b"message"), Err(Error::Fault));
        assert_eq!(hazmat::private_operation(&faulty, &[7; 128]), Err(Error::Fault));
        let messages = [&b"message"[..]; 9];
        assert_eq!(faulty.sign_pkcs1v15_batch::<Sha256>(&messages), Err(Error::Fault));
        assert_eq!(faulty.sign_pss_batch::<Sha256>(&mut rng, &messages), Err(Error::Fault));
    }
}

#[test]
fn a_fault_in_any_one_lane_withholds_the_batch() {
    let key = PrivateKey::generate(&mut crate::testing::rng(1), 1024).unwrap();
    let values: Vec<[Word; 1]> = (2..13).map(|value| [value]).collect();
    let values: Vec<&[Word]> = values.iter().map(|value| &value[..]).collect();
    let roots = key.rsasp1_checked(&values).unwrap();
    for lane in 0..roots.len() {
        let mut faulty = roots.clone();
        faulty[lane][5] ^= 1;
        assert_eq!(key.check_for_faults(&faulty, &values), Err(Error::Fault));
    }
}
