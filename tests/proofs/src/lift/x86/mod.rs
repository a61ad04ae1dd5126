//! Lifts x86-64 code: the kernels that are linked into the prover itself, as they run in the stepper.

mod mutations;
mod operands;
mod processor;
mod scalar;
mod shuffle;
mod vector;

use super::{MAY_TRAP, Mutation, Target};
use crate::trace::{
    Cell, Convention, Failure, Monitor, Place, Real, Recorder, Recording, Supply, recover,
};
use crate::whole::Platform;
use ctpow::Backend;
use ctpow_emulator::source::{self, Frame};
use ctpow_stepper::{self as stepper, HeapEvent, Machine, Marker, Observer, Processor, Stepper};
use ctpow_subject::{self as subject, Request, whole};
use iced_x86::{
    CpuidFeature, FlowControl, Instruction, InstructionInfo, InstructionInfoFactory, Mnemonic,
    OpAccess, OpKind, Register, UsedMemory,
};
use operands::{FLAGS, Live, Operands, flag_places, place_of};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

pub struct Host(Stepper<Lifter>);

impl Host {
    pub fn new() -> Self {
        let processor = Processor { with_ifma: true, with_mcdt: false };
        let mut stepper = Stepper::new(processor, Lifter::default());
        // Zen 3, on which every AVX2 kernel is chosen.
        stepper.pose_as(b"AuthenticAMD", 0x00a0_0f11);
        Self(stepper)
    }

    /// `best` is the most capable backend of the processor that it runs on.
    fn run(
        &mut self,
        best: Backend,
        monitor: Box<dyn Monitor>,
        work: impl FnOnce(),
    ) -> Box<dyn Monitor> {
        self.0.observer = Lifter { monitor: Some(monitor), best: Some(best), ..Lifter::default() };
        let platform = self.platform();
        self.0.run(|| {
            processor::detect(best, &platform.detected);
            work();
        });
        self.0.observer.monitor.take().expect("it was just set")
    }
}

const RED_ZONE: u64 = 128;

/// That of System V.
fn convention() -> Convention {
    use Register::*;
    let number = |register: Register| register.number() as u8;
    Convention {
        word_len: 8,
        arguments: [RDI, RSI, RDX, RCX, R8, R9].map(number).into(),
        kept: [RBX, RBP, R12, R13, R14, R15].map(|register| (number(register), 8)).into(),
        scratch: [RAX, R10, R11].map(number).into_iter().chain(16..FLAGS + 6).collect(),
        link: Option::None,
        red_zone: RED_ZONE,
    }
}

impl Target for Host {
    fn record(&mut self, request: Request, supply: Supply) -> Result<Recording, Failure> {
        let recorder =
            Recorder::new(supply, convention(), request.operation.arguments(), loaded_segments());
        recover::<Recorder>(
            self.run(Backend::Ifma, Box::new(recorder), || subject::perform(request)),
        )
        .finish()
    }

    fn follow(
        &mut self,
        backend: Backend,
        request: whole::Request,
        monitor: Box<dyn Monitor>,
    ) -> Box<dyn Monitor> {
        // Every processor with ADX has AVX2.
        self.run(if backend == Backend::Adx { Backend::Avx2 } else { backend }, monitor, || {
            whole::perform(request)
        })
    }

    fn platform(&self) -> Arc<Platform> {
        static PLATFORM: LazyLock<Arc<Platform>> = LazyLock::new(|| {
            let program = std::env::current_exe().expect("the program has a path");
            Platform::of(&program.to_string_lossy(), loaded_segments()[0].start, convention())
                .into()
        });
        PLATFORM.clone()
    }

    fn describe(&self, address: u64) -> (String, Vec<Frame>) {
        let (program, start) =
            (std::env::current_exe().expect("the program has a path"), loaded_segments()[0].start);
        (
            stepper::assembly_at(address),
            source::frames(&program.to_string_lossy(), &[address - start]).remove(0),
        )
    }

    fn mutations_of(&self, address: u64) -> Vec<Mutation> {
        mutations::of(address)
    }

    fn with_mutation(&self, mutation: &Mutation) -> Box<dyn Target> {
        let mut host = Self::new();
        // SAFETY: a mutant reads no more than its original, and differs only in the data that it computes.
        unsafe { host.0.substitute(mutation.address, &mutation.bytes) };
        Box::new(host)
    }
}

