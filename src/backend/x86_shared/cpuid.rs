//! What CPUID tells of a processor beyond its instruction set: whether timing depends on MXCSR, and which AMD
//! core it is.

#[cfg(target_arch = "x86")]
use core::arch::x86::{__cpuid_count, CpuidResult};
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::{__cpuid_count, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// CPUID as a function of leaf and subleaf, so that tests can pose as other processors.
type Cpuid<'a> = &'a dyn Fn(u32, u32) -> CpuidResult;

fn cpuid(leaf: u32, part: u32) -> CpuidResult {
    #[allow(unused_unsafe)] // It is safe from Rust 1.94 on.
    // SAFETY: every processor with SSE2 has the instruction.
    unsafe {
        __cpuid_count(leaf, part)
    }
}

/// Asks only once, because CPUID is slow, above all in a virtual machine.
#[inline(always)]
fn cached(cache: &AtomicU8, ask: impl FnOnce() -> u8) -> u8 {
    if cache.load(Relaxed) == UNKNOWN {
        cache.store(ask(), Relaxed);
    }
    cache.load(Relaxed)
}

const UNKNOWN: u8 = u8::MAX;

/// An SGX enclave cannot execute CPUID, and always runs on an Intel processor.
const IN_ENCLAVE: bool = cfg!(target_env = "sgx");

/// Whether this is an Intel processor that does not declare itself free of MXCSR-configuration-dependent
/// timing.
pub fn has_mcdt() -> bool {
    static CACHE: AtomicU8 = AtomicU8::new(UNKNOWN);
    cached(&CACHE, || (IN_ENCLAVE || ask_for_mcdt(&cpuid)).into()) == 1
}

/// The cores that the choice of kernel tells apart.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Core {
    Zen1,
    Zen3OrLater,
    Other,
}

/// Tests and checks must reach each kernel, whatever it gains on their processor.
const REACHES_ALL: bool = cfg!(any(test, fuzzing, ctpow_check, ctpow_model));

#[inline(always)]
fn is(core: Core) -> bool {
    static CACHE: AtomicU8 = AtomicU8::new(UNKNOWN);
    !IN_ENCLAVE && cached(&CACHE, || ask_for_core(&cpuid) as u8) == core as u8
}

/// Whether this is a Zen or Zen+ core, which runs each AVX2 instruction as two halves.
#[allow(dead_code)] // Only the table of x86-64 asks.
#[inline(always)]
pub fn is_zen1() -> bool {
    !REACHES_ALL && is(Core::Zen1)
}

/// Whether this is a Zen 3 or a later AMD core, on which the vertical AVX2 kernel does best.
#[allow(dead_code)] // The same.
pub fn is_zen3_or_later() -> bool {
    REACHES_ALL || is(Core::Zen3OrLater)
}

#[inline(always)]
fn is_made_by(vendor: &[u8; 12], cpuid: Cpuid<'_>) -> bool {
    let CpuidResult { ebx, ecx, edx, .. } = cpuid(0, 0);
    [ebx, edx, ecx].map(u32::to_le_bytes).as_flattened() == vendor
}

#[cold]
fn ask_for_mcdt(cpuid: Cpuid<'_>) -> bool {
    const MCDT_NO: u32 = 1 << 5;
    let is_free = cpuid(0, 0).eax >= 7 && cpuid(7, 0).eax >= 2 && cpuid(7, 2).edx & MCDT_NO != 0;
    is_made_by(b"GenuineIntel", cpuid) && !is_free
}

#[cold]
fn ask_for_core(cpuid: Cpuid<'_>) -> Core {
    let signature = cpuid(1, 0).eax;
    let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
    let model = (signature >> 4 & 0xf) + (signature >> 12 & 0xf0);
    match (is_made_by(b"AuthenticAMD", cpuid), family, model) {
        (true, 0x17, ..0x30) => Core::Zen1,
        (true, 0x19.., _) => Core::Zen3OrLater,
        _ => Core::Other,
    }
}

#[cfg(test)]
mod tests;
