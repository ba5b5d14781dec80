//! Three- and four-vectors as plain arrays.

use std::array::from_fn;

/// ħc in GeV fm.
pub const HBAR_C: f64 = 0.197_326_980_4;

pub type ThreeVector = [f64; 3];
/// (px, py, pz, E) or (x, y, z, ct).
pub type FourVector = [f64; 4];

pub fn spatial([x, y, z, _]: FourVector) -> ThreeVector {
    [x, y, z]
}

pub fn add<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|i| a[i] + b[i])
}

pub fn sub<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|i| a[i] - b[i])
}

pub fn scale<const N: usize>(a: [f64; N], factor: f64) -> [f64; N] {
    from_fn(|i| a[i] * factor)
}

pub fn dot(a: ThreeVector, b: ThreeVector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn norm2(a: ThreeVector) -> f64 {
    dot(a, a)
}

pub fn mass2(p: FourVector) -> f64 {
    p[3] * p[3] - norm2(spatial(p))
}

/// Q² = -(a - b)², which rounding can make slightly negative.
pub fn q2(a: FourVector, b: FourVector) -> f64 {
    -mass2(sub(a, b))
}

/// Q from such a Q².
#[inline(always)]
pub fn q_of(q2: f64) -> f64 {
    if q2 > 0.0 { q2.sqrt() } else { 0.0 }
}

/// Half the transverse momentum of a pair.
#[inline]
pub fn kt(a: FourVector, b: FourVector) -> f64 {
    0.5 * ((a[0] + b[0]).powi(2) + (a[1] + b[1]).powi(2)).sqrt()
}
