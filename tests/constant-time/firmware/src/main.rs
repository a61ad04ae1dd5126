//! Runs one case each time that the emulator starts it. It has no start-up code and no devices.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::vec::Vec;
use core::alloc::{GlobalAlloc, Layout};
use core::hint::black_box;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use ctpow::{Backend, Modulus, crypto_bigint::U64};
use ctpow_cases::{self as cases, Case, Inputs, Scope, wire};
use sha2::{Digest, Sha256};

/// The next free address. Nothing is reused, so every run gets the same addresses.
struct Heap(AtomicUsize);

// SAFETY: blocks are aligned and disjoint, there is one thread, and the emulator stops a program
// that runs off the end of its memory.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let start = self.0.load(Relaxed).next_multiple_of(layout.align());
        // With a gap, running off one block does not pass for an access to the next.
        self.0.store(start + layout.size() + 1, Relaxed);
        #[cfg(feature = "whole")]
        ctpow_block(start, layout.size());
        start as *mut u8
    }

    unsafe fn dealloc(&self, _start: *mut u8, _: Layout) {
        #[cfg(feature = "whole")]
        ctpow_block(_start as usize, 0);
    }
}

/// Tells the prover of a new block, or with a length of 0 that one is freed.
#[cfg(feature = "whole")]
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn ctpow_block(start: usize, len: usize) {
    black_box([start, len, 5]);
}

#[global_allocator]
static HEAP: Heap = Heap(AtomicUsize::new(0));

/// The emulator watches for these four. Their bodies differ so that they are not merged.
macro_rules! landmarks {
    ($($name:ident = $number:literal),+) => {$(
        #[unsafe(no_mangle)]
        #[inline(never)]
        extern "C" fn $name() {
            black_box($number);
        }
    )+};
}
landmarks!(ctpow_work_starts = 1, ctpow_work_ends = 2, ctpow_finished = 3, ctpow_panicked = 4);

/// The taint check takes these bytes for a secret.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn ctpow_secret(start: *mut u8, len: usize) {
    black_box((start, len));
}

/// WebAssembly has no instruction to spare as a marker, so there `declassify` calls this.
#[cfg(ctpow_check)]
#[unsafe(no_mangle)]
#[inline(never)]
fn ctpow_declassify(word: &mut ctpow::crypto_bigint::Word) {
    black_box(word);
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    #[cfg(target_arch = "wasm32")]
    core::arch::wasm32::unreachable();
    #[cfg(not(target_arch = "wasm32"))]
    loop {
        ctpow_panicked();
    }
}

/// Here x29 is a register like any other, but assembly may not name it as an output.
#[cfg(target_arch = "aarch64")]
fn watch(mut work: &mut dyn FnMut()) {
    extern "C" fn call(work: &mut &mut dyn FnMut()) {
        between_landmarks(*work);
    }
    // SAFETY: it calls a function with its one argument, and puts x29 and the stack pointer back.
    unsafe {
        core::arch::asm!(
            "str x29, [sp, #-16]!", "mov x29, xzr", "bl {call}", "ldr x29, [sp], #16",
            call = sym call, in("x0") &mut work, clobber_abi("C"),
        );
    }
}

#[cfg(not(target_arch = "aarch64"))]
use between_landmarks as watch;

/// The work saves its caller's registers on the stack, so they must hold nothing of the preparation.
/// The one that Rust cannot name is left to hold `work`.
#[inline(never)]
fn between_landmarks(work: &mut dyn FnMut()) {
    #[allow(unused_macros)]
    macro_rules! zero {
        ($move:literal: $($register:tt)+) => {
            // SAFETY: it writes only the registers that it declares.
            unsafe { core::arch::asm!($(concat!($move, " ", $register, ", {0}"),)+ in(reg) 0usize, $(out($register) _),+) }
        };
    }
    #[cfg(target_arch = "arm")]
    zero!("mov": "r4" "r5" "r8" "r9" "r10" "r11");
    #[cfg(target_arch = "aarch64")]
    zero!("mov": "x20" "x21" "x22" "x23" "x24" "x25" "x26" "x27" "x28");
    #[cfg(target_arch = "riscv32")]
    zero!("mv": "s2" "s3" "s4" "s5" "s6" "s7" "s8" "s9" "s10" "s11");
    ctpow_work_starts();
    work();
    ctpow_work_ends();
    // Before a tail call, this frame would restore the registers of the preparation.
    black_box(());
}

fn checked(available: &[Backend]) -> Vec<Case> {
    let architecture = if cfg!(target_arch = "aarch64") {
        "aarch64"
    } else if cfg!(target_arch = "arm") {
        "arm"
    } else if cfg!(target_arch = "riscv32") {
        "riscv32"
    } else {
        "another"
    };
    let mut cases = cases::all(Scope::Firmware, available);
    cases.extend(cases::registers::planted_in(architecture, true));
    cases
}

/// Replaces the request in `mailbox` by the reply. The heap starts after the mailbox.
///
/// An empty request asks for the names of the cases. Any other is a name, the public input and the
/// secrets, and gets the answer. The prover has requests of its own.
///
/// # Safety
///
/// `mailbox` must point to `len` bytes, and free memory after them.
#[unsafe(no_mangle)]
unsafe extern "C" fn _start(mailbox: *mut u8, len: usize) {
    HEAP.0.store(mailbox as usize + len, Relaxed);
    // SAFETY: the caller promises these bytes.
    let mailbox = unsafe { core::slice::from_raw_parts_mut(mailbox, len) };
    #[cfg(feature = "proofs")]
    if let Some(request) = ctpow_subject::Request::from_bytes(mailbox) {
        ctpow_subject::perform(request);
        return ctpow_finished();
    }
    #[cfg(feature = "whole")]
    if let Some(request) = ctpow_subject::whole::Request::from_bytes(mailbox) {
        ctpow_subject::whole::perform(request);
    }
    if cfg!(feature = "whole") {
        return ctpow_finished();
    }
    let list = if cfg!(feature = "count") { cases::counted } else { checked };
    let cases = list(&Backend::available().collect::<Vec<_>>());
    let reply = match &wire::unpack(mailbox)[..] {
        [name, public, secret @ ..] => {
            let case = cases.iter().find(|case| case.name().as_bytes() == name).unwrap();
            let mut inputs = Inputs { secret: secret.into(), public: public.clone() };
            inputs
                .secret
                .iter_mut()
                .for_each(|secret| ctpow_secret(secret.as_mut_ptr(), secret.len()));
            case.run(&inputs, &watch)
        }
        _ => {
            // These remember what the processor has, so their first calls differ from the rest.
            black_box((Sha256::digest([]), Modulus::new(&U64::ONE).is_ok()));
            cases.iter().map(|case| case.name().into()).collect()
        }
    };
    let reply = wire::pack(&reply);
    mailbox[..reply.len()].copy_from_slice(&reply);
    ctpow_finished();
}
