//! The caller's generator behind a plain callback, so that code which draws secrets is not generic.

use crate::Error;
use crate::limbs::{self, Natural, Word};
use alloc::vec;
use zeroize::Zeroizing;

/// Shorter draws could repeat by chance.
const MIN_BYTES: usize = 16;

/// Fills a buffer, and returns whether that worked.
pub(crate) type Fill<'a> = &'a mut dyn FnMut(&mut [u8]) -> bool;

/// Draws integers, and notices a generator that is stuck in a cycle.
pub(crate) struct Random<'a> {
    fill: Fill<'a>,
    draws: u64,
    /// The draw whose number was the last power of two, as in Brent's cycle finding.
    landmark: Natural,
}

impl<'a> Random<'a> {
    pub fn new(fill: Fill<'a>) -> Self {
        Self { fill, draws: 0, landmark: Natural::zero(0) }
    }

    /// `len` random words, which are at least 128 bits.
    pub fn natural(&mut self, len: usize) -> Result<Natural, Error> {
        let mut bytes = Zeroizing::new(vec![0; len * size_of::<Word>()]);
        debug_assert!(bytes.len() >= MIN_BYTES);
        let filled = (self.fill)(&mut bytes);
        let value = Natural::from_be_bytes(&bytes);
        // A working generator never repeats, so this says nothing about its output.
        if !filled || limbs::equal(&value, &self.landmark).declassify() {
            return Err(Error::RandomSource);
        }
        self.draws += 1;
        if self.draws.is_power_of_two() {
            self.landmark = value.clone();
        }
        Ok(value)
    }
}
