//! Records one kernel call by itself: supplies the operands, and checks the call's memory accesses and its
//! use of registers.

use super::{Cell, Convention, Failure, Id, Monitor, Place, Program, Real, Shadow};
use ctpow_subject::Landmark;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Deeper than any kernel goes.
const STACK: u64 = 16 << 10;
/// The frames of the callers, which hold the kernel's own fields.
const CALLERS: u64 = 4 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub word_bits: u32,
    /// Words in an element.
    pub element: usize,
    pub extra_radix_bits: u32,
    pub max_entries: u8,
    pub has_small: bool,
}

/// The bytes of one run's inputs, and the size of their slots.
#[derive(Default)]
pub struct Supply {
    pub regions: Vec<(Landmark, usize, Vec<u8>)>,
    /// Whether the operand may be written.
    pub is_swap: bool,
    /// Whether the run only shows what is called or read, and no claim rests on its accesses.
    pub is_survey: bool,
    /// See `Shadow::agrees`.
    pub noise: Option<Box<dyn FnMut() -> u64>>,
}

#[derive(Clone, Default)]
pub struct Recording {
    pub program: Program,
    pub shape: Option<Shape>,
    /// A step for each slot of each supplied region, before the call and after it.
    pub slots: Vec<(Landmark, Vec<Id>, Vec<Id>)>,
    /// The words of the state, by offset, that the call read before it wrote them.
    pub state_read: BTreeSet<u64>,
    /// Those that it wrote, before and after.
    pub state_written: BTreeMap<u64, (Id, Id)>,
    /// The first step of the call itself.
    pub first_step: Id,
    /// The address of the function that was called.
    pub entry: u64,
}

impl Recording {
    /// A copy whose witnesses are computed from other inputs.
    pub fn rerun(&self, supply: &Supply) -> Self {
        let mut inputs = BTreeMap::new();
        for (landmark, size, bytes) in &supply.regions {
            let values = bytes
                .chunks(*size)
                .map(|slot| slot.iter().rev().fold(0, |all, &byte| all << 8 | u128::from(byte)));
            inputs.extend(self.slots_of(*landmark).0.iter().copied().zip(values));
        }
        let mut copy = self.clone();
        copy.program.rerun(|input, old| inputs.get(&input).copied().unwrap_or(old));
        copy
    }

    pub fn slots_of(&self, landmark: Landmark) -> (&[Id], &[Id]) {
        let found = self.slots.iter().find(|(each, ..)| *each == landmark);
        found.map_or((&[], &[]), |(_, before, after)| (before, after))
    }
}

struct Call {
    returns_to: u64,
    stack_pointer: u64,
    kept: Vec<Id>,
}

enum Phase {
    Preparing,
    /// The kernel is being built, from this stack pointer down.
    Building(u64),
    Ready,
    Running(Call),
    Finished,
}

pub struct Recorder {
    shadow: Shadow,
    recording: Recording,
    supply: Supply,
    convention: Convention,
    /// The words of the call's arguments.
    arguments: usize,
    /// The program's code and constants.
    constants: Vec<Range<u64>>,
    regions: Vec<(Landmark, Range<u64>)>,
    state_before: Vec<Cell>,
    /// The offsets of bytes.
    state_written: BTreeSet<u64>,
    phase: Phase,
    failure: Option<Failure>,
}

impl Recorder {
    pub fn new(
        supply: Supply,
        convention: Convention,
        arguments: usize,
        constants: Vec<Range<u64>>,
    ) -> Self {
        let (shadow, recording, regions, state_before, state_written) = Default::default();
        Self {
            shadow,
            recording,
            supply,
            convention,
            arguments,
            constants,
            regions,
            state_before,
            state_written,
            phase: Phase::Preparing,
            failure: None,
        }
    }

    pub fn finish(mut self) -> Result<Recording, Failure> {
        if !self.regions.is_empty() && !matches!(self.phase, Phase::Finished) {
            self.fail("the call did not return");
        }
        self.failure.map_or(Ok(Recording { program: self.shadow.program, ..self.recording }), Err)
    }

    fn region(&self, landmark: Landmark) -> Range<u64> {
        self.regions
            .iter()
            .find(|(each, _)| *each == landmark)
            .expect("every region is announced")
            .1
            .clone()
    }

    fn read_results(&mut self, real: &dyn Real) {
        (self.phase, self.shadow.program.origin) = (Phase::Finished, 0);
        for (index, &(landmark, size, _)) in self.supply.regions.iter().enumerate() {
            let (start, slots) =
                (Place::Memory(self.region(landmark).start), &mut self.recording.slots[index]);
            slots.2 = (0..slots.1.len())
                .map(|slot| self.shadow.read(real, start.plus(slot * size), size))
                .collect();
        }
        let state = Place::Memory(self.region(Landmark::State).start);
        let word = self.word_len() as usize;
        let words: BTreeSet<u64> =
            self.state_written.iter().map(|byte| byte - byte % word as u64).collect();
        for offset in words {
            let before = self.shadow.number(&self.state_before[offset as usize..][..word]);
            let after = self.shadow.read(real, state.plus(offset as usize), word);
            self.recording.state_written.insert(offset, (before, after));
        }
    }

    fn word_len(&self) -> u64 {
        u64::from(self.recording.shape.expect("the shape comes first").word_bits / 8)
    }
}

impl Monitor for Recorder {
    fn shadow(&mut self) -> &mut Shadow {
        &mut self.shadow
    }

