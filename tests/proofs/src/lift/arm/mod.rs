//! Lifts Thumb and aarch64 code: the kernels in the firmware, as they run in the emulator.

mod compute;
mod mutations;
mod neon;

use super::{MAY_TRAP, Mutation, Target};
use crate::trace::{
    Cell, Convention, Failure, Monitor, Place, Real, Recorder, Recording, Shadow, Supply, recover,
};
use crate::whole::Platform;
use ctpow_emulator::source::{self, Frame};
use ctpow_emulator::{
    Access, Architecture, Board, DATA, Decoder, Effect, Flags, Flow, Image, Instruction, Observer,
    Operand, Processor, Register, Steps,
};
use ctpow_subject::{Request, whole};
use std::cell::OnceCell;
use std::sync::Arc;

// The flags follow the registers. N is not lifted, so Z stands for both.
const CARRY: Place = Place::Register(Register::FLAGS, 0);
const ZERO: Place = Place::Register(Register::FLAGS + 1, 0);
const OVERFLOW: Place = Place::Register(Register::FLAGS + 2, 0);

fn flag_places(flags: Flags) -> impl Iterator<Item = Place> {
    let all = [(Flags::CARRY, CARRY), (Flags::SIGN_AND_ZERO, ZERO), (Flags::OVERFLOW, OVERFLOW)];
    all.into_iter().filter(move |&(flag, _)| flags.has(flag)).map(|(_, place)| place)
}

fn place_of(register: Register) -> Place {
    Place::Register(register.index, register.offset)
}

pub struct Firmware {
    image: Image,
    board: Board<Steps<Lifter>>,
    platform: OnceCell<Arc<Platform>>,
}

impl Firmware {
    pub fn new(image: Image) -> Self {
        let [landmark, block] =
            ["ctpow_landmark", "ctpow_block"].map(|name| image.address_of(name));
        let lifter = Lifter { monitor: None, landmark, block, entering: None };
        Self {
            board: Board::new(&image, Steps::new(&image, lifter)),
            image,
            platform: OnceCell::new(),
        }
    }

    fn run(&mut self, monitor: Box<dyn Monitor>, request: &[u8]) -> Box<dyn Monitor> {
        self.board.watcher().observer.monitor = Some(monitor);
        self.board.run(request);
        self.board.watcher().observer.monitor.take().expect("it was just set")
    }

    /// That of Arm's procedure call standards.
    fn convention(&self) -> Convention {
        let (architecture, flags) = (self.image.architecture, Register::FLAGS..Register::FLAGS + 3);
        let (word_len, link) = (architecture.word_len().into(), Some(architecture.link_register()));
        match architecture {
            Architecture::Thumb => Convention {
                word_len,
                arguments: (0..4).collect(),
                kept: (4..12).map(|number| (number, 4)).collect(),
                scratch: flags.chain([12]).collect(),
                link,
                red_zone: 0,
            },
            _ => Convention {
                word_len,
                arguments: (0..8).collect(),
                kept: (19..30).chain(40..48).map(|number| (number, 8)).collect(),
                scratch: flags.chain(8..19).chain(32..64).collect(),
                link,
                red_zone: 0,
            },
        }
    }
}

impl Target for Firmware {
    fn record(&mut self, request: Request, supply: Supply) -> Result<Recording, Failure> {
        let constants = DATA..DATA + self.image.data.len() as u64;
        let recorder = Recorder::new(
            supply,
            self.convention(),
            request.operation.arguments(),
            vec![constants],
        );
        recover::<Recorder>(self.run(Box::new(recorder), &request.to_bytes())).finish()
    }

    fn follow(
        &mut self,
        _: ctpow::Backend,
        request: whole::Request,
        monitor: Box<dyn Monitor>,
    ) -> Box<dyn Monitor> {
        self.run(monitor, &request.to_bytes())
    }

    fn platform(&self) -> Arc<Platform> {
        self.platform
            .get_or_init(|| Platform::of(&self.image.path, 0, self.convention()).into())
            .clone()
    }

