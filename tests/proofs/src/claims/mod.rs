//! The specification: each call's preconditions and postcondition. `docs/internals/proofs.md` states it in
//! words.

mod arithmetic;
mod moves;
mod sample;
mod symmetry;

pub use sample::{Kind, Sample};

use crate::families::{Family, Representation, SET_UP};
use crate::lift::Target;
use crate::trace::{Failure, Recording, Shape, Supply};
use ctpow_subject::{Operation, Request};
use std::collections::BTreeSet;

/// An exclusive upper bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    PowerOfTwo(u32),
    /// The modulus times 2 to this power.
    Modulus(u32),
    /// A bound on each digit of this form, which need not be normalised: see `Bound::largest_digit`.
    Redundant(Form),
}

impl Bound {
    /// Digits are normalised. But in a redundant number, digit 1 of each group may pass the radix by up to
    /// 2^11, and the top digit is below half the radix.
    pub fn largest_digit(self, form: Form, place: usize) -> u64 {
        let normalised = u64::MAX >> (64 - form.digit_bits);
        match self {
            Self::Redundant(_) if place + 1 == form.slots => normalised / 2,
            Self::Redundant(_) if place % form.group_digits == 1 => normalised + (1 << 11),
            _ => normalised,
        }
    }
}

/// How a number lies in memory: digit i of lane k is in slot `i·lanes + k`. Slots past the last digit
/// hold zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub slot_len: usize,
    pub digit_bits: u32,
    /// The number of slots in each lane.
    pub slots: usize,
    pub lanes: usize,
    /// If this is more than 1, the digits are in groups of so many, and four consecutive slots hold the same
    /// digit of four consecutive groups.
    pub group_digits: usize,
}

impl Form {
    pub fn one_lane(self) -> Self {
        Self { lanes: 1, ..self }
    }

    /// The bits that a slot can have, if it is or is not known to be in this form.
    pub fn bits_in_slot(self, is_in_form: bool) -> u32 {
        if is_in_form {
            self.digit_bits + u32::from(self.group_digits > 1)
        } else {
            8 * self.slot_len as u32
        }
    }

    pub fn slot_of(self, place: usize, lane: usize) -> usize {
        let (group, digit) = (place / self.group_digits, place % self.group_digits);
        ((group / 4 * self.group_digits + digit) * 4 + group % 4) * self.lanes + lane % self.lanes
    }

    /// One lane's slots, from the lowest digit up.
    pub fn lane_of<T: Copy>(self, slots: &[T], lane: usize) -> Vec<T> {
        (0..slots.len() / self.lanes).map(|place| slots[self.slot_of(place, lane)]).collect()
    }
}

/// What the result r has to do with the first and second operands, a and b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    /// r·R ≡ a·b, a² or a, modulo m.
    Product,
    Square,
    Reduction,
    /// r ≡ b, a + b or a − b.
    Residue,
    Sum,
    Difference,
    /// r = b times 2 to this power.
    Shifted(u32),
    Lookup,
    Swap,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub request: Request,
    pub relation: Relation,
    /// The result takes the place of the first operand. Without a bound, that operand may hold anything.
    pub first: (Form, Option<Bound>),
    pub second: Option<(Form, Bound)>,
    pub result: Bound,
    /// The only lane that the call is about, if it is not about all.
    pub lane: Option<usize>,
}

impl Claim {
    /// The same claim, about one lane that has been taken out of its element.
    pub fn one_lane(self) -> Self {
        let first = (self.first.0.one_lane(), self.first.1);
        let second = self.second.map(|(form, bound)| (form.one_lane(), bound));
        Self { first, second, lane: Some(0), ..self }
    }

    pub fn reads_first(&self) -> bool {
        self.first.1.is_some() || self.relation == Relation::Swap
    }

    pub fn lanes(&self) -> std::ops::Range<usize> {
        self.lane.map_or(0..self.request.lanes.into(), |lane| lane..lane + 1)
    }
}

/// A family's kernel at one width.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub family: &'static Family,
    pub len: u16,
    pub shape: Shape,
}

