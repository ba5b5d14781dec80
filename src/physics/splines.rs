//! The functions that a kernel is the sum of: cubic B-splines in u = √(Q / 2 GeV).

use super::selection::Participant;
use crate::event::vector::{kt, q_of, q2};
use crate::model::{Cell, FUNCTIONS, nearest_in_kt};

/// In GeV. Pairs from here on do not count.
pub const MAX_Q: f64 = 2.0;
/// The knots are at u = i / 14, and 17 splines reach into 0 < u < 1.
const INTERVALS: usize = 14;

type Splines = [f64; INTERVALS + 3];

/// Adds the values of the four splines that are not 0 at this Q, which is below [`MAX_Q`].
#[inline]
fn add(q: f64, sums: &mut Splines) {
    let place = (q / MAX_Q).sqrt() * INTERVALS as f64;
    let interval = (place as usize).min(INTERVALS - 1);
    let (t, s) = (place - interval as f64, 1.0 - (place - interval as f64));
    let values =
        [s * s * s, 4.0 + 3.0 * t * t * (t - 2.0), 4.0 + 3.0 * s * s * (s - 2.0), t * t * t];
    for (sum, value) in sums[interval..].iter_mut().zip(values) {
        *sum += value * (1.0 / 6.0);
    }
}

/// The first three splines are added, so that a kernel is flat at 0. The last three are left out,
/// so that it vanishes smoothly at [`MAX_Q`].
fn to_functions(splines: &Splines) -> [f64; FUNCTIONS] {
    std::array::from_fn(
        |index| if index == 0 { splines[..3].iter().sum() } else { splines[index + 2] },
    )
}

/// The value of each function at a Q below [`MAX_Q`].
pub fn functions_at(q: f64) -> [f64; FUNCTIONS] {
    let mut splines = Splines::default();
    add(q, &mut splines);
    to_functions(&splines)
}

/// For the pairs of one species from the same source, and for those from different ones: the sum
/// of each function, for one cell of the `band` after another.
pub fn function_sums(by_species: &[Vec<Participant>], band: &[Cell]) -> [Vec<f64>; 2] {
    let mut sums = [0, 1].map(|_| vec![Splines::default(); band.len()]);
    for mesons in by_species {
        let mut close = vec![(0, 0.0); mesons.len()];
        for (index, a) in mesons.iter().enumerate() {
            // The close partners are listed without a branch, since Q follows no order.
            let mut count = 0;
            for (partner, b) in mesons[..index].iter().enumerate() {
                close[count] = (partner, q2(a.momentum, b.momentum));
                count += usize::from(close[count].1 < MAX_Q * MAX_Q);
            }
            for &(partner, q2) in &close[..count] {
                let b = &mesons[partner];
                let cell = if band.len() == 1 {
                    0
                } else {
                    nearest_in_kt(band, kt(a.momentum, b.momentum))
                };
                add(q_of(q2), &mut sums[usize::from(a.source != b.source)][cell]);
            }
        }
    }
    sums.map(|cells| cells.iter().flat_map(to_functions).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_have_the_values_of_b_splines() {
        let at_knot = |knot: f64| functions_at(MAX_Q * (knot / 14.0).powi(2));
        assert!((at_knot(0.0)[0] - 1.0).abs() < 1e-15);
        // At a knot the splines are 1/6, 4/6 and 1/6; half-way they are 1, 23, 23 and 1 over 48.
        for (knot, first, expected) in
            [(5.0, 3, &[8.0, 32.0, 8.0][..]), (5.5, 3, &[1.0, 23.0, 23.0, 1.0]), (13.0, 11, &[8.0])]
        {
            for (index, value) in at_knot(knot).into_iter().enumerate() {
                let wanted = index.checked_sub(first).and_then(|place| expected.get(place));
                assert!((48.0 * value - wanted.unwrap_or(&0.0)).abs() < 1e-12, "{knot} {index}");
            }
        }
    }
}
