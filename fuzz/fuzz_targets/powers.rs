//! One method of exponentiation against `num-bigint`. The input picks the method and the processor.

#![no_main]

use ctpow::crypto_bigint::{BoxedUint, U128, U832};
use ctpow::{Backend, BoxedModulus, FixedBase, Modulus, modexp, modexp_vartime};
use ctpow_fuzz::{Number, Processor, Width, big, boxed};
use num_bigint::BigUint;

#[derive(arbitrary::Arbitrary, Debug)]
struct Input {
    method: Method,
    processor: Processor,
    /// A forced backend ignores the table's widths and lengths of exponent.
    is_forced: bool,
    width: Width,
    exponent_bits: u8,
    wide_base: bool,
    modulus: Number,
    base: Number,
    exponent: Number,
    more: Vec<(Number, Number)>,
}

#[derive(arbitrary::Arbitrary, Debug)]
enum Method {
    Window,
    Ladder,
    Sliding,
    Bounded(u8),
    FixedWidth(u8),
    FixedBase,
    Bytes { zeros: u16 },
    Public { zeros: u16, padding: u8, spare_bits: u8 },
    Batch(u8),
    Each(u8),
    Product { count: u8, is_public: bool },
    SharedExponent { count: u8, is_public: bool },
    PublicNear { zeros: u16, offset: u8, exponent: Number },
    PublicSmallBase { zeros: u8, spare_bits: u8, base: u8, exponent: u32 },
    Avx2Shape { shape: u8, spare_words: u8, exponent: u8 },
}

impl Input {
    /// Poses as the processor, and returns the backend to force, if any.
    fn pose(&self) -> Option<Backend> {
        Some(self.processor.pose()).filter(|_| self.is_forced)
    }

    fn exponent_bits(&self) -> u32 {
        self.width.exponent_bits(self.exponent_bits)
    }

    /// Up to ten bases, and an exponent for each.
    fn terms(&self, count: u8) -> (Vec<BoxedUint>, Vec<BoxedUint>) {
        let given = self.more.iter().map(|(base, exponent)| (base, exponent));
        let given = [(&self.base, &self.exponent)].into_iter().chain(given).cycle();
        (given.take(usize::from(count % 11)))
            .map(|(base, exponent)| {
                (base.boxed(self.width.bits()), exponent.boxed(self.exponent_bits() / 4))
            })
            .unzip()
    }
}

fn set_up(n: &BoxedUint, forced: Option<Backend>) -> BoxedModulus {
    forced
        .map_or_else(|| BoxedModulus::new(n), |backend| BoxedModulus::with_backend(n, backend))
        .unwrap()
}

/// `modpow` is slow to set up for the short exponents that come up here.
fn power(base: &BigUint, exponent: &BigUint, n: &BigUint) -> BigUint {
    (0..exponent.bits()).rev().fold(BigUint::from(1u8) % n, |power, bit| {
        let square = &power * &power % n;
        if exponent.bit(bit) { square * base % n } else { square }
    })
}

fn fixed_width(input: &Input, forced: Option<Backend>, method: u8) {
    let [base, n] = [input.base.boxed(832), input.modulus.odd(832)]
        .map(|x| U832::from_be_slice(&x.to_be_bytes()));
    let exponent = U128::from_be_slice(&input.exponent.boxed(128).to_be_bytes());
    let modulus = forced
        .map_or_else(|| Modulus::new(&n), |backend| Modulus::with_backend(&n, backend))
        .unwrap();
    let method = [Modulus::pow, Modulus::pow_ladder, Modulus::pow_vartime][usize::from(method % 3)];
    assert_eq!(
        big(&method(&modulus, &base, &exponent)),
        big(&base).modpow(&big(&exponent), &big(&n))
    );
}

fn bytes(input: &Input, base: &BoxedUint, exponent: &BoxedUint, zeros: u32) {
    let n = big(&input.modulus.odd(input.width.bits() - zeros)) << zeros;
    let found = modexp(&base.to_be_bytes(), &exponent.to_be_bytes(), &n.to_bytes_be()).unwrap();
    assert_eq!(BigUint::from_bytes_be(&found), power(&big(base), &big(exponent), &n));
    assert_eq!(found.len(), n.to_bytes_be().len());
}

fn public(base: &BoxedUint, exponent: &BoxedUint, n: &BigUint, padding: u8) {
    let modulus = [vec![0; padding.into()], n.to_bytes_be()].concat();
    let found = modexp_vartime(&base.to_be_bytes(), &exponent.to_be_bytes(), &modulus).unwrap();
    assert_eq!(BigUint::from_bytes_be(&found), power(&big(base), &big(exponent), n));
    assert_eq!(found.len(), modulus.len());
}

/// `Width` seldom gives the wide shapes of the horizontal AVX2 kernel, so this picks among them evenly.
fn avx2_shape(input: &Input, shape: u8, spare_words: u8, exponent: u8) {
    const MOST_WORDS: [u32; 15] = [9, 13, 16, 20, 24, 26, 33, 40, 49, 58, 64, 77, 96, 116, 128];
    let bits =
        64 * (MOST_WORDS[usize::from(shape) % MOST_WORDS.len()] - u32::from(spare_words % 2));
    let (base, n, exponent) =
        (input.base.boxed(bits), input.modulus.odd(bits), BoxedUint::from(exponent % 16));
    Processor::stop_posing();
    if let Ok(modulus) = BoxedModulus::with_backend(&n, Backend::Avx2) {
        let found = modulus.pow_bounded(&base, &exponent, 4);
        assert_eq!(big(&found), power(&big(&base), &big(&exponent), &big(&n)));
    }
}

