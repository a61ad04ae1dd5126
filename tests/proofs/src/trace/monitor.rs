//! What a lifter reports to, and what it says of its platform.

use super::{Place, Real, Shadow};
use std::any::Any;
use std::ops::Range;

/// A calling convention, with registers as the lifter numbers them.
#[derive(Clone)]
pub struct Convention {
    pub word_len: usize,
    /// Further arguments are on the stack.
    pub arguments: Vec<u8>,
    /// The callee-saved registers, each with the number of bytes that are saved.
    pub kept: Vec<(u8, usize)>,
    /// The other registers and flags that a call may change, apart from `link`.
    pub scratch: Vec<u8>,
    /// The register that holds the return address, unless the call pushes that.
    pub link: Option<u8>,
    /// The bytes below the stack pointer that signals and interrupts leave alone.
    pub red_zone: u64,
}

impl Convention {
    /// The registers whose content is undefined at a call with so many words of arguments.
    pub fn undefined(&self, arguments: usize) -> impl Iterator<Item = u8> {
        self.arguments.iter().skip(arguments).chain(&self.scratch).copied()
    }

    /// The bytes that the call instruction itself puts on the stack.
    pub fn pushed(&self) -> u64 {
        if self.link.is_some() { 0 } else { self.word_len as u64 }
    }

    /// `stack_pointer` is as the callee finds it.
    pub fn argument(&self, position: usize, stack_pointer: u64) -> Place {
        match position.checked_sub(self.arguments.len()) {
            None => Place::Register(self.arguments[position], 0),
            Some(slot) => Place::Memory(stack_pointer + self.pushed()).plus(slot * self.word_len),
        }
    }
}

/// Follows a run: `Recorder` through one kernel call, and `whole::Follower` through a public one.
pub trait Monitor: Any {
    fn shadow(&mut self) -> &mut Shadow;

    fn is_lifting(&self) -> bool;

    /// Whether `advance` is to be called at this address, although nothing is being lifted.
    fn awaits(&self, _address: u64) -> bool {
        false
    }

    /// Whether the function that `advance` has just reached is to return without running.
    fn skips_function(&self) -> bool {
        false
    }

    /// Whether an instruction that is not lifted may pass, with unknown results.
    fn tolerates_unknowns(&self) -> bool {
        false
    }

    fn fail(&mut self, reason: &str);

    /// The arguments are those of `ctpow_landmark`.
    fn landmark(&mut self, arguments: [u64; 3], stack_pointer: u64, real: &mut dyn Real);

    /// Compares the last instruction's results, and moves on to the one at `address`.
    fn advance(&mut self, address: u64, stack_pointer: u64, real: &mut dyn Real);

    /// Whether the next call is to be reported to `enter`.
    fn is_ready(&self) -> bool {
        false
    }

    /// The call has just been made. `stack_pointer` is as the caller had it.
    fn enter(&mut self, _returns_to: u64, _stack_pointer: u64, _real: &mut dyn Real) {}

    /// Checks an access, before the shadow changes.
    fn touch(&mut self, address: u64, len: u64, is_write: bool, real: &dyn Real);

    /// ctpow's marker of a value that may be branched on.
    fn declassify(&mut self, _register: Place, _real: &mut dyn Real) {}

    /// The allocator has handed out this block.
    fn allocate(&mut self, _block: Range<u64>, _is_zeroed: bool) {}

    /// It has taken back the block at this address.
    fn free(&mut self, _start: u64) {}
}

/// Gives back the monitor that a lifter was lent.
pub fn recover<M: Monitor>(monitor: Box<dyn Monitor>) -> M {
    *(monitor as Box<dyn Any>).downcast().expect("it is the same monitor")
}
