//! Four Durham jets in the E scheme, and the two masses that they pair up to.

use std::hint::select_unpredictable;

use crate::event::vector::{FourVector, ThreeVector, add, dot, mass2, norm2, scale, spatial};

const JETS: usize = 4;
/// The pairing whose masses lie nearest to this, in GeV, is taken.
const W_MASS: f64 = 80.4;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e50;

/// The mean of the two masses; none with fewer than four particles.
pub fn mean_mass(particles: impl Iterator<Item = FourVector>) -> Option<f64> {
    let particles: Vec<_> = particles.collect();
    if particles.len() < JETS || !particles.iter().flatten().all(|p| p.abs() < LARGEST) {
        return None;
    }
    let jets = cluster(&particles);
    let mass = |a: usize, b: usize| mass2(add(jets[a], jets[b])).max(0.0).sqrt();
    let pairings = [[1, 2, 3], [2, 1, 3], [3, 1, 2]].map(|[a, b, c]| [mass(0, a), mass(b, c)]);
    let distance = |[a, b]: &[f64; 2]| (a - W_MASS).powi(2) + (b - W_MASS).powi(2);
    let [a, b] = pairings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    Some(0.5 * (a + b))
}

struct Jet {
    /// A joined jet gets a new one.
    id: usize,
    momentum: FourVector,
    direction: ThreeVector,
    /// The id of the jet that is nearest in angle, and 1 - cos θ to it.
    neighbour: usize,
    angle: f64,
}

impl Jet {
    fn new(id: usize, momentum: FourVector) -> Self {
        let size = norm2(spatial(momentum)).sqrt().max(1.0 / LARGEST);
        let direction = scale(spatial(momentum), 1.0 / size);
        Self { id, momentum, direction, neighbour: id, angle: f64::INFINITY }
    }

    /// Takes jet `id` as the neighbour if it is nearer.
    fn meet(&mut self, id: usize, angle: f64) {
        self.neighbour = select_unpredictable(angle < self.angle, id, self.neighbour);
        self.angle = if angle < self.angle { angle } else { self.angle };
    }
}

/// Joins the pair with the least y ∝ min(E²)(1 - cos θ) until four jets are left.
///
/// The harder jet of that pair is the softer one's neighbour, so only neighbours are compared.
/// A jet whose neighbour is gone can only have a larger y now, and looks again when its turn comes.
fn cluster(particles: &[FourVector]) -> Vec<FourVector> {
    let mut jets = Vec::with_capacity(particles.len());
    for (id, &momentum) in particles.iter().enumerate() {
        insert(&mut jets, Jet::new(id, momentum));
    }
    let mut next_id = particles.len();
    while jets.len() > JETS {
        let (mut softer, mut least) = (0, f64::INFINITY);
        for (index, jet) in jets.iter().enumerate() {
            let y = jet.momentum[3] * jet.momentum[3] * jet.angle;
            if y < least {
                (softer, least) = (index, y);
            }
        }
        let mut jet = jets.swap_remove(softer);
        if let Some(harder) = jets.iter().position(|other| other.id == jet.neighbour) {
            jet = Jet::new(next_id, add(jet.momentum, jets.swap_remove(harder).momentum));
            next_id += 1;
        }
        insert(&mut jets, jet);
    }
    jets.iter().map(|jet| jet.momentum).collect()
}

/// Adds a jet, finds its neighbour, and makes it the neighbour of those to which it is nearest.
fn insert(jets: &mut Vec<Jet>, mut jet: Jet) {
    jet.angle = f64::INFINITY;
    for other in jets.iter_mut() {
        let angle = 1.0 - dot(jet.direction, other.direction);
        jet.meet(other.id, angle);
        other.meet(jet.id, angle);
    }
    jets.push(jet);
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
        assert_eq!(mean_mass(jets.into_iter()), Some(81.0));
        assert_eq!(mean_mass(jets.into_iter().skip(1)), None);
        let without_energy = mean_mass([[1e-30, 0.0, 0.0, 0.0]; 9].into_iter().chain(jets));
        assert_eq!(without_energy, Some(81.0));
        // With it the first pair has m² = 85² - 5².
        let with_soft = mean_mass([[4.0, 3.0, 0.0, 5.0]].into_iter().chain(jets));
        assert_eq!(with_soft, Some(0.5 * (7200f64.sqrt() + 82.0)));
    }
}
