//! Follows one run of a public call from start to end. It lifts all that is not a kernel call, checks every
//! access, and at the end compares what is known of each result with the theorem.

use super::caller::Caller;
use super::calls::{Call, Summaries};
use super::exponent::{Affine, Bit};
use super::facts::Region;
use super::lemmas::Modulus;
use super::platform::Platform;
use super::rules::Knowledge;
use super::value::{Unknown, Value};
use crate::claims::{Bound, Form};
use crate::trace::{Cell, Failure, Monitor, Place, Real, Shadow};
use ctpow_subject::whole::{self, Landmark, Request};
use num_bigint::BigUint;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Preparing,
    Running,
    /// Set-up returned an error.
    Refused,
    Finished,
}

/// Fills an input of the real run.
pub type Draw = Box<dyn FnMut(&mut [u8])>;

pub struct Follower {
    pub knowledge: Knowledge,
    pub phase: Phase,
    pub failure: Option<Failure>,
    /// The value of each declassified mask so far. Those that are here from the start are forced.
    pub path: Vec<u128>,
    /// The starts of the other paths that leave this one after its forced part.
    pub forks: Vec<Vec<u128>>,
    /// What the real run was given, by kind, and what it answered.
    pub numbers: Vec<(Landmark, BigUint)>,
    pub calls: usize,
    /// The functions that multiplied powers which depend on an exponent.
    pub multiplications: BTreeSet<u64>,
    /// That of the latest public call.
    pub stack_pointer: u64,
    /// Whether repeated calls are not even run, after set-up. No proof rests on the real answer, which is
    /// then wrong.
    pub is_quick: bool,
    request: Request,
    draw: Draw,
    masks: usize,
    platform: Arc<Platform>,
    shadow: Shadow,
    caller: Caller,
    /// Whether the next call is a public one.
    is_ready: bool,
    summaries: Summaries,
    call: Option<Call>,
}

impl Follower {
    pub fn new(
        platform: Arc<Platform>,
        request: Request,
        knowledge: Knowledge,
        path: Vec<u128>,
        draw: Draw,
    ) -> Self {
        let (failure, forks, numbers, multiplications, shadow, summaries, call) =
            Default::default();
        Self {
            knowledge,
            phase: Phase::Preparing,
            failure,
            path,
            forks,
            numbers,
            calls: 0,
            multiplications,
            stack_pointer: 0,
            is_quick: false,
            request,
            draw,
            masks: 0,
            caller: Caller::new(platform.clone()),
            is_ready: false,
            platform,
            shadow,
            summaries,
            call,
        }
    }

    fn note(&mut self, outcome: Result<(), Failure>) {
        self.failure = self.failure.take().or(outcome.err());
    }

    fn is_running(&self) -> bool {
        self.phase == Phase::Running && self.failure.is_none()
    }

    fn check(&mut self, outcome: Result<(), &str>) {
        outcome.unwrap_or_else(|reason| self.fail(reason));
    }

