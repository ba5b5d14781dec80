//! Step 2: which particles are candidates, and which fly.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::lifetimes;
use crate::event::pdg::{COMMON, Kind};
use crate::event::{EventGraph, GraphParticle, VertexOrder, pdg, status};

/// The nine kinds of identical mesons.
pub const SPECIES: [i32; 9] = [211, 111, -211, 321, 311, -311, -321, 221, 331];

/// What a particle is to the method, as a set of marks. It has those that both its id and its
/// status allow. They come from tables, since the order of particles cannot be predicted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Role(u8);

impl Role {
    /// A hadron that flies for its lifetime.
    pub const HADRON: Self = Self(1);
    /// A μ or τ that does so too.
    const LEPTON: Self = Self(1 << 1);
    /// A non-hadron beyond the Standard Model, which flies as far as the file says.
    pub const EXOTIC: Self = Self(1 << 2);
    /// A flying hadron of one of the [`SPECIES`].
    const CANDIDATE: Self = Self(1 << 3);
    /// In the final state, and no neutrino.
    const VISIBLE: Self = Self(1 << 4);
    const SHIFTED: Self = Self(1 << 5);
    /// A hadron, μ or τ whose status does not say that it is physical.
    const UNUSUAL: Self = Self(1 << 6);
    /// Has a b quark, if it is a hadron.
    const BEAUTY: Self = Self(1 << 7);
    /// Any one of these. All other particles hand on their own production point.
    pub const FLYING: Self = Self(Self::HADRON.0 | Self::LEPTON.0 | Self::EXOTIC.0);

    pub fn is(self, mark: Self) -> bool {
        self.0 & mark.0 != 0
    }

    #[inline(always)]
    fn of(particle: &GraphParticle) -> Self {
        static BY_ID: [Role; 2 * COMMON as usize] = {
            let (mut table, mut index) = ([Role(0); _], 0);
            while index < table.len() {
                table[index] = Role::allowed_by_id(index as i32 - COMMON);
                index += 1;
            }
            table
        };
        static BY_STATUS: [Role; 256] = {
            let (mut table, mut index) = ([Role(0); _], 0);
            while index < table.len() {
                table[index] = Role::allowed_by_status(index as i32);
                index += 1;
            }
            table
        };
        let place = particle.pdg.wrapping_add(COMMON) as u32 as usize;
        match (BY_ID.get(place), BY_STATUS.get(particle.status as u32 as usize)) {
            (Some(by_id), Some(by_status)) => Self(by_id.0 & by_status.0),
            _ => Self::by_rule(particle),
        }
    }

    #[cold]
    fn by_rule(particle: &GraphParticle) -> Self {
        Self(Self::allowed_by_id(particle.pdg).0 & Self::allowed_by_status(particle.status).0)
    }

    const fn allowed_by_id(id: i32) -> Self {
        let flight = match Kind::by_rule(id) {
            Kind::OtherHadron if species_of(id) < SPECIES.len() => {
                Self::HADRON.0 | Self::CANDIDATE.0
            }
            Kind::OtherHadron => Self::HADRON.0,
            Kind::MuonOrTau => Self::LEPTON.0,
            Kind::Exotic => Self::EXOTIC.0,
            // A proton or nucleus with children is a beam, a copy of one, or has rescattered.
            Kind::ProtonOrNucleus | Kind::Other => 0,
        };
        let unusual =
            if flight & (Self::HADRON.0 | Self::LEPTON.0) != 0 { Self::UNUSUAL.0 } else { 0 };
        let visible = if pdg::is_neutrino(id) { 0 } else { Self::VISIBLE.0 };
        let beauty = if pdg::has_beauty(id) { Self::BEAUTY.0 } else { 0 };
        Self(flight | unusual | visible | beauty | Self::SHIFTED.0)
    }

