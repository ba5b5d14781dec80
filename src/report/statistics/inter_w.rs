//! LEP's observables for correlations between the two Ws, from the weights in place of mixed events.

use serde::Serialize;

use super::jackknife::{Resamples, Row};
use crate::model::Scheme;
use crate::report::observables::slots::{self, Axis, column_of};
use crate::sums::Estimate;

#[derive(Debug, Serialize)]
pub struct PairDensities {
    pub edges: Vec<f64>,
    /// D(Q): the density of pairs under SW+DW over that under SW.
    pub d: Vec<Estimate>,
    /// Δρ(Q): their difference, in pairs per event and GeV.
    pub delta_rho: Vec<Estimate>,
}

impl PairDensities {
    fn new(axis: Axis, resamples: &Resamples) -> Self {
        let width = axis.edge(1) - axis.edge(0);
        let density = |sums: &[Row], slot: usize, scheme| {
            let column = column_of(scheme);
            sums[slot][column] / sums[slots::FOUR_QUARK_EVENTS][column] / width
        };
        let mut densities = Self { edges: axis.edges(), d: Vec::new(), delta_rho: Vec::new() };
        for slot in axis.slots() {
            let [ratio, difference] = resamples.estimates(|sums| {
                let both = density(sums, slot, Scheme::Both);
                let same = density(sums, slot, Scheme::Same);
                [both / same, both - same]
            });
            densities.d.push(ratio);
            densities.delta_rho.push(difference);
        }
        densities
    }
}

#[derive(Debug, Serialize)]
pub struct InterWPairs {
    pub like_sign: PairDensities,
    pub unlike_sign: PairDensities,
}

impl InterWPairs {
    /// None without events with two hadronic Ws.
    pub fn new(resamples: &Resamples) -> Option<Self> {
        (resamples.total[slots::FOUR_QUARK_EVENTS][0].abs() > 0.0).then(|| Self {
            like_sign: PairDensities::new(slots::FOUR_QUARK_LIKE_Q, resamples),
            unlike_sign: PairDensities::new(slots::FOUR_QUARK_UNLIKE_Q, resamples),
        })
    }
}