    /// An input or a result of the public call.
    fn announce(
        &mut self,
        landmark: Landmark,
        start: u64,
        len: u64,
        real: &mut dyn Real,
    ) -> Result<(), Failure> {
        let Self { knowledge, shadow, .. } = self;
        let (kernel, mut bytes) = (knowledge.full_radix, vec![0; len as usize]);
        let form = kernel.integer();
        let region = Region { start, form: Form { slots: bytes.len() / form.slot_len, ..form } };
        if region.form != form && landmark != Landmark::Exponent {
            return Err(Failure::at(0, format!("a {landmark:?} is not as wide as the modulus")));
        }
        if !self.caller.owns(start, len) {
            return Err(Failure::at(0, format!("a {landmark:?} is not on the heap")));
        }
        if landmark != Landmark::Result {
            (self.draw)(&mut bytes);
            bytes[0] |= u8::from(landmark == Landmark::Modulus);
            real.write(Place::Memory(start), &bytes);
        }
        real.read(Place::Memory(start), &mut bytes);
        let index = self.numbers.iter().filter(|(each, _)| *each == landmark).count();
        self.numbers.push((landmark, BigUint::from_bytes_le(&bytes)));
        match landmark {
            Landmark::Modulus => {
                let words = region.make_inputs(0, true, shadow, real)?;
                knowledge.moduli.push(Modulus { words, inverses: Vec::new() });
            }
            Landmark::Exponent => {
                knowledge.exponents.push(region.make_inputs(0, true, shadow, real)?)
            }
            Landmark::Base => {
                let value = Value::of(Unknown::Base(index), Bound::PowerOfTwo(kernel.bits()));
                knowledge.facts.declare((region, 0), value, shadow, real)?;
                // No rule takes a base and its exponent to be independent.
                if self.request.call == whole::Call::PowOfItself {
                    knowledge.exponents.push(region.read(0, shadow, real));
                    self.numbers.push((Landmark::Exponent, BigUint::from_bytes_le(&bytes)));
                }
            }
            _ => {
                let value = knowledge.facts.find(&region.read(0, shadow, real), region.form);
                let value = value.ok_or(Failure::at(0, "a result is no known number"))?;
                // The theorem.
                let width = knowledge.exponents[index].len() as u32 * form.digit_bits;
                let exponent = Affine::prefix(Bit { of: index, position: 0, width });
                let demands = [
                    (value.modulus == Some(self.request.modulus_of(index)), "has another modulus"),
                    (value.unknown == Some(Unknown::Base(index)), "is no power of its base"),
                    (value.power == exponent, "is another power of its base"),
                    (value.twos == 0.into(), "is off by a power of two"),
                    (value.bound == Bound::Modulus(0), "is not shown to be reduced"),
                ];
                if let Some((_, fault)) = demands.into_iter().find(|(is_met, _)| !is_met) {
                    return Err(Failure::at(0, format!("result {index} {fault}")));
                }
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        address: u64,
        stack_pointer: u64,
        real: &mut dyn Real,
    ) -> Result<(), Failure> {
        let Self { platform, knowledge, summaries, shadow, .. } = self;
        if let Some(lifting) = self.call.as_mut().and_then(Call::lifting) {
            lifting.log.note(shadow);
        }
        if !shadow.matches(real) {
            return Err(Failure::at(
                shadow.program.origin,
                "the lifter disagrees with the processor",
            ));
        }
        shadow.program.origin = address;
        if let Some(call) = self.call.take_if(|call| call.returns_to() == address) {
            call.leave(stack_pointer, (&platform.convention, knowledge, summaries), shadow, real)?;
        }
        (self.caller.advance(address, stack_pointer, shadow, real))
            .map_err(|reason| Failure::at(address, reason))?;
        if self.call.is_none()
            && let Some(&role) = platform.roles.get(&address)
        {
            if !self.caller.is_calling() {
                return Err(Failure::at(address, "a kernel runs outside a public call"));
            }
            let guess = knowledge.catalogue.guess(role, &platform.convention, stack_pointer, real);
            let context = (&platform.convention, knowledge, &*summaries);
            let call = Call::enter((address, stack_pointer, guess), context, shadow, real)?;
            self.multiplications.extend(call.multiplies_powers().then_some(address));
            (self.call, self.calls) = (Some(call), self.calls + 1);
        }
        Ok(())
    }

    /// Follows one value of the mask, and leaves any other to a later run.
    fn branch(&mut self, register: Place, real: &mut dyn Real) -> Result<(), &'static str> {
        let len = self.platform.convention.word_len;
        if self.shadow.is_public(register, len) {
            return Ok(());
        }
        if self.call.is_some() || self.knowledge.is_set_up {
            return Err("data is declassified outside set-up");
        }
        let (mask, program) = (self.shadow.read(real, register, len), &mut self.shadow.program);
        if self.masks == self.path.len() {
            let outcomes =
                self.knowledge.outcomes(program, mask).ok_or("a declassified word is no mask")?;
            let others = outcomes.into_iter().filter(|&outcome| outcome != program[mask].witness);
            self.forks.extend(others.map(|outcome| [&self.path[..], &[outcome]].concat()));
            self.path.push(program[mask].witness);
        }
        let outcome = self.path[self.masks];
        self.masks += 1;
        self.knowledge.assume(program, mask, outcome);
        real.write(register, &outcome.to_le_bytes()[..len]);
        self.shadow.fill(register, len, Cell::Public(0));
        Ok(())
    }
}

impl Monitor for Follower {
    fn shadow(&mut self) -> &mut Shadow {
        &mut self.shadow
    }

