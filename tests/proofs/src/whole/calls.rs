//! Replaces a kernel call by a claim about it.
//!
//! The first call with given addresses and lengths is lifted, on new inputs in place of its operands, and
//! gives a formula for each lane. It and every call that matches its footprint then get new inputs for their
//! results, of which only the claim is known.

use super::facts::Region;
use super::footprint::{Footprint, Runs};
use super::lemmas::{Formula, Parts};
use super::rules::{Conclusion, Knowledge};
use super::search::{Guess, Log};
use crate::claims::Relation;
use crate::trace::{Cell, Convention, Failure, Id, Place, Real, Shadow};
use rustc_hash::FxHashMap as HashMap;
use std::rc::Rc;

/// Deeper than any kernel goes. Beyond it, old frames only make fewer calls match.
const FRAMES: u64 = 16 << 10;

/// All that a call is given, apart from memory.
#[derive(PartialEq, Eq, Hash)]
struct Entry {
    address: u64,
    stack_pointer: u64,
    returns_to: u64,
    /// The public ones among those in registers.
    arguments: Vec<Option<u64>>,
    guess: Guess,
    /// The lanes whose operands are known to be in their form, each with its modulus.
    lanes: Vec<(usize, usize)>,
}

struct Summary {
    relied_on: Runs,
    left: Runs,
    /// For each of `Entry::lanes`, one for each round.
    formulas: Vec<Vec<Formula>>,
}

#[derive(Default)]
pub struct Summaries(HashMap<Rc<Entry>, Vec<Rc<Summary>>>);

pub struct Lifting {
    pub footprint: Footprint,
    pub log: Log,
    kept: Vec<Id>,
    /// For each lane: the first operand's slots, those of all second operands, and the index.
    inputs: Vec<(Vec<Id>, Vec<Id>, Option<Id>)>,
}

enum Method {
    Lifted(Box<Lifting>),
    Repeated(Rc<Summary>),
}

pub struct Call {
    entry: Rc<Entry>,
    conclusions: Vec<Conclusion>,
    /// The caller's cells that the call does not see as they are.
    hidden: Vec<(Place, Vec<Cell>)>,
    method: Method,
}

impl Call {
    pub fn returns_to(&self) -> u64 {
        self.entry.returns_to
    }

    pub fn is_lifted(&self) -> bool {
        matches!(self.method, Method::Lifted(_))
    }

    /// Whether it is a multiplication whose result depends on an exponent.
    pub fn multiplies_powers(&self) -> bool {
        self.conclusions.iter().any(|Conclusion { claim, values, .. }| {
            claim.relation == Relation::Product && values[0].power.as_constant().is_none()
        })
    }

    pub fn lifting(&mut self) -> Option<&mut Lifting> {
        if let Method::Lifted(lifting) = &mut self.method { Some(lifting) } else { None }
    }