    fn describe(&self, address: u64) -> (String, Vec<Frame>) {
        let instruction = Decoder::new(self.image.architecture)
            .decode(self.image.code_from(address), address)
            .remove(0);
        (instruction.text, source::frames(&self.image.path, &[address]).remove(0))
    }

    fn mutations_of(&self, address: u64) -> Vec<Mutation> {
        mutations::of(self.image.architecture, address, self.image.code_from(address))
    }

    fn with_mutation(&self, mutation: &Mutation) -> Box<dyn Target> {
        let mut image = self.image.clone();
        image.code[(mutation.address - image.code_start) as usize..][..mutation.bytes.len()]
            .copy_from_slice(&mutation.bytes);
        Box::new(Self::new(image))
    }
}

struct Live<'a, 'p>(&'a mut Processor<'p>);

impl Live<'_, '_> {
    /// The register that holds a place, and the bit at which that starts.
    fn locate(number: u8, offset: u8) -> (u8, u32) {
        match number.checked_sub(Register::FLAGS) {
            Some(flag) => (Register::FLAGS, [29, 30, 28][usize::from(flag)]),
            None => (number, 8 * u32::from(offset)),
        }
    }
}

impl Real for Live<'_, '_> {
    fn read(&self, place: Place, bytes: &mut [u8]) {
        match place {
            Place::Memory(address) => bytes.copy_from_slice(self.0.memory(address, bytes.len())),
            Place::Register(Register::ZERO, _) => bytes.fill(0),
            Place::Register(number, offset) => {
                let (register, start) = Self::locate(number, offset);
                let value = self.0.get(register) >> start
                    & if register == Register::FLAGS { 1 } else { u128::MAX };
                bytes.copy_from_slice(&value.to_le_bytes()[..bytes.len()]);
            }
        }
    }

    fn write(&mut self, place: Place, bytes: &[u8]) {
        match place {
            Place::Memory(address) => {
                self.0.memory_mut(address, bytes.len()).copy_from_slice(bytes)
            }
            Place::Register(number, offset) => {
                let (register, start) = Self::locate(number, offset);
                let mask = crate::trace::low_bits(if register == Register::FLAGS {
                    1
                } else {
                    8 * bytes.len() as u32
                });
                let value = bytes.iter().rev().fold(0, |all, &byte| all << 8 | u128::from(byte));
                self.0.set(register, self.0.get(register) & !(mask << start) | value << start);
            }
        }
    }
}

/// The bytes that writing `register` changes, which may be more than it names.
fn written_len(register: Register, architecture: Architecture) -> usize {
    match register {
        Register { is_lane: true, len, .. } => len.into(),
        _ if register.is_vector() => 16,
        _ => architecture.word_len().into(),
    }
}

fn put(shadow: &mut Shadow, architecture: Architecture, register: Register, mut cells: Vec<Cell>) {
    if register.index != Register::ZERO {
        cells.truncate(register.len.into());
        cells.resize(written_len(register, architecture), Cell::Public(0));
        shadow.put(place_of(register), cells);
    }
}

struct Lifter {
    monitor: Option<Box<dyn Monitor>>,
    landmark: u64,
    /// The function by which the firmware's allocator reports.
    block: u64,
    /// Where the call to prove returns to, as it is being made.
    entering: Option<u64>,
}

impl Observer for Lifter {
    type Plan = (Instruction, Flow);

    fn plan(&mut self, instruction: Instruction) -> Self::Plan {
        let flow = Flow::of(&instruction);
        (instruction, flow)
    }

