//! The pair method: one plus the sum of f(Q) over all pairs of identical participants.

use fearless_simd::{Level, dispatch};

use super::basic_weight::BasicWeight;
use super::selection::{Participant, Participants};
use super::xi_grid::{Curve, LOWEST, NODES};
use crate::event::vector::{HBAR_C, add, q_of, q2};
use crate::model::{ByScheme, Pairs, Scheme};

/// Pairs are summed in lots of about this many, so that memory stays linear in the participants.
const LOT: usize = 512;
/// Separate sums, in an order that does not depend on the processor.
const LANES: usize = 8;
/// Beyond this ξRQ/ħc, f(Q) is below 1e-17.
const NEGLIGIBLE: f64 = 40.0;

const SAME: usize = Scheme::Same as usize;
const DIFFERENT: usize = Scheme::Different as usize;

#[derive(Debug, Default)]
pub struct PairSums {
    /// By species, then by source.
    mesons: Vec<Participant>,
    /// Their px, py, pz and E.
    components: [Vec<f64>; 4],
    /// For each, the first meson of its species, and the first that also has its source.
    firsts: Vec<[usize; 2]>,
    /// Q² of the pairs not yet summed, from the same source and from different ones.
    lots: [Vec<f64>; 2],
}

impl PairSums {
    /// Hands the Q² of every pair to `sum`, with [`SAME`] or [`DIFFERENT`].
    #[inline(always)]
    pub(super) fn for_each_lot(&mut self, mut sum: impl FnMut(usize, &mut Vec<f64>)) {
        for (index, (meson, &[species, source])) in self.mesons.iter().zip(&self.firsts).enumerate()
        {
            for (kind, partners) in [(DIFFERENT, species..source), (SAME, source..index)] {
                let [x, y, z, e] =
                    self.components.each_ref().map(|values| &values[partners.clone()]);
                let q2_with = |i: usize| q2(meson.momentum, [x[i], y[i], z[i], e[i]]);
                let lot = &mut self.lots[kind];
                lot.extend((0..partners.len()).map(q2_with));
                if lot.len() >= LOT {
                    sum(kind, lot);
                    lot.clear();
                }
            }
        }
        for (kind, lot) in self.lots.iter_mut().enumerate() {
            sum(kind, lot);
            lot.clear();
        }
    }

    /// Sums a term of each pair whose Q² is below `max_q2`, for [`SAME`] and for [`DIFFERENT`].
    #[inline(always)]
    pub(super) fn sum_terms(&mut self, max_q2: f64, term: impl Fn(usize, f64) -> f64) -> [f64; 2] {
        let mut sums = [[0.0; LANES]; 2];
        self.for_each_lot(
            #[inline(always)]
            |kind, lot| {
                if max_q2.is_finite() {
                    keep_below(lot, max_q2);
                }
                for value in lot.iter_mut() {
                    *value = term(kind, *value);
                }
                lot.resize(lot.len().next_multiple_of(LANES), 0.0);
                for &terms in lot.as_chunks().0 {
                    sums[kind] = add(sums[kind], terms);
                }
            },
        );
        sums.map(|lanes| lanes.iter().sum())
    }

    /// Takes in an event, and does the work that depends on no parameter.
    pub fn prepare(&mut self, participants: &Participants) {
        self.mesons.clear();
        self.firsts.clear();
        for species in &participants.by_species {
            let start = self.mesons.len();
            self.mesons.extend_from_slice(species);
            self.mesons[start..].sort_unstable_by_key(|meson| (meson.source, meson.index));
            let mut of_source = start;
            for index in start..self.mesons.len() {
                if self.mesons[index].source != self.mesons[of_source].source {
                    of_source = index;
                }
                self.firsts.push([start, of_source]);
            }
        }
        for (axis, values) in self.components.iter_mut().enumerate() {
            values.clear();
            values.extend(self.mesons.iter().map(|meson| meson.momentum[axis]));
        }
    }

    pub fn factors(&mut self, level: Level, model: &Pairs, sources: usize) -> ByScheme<f64> {
        let xi = [Scheme::Same, Scheme::Different].map(|s| model.xi.values[&s.xi_key(sources)]);
        let sums = dispatch!(level, _simd => sum_at(self, model.radius, xi));
        let same = model.strength * sums[SAME];
        let different = model.strength * model.inter_strength * sums[DIFFERENT];
        ByScheme([1.0 + same, 1.0 + different, 1.0 + same + different])
    }

    /// At strengths of 1, since the ξ that makes a sum vanish does not depend on them.
    pub fn scan_xi(&mut self, level: Level, radius: f64) -> ByScheme<Curve> {
        ByScheme(dispatch!(level, _simd => sum_on_grid(self, radius)))
    }
}

#[inline(always)]
fn sum_at(pairs: &mut PairSums, radius: f64, xi: [f64; 2]) -> [f64; 2] {
    pairs.sum_terms(
        f64::INFINITY,
        #[inline(always)]
        |kind, q2| BasicWeight::new(q_of(q2), radius).at(xi[kind]),
    )
}

/// Without a branch, since Q follows no order.
#[inline(always)]
fn keep_below(values: &mut Vec<f64>, limit: f64) {
    let mut kept = 0;
    for index in 0..values.len() {
        values[kept] = values[index];
        kept += usize::from(values[index] < limit);
    }
    values.truncate(kept);
}

#[inline(always)]
fn sum_on_grid(pairs: &mut PairSums, radius: f64) -> [Curve; 3] {
    let largest_q2 = (NEGLIGIBLE / LOWEST * HBAR_C / radius).powi(2);
    let mut curves = [[1.0; NODES]; 3];
    pairs.for_each_lot(
        #[inline(always)]
        |kind, lot| {
            for &q2 in lot.iter().filter(|&&q2| q2 < largest_q2) {
                curves[kind] =
                    add(curves[kind], BasicWeight::new(q2.max(0.0).sqrt(), radius).on_grid());
            }
        },
    );
    curves
}
