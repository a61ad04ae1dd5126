//! Identifies the core that this thread runs on, from MIDR_EL1, where the operating system allows that.

/// The cores on which NEON beats the scalar multiplier at some widths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Core {
    /// Neoverse N1, and the cores that share its slow 64-bit multiplier: Cortex-A76, A76AE and A77.
    N1,
    V1,
    V2,
}

/// Whether this core is one of `cores`.
///
/// The answer is not cached: a processor may mix kinds of core, and a thread moves between them.
pub fn is_one_of(cores: &[Core]) -> bool {
    // Tests and checks must reach the kernels, whatever they gain on their processor.
    cfg!(any(test, fuzzing, ctpow_check, ctpow_lanes))
        || main_id().and_then(identify).is_some_and(|core| cores.contains(&core))
}

fn identify(main_id: u64) -> Option<Core> {
    const ARM: u64 = 0x41;
    // Qualcomm gives its Cortex-A76 a part number of its own.
    const QUALCOMM: u64 = 0x51;
    let (maker, part) = (main_id >> 24 & 0xff, main_id >> 4 & 0xfff);
    match (maker, part) {
        (ARM, 0xd0b..=0xd0e) | (QUALCOMM, 0x804) => Some(Core::N1),
        (ARM, 0xd40) => Some(Core::V1),
        (ARM, 0xd4f) => Some(Core::V2),
        _ => None,
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
fn main_id() -> Option<u64> {
    use core::ffi::c_ulong;
    unsafe extern "C" {
        safe fn getauxval(kind: c_ulong) -> c_ulong;
    }
    const AT_HWCAP: c_ulong = 16;
    const HWCAP_CPUID: c_ulong = 1 << 11;
    (getauxval(AT_HWCAP) & HWCAP_CPUID != 0).then(|| {
        let register;
        // SAFETY: HWCAP_CPUID says that Linux emulates this instruction.
        unsafe { core::arch::asm!("mrs {}, MIDR_EL1", out(reg) register, options(nomem, nostack)) };
        register
    })
}

/// On other systems, reading the register could trap.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn main_id() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests;