    const fn allowed_by_status(status: i32) -> Self {
        let marks = match status {
            status::BEAM => 0,
            status::DOCUMENTATION => Self::EXOTIC.0,
            status::FINAL => Self::FLYING.0 | Self::CANDIDATE.0 | Self::VISIBLE.0,
            status::DECAYED => Self::FLYING.0 | Self::CANDIDATE.0,
            status::INTERMEDIATE => Self::EXOTIC.0 | Self::HADRON.0 | Self::CANDIDATE.0,
            status::SHIFTED => Self::EXOTIC.0 | Self::UNUSUAL.0 | Self::SHIFTED.0,
            _ => Self::EXOTIC.0 | Self::UNUSUAL.0,
        };
        Self(marks | Self::BEAUTY.0)
    }

    fn supersede(&mut self) {
        self.0 &= !(Self::FLYING.0 | Self::CANDIDATE.0);
    }
}

#[derive(Debug, Default)]
pub struct Roles {
    /// One per particle. A superseded particle neither flies nor is a candidate.
    pub of: Vec<Role>,
    /// The indices of the candidates.
    pub candidates: Vec<u32>,
    /// The indices of the final state, except neutrinos.
    pub visible: Vec<u32>,
    /// Whether PYTHIA 8's own Bose-Einstein model has moved some hadron.
    pub shifted: bool,
    /// The status of each meson that has no child, and would be a candidate but for that status.
    pub ignored_statuses: Vec<i32>,
    /// By vertex: the id of a sole parent that a child can supersede, or else 0.
    parent_ids: Vec<i32>,
    /// (vertex, PDG id) of the children at vertices with several parents.
    children: FxHashSet<(u32, i32)>,
}

impl Roles {
    // Inlined into the event loop, these loops run out of registers.
    #[inline(never)]
    pub fn assign(
        &mut self,
        event: &EventGraph,
        order: &VertexOrder,
        lifetimes: &BTreeMap<u32, f64>,
    ) {
        self.of.clear();
        self.of.extend(event.particles.iter().map(Role::of));
        let any = Role(self.of.iter().fold(0, |all, role| all | role.0));
        self.shifted = any.is(Role::SHIFTED);
        self.ignored_statuses.clear();
        if any.is(Role::UNUSUAL) {
            self.judge_unusual(event, lifetimes);
        }
        self.supersede_sole_parents(event, order);
        self.supersede_at_junctions(event, order);
        list_marked(&mut self.candidates, &self.of, Role::CANDIDATE);
        list_marked(&mut self.visible, &self.of, Role::VISIBLE);
    }

    pub fn has_hadron_with_beauty(&self) -> bool {
        self.of
            .iter()
            .fold(false, |has, role| has | (role.is(Role::HADRON) & role.is(Role::BEAUTY)))
    }

    /// Decay programs leave their own statuses to what they decay, which is physical all the same.
    fn judge_unusual(&mut self, event: &EventGraph, overrides: &BTreeMap<u32, f64>) {
        let mut is_fertile = vec![false; event.vertices.len()];
        for child in &event.particles {
            if let Some(fertile) = is_fertile.get_mut(child.origin as usize) {
                *fertile = true;
            }
        }
        let mut has_child = vec![false; event.particles.len()];
        for vertex in (0..event.vertices.len()).filter(|&vertex| is_fertile[vertex]) {
            let parents = event.parents_at(vertex as u32);
            for &parent in parents {
                has_child[parent as usize] = true;
            }
            if let [only] = *parents
                && self.of[only as usize].is(Role::UNUSUAL)
                && let parent = event.particles[only as usize]
                && parent.status >= status::FIRST_OF_GENERATORS
                && is_known_to_decay(parent.pdg, overrides)
            {
                self.of[only as usize] =
                    Role::of(&GraphParticle { status: status::DECAYED, ..parent });
            }
        }
        for (index, particle) in event.particles.iter().enumerate() {
            let is_meson = species_of(particle.pdg) < SPECIES.len();
            if is_meson && self.of[index].is(Role::UNUSUAL) && !has_child[index] {
                self.ignored_statuses.push(particle.status);
            }
        }
    }