fn loaded_segments() -> Vec<Range<u64>> {
    unsafe extern "C" fn add(
        object: *mut libc::dl_phdr_info,
        _: usize,
        all: *mut libc::c_void,
    ) -> i32 {
        // SAFETY: the C library describes an object, and passes on the vector below.
        let (object, all) = unsafe { (&*object, &mut *all.cast::<Vec<Range<u64>>>()) };
        // SAFETY: the object has so many headers.
        let headers =
            unsafe { std::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()) };
        let loaded = headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
        all.extend(loaded.map(|header| {
            object.dlpi_addr + header.p_vaddr..object.dlpi_addr + header.p_vaddr + header.p_memsz
        }));
        1
    }
    let mut all = Vec::new();
    // SAFETY: the callback has the right signature, and stops after the program itself.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut all).cast()) };
    all
}

/// What an instruction reads and writes, from the decoder's own tables.
pub struct Plan {
    instruction: Instruction,
    /// The mnemonic in lower case, without the `v` of the newer encodings.
    name: String,
    is_contained: bool,
    inputs: Vec<(Place, usize)>,
    outputs: Vec<(Place, usize)>,
    addressing: Vec<(Place, usize)>,
    /// With whether it is read, and whether it is written.
    memory: Vec<(UsedMemory, bool, bool)>,
}

/// Whether the instruction is a function of the registers and memory that its `Plan` lists, and changes nothing
/// else. Otherwise a clock, say, would pass for a constant, and so would data that went through x87.
fn is_contained(instruction: &Instruction, info: &InstructionInfo) -> bool {
    use Mnemonic::{
        Bt, Btc, Btr, Bts, Cld, Ldmxcsr, Popf, Popfq, Pushf, Pushfq, Std, Stmxcsr, Vldmxcsr,
        Vstmxcsr,
    };
    let is_plain = |feature: &CpuidFeature| {
        use CpuidFeature::*;
        matches!(
            feature,
            INTEL8086 | INTEL186 | INTEL386 | INTEL486 | X64 | CMOV | MULTIBYTENOP | CET_IBT
        ) || matches!(feature, ADX | BMI1 | BMI2 | LZCNT | POPCNT | MOVBE | SSSE3)
            || ["SSE", "AVX"].iter().any(|start| format!("{feature:?}").starts_with(start))
    };
    // The bit that these name may lie outside their operand.
    let reaches_far = matches!(instruction.mnemonic(), Bt | Btc | Btr | Bts)
        && instruction.op0_kind() == OpKind::Memory
        && instruction.op1_kind() == OpKind::Register;
    instruction.cpuid_features().iter().all(is_plain)
        && info.used_registers().iter().all(|used| place_of(used.register()).is_some())
        && !matches!(instruction.mnemonic(), Ldmxcsr | Stmxcsr | Vldmxcsr | Vstmxcsr)
        // These reach the direction flag or the trap flag.
        && !matches!(instruction.mnemonic(), Std | Cld | Popf | Popfq | Pushf | Pushfq)
        && !instruction.is_vsib()
        && !reaches_far
}

/// A call of the C library's `memcpy`, `memmove` or `memset`. What it writes is checked, but its code
/// differs between machines, and is not lifted.
struct Copying {
    depth: usize,
    target: Place,
    cells: Vec<Cell>,
}

#[derive(Default)]
struct Lifter {
    monitor: Option<Box<dyn Monitor>>,
    best: Option<Backend>,
    /// What the last instruction asked, if it was `cpuid`.
    question: Option<[u64; 2]>,
    copying: Option<Copying>,
    is_entering: bool,
    /// These registers as they were before the last instruction. The allocator's calls are not stepped.
    arguments: [u64; 3],
    stack_pointer: u64,
}

impl Observer for Lifter {
    type Plan = Plan;

    fn plan(&mut self, instruction: &Instruction) -> Plan {
        let reads =
            |access| !matches!(access, OpAccess::None | OpAccess::NoMemAccess | OpAccess::Write);
        let writes = |access| {
            !matches!(
                access,
                OpAccess::None | OpAccess::NoMemAccess | OpAccess::Read | OpAccess::CondRead
            )
        };
        let mut factory = InstructionInfoFactory::new();
        let info = factory.info(instruction);
        let registers = |wanted: &dyn Fn(OpAccess) -> bool, flags| {
            let used = info.used_registers().iter().filter(|used| wanted(used.access()));
            used.filter_map(|used| place_of(used.register())).chain(flag_places(flags)).collect()
        };
        let addressing = info
            .used_memory()
            .iter()
            .flat_map(|memory| [memory.base(), memory.index(), instruction.op_mask()]);
        let name = format!("{:?}", instruction.mnemonic()).to_lowercase();
        Plan {
            instruction: *instruction,
            name: name.strip_prefix('v').unwrap_or(&name).into(),
            is_contained: is_contained(instruction, info),
            inputs: registers(&reads, instruction.rflags_read()),
            outputs: registers(&writes, instruction.rflags_modified()),
            addressing: addressing.filter_map(place_of).collect(),
            memory: info
                .used_memory()
                .iter()
                .map(|memory| (*memory, reads(memory.access()), writes(memory.access())))
                .collect(),
        }
    }

