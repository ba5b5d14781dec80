//! Four Durham jets in the E scheme, and the two masses that they pair up to.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, u64x8};

use super::least::{LANES, Lanes, Marks, places};
use crate::event::vector::{FourVector, add, mass2, norm2, spatial};

const JETS: usize = 4;
/// The pairing whose masses lie nearest to this, in GeV, is taken.
const W_MASS: f64 = 80.4;
/// Above any y, and still finite.
const NEVER: f64 = 1e300;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e50;

/// [`LANES`] jets.
#[derive(Debug, Clone, Copy, Default)]
struct Group {
    /// The direction's components, and E².
    shape: [Lanes; 4],
    /// E²(1 - cos θ) to the neighbour, marked with the jet's own place.
    least: Lanes,
    neighbour_ids: [u64; LANES],
}

impl Group {
    /// 1 - cos θ.
    #[inline(always)]
    fn angles<S: Simd>(&self, simd: S, [x, y, z, _]: [f64; 4]) -> f64x8<S> {
        let [xs, ys, zs, _] = &self.shape;
        1.0 - (xs.load(simd) * x + ys.load(simd) * y + zs.load(simd) * z)
    }
}

#[derive(Debug, Clone, Copy)]
struct Jet {
    momentum: FourVector,
    /// As in [`Group`].
    shape: [f64; 4],
    /// Stays when the jet moves to another place, but not when it grows.
    id: usize,
}

impl Jet {
    #[inline(always)]
    fn new(p: FourVector, id: usize) -> Self {
        let inverse = 1.0 / norm2(spatial(p)).sqrt().max(1.0 / LARGEST);
        Self {
            momentum: p,
            shape: [p[0] * inverse, p[1] * inverse, p[2] * inverse, p[3] * p[3]],
            id,
        }
    }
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
            self.jets.push(Jet::new(momentum, id));
        }
        if self.jets.len() < JETS {
            return None;
        }
        dispatch!(Level::new(), simd => self.cluster(simd));
        let mass = |a: usize, b: usize| {
            mass2(add(self.jets[a].momentum, self.jets[b].momentum)).max(0.0).sqrt()
        };
        let pairings = [[1, 2, 3], [2, 1, 3], [3, 1, 2]].map(|[a, b, c]| [mass(0, a), mass(b, c)]);
        let distance = |[a, b]: &[f64; 2]| (a - W_MASS).powi(2) + (b - W_MASS).powi(2);
        let [a, b] = pairings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(0.5 * (a + b))
    }

    #[inline(always)]
    fn cluster<S: Simd>(&mut self, simd: S) {
        let count = self.jets.len();
        self.groups.clear();
        self.groups.resize(count.div_ceil(LANES), Group::default());
        self.places.clear();
        self.places.extend((0..count).map(Some));
        for place in 0..count {
            self.put_in_group(place);
        }
        let marks = Marks::below(count);
        let mut place = self.find_neighbours(simd, marks);
        while self.jets.len() > JETS {
            let neighbour_id = self.groups[place / LANES].neighbour_ids[place % LANES];
            if let Some(neighbour) = self.places[neighbour_id as usize] {
                place = self.join(place, neighbour, marks);
            }
            place = self.look(simd, place, marks);
        }
    }

    #[inline(always)]
    fn put_in_group(&mut self, place: usize) {
        for (lanes, value) in
            self.groups[place / LANES].shape.iter_mut().zip(self.jets[place].shape)
        {
            lanes.0[place % LANES] = value;
        }
    }

    /// Of all jets, while ids and places are the same. Returns the place whose turn is first.
    #[inline(always)]
    fn find_neighbours<S: Simd>(&mut self, simd: S, marks: Marks) -> usize {
        let never = f64x8::splat(simd, NEVER);
        let mut first = never;
        for (index, group) in self.groups.iter_mut().enumerate() {
            let (places, mut nearest) = (places(simd, index), never);
            for (other, jet) in (0u64..).zip(&self.jets) {
                let angles = marks.put_all(group.angles(simd, jet.shape), other);
                nearest = places.simd_eq(other).select(never, angles).min(nearest);
            }
            let least = marks.put_all(group.shape[3].load(simd) * nearest, places);
            group.least.store(least);
            group.neighbour_ids = marks.all_places(nearest).to_array();
            first = places.simd_lt(self.jets.len() as u64).select(least, never).min(first);
        }
        marks.place(first.reduce_min())
    }

    /// Finds a jet's neighbour, and offers it to all others as theirs. Returns the place whose
    /// turn is next.
    #[inline(always)]
    fn look<S: Simd>(&mut self, simd: S, place: usize, marks: Marks) -> usize {
        let (Jet { shape, id, .. }, count) = (self.jets[place], self.jets.len());
        let (never, own_id) = (f64x8::splat(simd, NEVER), u64x8::splat(simd, id as u64));
        let (mut nearest, mut next) = (never, never);
        for (index, group) in self.groups[..count.div_ceil(LANES)].iter_mut().enumerate() {
            let (places, angles) = (places(simd, index), group.angles(simd, shape));
            let is_other = places.simd_lt(count as u64) & places.simd_ne(place as u64);
            nearest = is_other.select(marks.put_all(angles, places), never).min(nearest);
            let offers = marks.put_all(group.shape[3].load(simd) * angles, places);
            let (least, ids) =
                (group.least.load(simd), u64x8::simd_from(simd, group.neighbour_ids));
            group.neighbour_ids = offers.simd_lt(least).select(own_id, ids).to_array();
            group.least.store(offers.min(least));
            next = is_other.select(offers.min(least), never).min(next);
        }
        let (angle, home) = (nearest.reduce_min(), &mut self.groups[place / LANES]);
        let least = marks.put(shape[3] * angle, place);
        home.least.0[place % LANES] = least;
        home.neighbour_ids[place % LANES] = self.jets[marks.place(angle)].id as u64;
        marks.place(least.min(next.reduce_min()))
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

        let (from, lane) = (&self.groups[last / LANES], last % LANES);
        let (least, neighbour_id) = (from.least.0[lane], from.neighbour_ids[lane]);
        let (to, lane) = (&mut self.groups[freed / LANES], freed % LANES);
        (to.least.0[lane], to.neighbour_ids[lane]) = (marks.put(least, freed), neighbour_id);
        self.jets[freed] = self.jets[last];
        self.put_in_group(freed);
        self.jets.pop();
        self.jets[kept] = Jet::new(momentum, id);
        self.put_in_group(kept);
        kept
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
