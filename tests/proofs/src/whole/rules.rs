//! The rules of inference: from the values of a call's operands to those of its results, by a claim that is
//! then owed a proof.

use super::exponent::{Bit, Selector};
use super::facts::{Facts, Region};
use super::inverse::is_negated_inverse;
use super::lemmas::{Lemmas, Modulus, Parts};
use super::search::{Catalogue, Guess};
use super::value::{Unknown, Value};
use crate::claims::{Bound, Claim, Form, Kernel, Relation};
use crate::trace::{Excerpt, Id, Op, Place, Program, Real, Shadow, low_bits};
use crate::translate::z3::exclude_each_other;

/// What a call does in one lane, if the claim holds of it.
pub struct Conclusion {
    pub lane: usize,
    pub modulus: usize,
    pub claim: Claim,
    /// The first operand afterwards, and for a swap the second.
    pub values: Vec<Value>,
}

pub struct Knowledge {
    /// The kernel of set-up, which gives the width and the form of an integer.
    pub full_radix: Kernel,
    pub catalogue: Catalogue,
    pub moduli: Vec<Modulus>,
    /// The words of each.
    pub exponents: Vec<Vec<Id>>,
    pub facts: Facts,
    pub lemmas: Lemmas,
    pub is_set_up: bool,
}

impl Knowledge {
    /// Looks for −1/m among the steps since the latest modulus came, unless it has been found.
    pub fn find_inverse(&mut self, program: &Program) {
        let bits = self.full_radix.shape.word_bits;
        let latest = self.moduli.last_mut().filter(|modulus| modulus.inverses.is_empty());
        if let Some(Modulus { words, inverses }) = latest {
            let is_likely = |&id: &Id| {
                !program[id].witness.wrapping_mul(program[words[0]].witness) & low_bits(bits) == 0
            };
            let likely = (words[0].0..program.steps.len() as u32).map(Id).filter(is_likely);
            inverses.extend(likely.filter(|&id| is_negated_inverse(program, id, words[0], bits)));
        }
    }

    /// The value of an operand: a known number, a constant power of two, or a known integer that has been
    /// shifted and cut into digits.
    fn operand(&mut self, kernel: Kernel, digits: &[Id], program: &Program) -> Option<Value> {
        let form = kernel.element().one_lane();
        if let Some(value) = self.facts.find(digits, form) {
            return Some(value);
        }
        // Any bound but a redundant one asks for normalised digits.
        let witness = |form: Form, slots: &[Id]| form.number(program, slots, 0, Bound::Modulus(0));
        let number = witness(form, digits)?;
        let twos = number.trailing_zeros()? as u32;
        if digits.iter().all(|&id| program.value_of(id).is_some()) {
            return (number.count_ones() == 1).then(|| Value::power_of_two(twos));
        }
        let cone = Excerpt::new(program).cone(digits);
        let source = cone.into_iter().find_map(|id| self.facts.owner(id))?;
        let words = (source.form == kernel.integer()).then(|| source.digits())?;
        let shift = twos.checked_sub(witness(source.form, &words)?.trailing_zeros()? as u32)?;
        let (value, claim) = (self.facts.value_of(source), kernel.shifted_load(shift));
        let parts = Parts { first: (&[], digits), second: (&words, &[]), ..Parts::default() };
        let formula = self.lemmas.formula(program, (kernel, &claim), &self.moduli[0], parts);
        self.lemmas.rely_on(formula, kernel, &claim);
        value.shifted(shift)
    }

    fn selector(&self, program: &Program, id: Id) -> Option<Selector> {
        let Kernel { shape, .. } = self.full_radix;
        Selector::of(program, id, &|word| {
            self.exponents.iter().enumerate().find_map(|(of, words)| {
                let position =
                    words.iter().position(|&each| each == word)? as u32 * shape.word_bits;
                Some(Bit { of, position, width: words.len() as u32 * shape.word_bits })
            })
        })
    }

    /// `Ok(None)` if an operand is not known in this lane, as in an idle one.
    pub fn conclude(
        &mut self,
        guess: &Guess,
        lane: usize,
        shadow: &mut Shadow,
        real: &dyn Real,
    ) -> Result<Option<Conclusion>, &'static str> {
        let kernel = self.catalogue.kernel(guess);
        let mut read = |region: Region| {
            let digits = region.read(lane, shadow, real);
            self.operand(kernel, &digits, &shadow.program)
        };
        let seconds: Option<Vec<Value>> = guess.seconds().map(&mut read).collect();
        let mut first = guess.reads_first.then(|| read(guess.first)).flatten();
        if first.is_none()
            && guess.is_reduction()
            && !self.is_set_up
            && kernel.element() == kernel.integer()
        {
            // Any words are a number. The next step's place in the program is a name that no other has.
            let unknown = Unknown::Unchecked(shadow.program.input(1, 0).0 as usize);
            let modulus = Some(self.moduli.len() - 1);
            first = Some(Value { modulus, ..Value::of(unknown, Bound::PowerOfTwo(kernel.bits())) });
        }
        let Some(seconds) = seconds.filter(|_| first.is_some() == guess.reads_first) else {
            return Ok(None);
        };
        let is_within = |value: &Value, (form, bound)| value.is_within(bound, form, kernel.bits());
        let applies = |claim: &&Claim| {
            let any = claim.second.filter(|_| claim.relation == Relation::Swap);
            let premise = claim.first.1.map(|bound| (claim.first.0, bound)).or(any);
            claim.first.0 == guess.first.form.one_lane()
                && claim.second.map(|(form, _)| form)
                    == guess.second.map(|region| region.form.one_lane())
                && premise.is_some() == first.is_some()
                && first.iter().zip(premise).all(|(value, premise)| is_within(value, premise))
                && seconds
                    .iter()
                    .all(|value| claim.second.is_some_and(|each| is_within(value, each)))
        };
        let claim = (self.catalogue.claims(guess, self.is_set_up).find(applies).cloned())
            .ok_or("an operand is not shown to be within its bound")?;