/// Each base, made odd, is the modulus of the term before it.
fn each(input: &Input, forced: Option<Backend>, count: u8) {
    let (bases, exponents) = input.terms(count);
    let modulus = |base: &BoxedUint| set_up(&(base | BoxedUint::one()), forced);
    let moduli: Vec<_> = bases.iter().cycle().skip(1).take(bases.len()).map(modulus).collect();
    let mut out = bases.clone();
    BoxedModulus::pow_each(&moduli, &bases, &exponents, &mut out).unwrap();
    for (i, modulus) in moduli.iter().enumerate() {
        let n = big(&modulus.modulus());
        assert_eq!(big(&out[i]), power(&big(&bases[i]), &big(&exponents[i]), &n));
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let (forced, bits) = (input.pose(), input.width.bits());
    let n = input.modulus.odd(bits);
    let base = input.base.boxed(if input.wide_base { 2 * bits + 64 } else { bits });
    let exponent = input.exponent.boxed(input.exponent_bits());
    let modulus = || set_up(&n, forced);
    let expect = |found: BoxedUint, exponent: BigUint| {
        assert_eq!(big(&found), power(&big(&base), &exponent, &big(&n)));
    };
    let powers = |bases: &[BoxedUint], exponents: &[BoxedUint]| -> Vec<BigUint> {
        let terms = bases.iter().zip(exponents);
        terms.map(|(base, exponent)| power(&big(base), &big(exponent), &big(&n))).collect()
    };

    match input.method {
        Method::Window => expect(modulus().pow(&base, &exponent), big(&exponent)),
        Method::Ladder => expect(modulus().pow_ladder(&base, &exponent), big(&exponent)),
        Method::Sliding => expect(modulus().pow_vartime(&base, &exponent), big(&exponent)),
        Method::Bounded(bound) => expect(
            modulus().pow_bounded(&base, &exponent, bound.into()),
            big(&exponent) % (BigUint::from(1u8) << bound),
        ),
        Method::FixedWidth(method) => fixed_width(&input, forced, method),
        Method::FixedBase => {
            let modulus = modulus();
            let comb = FixedBase::new(&modulus, &base, input.exponent_bits()).unwrap();
            expect(comb.pow(&exponent).unwrap(), big(&exponent));
            // A narrower exponent takes fewer of the tables.
            let short = input.exponent.boxed(input.exponent_bits() / 3);
            let inverse = comb.pow_signed(&short, 1.into()).unwrap().into_option();
            assert_eq!(
                inverse.as_ref().map(big),
                power(&big(&base), &big(&short), &big(&n)).modinv(&big(&n))
            );
        }
        Method::Bytes { zeros } => bytes(&input, &base, &exponent, u32::from(zeros) % bits),
        Method::Public { zeros, padding, spare_bits } => {
            let bits = bits - u32::from(spare_bits % 64);
            let zeros = u32::from(zeros) % bits;
            public(&base, &exponent, &(big(&input.modulus.odd(bits - zeros)) << zeros), padding);
        }
        Method::Avx2Shape { shape, spare_words, exponent } => {
            avx2_shape(&input, shape, spare_words, exponent)
        }
        Method::Each(count) => each(&input, forced, count),
        Method::Batch(count) => {
            let (bases, exponents) = input.terms(count);
            let mut out = bases.clone();
            modulus().pow_batch(&bases, &exponents, &mut out).unwrap();
            assert_eq!(out.iter().map(big).collect::<Vec<_>>(), powers(&bases, &exponents));
        }
        Method::SharedExponent { count, is_public } => {
            let bases = input.terms(count).0;
            let (raise, mut out) = (
                if is_public { BoxedModulus::pow_all_vartime } else { BoxedModulus::pow_all },
                bases.clone(),
            );
            raise(&modulus(), &bases, &exponent, &mut out).unwrap();
            assert_eq!(
                out.iter().map(big).collect::<Vec<_>>(),
                powers(&bases, &vec![exponent.clone(); bases.len()])
            );
        }
        Method::PublicNear { zeros, offset, ref exponent } => {
            // A base that is 0, 1 or -1 modulo the odd part, and an exponent that is long for the power of two.
            let (zeros, odd) =
                (u32::from(zeros) % bits.min(1100), big(&input.modulus.odd(bits.min(256))));
            let base = (big(&base) + 1u8) * &odd + offset % 3 - 1u8;
            public(
                &boxed(&base, base.bits() as u32),
                &exponent.boxed(zeros + 9),
                &(odd << zeros),
                0,
            );
        }
        Method::PublicSmallBase { zeros, spare_bits, base, exponent } => {
            // The base 2 has a method of its own, which starts where the power outgrows the modulus.
            let odd = big(&input.modulus.odd(bits - u32::from(spare_bits % 64)));
            let n = odd << u32::from(zeros).min(16_384 - bits);
            public(&(2 + base % 3).into(), &(exponent >> 12).into(), &n, 0);
        }
        Method::Product { count, is_public } => {
            let (bases, exponents) = input.terms(count);
            let product =
                if is_public { BoxedModulus::multi_pow_vartime } else { BoxedModulus::multi_pow };
            assert_eq!(
                big(&product(&modulus(), &bases, &exponents).unwrap()),
                powers(&bases, &exponents).iter().product::<BigUint>() % big(&n)
            );
        }
    }
});
