//! Bare-metal Thumb, aarch64 and RISC-V programs in Unicorn, decoded by Capstone. The firmware check
//! and the prover share it.

mod board;
mod capstone;
mod flow;
mod image;
mod instruction;
pub mod source;
mod steps;
mod unicorn;

pub use board::{Board, DATA, Processor, Watcher};
pub use capstone::Decoder;
pub use flow::{Effect, Flags, Flow};
pub use image::{Function, Image};
pub use instruction::{Condition, Instruction, Operand, Register};
pub use steps::{Access, Observer, Steps};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Architecture {
    Thumb,
    Aarch64,
    Riscv32,
}

impl Architecture {
    /// The bytes in a general register.
    pub fn word_len(self) -> u8 {
        if self == Self::Aarch64 { 8 } else { 4 }
    }

    pub fn stack_pointer(self) -> u8 {
        [13, 31, 2][self as usize]
    }

    pub fn link_register(self) -> u8 {
        [14, 30, 1][self as usize]
    }

    /// The index of every general and vector register, and of the flags.
    pub fn registers(self) -> impl Iterator<Item = u8> {
        (0..[16, 64, 32][self as usize]).chain((self != Self::Riscv32).then_some(Register::FLAGS))
    }

    pub fn register_name(self, index: u8) -> String {
        match (self, index) {
            (_, Register::FLAGS) => "the flags".into(),
            (_, 32..) => format!("v{}", index - 32),
            (Self::Thumb, _) => format!("r{index}"),
            _ => format!("x{index}"),
        }
    }

    /// The register of a call's argument.
    pub fn argument(self, position: u8) -> u8 {
        if self == Self::Riscv32 { 10 + position } else { position }
    }
}

/// A library that the `check` script has fetched.
fn library(name: &str, file: &str) -> libloading::Library {
    let path = format!("{}/../../../target/{name}/{name}/lib/{file}", env!("CARGO_MANIFEST_DIR"));
    // SAFETY: loading either library runs no code that depends on this program.
    unsafe { libloading::Library::new(path) }.expect("the `check` script fetches this library")
}
