//! Stands in for the x86-64 backends elsewhere. Neither proof of support has a value.

use super::{Constants, Footprint, Job};
use crate::limbs::Word;

#[derive(Clone, Copy)]
pub enum Adx {}

impl Adx {
    pub fn detect() -> Option<Self> {
        None
    }

    pub fn run(self, _: &Constants<'_>, _: &mut [Word], _: Job<'_>) {
        match self {}
    }
}

#[derive(Clone, Copy)]
pub enum Ifma {}

impl Ifma {
    pub fn detect() -> Option<Self> {
        None
    }

    pub fn extra_radix_bits(self, _: usize) -> usize {
        match self {}
    }

    pub fn footprint(self, _: usize, _: usize) -> Footprint {
        match self {}
    }

    pub fn run(self, _: usize, _: &[Constants<'_>], _: &mut [Word], _: Job<'_>) {
        match self {}
    }
}
