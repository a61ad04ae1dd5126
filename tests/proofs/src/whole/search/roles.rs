//! Finds kernel calls by the names of their functions, and their operands by the signatures in
//! `backend/kernel.rs`.

use crate::claims::{Claim, Kernel};
use crate::trace::{Convention, Place, Real};
use crate::whole::facts::Region;
use ctpow_subject::Operation::{self, *};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Role {
    operation: Operation,
    /// Unless the function serves several kernels.
    is_full_radix: Option<bool>,
}

impl Role {
    /// The other methods of a kernel only copy, cut words into digits, and call these.
    pub fn of(name: &str) -> Option<Self> {
        let endings = [
            ("::Monoid>::mul", Product),
            ("::Monoid>::square_times", Square),
            ("::Monoid>::lookup", Lookup),
            ("::Kernel>::from_montgomery", FromMontgomery),
            ("::Kernel>::store", Store),
            ("::swap_if", Swap),
        ];
        // One way to mangle a name lists the arguments of a generic function.
        let plain = name.split_once("swap_if::<").map_or(name, |_| "::swap_if");
        let &(_, operation) = endings.iter().find(|(ending, _)| plain.ends_with(ending))?;
        let is_full_radix = (operation != Swap).then(|| name.contains("FullRadixKernel"));
        name.contains("ctpow::").then_some(Self { operation, is_full_radix })
    }
}

/// Where a call's operands are thought to be.
#[derive(PartialEq, Eq, Hash)]
pub struct Guess {
    operation: Operation,
    is_full_radix: bool,
    /// Words of arguments.
    pub arguments: usize,
    /// The operand that is replaced by the result.
    pub first: Region,
    pub reads_first: bool,
    /// The other operand, or the first of `entries` that lie in a row.
    pub second: Option<Region>,
    entries: usize,
    /// The words that hold each lane's index, or the register that holds a mask.
    selector: Option<Place>,
    word_len: usize,
    /// The number of squarings, or 1.
    pub rounds: usize,
    pub lanes: Range<usize>,
}

impl Guess {
    pub fn seconds(&self) -> impl Iterator<Item = Region> {
        self.second
            .into_iter()
            .flat_map(|first| (0..self.entries).map(move |index| first.nth(index)))
    }

    pub fn index(&self, lane: usize) -> Option<Place> {
        self.selector.map(|place| {
            if let Place::Memory(_) = place { place.plus(lane * self.word_len) } else { place }
        })
    }

    /// The lanes of an element, whether or not the call is about them.
    pub fn all_lanes(&self) -> usize {
        self.second.unwrap_or(self.first).form.lanes
    }

    pub fn is_reduction(&self) -> bool {
        self.operation == FromMontgomery
    }
}

/// The kernels that a run is expected to call, and what may be claimed of them.
#[derive(Clone)]
pub struct Catalogue {
    /// The kernel of set-up.
    full_radix: Kernel,
    main: Kernel,
    claims: [Vec<Claim>; 2],
    was_full_radix: bool,
}

impl Catalogue {
    pub fn new(main: Kernel) -> Self {
        let full_radix = main.full_radix();
        let claims = [main, full_radix]
            .map(|kernel| kernel.claims().into_iter().map(Claim::one_lane).collect());
        Self { full_radix, main, claims, was_full_radix: true }
    }

    pub fn kernel(&self, guess: &Guess) -> Kernel {
        if guess.is_full_radix { self.full_radix } else { self.main }
    }

    /// The likeliest first. Set-up multiplies only by reduced factors, and stores the product.
    pub fn claims(&self, guess: &Guess, is_set_up: bool) -> impl Iterator<Item = &Claim> {
        let own = self.claims[usize::from(guess.is_full_radix)].iter();
        let own = own.filter(|claim| claim.request.operation == guess.operation);
        own.skip((!is_set_up && guess.operation == Product).into())
    }

    /// At the function's first instruction.
    pub fn guess(
        &mut self,
        role: Role,
        convention: &Convention,
        stack_pointer: u64,
        real: &dyn Real,
    ) -> Guess {
        let (operation, word_len) = (role.operation, convention.word_len);
        self.was_full_radix = role.is_full_radix.unwrap_or(self.was_full_radix);
        let kernel = if self.was_full_radix { self.full_radix } else { self.main };
        let place = |position| convention.argument(position, stack_pointer);
        let argument = |position| real.number(place(position), word_len);
        let element = |position| Region { start: argument(position), form: kernel.element() };
        let guess = Guess {
            operation,
            is_full_radix: self.was_full_radix,
            arguments: operation.arguments(),
            first: element(1),
            reads_first: !matches!(operation, Lookup | Store),
            second: (!matches!(operation, Square | FromMontgomery)).then(|| element(3)),
            entries: 1,
            selector: None,
            word_len,
            rounds: 1,
            lanes: 0..kernel.family.lanes.into(),
        };
        match operation {
            Square => Guess { rounds: argument(3) as usize, ..guess },
            Swap => Guess { arguments: 5, selector: Some(place(0)), ..guess },
            Lookup => {
                let entries = argument(4) as usize * word_len / guess.first.len();
                Guess { entries, selector: Some(Place::Memory(argument(5))), ..guess }
            }
            Store => {
                let lane = argument(5) as usize % guess.lanes.end;
                Guess {
                    first: Region { form: kernel.integer(), ..guess.first },
                    lanes: lane..lane + 1,
                    ..guess
                }
            }
            _ => guess,
        }
    }
}