    /// At the callee's first instruction.
    pub fn enter(
        (address, stack_pointer, guess): (u64, u64, Guess),
        (convention, knowledge, summaries): (&Convention, &mut Knowledge, &Summaries),
        shadow: &mut Shadow,
        real: &dyn Real,
    ) -> Result<Self, Failure> {
        let word = convention.word_len;
        let mut public = |place| shadow.is_public(place, word).then(|| real.number(place, word));
        let link =
            convention.link.map_or(Place::Memory(stack_pointer), |link| Place::Register(link, 0));
        // The lowest bit of a link register marks Thumb code.
        let returns_to = public(link).ok_or(Failure::at(address, "data decides a return"))?
            & !u64::from(convention.link.is_some());
        let registers = convention.arguments.iter().take(guess.arguments);
        let arguments = registers.map(|&number| public(Place::Register(number, 0))).collect();
        let refuse = |reason| Failure::at(returns_to, reason);

        let regions = [guess.first].into_iter().chain(guess.seconds());
        let mut spans: Vec<_> =
            regions.map(|region| region.start..region.start + region.len() as u64).collect();
        for lane in 0..guess.all_lanes() {
            if let Some(Place::Memory(start)) = guess.index(lane) {
                spans.push(start..start + word as u64);
            }
        }
        spans.sort_by_key(|span| span.start);
        if spans.windows(2).any(|pair| pair[0].end > pair[1].start) {
            return Err(refuse("the operands overlap"));
        }
        knowledge.find_inverse(&shadow.program);
        let mut conclusions = Vec::new();
        for lane in guess.lanes.clone() {
            conclusions.extend(knowledge.conclude(&guess, lane, shadow, real).map_err(refuse)?);
        }
        if conclusions.is_empty() && knowledge.is_set_up {
            return Err(refuse("an operand is no known number"));
        }
        let lanes = conclusions.iter().map(|each| (each.lane, each.modulus)).collect();
        let entry = Rc::new(Entry { address, stack_pointer, returns_to, arguments, guess, lanes });

        let kept = convention.kept.iter().map(|&(number, len)| (Place::Register(number, 0), len));
        let mut hidden: Vec<_> =
            kept.map(|(place, len)| (place, shadow.cells(real, place, len))).collect();
        let mut known = summaries.0.get(&entry).into_iter().flatten();
        let method = match known.find(|summary| summary.relied_on.are_in(shadow, real)) {
            Some(summary) => Method::Repeated(summary.clone()),
            None => {
                hidden.extend(spans.into_iter().map(|span| {
                    let place = Place::Memory(span.start);
                    (place, shadow.cells(real, place, (span.end - span.start) as usize))
                }));
                Method::Lifted(Lifting::start(&entry, convention, shadow, real)?.into())
            }
        };
        Ok(Self { entry, conclusions, hidden, method })
    }

    /// At the instruction that the call returns to.
    pub fn leave(
        self,
        stack_pointer: u64,
        (convention, knowledge, summaries): (&Convention, &mut Knowledge, &mut Summaries),
        shadow: &mut Shadow,
        real: &mut dyn Real,
    ) -> Result<(), Failure> {
        let Self { entry, conclusions, hidden, method } = self;
        if stack_pointer != entry.stack_pointer + convention.pushed() {
            return Err(Failure::at(entry.address, "the call does not restore the stack pointer"));
        }
        let summary = match method {
            Method::Repeated(summary) => summary,
            Method::Lifted(lifting) => {
                let summary = Rc::new(lifting.finish(
                    (&entry, &conclusions),
                    convention,
                    knowledge,
                    shadow,
                    real,
                )?);
                summaries.0.entry(entry.clone()).or_default().push(summary.clone());
                summary
            }
        };
        shadow.forget(convention.undefined(0).chain(convention.link));
        hidden.iter().for_each(|(place, cells)| shadow.restore(*place, cells));
        summary.left.put_in(shadow, real);
        let (guess, kernel) = (&entry.guess, knowledge.catalogue.kernel(&entry.guess));
        for (conclusion, formulas) in conclusions.into_iter().zip(&summary.formulas) {
            formulas
                .iter()
                .for_each(|&formula| knowledge.lemmas.rely_on(formula, kernel, &conclusion.claim));
            for (region, value) in
                [guess.first].into_iter().chain(guess.second).zip(conclusion.values)
            {
                knowledge.facts.declare((region, conclusion.lane), value, shadow, real)?;
            }
        }
        Ok(())
    }
}

