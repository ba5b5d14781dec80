//! The solver behind matched weights. It knows no physics.
//!
//! An event's factor is F = max(0, a + c·X + θ·V): an offset for its class, any number of
//! controls X, and any number of functions V. `calibration.rs` finds the a and c that keep each
//! class's sum and each control's mean, and `gauss_newton.rs` the θ that meets a goal.

mod calibration;
mod gauss_newton;
#[cfg(test)]
mod tests;

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

pub use calibration::{Calibrated, Calibration};
pub use gauss_newton::{Goal, Problem};

/// Asked at each step of a long fit, which fails once the answer is yes.
pub type IsCancelled<'a> = &'a (dyn Fn() -> bool + Sync);

/// A table with a row for each event: the function fills in the row of the event that it is given.
type Rows<'a> = &'a (dyn Fn(usize, &mut [f64]) + Sync);

/// `width` sums over `events`, to which `add` adds a stretch of them. The stretches do not depend
/// on the threads, so neither do the sums.
pub fn sum_over(
    events: Range<usize>,
    width: usize,
    add: impl Fn(Range<usize>, &mut [f64]) + Sync,
) -> Vec<f64> {
    let length = (events.len() / 16).max(1024);
    let of_stretch = |start: usize| {
        let mut sums = vec![0.0; width];
        add(start..events.end.min(start + length), &mut sums);
        sums
    };
    let mut total = vec![0.0; width];
    for sums in events.clone().into_par_iter().step_by(length).map(of_stretch).collect::<Vec<_>>() {
        add_scaled(&mut total, 1.0, &sums);
    }
    total
}

#[inline]
pub fn column<T>(matrix: &DMatrix<T>, index: usize) -> &[T] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

#[inline]
pub fn add_scaled(sums: &mut [f64], scale: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += scale * value;
    }
}

#[inline]
pub fn dot(a: &[f64], b: &[impl Into<f64> + Copy]) -> f64 {
    a.iter().zip(b).map(|(a, &b)| a * b.into()).sum()
}
