use super::*;
use spki::AlgorithmIdentifierRef;
use spki::der::asn1::{AnyRef, OctetStringRef};
use spki::der::{Encode, Tag};

#[test]
fn the_digest_info_is_what_the_der_crate_writes() {
    let oid = ObjectIdentifier::new_unwrap("2.16.840.1.101.3.4.2.1");
    for digest in (0..300).map(|len| std::vec![7; len]) {
        let mut fields =
            AlgorithmIdentifierRef { oid, parameters: Some(AnyRef::NULL) }.to_der().unwrap();
        fields.extend(OctetStringRef::new(&digest).unwrap().to_der().unwrap());
        let expected = AnyRef::new(Tag::Sequence, &fields).unwrap().to_der().unwrap();
        let mut encoded = std::vec![9; expected.len() + 11];
        Padding { oid: oid.as_bytes(), digest: &digest }.encode(&mut encoded);
        assert_eq!(encoded, [&[0, 1][..], &[0xff; 8], &[0], &expected].concat());
    }
}
