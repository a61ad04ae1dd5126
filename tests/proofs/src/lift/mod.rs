//! The lifters, which give the semantics of instructions as steps of a `Program`. They describe only
//! instructions that touch the operands' data. Loop counters and addresses are left to the concrete run.

mod arm;
mod x86;

pub use arm::Firmware;
pub use x86::Host;

use crate::trace::{Failure, Monitor, Recording, Supply};
use crate::whole::Platform;
use ctpow::Backend;
use ctpow_emulator::source::Frame;
use ctpow_subject::{Request, whole};
use std::sync::Arc;

/// A division is refused even if its result is unused.
const MAY_TRAP: &str = "a division of data may trap";

/// Replacement bytes for one instruction.
#[derive(Clone)]
pub struct Mutation {
    pub address: u64,
    pub bytes: Vec<u8>,
    pub kind: &'static str,
}

/// A build of the kernels, and a processor that runs it.
pub trait Target {
    fn record(&mut self, request: Request, supply: Supply) -> Result<Recording, Failure>;

    /// Runs a public call under the monitor, and gives that back. The processor is one on which
    /// `backend` is chosen.
    fn follow(
        &mut self,
        backend: Backend,
        request: whole::Request,
        monitor: Box<dyn Monitor>,
    ) -> Box<dyn Monitor>;

    fn platform(&self) -> Arc<Platform>;

    /// The instruction and its source lines.
    fn describe(&self, address: u64) -> (String, Vec<Frame>);

    fn mutations_of(&self, address: u64) -> Vec<Mutation>;

    fn with_mutation(&self, mutation: &Mutation) -> Box<dyn Target>;
}
