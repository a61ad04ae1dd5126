//! Data-independent timing (DIT) on 64-bit Arm. With the DIT bit set, the architecture promises that the
//! time of certain instructions does not depend on their data.

use core::arch::asm;

/// The DIT bit within its system register. Older assemblers know that register only as `S3_3_C4_C2_5`.
const DIT: u64 = 1 << 24;

/// Sets DIT if the processor is known to have it, and restores it when dropped. Guards may nest.
pub struct DitGuard {
    was_set_here: bool,
}

impl DitGuard {
    pub fn enter() -> Self {
        let was_set_here = dit() == Some(false);
        if was_set_here {
            // SAFETY: the processor has the register, which changes only timing. The barriers keep
            // the work from starting early.
            unsafe {
                asm!("msr S3_3_C4_C2_5, {}", "dsb nsh", "isb", in(reg) DIT, options(nostack))
            };
        }
        Self { was_set_here }
    }
}

impl Drop for DitGuard {
    fn drop(&mut self) {
        if self.was_set_here {
            // SAFETY: as in `enter`.
            unsafe { asm!("msr S3_3_C4_C2_5, xzr", options(nostack)) };
        }
    }
}

/// Whether DIT is set, or `None` if the processor is not known to have it.
fn dit() -> Option<bool> {
    (cfg!(target_feature = "dit") || detect_dit()).then(|| {
        let register: u64;
        // SAFETY: the processor has the register.
        unsafe { asm!("mrs {}, S3_3_C4_C2_5", out(reg) register, options(nostack)) };
        register & DIT != 0
    })
}

cfg_if::cfg_if! {
    if #[cfg(target_os = "freebsd")] {
        fn detect_dit() -> bool {
            use core::ffi::{c_int, c_ulong};
            unsafe extern "C" {
                fn elf_aux_info(kind: c_int, out: *mut c_ulong, len: c_int) -> c_int;
            }
            const AT_HWCAP: c_int = 25;
            const HWCAP_DIT: c_ulong = 1 << 24;
            let mut capabilities = 0;
            // SAFETY: the C library writes at most the bytes that it is told of.
            unsafe { elf_aux_info(AT_HWCAP, &mut capabilities, size_of::<c_ulong>() as c_int) };
            capabilities & HWCAP_DIT != 0
        }
    } else if #[cfg(target_os = "uefi")] {
        fn detect_dit() -> bool {
            let features: u64;
            // SAFETY: firmware runs with the privilege to read this register.
            unsafe { asm!("mrs {}, ID_AA64PFR0_EL1", out(reg) features, options(nomem, nostack)) };
            features >> 48 & 0xf != 0
        }
    } else {
        /// Linux, Android and Apple's systems report the feature. Elsewhere, reading the ID register could
        /// trap.
        fn detect_dit() -> bool {
            cpufeatures::new!(feature_dit, "dit");
            feature_dit::get()
        }
    }
}

#[cfg(test)]
mod tests;
