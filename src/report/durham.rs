//! Four Durham jets in the E scheme, and the two masses that they pair up to.

use std::hint::select_unpredictable;

use multiversion::multiversion;

use super::least::{LANES, Marks, least_lane, lesser};
use crate::event::vector::{FourVector, add, mass2, norm2, spatial};

const JETS: usize = 4;
/// The pairing whose masses lie nearest to this, in GeV, is taken.
const W_MASS: f64 = 80.4;
/// Above any y, and still finite.
const NEVER: f64 = 1e300;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e50;

/// [`LANES`] jets.
#[derive(Debug, Clone, Copy)]
struct Group {
    /// The direction's components, and E².
    shape: [[f64; LANES]; 4],
    /// [`NEVER`] where there is no candidate, else 0.
    absent: [f64; LANES],
    /// E²(1 - cos θ) to the neighbour, marked with the jet's own place.
    least: [f64; LANES],
    neighbour_ids: [usize; LANES],
}

const NO_JETS: Group = Group {
    shape: [[0.0; LANES]; 4],
    absent: [NEVER; LANES],
    least: [NEVER; LANES],
    neighbour_ids: [0; LANES],
};

#[derive(Debug, Clone, Copy)]
struct Jet {
    momentum: FourVector,
    /// Stays when the jet moves to another place, but not when it grows.
    id: usize,
}

/// The pair with the least y = min(E²)(1 - cos θ) is some jet and its nearest neighbour in angle.
/// So each jet remembers that neighbour. If it is gone, the jet looks again when its turn comes.
#[derive(Debug, Default)]
pub struct Durham {
    jets: Vec<Jet>,
    groups: Vec<Group>,
    /// By id.
    places: Vec<Option<usize>>,
}

impl Durham {
    /// The mean of the two masses; none with fewer than four particles.
    pub fn mean_mass(&mut self, particles: impl Iterator<Item = FourVector>) -> Option<f64> {
        self.jets.clear();
        for (id, momentum) in particles.enumerate() {
            if !momentum.iter().all(|p| p.abs() < LARGEST) {
                return None;
            }
            self.jets.push(Jet { momentum, id });
        }
        if self.jets.len() < JETS {
            return None;
        }
        cluster(self);
        let mass = |a: usize, b: usize| {
            mass2(add(self.jets[a].momentum, self.jets[b].momentum)).max(0.0).sqrt()
        };
        let pairings = [[1, 2, 3], [2, 1, 3], [3, 1, 2]].map(|[a, b, c]| [mass(0, a), mass(b, c)]);
        let distance = |[a, b]: &[f64; 2]| (a - W_MASS).powi(2) + (b - W_MASS).powi(2);
        let [a, b] = pairings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(0.5 * (a + b))
    }

    #[inline(always)]
    fn describe(&mut self, place: usize) {
        let (p, group) = (self.jets[place].momentum, &mut self.groups[place / LANES]);
        let inverse = 1.0 / norm2(spatial(p)).sqrt().max(1.0 / LARGEST);
        let values = [p[0] * inverse, p[1] * inverse, p[2] * inverse, p[3] * p[3]];
        for (column, value) in group.shape.iter_mut().zip(values) {
            column[place % LANES] = value;
        }
    }

