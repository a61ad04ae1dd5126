//! Instructions on general registers.

use super::operands::{CARRY, OVERFLOW, Operands, ZERO, place_of};
use crate::trace::{Id, Op, Place};
use iced_x86::{ConditionCode, Mnemonic::*, Register};

pub fn lift(x: &mut Operands<'_, '_>) -> Option<()> {
    let (instruction, mnemonic) = (x.instruction, x.instruction.mnemonic());
    let target = x.place(0).filter(|_| instruction.op_count() > 0)?;
    let (bits, last) = (8 * target.1 as u32, instruction.op_count() - 1);
    let stack_pointer = x.live.0.register(Register::RSP);
    match mnemonic {
        Mov | Movzx => x.cells(1).map(|cells| x.put(target, cells))?,
        Push => x.cells(0).map(|cells| x.put((Place::Memory(stack_pointer - 8), 8), cells))?,
        Pop => {
            let cells = x.shadow.cells(x.live, Place::Memory(stack_pointer), 8);
            x.put(target, cells);
        }
        Lea => {
            let (base, index) = (instruction.memory_base(), instruction.memory_index());
            let mut sum = x.shadow.program.constant(instruction.memory_displacement64());
            for (register, scale) in [(base, 1), (index, instruction.memory_index_scale())] {
                if let Some(value) = x.read_register(register) {
                    let scaled = x.make(Op::Shl(value, scale.ilog2()));
                    sum = x.make(Op::Add(sum, scaled));
                }
            }
            if base.is_gpr32() || index.is_gpr32() {
                sum = x.shadow.program.slice(sum, 0, 32);
            }
            x.set_place(target, sum);
        }
        Add | Adc | Adcx | Adox | Inc | Sub | Sbb | Cmp | Dec | Neg => sum(x, bits)?,
        And | Or | Xor | Test | Andn => {
            let (a, b) = (x.get(last - 1, bits)?, x.get(last, bits)?);
            let a = if mnemonic == Andn { x.shadow.program.not(a, bits) } else { a };
            let result = x.make(match mnemonic {
                Or => Op::Or(a, b),
                Xor => Op::Xor(a, b),
                _ => Op::And(a, b),
            });
            x.set_flags(&[]);
            x.shadow.zero_of = Some(result);
            if mnemonic != Test {
                x.set_place(target, result);
            }
        }
        Not => {
            let value = x.get(0, bits)?;
            let result = x.shadow.program.not(value, bits);
            x.set_place(target, result);
        }
        Shl | Shr | Sar | Shld | Shrd | Shlx | Shrx | Bt => shift(x, bits)?,
        Imul if last > 0 => {
            let (a, b) = (x.get(last - 1, bits)?, x.get(last, bits)?);
            let product = x.make(Op::Mul(a, b));
            x.set_flags(&[]);
            x.set_place(target, product);
        }
        Mul | Mulx if bits == 64 => {
            let (a, b) = (
                x.read_register(if mnemonic == Mul { Register::RAX } else { Register::RDX })?,
                x.get(last, bits)?,
            );
            let product = x.make(Op::Mul(a, b));
            let halves = if mnemonic == Mul {
                [Register::RAX, Register::RDX]
            } else {
                [instruction.op1_register(), instruction.op0_register()]
            };
            x.set_flags(&[]);
            // If both are one register, it gets the high half.
            for (register, start) in
                halves.into_iter().zip([0, 64]).skip((halves[0] == halves[1]).into())
            {
                let half = x.shadow.program.slice(product, start, 64);
                x.set_place(place_of(register)?, half);
            }
        }
        Seta | Setbe | Setb | Setae | Sete | Setne | Seto | Setno => {
            condition(x).map(|bit| x.set_place(target, bit))?
        }
        Cmovb | Cmovae | Cmove | Cmovne => {
            let (bit, old, new) = (condition(x)?, x.get(0, bits)?, x.get(1, bits)?);
            let chosen = x.make(Op::Select(bit, new, old));
            x.set_place(target, chosen);
        }
        _ => return None,
    }
    Some(())
}

fn condition(x: &mut Operands<'_, '_>) -> Option<Id> {
    use ConditionCode::{a, ae, b, be, e, ne, no, o};
    let code = x.instruction.condition_code();
    let bit = match code {
        b | ae => x.flag(CARRY)?,
        e | ne => x.flag(ZERO)?,
        o | no => x.flag(OVERFLOW)?,
        be | a => {
            let (carry, zero) = (x.flag(CARRY)?, x.flag(ZERO)?);
            x.make(Op::Or(carry, zero))
        }
        _ => return None,
    };
    Some(if matches!(code, b | be | e | o) { bit } else { x.shadow.program.not(bit, 1) })
}

fn sum(x: &mut Operands<'_, '_>, bits: u32) -> Option<()> {
    let mnemonic = x.instruction.mnemonic();
    let [zero, one] = [0u8, 1].map(|value| x.shadow.program.constant(value));
    let (a, b) = match mnemonic {
        Inc | Dec => (x.get(0, bits)?, one),
        Neg => (zero, x.get(0, bits)?),
        // Whatever the register holds cancels.
        Sbb if x.place(0) == x.place(1) => (zero, zero),
        _ => (x.get(0, bits)?, x.get(1, bits)?),
    };
    let flag = if mnemonic == Adox { OVERFLOW } else { CARRY };
    let carry = if matches!(mnemonic, Adc | Adcx | Adox | Sbb) { x.flag(flag)? } else { zero };
    let program = &mut x.shadow.program;
    let (result, carry) = if matches!(mnemonic, Sub | Sbb | Cmp | Dec | Neg) {
        let (result, fits) = program.sub_words(a, b, carry, bits);
        (result, program.not(fits, 1))
    } else {
        program.add_words(a, b, carry, bits)
    };
    x.set_flags(&[(flag, carry)][..usize::from(!matches!(mnemonic, Inc | Dec))]);
    if !matches!(mnemonic, Adcx | Adox) {
        x.shadow.zero_of = Some(result);
    }
    if mnemonic == Cmp { Some(()) } else { x.set(0, result) }
}

/// By a public count.
fn shift(x: &mut Operands<'_, '_>, bits: u32) -> Option<()> {
    let (mnemonic, last) = (x.instruction.mnemonic(), x.instruction.op_count() - 1);
    let count = x.get(last, 8)?;
    let count = x.shadow.program.slice(count, 0, if bits == 64 { 6 } else { 5 });
    let count = x.shadow.program.value_of(count).filter(|&count| count < bits.into())? as u32;
    let (value, other) =
        (x.get(matches!(mnemonic, Shlx | Shrx).into(), bits)?, x.get(last - 1, bits)?);
    let program = &mut x.shadow.program;
    let result = match mnemonic {
        Bt if x.instruction.op1_kind() != iced_x86::OpKind::Register
            || x.instruction.op0_kind() == iced_x86::OpKind::Register =>
        {
            let bit = program.slice(value, count, 1);
            x.set_flags(&[(CARRY, bit)]);
            return Some(());
        }
        Shl | Shlx => program.make(Op::Shl(value, count)),
        Shr | Shrx => program.slice(value, count, bits),
        Sar => program.shift_with_sign(value, bits, count),
        Shld => {
            let entering = program.slice(other, bits - count, count);
            program.join(entering, count, value)
        }
        Shrd => {
            let kept = program.slice(value, count, bits);
            program.join(kept, bits - count, other)
        }
        _ => return None,
    };
    // A count of zero leaves the flags as they were.
    if count > 0 {
        x.set_flags(&[]);
    }
    x.set(0, result)
}
