//! Finding repeats at the starts of fields and exponents.
//!
//! Whether a place repeats an earlier one cannot be predicted, so each is tried in the same steps.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use crate::numerics::bits;

const WINDOW: usize = 32_768;
const SHORTEST: usize = 5;
/// One below the format's limit, which has a symbol of its own.
pub const LONGEST: usize = 257;
const TABLE_BITS: u32 = 12;
/// The bytes that must agree at an exponent, as in `e-01 `. At other anchors it is eight.
const EXPONENT_KEY: u64 = (1 << (8 * 5)) - 1;
/// The bytes that are compared at once, before an anchor and from it on.
const BEHIND: usize = 16;
const AHEAD: usize = 48;
/// The bytes of a block of 64 whose keys lie within it.
const STRIDE: usize = 56;
/// Candidates are listed for so many bytes at a time, which stay in the nearest cache.
const STRETCH: usize = 64 * STRIDE;

#[derive(Debug, Clone, Copy, Default)]
pub struct Match {
    pub start: u32,
    pub len: u16,
    pub distance: u16,
}

impl Match {
    pub fn end(&self) -> usize {
        self.start as usize + usize::from(self.len)
    }
}

/// An anchor whose key was probably seen before.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The low bits of its place.
    at: u16,
    distance: u16,
}

/// The last anchor with some hash.
#[derive(Clone, Copy)]
struct Seen {
    at: u16,
    more_of_hash: u16,
}

const NONE_SEEN: Seen = Seen { at: BEHIND as u16, more_of_hash: 0 };

pub struct MatchFinder {
    seen: Box<[Seen; 1 << TABLE_BITS]>,
    /// Longer than what is found, so that it need not be zeroed again.
    matches: Vec<Match>,
}

impl Default for MatchFinder {
    fn default() -> Self {
        Self { seen: Box::new([NONE_SEEN; _]), matches: Vec::new() }
    }
}

/// A bit for each newline and `e`, and for each blank before a field of three bytes or more.
#[inline(always)]
fn anchors<S: Simd>(simd: S, block: &[u8]) -> u64 {
    let bytes = u8x64::from_slice(simd, block);
    let blanks = bytes.simd_eq(b' ').to_bitmask();
    let others = (bytes.simd_eq(b'\n') | bytes.simd_eq(b'e')).to_bitmask();
    (others | blanks & !(blanks >> 1 | blanks >> 2 | blanks >> 3)) & ((1 << STRIDE) - 1)
}

/// A bit for each of the 64 bytes from `at` on that equals the one `distance` before it.
#[inline(always)]
fn equal_bits<S: Simd>(simd: S, text: &[u8], at: usize, distance: usize) -> u64 {
    let both = &text[at - distance..at + 64];
    let (Some(earlier), Some(later)) = (both.first_chunk(), both.last_chunk()) else { return 0 };
    u8x64::simd_from(simd, *earlier).simd_eq(*later).to_bitmask()
}

/// Where a repeat that is known up to `end` stops, at the latest at `most`.
#[inline(always)]
fn extend<S: Simd>(simd: S, text: &[u8], mut end: usize, distance: usize, most: usize) -> usize {
    loop {
        let more = equal_bits(simd, text, end, distance).trailing_ones() as usize;
        end += more;
        if more < 64 || end >= most {
            return end.min(most);
        }
    }
}

impl MatchFinder {
    /// Matches in rising order, without overlap. They depend on `text` alone.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, text: &[u8]) -> &[Match] {
        self.seen.fill(NONE_SEEN);
        // None is looked for so near the end that a comparison could pass it.
        let limit = text.len().saturating_sub(STRIDE + LONGEST + 64);
        let (mut candidates, mut found, mut covered) = ([Candidate::default(); _], 0, 0);
        for base in (BEHIND..limit).step_by(STRETCH) {
            let count = self.list(simd, text, base..limit.min(base + STRETCH), &mut candidates);
            self.matches.resize(self.matches.len().max(found + count), Match::default());
            let matches = self.matches.as_mut_slice();
            for candidate in &candidates[..count] {
                let at = base + usize::from(candidate.at.wrapping_sub(base as u16));
                let distance = usize::from(candidate.distance);
                let equal = equal_bits(simd, text, at - BEHIND, distance);
                let start = covered.max(at - (equal as u16).leading_ones() as usize);
                let mut end = at + (equal >> BEHIND).trailing_ones() as usize;
                if end == at + AHEAD && end > covered {
                    end = extend(simd, text, end, distance, start.min(at) + LONGEST);
                }
                let len = end.wrapping_sub(start) as u16;
                matches[found] = Match { start: start as u32, len, distance: candidate.distance };
                let is_match = end >= start + SHORTEST;
                found += usize::from(is_match);
                covered = select_unpredictable(is_match, end, covered);
            }
        }
        &self.matches[..found]
    }

    /// Enters the anchors of a stretch in the table, and lists and counts the candidates.
    #[inline(always)]
    fn list<S: Simd>(
        &mut self,
        simd: S,
        text: &[u8],
        stretch: Range<usize>,
        candidates: &mut [Candidate; STRETCH.next_power_of_two()],
    ) -> usize {
        let (table, mut count) = (&mut *self.seen, 0);
        for base in stretch.step_by(STRIDE) {
            // Room for a key at any place in the block.
            let Some(block) = text[base..].first_chunk::<72>() else { break };
            for offset in bits::members(anchors(simd, &block[..64])) {
                let word =
                    block[offset..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
                let key = select_unpredictable(word as u8 == b'e', word & EXPONENT_KEY, word);
                let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (48 - TABLE_BITS);
                let this = Seen { at: (base + offset) as u16, more_of_hash: hash as u16 };
                let last = std::mem::replace(&mut table[hash as usize >> 16], this);
                let distance = this.at.wrapping_sub(last.at);
                candidates[count % candidates.len()] = Candidate { at: this.at, distance };
                let in_window = usize::from(distance.wrapping_sub(1)) < WINDOW;
                count += usize::from(in_window & (last.more_of_hash == this.more_of_hash));
            }
        }
        count
    }
}