    fn is_lifting(&self) -> bool {
        self.is_running() && self.call.as_ref().is_none_or(Call::is_lifted)
    }

    fn awaits(&self, address: u64) -> bool {
        self.call.as_ref().is_some_and(|call| call.returns_to() == address) && self.is_running()
    }

    fn skips_function(&self) -> bool {
        self.is_quick && self.knowledge.is_set_up && self.is_running() && !self.is_lifting()
    }

    /// Set-up's division may do as it likes, since its result is checked.
    fn tolerates_unknowns(&self) -> bool {
        self.call.is_none()
    }

    fn fail(&mut self, reason: &str) {
        self.note(Err(Failure::at(self.shadow.program.origin, reason)));
    }

    fn landmark(&mut self, [number, start, len]: [u64; 3], _: u64, real: &mut dyn Real) {
        match (Landmark::ALL[number as usize], self.phase) {
            (Landmark::Start, Phase::Preparing) => self.phase = Phase::Running,
            _ if !self.is_running() => {}
            _ if self.call.is_some() || self.caller.is_calling() => {
                self.fail("a call does not return")
            }
            (Landmark::Unknown, _) => {
                self.shadow.fill(Place::Memory(start), len as usize, Cell::Unknown(0))
            }
            (Landmark::Output, _) => self.caller.lend(start..start + len),
            (Landmark::Ready, _) => self.is_ready = true,
            (Landmark::Refused, _) => self.phase = Phase::Refused,
            (Landmark::SetUp, _) => self.knowledge.is_set_up = true,
            (Landmark::End, _) => self.phase = Phase::Finished,
            (landmark, _) => {
                let outcome = self.announce(landmark, start, len, real);
                self.note(outcome);
            }
        }
    }

    fn advance(&mut self, address: u64, stack_pointer: u64, real: &mut dyn Real) {
        let outcome = self.step(address, stack_pointer, real);
        self.note(outcome);
    }

    fn is_ready(&self) -> bool {
        self.is_ready
    }

    fn enter(&mut self, returns_to: u64, stack_pointer: u64, real: &mut dyn Real) {
        (self.is_ready, self.stack_pointer) = (false, stack_pointer);
        // A repeated call's accesses are not checked again, so it must have the rights that the first had.
        self.summaries = Summaries::default();
        self.caller.enter(returns_to, stack_pointer, &mut self.shadow, real);
        if !self.shadow.matches(real) {
            self.fail("the lifter disagrees with the processor");
        }
    }

    fn touch(&mut self, address: u64, len: u64, is_write: bool, real: &dyn Real) {
        match (
            self.caller.touch(address, len, is_write),
            self.call.as_mut().and_then(Call::lifting),
        ) {
            (Ok(true), Some(lifting)) => {
                lifting.footprint.note(address, len, is_write, &mut self.shadow, real)
            }
            (outcome, _) => self.check(outcome.map(drop)),
        }
    }

    fn declassify(&mut self, register: Place, real: &mut dyn Real) {
        let outcome = self.branch(register, real);
        self.check(outcome);
    }

    fn allocate(&mut self, block: Range<u64>, is_zeroed: bool) {
        if self.call.is_some() {
            self.fail("a kernel call allocates");
        }
        self.caller.allocate(block, is_zeroed, &mut self.shadow);
    }

    fn free(&mut self, start: u64) {
        if self.call.is_some() {
            self.fail("a kernel call frees");
        }
        self.summaries = Summaries::default();
        let outcome = self.caller.free(start);
        self.check(outcome);
    }
}
