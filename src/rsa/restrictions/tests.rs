use super::*;
use digest::const_oid::AssociatedOid;

fn assert_recognised<D: Digest + AssociatedOid>() {
    let matches: std::vec::Vec<_> = KnownHash::all().filter(|hash| hash.is::<D>()).collect();
    assert_eq!(matches, [KnownHash::from_oid(D::OID).unwrap()]);
}

#[test]
fn each_hash_matches_its_own_oid_alone() {
    assert_recognised::<sha1::Sha1>();
    assert_recognised::<sha2::Sha224>();
    assert_recognised::<sha2::Sha256>();
    assert_recognised::<sha2::Sha384>();
    assert_recognised::<sha2::Sha512>();
    assert_recognised::<sha2::Sha512_224>();
    assert_recognised::<sha2::Sha512_256>();
    assert_recognised::<sha3::Sha3_224>();
    assert_recognised::<sha3::Sha3_256>();
    assert_recognised::<sha3::Sha3_384>();
    assert_recognised::<sha3::Sha3_512>();
}
