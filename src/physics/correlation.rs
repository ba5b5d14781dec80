//! Measuring a target in an event: like-sign and unlike-sign pairs from one source, by Q.

use super::roles::Role;
use super::sources::Source;
use super::{Selector, lifetimes};
use crate::event::vector::{FourVector, norm2, q_of, q2, spatial};
use crate::event::{EventGraph, pdg};
use crate::model::{Bin, Definition, Observable, Particles};

/// ATLAS, whose observable `delta` is, takes only events with so many particles.
const FEWEST_FOR_DELTA: usize = 3;

#[derive(Debug, Clone, Copy)]
struct Track {
    momentum: FourVector,
    positive: bool,
    source: Source,
}

/// The particles that a target is measured on.
#[derive(Debug, Default)]
pub struct Tracks {
    list: Vec<Track>,
    /// By vertex: whether a long-lived hadron is among its ancestors.
    is_secondary: Vec<bool>,
}

impl Tracks {
    /// Selects them in the event that `selector` has just taken in.
    pub fn select(&mut self, event: &EventGraph, selector: &Selector, definition: Definition) {
        self.find_secondary(event, selector);
        self.list.clear();
        let most_slope = definition.max_eta.map(f64::sinh);
        for &index in &selector.roles.visible {
            let particle = &event.particles[index as usize];
            let is_wanted = match definition.particles {
                Particles::Pions => particle.pdg.unsigned_abs() == pdg::PI_PLUS as u32,
                Particles::Primaries => pdg::is_charged(particle.pdg),
            };
            if !is_wanted || self.is_secondary.get(particle.origin as usize) == Some(&true) {
                continue;
            }
            let mut momentum = selector.frame.momentum(particle.momentum);
            let pt = (momentum[0].powi(2) + momentum[1].powi(2)).sqrt();
            if pt < definition.min_pt
                || most_slope.is_some_and(|slope| momentum[2].abs() >= slope * pt)
            {
                continue;
            }
            momentum[3] = (norm2(spatial(momentum)) + pdg::PION_MASS.powi(2)).sqrt();
            let source = selector.sources.of(event, index as usize);
            let positive = pdg::charge_in_thirds(particle.pdg) > 0;
            self.list.push(Track { momentum, positive, source });
        }
        if definition.observable == Observable::Delta && self.list.len() < FEWEST_FOR_DELTA {
            self.list.clear();
        }
    }

    fn find_secondary(&mut self, event: &EventGraph, selector: &Selector) {
        self.is_secondary.clear();
        self.is_secondary.resize(event.vertices.len(), false);
        for &vertex in &selector.graph(event).order.sorted {
            self.is_secondary[vertex as usize] = event.parents_at(vertex).iter().any(|&index| {
                let parent = &event.particles[index as usize];
                self.is_secondary.get(parent.origin as usize) == Some(&true)
                    || (selector.roles.of[index as usize].is(Role::HADRON)
                        && lifetimes::outlives_primaries(parent.pdg))
            });
        }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Adds the like-sign pairs of each bin to `counts[2 * bin]`, and the unlike-sign ones after them.
    pub fn count_pairs(&self, bins: &[Bin], counts: &mut [f64]) {
        let highest = bins.last().map_or(0.0, |bin| bin.high * bin.high);
        for (index, a) in self.list.iter().enumerate() {
            for b in &self.list[..index] {
                let q2 = q2(a.momentum, b.momentum);
                if q2 >= highest || a.source != b.source {
                    continue;
                }
                let q = q_of(q2);
                let bin = bins.partition_point(|bin| bin.high <= q);
                if bins.get(bin).is_some_and(|bin| bin.low <= q) {
                    counts[2 * bin + usize::from(a.positive != b.positive)] += 1.0;
                }
            }
        }
    }
}

/// What one event, or a weighted sum of events, has in one bin.
#[derive(Debug, Clone, Copy)]
pub struct BinCounts {
    pub like: f64,
    pub unlike: f64,
    pub tracks: f64,
    pub events: f64,
}

impl Observable {
    /// The numerator and the denominator of the observable, which are both sums over events.
    pub(crate) fn terms(self, counts: BinCounts) -> (f64, f64) {
        match self {
            Self::DoubleRatio => (counts.like, counts.unlike),
            Self::LikeSign => (counts.like, counts.events),
            Self::Delta => (counts.unlike - counts.like, counts.tracks),
        }
    }

    /// What that quotient is divided by.
    pub(crate) fn norm(self, unweighted: BinCounts) -> f64 {
        let (above, below) = self.terms(unweighted);
        match self {
            Self::DoubleRatio | Self::LikeSign => above / below,
            Self::Delta => 1.0,
        }
    }

    pub(crate) fn value(self, weighted: BinCounts, unweighted: BinCounts) -> f64 {
        let (above, below) = self.terms(weighted);
        above / below / self.norm(unweighted)
    }
}
