//! What an event's record offers the method, for the warnings about a sample.

use super::displacement::Displacement;
use super::lifetimes;
use super::roles::Role;
use super::selection::Selector;
use crate::event::vector::{mass2, scale};
use crate::event::{EventGraph, pdg, status};
use crate::model::{Flight, Model, Selection};

/// Hadrons with a shorter cτ, in fm, fly only in files that have fm-scale vertices.
const RESONANCE_CTAU: f64 = 100.0;

#[derive(Debug, Clone, Default)]
pub struct RecordFeatures {
    pub hadrons: bool,
    /// Some hadron has decay products.
    pub history: bool,
    pub bosons: bool,
    pub hadron_beams: bool,
    pub lepton_beams: bool,
    /// Some status is of a kind that PYTHIA 6 never writes.
    pub not_pythia6: bool,
    /// Some participant descends from several bosons.
    pub mixed: bool,
    /// All mesons come from one vertex that several bosons feed.
    pub one_vertex: bool,
    /// The unit label contradicts the pion's mass.
    pub mislabelled: bool,
    /// Other collisions were laid over the event, and are left out.
    pub pile_up: bool,
    /// The four-momentum of some charged pion does not give a pion's mass.
    pub off_shell: bool,
    /// The status of each meson without children that is left out for its status.
    pub ignored_statuses: Vec<i32>,
    /// The absolute id of each hadron that decayed with an assumed lifetime.
    pub unlisted: Vec<u32>,
    /// The mesons that would change sides at d_max under the opposite assumptions.
    pub decided_by_unlisted: usize,
    /// PYTHIA's own Bose-Einstein model has moved some hadron.
    pub shifted: bool,
    /// With recorded flight: most decayed resonances end where they start.
    pub flightless: bool,
}

impl RecordFeatures {
    /// Describes the event that `selector` has just taken in.
    pub fn of(event: &EventGraph, selector: &Selector, models: &[Model]) -> Self {
        let Selector { roles, sources, .. } = selector;
        let present = &selector.participants(0).sources;
        let mixed = present.iter().any(|&source| sources.is_mixed(source));
        let one_vertex = mixed
            && present.len() == 1
            && sources.mix_at_one_vertex(event, &selector.order.sorted, &roles.candidates);
        let id = |&index: &usize| event.particles[index].pdg.unsigned_abs();
        let unlisted: Vec<_> = selector.central_displacement().unlisted.iter().map(id).collect();
        let recorded = models.iter().any(|model| model.selection.flight == Flight::Recorded);
        Self {
            hadrons: roles.of.iter().any(|role| role.is(Role::HADRON))
                || event.final_state().any(|p| pdg::is_hadron(p.pdg))
                || !roles.ignored_statuses.is_empty(),
            history: event.parents.iter().any(|&index| roles.of[index as usize].is(Role::HADRON)),
            bosons: !sources.bosons.is_empty(),
            hadron_beams: event.has_hadron_beam(),
            lepton_beams: event.has_lepton_beams(),
            not_pythia6: event.particles.iter().any(|particle| particle.status > status::BEAM),
            mixed: mixed && !one_vertex,
            one_vertex,
            mislabelled: selector.frame.mislabelled,
            pile_up: event.had_pile_up,
            off_shell: has_pion_off_shell(event, selector),
            ignored_statuses: roles.ignored_statuses.clone(),
            decided_by_unlisted: decided_by(&unlisted, event, selector, &models[0].selection),
            unlisted,
            shifted: roles.shifted,
            flightless: recorded && !resonances_fly(event, &roles.of, &models[0].selection),
        }
    }
}

fn has_pion_off_shell(event: &EventGraph, selector: &Selector) -> bool {
    /// In GeV². Transport models give all pions one mass, from 135 to 140 MeV.
    const MODELS: f64 = 0.003;
    /// As a share of E². It covers momenta that are printed with four digits.
    const ROUNDING: f64 = 2e-3;
    let mut found = false;
    for &index in &selector.roles.candidates {
        let meson = &event.particles[index as usize];
        let p = scale(meson.momentum, selector.frame.gev_per_unit);
        let is_off = (mass2(p) - pdg::PION_MASS.powi(2)).abs() > MODELS + ROUNDING * p[3] * p[3];
        found |= is_off & (meson.pdg.abs() == pdg::PI_PLUS);
    }
    found
}

fn decided_by(
    unlisted: &[u32],
    event: &EventGraph,
    selector: &Selector,
    selection: &Selection,
) -> usize {
    if unlisted.is_empty() {
        return 0;
    }
    let mut opposite = selection.clone();
    for &id in unlisted {
        let short = lifetimes::assumed(id).is_finite();
        opposite.lifetimes.insert(id, if short { f64::INFINITY } else { lifetimes::SHORT_LIVED });
    }
    let (assumed, mut other) = (selector.central_displacement(), Displacement::default());
    other.rebuild(&selector.graph(event), &opposite);
    let mesons = selector.roles.candidates.iter().map(|&index| &event.particles[index as usize]);
    let d_max = selection.d_max;
    mesons.filter(|meson| other.is_within(meson, d_max) != assumed.is_within(meson, d_max)).count()
}

fn resonances_fly(event: &EventGraph, roles: &[Role], selection: &Selection) -> bool {
    let (mut resonances, mut flying) = (0, 0);
    for vertex in 0..event.vertices.len() as u32 {
        if let [parent] = *event.parents_at(vertex)
            && roles[parent as usize].is(Role::HADRON)
            && lifetimes::ctau(&selection.lifetimes, event.particles[parent as usize].pdg)
                < RESONANCE_CTAU
        {
            resonances += 1;
            flying += usize::from(event.position_of(vertex) != event.inherited_position(vertex));
        }
    }
    2 * flying > resonances
}