impl Kernel {
    pub fn find(target: &mut dyn Target, family: &'static Family, len: u16) -> Option<Self> {
        let request = Request {
            backend: family.backend,
            lanes: family.lanes,
            is_long_exponent: family.representation == Representation::Grouped,
            len,
            operation: Operation::Describe,
            parameter: 0,
        };
        Some(Self { family, len, shape: target.record(request, Supply::default()).ok()?.shape? })
    }

    pub fn is_full_radix(self) -> bool {
        self.family.representation == Representation::FullRadix
    }

    /// The kernel that set-up uses at this width.
    pub fn full_radix(self) -> Self {
        let shape = Shape { element: self.len.into(), extra_radix_bits: 0, ..self.shape };
        if self.is_full_radix() { self } else { Self { family: &SET_UP, shape, ..self } }
    }

    pub fn bits(self) -> u32 {
        u32::from(self.len) * self.shape.word_bits
    }

    /// R is 2 to this power.
    pub fn radix_bits(self) -> u32 {
        self.bits() + self.shape.extra_radix_bits
    }

    pub fn integer(self) -> Form {
        Form {
            slot_len: self.shape.word_bits as usize / 8,
            digit_bits: self.shape.word_bits,
            slots: self.len.into(),
            lanes: 1,
            group_digits: 1,
        }
    }

    pub fn element(self) -> Form {
        let lanes = usize::from(self.family.lanes);
        let slots = self.shape.element / lanes;
        match self.family.representation {
            Representation::FullRadix => self.integer(),
            Representation::Horizontal | Representation::Vertical => {
                Form { slot_len: 8, digit_bits: 52, slots, lanes, group_digits: 1 }
            }
            Representation::ReducedRadix => Form {
                slot_len: 8,
                digit_bits: self.radix_bits() / slots as u32,
                slots,
                lanes,
                group_digits: 1,
            },
            Representation::Grouped => {
                let slots = slots * self.shape.word_bits as usize / 32;
                let groups = match slots {
                    24 => 12,
                    32 | 64 => 16,
                    _ if slots.is_multiple_of(20) => 20,
                    _ => 24,
                };
                let digit_bits = self.radix_bits() / slots as u32;
                Form { slot_len: 4, digit_bits, slots, lanes, group_digits: slots / groups }
            }
        }
    }

    /// The bound on every element, and the bound that an element must meet to be stored.
    pub fn bounds(self) -> (Bound, Bound) {
        let digit_bits = self.element().digit_bits;
        match self.family.representation {
            Representation::FullRadix => (Bound::PowerOfTwo(self.bits()), Bound::Modulus(1)),
            Representation::Horizontal => (Bound::Modulus(6), Bound::Modulus(6)),
            Representation::Grouped => (Bound::Redundant(self.element()), Bound::Modulus(1)),
            // With a digit to spare, the kernel works modulo a multiple of m: the scaled modulus.
            Representation::ReducedRadix if self.shape.extra_radix_bits >= digit_bits + 2 => {
                (Bound::Modulus(digit_bits + 1), Bound::Modulus(1))
            }
            Representation::Vertical | Representation::ReducedRadix => {
                (Bound::Modulus(1), Bound::Modulus(1))
            }
        }
    }

    fn claim(
        self,
        name: &str,
        (operation, parameter): (Operation, u8),
        relation: Relation,
        [first, second]: [Option<Bound>; 2],
        result: Bound,
    ) -> Claim {
        let request = Request {
            backend: self.family.backend,
            lanes: self.family.lanes,
            is_long_exponent: self.family.representation == Representation::Grouped,
            len: self.len,
            operation,
            parameter,
        };
        let (first, second) =
            ((self.element(), first), second.map(|bound| (self.element(), bound)));
        Claim { name: name.into(), request, relation, first, second, result, lane: None }
    }