    fn is_lifting(&self) -> bool {
        self.failure.is_none() && !matches!(self.phase, Phase::Preparing | Phase::Finished)
    }

    fn fail(&mut self, reason: &str) {
        self.failure.get_or_insert(Failure::at(self.shadow.program.origin, reason));
    }

    fn landmark(
        &mut self,
        [number, start, len]: [u64; 3],
        stack_pointer: u64,
        real: &mut dyn Real,
    ) {
        let (landmark, place) = (Landmark::ALL[number as usize], Place::Memory(start));
        match landmark {
            Landmark::Shape => {
                let mut bytes = [0; 20];
                real.read(place, &mut bytes);
                let [word_bits, element, extra_radix_bits, entries, short] =
                    [0, 1, 2, 3, 4].map(|at| u32::from_le_bytes(bytes.as_chunks().0[at]));
                let (element, max_entries) = (element as usize, entries as u8);
                self.recording.shape = Some(Shape {
                    word_bits,
                    element,
                    extra_radix_bits,
                    max_entries,
                    has_small: short == 1,
                });
            }
            Landmark::Start => self.phase = Phase::Building(stack_pointer),
            Landmark::Ready => self.phase = Phase::Ready,
            _ => {
                self.regions.push((landmark, start..start + len));
                if let Some((_, size, bytes)) =
                    self.supply.regions.iter().find(|(each, ..)| *each == landmark)
                {
                    assert_eq!(bytes.len() as u64, len, "{landmark:?}");
                    real.write(place, bytes);
                    let slots = (0..bytes.len())
                        .step_by(*size)
                        .map(|offset| self.shadow.make_input(real, place.plus(offset), *size));
                    self.recording.slots.push((landmark, slots.collect(), Vec::new()));
                    self.shadow.agrees(real, None);
                } else if landmark != Landmark::State {
                    self.shadow.fill(place, len as usize, Cell::Unknown(0));
                }
            }
        }
        if landmark == Landmark::Start {
            self.shadow.fill(
                Place::Memory(stack_pointer - STACK),
                STACK as usize,
                Cell::Unknown(0),
            );
        }
    }

    fn is_ready(&self) -> bool {
        matches!(self.phase, Phase::Ready)
    }

    fn enter(&mut self, returns_to: u64, stack_pointer: u64, real: &mut dyn Real) {
        self.shadow.fill(
            Place::Memory(stack_pointer - STACK),
            (STACK - self.convention.pushed()) as usize,
            Cell::Unknown(0),
        );
        self.shadow.forget(self.convention.undefined(self.arguments));
        self.recording.entry = self.shadow.program.origin;
        let kept =
            self.convention.kept.iter().map(|&(number, len)| {
                self.shadow.make_input(real, Place::Register(number, 0), len)
            });
        self.phase = Phase::Running(Call { returns_to, stack_pointer, kept: kept.collect() });
        let state = self.region(Landmark::State);
        self.state_before =
            self.shadow.cells(real, Place::Memory(state.start), (state.end - state.start) as usize);
        self.recording.first_step = Id(self.shadow.program.steps.len() as u32);
        self.shadow.agrees(real, None);
    }

    fn advance(&mut self, address: u64, stack_pointer: u64, real: &mut dyn Real) {
        let noise = self.supply.noise.as_mut().map(|noise| &mut **noise as &mut dyn FnMut() -> u64);
        if !self.shadow.agrees(real, noise) {
            self.fail("the lifter disagrees with the processor");
        }
        if let Phase::Running(call) = &self.phase
            && call.returns_to == address
        {
            let mut kept = self.convention.kept.iter().zip(&call.kept);
            if stack_pointer != call.stack_pointer
                || kept.any(|(&(number, len), &id)| {
                    self.shadow.read(real, Place::Register(number, 0), len) != id
                })
            {
                self.fail("the call does not restore a register");
            }
            self.read_results(real);
        }
        self.shadow.program.origin = address;
    }

    /// Checks an access, and notes it if it is to the state.
    fn touch(&mut self, address: u64, len: u64, is_write: bool, _: &dyn Real) {
        let (top, is_running) = match &self.phase {
            Phase::Running(call) => (call.stack_pointer, true),
            &Phase::Building(top) => (top + CALLERS, false),
            _ => return,
        };
        // Arguments on the stack are the callee's to change.
        let stacked = (self.arguments.saturating_sub(self.convention.arguments.len())
            * self.convention.word_len) as u64;
        let within = |range: &Range<u64>| range.start <= address && address + len <= range.end;
        let region = self.regions.iter().find(|(_, range)| within(range)).cloned();
        let is_allowed = match region {
            Some((Landmark::State, _)) => true,
            Some((Landmark::Result, _)) => is_running || !is_write,
            Some((Landmark::Operand, _)) => !is_write || self.supply.is_swap && is_running,
            Some(_) => !is_write,
            None if within(&(top - STACK..top + stacked)) => true,
            None => {
                !is_write && (within(&(top..top + CALLERS)) || self.constants.iter().any(within))
            }
        };
        if !is_allowed && !self.supply.is_survey {
            self.fail(&format!(
                "it {} outside its operands",
                if is_write { "writes" } else { "reads" }
            ));
        }
        if let (Some((Landmark::State, range)), true) = (region, is_running) {
            let (word, start) = (self.word_len(), address - range.start);
            for byte in start..start + len {
                if is_write {
                    self.state_written.insert(byte);
                } else if !self.state_written.contains(&byte) {
                    self.recording.state_read.insert(byte / word * word);
                }
            }
        }
    }
}
