//! Step 2: which particles are candidates, and which fly.

use rustc_hash::FxHashSet;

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
        self.candidates.clear();
        for (index, (particle, role)) in event.particles.iter().zip(&self.of).enumerate() {
            if let Some(species) = species_of(particle.pdg)
                && *role == Role::Hadron
            {
                self.candidates.push((index as u32, species));
            }
        }
    }

    /// A particle with a child of its own id is only an earlier copy of that child.
    fn drop_superseded(&mut self, event: &EventGraph) {
        self.shifted = false;
        for child in &event.particles {
            if let [parent] = *event.parents_at(child.origin)
                && event.particles[parent as usize].pdg == child.pdg
            {
                self.of[parent as usize] = Role::Bystander;
                // HepMC turns the moved copy's status 99 into 1 or 2, but the original keeps
                // its status from hadronisation or decay.
                let original = event.particles[parent as usize].status;
                self.shifted |=
                    (81..=status::SHIFTED).contains(&original) && pdg::is_hadron(child.pdg);
            }
            self.shifted |= child.status == status::SHIFTED;
        }
        // Comparing each parent with each child would be quadratic in a large vertex.
        self.children.clear();
        for vertex in 0..event.vertices.len() as u32 {
            let parents = event.parents_at(vertex);
            if parents.len() < 2 {
                continue;
            }
            for &parent in parents {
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

/// The place in [`SPECIES`], from a table, since a search's exit cannot be predicted.
fn species_of(pdg: i32) -> Option<u8> {
    const LARGEST: i32 = 331;
    const TABLE: [Option<u8>; 2 * LARGEST as usize + 1] = {
        let (mut table, mut index) = ([None; _], 0);
        while index < SPECIES.len() {
            table[(SPECIES[index] + LARGEST) as usize] = Some(index as u8);
            index += 1;
        }
        table
    };
    *TABLE.get(pdg.wrapping_add(LARGEST) as usize)?
}

fn role(particle: &GraphParticle) -> Role {
    let real = matches!(particle.status, status::FINAL | status::DECAYED);
    if pdg::is_hadron(particle.pdg) {
        // A proton or nucleus with children is a beam, a copy of one, or has rescattered.
        let physical = real || particle.status == status::INTERMEDIATE;
        if physical && !pdg::is_proton_or_nucleus(particle.pdg) {
            Role::Hadron
        } else {
            Role::Bystander
        }
    } else if real && pdg::is_muon_or_tau(particle.pdg) {
        Role::Lepton
    } else if pdg::is_exotic(particle.pdg) && particle.status != status::BEAM {
        Role::Exotic
    } else {
        Role::Bystander
    }
}
