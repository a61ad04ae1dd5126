use crate::common::*;
use ctpow::{Error, modexp};
use num_bigint::BigUint;

fn check(base: &BigUint, exponent: &BigUint, n: &BigUint, leading_zeros: usize) {
    let padded = |value: &BigUint| [vec![0; leading_zeros], value.to_bytes_be()].concat();
    let power = modexp(&padded(base), &padded(exponent), &padded(n)).unwrap();
    assert_eq!(
        BigUint::from_bytes_be(&power),
        base.modpow(exponent, n),
        "{base:x}^{exponent:x} mod {n:x}"
    );
    assert_eq!(power.len(), padded(n).len());
}

#[test]
fn every_small_case() {
    for n in 1..=scaled(64) {
        for base in 0..=n {
            for exponent in 0..9u8 {
                check(&base.into(), &exponent.into(), &n.into(), 0);
            }
        }
    }
}

#[test]
fn any_power_of_two_times_any_odd_part() {
    let mut rng = rng(1);
    for twos in (0..scaled(600)).chain([1024, 4095]) {
        let [base, exponent, odd] = [900, 400, 700].map(|bound| 1 + below(&mut rng, bound));
        let (base, exponent) = (big(&operand(&mut rng, base)), big(&operand(&mut rng, exponent)));
        check(&base, &exponent, &(big(&odd_operand(&mut rng, odd)) << twos), twos % 11);
        check(&base, &exponent, &power_of_two(twos), 0);
        // An even base vanishes at exactly this exponent, and stays so when the low words are 0.
        for exponent in
            [twos.saturating_sub(1).into(), twos.into(), power_of_two(twos.next_multiple_of(64))]
        {
            check(&6u8.into(), &exponent, &(BigUint::from(35u8) << twos.min(1024)), 0);
        }
    }
}

#[test]
fn limits_are_exact() {
    let (longest, too_long) = (vec![0xab; 65_536], vec![0; 65_537]);
    check(
        &BigUint::from_bytes_be(&longest),
        &BigUint::from_bytes_be(&longest),
        &1_000_002u32.into(),
        0,
    );
    check(&3u8.into(), &77u8.into(), &(power_of_two(16_384) - 2u8), 9);
    check(&3u8.into(), &77u8.into(), &power_of_two(16_383), 0);
    assert_eq!(modexp(&too_long, &[1], &[7]), Err(Error::BaseTooLarge));
    assert_eq!(modexp(&[1], &too_long, &[7]), Err(Error::ExponentTooLarge));
    assert_eq!(
        modexp(&[1], &[1], &power_of_two(16_384).to_bytes_be()),
        Err(Error::ModulusTooLarge)
    );
    assert_eq!(modexp(&[1], &[1], &[]), Err(Error::ZeroModulus));
    assert_eq!(modexp(&[1], &[1], &too_long), Err(Error::ZeroModulus));
}
