//! Residues, known factors, matrices and the primality test, against `num-bigint`.

#![no_main]

use ctpow::crypto_bigint::{BoxedUint, U64};
use ctpow::matrix::{Matrix, geometric_sum, linear_recurrence};
use ctpow::rand_core::Rng;
use ctpow::subtle::ConstantTimeEq;
use ctpow::{Backend, BoxedModulus, Error, FactoredModulus, FixedBase, Residue, is_probable_prime};
use ctpow_fuzz::{Number, Width, big, boxed, is_prime, moduli, next_prime, rng};
use ctpow_oracle::jacobi;
use num_bigint::BigUint;

#[derive(arbitrary::Arbitrary, Debug)]
enum Input {
    Residues {
        width: Width,
        modulus: Number,
        start: Number,
        steps: Vec<(Step, Number)>,
    },
    Factored {
        factors: [(u32, u8); 2],
        padding: u8,
        base: (Number, u8, u8),
        exponent: (Number, u8),
    },
    Matrices {
        width: Width,
        modulus: Number,
        entries: [Number; 4],
        exponent: u8,
    },
    Prime(Number, u8),
}

#[derive(arbitrary::Arbitrary, Debug)]
enum Step {
    Add,
    Subtract,
    Multiply,
    Negate,
    Square,
    Select(bool),
    Invert,
    Halve,
    Detach,
    Bounded(u8, u8),
    Power(u8, bool),
    Symbol,
    Random(u8),
    SignedProduct([(u8, bool); 2]),
    SignedFixedBase(u8, bool),
    InvertPublic,
    Squarings(u8),
}

fn signed(base: &BigUint, magnitude: u8, negative: bool, m: &BigUint) -> Option<BigUint> {
    let power = base.modpow(&magnitude.into(), m);
    if negative { power.modinv(m) } else { Some(power) }
}

fn residues(modulus: &BoxedModulus, m: &BigUint, start: &Number, steps: &[(Step, Number)]) {
    let bits = modulus.reduce(&U64::ZERO).bits_precision();
    let (mut a, mut x) = (modulus.residue(&start.boxed(3 * bits)), start.value(3 * bits) % m);
    for (step, operand) in steps.iter().take(8) {
        let (b, y) = (modulus.residue(&operand.boxed(bits)), operand.value(bits) % m);
        assert_eq!([a.ct_eq(&b).into(), a == b], [x == y; 2]);
        let (found, expected) = match *step {
            Step::Add => (Some(&a + b), Some(&x + y)),
            Step::Subtract => (Some(&a - b), Some(&x + m - y)),
            Step::Multiply => (Some(&a * b), Some(&x * y)),
            Step::Negate => (Some(-&a), Some(m - &x)),
            Step::Square => (Some(a.square()), Some(&x * &x)),
            Step::Select(second) => (
                Some(Residue::select(&a, &b, u8::from(second).into())),
                Some(if second { y } else { x.clone() }),
            ),
            Step::Invert => (a.invert().into_option(), x.modinv(m)),
            Step::InvertPublic => (a.invert_vartime(), x.modinv(m)),
            Step::Squarings(count) => (
                Some(a.square_repeat_vartime(u32::from(count % 40))),
                Some((0..count % 40).fold(x.clone(), |power, _| &power * &power % m)),
            ),
            Step::Halve => (Some(a.div_by_2()), Some(&x * ((m + 1u8) >> 1))),
            Step::Detach => (Some(a.detach().attach(modulus)), Some(x.clone())),
            Step::Bounded(exponent, bound) => (
                Some(a.pow_bounded(&U64::from_u8(exponent), u32::from(bound % 9))),
                Some(x.modpow(&(u32::from(exponent) % (1 << (bound % 9))).into(), m)),
            ),
            Step::Symbol => {
                let symbols =
                    [b.jacobi_symbol(), b.jacobi_symbol_vartime(), a.jacobi_symbol()].map(i8::from);
                assert_eq!(symbols, [&y, &y, &x].map(|value| jacobi(value, m)));
                (Some(b), Some(y))
            }
            Step::Random(seed) => {
                let mut bytes = vec![0; (bits as usize / 8).next_multiple_of(16) + 16];
                rng(seed).fill_bytes(&mut bytes);
                (
                    Residue::random(modulus, &mut rng(seed)).ok(),
                    Some(BigUint::from_bytes_le(&bytes)),
                )
            }
            Step::SignedProduct(exponents) => {
                let bases = [&a, &b].map(|base| base.retrieve().unwrap());
                let (magnitudes, signs) = (
                    exponents.map(|each| each.0.into()),
                    exponents.map(|each| u8::from(each.1).into()),
                );
                let product =
                    modulus.multi_pow_signed(&bases, &magnitudes, &signs).unwrap().into_option();
                let expected = [&x, &y]
                    .into_iter()
                    .zip(exponents)
                    .map(|(base, (e, negative))| signed(base, e, negative, m));
                (product.map(|product| modulus.residue(&product)), expected.product())
            }
            Step::SignedFixedBase(exponent, negative) => {
                let comb = FixedBase::new(modulus, &a.retrieve().unwrap(), 8).unwrap();
                let power = comb
                    .pow_signed(&U64::from_u8(exponent), u8::from(negative).into())
                    .unwrap()
                    .into_option();
                (power.map(|power| modulus.residue(&power)), signed(&x, exponent, negative, m))
            }
            Step::Power(exponent, negative) => (
                a.pow_signed(&U64::from_u8(exponent), u8::from(negative).into()).into_option(),
                signed(&x, exponent, negative, m),
            ),
        };
        assert_eq!(found.is_some(), expected.is_some());
        (a, x) = (found.unwrap_or(a), expected.unwrap_or(x) % m);
        assert_eq!(big(&a.retrieve().unwrap()), x);
    }
}