    /// Multiplication comes first and squaring second, which `mutants` and `state_relied_on` depend on.
    pub fn claims(self) -> Vec<Claim> {
        use {Bound::*, Operation::*};
        let ((any, storable), extra) = (self.bounds(), self.shape.extra_radix_bits);
        let (loaded, reduced) = (Some(PowerOfTwo(self.radix_bits())), Some(Modulus(0)));
        let converted = if self.family.lanes == 1 { storable } else { any };
        let mut claims = vec![
            self.claim("product", (Product, 0), Relation::Product, [Some(any); 2], any),
            self.claim("square", (Square, 0), Relation::Square, [Some(any), None], any),
            self.claim(
                "reduction",
                (FromMontgomery, 0),
                Relation::Reduction,
                [Some(any), None],
                storable,
            ),
            self.claim("swap", (Swap, 0), Relation::Swap, [None, Some(any)], any),
        ];
        let mut product = |name, operands, result| {
            claims.push(self.claim(name, (Product, 0), Relation::Product, operands, result))
        };
        match self.family.representation {
            Representation::FullRadix | Representation::Horizontal => {
                product("product with a reduced factor", [loaded, reduced], converted)
            }
            // These kernels derive their own R², which is an element and not reduced.
            Representation::Vertical | Representation::ReducedRadix => product(
                "product with a loaded factor",
                [Some(PowerOfTwo(self.radix_bits() - 1)), Some(any)],
                any,
            ),
            // The kernel on groups runs no single multiplications, and needs only the claims above to convert.
            Representation::Grouped => {}
        }
        let is_grouped = self.family.representation == Representation::Grouped;
        if self.family.lanes == 1 && !is_grouped {
            claims.push(self.claim(
                "single square",
                (Square, 0),
                Relation::Square,
                [Some(Modulus(extra / 2)), None],
                storable,
            ));
        }
        // A fixed base has tables of 32, whatever the kernel would choose.
        for entries in (1..=self.shape.max_entries.max(32).ilog2()).map(|bits| 1 << bits) {
            claims.push(self.claim(
                &format!("scan of {entries}"),
                (Lookup, entries),
                Relation::Lookup,
                [None, Some(any)],
                any,
            ));
        }
        if self.shape.has_small {
            claims.extend([
                self.claim(
                    "small product",
                    (SmallProduct, 0),
                    Relation::Product,
                    [loaded, reduced],
                    Modulus(0),
                ),
                self.claim(
                    "small square",
                    (SmallSquare, 0),
                    Relation::Square,
                    [reduced, None],
                    Modulus(0),
                ),
                self.claim("small sum", (SmallSum, 0), Relation::Sum, [reduced; 2], Modulus(0)),
                self.claim(
                    "small difference",
                    (SmallDifference, 0),
                    Relation::Difference,
                    [reduced; 2],
                    Modulus(0),
                ),
            ]);
        }
        claims.extend(self.conversions());
        claims
    }

    /// The loads and stores: the only claims that differ between multi-buffer kernels with the same digits.
    pub fn conversions(self) -> Vec<Claim> {
        let (integer, whole) = (self.integer(), Bound::PowerOfTwo(self.bits()));
        let load = |name: &str, call, shift, lane| Claim {
            second: Some((integer, whole)),
            lane: Some(lane),
            ..self.claim(
                name,
                call,
                Relation::Shifted(shift),
                [None; 2],
                Bound::PowerOfTwo(self.bits() + shift),
            )
        };
        let store = |lane: u8| Claim {
            first: (integer, None),
            lane: Some(lane.into()),
            ..self.claim(
                &format!("store from lane {lane}"),
                (Operation::Store, lane),
                Relation::Residue,
                [None, Some(self.bounds().1)],
                Bound::Modulus(0),
            )
        };
        let lanes = (0..self.family.lanes).flat_map(|lane| {
            [
                load(&format!("load into lane {lane}"), (Operation::Load, lane), 0, lane.into()),
                store(lane),
            ]
        });
        let shifts = [1, 2]
            .into_iter()
            .filter(|_| self.family.lanes == 1 && self.shape.extra_radix_bits > 0);
        let shifted = shifts.map(|part| {
            load(
                "shifted load",
                (Operation::LoadShifted, part),
                self.shape.extra_radix_bits / u32::from(part),
                0,
            )
        });
        lanes.chain(shifted).collect()
    }

