//! Seeded operands for the tests, and conversions to `num-bigint`, which gives expected values.

#![allow(dead_code)] // Each test program uses a part.

use chacha20::ChaCha8Rng;
use crypto_bigint::Word;
use num_bigint::BigUint;
use rand_core::{Rng, SeedableRng};
use std::vec::Vec;

pub const WORD_BITS: usize = Word::BITS as usize;

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// `full`, or an eighth of it if `CTPOW_TEST_QUICK` is set, as it is under an emulator.
pub fn scaled(full: usize) -> usize {
    if std::env::var_os("CTPOW_TEST_QUICK").is_some() { full.div_ceil(8) } else { full }
}

pub fn below(rng: &mut impl Rng, bound: usize) -> usize {
    rng.next_u32() as usize % bound
}

pub fn uniform(rng: &mut impl Rng, len: usize) -> Vec<Word> {
    (0..len).map(|_| rng.next_u64() as Word).collect()
}

/// Mostly long runs of equal bits, which tend to end next to 32-, 52- and 64-bit boundaries.
pub fn patterned(rng: &mut impl Rng, len: usize) -> Vec<Word> {
    let (mut words, bits) = (uniform(rng, len), len * WORD_BITS);
    let (mut start, longest) = (0, [2, 8, len.max(1), 4 * len.max(1)][below(rng, 4)]);
    while start < bits {
        let unit = [1, 32, 52, 64][below(rng, 4)];
        let end = ((start + 1 + below(rng, longest * WORD_BITS)).next_multiple_of(unit)
            + below(rng, 3))
        .min(bits + 1)
            - 1;
        let fill = below(rng, 5);
        for position in start..end {
            let (word, bit) = (&mut words[position / WORD_BITS], 1 << (position % WORD_BITS));
            match fill {
                0 | 1 => *word &= !bit,
                2 | 3 => *word |= bit,
                _ => {}
            }
        }
        start = end.max(start + 1);
    }
    words
}

pub fn patterned_odd(rng: &mut impl Rng, len: usize) -> Vec<Word> {
    let mut words = patterned(rng, len);
    words[0] |= 1;
    words
}

pub fn to_big(words: &[Word]) -> BigUint {
    BigUint::from_bytes_le(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
}

pub fn to_words(value: &BigUint, len: usize) -> Vec<Word> {
    assert!(value.bits() <= (len * WORD_BITS) as u64, "the value does not fit");
    let mut bytes = value.to_bytes_le();
    bytes.resize(len * size_of::<Word>(), 0);
    bytes.as_chunks().0.iter().map(|&chunk| Word::from_le_bytes(chunk)).collect()
}

pub fn power_of_two(exponent: usize) -> BigUint {
    BigUint::from(1u8) << exponent
}
