//! Rows of numbers as C's `%e` prints them, checked and converted in vector registers.
//!
//! They make up most of a file. What is not recognised here is left to the general parser, so
//! this module decides neither values nor errors.
//!
//! Each number is loaded into 32 lanes of one byte, so that its point is in lane 7. Three steps
//! then merge neighbouring lanes. For `-1.2345678901234567e-05`:
//!
//! ```text
//! lane    0    4  5  6  7  8          15   16         23   24 25 26 27  28
//! text    ···· ·  -  1  .  23 45   67 89   01 23   45 67   e  -  0  5   ␣···   `load`
//! pairs        sign  1     23 45   67 89   01 23   45 67   sign  05            `pair_weights`
//! fours        └─head─┘    2345    6789    0123    4567    └─code──┘           `groups_of_four`
//! eights         head      └─23456789─┘    └─01234567─┘      code              `groups_of_eight`
//!              └─────── `heads` ──────┘    └─────── `tails` ───────┘           `values`
//! ```
//!
//! `·` is ignored. A positive number has its blank in lane 5. With fewer than 16 decimals, lanes
//! 8 to 15 still hold the first eight and 16 to 23 the last eight, so some are loaded twice.

#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x2, f64x4, f64x8, i16x8, i16x16, i16x32, i32x16};
use fearless_simd::{u8x16, u8x32, u8x64, u16x16, u16x32, u64x8};

/// The HepMC libraries print 16 decimals unless told otherwise, and Sherpa 12.
const MOST_DECIMALS: usize = 16;
const FEWEST_DECIMALS: usize = 8;
/// A blank, and `1.` and `e+01` around the decimals.
const FRAME: usize = 7;

/// A row's text starts this far before its first blank.
pub const LEAD: usize = 5;
/// Room for five numbers, and for what is loaded with them.
pub type RowText = [u8; LEAD + 3 * (FRAME + MOST_DECIMALS) + 1 + 64];

// By lane: less `LEAST`, the bits in `CHECKED` must not exceed `SPAN`.
const LEAST: [u8; 32] = *b"      0.0000000000000000E+00    ";
const SPAN: [u8; 32] = by_lane([9, 0, 0, 0, 0, 0]);
/// Lets `e` pass for `E`, and `-` for `+`.
const CHECKED: [u8; 32] = by_lane([!0, !0, !0x20, !2, !0, 0]);
const CHECKED_LAST: [u8; 32] = by_lane([!0, !0, !0x20, !2, 0, 0]);

const fn by_lane([digit, point, letter, sign, blank_after, other]: [u8; 6]) -> [u8; 32] {
    let (mut lanes, mut lane) = ([0; 32], 0);
    while lane < lanes.len() {
        lanes[lane] = match LEAST[lane] {
            b'0' => digit,
            b'.' => point,
            b'E' => letter,
            b'+' => sign,
            _ if LEAST[lane.saturating_sub(1)] == b'0' => blank_after,
            _ => other,
        };
        lane += 1;
    }
    lanes
}

/// What depends on the number of decimals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Precision {
    decimals: usize,
    /// What each lane counts within its pair. Decimals that are loaded twice count once.
    pair_weights: [u16; 16],
    /// The last decimal in units of the eighth.
    last_place: f64,
}

static PRECISIONS: [Precision; MOST_DECIMALS - FEWEST_DECIMALS + 1] = {
    let (mut table, mut index) = ([Precision::new(FEWEST_DECIMALS); _], 0);
    while index < table.len() {
        table[index] = Precision::new(FEWEST_DECIMALS + index);
        index += 1;
    }
    table
};

impl Precision {
    pub const USUAL: &Self = &PRECISIONS[MOST_DECIMALS - FEWEST_DECIMALS];

    const fn new(decimals: usize) -> Self {
        // Times this, the upper byte of a pair is ten times its first lane plus its second.
        const BOTH: u16 = FIRST * 10 + SECOND;
        const FIRST: u16 = 256;
        const SECOND: u16 = 1;
        let mut pair_weights = [BOTH; 16];
        (pair_weights[2], pair_weights[3], pair_weights[12]) = (SECOND, FIRST, SECOND);
        let mut twice = 0;
        while twice < MOST_DECIMALS - decimals {
            pair_weights[8 + twice / 2] = if twice % 2 == 0 { SECOND } else { 0 };
            twice += 1;
        }
        let last_place = 1.0 / 10u32.pow(decimals as u32 - 8) as f64;
        Self { decimals, pair_weights, last_place }
    }

