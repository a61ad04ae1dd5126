//! Gives every example the same manners: the answer on stdout, or one line on stderr.

use clap::Parser;
use std::io::{self, Write};
use std::process::ExitCode;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub fn run<Arguments: Parser>(answer: impl FnOnce(Arguments) -> Outcome<String>) -> ExitCode {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => answer(arguments),
        Err(help) if !help.use_stderr() => Ok(help.to_string().trim_end().to_owned()),
        Err(error) => {
            let text = error.to_string();
            let summary: Vec<&str> =
                text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            Err(format!("{}; try --help", summary.join(" ").trim_start_matches("error: ")).into())
        }
    };
    match outcome.and_then(|text| Ok(writeln!(io::stdout(), "{text}")?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