    /// Finds a jet's neighbour among the first `count`, and offers it to them as theirs.
    /// Returns the place whose turn is next.
    #[inline(always)]
    fn look(&mut self, place: usize, count: usize, marks: Marks) -> usize {
        let (id, lane, home) =
            (self.jets[place].id, place % LANES, &mut self.groups[place / LANES]);
        let [x, y, z, e2] = &home.shape;
        let own = [x[lane], y[lane], z[lane], e2[lane]];
        (home.absent[lane], home.least[lane]) = (NEVER, NEVER);
        let (mut nearest, mut next) = ([NEVER; LANES], [NEVER; LANES]);
        let mut places = [0, 1, 2, 3, 4, 5, 6, 7];
        for group in &mut self.groups[..count.div_ceil(LANES)] {
            let Group { shape: [x, y, z, e2], absent, least, neighbour_ids } = group;
            // The compiler vectorises only loops that are short enough to unroll.
            let (mut angles, mut offers) = ([0.0; LANES], [0.0; LANES]);
            for i in 0..LANES {
                angles[i] = 1.0 - (own[0] * x[i] + own[1] * y[i] + own[2] * z[i]);
            }
            for i in 0..LANES {
                nearest[i] = lesser(marks.put(angles[i], places[i]) + absent[i], nearest[i]);
            }
            for i in 0..LANES {
                offers[i] = marks.put(e2[i] * angles[i], places[i]) + absent[i];
                places[i] += LANES;
            }
            for i in 0..LANES {
                neighbour_ids[i] = select_unpredictable(offers[i] < least[i], id, neighbour_ids[i]);
                least[i] = lesser(offers[i], least[i]);
                next[i] = lesser(least[i], next[i]);
            }
        }
        let (angle, home) = (least_lane(nearest), &mut self.groups[place / LANES]);
        home.absent[lane] = 0.0;
        home.least[lane] = marks.put(own[3] * angle, place);
        home.neighbour_ids[lane] = self.jets[marks.place(angle)].id;
        marks.place(lesser(home.least[lane], least_lane(next)))
    }

    /// Returns the place of the joined jet. The last jet fills the other place.
    #[inline(always)]
    fn join(&mut self, a: usize, b: usize, marks: Marks) -> usize {
        let (kept, freed, last) = (a.min(b), a.max(b), self.jets.len() - 1);
        let (momentum, id) = (add(self.jets[a].momentum, self.jets[b].momentum), self.places.len());
        self.places[self.jets[last].id] = Some(freed);
        self.places[self.jets[a].id] = None;
        self.places[self.jets[b].id] = None;
        self.places.push(Some(kept));
        self.jets.swap_remove(freed);
        self.jets[kept] = Jet { momentum, id };
        self.describe(kept);

        let ([from, to], [old, new]) =
            ([last / LANES, freed / LANES], [last % LANES, freed % LANES]);
        let groups = &mut self.groups;
        for column in 0..4 {
            groups[to].shape[column][new] = groups[from].shape[column][old];
        }
        groups[to].least[new] = marks.put(groups[from].least[old], freed);
        groups[to].neighbour_ids[new] = groups[from].neighbour_ids[old];
        (groups[from].absent[old], groups[from].least[old]) = (NEVER, NEVER);
        kept
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn cluster(durham: &mut Durham) {
    let count = durham.jets.len();
    durham.groups.clear();
    durham.groups.resize(count.div_ceil(LANES), NO_JETS);
    durham.places.clear();
    durham.places.extend((0..count).map(Some));
    for place in 0..count {
        durham.describe(place);
    }
    let (marks, mut place) = (Marks::below(count), 0);
    durham.groups[0].absent[0] = 0.0;
    for new in 1..count {
        place = durham.look(new, new + 1, marks);
    }
    while durham.jets.len() > JETS {
        let neighbour_id = durham.groups[place / LANES].neighbour_ids[place % LANES];
        if let Some(neighbour) = durham.places[neighbour_id] {
            place = durham.join(place, neighbour, marks);
        }
        place = durham.look(place, durham.jets.len(), marks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_soft_particle_joins_its_nearest_jet_and_the_jets_pair_up_to_ws() {
        let jets = [
            [40.0, 0.0, 0.0, 40.0],
            [0.0, 41.0, 0.0, 41.0],
            [-40.0, 0.0, 0.0, 40.0],
            [0.0, -41.0, 0.0, 41.0],
        ];
        let mut durham = Durham::default();
        assert_eq!(durham.mean_mass(jets.into_iter()), Some(81.0));
        assert_eq!(durham.mean_mass(jets.into_iter().skip(1)), None);
        let without_energy = durham.mean_mass([[1e-30, 0.0, 0.0, 0.0]; 9].into_iter().chain(jets));
        assert_eq!(without_energy, Some(81.0));
        // With it the first pair has m² = 85² - 5².
        let with_soft = durham.mean_mass([[4.0, 3.0, 0.0, 5.0]].into_iter().chain(jets));
        assert_eq!(with_soft, Some(0.5 * (7200f64.sqrt() + 82.0)));
    }
}
