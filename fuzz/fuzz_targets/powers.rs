//! Every way to compute a power, on every backend, against `num-bigint`.

#![no_main]

use ctpow::crypto_bigint::{BoxedUint, U128, U832};
use ctpow::{Backend, FixedBase, Modulus, modexp};
use ctpow_fuzz::{Number, Width, big, moduli};
use num_bigint::BigUint;

#[derive(arbitrary::Arbitrary, Debug)]
struct Input {
    method: Method,
    width: Width,
    exponent_bits: u8,
    wide_base: bool,
    modulus: Number,
    base: Number,
    exponent: Number,
}

#[derive(arbitrary::Arbitrary, Debug)]
enum Method {
    Single { bound: u8 },
    FixedWidth,
    FixedBase,
    Bytes { twos: u16 },
    Many(Vec<(Number, Number)>),
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let (bits, exponent_bits) = (input.width.bits(), u32::from(input.exponent_bits));
    let n = input.modulus.odd(bits);
    let base = input.base.boxed(if input.wide_base { 2 * bits + 64 } else { bits });
    let exponent = input.exponent.boxed(exponent_bits);
    let power = |base: &BoxedUint, exponent: &BoxedUint| big(base).modpow(&big(exponent), &big(&n));

    match input.method {
        Method::Single { bound } => {
            let expected = power(&base, &exponent);
            let bounded = power(
                &base,
                &input
                    .exponent
                    .boxed(exponent_bits)
                    .bitand(&Number::NearTop(0).boxed(bound.into())),
            );
            for modulus in moduli(&n) {
                assert_eq!(big(&modulus.pow(&base, &exponent)), expected);
                assert_eq!(big(&modulus.pow_ladder(&base, &exponent)), expected);
                assert_eq!(big(&modulus.pow_vartime(&base, &exponent)), expected);
                assert_eq!(big(&modulus.pow_bounded(&base, &exponent, bound.into())), bounded);
            }
        }
        Method::FixedWidth => {
            let [base, n] = [input.base.boxed(832), input.modulus.odd(832)]
                .map(|x| U832::from_be_slice(&x.to_be_bytes()));
            let exponent = U128::from_be_slice(&input.exponent.boxed(128).to_be_bytes());
            let expected = big(&base).modpow(&big(&exponent), &big(&n));
            for modulus in
                Backend::available().map(|backend| Modulus::with_backend(&n, backend).unwrap())
            {
                for method in [Modulus::pow, Modulus::pow_ladder, Modulus::pow_vartime] {
                    assert_eq!(big(&method(&modulus, &base, &exponent)), expected);
                }
            }
        }
        Method::FixedBase => {
            let expected = power(&base, &exponent);
            for modulus in moduli(&n) {
                assert_eq!(
                    big(&FixedBase::new(&modulus, &base, exponent_bits)
                        .unwrap()
                        .pow(&exponent)
                        .unwrap()),
                    expected
                );
            }
        }
        Method::Bytes { twos } => {
            let twos = u32::from(twos) % bits;
            let n = big(&input.modulus.odd(bits - twos)) << twos;
            let found =
                modexp(&base.to_be_bytes(), &exponent.to_be_bytes(), &n.to_bytes_be()).unwrap();
            assert_eq!(BigUint::from_bytes_be(&found), big(&base).modpow(&big(&exponent), &n));
            assert_eq!(found.len(), n.to_bytes_be().len());
        }
        Method::Many(more) => {
            let more = more
                .iter()
                .take(10)
                .map(|(base, exponent)| (base.boxed(bits), exponent.boxed(exponent_bits / 2)));
            let (bases, exponents): (Vec<_>, Vec<_>) = more.chain([(base, exponent)]).unzip();
            let expected: Vec<_> = bases
                .iter()
                .zip(&exponents)
                .map(|(base, exponent)| power(base, exponent))
                .collect();
            for modulus in moduli(&n) {
                let mut out = bases.clone();
                modulus.pow_batch(&bases, &exponents, &mut out).unwrap();
                assert_eq!(out.iter().map(big).collect::<Vec<_>>(), expected);
                assert_eq!(
                    big(&modulus.multi_pow(&bases, &exponents).unwrap()),
                    expected.iter().product::<BigUint>() % big(&n)
                );
            }
        }
    }
});
