//! The registers of the traced code, and running one instruction on them.
//!
//! This is displaced stepping, as debuggers do it: the processor executes a copy of the instruction
//! that is followed by a jump back. The trap flag would cost some fifty times as much a step.

use iced_x86::{ConstantOffsets, Instruction, Register};
use std::arch::global_asm;
use std::arch::x86_64::__cpuid_count;
use std::mem::offset_of;
use std::sync::LazyLock;

/// x87, SSE, AVX and the three parts of AVX-512.
const COMPONENTS: u32 = 0b1110_0111;

#[repr(C, align(64))]
pub struct Machine {
    xsave: [u64; 512],
    /// In the order of their encoding.
    general: [u64; 16],
    pub flags: u64,
    tracer_stack: u64,
    copy: u64,
}

/// Static, because no register is free to point at it when the instruction has run.
static mut MACHINE: Machine =
    Machine { xsave: [0; 512], general: [0; 16], flags: 0, tracer_stack: 0, copy: 0 };

global_asm!(
    ".macro each_register action",
    ".set slot, 0",
    ".irp register, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15",
    ".if \\action",
    "mov [rip + {machine} + {general} + slot], \\register",
    ".else",
    "mov \\register, [rip + {machine} + {general} + slot]",
    ".endif",
    ".set slot, slot + 8",
    ".endr",
    ".endm",
    ".globl ctpow_step_in, ctpow_step_out",
    "ctpow_step_in:",
    "push rbx; push rbp; push r12; push r13; push r14; push r15",
    "mov [rip + {machine} + {tracer_stack}], rsp",
    "mov eax, {components}; xor edx, edx; xrstor64 [rip + {machine}]",
    "push qword ptr [rip + {machine} + {flags}]; popfq",
    "each_register 0",
    "jmp qword ptr [rip + {machine} + {copy}]",
    "ctpow_step_out:",
    "each_register 1",
    "mov rsp, [rip + {machine} + {tracer_stack}]",
    "pushfq; pop qword ptr [rip + {machine} + {flags}]; cld",
    "mov eax, {components}; xor edx, edx; xsave64 [rip + {machine}]",
    "pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx",
    "ret",
    machine = sym MACHINE,
    general = const offset_of!(Machine, general),
    flags = const offset_of!(Machine, flags),
    tracer_stack = const offset_of!(Machine, tracer_stack),
    copy = const offset_of!(Machine, copy),
    components = const COMPONENTS,
);

unsafe extern "C" {
    fn ctpow_step_in(machine: *mut Machine);
    fn ctpow_step_out();
}

impl Machine {
    /// The one machine, with every register at its initial value.
    ///
    /// # Safety
    ///
    /// No earlier result may still be in use.
    pub unsafe fn reset() -> &'static mut Self {
        const MXCSR: (usize, u64) = (3, 0x1f80);
        let pointer = &raw mut MACHINE;
        // SAFETY: the caller promises that this is the only reference.
        let machine = unsafe { &mut *pointer };
        (machine.xsave, machine.general, machine.flags) = ([0; 512], [0; 16], 0);
        machine.xsave[MXCSR.0] = MXCSR.1;
        machine
    }

    /// # Safety
    ///
    /// The original of `copy` must be the instruction that these registers are ready for.
    pub unsafe fn execute(&mut self, copy: Displaced) {
        self.copy = copy.0;
        // SAFETY: the instruction does what it would have done in place. The tracer's registers
        // are saved around it, and the argument tells the compiler that the machine changes.
        unsafe { ctpow_step_in(self) }
    }

    pub fn register_mut(&mut self, register: Register) -> &mut u64 {
        &mut self.general[register.number()]
    }

    /// A general register of any size, or a mask register. Others read as 0.
    pub fn register(&self, register: Register) -> u64 {
        const MASKS: u32 = 5;
        const PRESENT_COMPONENTS: usize = 64;
        static MASKS_AT: LazyLock<usize> =
            LazyLock::new(|| __cpuid_count(0xd, MASKS).ebx as usize / 8);
        match register {
            Register::AH | Register::CH | Register::DH | Register::BH => {
                self.general[register.full_register().number()] >> 8 & 0xff
            }
            _ if register.is_gpr() => {
                self.general[register.full_register().number()]
                    & u64::MAX >> (64 - 8 * register.size())
            }
            _ if register.is_k() && self.xsave[PRESENT_COMPONENTS] >> MASKS & 1 == 1 => {
                self.xsave[*MASKS_AT + register.number()]
            }
            _ => 0,
        }
    }
}

/// The address of an instruction's copy.
#[derive(Clone, Copy)]
pub struct Displaced(u64);

/// Executable pages, each within reach of the data that its instructions address relatively.
#[derive(Default)]
pub struct Copies(Vec<&'static mut [u8]>);

impl Copies {
    const REACH: u64 = 1 << 30;
    const AREA: usize = 32 << 20;
    /// `jmp [rip]`, which the target follows.
    const JUMP: [u8; 6] = [0xff, 0x25, 0, 0, 0, 0];

    pub fn add(
        &mut self,
        instruction: &Instruction,
        bytes: &[u8],
        offsets: ConstantOffsets,
    ) -> Displaced {
        let area = self.near(instruction.ip());
        let mut code =
            [bytes, &Self::JUMP, &(ctpow_step_out as *const () as u64).to_le_bytes()].concat();
        let address = area.as_ptr() as u64;
        if instruction.is_ip_rel_memory_operand() {
            let distance = instruction
                .ip_rel_memory_address()
                .wrapping_sub(address + bytes.len() as u64) as i64;
            let distance = i32::try_from(distance).expect("the copy is within reach");
            code[offsets.displacement_offset()..][..4].copy_from_slice(&distance.to_le_bytes());
        }
        area.split_off_mut(..code.len()).expect("the area is large enough").copy_from_slice(&code);
        Displaced(address)
    }

    fn near(&mut self, address: u64) -> &mut &'static mut [u8] {
        let found =
            self.0.iter().position(|area| address.abs_diff(area.as_ptr() as u64) < Self::REACH);
        let index = found.unwrap_or_else(|| {
            let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            let hint = (address.saturating_sub(Self::REACH / 2) & !0xfff) as *mut _;
            // SAFETY: without `MAP_FIXED` this maps fresh memory, which is never unmapped.
            self.0.push(unsafe {
                let start = libc::mmap(
                    hint,
                    Self::AREA,
                    access,
                    libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
                    -1,
                    0,
                );
                assert_ne!(start, libc::MAP_FAILED, "the trace needs executable memory");
                std::slice::from_raw_parts_mut(start.cast(), Self::AREA)
            });
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}
