//! What the report takes from an event's Ws and first quarks.

use super::slots;
use crate::event::vector::mass2;
use crate::event::{EventGraph, GraphParticle, pdg, status};
use crate::physics::Selector;

const UP: u32 = 2;
const CHARM: u32 = 4;

#[derive(Debug, Default)]
pub struct Bosons {
    /// By source boson: its up-type quark, if it is a W that decays to quarks.
    up_quarks: Vec<Option<u32>>,
    /// The generated masses of the hadronic Ws, if the event has two Ws.
    pub masses: Vec<f64>,
}

/// The absolute id of a particle's first parent.
fn parent_id(event: &EventGraph, particle: &GraphParticle) -> Option<u32> {
    let &parent = event.parents_at(particle.origin).first()?;
    Some(event.particles[parent as usize].pdg.unsigned_abs())
}

impl Bosons {
    /// Adds the masses and charged particles of the hadronic Ws in a WW event to `amounts`.
    pub fn observe(&mut self, event: &EventGraph, selector: &Selector, amounts: &mut [f64]) {
        let sources = &selector.sources;
        let boson_of = |index: usize| (sources.of(event, index) as usize).checked_sub(1);
        self.masses.clear();
        self.up_quarks.clear();
        self.up_quarks.resize(sources.bosons.len(), None);
        for (index, particle) in event.particles.iter().enumerate() {
            if matches!(particle.pdg.unsigned_abs(), UP | CHARM)
                && parent_id(event, particle) == Some(pdg::W as u32)
                && sources.is_source(event.parents_at(particle.origin)[0])
                && let Some(quark) = boson_of(index).and_then(|boson| self.up_quarks.get_mut(boson))
            {
                quark.get_or_insert(particle.pdg.unsigned_abs());
            }
        }
        let is_w =
            |&index: &u32| event.particles[index as usize].pdg.unsigned_abs() == pdg::W as u32;
        let has_two_ws = sources.bosons.len() == 2 && sources.bosons.iter().all(is_w);
        if !has_two_ws || self.up_quarks == [None; 2] {
            return;
        }
        for (&boson, quark) in sources.bosons.iter().zip(&self.up_quarks) {
            if quark.is_some() {
                let momentum = selector.frame.momentum(event.particles[boson as usize].momentum);
                amounts[slots::HADRONIC_WS] += 1.0;
                let mass = mass2(momentum).sqrt();
                amounts[slots::W_MASS.slot(mass)] += 1.0;
                self.masses.push(mass);
            }
        }
        // A reconnected string belongs to both Ws.
        let hadronic = |boson: usize| self.up_quarks.get(boson).is_none_or(Option::is_some);
        for (index, particle) in event.particles.iter().enumerate() {
            if particle.status == status::FINAL
                && pdg::is_charged(particle.pdg)
                && boson_of(index).is_some_and(hadronic)
            {
                amounts[slots::CHARGED_OF_WS] += 1.0;
            }
        }
    }

    /// The label in [`slots::FLAVOURS`] of the event just observed.
    pub fn flavour(&self, event: &EventGraph) -> &'static str {
        let quarks = || self.up_quarks.iter().flatten();
        match (quarks().count(), quarks().filter(|&&quark| quark == CHARM).count()) {
            (0, _) if self.up_quarks.is_empty() => first_quark(event),
            (1, charmed) => ["W→u", "W→c"][charmed],
            (2, charmed) => ["WW→uu", "WW→uc", "WW→cc"][charmed],
            _ => "other",
        }
    }
}

fn first_quark(event: &EventGraph) -> &'static str {
    let quark_from = |parents: &[u32]| {
        let mut quarks = event.particles.iter().filter(|p| pdg::is_quark(p.pdg));
        quarks.find(|quark| parent_id(event, quark).is_some_and(|id| parents.contains(&id)))
    };
    // Some generators record no Z between the beams and the quarks.
    match quark_from(&[23, 25]).or_else(|| quark_from(&[11, 13, 22])) {
        Some(quark) => ["d", "u", "s", "c", "b", "other"][quark.pdg.unsigned_abs() as usize - 1],
        None => "other",
    }
}
