//! Measuring a target in an event: like-sign and unlike-sign pairs from one source, by Q.

use std::borrow::Cow;

use super::selection::Participants;
use super::sources::Source;
use super::{Selector, lifetimes};
use crate::event::vector::{FourVector, kt, norm2, q_of, q2, spatial};
use crate::event::{EventGraph, pdg};
use crate::model::{
    Cell, Definition, EVENTS_SLOT, Observable, Particles, Scope, TRACKS_SLOT, slots_of,
};

/// ATLAS, whose observable `delta` is, takes only events with so many particles.
const FEWEST_FOR_DELTA: usize = 3;

#[derive(Debug, Clone, Copy)]
struct Track {
    /// Its place in the event's particles.
    index: u32,
    momentum: FourVector,
    positive: bool,
    source: Source,
}

/// The selected particles, on which a target is measured.
#[derive(Debug, Default)]
pub struct Tracks {
    /// In the event's order.
    list: Vec<Track>,
    /// Whether the observable leaves out this event's particles.
    is_left_out: bool,
}

impl Tracks {
    /// Selects them in the event that `selector` has just taken in.
    pub fn select(&mut self, event: &EventGraph, selector: &Selector, definition: Definition) {
        let is_secondary = selector.after_decays(event, lifetimes::outlives_primaries);
        self.list.clear();
        let most_slope = definition.max_eta.map(f64::sinh);
        for &index in &selector.roles.visible {
            let particle = &event.particles[index as usize];
            let (is_wanted, mass) = match definition.particles {
                Particles::Pions => {
                    (particle.pdg.unsigned_abs() == pdg::PI_PLUS as u32, pdg::PION_MASS)
                }
                Particles::Kaons => {
                    (particle.pdg.unsigned_abs() == pdg::K_PLUS as u32, pdg::KAON_MASS)
                }
                Particles::Primaries => (pdg::is_charged(particle.pdg), pdg::PION_MASS),
            };
            if !is_wanted || is_secondary.get(particle.origin as usize) == Some(&true) {
                continue;
            }
            let mut momentum = selector.frame.momentum(particle.momentum);
            let pt = (momentum[0].powi(2) + momentum[1].powi(2)).sqrt();
            if pt < definition.min_pt
                || most_slope.is_some_and(|slope| momentum[2].abs() >= slope * pt)
            {
                continue;
            }
            momentum[3] = (norm2(spatial(momentum)) + mass.powi(2)).sqrt();
            let source = selector.sources.of(event, index as usize);
            let positive = pdg::charge_in_thirds(particle.pdg) > 0;
            self.list.push(Track { index, momentum, positive, source });
        }
        self.is_left_out =
            definition.observable == Observable::Delta && self.list.len() < FEWEST_FOR_DELTA;
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// The `participants` that are in scope. Their list of sources stays that of all.
    pub fn in_scope<'a>(
        &self,
        participants: &'a Participants,
        scope: Scope,
    ) -> Cow<'a, Participants> {
        let mut in_scope = Cow::Borrowed(participants);
        if scope == Scope::Selected {
            for mesons in &mut in_scope.to_mut().by_species {
                mesons.retain(|meson| {
                    self.list.binary_search_by_key(&meson.index, |track| track.index).is_ok()
                });
            }
        }
        in_scope
    }

    /// Adds the event to the `slots` of a band, if it has that multiplicity.
    pub fn count_pairs(&self, band: &[Cell], slots: &mut [f64]) {
        if band[0].distance_to(self.count()) > 0.0 {
            return;
        }
        let tracks = if self.is_left_out { &[] } else { &self.list[..] };
        slots[EVENTS_SLOT] += 1.0;
        slots[TRACKS_SLOT] += tracks.len() as f64;
        let first_slots = Vec::from_iter((0..band.len()).map(|cell| slots_of(&band[..cell])));
        let highest =
            band.iter().filter_map(|cell| cell.bins.last()).map(|bin| bin.high).fold(0.0, f64::max);
        let mut close = vec![(0, 0.0); tracks.len()];
        for (index, a) in tracks.iter().enumerate() {
            // The close partners are listed without a branch, since Q follows no order.
            let mut count = 0;
            for (partner, b) in tracks[..index].iter().enumerate() {
                close[count] = (partner, q2(a.momentum, b.momentum));
                count += usize::from((close[count].1 < highest * highest) & (a.source == b.source));
            }
            for &(partner, q2) in &close[..count] {
                let b = &tracks[partner];
                let (q, kt) = (q_of(q2), kt(a.momentum, b.momentum));
                let place = band.partition_point(|cell| cell.kt[1].0 <= kt);
                if let Some(cell) = band.get(place).filter(|cell| cell.kt[0].0 <= kt)
                    && let Some(bin) = cell.bin_of(q)
                {
                    slots[first_slots[place] + 2 * bin + usize::from(a.positive != b.positive)] +=
                        1.0;
                }
            }
        }
    }
}