    fn before(&mut self, (instruction, flow): &Self::Plan, processor: &mut Processor<'_>) {
        let Some(monitor) = self.monitor.as_deref_mut() else { return };
        if instruction.address == self.landmark {
            let arguments = [0, 1, 2].map(|position| processor.argument(position));
            monitor.landmark(arguments, processor.stack_pointer(), &mut Live(processor));
        }
        if !monitor.is_lifting() && !monitor.awaits(instruction.address) {
            return;
        }
        let (stack_pointer, live) = (processor.stack_pointer(), &mut Live(processor));
        monitor.advance(instruction.address, stack_pointer, live);
        if monitor.skips_function() {
            return live.0.skip_function();
        }
        if let Some(returns_to) = self.entering.take() {
            monitor.enter(returns_to, stack_pointer, live);
        }
        self.entering =
            (flow.effect == Effect::Call && monitor.is_ready()).then(|| instruction.next());
        if !monitor.is_lifting() {
            return;
        }
        if instruction.address == self.block {
            report_block(monitor, instruction.architecture, live);
        }
        if flow.effect == Effect::Declassify && !instruction.is_in_it_block {
            monitor.declassify(place_of(flow.outputs[0]), live);
        }
        match lift(monitor.shadow(), instruction, flow, live) {
            Err(NOT_LIFTED) => give_up(monitor, instruction, flow, None),
            Err(reason) => monitor.fail(reason),
            Ok(()) => {}
        }
    }

    fn after(
        &mut self,
        (instruction, flow): &Self::Plan,
        ran: bool,
        access: Option<Access>,
        processor: &mut Processor<'_>,
    ) {
        let Some(monitor) =
            self.monitor.as_deref_mut().filter(|monitor| ran && monitor.is_lifting())
        else {
            return;
        };
        if let Some(Access { address, len, is_write }) = access {
            monitor.touch(address, len.into(), is_write, &Live(processor));
        }
        if access.is_none() && matches!(flow.effect, Effect::Store(_)) {
            return monitor.fail("it writes among the code");
        }
        if transfer(monitor.shadow(), instruction, flow, access, &Live(processor)).is_none() {
            give_up(monitor, instruction, flow, access);
        }
    }
}

fn report_block(monitor: &mut dyn Monitor, architecture: Architecture, live: &Live<'_, '_>) {
    let is_public = |number| {
        monitor.shadow().is_public(Place::Register(number, 0), architecture.word_len().into())
    };
    if !(0..2).all(is_public) {
        monitor.fail("data steers an allocation");
    }
    match [0, 1].map(|position| live.0.argument(position)) {
        [start, 0] => monitor.free(start),
        [start, len] => monitor.allocate(start..start + len, false),
    }
}

const NOT_LIFTED: &str = "the instruction is not lifted";

/// Forgets all that the instruction may write, if the monitor allows that.
fn give_up(
    monitor: &mut dyn Monitor,
    instruction: &Instruction,
    flow: &Flow,
    access: Option<Access>,
) {
    let architecture = instruction.architecture;
    // Thumb's r15 is the program counter.
    let jumps = architecture == Architecture::Thumb
        && flow.outputs.iter().any(|register| register.index == 15);
    if jumps || !monitor.tolerates_unknowns() {
        return monitor.fail(NOT_LIFTED);
    }
    let registers = flow.outputs.iter().filter(|register| register.index != Register::ZERO);
    let registers =
        registers.map(|&register| (place_of(register), written_len(register, architecture)));
    let flags =
        flag_places(if flow.flags_written == Flags::NONE { Flags::NONE } else { Flags::ALL });
    let stored = access
        .filter(|access| access.is_write)
        .map(|access| (Place::Memory(access.address), access.len as usize));
    let shadow = monitor.shadow();
    for (place, len) in registers.chain(flags.map(|place| (place, 1))).chain(stored) {
        shadow.fill(place, len, Cell::Unknown(0));
    }
    shadow.zero_of = None;
}

fn are_public(shadow: &mut Shadow, registers: &[Register]) -> bool {
    registers.iter().all(|&register| shadow.is_public(place_of(register), register.len.into()))
}

fn clear(shadow: &mut Shadow, instruction: &Instruction, flow: &Flow) {
    for &register in &flow.outputs {
        shadow.fill(
            place_of(register),
            written_len(register, instruction.architecture),
            Cell::Public(0),
        );
    }
    flag_places(flow.flags_written).for_each(|place| shadow.fill(place, 1, Cell::Public(0)));
}

