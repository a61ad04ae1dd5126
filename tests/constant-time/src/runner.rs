//! What the checks share: the cases to run, and how a result is judged.

use crate::inputs::Inputs;
use crate::{leaks, operations};
use ctpow::Backend;
use std::hint::black_box;

/// How a check observes a piece of work.
pub type Observer<'a> = &'a dyn Fn(&mut dyn FnMut());

/// One run of an operation, on one variant of its secrets.
pub struct Run<'a> {
    pub inputs: &'a Inputs,
    pub backend: Backend,
    pub observer: Observer<'a>,
}

impl Run<'_> {
    pub fn watch<T>(&self, mut work: impl FnMut() -> T) {
        (self.observer)(&mut || drop(black_box(work())));
    }
}

#[derive(Clone, Copy)]
pub struct Operation {
    pub name: &'static str,
    pub inputs: fn(usize) -> Vec<Inputs>,
    pub widths: &'static [usize],
    pub body: fn(&Run<'_>),
    /// `None` if the API picks the backend itself.
    pub backends: Option<&'static [Backend]>,
    pub slow: bool,
    pub leaks: bool,
}

impl Operation {
    pub fn new(
        name: &'static str,
        inputs: fn(usize) -> Vec<Inputs>,
        widths: &'static [usize],
        body: fn(&Run<'_>),
    ) -> Self {
        Self {
            name,
            inputs,
            widths,
            body,
            backends: Some(&[Backend::Portable, Backend::Adx, Backend::Ifma]),
            slow: false,
            leaks: false,
        }
    }

    pub fn only(self, backends: &'static [Backend]) -> Self {
        Self { backends: Some(backends), ..self }
    }

    pub fn on_best(self) -> Self {
        Self { backends: None, ..self }
    }

    /// Leaves it out of the small scope, whatever its width.
    pub fn slow(self) -> Self {
        Self { slow: true, ..self }
    }

    pub fn cases(self, available: &[Backend]) -> Vec<Case> {
        let backends = self
            .backends
            .unwrap_or(&available[available.len() - 1..])
            .iter()
            .filter(|backend| available.contains(backend));
        backends
            .flat_map(|&backend| {
                self.widths.iter().map(move |&bits| Case { operation: self, backend, bits })
            })
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Small,
    #[allow(dead_code)] // Not every target has a check that uses it.
    Full,
}

pub struct Case {
    pub operation: Operation,
    pub backend: Backend,
    pub bits: usize,
}

impl Case {
    /// The planted leaks and the operations, on the `available` backends, least capable first.
    pub fn all(scope: Scope, available: &[Backend]) -> Vec<Self> {
        let planted =
            [leaks::square_and_multiply(), leaks::indexed_table(), leaks::final_subtraction()];
        let cases = planted
            .into_iter()
            .chain(operations::all())
            .flat_map(|operation| operation.cases(available));
        cases
            .filter(|case| scope == Scope::Full || (case.bits <= 256 && !case.operation.slow))
            .collect()
    }

    pub fn name(&self) -> String {
        let planted = if self.operation.leaks { "planted: " } else { "" };
        format!("{planted}{}, {} bits, {:?}", self.operation.name, self.bits, self.backend)
    }

    pub fn variants(&self) -> Vec<Inputs> {
        (self.operation.inputs)(self.bits)
    }

    #[inline(never)]
    pub fn run(&self, inputs: &Inputs, observer: Observer<'_>) {
        (self.operation.body)(&Run { inputs, backend: self.backend, observer });
    }

    /// Prints what the check saw, or the leak that it found. Returns whether that is as it should be.
    pub fn judge(&self, outcome: Result<String, String>) -> bool {
        let passed = outcome.is_err() == self.operation.leaks;
        let (Ok(detail) | Err(detail)) = outcome;
        println!("{} {}: {detail}", if passed { "ok  " } else { "FAIL" }, self.name());
        passed
    }
}

pub fn summarise(verdicts: &[bool]) -> bool {
    let failures = verdicts.iter().filter(|&&passed| !passed).count();
    println!("{} cases, {failures} failed", verdicts.len());
    failures == 0 && !verdicts.is_empty()
}