fn factored(
    factors: [(u32, u8); 2],
    padding: u8,
    base: &(Number, u8, u8),
    exponent: &(Number, u8),
) {
    let [(p, a), (q, b)] = factors
        .map(|(start, multiplicity)| (next_prime(start.into()), u32::from(multiplicity % 5 + 1)));
    let n = p.pow(a) * q.pow(b);
    let phi = &n / &p / &q * (&p - 1u8) * (&q - 1u8);
    let base = base.0.value(300) * p.pow((base.1 % 4).into()) * q.pow((base.2 % 4).into());
    let exponent = exponent.0.value(200) * phi + exponent.1;
    let expected =
        if p == q { Err(Error::FactorsNotCoprime) } else { Ok(base.modpow(&exponent, &n)) };
    let trusted = FactoredModulus::from_trusted_primes(
        &boxed(&p, 64),
        a,
        &boxed(&q, 64 + u32::from(padding)),
        b,
    );
    let mut out = [BoxedUint::zero(), BoxedUint::zero()];
    let bases = [boxed(&base, 512), boxed(&base, 576)];
    let done =
        trusted.and_then(|modulus| modulus.pow_all(&bases, &boxed(&exponent, 1408), &mut out));
    assert!(out.iter().all(|power| done.map(|()| big(power)) == expected));
    for backend in Backend::available() {
        let modulus = FactoredModulus::with_backend(
            &boxed(&p, 64 + u32::from(padding)),
            a,
            &boxed(&q, 64),
            b,
            backend,
        );
        let (base, exponent, count) = (boxed(&base, 512), boxed(&exponent, 1408), padding % 6);
        let single = modulus.clone().map(|modulus| big(&modulus.pow(&base, &exponent)));
        assert_eq!(single, expected);
        if let (Ok(modulus), Ok(power)) = (&modulus, &expected) {
            let inverse = modulus.pow_signed(&base, &exponent, 1.into()).into_option();
            assert_eq!(inverse.as_ref().map(big), power.modinv(&n));
        }
        let [bases, exponents] = [base, exponent].map(|each| vec![each; count.into()]);
        let (Ok(modulus), mut out) = (modulus, bases.clone()) else { continue };
        modulus.pow_batch(&bases, &exponents, &mut out).unwrap();
        assert!(out.iter().all(|power| Ok(big(power)) == expected));
    }
}

fn matrices(n: &BoxedUint, entries: &[BoxedUint; 4], exponent: u8) {
    let (m, [a, b, c, d]) = (big(n), entries.each_ref().map(big));
    let (mut row, mut terms, mut sum) =
        ([BigUint::from(1u8) % &m, BigUint::ZERO], [&c % &m, d.clone()], BigUint::from(1u8) % &m);
    for _ in 0..exponent {
        row = [(&row[0] * &a + &row[1] * &c) % &m, (&row[0] * &b + &row[1] * &d) % &m];
        terms = [&terms[1] % &m, &a * &terms[1] % &m + &b * &terms[0]];
        sum = (sum * &a + 1u8) % &m;
    }
    let exponent = U64::from_u8(exponent);
    for modulus in moduli(n) {
        let matrix = Matrix::new(&modulus, 2, 2, entries).unwrap();
        for power in
            [matrix.pow(&exponent), matrix.pow_ladder(&exponent), matrix.pow_vartime(&exponent)]
                .map(Result::unwrap)
        {
            assert_eq!([0, 1].map(|column| big(&power.get(0, column).unwrap())), row);
        }
        assert_eq!(
            big(&linear_recurrence(&modulus, &entries[..2], &entries[2..], &exponent).unwrap()),
            terms[0]
        );
        assert_eq!(big(&geometric_sum(&modulus, &entries[0], &exponent)), sum);
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| match input {
    Input::Residues { width, modulus, start, steps } => {
        let n = modulus.odd(width.bits().min(3200));
        assert_eq!(BoxedModulus::from_be_bytes(&n.to_be_bytes()), BoxedModulus::new(&n));
        moduli(&n).for_each(|modulus| residues(&modulus, &big(&n), &start, &steps));
    }
    Input::Factored { factors, padding, base, exponent } =>
        factored(factors, padding, &base, &exponent),
    Input::Matrices { width, modulus, entries, exponent } => {
        let bits = width.bits().min(1344);
        matrices(&modulus.odd(bits), &entries.map(|entry| entry.boxed(bits)), exponent);
    }
    Input::Prime(candidate, seed) => {
        assert_eq!(
            is_probable_prime(&mut rng(seed), &candidate.boxed(80)),
            Ok(is_prime(&candidate.value(80)))
        );
    }
});
