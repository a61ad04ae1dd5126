//! Proves a whole exponentiation: if set-up returns a modulus m, the public call returns b^e mod m.
//!
//! No secret steers the code, so one run covers all values. `follower` lifts that run, `caller` hides the
//! caller's state from it, `calls` replaces each kernel call in it by a claim, `rules` follows the exponent
//! through those claims, and `lemmas` has them proved. Only `search` is not trusted.

mod caller;
mod calls;
mod exponent;
mod facts;
mod follower;
mod footprint;
mod inverse;
mod lemmas;
mod platform;
mod rules;
mod search;
#[cfg(test)]
mod tests;
mod value;

pub use platform::Platform;

use crate::claims::Kernel;
use crate::lift::Target;
use crate::trace::{Failure, recover};
use ctpow::rand_core::Rng;
use ctpow_subject::whole::{Landmark, Request};
use follower::{Follower, Phase};
use lemmas::Lemmas;
use num_bigint::BigUint;
use rules::Knowledge;
use search::Catalogue;
use std::collections::BTreeSet;

/// Set-up has one path to an error for each modulus.
const MAX_PATHS: usize = 32;

/// Up to this width every instruction is run, and the real answers are compared too.
const RUN_IN_FULL_BITS: u16 = 512;

/// The widest alignment that any instruction or any scratch space asks for.
const CACHE_LINE: u64 = 64;

/// The proofs of one kernel and width, which share their lemmas.
pub struct Prover<'a> {
    target: &'a mut dyn Target,
    kernel: Kernel,
    /// The function that does that kernel's multiplications.
    multiplication: u64,
    pub lemmas: Lemmas,
    /// The number of kernel calls so far.
    pub calls: usize,
}

impl<'a> Prover<'a> {
    pub fn new(target: &'a mut dyn Target, kernel: Kernel) -> Result<Self, Failure> {
        let multiplication = kernel.multiplication(target)?;
        Ok(Self { target, kernel, multiplication, lemmas: Lemmas::default(), calls: 0 })
    }

    /// Gives the stack pointer that the proof is about.
    pub fn prove(&mut self, request: Request) -> Result<u64, Failure> {
        let mut run = self.follow(request, Vec::new())?;
        if run.phase != Phase::Finished || !is_answered(&run, request) {
            return Err(Failure::at(0, "the real run does not give every answer"));
        }
        if run.multiplications != [self.multiplication].into() {
            return Err(Failure::at(0, "the call runs on another kernel"));
        }
        self.calls += run.calls;
        for _ in 0..MAX_PATHS {
            let Some(path) = run.forks.pop() else { return Ok(run.stack_pointer) };
            let other = self.follow(request, path)?;
            if other.phase != Phase::Refused {
                return Err(Failure::at(0, "set-up returns a modulus on a second path"));
            }
            run.forks.extend(other.forks);
        }
        Err(Failure::at(0, "set-up has too many paths"))
    }

    /// Each calling convention here aligns the stack to two words.
    pub fn prove_at_every_alignment(&mut self, request: Request) -> Result<(), Failure> {
        let count = CACHE_LINE / (2 * self.target.platform().convention.word_len as u64);
        let mut alignments = BTreeSet::new();
        for padding in 0..count as u8 {
            alignments.insert(self.prove(Request { padding, ..request })? % CACHE_LINE);
        }
        let is_each = alignments.len() as u64 == count;
        is_each.then_some(()).ok_or(Failure::at(0, "an alignment of the stack was not reached"))
    }

    /// Follows one path, and proves the lemmas that it rests on.
    fn follow(&mut self, request: Request, path: Vec<u128>) -> Result<Follower, Failure> {
        let (catalogue, lemmas) = (Catalogue::new(self.kernel), std::mem::take(&mut self.lemmas));
        let (moduli, exponents, facts) = Default::default();
        let full_radix = self.kernel.full_radix();
        let knowledge =
            Knowledge { full_radix, catalogue, moduli, exponents, facts, lemmas, is_set_up: false };
        let mut rng = ctpow_testing::rng(1);
        let draw = Box::new(move |bytes: &mut [u8]| rng.fill_bytes(bytes));
        let mut follower = Follower::new(self.target.platform(), request, knowledge, path, draw);
        follower.is_quick = request.bits > RUN_IN_FULL_BITS;
        let backend = self.kernel.family.backend;
        let mut run: Follower = recover(self.target.follow(backend, request, Box::new(follower)));
        self.lemmas = std::mem::take(&mut run.knowledge.lemmas);
        // A faulty kernel call is the likelier cause of any later failure.
        self.lemmas.prove_all()?;
        run.failure.take().map_or(Ok(run), Err)
    }
}

/// Whether there is a result for each base, and the real ones agree with `num-bigint`.
fn is_answered(run: &Follower, request: Request) -> bool {
    let kinds = [Landmark::Modulus, Landmark::Base, Landmark::Exponent, Landmark::Result];
    let [moduli, bases, exponents, results]: [Vec<&BigUint>; 4] = kinds.map(|landmark| {
        run.numbers.iter().filter(|(each, _)| *each == landmark).map(|(_, number)| number).collect()
    });
    let is_right = |index: usize| {
        bases[index].modpow(exponents[index], moduli[request.modulus_of(index)]) == *results[index]
    };
    results.len() == request.count.into() && (run.is_quick || (0..results.len()).all(is_right))
}
