//! A fast deflate encoder for event text (RFC 1951), used at gzip level 1.
//!
//! General compressors search for a match at every byte, and mostly find chance repeats among
//! random digits. Here only the starts of fields and exponents are tried. Any bytes come out
//! right; other text is just packed less well.

mod huffman;
mod literals;
mod matches;

use fearless_simd::{Level, dispatch};

use huffman::{Bits, Code, canonical_codes};
use literals::{Literals, PairTable};
use matches::{LONGEST, Match, MatchFinder};

const END_OF_BLOCK: usize = 256;
const LITERALS_AND_LENGTHS: usize = 286;
const DISTANCES: usize = 30;
/// In a long text the codes are fitted to one stretch of matches in this many.
const SAMPLING: usize = 8;
const STRETCH: usize = 64;

pub struct FastDeflate {
    level: Level,
    finder: MatchFinder,
    pairs: Box<PairTable>,
    /// Kept, so that it need not be zeroed again.
    packed: Vec<u8>,
}

impl Default for FastDeflate {
    fn default() -> Self {
        let (finder, pairs) = (MatchFinder::default(), Box::new([0; _]));
        Self { level: Level::new(), finder, pairs, packed: Vec::new() }
    }
}

/// The symbol for a value from 0, and its extra bits. There are 2^`precision` symbols for each
/// doubling of the value.
#[inline(always)]
fn symbol(value: u32, precision: u32) -> (usize, Code) {
    let extra = (value | 1 << precision).ilog2() - precision;
    let symbol = ((extra << precision) + (value >> extra)) as usize;
    (symbol, Code { bits: value & ((1 << extra) - 1), len: extra })
}

#[inline(always)]
fn length_symbol(len: u16) -> (usize, Code) {
    let (index, extra) = symbol(u32::from(len) - 3, 2);
    (END_OF_BLOCK + 1 + index, extra)
}

#[inline(always)]
fn distance_symbol(found: &Match) -> (usize, Code) {
    symbol(u32::from(found.distance) - 1, 1)
}

impl FastDeflate {
    /// Replaces `out` by blocks that end on a byte, and are not the last of their stream.
    /// `text` must be under 4 GiB.
    pub fn compress(&mut self, text: &[u8], out: &mut Vec<u8>) {
        // No byte takes more than 15 bits, in a match or alone, and the tables take under 200 bytes.
        self.packed.resize(self.packed.len().max(2 * text.len() + 256), 0);
        let Self { level, finder, pairs, packed } = self;
        let matches = dispatch!(*level, simd => finder.find(simd, text));
        let len = dispatch!(*level, _ => encode(text, matches, pairs, packed));
        out.clear();
        out.extend_from_slice(&self.packed[..len]);
        out.extend([0, 0, 0xff, 0xff]);
    }
}

/// Returns the length of what it has written to `out`.
#[inline(always)]
fn encode(text: &[u8], matches: &[Match], pairs: &mut PairTable, out: &mut [u8]) -> usize {
    let (symbols, distances) = count_symbols(text, matches);
    let (codes, distance_codes) = (canonical_codes(&symbols), canonical_codes(&distances));
    let mut bits = Bits::new(out);
    write_tables(&mut bits, &codes, &distance_codes);
    let of_bytes = std::array::from_fn(|byte| codes[byte]);
    let literals = Literals::new(&of_bytes, pairs);
    let mut length_codes = [Code::default(); 512];
    for (len, code) in length_codes[..=LONGEST].iter_mut().enumerate().skip(3) {
        let (symbol, extra) = length_symbol(len as u16);
        let Code { bits, len: used } = codes[symbol];
        *code = Code { bits: bits | extra.bits << used, len: used + extra.len };
    }
    let mut done = 0;
    for found in matches {
        // No match is near the end of the text.
        literals.write(&mut bits, &text[done..], found.start as usize - done);
        let (distance, extra) = distance_symbol(found);
        bits.write([length_codes[usize::from(found.len) % 512], distance_codes[distance], extra]);
        done = found.end();
    }
    literals.write_singly(&mut bits, &text[done..]);
    // An empty stored block follows, since its length starts on a byte.
    bits.write([codes[END_OF_BLOCK], Code { bits: 0, len: 3 }]);
    bits.finish()
}

