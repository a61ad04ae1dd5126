//! What threshold signatures and delay functions compute, mostly under a 2048-bit N, beside GMP's variable-time calls.

use crate::contest::{Contestant, Table};
use crate::mpz::Mpz;
use crate::support::{self, Operands, boxed};
use ctpow::crypto_bigint::{BoxedUint, ConcatenatingMul, NonZero, Odd, U2048};
use ctpow::subtle::Choice;
use ctpow::{BoxedModulus, FactoredModulus, FixedBase, generate_prime};
use std::hint::black_box;

const OURS: &str = "ctpow";
const GMP: &str = "GMP";
const UNSIGNED: &str = "ctpow, unsigned";

fn bytes_of(integer: BoxedUint) -> Vec<u8> {
    integer.to_be_bytes().into()
}

fn mpz(integer: &BoxedUint) -> Mpz {
    Mpz::from_be_bytes(&integer.to_be_bytes())
}

fn gmp<'a>(run: impl FnMut() -> Mpz + 'a) -> Contestant<'a> {
    Contestant::new(GMP, run, |integer| integer.to_be_bytes(768))
}

fn random(bits: usize, seed: u64) -> BoxedUint {
    boxed(&Operands::new(bits, seed).base)
}

pub fn run(table: &mut Table) {
    table.heading(&[OURS, GMP, "crypto-bigint", UNSIGNED]);
    let primes = [1, 2].map(|seed| generate_prime(&mut support::rng(seed), 1024).unwrap());
    let n = primes[0].concatenating_mul(&primes[1]);
    commitments(table, &primes, &n);
    paillier(table, &primes, &n);
    public_scalar(table);
    squarings(table, &n);
    jacobi_symbols(table, &n);
}

/// s^x·t^y, with the exponents of a range proof: 256 bits, and 256 more than N has.
fn commitments(table: &mut Table, [p, q]: &[BoxedUint; 2], n: &BoxedUint) {
    let modulus = BoxedModulus::new(n).unwrap();
    let (bases, exponents) =
        ([random(2040, 3), random(2040, 4)], [random(256, 5), random(2304, 6)]);
    let ([s, t], [x, y], whole) =
        (bases.each_ref().map(mpz), exponents.each_ref().map(mpz), mpz(n));
    let (minus_x, signs) = (x.neg(), [1, 0].map(Choice::from));
    let theirs = || gmp(|| s.pow_mod(&minus_x, &whole).mul(&t.pow_mod(&y, &whole)).modulo(&whole));
    let combs =
        [0, 1].map(|i| FixedBase::new(&modulus, &bases[i], exponents[i].bits_precision()).unwrap());
    let product =
        |[a, b]: [BoxedUint; 2]| (modulus.residue(&a) * modulus.residue(&b)).retrieve().unwrap();
    let prepared =
        || product([0, 1].map(|i| combs[i].pow_signed(&exponents[i], signs[i]).unwrap().unwrap()));
    let unprepared = || modulus.multi_pow_signed(&bases, &exponents, &signs).unwrap().unwrap();
    let ours = |run| Contestant::new(OURS, run, bytes_of);
    table.contest(
        "Ring-Pedersen, `FixedBase`".into(),
        1.0,
        None,
        vec![ours(&prepared as &dyn Fn() -> _), theirs()],
    );
    table.contest(
        "Ring-Pedersen, `multi_pow_signed`".into(),
        1.0,
        None,
        vec![ours(&unprepared), theirs()],
    );

    // These compute other numbers, so no answers are compared. The limit is 1.15 times their time.
    let factored = FactoredModulus::new(p, 1, q, 1).unwrap();
    let pairs: [(&str, [&dyn Fn() -> BoxedUint; 2]); 3] = [
        (
            "`FixedBase`",
            [&prepared, &|| product([0, 1].map(|i| combs[i].pow(&exponents[i]).unwrap()))],
        ),
        ("`multi_pow`", [&unprepared, &|| modulus.multi_pow(&bases, &exponents).unwrap()]),
        (
            "`FactoredModulus`",
            [&|| factored.pow_signed(&bases[1], &exponents[1], signs[0]).unwrap(), &|| {
                factored.pow(&bases[1], &exponents[1])
            }],
        ),
    ];
    for (name, [signed, unsigned]) in pairs {
        let contestants = [(OURS, signed), (UNSIGNED, unsigned)]
            .map(|(name, run)| Contestant::new(name, run, |_| vec![]));
        table.contest(format!("Secret signs, {name}"), 0.87, None, contestants.into());
    }
}

