//! Follows a piece of work one instruction at a time.

use super::instruction::{Watched, decode};
use super::machine::{Copies, Displaced, Machine};
use crate::arena;
use iced_x86::{ConditionCode, FlowControl, Instruction, Mnemonic, OpKind, Register};
use std::collections::HashMap;

/// Where the work returns to.
const END: u64 = 0;

#[derive(PartialEq)]
pub struct Step {
    pub address: u64,
    /// A hash of the operands that must not depend on a secret. `None` if they cannot be told.
    pub operands: Option<u64>,
}

struct Known {
    instruction: Instruction,
    watched: Watched,
    /// `None` for a jump, call or return, which the stepper carries out itself.
    copy: Option<Displaced>,
}

/// There is only one machine, so there must be only one of these.
pub struct Stepper {
    known: HashMap<u64, Known>,
    copies: Copies,
    stack: Vec<u128>,
}

extern "C" fn enter(work: &mut &mut dyn FnMut()) {
    work();
}

impl Stepper {
    pub fn new() -> Self {
        Self { known: HashMap::new(), copies: Copies::default(), stack: vec![0; 1 << 19] }
    }

    /// Every instruction that `work` runs. It must allocate from the arena, because the stepper
    /// uses the system's allocator between its instructions.
    pub fn record(&mut self, mut work: &mut dyn FnMut()) -> Vec<Step> {
        // SAFETY: this is the only stepper, and it is borrowed.
        let machine = unsafe { Machine::reset() };
        *machine.register_mut(Register::RSP) = self.stack.as_mut_ptr_range().end as u64;
        *machine.register_mut(Register::RDI) = &raw mut work as u64;
        push(machine, END);
        let (mut address, mut steps) = (enter as *const () as u64, Vec::new());
        while address != END {
            let (known, copies) = (&mut self.known, &mut self.copies);
            let known = arena::without(|| {
                let known = &*known.entry(address).or_insert_with(|| learn(address, copies));
                steps.push(Step { address, operands: known.watched.hash(machine) });
                known
            });
            address = match known.copy {
                Some(copy) => {
                    // SAFETY: this is the instruction that comes next.
                    unsafe { machine.execute(copy) };
                    known.instruction.next_ip()
                }
                None => transfer(&known.instruction, machine),
            };
        }
        steps
    }
}

fn learn(address: u64, copies: &mut Copies) -> Known {
    let (instruction, bytes, offsets) = decode(address);
    let in_line = instruction.flow_control() == FlowControl::Next
        || instruction.mnemonic() == Mnemonic::Syscall;
    Known {
        instruction,
        watched: Watched::of(&instruction),
        copy: in_line.then(|| copies.add(&instruction, bytes, offsets)),
    }
}

/// Carries out a jump, call or return, and gives the next address.
fn transfer(instruction: &Instruction, machine: &mut Machine) -> u64 {
    let target = |machine: &Machine| match instruction.op0_kind() {
        OpKind::Register => machine.register(instruction.op0_register()),
        OpKind::Memory => read(
            instruction
                .virtual_address(0, 0, |register, _, _| Some(machine.register(register)))
                .unwrap(),
        ),
        _ => instruction.near_branch_target(),
    };
    match instruction.flow_control() {
        FlowControl::ConditionalBranch if !holds(instruction, machine) => instruction.next_ip(),
        FlowControl::ConditionalBranch
        | FlowControl::UnconditionalBranch
        | FlowControl::IndirectBranch => target(machine),
        FlowControl::Call | FlowControl::IndirectCall => {
            let target = target(machine);
            push(machine, instruction.next_ip());
            target
        }
        FlowControl::Return => {
            let top = machine.register_mut(Register::RSP);
            *top += 8;
            read(*top - 8)
        }
        _ => panic!("cannot step {}", super::instruction::describe(instruction.ip())),
    }
}

fn holds(branch: &Instruction, machine: &Machine) -> bool {
    let [carry, parity, zero, sign, overflow] =
        [0, 2, 6, 7, 11].map(|bit| machine.flags >> bit & 1 == 1);
    if branch.condition_code() == ConditionCode::None {
        assert_eq!(branch.mnemonic(), Mnemonic::Jrcxz);
        return machine.register(Register::RCX) == 0;
    }
    // As in their encoding, each condition is followed by its opposite.
    let number = branch.condition_code() as usize - ConditionCode::o as usize;
    let conditions = [
        overflow,
        carry,
        zero,
        carry || zero,
        sign,
        parity,
        sign != overflow,
        zero || sign != overflow,
    ];
    conditions[number / 2] != (number % 2 == 1)
}

fn read(address: u64) -> u64 {
    // SAFETY: the instruction being carried out would read this word itself.
    unsafe { (address as *const u64).read_unaligned() }
}

fn push(machine: &mut Machine, value: u64) {
    let top = machine.register_mut(Register::RSP);
    *top -= 8;
    // SAFETY: the word is within the stepper's stack, which is far deeper than any operation.
    unsafe { (*top as *mut u64).write(value) };
}
