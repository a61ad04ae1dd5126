//! `knights 3 2` prints 36.

mod cli;

use ctpow::{Modulus, crypto_bigint::U64, matrix::Matrix};

/// Prints the number of ways to place non-attacking knights on a board, modulo 10^9 + 9.
#[derive(clap::Parser)]
#[command(name = "knights")]
struct Arguments {
    /// From 1 to 4
    #[arg(value_parser = clap::value_parser!(u8).range(1..=4))]
    rows: u8,
    /// From 1 to 1000000000
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000_000))]
    columns: u32,
}

/// One bit for each knight in a column.
type Column = u32;

/// Whether no knight of `a` stands `rows` above or below one of `b`.
fn clear(a: Column, b: Column, rows: u32) -> bool {
    (a << rows | a >> rows) & b == 0
}

fn main() -> std::process::ExitCode {
    cli::run(|Arguments { rows, columns }| {
        // A state is the last two columns. The first state is the empty pair before the board.
        let pairs = (0..1 << rows).flat_map(|a| (0..1 << rows).map(move |b| (a, b)));
        let states: Vec<(Column, Column)> = pairs.filter(|&(a, b)| clear(a, b, 2)).collect();
        let steps = states
            .iter()
            .flat_map(|&(a, b)| states.iter().map(move |&(c, d)| b == c && clear(a, d, 1)));
        let steps: Vec<U64> = steps.map(|allowed| U64::from_u8(allowed.into())).collect();

        let (modulus, size) = (Modulus::new(&U64::from_u32(1_000_000_009))?, states.len());
        let boards =
            Matrix::new(&modulus, size, size, &steps)?.pow_vartime(&U64::from_u32(columns))?;
        let totals = boards.mul(&Matrix::new(&modulus, size, 1, &vec![U64::ONE; size])?)?;
        Ok(u64::from(totals.get(0, 0).expect("there is a first state")).to_string())
    })
}