impl Lifting {
    /// Hides from the call all that is not part of its `Entry` or of memory.
    fn start(
        entry: &Entry,
        convention: &Convention,
        shadow: &mut Shadow,
        real: &dyn Real,
    ) -> Result<Self, Failure> {
        let (guess, word) = (&entry.guess, convention.word_len);
        let footprint = Footprint::new(Id(shadow.program.steps.len() as u32));
        shadow.fill(Place::Memory(entry.stack_pointer - FRAMES), FRAMES as usize, Cell::Unknown(0));
        let kept = convention.kept.iter().map(|&(number, len)| (Place::Register(number, 0), len));
        let private =
            convention.arguments.iter().zip(&entry.arguments).filter(|(_, value)| value.is_none());
        shadow.forget(
            convention.undefined(guess.arguments).chain(private.map(|(&number, _)| number)),
        );
        let kept = kept.map(|(place, len)| shadow.make_input(real, place, len)).collect();
        let mut inputs = Vec::new();
        for lane in 0..guess.all_lanes() {
            let is_known = entry.lanes.iter().any(|&(each, _)| each == lane);
            let mut make =
                |region: Region, is_in_form| region.make_inputs(lane, is_in_form, shadow, real);
            // A stored integer is the same for every lane, and is not read.
            let first = make(guess.first, is_known && guess.reads_first)?;
            let seconds = guess
                .seconds()
                .map(|region| make(region, is_known))
                .collect::<Result<Vec<_>, _>>()?;
            let index = guess.index(lane).map(|place| match place {
                Place::Memory(_) => shadow.make_input(real, place, word),
                _ if lane > 0 => {
                    inputs.first().and_then(|&(_, _, index)| index).expect("all lanes share a mask")
                }
                // A mask is a function of its lowest bit: the rule for a swap has checked that.
                _ => {
                    let input = shadow
                        .program
                        .input(8 * word as u32, (real.number(place, word) & 1).into());
                    let bit = shadow.program.slice(input, 0, 1);
                    let mask = shadow.program.spread(bit, 8 * word as u32);
                    shadow.write(place, word, mask);
                    input
                }
            });
            inputs.push((first, seconds.concat(), index));
        }
        if !shadow.matches(real) {
            return Err(Failure::at(entry.returns_to, "a mask is neither all ones nor all zeros"));
        }
        Ok(Self { footprint, log: Log::new(guess.rounds), kept, inputs })
    }

    fn finish(
        self,
        (entry, conclusions): (&Entry, &[Conclusion]),
        convention: &Convention,
        knowledge: &mut Knowledge,
        shadow: &mut Shadow,
        real: &dyn Real,
    ) -> Result<Summary, Failure> {
        let mut kept = convention.kept.iter().zip(&self.kept);
        if kept
            .any(|(&(number, len), &id)| shadow.read(real, Place::Register(number, 0), len) != id)
        {
            return Err(Failure::at(entry.address, "the call does not restore a register"));
        }
        let (guess, start) = (&entry.guess, self.footprint.start);
        let (kernel, mut formulas) = (knowledge.catalogue.kernel(guess), Vec::new());
        for Conclusion { lane, modulus, claim, .. } in conclusions {
            let (first, seconds, index) = &self.inputs[*lane];
            let result = guess.first.read(*lane, shadow, real);
            let swapped = guess.second.filter(|_| claim.relation == Relation::Swap);
            let swapped =
                swapped.map(|region| region.read(*lane, shadow, real)).unwrap_or_default();
            // Whichever steps the search names, each round is proved from the one before.
            let between = self.log.between_rounds(&result, guess.first.form.slot_len, shadow);
            let between = between.filter(|between| {
                between.len() + 1 == guess.rounds
                    && between.iter().all(|digits| digits.len() == result.len())
            });
            let between =
                between.ok_or(Failure::at(entry.address, "its squarings cannot be told apart"))?;
            let stages: Vec<&[Id]> =
                [first].into_iter().chain(&between).chain([&result]).map(|ids| &ids[..]).collect();
            let formula = |round: &[&[Id]]| {
                let parts = Parts {
                    first: (round[0], round[1]),
                    second: (seconds, &swapped),
                    index: *index,
                    start,
                };
                knowledge.lemmas.formula(
                    &shadow.program,
                    (kernel, claim),
                    &knowledge.moduli[*modulus],
                    parts,
                )
            };
            formulas.push(stages.windows(2).map(formula).collect());
        }
        let frames = entry.stack_pointer - FRAMES..entry.stack_pointer;
        let [relied_on, left] = self.footprint.finish(frames, shadow, real);
        shadow.program.truncate(start);
        Ok(Summary { relied_on, left, formulas })
    }
}
