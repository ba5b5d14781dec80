//! The numbers of an event that the matched method needs beside its sums over pairs.

use super::Selector;
use super::roles::species_of;
use super::selection::Participants;
use crate::event::vector::{norm2, q_of, q2, spatial};
use crate::event::{EventGraph, pdg};
use crate::model::{CONTROLS, Controls};

/// In GeV. A participant is shared between the two that are nearest to its momentum.
const MOMENTA: [f64; 5] = [0.15, 0.5, 1.5, 5.0, 15.0];
/// In GeV. A π+π− pair is shared between the two nearest of Q = 0 and these.
const MIDDLE_Q: f64 = 0.5;
const LAST_Q: f64 = 2.0;
/// In GeV. Bosons further from their pole count as if they were this far.
const MASS_WINDOW: f64 = 10.0;

#[derive(Debug, Clone, Copy, Default)]
pub struct Profile {
    /// The charged particles of the final state, by which events fall into classes.
    pub charged: u32,
    /// The participants by momentum; the π+π− pairs from the same source and from different ones,
    /// by Q; and the bosons' distance from their pole mass.
    pub controls: Controls,
}

impl Profile {
    /// For the participants of one `model` in the event that `selector` has just taken in.
    pub fn of(event: &EventGraph, selector: &Selector, model: usize) -> Self {
        let participants = selector.participants(model);
        let visible = selector.roles.visible.iter().map(|&at| event.particles[at as usize].pdg);
        let mut controls = [0.0; CONTROLS];
        controls[..5].copy_from_slice(&by_momentum(participants));
        controls[5..9].copy_from_slice(unlike_sign_pairs(participants).as_flattened());
        for boson in selector.sources.bosons_in(&participants.sources) {
            let boson = &event.particles[boson as usize];
            let pole = match boson.pdg.abs() {
                23 => 91.2,
                24 => 80.4,
                25 => 125.1,
                _ => continue,
            };
            let mass = boson.rest_mass() * selector.frame.gev_per_unit;
            controls[9] += (mass - pole).clamp(-MASS_WINDOW, MASS_WINDOW);
        }
        Self { charged: visible.filter(|&id| pdg::is_charged(id)).count() as u32, controls }
    }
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
            let (rising, falling) = (q / MIDDLE_Q, (LAST_Q - q) / (LAST_Q - MIDDLE_Q));
            let [lowest, middle] = &mut shares[usize::from(positive.source != negative.source)];
            *lowest += (1.0 - rising).max(0.0);
            *middle += rising.min(falling).max(0.0);
        }
    }
    shares
}
