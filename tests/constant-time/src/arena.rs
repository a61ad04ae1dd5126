//! An allocator that gives every run of an operation the same addresses.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

const SIZE: usize = 64 << 20;
const ALIGN: usize = 64;

thread_local! {
    static START: Cell<*mut u8> = const { Cell::new(std::ptr::null_mut()) };
    /// The bytes handed out, while the arena is in use.
    static USED: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `action` with the arena, from its start. Nothing that it allocates may outlive the call.
pub fn with(action: impl FnOnce()) {
    if START.get().is_null() {
        // SAFETY: the layout is not empty.
        START.set(unsafe { System.alloc(Layout::from_size_align(SIZE, ALIGN).unwrap()) });
    }
    USED.set(Some(0));
    action();
    USED.set(None);
}

/// Runs `action` with the system's allocator.
#[cfg(all(target_arch = "x86_64", target_os = "linux", not(ctpow_check)))]
pub fn without<T>(action: impl FnOnce() -> T) -> T {
    let used = USED.take();
    let result = action();
    USED.set(used);
    result
}

struct Allocator;

// SAFETY: arena blocks are aligned, disjoint and within the arena; the rest are the system's.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match USED.get() {
            Some(used) if used + layout.size() > SIZE || layout.align() > ALIGN => {
                std::ptr::null_mut()
            }
            Some(used) => {
                USED.set(Some(used + layout.size().next_multiple_of(ALIGN)));
                START.get().wrapping_add(used)
            }
            // SAFETY: the caller's promises pass through.
            None => unsafe { System.alloc(layout) },
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if START.get().is_null() || block.addr().wrapping_sub(START.get().addr()) >= SIZE {
            // SAFETY: a block outside the arena is the system's.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;
