//! The rows for one power: integer in, integer out, with the modulus already set up.

use crate::c_libraries;
use crate::contest::{Contestant, Table, VARIABLE_TIME};
use crate::support::Operands;
use ctpow::crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};
use ctpow::crypto_bigint::{Odd, Uint};
use ctpow::{Backend, Modulus};
use num_bigint::BigUint;
use std::hint::black_box;

const BATCH: usize = 8;

#[derive(Clone, Copy)]
enum Entry {
    Pow,
    Forced(Backend),
    Batch,
}

pub fn run(table: &mut Table) {
    table.heading(&["ctpow", "OpenSSL", "AWS-LC", "GMP", "crypto-bigint", VARIABLE_TIME]);
    row::<4>(table, Entry::Pow, 1.1);
    row::<8>(table, Entry::Pow, 1.1);
    row::<16>(table, Entry::Pow, 2.2);
    row::<32>(table, Entry::Pow, 3.0);
    row::<48>(table, Entry::Pow, 3.0);
    row::<64>(table, Entry::Pow, 3.0);
    row::<16>(table, Entry::Batch, 4.0);
    row::<32>(table, Entry::Batch, 3.7);
    for (backend, target) in [(Backend::Adx, 1.0), (Backend::Portable, 1.2)] {
        row::<16>(table, Entry::Forced(backend), target);
        row::<32>(table, Entry::Forced(backend), target);
        row::<64>(table, Entry::Forced(backend), target);
    }
}

fn bytes_of<const LIMBS: usize>(integer: Uint<LIMBS>) -> Vec<u8> {
    integer.as_words().iter().rev().flat_map(|word| word.to_be_bytes()).collect()
}

fn row<const LIMBS: usize>(table: &mut Table, entry: Entry, target: f64) {
    let bits = Uint::<LIMBS>::BITS;
    let operands = Operands::new(bits as usize, 1);
    let [base, exponent, n] = operands.fixed::<LIMBS>();
    let (name, modulus, rival) = match entry {
        Entry::Pow => (format!("`pow`, {bits} bits"), Modulus::new(&n), None),
        Entry::Batch => {
            (format!("`pow_batch` of {BATCH}, each, {bits} bits"), Modulus::new(&n), None)
        }
        Entry::Forced(backend @ Backend::Portable) => (
            format!("`Portable` against crypto-bigint, {bits} bits"),
            Modulus::with_backend(&n, backend),
            Some("crypto-bigint"),
        ),
        Entry::Forced(backend) => {
            (format!("`{backend:?}`, {bits} bits"), Modulus::with_backend(&n, backend), None)
        }
    };
    let Ok(modulus) = modulus else {
        return println!("| {name} | not on this processor |");
    };
    let ours = if let Entry::Batch = entry {
        let run = || {
            let mut out = [Uint::ZERO; BATCH];
            modulus.pow_batch(black_box(&[base; BATCH]), &[exponent; BATCH], &mut out).unwrap();
            out
        };
        Contestant::new("ctpow", run, |out| bytes_of(out[BATCH - 1])).with_results(BATCH as u32)
    } else {
        Contestant::new("ctpow", || modulus.pow(black_box(&base), &exponent), bytes_of)
    };

    let parameters = FixedMontyParams::new(Odd::new(n).unwrap());
    let big = [&operands.base, &operands.exponent, &operands.modulus]
        .map(|bytes| BigUint::from_bytes_be(bytes));
    let contestants = vec![
        ours,
        c_libraries::openssl(&operands),
        c_libraries::aws_lc(&operands),
        c_libraries::gmp(&operands),
        Contestant::new(
            "crypto-bigint",
            || FixedMontyForm::new(black_box(&base), &parameters).pow(&exponent).retrieve(),
            bytes_of,
        ),
        Contestant::new(
            VARIABLE_TIME,
            || black_box(&big[0]).modpow(&big[1], &big[2]),
            |power| power.to_bytes_be(),
        ),
    ];
    table.contest(name, target, rival, contestants);
}
