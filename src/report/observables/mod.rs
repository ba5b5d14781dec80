//! What the report measures in each event, before any weight.

mod bosons;
mod durham;
mod jets;
mod pion_pairs;
pub mod slots;
pub mod target;

use crate::event::vector::{norm2, spatial};
use crate::event::{EventGraph, pdg, status};
use crate::model::Model;
use crate::physics::{Selector, scale};
use bosons::Bosons;
use pion_pairs::PionPairs;
use slots::ClassSlots;

/// Jets are not counted in larger events, which would take minutes each.
const MOST_JET_PARTICLES: usize = 2000;
/// The largest |cos θ| to the z axis of the particles in the four jets.
const ACCEPTANCE: f64 = 0.98;

#[derive(Debug, Default)]
pub struct Observer {
    /// By slot: what the event adds.
    pub amounts: Vec<f64>,
    /// The classes that it belongs to.
    pub classes: Vec<ClassSlots>,
    pub target: target::TargetCounts,
    bosons: Bosons,
    participates: Vec<bool>,
    pions: PionPairs,
}

impl Observer {
    /// Measures the event that `selector` has just taken in.
    pub fn observe(&mut self, event: &EventGraph, selector: &Selector, model: &Model) {
        self.amounts.clear();
        self.amounts.resize(slots::SLOTS, 0.0);
        self.amounts[slots::EVENTS] = 1.0;
        self.amounts[slots::SCALE] = scale(event, selector);
        self.particles(event, selector);
        self.pions.count(model, &mut self.amounts);
        self.bosons.observe(event, selector, &mut self.amounts);

        let multiplicity = slots::MULTIPLICITY_STEPS
            .partition_point(|&least| least <= self.amounts[slots::CHARGED]);
        self.classes.clear();
        self.classes.extend([slots::ALL.slots(0), slots::BY_MULTIPLICITY.slots(multiplicity - 1)]);
        // The first quarks and these jets mean something only in lepton collisions.
        if event.has_hadron_beam() {
            let is_heavy =
                event.particles.iter().any(|particle| pdg::is_heavy_hadron(particle.pdg));
            self.classes.push(slots::HEAVY_FLAVOUR.slots(is_heavy.into()));
            return;
        }
        if let [first, second] = self.bosons.masses[..] {
            self.four_quarks(event, selector, 0.5 * (first + second));
        }
        self.classes.push(slots::FLAVOURS.named(self.bosons.flavour(event)));
        self.classes.push(if selector.roles.visible.len() > MOST_JET_PARTICLES {
            slots::JETS.named("not counted")
        } else {
            slots::JETS.slots(jets::count_jets(&selector.visible(event)).min(10))
        });
    }

    /// For events with two hadronic Ws.
    fn four_quarks(&mut self, event: &EventGraph, selector: &Selector, generated_mass: f64) {
        self.amounts[slots::FOUR_QUARK_EVENTS] = 1.0;
        let (like, unlike) = (slots::FOUR_QUARK_LIKE_Q, slots::FOUR_QUARK_UNLIKE_Q);
        self.amounts.copy_within(slots::LIKE_SIGN_Q.all_slots(), like.slots().start);
        self.amounts.copy_within(slots::UNLIKE_SIGN_Q.all_slots(), unlike.slots().start);
        let visible = selector.roles.visible.iter().map(|&index| &event.particles[index as usize]);
        let momenta = visible.map(|particle| selector.frame.momentum(particle.momentum));
        let accepted =
            momenta.filter(|p| p[2] * p[2] < ACCEPTANCE * ACCEPTANCE * norm2(spatial(*p)));
        let Some(mass) = durham::mean_mass(accepted) else { return };
        let delta = mass - generated_mass;
        self.amounts[slots::DELTA.slot(delta)] = 1.0;
        if delta.abs() < slots::DELTA_WINDOW {
            self.amounts[slots::IN_WINDOW] = 1.0;
            self.amounts[slots::DELTA_SUM] = delta;
        }
    }

    fn particles(&mut self, event: &EventGraph, selector: &Selector) {
        self.participates.clear();
        self.participates.resize(event.particles.len(), false);
        for meson in selector.participants(0).by_species.iter().flatten() {
            self.participates[meson.index as usize] = true;
        }
        self.pions.clear();
        for (particle, &participates) in event.particles.iter().zip(&self.participates) {
            if particle.status != status::FINAL || !pdg::is_charged(particle.pdg) {
                continue;
            }
            self.amounts[slots::CHARGED] += 1.0;
            if particle.pdg.unsigned_abs() == pdg::PI_PLUS as u32 {
                let momentum = selector.frame.momentum(particle.momentum);
                self.pions.add(momentum, particle.pdg > 0, participates);
                if particle.pdg > 0 {
                    let log_p = 0.5 * norm2(spatial(momentum)).log10();
                    self.amounts[slots::PION_MOMENTUM.slot(log_p)] += 1.0;
                }
            }
        }
        let charged = self.amounts[slots::CHARGED];
        self.amounts[slots::MULTIPLICITY.slot(charged)] = 1.0;
    }
}