    /// A particle with a child of its own id is only an earlier copy of that child.
    #[inline(never)]
    fn supersede_sole_parents(&mut self, event: &EventGraph, order: &VertexOrder) {
        let sole_parents = order.sole_parents.as_slice();
        // Partons are copied often and at random, but never fly.
        let matters = |id: i32| if Kind::of(id) == Kind::Other { 0 } else { id };
        self.parent_ids.clear();
        self.parent_ids.extend(sole_parents.iter().map(|parent| matters(parent.pdg)));
        let parent_ids = self.parent_ids.as_slice();
        for child in &event.particles {
            if parent_ids.get(child.origin as usize) == Some(&child.pdg) && child.pdg != 0 {
                let parent = sole_parents[child.origin as usize].index as usize;
                self.of[parent].supersede();
                // HepMC turns the moved copy's status 99 into 1 or 2, but the original keeps
                // its status from hadronisation or decay.
                let original = event.particles[parent].status;
                self.shifted |=
                    (81..=status::SHIFTED).contains(&original) && pdg::is_hadron(child.pdg);
            }
        }
    }

    fn supersede_at_junctions(&mut self, event: &EventGraph, order: &VertexOrder) {
        // Comparing each parent with each child would be quadratic in a large vertex.
        self.children.clear();
        for &vertex in &order.junctions {
            for &parent in event.parents_at(vertex) {
                if !self.of[parent as usize].is(Role::FLYING) {
                    continue;
                }
                if self.children.is_empty() {
                    self.children.extend(event.particles.iter().map(|p| (p.origin, p.pdg)));
                }
                if self.children.contains(&(vertex, event.particles[parent as usize].pdg)) {
                    self.of[parent as usize].supersede();
                }
            }
        }
    }
}

fn is_known_to_decay(id: i32, overrides: &BTreeMap<u32, f64>) -> bool {
    let is_listed = || lifetimes::listed(overrides, id.unsigned_abs()).is_some();
    id.unsigned_abs() == pdg::TAU || pdg::is_r_hadron(id) || (pdg::is_hadron(id) && is_listed())
}

/// Without a branch, since the marks are as random as the order of particles.
fn list_marked(indices: &mut Vec<u32>, roles: &[Role], mark: Role) {
    indices.resize(roles.len(), 0);
    let (slots, mut len) = (indices.as_mut_slice(), 0);
    for (index, role) in roles.iter().enumerate() {
        slots[len] = index as u32;
        len += usize::from(role.is(mark));
    }
    indices.truncate(len);
}

/// The place in [`SPECIES`], or beyond. From a table, since a search's exit cannot be predicted.
pub const fn species_of(pdg: i32) -> usize {
    const LARGEST: i32 = 331;
    const TABLE: &[u8; 2 * LARGEST as usize + 1] = &{
        let (mut table, mut index) = ([u8::MAX; _], 0);
        while index < SPECIES.len() {
            table[(SPECIES[index] + LARGEST) as usize] = index as u8;
            index += 1;
        }
        table
    };
    let place = pdg.wrapping_add(LARGEST) as u32 as usize;
    if place < TABLE.len() { TABLE[place] as usize } else { usize::MAX }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_needs_both_the_id_and_the_status() {
        use Role as R;
        let cases: [(i32, i32, &[Role]); 13] = [
            (-211, 1, &[R::HADRON, R::CANDIDATE, R::VISIBLE]),
            (311, 11, &[R::HADRON, R::CANDIDATE]),
            (-111, 2, &[R::HADRON]),
            (9_010_221, 2, &[R::HADRON]),
            (211, 99, &[R::SHIFTED, R::UNUSUAL]),
            (211, 257, &[R::UNUSUAL]),
            (211, -255, &[R::UNUSUAL]),
            (2212, 1, &[R::VISIBLE]),
            (-14, 1, &[]),
            (15, 2, &[R::LEPTON]),
            (15, 11, &[]),
            (1_000_022, 1000, &[R::EXOTIC]),
            (32, 4, &[]),
        ];
        for (pdg, status, marks) in cases {
            let particle = GraphParticle { pdg, status, origin: 0, momentum: [0.0; 4], mass: 0.0 };
            let expected = Role(marks.iter().map(|mark| mark.0).sum());
            assert_eq!(Role::of(&particle), expected, "id {pdg}, status {status}");
        }
    }
}