    fn observe(&mut self, _: &Plan, _: &Machine, _: &[u64]) {}

    fn intervene(&mut self, plan: &Plan, machine: &mut Machine, calls: &[u64]) {
        if let (Some(question), Some(best)) = (self.question.take(), self.best) {
            processor::hide_features(best, question, machine);
        }
        if plan.instruction.mnemonic() == Mnemonic::Cpuid {
            self.question = Some([Register::EAX, Register::ECX].map(|part| machine.register(part)));
        }
        let Some(monitor) = self.monitor.as_deref_mut() else { return };
        let (address, stack_pointer) = (plan.instruction.ip(), machine.register(Register::RSP));
        let is_landmark = address == subject::ctpow_landmark as *const () as u64;
        if !is_landmark && !monitor.is_lifting() && !monitor.awaits(address) {
            return;
        }
        let arguments = [Register::RDI, Register::RSI, Register::RDX]
            .map(|register| machine.register(register));
        (self.arguments, self.stack_pointer) = (arguments, stack_pointer);
        let live = &mut Live(machine);
        if let Some(Copying { target, cells, .. }) =
            self.copying.take_if(|copying| calls.len() < copying.depth)
        {
            return_from_library(monitor, stack_pointer);
            monitor.shadow().put(target, cells);
        }
        if self.copying.is_some() {
            return;
        }
        if monitor.is_lifting() || monitor.awaits(address) {
            monitor.advance(address, stack_pointer, live);
        }
        if is_landmark {
            monitor.landmark(arguments, stack_pointer, live);
        }
        if std::mem::take(&mut self.is_entering) {
            monitor.enter(calls[calls.len() - 1], stack_pointer + 8, live);
        }
        if monitor.is_lifting() {
            let is_call = matches!(
                plan.instruction.flow_control(),
                FlowControl::Call | FlowControl::IndirectCall
            );
            self.is_entering = is_call && monitor.is_ready();
            self.copying = start_copying(monitor, address, arguments, live, calls.len());
            if let Some(Marker::Declassify(register)) = Marker::of(&plan.instruction) {
                monitor.declassify(place_of(register).expect("it names a register").0, live);
            } else if self.copying.is_none() {
                lift(monitor, plan, live);
            }
        }
    }

    fn skips_function(&mut self) -> bool {
        self.monitor.as_ref().is_some_and(|monitor| monitor.skips_function())
    }

    fn marker(&mut self, _: Marker, _: &Machine) {}

    fn heap(&mut self, event: HeapEvent) {
        if let Some(monitor) = self.monitor.as_deref_mut().filter(|monitor| monitor.is_lifting()) {
            let mut arguments = convention().arguments.into_iter().take(event.arguments);
            if !arguments.all(|number| monitor.shadow().is_public(Place::Register(number, 0), 8)) {
                monitor.fail("data steers an allocation");
            }
            return_from_library(monitor, self.stack_pointer);
            // A block is only as long as was asked for, whatever the allocator adds.
            let ([first, second, third], start) = (self.arguments, event.fresh.start);
            let (freed, len) = match event.arguments {
                1 if event.fresh.is_empty() => (first, 0),
                1 => (0, first),
                2 if event.is_zeroed => (0, first * second),
                2 => (first, second),
                _ => (0, third),
            };
            if freed != 0 {
                monitor.free(freed);
            }
            monitor.allocate(start..start + len, event.is_zeroed);
        }
    }
}

/// A function of the C library has returned an address, and may have used the stack.
fn return_from_library(monitor: &mut dyn Monitor, stack_pointer: u64) {
    let shadow = monitor.shadow();
    shadow.fill(Place::Memory(stack_pointer - RED_ZONE), RED_ZONE as usize, Cell::Unknown(0));
    shadow.forget(convention().undefined(0));
    shadow.fill(Place::Register(0, 0), 8, Cell::Public(0));
}