    /// That one lane's digits are an integer's words, shifted.
    pub fn shifted_load(self, shift: u32) -> Claim {
        Claim {
            name: format!("load shifted by {shift}"),
            relation: Relation::Shifted(shift),
            result: Bound::PowerOfTwo(self.bits() + shift),
            ..self.conversions().swap_remove(0).one_lane()
        }
    }

    /// Proves a claim about one lane of an excerpt of some run, and compares the proof's results with the
    /// excerpt's own on sample inputs.
    pub fn prove_formula(self, claim: &Claim, formula: &Recording) -> Result<(), Failure> {
        if matches!(claim.relation, Relation::Lookup | Relation::Swap) {
            return moves::prove(self, claim, formula).map(drop);
        }
        let runs = [Kind::Patterned(1), Kind::Largest].map(|kind| {
            let sample = Sample::new(self, claim, kind);
            let run = formula.rerun(&sample.supply(self, claim));
            (sample, run)
        });
        arithmetic::prove(self, claim, &runs)?;
        let is_right = runs.iter().all(|(sample, run)| sample.is_answered_by(self, claim, run));
        is_right.then_some(()).ok_or(Failure::at(0, "the prover accepts it, but a sample is wrong"))
    }

    /// Proves the claim from one run, and compares the proof's results with the runs of all `kinds`.
    pub fn prove(
        self,
        target: &mut dyn Target,
        claim: &Claim,
        kinds: &[Kind],
    ) -> Result<Proof, Failure> {
        let mut runs = Vec::new();
        for &kind in kinds {
            let sample = Sample::new(self, claim, kind);
            let recording = target.record(claim.request, sample.supply(self, claim))?;
            runs.extend((kind != Kind::Noisy).then_some((sample, recording)));
        }
        let cases = match claim.relation {
            Relation::Lookup | Relation::Swap => moves::prove(self, claim, &runs[0].1)?,
            _ => arithmetic::prove(self, claim, &runs)?,
        };
        if !runs.iter().all(|(sample, recording)| sample.is_answered_by(self, claim, recording)) {
            return Err(Failure::at(0, "the prover accepts it, but a real run is wrong"));
        }
        Ok(Proof { cases, recording: runs.swap_remove(0).1 })
    }

    /// The address of the kernel's multiplication, by its descriptor.
    pub fn multiplication(self, target: &mut dyn Target) -> Result<u64, Failure> {
        let product = &self.claims()[0];
        let supply = Sample::new(self, product, Kind::Largest).supply(self, product);
        Ok(target.record(product.request, Supply { is_survey: true, ..supply })?.entry)
    }

    /// The words of the kernel's state that `mul` and `to_montgomery` read, whether or not those are proved
    /// here.
    pub fn state_relied_on(self, target: &mut dyn Target) -> Result<BTreeSet<u64>, Failure> {
        let (product, mut read) = (&self.claims()[0], BTreeSet::new());
        for operation in [Operation::Product, Operation::ToMontgomery] {
            let supply = Sample::new(self, product, Kind::Largest).supply(self, product);
            let supply = Supply { is_survey: true, ..supply };
            read.extend(
                target.record(Request { operation, ..product.request }, supply)?.state_read,
            );
        }
        Ok(read)
    }

    /// A call may change only those words of the state that no call reads before it has written them.
    /// So each call finds the state as the kernel was built, and calls compose.
    pub fn prove_state_kept(
        self,
        claim: &Claim,
        proof: &Proof,
        read_by_any: &BTreeSet<u64>,
    ) -> Result<(), Failure> {
        let written =
            proof.recording.state_written.iter().filter(|(offset, _)| read_by_any.contains(offset));
        let changed: Vec<_> =
            written.map(|(_, &pair)| pair).filter(|(before, after)| before != after).collect();
        arithmetic::prove_equal(self, claim, &proof.recording, &changed)
    }
}

pub struct Proof {
    pub cases: usize,
    pub recording: Recording,
}
