//! Constant-time operations on secret text. Even a byte's class (letter, white space) is secret, because the
//! file may be a binary key.

use crate::ct::Mask;
use crate::limbs::Word;
use alloc::vec::Vec;
use zeroize::{DefaultIsZeroes, Zeroizing};

/// A byte of text, and a flag for whether it is in a comment. A zero byte is a *gap*: erasing a character
/// leaves one, and `compact` removes them.
#[derive(Clone, Copy, Default)]
pub struct Char(u32);

impl DefaultIsZeroes for Char {}

const COMMENT_BIT: u32 = 8;
/// During `compact`, the bits from here up hold how far a character has to move.
const DISTANCE_SHIFT: u32 = 9;
pub const MAX_LEN: usize = 1 << (u32::BITS - DISTANCE_SHIFT);

impl From<u8> for Char {
    fn from(byte: u8) -> Self {
        Self(byte.into())
    }
}

impl Char {
    pub fn byte(self) -> u8 {
        self.0 as u8
    }

    pub fn is(self, byte: u8) -> Mask {
        Mask::zero((self.byte() ^ byte).into())
    }

    pub fn is_any(self, bytes: &[u8]) -> Mask {
        bytes.iter().fold(Mask::FALSE, |found, &byte| found | self.is(byte))
    }

    pub fn is_within(self, first: u8, last: u8) -> Mask {
        Mask::less(self.byte().wrapping_sub(first).into(), Word::from(last - first) + 1)
    }

    pub fn is_line_end(self) -> Mask {
        self.is_within(b'\n', b'\r')
    }

    /// As `u8::is_ascii_whitespace`, which leaves out the vertical tab.
    pub fn is_white_space(self) -> Mask {
        self.is_any(b" \t\n\x0c\r")
    }

    /// Any white space, or a byte outside ASCII, as in a byte-order mark or a no-break space.
    pub fn is_blank(self) -> Mask {
        self.is_within(b'\t', b'\r') | self.is(b' ') | self.is_within(0x80, 0xff)
    }

    pub fn is_base64(self) -> Mask {
        let is_letter = Self::from(self.byte() | 0x20).is_within(b'a', b'z');
        is_letter | self.is_within(b'/', b'9') | self.is(b'+')
    }

    pub fn is_commented(self) -> Mask {
        Mask::from_low_bit((self.0 >> COMMENT_BIT).into())
    }

    pub fn comment_if(&mut self, condition: Mask) {
        self.0 |= condition.keep(1 << COMMENT_BIT) as u32;
    }

    pub fn replace_if(&mut self, condition: Mask, byte: u8) {
        self.0 ^= condition.keep((self.byte() ^ byte).into()) as u32;
    }

    pub fn erase_if(&mut self, condition: Mask) {
        self.0 ^= condition.keep(self.0.into()) as u32;
    }
}

pub type Text = Zeroizing<Vec<Char>>;

/// The text of `file`, without zero bytes. That turns the ASCII of UTF-16 into plain ASCII.
pub fn read(file: &[u8]) -> Text {
    let mut text = Zeroizing::new(file.iter().map(|&byte| Char::from(byte)).collect::<Vec<_>>());
    compact(&mut text);
    text
}

/// Oblivious order-preserving compaction: moves the gaps to the end, in O(n log n) steps whose addresses
/// depend only on the length. Returns the number of other characters, which is secret.
///
/// A character's distance is the number of gaps before it, and round k moves it 2^k places if the distance
/// has bit k. Distances never fall from left to right, so taking the low bits first avoids collisions.
#[inline(never)]
pub fn compact(text: &mut [Char]) -> Word {
    debug_assert!(text.len() <= MAX_LEN);
    let mut gaps: Word = 0;
    for char in text.iter_mut() {
        let is_gap = char.is(0);
        char.0 |= (gaps as u32) << DISTANCE_SHIFT;
        char.erase_if(is_gap);
        gaps = gaps.wrapping_add(is_gap.to_bit());
    }
    for round in 0..usize::BITS - text.len().leading_zeros() {
        for from in 1 << round..text.len() {
            let char = Word::from(text[from].0);
            let moved = Mask::from_low_bit(char >> DISTANCE_SHIFT >> round).keep(char) as u32;
            text[from].0 ^= moved;
            text[from - (1 << round)].0 |= moved;
        }
    }
    text.iter_mut().for_each(|char| char.0 &= (1 << DISTANCE_SHIFT) - 1);
    (text.len() as Word).wrapping_sub(gaps)
}

/// The character at `index`, or a gap past the end.
pub fn at(text: &[Char], index: usize) -> Char {
    text.get(index).copied().unwrap_or_default()
}

/// Whether `pattern` stands at `index`.
pub fn has(text: &[Char], index: usize, pattern: &str) -> Mask {
    let difference = |(offset, byte)| at(text, index + offset).byte() ^ byte;
    Mask::zero(pattern.bytes().enumerate().map(difference).fold(0, |all, bits| all | bits).into())
}

/// Where `marker` first stands, from `start` on.
pub fn find(text: &[Char], start: usize, marker: &str) -> Option<usize> {
    // A marker's position is public. Markers are too long to occur in a key by chance, so a miss reveals
    // nothing.
    (start..text.len()).find(|&index| has(text, index, marker).declassify())
}

#[cfg(test)]
mod tests;