fn count_symbols(
    text: &[u8],
    matches: &[Match],
) -> ([u32; LITERALS_AND_LENGTHS], [u32; DISTANCES]) {
    let is_long = matches.len() > 16 * SAMPLING * STRETCH;
    // A sample may miss a symbol, so then each gets a code.
    let (mut symbols, mut distances) =
        ([u32::from(is_long); LITERALS_AND_LENGTHS], [u32::from(is_long); DISTANCES]);
    for first in (0..matches.len()).step_by(if is_long { SAMPLING * STRETCH } else { STRETCH }) {
        let mut done = matches[..first].last().map_or(0, Match::end);
        for found in matches[first..].iter().take(STRETCH) {
            text[done..found.start as usize]
                .iter()
                .for_each(|&byte| symbols[usize::from(byte)] += 1);
            symbols[length_symbol(found.len).0] += 1;
            distances[distance_symbol(found).0] += 1;
            done = found.end();
        }
    }
    text[matches.last().map_or(0, Match::end)..]
        .iter()
        .for_each(|&byte| symbols[usize::from(byte)] += 1);
    symbols[END_OF_BLOCK] = 1;
    (symbols, distances)
}

/// Opens a block with dynamic codes. Each code length is given in four plain bits.
#[inline(always)]
fn write_tables(bits: &mut Bits, codes: &[Code], distance_codes: &[Code]) {
    let field = |value: usize, len| Code { bits: value as u32, len };
    bits.write([
        field(0, 1),
        field(2, 2),
        field(codes.len() - 257, 5),
        field(distance_codes.len() - 1, 5),
        field(19 - 4, 4),
    ]);
    // The three symbols for repeats come first, and are not used.
    for index in 0..19 {
        bits.write([field(if index < 3 { 0 } else { 4 }, 3)]);
    }
    for code in codes.iter().chain(distance_codes) {
        bits.write([Code { bits: code.len.reverse_bits() >> 28, len: 4 }]);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn round_trip(gzip: &mut FastDeflate, text: &[u8]) -> usize {
        let (mut packed, mut back) = (Vec::new(), Vec::new());
        gzip.compress(text, &mut packed);
        // An empty last block.
        packed.extend([3, 0]);
        flate2::read::DeflateDecoder::new(packed.as_slice()).read_to_end(&mut back).unwrap();
        assert!(back == text);
        packed.len()
    }

    #[test]
    fn extreme_texts_come_back() {
        let gzip = &mut FastDeflate::default();
        for len in (0..600).chain([100_000]) {
            round_trip(gzip, &vec![b' '; len]);
            round_trip(gzip, &vec![b'7'; len]);
        }
        // Counts that double would give codes longer than the format allows.
        round_trip(
            gzip,
            &(0..22).flat_map(|byte| vec![b'A' + byte; 1 << byte]).collect::<Vec<_>>(),
        );
    }

    #[test]
    fn bytes_that_the_sample_of_a_long_text_misses_come_back() {
        let mut text = Vec::new();
        for line in 0..30_000u32 {
            text.extend(format!(" repeated {line}").bytes());
            text.extend(if line == 100 { 0..=255 } else { b'.'..=b'.' });
        }
        assert!(round_trip(&mut FastDeflate::default(), &text) < text.len() / 3);
    }

    #[test]
    fn every_vector_level_packs_events_to_the_same_bytes() {
        let file = std::fs::File::open("fixtures/pythia8-ww161.hepmc3.gz").unwrap();
        let mut text = Vec::from_iter(0..=255);
        flate2::read::MultiGzDecoder::new(file).read_to_end(&mut text).unwrap();
        let (mut expected, mut found) = (Vec::new(), Vec::new());
        FastDeflate::default().compress(&text, &mut expected);
        for level in crate::numerics::simd_levels::all() {
            FastDeflate { level, ..FastDeflate::default() }.compress(&text, &mut found);
            assert!(found == expected, "{level:?}");
        }
    }

    #[test]
    fn a_repeat_is_found_up_to_the_edge_of_the_window_and_not_beyond() {
        let phrase: Vec<_> =
            [b' '].into_iter().chain((0..200).map(|i| b'f' + (i * i % 151) as u8)).collect();
        let zeros = [b'0'; 40_000];
        let size = |distance: usize| {
            round_trip(
                &mut FastDeflate::default(),
                &[&zeros[..500], &phrase, &zeros[phrase.len()..distance], &phrase, &zeros[..500]]
                    .concat(),
            )
        };
        assert!(size(32_768) + 100 < size(32_769));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_mix_of_repeated_pieces_comes_back(
            pieces in prop::collection::vec(prop::collection::vec(prop_oneof![any::<u8>(), Just(b' '), Just(b'e')], 0..400), 1..20),
            picks in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index)>(), 0..600),
        ) {
            let piece = |(which, len): &(prop::sample::Index, prop::sample::Index)| {
                let piece = which.get(&pieces);
                piece[..len.index(piece.len() + 1)].to_vec()
            };
            round_trip(&mut FastDeflate::default(), &picks.iter().flat_map(piece).collect::<Vec<_>>());
        }
    }
}
