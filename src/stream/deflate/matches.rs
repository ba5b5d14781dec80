//! Finding repeats at the starts of fields and exponents.

use wide::u8x16;

const WINDOW: usize = 32_768;
const SHORTEST: usize = 4;
/// One below the format's limit, which has a symbol of its own.
const LONGEST: usize = 257;
const TABLE_BITS: u32 = 14;
/// The bytes that must agree at a field's start, and at an exponent (`e-01 `).
const FIELD_KEY: usize = 8;
const EXPONENT_KEY: usize = 5;
const STRIDE: usize = 64;

#[derive(Debug, Clone, Copy)]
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

pub struct MatchFinder {
    /// The low bits of the last place at which each hash was seen.
    last_seen: Box<[u16; 1 << TABLE_BITS]>,
    matches: Vec<Match>,
}

impl Default for MatchFinder {
    fn default() -> Self {
        Self { last_seen: Box::new([0; 1 << TABLE_BITS]), matches: Vec::new() }
    }
}

#[inline(always)]
fn word_at(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().unwrap_or_default())
}

/// A bit for each blank, newline and `e`.
#[inline(always)]
fn anchors(block: &[u8]) -> u64 {
    let mask = |bytes: &[u8; 16]| {
        let bytes = u8x16::from_array(*bytes);
        let is = |byte| bytes.simd_eq(u8x16::splat(byte));
        u64::from((is(b' ') | is(b'\n') | is(b'e')).to_bitmask())
    };
    block.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 16 | mask(bytes))
}

impl MatchFinder {
    /// Matches in rising order, without overlap. They depend on `text` alone.
    #[inline(always)]
    pub fn find(&mut self, text: &[u8]) -> &[Match] {
        self.last_seen.fill(0);
        self.matches.clear();
        // Words may be read a little past this.
        let limit = text.len().saturating_sub(STRIDE + 8);
        let (mut base, mut covered) = (0, 0);
        while base < limit {
            let mut candidates = anchors(&text[base..base + STRIDE]);
            while candidates != 0 {
                let at = base + candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                if let Some(found) = self.try_at(text, at, covered) {
                    covered = found.end();
                    self.matches.push(found);
                    // A field that begins just before the end of a match still gets its chance.
                    let skip = (covered - SHORTEST + 1).saturating_sub(base);
                    candidates &= u64::MAX.checked_shl(skip as u32).unwrap_or(0);
                }
            }
            base = (base + STRIDE).max(covered.saturating_sub(SHORTEST - 1));
        }
        &self.matches
    }

    #[inline(always)]
    fn try_at(&mut self, text: &[u8], at: usize, covered: usize) -> Option<Match> {
        let word = word_at(text, at);
        let ignored = if word as u8 == b'e' { 64 - 8 * EXPONENT_KEY } else { 64 - 8 * FIELD_KEY };
        let hash = (word << ignored).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TABLE_BITS);
        let seen = std::mem::replace(&mut self.last_seen[hash as usize], at as u16);
        let distance = usize::from((at as u16).wrapping_sub(seen));
        let mut difference = word ^ word_at(text, at.checked_sub(distance)?);
        if difference << ignored != 0 || distance.wrapping_sub(1) >= WINDOW {
            return None;
        }
        let mut start = at.max(covered);
        while start > covered.max(distance)
            && at - start < 32
            && text[start - 1] == text[start - 1 - distance]
        {
            start -= 1;
        }
        let (mut end, most) = (at, (start + LONGEST).min(text.len() - 8));
        while difference == 0 && end + 8 < most {
            end += 8;
            difference = word_at(text, end) ^ word_at(text, end - distance);
        }
        let end = (end + difference.trailing_zeros() as usize / 8).min(most);
        (end >= start + SHORTEST).then(|| Match {
            start: start as u32,
            len: (end - start) as u16,
            distance: distance as u16,
        })
    }
}
