//! The numbers of an event that the matched method needs beside its sums over pairs.

use super::Selector;
use super::roles::species_of;
use super::selection::Participants;
use crate::event::vector::{norm2, q_of, q2, spatial};
use crate::event::{EventGraph, pdg, status};
use crate::model::CONTROLS;

/// In GeV. A participant is shared between the two that are nearest to its momentum.
const MOMENTA: [f64; 5] = [0.15, 0.5, 1.5, 5.0, 15.0];
/// In GeV. A π+π− pair is shared between the two nearest of Q = 0 and these.
const MIDDLE_Q: f64 = 0.5;
const LAST_Q: f64 = 2.0;
/// In GeV. Bosons further from their pole count as if they were this far.
const MASS_WINDOW: f64 = 10.0;

/// The numbers of an event whose means balanced weights keep.
#[derive(Debug, Clone, Copy, Default)]
pub struct Controls {
    /// The participants in scope, by momentum.
    pub by_momentum: [f64; MOMENTA.len()],
    /// Their π+π− pairs by Q, from the same source and from different ones.
    pub same_source_pairs: [f64; 2],
    pub different_source_pairs: [f64; 2],
    /// The distance of the source bosons from their pole masses, in GeV.
    pub boson_masses: f64,
    /// The kaons among the participants in scope.
    pub kaons: f64,
    /// 1 if the event has a hadron with a b quark, else 0.
    pub beauty: f64,
    /// See [`scale`].
    pub scale: f64,
}

impl Controls {
    /// In the order of the coefficients in a parameter file.
    pub fn to_array(self) -> [f64; CONTROLS] {
        let ([a, b, c, d, e], [f, g], [h, i]) =
            (self.by_momentum, self.same_source_pairs, self.different_source_pairs);
        [a, b, c, d, e, f, g, h, i, self.boson_masses, self.kaons, self.beauty, self.scale]
    }

    pub fn from_array(
        [a, b, c, d, e, f, g, h, i, boson_masses, kaons, beauty, scale]: [f64; CONTROLS],
    ) -> Self {
        let (by_momentum, same_source_pairs, different_source_pairs) =
            ([a, b, c, d, e], [f, g], [h, i]);
        Self {
            by_momentum,
            same_source_pairs,
            different_source_pairs,
            boson_masses,
            kaons,
            beauty,
            scale,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Profile {
    /// The selected particles, by which events fall into bands.
    pub selected: usize,
    /// The charged particles of the final state, by which they fall into classes.
    pub charged: u32,
    pub controls: Controls,
}

impl Profile {
    /// For the event that `selector` has just taken in, without the controls that depend on the scope.
    pub fn of(event: &EventGraph, selector: &Selector, selected: usize) -> Self {
        let (beauty, scale) =
            (selector.roles.has_hadron_with_beauty().into(), scale(event, selector));
        let visible = selector.roles.visible.iter().map(|&at| event.particles[at as usize].pdg);
        let charged = visible.filter(|&id| pdg::is_charged(id)).count() as u32;
        Self { selected, charged, controls: Controls { beauty, scale, ..Controls::default() } }
    }

    /// With the controls of the participants `in_scope`.
    pub fn with(self, event: &EventGraph, selector: &Selector, in_scope: &Participants) -> Self {
        let [same_source_pairs, different_source_pairs] = unlike_sign_pairs(in_scope);
        let kaons = [pdg::K_PLUS, -pdg::K_PLUS, pdg::K_ZERO, -pdg::K_ZERO]
            .map(|id| in_scope.by_species[species_of(id)].len());
        let controls = Controls {
            by_momentum: by_momentum(in_scope),
            same_source_pairs,
            different_source_pairs,
            boson_masses: boson_masses(event, selector, in_scope),
            kaons: kaons.iter().sum::<usize>() as f64,
            ..self.controls
        };
        Self { controls, ..self }
    }
}

/// A sum in GeV over the final particles that are hadrons or come from the decay of one: of pT if a
/// beam is a hadron, else of the energy. It measures the hard process, which weights must not change.
pub fn scale(event: &EventGraph, selector: &Selector) -> f64 {
    let is_from_hadron = selector.after_decays(event, |_| true);
    let is_transverse = event.has_hadron_beam();
    let visible = selector.roles.visible.iter().map(|&index| &event.particles[index as usize]);
    let neutrinos =
        event.particles.iter().filter(|p| pdg::is_neutrino(p.pdg) && p.status == status::FINAL);
    let mut sum = 0.0;
    for particle in visible.chain(neutrinos) {
        let [px, py, _, energy] = selector.frame.momentum(particle.momentum);
        let counts = (is_from_hadron.get(particle.origin as usize) == Some(&true))
            | pdg::is_hadron(particle.pdg);
        sum += f64::from(counts) * if is_transverse { (px * px + py * py).sqrt() } else { energy };
    }
    sum
}

fn boson_masses(event: &EventGraph, selector: &Selector, participants: &Participants) -> f64 {
    let mut sum = 0.0;
    for boson in selector.sources.bosons_in(&participants.sources) {
        let boson = &event.particles[boson as usize];
        let pole = match boson.pdg.abs() {
            23 => 91.2,
            24 => 80.4,
            25 => 125.1,
            _ => continue,
        };
        sum += (boson.rest_mass() * selector.frame.gev_per_unit - pole)
            .clamp(-MASS_WINDOW, MASS_WINDOW);
    }
    sum
}

fn by_momentum(participants: &Participants) -> [f64; MOMENTA.len()] {
    let (nodes, mut shares) = (MOMENTA.map(f64::ln), [0.0; MOMENTA.len()]);
    for meson in participants.by_species.iter().flatten() {
        let place = 0.5 * norm2(spatial(meson.momentum)).ln();
        let below = nodes[1..MOMENTA.len() - 1].iter().filter(|&&node| node <= place).count();
        let upper = ((place - nodes[below]) / (nodes[below + 1] - nodes[below])).clamp(0.0, 1.0);
        shares[below] += 1.0 - upper;
        shares[below + 1] += upper;
    }
    shares
}

/// From the same source and from different ones: the shares of Q = 0 and of the middle Q.
fn unlike_sign_pairs(participants: &Participants) -> [[f64; 2]; 2] {
    let mut shares = [[0.0; 2]; 2];
    for positive in &participants.by_species[species_of(pdg::PI_PLUS)] {
        for negative in &participants.by_species[species_of(-pdg::PI_PLUS)] {
            let q = q_of(q2(positive.momentum, negative.momentum));
            let (rising, falling) = (q / MIDDLE_Q, (LAST_Q - q) * (LAST_Q - MIDDLE_Q).recip());
            let [lowest, middle] = &mut shares[usize::from(positive.source != negative.source)];
            *lowest += (1.0 - rising).max(0.0);
            *middle += rising.min(falling).max(0.0);
        }
    }
    shares
}
