//! Huffman codes, and writing them bit by bit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The format's limit for one code.
const LONGEST: u32 = 15;
/// What can be written at once.
pub const MOST_BITS: u32 = 56;

/// The first bit to write is the lowest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Code {
    pub bits: u32,
    pub len: u32,
}

pub fn canonical_codes<const N: usize>(counts: &[u32; N]) -> [Code; N] {
    let mut counts = counts.map(u64::from);
    // Some readers refuse a code with fewer than two symbols.
    counts[..2].iter_mut().for_each(|count| *count = (*count).max(1));
    // Rare symbols count as more frequent, until no code is too long.
    let mut floor = 1 + (counts.iter().sum::<u64>() >> (LONGEST - 1));
    let lengths = loop {
        let lengths =
            code_lengths(&counts.map(|count| if count == 0 { 0 } else { count.max(floor) }));
        if lengths.iter().all(|&len| len <= LONGEST) {
            break lengths;
        }
        floor *= 2;
    };
    let (mut codes, mut next) = ([Code::default(); N], 0u32);
    for len in 1..=LONGEST {
        next <<= 1;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, length)| *length == len) {
            *code = Code { bits: next.reverse_bits() >> (32 - len), len };
            next += 1;
        }
    }
    codes
}

/// The depth of each used symbol in a Huffman tree.
fn code_lengths<const N: usize>(counts: &[u64; N]) -> [u32; N] {
    let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
    let mut trees: BinaryHeap<_> = used.map(|(symbol, &count)| Reverse((count, symbol))).collect();
    let mut parents = vec![None; N];
    while let (Some(Reverse(a)), Some(Reverse(b))) = (trees.pop(), trees.pop()) {
        let node = parents.len();
        (parents[a.1], parents[b.1]) = (Some(node), Some(node));
        parents.push(None);
        trees.push(Reverse((a.0 + b.0, node)));
    }
    std::array::from_fn(|symbol| {
        std::iter::successors(parents[symbol], |&node| parents[node]).count() as u32
    })
}

/// Writes into a buffer that has eight bytes to spare.
pub struct Bits<'a> {
    out: &'a mut [u8],
    at: usize,
    word: u64,
    filled: u32,
}

impl<'a> Bits<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, at: 0, word: 0, filled: 0 }
    }

    /// At most [`MOST_BITS`] in all.
    #[inline(always)]
    pub fn write<const N: usize>(&mut self, codes: [Code; N]) {
        // Joined first, so that only one step waits for the bits before them.
        let (mut bits, mut len) = (0, 0);
        for code in codes {
            bits |= u64::from(code.bits) << len;
            len += code.len;
        }
        self.write_word(bits, len);
    }

    #[inline(always)]
    pub fn write_word(&mut self, bits: u64, len: u32) {
        self.word |= bits << self.filled;
        self.filled += len;
        self.out[self.at..self.at + 8].copy_from_slice(&self.word.to_le_bytes());
        self.at += self.filled as usize / 8;
        self.word >>= self.filled & !7;
        self.filled &= 7;
    }

    /// The length of the output, with the last byte padded.
    #[inline(always)]
    pub fn finish(self) -> usize {
        self.at + usize::from(self.filled > 0)
    }
}
