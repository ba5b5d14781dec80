//! Step 2: which particles are candidates, and which fly.

use rustc_hash::FxHashSet;

use super::filter::keep_marked;
use crate::event::pdg::Kind;
use crate::event::{EventGraph, GraphParticle, pdg, status};

/// The nine kinds of identical mesons.
pub const SPECIES: [i32; 9] = [211, 111, -211, 321, 311, -311, -321, 221, 331];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Hands on its own production point.
    Bystander,
    /// A hadron, which flies for its lifetime.
    Hadron,
    /// A μ or τ, which does so too.
    Lepton,
    /// A non-hadron beyond the Standard Model, which flies as far as the file says.
    Exotic,
}

#[derive(Debug, Default)]
pub struct Roles {
    /// One per particle. A superseded particle is a bystander.
    pub of: Vec<Role>,
    /// The particle index and species of each candidate.
    pub candidates: Vec<(u32, u8)>,
    /// Whether PYTHIA 8's own Bose-Einstein model has moved some hadron.
    pub shifted: bool,
    /// (vertex, PDG id) of the children at vertices with several parents.
    children: FxHashSet<(u32, i32)>,
}

impl Roles {
    pub fn assign(&mut self, event: &EventGraph) {
        self.of.clear();
        self.of.extend(event.particles.iter().map(role));
        self.drop_superseded(event);
        let particles = event.particles.iter().zip(&self.of).enumerate();
        let mesons = particles.map(|(index, (particle, &role))| {
            let species = species_of(particle.pdg);
            ((index as u32, species), (species != NO_SPECIES) & (role == Role::Hadron))
        });
        keep_marked(&mut self.candidates, mesons);
    }

    /// A particle with a child of its own id is only an earlier copy of that child.
    fn drop_superseded(&mut self, event: &EventGraph) {
        let mut shifted = false;
        for child in &event.particles {
            shifted |= child.status == status::SHIFTED;
            if Kind::of(child.pdg) != Kind::Other
                && let [parent] = *event.parents_at(child.origin)
                && event.particles[parent as usize].pdg == child.pdg
            {
                self.of[parent as usize] = Role::Bystander;
                // HepMC turns the moved copy's status 99 into 1 or 2, but the original keeps
                // its status from hadronisation or decay.
                let original = event.particles[parent as usize].status;
                shifted |= (81..=status::SHIFTED).contains(&original) && pdg::is_hadron(child.pdg);
            }
        }
        self.shifted = shifted;
        // Comparing each parent with each child would be quadratic in a large vertex.
        self.children.clear();
        for (vertex, _) in (0..).zip(&event.vertices).filter(|(_, v)| v.parents.len() > 1) {
            for &parent in event.parents_at(vertex) {
                if self.of[parent as usize] == Role::Bystander {
                    continue;
                }
                if self.children.is_empty() {
                    self.children.extend(event.particles.iter().map(|p| (p.origin, p.pdg)));
                }
                if self.children.contains(&(vertex, event.particles[parent as usize].pdg)) {
                    self.of[parent as usize] = Role::Bystander;
                }
            }
        }
    }
}

const NO_SPECIES: u8 = u8::MAX;

/// The place in [`SPECIES`], from a table, since a search's exit cannot be predicted.
fn species_of(pdg: i32) -> u8 {
    const LARGEST: i32 = 331;
    static TABLE: [u8; 2 * LARGEST as usize + 2] = {
        let (mut table, mut index) = ([NO_SPECIES; _], 0);
        while index < SPECIES.len() {
            table[(SPECIES[index] + LARGEST) as usize] = index as u8;
            index += 1;
        }
        table
    };
    TABLE[(pdg.wrapping_add(LARGEST) as u32 as usize).min(TABLE.len() - 1)]
}

/// From a table too. Its last column stands for all statuses that have no meaning here.
fn role(particle: &GraphParticle) -> Role {
    const STATUSES: usize = 16;
    static TABLE: [[Role; STATUSES]; Kind::ALL.len()] = {
        let (mut table, mut index) = ([[Role::Bystander; _]; _], 0);
        while index < Kind::ALL.len() * STATUSES {
            let (kind, status) = (Kind::ALL[index / STATUSES], index % STATUSES);
            table[kind as usize][status] = role_by_rule(kind, status as i32);
            index += 1;
        }
        table
    };
    TABLE[Kind::of(particle.pdg) as usize][(particle.status as u32 as usize).min(STATUSES - 1)]
}

/// A proton or nucleus with children is a beam, a copy of one, or has rescattered.
const fn role_by_rule(kind: Kind, status: i32) -> Role {
    match (kind, status) {
        (_, status::BEAM) => Role::Bystander,
        (Kind::OtherHadron, status::FINAL | status::DECAYED | status::INTERMEDIATE) => Role::Hadron,
        (Kind::MuonOrTau, status::FINAL | status::DECAYED) => Role::Lepton,
        (Kind::Exotic, _) => Role::Exotic,
        _ => Role::Bystander,
    }
}
