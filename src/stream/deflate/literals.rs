//! Writing the bytes between matches, eight at a time.

use std::hint::select_unpredictable;

use super::huffman::{Bits, Code, MOST_BITS};

/// Fills up a short run. It is cut off again, and chosen for its short code.
const PADDING: u8 = b'0';
/// The most bits of a pair that a table entry holds.
const PAIR_BITS: u32 = 24;

/// By two bytes: their bits, above a byte with their length.
pub type PairTable = [u32; 1 << 16];

pub struct Literals<'a> {
    codes: &'a [Code; 256],
    pairs: &'a PairTable,
}

impl<'a> Literals<'a> {
    #[inline(always)]
    pub fn new(codes: &'a [Code; 256], pairs: &'a mut PairTable) -> Self {
        for (row, &second) in pairs.as_chunks_mut::<256>().0.iter_mut().zip(codes) {
            for (pair, first) in row.iter_mut().zip(codes) {
                let (bits, len) = (first.bits | second.bits << first.len, first.len + second.len);
                *pair = select_unpredictable(len <= PAIR_BITS, bits << 8 | len, MOST_BITS + 1);
            }
        }
        Self { codes, pairs }
    }

    /// Writes the first `len` bytes of `text`, which must have eight more.
    #[inline(always)]
    pub fn write(&self, bits: &mut Bits, text: &[u8], len: usize) {
        let Some((last, whole)) = text[..len + 8].as_chunks().0.split_last() else { return };
        for eight in whole {
            match self.join(eight) {
                Some((joined, len)) => bits.write_word(joined, len),
                None => self.write_singly(bits, eight),
            }
        }
        let count = len as u32 % 8;
        let kept = (1 << (8 * count)) - 1;
        let padded = u64::from_le_bytes(*last) & kept | u64::from_le_bytes([PADDING; 8]) & !kept;
        match self.join(&padded.to_le_bytes()) {
            Some((joined, len)) => {
                let len = len - (8 - count) * self.codes[usize::from(PADDING)].len;
                bits.write_word(joined & !u64::MAX.wrapping_shl(len), len);
            }
            None => self.write_singly(bits, &last[..count as usize]),
        }
    }

    #[inline(always)]
    pub fn write_singly(&self, bits: &mut Bits, text: &[u8]) {
        for &byte in text {
            bits.write([self.codes[usize::from(byte)]]);
        }
    }

    /// The bits and their number, unless they are too many.
    #[inline(always)]
    fn join(&self, bytes: &[u8; 8]) -> Option<(u64, u32)> {
        let (mut joined, mut len) = (0u64, 0u32);
        for &two in bytes.as_chunks().0.iter().rev() {
            let pair = self.pairs[usize::from(u16::from_le_bytes(two))];
            joined = joined.wrapping_shl(pair) | u64::from(pair >> 8);
            len = len.wrapping_add(pair);
        }
        (len & 0xff <= MOST_BITS).then_some((joined, len & 0xff))
    }
}
