//! Which kernel does which work.

use super::scratch::{self, with_scratch};
use crate::backend::portable::Portable;
use crate::backend::{Adx, Constants, Footprint, Ifma, Kernel, MAX_LANES, words};
use crate::limbs::{WORD_BITS, Word};
use crate::pow::Budget;
use crate::{Backend, Error};

// The crossovers, in bits. `benches/sweep.rs` checks them at every width.
const ADX_FROM: usize = 256;
const ROWS_FROM: usize = 384;
const PAIRS: core::ops::RangeInclusive<usize> = 320..=1024;
const BATCHES: core::ops::RangeInclusive<usize> = 128..=4096;
/// From here a single product repays the setup of the row kernel.
const LONE_ROWS_FROM: usize = 3072;

/// With 16 entries, a 4096-bit power on the portable backend fits a 16 KiB stack.
const PORTABLE_ENTRIES: usize = 16;

/// A kernel family that this processor can run.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Portable,
    Adx(Adx),
    Ifma { ifma: Ifma, lanes: usize },
}

impl Unit {
    pub fn backend(self) -> Backend {
        match self {
            Self::Portable => Backend::Portable,
            Self::Adx(_) => Backend::Adx,
            Self::Ifma { .. } => Backend::Ifma,
        }
    }

    pub fn lanes(self) -> usize {
        match self {
            Self::Ifma { lanes, .. } => lanes,
            _ => 1,
        }
    }

    pub fn footprint(self, len: usize) -> Footprint {
        match self {
            Self::Ifma { ifma, lanes } => ifma.footprint(lanes, len),
            _ => words::footprint(len),
        }
    }

    /// The bits by which R exceeds a modulus of `len` words, for one or two lanes.
    pub fn extra_radix_bits(self, len: usize) -> usize {
        match self {
            Self::Ifma { ifma, .. } => ifma.extra_radix_bits(len),
            _ => 0,
        }
    }

    /// What each of `tables` tables may take, with three elements kept back for the caller.
    pub fn budget(self, len: usize, tables: usize) -> Budget {
        let Footprint { element, state, scans_per_product } = self.footprint(len);
        let fitting = ((scratch::MAX_WORDS - state) / element - 3) / tables;
        let entries = if self.backend() == Backend::Portable {
            fitting.min(PORTABLE_ENTRIES)
        } else {
            fitting
        };
        Budget { entries, scans_per_product }
    }

    /// Runs `job` with the kernel for `moduli`, one a lane, and `space` words of scratch.
    pub fn run(
        self,
        moduli: &[Constants<'_>],
        space: usize,
        job: &mut dyn FnMut(&mut dyn Kernel, &mut [Word]),
    ) {
        let state_len = self.footprint(moduli[0].modulus.len()).state;
        with_scratch(state_len + space, &mut |scratch| {
            let (state, space) = scratch.split_at_mut(state_len);
            let job = &mut |kernel: &mut dyn Kernel| job(kernel, space);
            match self {
                Self::Portable => Portable.run(&moduli[0], state, job),
                Self::Adx(adx) => adx.run(&moduli[0], state, job),
                Self::Ifma { ifma, lanes } => ifma.run(lanes, moduli, state, job),
            }
        });
    }
}

/// The kernels for one width.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    len: usize,
    /// For one power.
    pub single: Unit,
    /// For a product that stands alone.
    pub lone: Unit,
    /// Allows several lanes.
    vector: Option<Ifma>,
}

impl Plan {
    /// The fastest kernels for `len` words, or those of the `forced` backend.
    pub fn new(len: usize, forced: Option<Backend>) -> Result<Self, Error> {
        let bits = len * WORD_BITS;
        let (adx, vector) = match forced {
            Some(backend) if !backend.is_available() => {
                return Err(Error::BackendUnavailable(backend));
            }
            Some(Backend::Portable) => (None, None),
            Some(Backend::Adx) => (Adx::detect(), None),
            Some(Backend::Ifma) | None => (Adx::detect(), Ifma::detect()),
        };
        let allowed = |from: usize| forced.is_some() || bits >= from;
        let scalar = adx.filter(|_| allowed(ADX_FROM)).map_or(Unit::Portable, Unit::Adx);
        let rows_if = |wanted: bool| {
            vector.filter(|_| wanted).map_or(scalar, |ifma| Unit::Ifma { ifma, lanes: 1 })
        };
        Ok(Self {
            len,
            single: rows_if(allowed(ROWS_FROM)),
            lone: rows_if(bits >= LONE_ROWS_FROM),
            vector,
        })
    }

    /// The two-lane kernel, where it beats two single powers.
    pub fn pair(self) -> Option<Unit> {
        let ifma = self.vector.filter(|_| PAIRS.contains(&(self.len * WORD_BITS)))?;
        Some(Unit::Ifma { ifma, lanes: 2 })
    }

    /// The kernel for the next of `count` powers.
    pub fn for_count(self, count: usize) -> Unit {
        let bits = self.len * WORD_BITS;
        // Idle lanes cost as much as busy ones. This many powers pay for all eight.
        let enough = match bits {
            ..=128 => 5,
            129..=512 => 4,
            513..=1024 => 6,
            1025..=2048 => 7,
            _ => 8,
        };
        match self.vector {
            Some(ifma) if count >= enough && BATCHES.contains(&bits) => {
                Unit::Ifma { ifma, lanes: MAX_LANES }
            }
            _ => self.pair().filter(|_| count >= 2).unwrap_or(self.single),
        }
    }
}
