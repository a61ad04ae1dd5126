//! Keeps a public call apart from its caller, so that the theorem holds whatever the caller did before.
//!
//! The call finds any values in the registers and in the dead stack. It cannot access its caller's frames. Of
//! the heap, where its arguments are, it may write only its outputs and what it allocates itself. A signal or
//! an interrupt may come before any instruction, and overwrite the dead stack.

use super::platform::Platform;
use crate::trace::{Cell, Id, Place, Real, Shadow};
use std::ops::Range;
use std::sync::Arc;

/// More than the deepest public call takes.
const STACK: u64 = 640 << 10;

struct PublicCall {
    returns_to: u64,
    stack_pointer: u64,
    /// The stack below this address is already unknown.
    lowest_known: u64,
    /// Each callee-saved register: what the caller had in it, and the input that the call sees.
    kept: Vec<(Place, Vec<Cell>, Id)>,
}

pub struct Caller {
    platform: Arc<Platform>,
    /// The blocks that have not been freed.
    heap: Vec<Range<u64>>,
    /// What the present call may write, or else the next.
    writable: Vec<Range<u64>>,
    call: Option<PublicCall>,
}

fn fill(shadow: &mut Shadow, block: &Range<u64>, cell: Cell) {
    shadow.fill(Place::Memory(block.start), (block.end - block.start) as usize, cell);
}

impl Caller {
    pub fn new(platform: Arc<Platform>) -> Self {
        Self { platform, heap: Vec::new(), writable: Vec::new(), call: None }
    }

    pub fn is_calling(&self) -> bool {
        self.call.is_some()
    }

    /// Whether the bytes lie in a block that has not been freed.
    pub fn owns(&self, start: u64, len: u64) -> bool {
        self.heap.iter().any(|block| block.start <= start && start + len <= block.end)
    }

    pub fn lend(&mut self, output: Range<u64>) {
        self.writable.push(output);
    }

    /// At the first instruction of the call, whose one argument is the address of a closure.
    pub fn enter(
        &mut self,
        returns_to: u64,
        stack_pointer: u64,
        shadow: &mut Shadow,
        real: &dyn Real,
    ) {
        let Platform { convention, allocator, .. } = &*self.platform;
        let stack = stack_pointer - STACK..stack_pointer;
        let lowest_known = stack_pointer - convention.pushed();
        fill(shadow, &(stack.start..lowest_known), Cell::Unknown(0));
        self.writable.push(stack);
        self.writable.extend(allocator.clone());
        let places = convention.kept.iter().map(|&(number, len)| (Place::Register(number, 0), len));
        let saved: Vec<_> =
            places.map(|(place, len)| (place, shadow.cells(real, place, len))).collect();
        shadow.forget(convention.undefined(1));
        let hide = |(place, cells): (Place, Vec<Cell>)| {
            let input = shadow.make_input(real, place, cells.len());
            (place, cells, input)
        };
        let kept = saved.into_iter().map(hide).collect();
        self.call = Some(PublicCall { returns_to, stack_pointer, lowest_known, kept });
    }

    /// Forgets the dead stack, and ends the call if it returns to this address.
    pub fn advance(
        &mut self,
        address: u64,
        stack_pointer: u64,
        shadow: &mut Shadow,
        real: &dyn Real,
    ) -> Result<(), &'static str> {
        if let Some(call) = &mut self.call {
            if !(call.stack_pointer - STACK..=call.stack_pointer).contains(&stack_pointer) {
                return Err("it moves the stack pointer off its stack");
            }
            let limit = stack_pointer - self.platform.convention.red_zone;
            fill(shadow, &(call.lowest_known.min(limit)..limit), Cell::Unknown(0));
            call.lowest_known = limit;
        }
        let Some(call) = self.call.take_if(|call| call.returns_to == address) else {
            return Ok(());
        };
        self.writable.clear();
        let mut is_restored = stack_pointer == call.stack_pointer;
        for (place, cells, input) in call.kept {
            is_restored &= shadow.read(real, place, cells.len()) == input;
            shadow.restore(place, &cells);
        }
        is_restored.then_some(()).ok_or("the public call does not restore a register")
    }

    /// Checks an access, and says whether it is to a variable. Between the calls only the prover's own
    /// program runs.
    pub fn touch(&mut self, address: u64, len: u64, is_write: bool) -> Result<bool, &'static str> {
        if let Some(call) = &mut self.call
            && is_write
            && (call.stack_pointer - STACK..call.lowest_known).contains(&address)
        {
            call.lowest_known = address;
        }
        let within = |ranges: &[Range<u64>]| {
            ranges.iter().any(|range| range.start <= address && address + len <= range.end)
        };
        if !self.is_calling() || within(&self.writable) {
            Ok(true)
        } else if self.owns(address, len) {
            if is_write { Err("it writes to an argument") } else { Ok(true) }
        } else if !is_write && within(&self.platform.constants) {
            Ok(false)
        } else {
            // So no call can leave anything to the next, or take anything from an earlier one.
            Err("it accesses memory that is neither its own nor constant")
        }
    }

    pub fn allocate(&mut self, block: Range<u64>, is_zeroed: bool, shadow: &mut Shadow) {
        fill(shadow, &block, if is_zeroed { Cell::Public(0) } else { Cell::Unknown(0) });
        self.writable.extend(self.is_calling().then(|| block.clone()));
        self.heap.push(block);
    }

    pub fn free(&mut self, start: u64) -> Result<(), &'static str> {
        let is_own = self.writable.iter().any(|block| block.start == start);
        self.heap.retain(|block| block.start != start);
        self.writable.retain(|block| block.start != start);
        (is_own || !self.is_calling()).then_some(()).ok_or("it frees an argument")
    }
}
