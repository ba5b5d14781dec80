//! The functions that a kernel is the sum of: cubic B-splines in u = √(Q / 2 GeV).

use fearless_simd::{Level, dispatch};

use super::selection::Participants;
use crate::event::vector::{add, q_of, q2};
use crate::model::{Cell, FUNCTIONS};

/// In GeV. Pairs from here on do not count.
pub const MAX_Q: f64 = 2.0;
/// The knots are at u = i / 14, and 17 splines reach into 0 < u < 1.
const INTERVALS: usize = 14;

/// Pairs are summed in lots of about this many, so that memory stays linear in the participants.
const LOT: usize = 512;

/// For each interval, the sums of 1, t, t² and t³ over its pairs, where t is a pair's place in it.
type Powers = [[f64; 4]; INTERVALS];

/// The place of a Q among the knots, from 0 to [`INTERVALS`].
#[inline(always)]
fn place_of(q: f64) -> f64 {
    (q / MAX_Q).sqrt() * INTERVALS as f64
}

#[inline(always)]
fn add_pair(place: f64, powers: &mut Powers) {
    let interval = (place as u32).min(INTERVALS as u32 - 1);
    let (t, sums) = (place - f64::from(interval), &mut powers[interval as usize]);
    *sums = add(*sums, [1.0, t, t * t, t * t * t]);
}

/// Four of the 17 splines are not 0 in an interval. The first three of all are added, so that a
/// kernel is flat at 0. The last three are left out, so that it vanishes smoothly at [`MAX_Q`].
fn to_functions(powers: &Powers) -> [f64; FUNCTIONS] {
    let mut splines = [0.0; INTERVALS + 3];
    for (interval, &[n, t, t2, t3]) in powers.iter().enumerate() {
        splines[interval] += n - 3.0 * t + 3.0 * t2 - t3;
        splines[interval + 1] += 4.0 * n - 6.0 * t2 + 3.0 * t3;
        splines[interval + 2] += n + 3.0 * t + 3.0 * t2 - 3.0 * t3;
        splines[interval + 3] += t3;
    }
    splines[2] += splines[0] + splines[1];
    std::array::from_fn(|index| splines[index + 2] / 6.0)
}

/// The value of each function at a Q below [`MAX_Q`].
pub fn functions_at(q: f64) -> [f64; FUNCTIONS] {
    let mut powers = Powers::default();
    add_pair(place_of(q), &mut powers);
    to_functions(&powers)
}

/// The buffers for sums over pairs.
#[derive(Debug, Default)]
pub struct SplineSums {
    /// For each pair not yet summed: its Q², and the index of its sums in `powers`.
    squares: Vec<f64>,
    indices: Vec<usize>,
    /// For pairs from the same source by cell, then for those from different ones.
    powers: Vec<Powers>,
}

impl SplineSums {
    /// For the pairs of one species from the same source, and for those from different ones: the
    /// sum of each function, for one cell of the `band` after another.
    pub fn sum(
        &mut self,
        in_scope: &Participants,
        band: &[Cell],
        level: Level,
        sums: &mut [Vec<f64>; 2],
    ) {
        let border = |[low, high]: &[Cell; 2]| (2.0 * low.border_to(high)).powi(2);
        let borders = Vec::from_iter(band.array_windows().map(border));
        self.powers.clear();
        self.powers.resize(2 * band.len(), Powers::default());
        let mut count = 0;
        for mesons in &in_scope.by_species {
            self.squares.resize(self.squares.len().max(LOT + mesons.len()), 0.0);
            self.indices.resize(self.squares.len(), 0);
            for (index, a) in mesons.iter().enumerate() {
                // Far pairs are overwritten without a branch, since Q follows no order.
                for b in &mesons[..index] {
                    let ([x, y, ..], q2) =
                        (add(a.momentum, b.momentum), q2(a.momentum, b.momentum));
                    let cell = borders.iter().filter(|&&border| border <= x * x + y * y).count();
                    self.squares[count] = q2;
                    self.indices[count] = usize::from(a.source != b.source) * band.len() + cell;
                    count += usize::from(q2 < MAX_Q * MAX_Q);
                }
                if count >= LOT {
                    self.add_pairs(level, std::mem::take(&mut count));
                }
            }
        }
        self.add_pairs(level, count);
        for (sums, cells) in sums.iter_mut().zip(self.powers.chunks(band.len())) {
            sums.clear();
            cells.iter().for_each(|powers| sums.extend(to_functions(powers)));
        }
    }

    fn add_pairs(&mut self, level: Level, count: usize) {
        let values = &mut self.squares[..count];
        // The roots have a loop of their own, which runs in vector registers.
        dispatch!(level, _simd => for value in values.iter_mut() {
            *value = place_of(q_of(*value));
        });
        for (&place, &index) in self.squares[..count].iter().zip(&self.indices) {
            add_pair(place, &mut self.powers[index]);
        }
    }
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
