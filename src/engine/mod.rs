//! The engine: runs a backend's Montgomery kernel for each operation, in scratch space that it provides and
//! wipes. The choice of kernel depends only on public sizes and on the processor.
//!
//! Nothing here is generic, and the entry points are never inlined, so the machine code that
//! handles secrets is compiled once, in this crate.

mod arithmetic;
mod context;
mod exponentiation;
mod guard;
mod inversion;
mod launch;
mod multi_buffer;
mod scratch;
mod setup;
#[cfg(test)]
mod tests;

pub(crate) use crate::backend::dispatch::{automatic_sets, forced_sets};
pub(crate) use crate::backend::table::multi_buffer_kernels;
pub(crate) use crate::backend::{Depth, KernelSet};
pub(crate) use context::Context;
pub(crate) use exponentiation::MultiPow;
pub(crate) use guard::guard;
#[cfg(feature = "alloc")]
pub(crate) use guard::try_guard;
pub(crate) use inversion::INVERSION_BATCH;
pub(crate) use multi_buffer::{Task, pow_many_with};
#[cfg(feature = "alloc")]
pub(crate) use multi_buffer::{Tasks, pow_many, pow_many_vartime};
use scratch::ScratchAllocator;
pub(crate) use setup::{Precomputed, set_up};

/// The width of the widest supported modulus.
pub(crate) const MAX_BITS: usize = 16_384;
pub(crate) const MAX_LEN: usize = MAX_BITS / crate::limbs::WORD_BITS;
