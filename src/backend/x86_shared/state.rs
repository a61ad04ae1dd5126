//! The state of an x86 processor around secret work, in 32- and 64-bit mode: MXCSR is set before it, and
//! the caller-saved registers are cleared after it.

use super::address::address;
use super::cpuid::has_mcdt;
use core::arch::asm;

cpufeatures::new!(cpuid_avx, "avx");
cpufeatures::new!(cpuid_avx512, "avx512f", "avx512vl");

/// The default controls, with all six status flags set. Unless MXCSR holds this, a vector multiplication on
/// some Intel processors can take a cycle longer for some values: MXCSR-configuration-dependent timing
/// (MCDT).
const DATA_INDEPENDENT_MXCSR: u32 = 0x1fbf;

/// Sets `DATA_INDEPENDENT_MXCSR` if the processor may have MCDT, and restores MXCSR when dropped.
pub struct MxcsrGuard(Option<u32>);

impl MxcsrGuard {
    pub fn enter() -> Self {
        Self::enter_if(has_mcdt())
    }

    fn enter_if(needed: bool) -> Self {
        let before = needed.then(mxcsr).filter(|&before| before != DATA_INDEPENDENT_MXCSR);
        if before.is_some() {
            set_mxcsr(DATA_INDEPENDENT_MXCSR);
        }
        Self(before)
    }
}

impl Drop for MxcsrGuard {
    fn drop(&mut self) {
        if let Some(before) = self.0 {
            set_mxcsr(before);
        }
    }
}

fn mxcsr() -> u32 {
    let mut value = 0u32;
    // SAFETY: SSE is enabled, and the instruction writes the four bytes of `value`.
    unsafe {
        asm!("stmxcsr [{}]", in(reg) address(&raw mut value), options(nostack, preserves_flags))
    };
    value
}

/// The fences keep secret work from executing out of order across the change.
fn set_mxcsr(value: u32) {
    // SAFETY: SSE2 is enabled. The controls become the defaults that Rust assumes, or what the
    // caller had, and the status flags are free to change.
    unsafe { asm!("lfence", "ldmxcsr [{}]", "lfence", in(reg) address(&value), options(nostack)) };
}

/// Runs the lines, which may change any register that a System V call may.
macro_rules! clobbering {
    ($($line:literal),+ $(; only 64-bit $($wide:literal),+)?) => {{
        #[cfg(target_arch = "x86_64")]
        asm!($($line,)+ $($($wide,)+)? clobber_abi("sysv64"), options(nostack));
        #[cfg(target_arch = "x86")]
        asm!($($line,)+ clobber_abi("C"), options(nostack));
    }};
}

/// Zeroes the caller-saved registers. It covers AVX-512 even where no kernel uses that, because the C
/// library copies memory through those registers.
#[inline(never)]
pub fn clear_registers() {
    // SAFETY: each block runs only if the processor has its instructions, and only zeroes registers
    // that it declares changed.
    unsafe {
        if cpuid_avx512::get() {
            clobbering!(
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7", "kxorw k\\n, k\\n, k\\n", ".endr";
                only 64-bit
                ".irp n, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31",
                "vpxord xmm\\n, xmm\\n, xmm\\n",
                ".endr"
            );
        }
        if cpuid_avx::get() {
            clobbering!("vzeroall");
        }
        // The general registers come last, because detection uses them.
        clobbering!(
            ".irp n, 0, 1, 2, 3, 4, 5, 6, 7", "pxor xmm\\n, xmm\\n", ".endr",
            ".irp r, eax, ecx, edx", "xor \\r, \\r", ".endr";
            only 64-bit
            ".irp n, 8, 9, 10, 11, 12, 13, 14, 15", "pxor xmm\\n, xmm\\n", ".endr",
            ".irp r, esi, edi, r8d, r9d, r10d, r11d", "xor \\r, \\r", ".endr"
        );
    }
}

#[cfg(test)]
mod tests;