        let mut selector = || {
            // `Lifting::start` takes a register for a mask, and memory for an index.
            let is_mask = claim.relation == Relation::Swap;
            let place = guess
                .index(lane)
                .filter(|place| matches!(place, Place::Register(..)) == is_mask)?;
            let id = shadow.read(real, place, kernel.integer().slot_len);
            self.selector(&shadow.program, id)
        };
        let (radix_bits, bound) = (kernel.radix_bits(), claim.result);
        let values = match (claim.relation, first, &seconds[..], guess.rounds) {
            (Relation::Product, Some(a), [b], 1) => {
                vec![a.montgomery_product(b, radix_bits, bound)]
            }
            (Relation::Square, Some(a), [], 1..)
                if guess.rounds == 1 || claim.first.1 == Some(bound) =>
            {
                vec![
                    (0..guess.rounds)
                        .try_fold(a, |a, _| a.montgomery_product(&a, radix_bits, bound)),
                ]
            }
            (Relation::Reduction, Some(a), [], 1) => {
                vec![a.montgomery_product(&Value::power_of_two(0), radix_bits, bound)]
            }
            (Relation::Residue, None, [b], 1) => vec![Some(Value { bound, ..b.clone() })],
            (Relation::Lookup, None, [_, ..], 1) => {
                let (index, any) = (selector(), claim.second.expect("there are entries").1);
                vec![index.and_then(|index| Value::select(&index, &seconds, any))]
            }
            (Relation::Swap, Some(a), [b], 1) => {
                let mut mask =
                    selector().ok_or("a mask is not made of a few bits of the exponent")?;
                let choice = |value| {
                    [0, low_bits(kernel.shape.word_bits)].iter().position(|&each| each == value)
                };
                mask.values
                    .iter_mut()
                    .for_each(|value| *value = choice(*value).unwrap_or(2) as u128);
                let any = claim.second.expect("there are two operands").1;
                let orders = [[a.clone(), b.clone()], [b.clone(), a]];
                orders.iter().map(|choices| Value::select(&mask, choices, any)).collect()
            }
            _ => Err("no rule fits the call")?,
        };
        let values: Vec<Value> = (values.into_iter().collect::<Option<_>>())
            .ok_or("the result is no power of one base that is linear in the exponent's bits")?;
        Ok(values[0].modulus.map(|modulus| Conclusion { lane, modulus, claim, values }))
    }

    /// The values that a declassified mask can have, if every modulus is odd.
    pub fn outcomes(&self, program: &mut Program, mask: Id) -> Option<Vec<u128>> {
        let values = [0, low_bits(self.full_radix.shape.word_bits)];
        let is_neither = values.map(|value| differs(program, &[mask], value));
        exclude_each_other(program, &is_neither).then_some(())?;
        let latest = self.moduli.last()?.words[0];
        let is_odd = program.slice(latest, 0, 1);
        let is_possible =
            |&(_, is_other): &(u128, Id)| !exclude_each_other(program, &[is_odd, is_other]);
        let outcomes = values.into_iter().zip(is_neither.into_iter().rev());
        Some(outcomes.filter(is_possible).map(|(value, _)| value).collect())
    }

    /// Learns from the mask's having this value: of each integer in it, that it is 1 unless its modulus is.
    pub fn assume(&mut self, program: &mut Program, mask: Id, outcome: u128) {
        let is_other = differs(program, &[mask], outcome);
        let holds = program.not(is_other, 1);
        for id in Excerpt::new(program).cone(&[mask]) {
            let Some(fact) = self.facts.owner(id) else { continue };
            let (words, value) = (fact.digits(), self.facts.value_of(fact));
            if let Some(modulus) = value.modulus
                && words[0] == id
                && fact.form == self.full_radix.integer()
            {
                let [number, modulus] =
                    [&words, &self.moduli[modulus].words].map(|words| differs(program, words, 1));
                if exclude_each_other(program, &[holds, number, modulus]) {
                    self.facts.learn_is_one(value);
                }
            }
        }
    }
}

/// A bit that says whether the words differ from a number of one word.
fn differs(program: &mut Program, words: &[Id], number: u128) -> Id {
    let (zero, number) = (program.constant(0u8), program.constant(number));
    let low = program.make(Op::Xor(words[0], number));
    let any = words[1..].iter().fold(low, |any, &word| program.make(Op::Or(any, word)));
    program.make(Op::Less(zero, any))
}