fn start_copying(
    monitor: &mut dyn Monitor,
    address: u64,
    [target, source, len]: [u64; 3],
    live: &Live<'_>,
    depth: usize,
) -> Option<Copying> {
    let copies =
        [libc::memcpy as *const (), libc::memmove as *const ()].contains(&(address as *const ()));
    if !copies && address != libc::memset as *const () as u64 {
        return None;
    }
    // Only the low byte of what `memset` writes counts.
    if [(7, 8), (6, if copies { 8 } else { 1 }), (2, 8)]
        .iter()
        .any(|&(number, len)| !monitor.shadow().is_public(Place::Register(number, 0), len))
    {
        monitor.fail("data steers a copy");
    }
    let mut cells = vec![Cell::Public(source as u8); len as usize];
    if copies && len > 0 {
        monitor.touch(source, len, false, live);
        cells = monitor.shadow().cells(live, Place::Memory(source), len as usize);
    }
    if len > 0 {
        monitor.touch(target, len, true, live);
    }
    Some(Copying { depth, target: Place::Memory(target), cells })
}

fn lift(monitor: &mut dyn Monitor, plan: &Plan, live: &Live<'_>) {
    let instruction = &plan.instruction;
    if !plan.is_contained {
        return monitor.fail("the instruction uses state that is not followed");
    }
    if instruction.is_string_instruction()
        || plan.addressing.iter().any(|&(place, len)| !monitor.shadow().is_public(place, len))
    {
        return monitor.fail("data forms an address");
    }
    let (mut is_public, mut stored) =
        (plan.inputs.iter().all(|&(place, len)| monitor.shadow().is_public(place, len)), None);
    for (memory, reads, writes) in &plan.memory {
        let (address, len) = (live.0.address(memory), memory.memory_size().size());
        for is_write in [(false, reads), (true, writes)]
            .into_iter()
            .filter(|(_, happens)| **happens)
            .map(|(is_write, _)| is_write)
        {
            monitor.touch(address, len as u64, is_write, live);
        }
        is_public &= !reads || monitor.shadow().is_public(Place::Memory(address), len);
        stored = writes.then_some((Place::Memory(address), len)).or(stored);
    }
    let shadow = monitor.shadow();
    // A bit scan keeps its old result only if its source is zero.
    if matches!(instruction.mnemonic(), Mnemonic::Bsr | Mnemonic::Bsf)
        && let Some((source, len)) = place_of(instruction.op1_register())
    {
        is_public |= shadow.is_public(source, len) && live.number(source, len) != 0 && len >= 4;
    }
    let last_zero = if instruction.rflags_modified() & iced_x86::RflagsBits::ZF != 0 {
        shadow.zero_of.take()
    } else {
        shadow.zero_of
    };
    if instruction.mnemonic() == Mnemonic::Vzeroupper {
        (16..32).for_each(|number| shadow.fill(Place::Register(number, 16), 48, Cell::Public(0)));
    } else if is_public {
        // A flag that is undefined, or shifted into by a count that may be 0, may still hold data.
        let shifts_by_cl = (1..instruction.op_count())
            .any(|place| instruction.op_register(place) == Register::CL)
            && ["sh", "sa", "ro", "rc"].iter().any(|start| plan.name.starts_with(start));
        let doubtful = if shifts_by_cl {
            instruction.rflags_modified()
        } else {
            instruction.rflags_undefined()
        };
        let stale: Vec<_> =
            flag_places(doubtful).filter(|&(place, len)| !shadow.is_public(place, len)).collect();
        plan.outputs
            .iter()
            .chain(&stored)
            .for_each(|&(place, len)| shadow.fill(place, len, Cell::Public(0)));
        stale.into_iter().for_each(|(place, len)| shadow.fill(place, len, Cell::Unknown(0)));
    } else if instruction.flow_control() != FlowControl::Next {
        monitor.fail("data decides a branch");
    } else if matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv) {
        monitor.fail(MAY_TRAP);
    } else {
        let operands = &mut Operands { shadow, live, instruction, last_zero };
        if scalar::lift(operands).or_else(|| vector::lift(operands, &plan.name)).is_none() {
            let outputs = plan.outputs.iter().chain(&stored);
            outputs.for_each(|&(place, len)| shadow.fill(place, len, Cell::Unknown(0)));
            shadow.zero_of = None;
            if !monitor.tolerates_unknowns() {
                monitor.fail("the instruction is not lifted");
            }
        }
    }
}
