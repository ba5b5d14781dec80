//! Four Durham jets in the E scheme, and the two masses that they pair up to.

use multiversion::multiversion;

use crate::event::vector::{FourVector, add, mass2, norm2, spatial};

const JETS: usize = 4;
/// The pairing whose masses lie nearest to this, in GeV, is taken.
const W_MASS: f64 = 80.4;

/// The pair with the least y = 2 min(E²)(1 - cos θ) always joins its softer member to the jet
/// nearest to that in angle. So each jet keeps only its nearest neighbour, and the cost is quadratic.
#[derive(Debug, Default)]
pub struct Durham {
    momenta: Vec<FourVector>,
    /// The unit vectors, component by component.
    directions: [Vec<f64>; 3],
    /// By jet: its nearest neighbour, and the cosine of the angle to it.
    neighbours: Vec<usize>,
    cosines: Vec<f64>,
    /// The cosines from one jet to all.
    row: Vec<f64>,
}

impl Durham {
    /// The mean of the two masses; none with fewer than four particles.
    pub fn mean_mass(&mut self, particles: impl Iterator<Item = FourVector>) -> Option<f64> {
        self.momenta.clear();
        self.momenta.extend(particles);
        if self.momenta.len() < JETS {
            return None;
        }
        cluster(self);
        let mass =
            |a: usize, b: usize| mass2(add(self.momenta[a], self.momenta[b])).max(0.0).sqrt();
        let pairings = [[1, 2, 3], [2, 1, 3], [3, 1, 2]].map(|[a, b, c]| [mass(0, a), mass(b, c)]);
        let distance = |[a, b]: &[f64; 2]| (a - W_MASS).powi(2) + (b - W_MASS).powi(2);
        let [a, b] = pairings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(0.5 * (a + b))
    }

    #[inline(always)]
    fn set_direction(&mut self, jet: usize) {
        let p = spatial(self.momenta[jet]);
        let size = norm2(p).sqrt().max(f64::MIN_POSITIVE);
        for (values, component) in self.directions.iter_mut().zip(p) {
            values[jet] = component / size;
        }
    }

    /// Fills `row` for a jet, and finds its neighbour.
    #[inline(always)]
    fn find_neighbour(&mut self, jet: usize) {
        let count = self.momenta.len();
        let [x, y, z] = self.directions.each_ref().map(|values| &values[..count]);
        let (own, row) = ([x[jet], y[jet], z[jet]], &mut self.row[..count]);
        for i in 0..count {
            row[i] = own[0] * x[i] + own[1] * y[i] + own[2] * z[i];
        }
        row[jet] = f64::NEG_INFINITY;
        // Numbers that overflow leave no largest value, but any neighbour lets the search end.
        let nearest =
            place_of_largest(row).filter(|&other| other != jet).unwrap_or((jet + 1) % count);
        (self.neighbours[jet], self.cosines[jet]) = (nearest, row[nearest]);
    }

    /// Puts the last jet in the place of one.
    #[inline(always)]
    fn remove(&mut self, jet: usize) {
        self.momenta.swap_remove(jet);
        let last = self.momenta.len();
        self.neighbours[jet] = self.neighbours[last];
        for values in self.directions.iter_mut().chain([&mut self.cosines]) {
            values[jet] = values[last];
        }
    }
}

/// The first place of the largest value.
#[inline(always)]
pub fn place_of_largest(values: &[f64]) -> Option<usize> {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    let (fours, rest) = values.as_chunks::<4>();
    let mut lanes = [f64::NEG_INFINITY; 4];
    for four in fours {
        lanes = std::array::from_fn(|lane| larger(lanes[lane], four[lane]));
    }
    let largest = rest.iter().chain(&lanes).fold(f64::NEG_INFINITY, |a, &b| larger(a, b));
    let holds =
        |four: &[f64; 4]| four.iter().fold(false, |found, &value| found | (value == largest));
    let start = 4 * fours.iter().position(holds).unwrap_or(fours.len());
    Some(start + values[start..].iter().position(|&value| value == largest)?)
}

#[multiversion(targets("x86_64+avx2"))]
fn cluster(jets: &mut Durham) {
    let count = jets.momenta.len();
    jets.neighbours.resize(count, 0);
    for values in jets.directions.iter_mut().chain([&mut jets.cosines, &mut jets.row]) {
        values.resize(count, 0.0);
    }
    (0..count).for_each(|jet| jets.set_direction(jet));
    for jet in 0..count {
        jets.find_neighbour(jet);
    }
    let mut orphans = Vec::new();
    for last in (JETS..count).rev() {
        for ((minus_y, p), cosine) in jets.row.iter_mut().zip(&jets.momenta).zip(&jets.cosines) {
            *minus_y = p[3] * p[3] * (cosine - 1.0);
        }
        let softer = place_of_largest(&jets.row[..=last]).unwrap_or(0);
        let (kept, gone) =
            (softer.min(jets.neighbours[softer]), softer.max(jets.neighbours[softer]));
        jets.momenta[kept] = add(jets.momenta[kept], jets.momenta[gone]);
        jets.set_direction(kept);
        jets.remove(gone);
        jets.find_neighbour(kept);
        orphans.clear();
        for jet in 0..last {
            let neighbour = jets.neighbours[jet];
            if jet == kept {
            } else if jets.row[jet] > jets.cosines[jet] {
                (jets.neighbours[jet], jets.cosines[jet]) = (kept, jets.row[jet]);
            } else if neighbour == kept || neighbour == gone {
                orphans.push(jet);
            } else if neighbour == last {
                jets.neighbours[jet] = gone;
            }
        }
        for &jet in &orphans {
            jets.find_neighbour(jet);
        }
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
        // With it the first pair has m² = 85² - 5².
        let with_soft = durham.mean_mass([[4.0, 3.0, 0.0, 5.0]].into_iter().chain(jets));
        assert_eq!(with_soft, Some(0.5 * (7200f64.sqrt() + 82.0)));
    }
}
