//! exp, ln and cos without a branch or a call, so that loops over them run in vector registers.
//!
//! They use no fused operations, so every processor gives the same bits.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, LOG2_E};

/// Adding this rounds to a whole number, which then stands in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Taylor coefficients `sign`ⁿ / (`step` · n)!.
const fn taylor<const N: usize>(step: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut k) = ([1.0; N], 1);
    let mut term = 1.0;
    while k <= step * (N - 1) {
        term /= k as f64;
        if k % step == 0 {
            term *= sign;
            terms[k / step] = term;
        }
        k += 1;
    }
    terms
}

/// Even and odd powers apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const N: usize>(terms: &[f64; N], x: f64) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (terms[N - 2], terms[N - 1]);
    for pair in (0..N / 2 - 1).rev() {
        even = even * square + terms[2 * pair];
        odd = odd * square + terms[2 * pair + 1];
    }
    even + odd * x
}

/// exp(-x) for x above -700. It stops falling at 1e-130, so that its square is no slow subnormal number.
#[inline(always)]
pub fn decay(x: f64) -> f64 {
    /// ln 2 in two parts, of which the first can be multiplied without rounding.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    let x = if x < 300.0 { -x } else { -300.0 };
    let rounded = x * LOG2_E + ROUNDER;
    let doublings = rounded - ROUNDER;
    let rest = x - doublings * LN_2[0] - doublings * LN_2[1];
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    polynomial(&const { taylor::<14>(1, 1.0) }, rest) * power
}

/// ln x for a normal x above 0.
#[inline(always)]
pub fn logarithm(x: f64) -> f64 {
    const TERMS: [f64; 10] = {
        let (mut terms, mut k) = ([0.0; _], 0);
        while k < terms.len() {
            terms[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    // x is 2ⁿ m with m from 1/√2 to √2, and ln m is 2 atanh((m - 1) / (m + 1)).
    let exponent = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let m = f64::from_bits(x.to_bits().wrapping_sub(exponent.wrapping_sub(1023) << 52));
    let doublings = f64::from_bits(ROUNDER.to_bits() + exponent) - ROUNDER - 1023.0;
    let s = (m - 1.0) / (m + 1.0);
    doublings * std::f64::consts::LN_2 + s * polynomial(&TERMS, s * s)
}

/// cos(x) for x ≥ 0, to 5e-16 up to 1e6. Beyond 1e9 it is constant.
#[inline(always)]
pub fn cosine(x: f64) -> f64 {
    const PI: [f64; 2] = [3.141_592_653_468_251_2, 1.215_420_101_301_238_4e-10];
    let x = if x < 1e9 { x } else { 1e9 };
    let rounded = x * FRAC_1_PI + ROUNDER;
    let half_turns = rounded - ROUNDER;
    let rest = x - half_turns * PI[0] - half_turns * PI[1];
    let size = polynomial(&const { taylor::<12>(2, -1.0) }, rest * rest);
    f64::from_bits(size.to_bits() ^ rounded.to_bits() << 63)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_agree_with_the_standard_library() {
        for step in 0..400_000 {
            let x = f64::from(step) * 7.3e-4;
            assert!((decay(x) / (-x).exp() - 1.0).abs() < 5e-16, "{x}");
            for y in [(x - 146.0).exp(), 0.5 + x] {
                assert!((logarithm(y) - y.ln()).abs() < 1e-15 * y.ln().abs().max(1.0), "{y}");
            }
            assert!((decay(-x) / x.exp() - 1.0).abs() < 5e-16, "{x}");
            for x in [x, x * 3e3] {
                assert!((cosine(x) - x.cos()).abs() < 5e-16, "{x}");
            }
        }
        assert!(decay(f64::INFINITY) < 1e-129 && cosine(f64::INFINITY).abs() <= 1.0);
    }
}
