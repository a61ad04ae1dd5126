//! Planted leaks. A check that misses one of these fails.

use crate::inputs;
use crate::runner::{Operation, Run};
use ctpow::{BoxedModulus, Residue};
use std::hint::black_box;

pub fn square_and_multiply() -> Operation {
    planted("square-and-multiply", |run| {
        let [base, exponent, n] = run.inputs.integers();
        let modulus = BoxedModulus::new(&n).unwrap();
        let base = modulus.residue(&base);
        run.watch(|| {
            (0..8).rev().fold(Residue::one(&modulus), |power, bit| {
                if exponent.as_words()[0] >> bit & 1 == 1 {
                    power.square() * &base
                } else {
                    power.square()
                }
            })
        });
    })
}

pub fn indexed_table() -> Operation {
    planted("directly indexed table", |run| {
        let [_, exponent, _] = low_words(run);
        run.watch(|| black_box(&[7u64; 16])[exponent as usize % 16]);
    })
}

pub fn final_subtraction() -> Operation {
    planted("branching final subtraction", |run| {
        let [product, _, modulus] = low_words(run);
        // `black_box` stops the compiler from mending the leak with a conditional move.
        run.watch(|| if product >= modulus { black_box(product - modulus) } else { product });
    })
}

/// Leaks that only the trace can see.
#[cfg(all(target_arch = "x86_64", target_os = "linux", not(ctpow_check)))]
pub fn in_instructions() -> Vec<Operation> {
    use std::arch::asm;

    let mut leaks = vec![planted("division", |run| {
        let [base, ..] = low_words(run);
        run.watch(|| base as u32 % black_box(7));
    })];
    if is_x86_feature_detected!("avx512f") {
        leaks.push(planted("masked load", |run| {
            let ([_, exponent, _], line) = (low_words(run), [0u64; 8]);
            // SAFETY: the processor has the instructions, and they read within `line`.
            run.watch(|| unsafe {
                asm!("kmovw k1, ecx", "vmovdqu64 zmm0{{k1}}, [rax]", in("rcx") exponent, in("rax") &line, clobber_abi("C"));
            });
        }));
        leaks.push(planted("gather", |run| {
            // SAFETY: the processor has the instructions, and every lane reads the one word.
            run.watch(|| unsafe {
                asm!("kxnorw k1, k1, k1", "vpxor xmm1, xmm1, xmm1", "vpgatherqq zmm0{{k1}}, [rax + zmm1]", in("rax") &0u64, clobber_abi("C"));
            });
        }));
    }
    leaks
}

fn planted(name: &'static str, body: fn(&Run<'_>)) -> Operation {
    Operation { leaks: true, ..Operation::new(name, inputs::operands, &[64], body).on_best() }
}

fn low_words(run: &Run<'_>) -> [u64; 3] {
    std::array::from_fn(|index| u64::from_be_bytes(*run.inputs.secret[index].last_chunk().unwrap()))
}