    /// That of the number after the blank at the start of `text`, going by its `e` alone.
    pub fn of(text: &[u8]) -> Option<&'static Self> {
        let decimals = text.get(3 + usize::from(text.get(1) == Some(&b'-'))..)?;
        PRECISIONS.iter().find(|form| matches!(decimals.get(form.decimals), Some(b'e' | b'E')))
    }
}

/// Up to five numbers of one precision, each after a blank. They are finite by their form.
pub struct Row<S: Simd> {
    /// The lanes of two numbers each, less `LEAST`. Missing numbers are 0.
    twos: [u8x64<S>; 3],
    precision: &'static Precision,
    /// From the first blank to the last digit.
    pub width: usize,
}

impl<S: Simd> Row<S> {
    /// Four or five numbers. What follows the last is not checked.
    #[inline(always)]
    pub fn of<const N: usize>(
        simd: S,
        text: &RowText,
        precision: &'static Precision,
    ) -> Option<Self> {
        // Tells the compiler that all loads stay within the text.
        let decimals = precision.decimals.clamp(FEWEST_DECIMALS, MOST_DECIMALS);
        let pitch = FRAME + decimals;
        // From masks, since each place waits for the sign before it, and a load takes long.
        let minus = [places_of_minus(simd, text, 0), places_of_minus(simd, text, 3 * pitch)];
        let least = u8x32::simd_from(simd, LEAST);
        let (mut lanes, mut signs) = ([least; 6], 0);
        let mut checked = [u8x32::simd_from(simd, CHECKED); 6];
        checked[N - 1] = u8x32::simd_from(simd, CHECKED_LAST);
        for index in 0..N {
            signs += (minus[index / 3] >> (index % 3 * pitch) >> signs) as usize & 1;
            lanes[index] = load(simd, &text[index * pitch + signs..][..32], decimals);
        }
        let mut worst = u8x64::splat(simd, 0);
        let mut twos = [worst; 3];
        for (two, first) in twos.iter_mut().zip([0, 2, 4]) {
            *two = lanes[first].combine(lanes[first + 1]) - least.combine(least);
            worst = worst.max(*two & checked[first].combine(checked[first + 1]));
        }
        let span = u8x32::simd_from(simd, SPAN);
        if text[LEAD] == b' ' && worst.simd_le(span.combine(span)).all_true() {
            return Some(Self { twos, precision, width: N * pitch + signs });
        }
        None
    }

    /// Correctly rounded. None if a number is too near the middle between two doubles to be sure.
    ///
    /// The first nine digits times the coarse part of a power of ten is exact, and all else is
    /// small. So only the last sum's rounding can matter, and it is done for both ends of the error.
    #[inline(always)]
    pub fn values<const N: usize>(&self, simd: S) -> Option<[f64; N]> {
        /// The small part takes at most seven roundings of half an ε.
        const ERROR: f64 = 8.0 * f64::EPSILON;
        let [ab, cd, e] = self.twos;
        let first_four = self.groups_of_eight(simd, ab, cd);
        let (heads, tails) = first_four.deinterleave(self.groups_of_eight(simd, e, e));
        let nine_digits = to_real((heads & ((1 << MINUS_BIT) - 1)) * 100_000_000 + (heads >> 32));
        let fraction = to_real(tails & u64::from(u32::MAX)) * self.precision.last_place;

        let [a, b, c, d, e, ..] = tails.to_array();
        let fifth = powers(simd, e, 0);
        let (coarse, fine) =
            powers(simd, a, b).combine(powers(simd, c, d)).deinterleave(fifth.combine(fifth));
        let large = nine_digits * coarse;
        let small = nine_digits * fine + fraction * (coarse + fine);
        let (low, high) = (large + small * (1.0 - ERROR), large + small * (1.0 + ERROR));
        if !low.simd_eq(high).all_true() {
            return None;
        }
        let signed = low.bitcast::<u64x8<S>>() | (heads >> MINUS_BIT) << 63;
        signed.bitcast::<f64x8<S>>().as_slice().first_chunk().copied()
    }

    /// For each number, in 32 bits each: head, first decimals, last decimals, code of the exponent.
    #[inline(always)]
    fn groups_of_eight(&self, simd: S, ab: u8x64<S>, cd: u8x64<S>) -> u64x8<S> {
        let weights = i16x8::simd_from(simd, [0, 1, 10_000, 1, 10_000, 1, 1, 0]);
        let fours = self.groups_of_four(simd, ab).saturating_narrow(self.groups_of_four(simd, cd));
        fours.pairwise_dot_product(i16x32::block_splat(weights)).bitcast()
    }

