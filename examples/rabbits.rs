//! `rabbits 8` prints 217.

mod cli;

use ctpow::{Modulus, crypto_bigint::U64, matrix::linear_recurrence};

/// Prints r(N) modulo 10^9 + 7, where r(n) = r(n-1) + 3 r(n-2) and r(1) = r(2) = 1.
#[derive(clap::Parser)]
#[command(name = "rabbits")]
struct Arguments {
    /// From 1 up
    n: std::num::NonZeroU64,
}

fn main() -> std::process::ExitCode {
    cli::run(|Arguments { n }| {
        let modulus = Modulus::new(&U64::from_u32(1_000_000_007))?;
        let (coefficients, initial) = ([1, 3].map(U64::from_u32), [U64::ONE; 2]);
        let term =
            linear_recurrence(&modulus, &coefficients, &initial, &U64::from_u64(n.get() - 1))?;
        Ok(u64::from(term).to_string())
    })
}
