//! An emulated board: loads the firmware, and runs requests under a watcher.

use super::unicorn::{Bus, Registers, Unicorn};
use super::{Access, Architecture, Image};

/// `firmware/layout.ld` puts the code below this, and constants and variables from here on.
pub const DATA: u64 = 0x2000_0000;
const STACK_TOP: usize = 2 << 20;
const MAILBOX_LEN: usize = 64 << 10;
const DATA_LEN: usize = 16 << 20;

pub trait Watcher {
    /// Whether `enter` is called for each instruction, and not for each block.
    const STEPS: bool;
    fn enter(&mut self, address: u64, len: u32, processor: &mut Processor<'_>);
    fn access(&mut self, access: Access);
}

/// The processor between two instructions.
pub struct Processor<'a> {
    registers: Registers,
    data: &'a mut [u8],
}

impl Processor<'_> {
    pub fn architecture(&self) -> Architecture {
        self.registers.architecture
    }

    /// `index` is as in [`Register`](super::Register).
    pub fn get(&self, index: u8) -> u128 {
        self.registers.get(index)
    }

    pub fn set(&mut self, index: u8, value: u128) {
        self.registers.set(index, value);
    }

    /// Returns from the function that is about to start.
    pub fn skip_function(&mut self) {
        self.registers.jump(self.get(self.architecture().link_register()));
    }

    pub fn argument(&self, position: u8) -> u64 {
        self.get(self.architecture().argument(position)) as u64
    }

    pub fn stack_pointer(&self) -> u64 {
        self.get(self.architecture().stack_pointer()) as u64
    }

    pub fn memory(&self, address: u64, len: usize) -> &[u8] {
        &self.data[(address - DATA) as usize..][..len]
    }

    pub fn memory_mut(&mut self, address: u64, len: usize) -> &mut [u8] {
        &mut self.data[(address - DATA) as usize..][..len]
    }
}

struct Wiring<W> {
    watcher: W,
    data: Vec<u8>,
    /// Where the program finishes, and where it panics.
    exits: [u64; 2],
    finished: bool,
}

impl<W: Watcher> Bus for Wiring<W> {
    const STEPS: bool = W::STEPS;

    fn enter(&mut self, address: u64, len: u32, registers: Registers) -> bool {
        self.finished = address == self.exits[0];
        let goes_on = !self.exits.contains(&address);
        if goes_on {
            self.watcher.enter(address, len, &mut Processor { registers, data: &mut self.data });
        }
        goes_on
    }

    fn read(&mut self, offset: u64, len: u32) -> u64 {
        self.watcher.access(Access { address: DATA + offset, len, is_write: false });
        let bytes = self.data[offset as usize..][..len as usize].iter();
        bytes.rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    fn write(&mut self, offset: u64, len: u32, value: u64) {
        self.watcher.access(Access { address: DATA + offset, len, is_write: true });
        let len = len as usize;
        self.data[offset as usize..][..len].copy_from_slice(&value.to_le_bytes()[..len]);
    }
}

pub struct Board<W> {
    unicorn: Unicorn<Wiring<W>>,
    entry: u64,
}

impl<W: Watcher> Board<W> {
    pub fn new(image: &Image, watcher: W) -> Self {
        let mut data = vec![0; DATA_LEN];
        data[..image.data.len()].copy_from_slice(&image.data);
        let exits = ["ctpow_finished", "ctpow_panicked"].map(|name| image.address_of(name));
        let wiring = Wiring { watcher, data, exits, finished: false };
        let mut unicorn = Unicorn::new(image.architecture, wiring, (DATA, DATA_LEN));
        unicorn.load(image.code_start, &image.code);
        Self { unicorn, entry: image.entry }
    }

    pub fn watcher(&mut self) -> &mut W {
        &mut self.unicorn.parts().0.watcher
    }

    /// Starts the firmware with `request` in its mailbox, and gives the mailbox as it leaves it.
    pub fn run(&mut self, request: &[u8]) -> &[u8] {
        let (wiring, registers) = self.unicorn.parts();
        wiring.data[STACK_TOP..][..request.len()].copy_from_slice(request);
        let (architecture, mailbox) =
            (registers.architecture, u128::from(DATA) + STACK_TOP as u128);
        registers.set(architecture.argument(0), mailbox);
        registers.set(architecture.argument(1), MAILBOX_LEN as u128);
        registers.set(architecture.stack_pointer(), mailbox);
        self.unicorn.run(self.entry);
        let wiring = self.unicorn.parts().0;
        assert!(wiring.finished, "the firmware panicked");
        &wiring.data[STACK_TOP..][..MAILBOX_LEN]
    }
}
