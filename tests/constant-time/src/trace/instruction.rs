//! What an instruction shows to an observer of caches and timing.

use super::machine::Machine;
use iced_x86::{
    ConstantOffsets, Decoder, DecoderOptions, FastFormatter, Instruction, InstructionInfoFactory,
    Mnemonic, OpAccess, OpKind, Register, UsedMemory,
};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The operands of one instruction that must not depend on a secret.
pub struct Watched {
    /// Those that form an address, mask or count a memory access, or enter a division.
    registers: Vec<Register>,
    divisor_in_memory: Option<UsedMemory>,
    /// Gathers, scatters, moves masked by a vector, and string searches.
    refused: bool,
}

impl Watched {
    pub fn of(instruction: &Instruction) -> Self {
        use Mnemonic::*;
        let mut factory = InstructionInfoFactory::new();
        let (info, mnemonic) = (factory.info(instruction), instruction.mnemonic());
        let mut registers: Vec<Register> =
            info.used_memory().iter().flat_map(|memory| [memory.base(), memory.index()]).collect();
        let has_memory_operand = instruction.op_kinds().any(|kind| kind == OpKind::Memory);
        if has_memory_operand {
            registers.push(instruction.op_mask());
        }
        match mnemonic {
            Prefetcht0 | Prefetcht1 | Prefetcht2 | Prefetchnta | Prefetchw => {
                registers.extend([instruction.memory_base(), instruction.memory_index()])
            }
            // The bit number is part of the address.
            Bt | Btc | Btr | Bts if has_memory_operand => {
                registers.push(instruction.op1_register())
            }
            Div | Idiv => registers.extend(
                info.used_registers()
                    .iter()
                    .filter(|used| used.access() != OpAccess::Write)
                    .map(|used| used.register()),
            ),
            _ if instruction.is_string_instruction() && instruction.has_rep_prefix() => {
                registers.push(Register::RCX)
            }
            _ => {}
        }
        registers.retain(|register| register.is_gpr() || register.is_k());
        let vector_masked = matches!(
            mnemonic,
            Vmaskmovps | Vmaskmovpd | Vpmaskmovd | Vpmaskmovq | Maskmovdqu | Vmaskmovdqu
        );
        let searches = instruction.is_string_instruction() && instruction.rflags_modified() != 0;
        Self {
            registers,
            divisor_in_memory: info
                .used_memory()
                .first()
                .copied()
                .filter(|_| matches!(mnemonic, Div | Idiv)),
            refused: instruction.is_vsib() || vector_masked || searches,
        }
    }

    pub fn hash(&self, machine: &Machine) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        self.registers.iter().for_each(|&register| machine.register(register).hash(&mut hasher));
        if let Some(memory) = self.divisor_in_memory {
            let address =
                memory.virtual_address(0, |register, _, _| Some(machine.register(register)))?;
            // SAFETY: the instruction is about to read these bytes itself.
            unsafe {
                std::slice::from_raw_parts(address as *const u8, memory.memory_size().size())
            }
            .hash(&mut hasher);
        }
        (!self.refused).then(|| hasher.finish())
    }
}

pub fn decode(address: u64) -> (Instruction, &'static [u8], ConstantOffsets) {
    // SAFETY: the address is in mapped code, and the decoder reads no further than the instruction.
    let bytes = unsafe { std::slice::from_raw_parts(address as *const u8, 15) };
    let mut decoder = Decoder::with_ip(64, bytes, address, DecoderOptions::NONE);
    let instruction = decoder.decode();
    (instruction, &bytes[..instruction.len()], decoder.get_constant_offsets(&instruction))
}

/// The instruction, and the functions that it was inlined through.
pub fn describe(address: u64) -> String {
    let mut text = String::from("`");
    FastFormatter::new().format(&decode(address).0, &mut text);
    text.push('`');
    // `resolve` expects a return address, and steps back one byte.
    backtrace::resolve((address + 1) as *mut _, |symbol| {
        let name = symbol.name().map_or("?".into(), |name| format!("{name:#}"));
        let file =
            symbol.filename().and_then(|path| path.file_name()).unwrap_or_default().display();
        text += &format!("\n       in {name} ({file}:{})", symbol.lineno().unwrap_or(0));
    });
    text
}