/// Encryption is (1 + m·N)·r^N. Decryption works modulo p² and q², with all that can be prepared done first.
fn paillier(table: &mut Table, primes: &[BoxedUint; 2], n: &BoxedUint) {
    let (message, noise) = (random(2040, 7), random(2040, 8));
    let square = BoxedModulus::new(&n.concatenating_mul(n)).unwrap();
    let encrypt = || {
        let mask = square.residue(black_box(&noise)).pow_vartime(n);
        (&mask + &mask * square.residue(n) * square.residue(&message)).retrieve().unwrap()
    };
    let ([m, r, whole], one) = ([&message, &noise, n].map(mpz), Mpz::from_be_bytes(&[1]));
    let whole_square = whole.mul(&whole);
    let theirs =
        || m.mul(&whole).add(&one).mul(&r.pow_mod(&whole, &whole_square)).modulo(&whole_square);
    table.contest(
        "Paillier encryption".into(),
        1.0,
        None,
        vec![Contestant::new(OURS, encrypt, bytes_of), gmp(theirs)],
    );

    // c^(p − 1) mod p² is 1 − m·q·p, which gives m modulo p.
    let (cipher, fields) = (encrypt(), primes.each_ref().map(|p| BoxedModulus::new(p).unwrap()));
    let squares = primes.each_ref().map(|p| BoxedModulus::new(&p.concatenating_mul(p)).unwrap());
    let (orders, divisors) = (
        primes.each_ref().map(|p| p - BoxedUint::one()),
        primes.clone().map(|p| NonZero::new(p).unwrap()),
    );
    let inverses = [0, 1].map(|i| fields[i].residue(&primes[1 - i]).invert().unwrap());
    let decrypt = || {
        let mut powers = orders.clone();
        BoxedModulus::pow_each(&squares, &[cipher.clone(), cipher.clone()], &orders, &mut powers)
            .unwrap();
        let [high, low] =
            [0, 1].map(|i| -fields[i].residue(&(&powers[i] / &divisors[i])) * &inverses[i]);
        let low = low.retrieve().unwrap();
        ((high - fields[0].residue(&low)) * &inverses[0])
            .retrieve()
            .unwrap()
            .concatenating_mul(&primes[1])
            + low
    };
    let (c, factors) = (mpz(&cipher), primes.each_ref().map(mpz));
    let prepared = [0, 1].map(|i| {
        (factors[i].sub(&one), factors[i].mul(&factors[i]), factors[1 - i].invert(&factors[i]))
    });
    let theirs = || {
        let [high, low] = [0, 1].map(|i| {
            let (order, square, inverse) = &prepared[i];
            c.pow_mod(order, square).div(&factors[i]).neg().mul(inverse).modulo(&factors[i])
        });
        high.sub(&low).mul(&prepared[0].2).modulo(&factors[0]).mul(&factors[1]).add(&low)
    };
    assert_eq!(decrypt(), message);
    table.contest(
        "Paillier decryption".into(),
        1.0,
        None,
        vec![Contestant::new(OURS, decrypt, bytes_of), gmp(theirs)],
    );
}

/// A ciphertext of a 3072-bit Paillier key, to a public scalar that is negative.
fn public_scalar(table: &mut Table) {
    let primes = [1, 2].map(|seed| generate_prime(&mut support::rng(seed), 1536).unwrap());
    let n = primes[0].concatenating_mul(&primes[1]);
    let (square, cipher, scalar) = (n.concatenating_mul(&n), random(6136, 9), random(256, 10));
    let modulus = BoxedModulus::new(&square).unwrap();
    let ours = || {
        modulus.residue(&cipher).invert_vartime().unwrap().pow_vartime(&scalar).retrieve().unwrap()
    };
    let (c, minus, whole) = (mpz(&cipher), mpz(&scalar).neg(), mpz(&square));
    table.contest(
        "A ciphertext to a public scalar, 6144 bits".into(),
        1.1,
        None,
        vec![Contestant::new(OURS, ours, bytes_of), gmp(|| c.pow_mod(&minus, &whole))],
    );
}

/// A delay function's work. GMP is at its best with a power of two as the exponent.
fn squarings(table: &mut Table, n: &BoxedUint) {
    const COUNT: u32 = 4096;
    let (modulus, start) = (BoxedModulus::new(n).unwrap(), random(2040, 11));
    let ours = || modulus.residue(&start).square_repeat_vartime(COUNT).retrieve().unwrap();
    let [x, exponent, whole] =
        [&start, &(BoxedUint::one_with_precision(COUNT + 1) << COUNT), n].map(mpz);
    table.contest(
        format!("{COUNT} squarings"),
        1.0,
        None,
        vec![Contestant::new(OURS, ours, bytes_of), gmp(|| x.pow_mod(&exponent, &whole))],
    );
}

/// Many values in turn, so that no branch predictor learns one.
fn jacobi_symbols(table: &mut Table, n: &BoxedUint) {
    const COUNT: u32 = 64;
    let (modulus, values) = (
        BoxedModulus::new(n).unwrap(),
        (0..COUNT).map(|seed| random(2040, seed.into())).collect::<Vec<_>>(),
    );
    let fixed = |x: &BoxedUint| x.as_uint_ref().to_uint_resize::<{ U2048::LIMBS }>();
    let (residues, odd): (Vec<_>, _) =
        (values.iter().map(|x| modulus.residue(x)).collect(), Odd::new(fixed(n)).unwrap());
    let (integers, whole): (Vec<_>, _) = (values.iter().map(mpz).collect(), mpz(n));
    fn over_all<'a>(name: &'static str, symbol: impl Fn(usize) -> i8 + 'a) -> Contestant<'a> {
        let run = move || (0..COUNT as usize).map(|index| (symbol(index) + 2) as u8).collect();
        Contestant::new(name, run, |symbols| symbols).with_results(COUNT)
    }
    let contestants = vec![
        over_all(OURS, |i| residues[i].jacobi_symbol().into()),
        over_all("crypto-bigint", |i| fixed(&values[i]).jacobi_symbol(&odd).into()),
    ];
    table.contest("`jacobi_symbol`".into(), 1.5, None, contestants);
    let contestants = vec![
        over_all(OURS, |i| residues[i].jacobi_symbol_vartime().into()),
        over_all(GMP, |i| integers[i].jacobi(&whole)),
    ];
    table.contest("`jacobi_symbol_vartime`".into(), 0.67, None, contestants);
}