/// Thumb's logic takes a carry from a constant that is rotated, and its shifts from an amount that is not 0.
fn may_or_may_not_carry(instruction: &Instruction, flow: &Flow) -> bool {
    let name = &instruction.name;
    let is_shift = ["lsl", "lsr", "asr", "ror"].iter().any(|shift| name.starts_with(shift));
    flow.flags_written != Flags::NONE
        && match instruction.operands.last() {
            Some(Operand::Immediate(..0 | 256..)) => !flow.flags_written.has(Flags::CARRY),
            Some(Operand::Register(_)) => is_shift,
            _ => false,
        }
}

/// All but loads and stores, whose addresses show only when they have run.
fn lift(
    shadow: &mut Shadow,
    instruction: &Instruction,
    flow: &Flow,
    live: &Live<'_, '_>,
) -> Result<(), &'static str> {
    let steering = instruction.condition.map_or(Flags::NONE, Flags::of);
    let is_steered = !flag_places(steering).all(|place| shadow.is_public(place, 1));
    if !is_steered
        && instruction.is_in_it_block
        && instruction
            .condition
            .is_some_and(|condition| !condition.holds(live.0.get(Register::FLAGS)))
    {
        return Ok(());
    }
    if matches!(instruction.name.as_str(), "mrs" | "msr") {
        return Err("the instruction uses state that is not followed");
    }
    if !are_public(shadow, &flow.addressing) {
        return Err("data forms an address");
    }
    let is_public = !is_steered
        && are_public(shadow, &flow.inputs)
        && flag_places(flow.flags_read).all(|place| shadow.is_public(place, 1));
    match flow.effect {
        Effect::Unknown => Err("the instruction is unknown")?,
        Effect::Load(_) | Effect::Store(_) if !is_steered => {}
        // It changes nothing, and data stays data.
        Effect::Declassify => {}
        _ if is_public => {
            let is_lost = !shadow.is_public(CARRY, 1) && may_or_may_not_carry(instruction, flow);
            clear(shadow, instruction, flow);
            if is_lost {
                shadow.fill(CARRY, 1, Cell::Unknown(0));
            }
        }
        Effect::Divide => Err(MAY_TRAP)?,
        Effect::Bytewise | Effect::Compute => {
            let x = &mut compute::Operands { shadow, live, instruction, flow, is_steered };
            let is_vector =
                flow.outputs.iter().chain(&flow.inputs).any(|register| register.is_vector());
            (if is_vector { neon::lift(x) } else { compute::lift(x) }).ok_or(NOT_LIFTED)?
        }
        _ => Err("data decides a branch")?,
    }
    Ok(())
}

fn transfer(
    shadow: &mut Shadow,
    instruction: &Instruction,
    flow: &Flow,
    access: Option<Access>,
    live: &Live<'_, '_>,
) -> Option<()> {
    let (Effect::Load(size) | Effect::Store(size)) = flow.effect else { return Some(()) };
    let Some(Access { address, len, is_write }) = access else {
        // A constant that lies among the code.
        clear(shadow, instruction, flow);
        return Some(());
    };
    let (start, len) = (Place::Memory(address), len as usize);
    match size.map(usize::from) {
        _ if is_write && are_public(shadow, &flow.inputs) => {
            shadow.fill(start, len, Cell::Public(0))
        }
        _ if !is_write && shadow.is_public(start, len) => clear(shadow, instruction, flow),
        Some(size) if is_write => {
            let cells = flow
                .inputs
                .iter()
                .flat_map(|&register| shadow.cells(live, place_of(register), size))
                .collect();
            shadow.put(start, cells);
        }
        Some(size) => {
            for (&register, cells) in
                flow.outputs.iter().zip(shadow.cells(live, start, len).chunks(size))
            {
                if instruction.architecture == Architecture::Thumb && register.index == 15 {
                    // A return goes to a public address.
                    cells.iter().all(|cell| matches!(cell, Cell::Public(_))).then_some(())?;
                } else {
                    put(shadow, instruction.architecture, register, cells.into());
                }
            }
        }
        None if instruction.name == "ld1r" => {
            let cells = shadow.cells(live, start, len).repeat(16 / len);
            put(shadow, instruction.architecture, flow.outputs[0], cells);
        }
        None => return None,
    }
    Some(())
}