    #[inline(always)]
    fn groups_of_four(&self, simd: S, two: u8x64<S>) -> i32x16<S> {
        const MINUS: i16 = 1 << MINUS_BIT;
        const NEGATIVE: i16 = NEGATIVE_EXPONENT as i16 / (b'-' - b'+') as i16;
        let weights = u16x16::simd_from(simd, self.precision.pair_weights);
        let pairs = (two.bitcast::<u16x32<S>>() * weights.combine(weights)) >> 8;
        let weights = [0, 0, MINUS, 1, 100, 1, 100, 1, 100, 1, 100, 1, NEGATIVE, 1, 0, 0];
        let weights = i16x16::simd_from(simd, weights);
        pairs.bitcast::<i16x32<S>>().pairwise_dot_product(weights.combine(weights))
    }
}

/// The values and the width of a row whose first blank is at `start`, however near an end.
pub fn read_row<const N: usize>(
    text: &[u8],
    start: usize,
    precision: &'static Precision,
) -> Option<([f64; N], usize)> {
    let mut padded: RowText;
    let row_text = match text.get(start.wrapping_sub(LEAD)..).and_then(<[u8]>::first_chunk) {
        Some(row_text) => row_text,
        None => {
            padded = [b' '; _];
            let len = (text.len() - start).min(padded.len() - LEAD);
            padded[LEAD..][..len].copy_from_slice(&text[start..][..len]);
            &padded
        }
    };
    dispatch!(Level::new(), simd => {
        let row = Row::of::<N>(simd, row_text, precision)?;
        let ends = matches!(row_text[LEAD + row.width], b' ' | b'\t' | b'\r' | b'\n');
        ends.then_some((row.values(simd)?, row.width))
    })
}

/// Bit 0 stands for the byte after the blank at `blank`.
#[inline(always)]
fn places_of_minus<S: Simd>(simd: S, text: &RowText, blank: usize) -> u64 {
    u8x64::from_slice(simd, &text[LEAD + blank + 1..][..64]).simd_eq(b'-').to_bitmask()
}

#[inline(always)]
fn load<S: Simd>(simd: S, text: &[u8], decimals: usize) -> u8x32<S> {
    if decimals == MOST_DECIMALS {
        return u8x32::from_slice(simd, text);
    }
    u8x16::from_slice(simd, &text[..16]).combine(u8x16::from_slice(simd, &text[decimals..][..16]))
}

/// Converts whole numbers below 2⁵².
#[inline(always)]
fn to_real<S: Simd>(whole: u64x8<S>) -> f64x8<S> {
    const OFFSET: f64 = (1u64 << 52) as f64;
    (whole | OFFSET.to_bits()).bitcast::<f64x8<S>>() - OFFSET
}

/// The powers of ten of two numbers, each from the code in its upper half.
#[inline(always)]
fn powers<S: Simd>(simd: S, a: u64, b: u64) -> f64x4<S> {
    let (a, b) = (POWERS[usize::from((a >> 32) as u8)], POWERS[usize::from((b >> 32) as u8)]);
    f64x2::simd_from(simd, a).combine(f64x2::simd_from(simd, b))
}

/// The head of a number is its first digit, and this bit if it is negative.
const MINUS_BIT: u32 = 4;
/// The code of an exponent is its size, plus this if it is negative.
const NEGATIVE_EXPONENT: usize = 128;

/// By the code of an exponent: the worth of the eighth decimal.
static POWERS: [[f64; 2]; 256] = {
    let (mut table, mut size) = ([[0.0; 2]; _], 0);
    while size < 100 {
        table[size] = power_of_ten(size as i32 - 8);
        table[NEGATIVE_EXPONENT + size] = power_of_ten(-(size as i32) - 8);
        size += 1;
    }
    table
};

/// A coarse part of 23 bits, which leaves 30 for nine digits, and the fine rest, never negative.
const fn power_of_ten(exponent: i32) -> [f64; 2] {
    const TOP_BIT: i32 = 124;
    let (mut mantissa, mut twos) = (1u128 << TOP_BIT, exponent - TOP_BIT);
    let mut fives = exponent.abs();
    while fives > 0 {
        mantissa = if exponent > 0 { mantissa * 5 } else { mantissa / 5 };
        let excess = mantissa.ilog2() as i32 - TOP_BIT;
        mantissa = if excess > 0 { mantissa >> excess } else { mantissa << -excess };
        twos += excess;
        fives -= 1;
    }
    let fine = mantissa % (1 << (TOP_BIT + 1 - 23));
    let unit = f64::from_bits(((1023 + twos) as u64) << 52);
    [(mantissa - fine) as f64 * unit, fine as f64 * unit]
}
