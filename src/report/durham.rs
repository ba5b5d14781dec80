//! Four Durham jets in the E scheme, and the two masses that they pair up to.

use multiversion::multiversion;

use crate::event::vector::{FourVector, add, mass2, norm2, spatial};

const JETS: usize = 4;
/// The pairing whose masses lie nearest to this, in GeV, is taken.
const W_MASS: f64 = 80.4;
/// Candidates that are compared side by side, in vector registers.
const LANES: usize = 8;
/// Above any y, and still finite.
const NEVER: f64 = 1e300;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e50;

/// Each jet remembers the best partner that it had when it was made or last looked. If that has
/// changed since, it looks again when its turn comes. So every pair is known to its younger jet.
#[derive(Debug, Default)]
pub struct Durham {
    momenta: Vec<FourVector>,
    /// By jet: its direction's components, E², and [`NEVER`] once it is gone.
    columns: [Vec<f64>; 5],
    /// By jet: the least y = min(E²)(1 - cos θ), its partner, and the step at which it looked.
    least: Vec<f64>,
    partners: Vec<(usize, usize)>,
    /// By jet: the step at which it last changed.
    changed: Vec<usize>,
}

const GONE: usize = 4;

/// The least of some values, and its place. That rides in the lowest bits of each value, so one
/// pass without branches finds both. `count` is a multiple of [`LANES`].
#[inline(always)]
fn least_of(count: usize, group: impl Fn(usize) -> [f64; LANES]) -> (f64, usize) {
    let mask = count.next_power_of_two() as u64 - 1;
    let less = |a: f64, b: f64| if b < a { b } else { a };
    let mut least = [f64::INFINITY; LANES];
    for start in (0..count).step_by(LANES) {
        let values = group(start);
        for lane in 0..LANES {
            let marked = f64::from_bits(values[lane].to_bits() & !mask | (start + lane) as u64);
            least[lane] = less(least[lane], marked);
        }
    }
    let [a, b, c, d] = std::array::from_fn(|lane| less(least[lane], least[lane + 4]));
    let found = less(less(a, c), less(b, d));
    (found, (found.to_bits() & mask) as usize)
}

#[inline(always)]
fn lanes(values: &[f64], start: usize) -> [f64; LANES] {
    values[start..].first_chunk().copied().unwrap_or([NEVER; LANES])
}

impl Durham {
    /// The mean of the two masses; none with fewer than four particles.
    pub fn mean_mass(&mut self, particles: impl Iterator<Item = FourVector>) -> Option<f64> {
        self.momenta.clear();
        self.momenta.extend(particles);
        if self.momenta.len() < JETS
            || !self.momenta.as_flattened().iter().all(|p| p.abs() < LARGEST)
        {
            return None;
        }
        cluster(self);
        let mut gone = self.columns[GONE].iter();
        self.momenta.retain(|_| gone.next() == Some(&0.0));
        let mass =
            |a: usize, b: usize| mass2(add(self.momenta[a], self.momenta[b])).max(0.0).sqrt();
        let pairings = [[1, 2, 3], [2, 1, 3], [3, 1, 2]].map(|[a, b, c]| [mass(0, a), mass(b, c)]);
        let distance = |[a, b]: &[f64; 2]| (a - W_MASS).powi(2) + (b - W_MASS).powi(2);
        let [a, b] = pairings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(0.5 * (a + b))
    }

    #[inline(always)]
    fn describe(&mut self, jet: usize) {
        let p = self.momenta[jet];
        let inverse = 1.0 / norm2(spatial(p)).sqrt().max(1.0 / LARGEST);
        let values = [p[0] * inverse, p[1] * inverse, p[2] * inverse, p[3] * p[3], 0.0];
        for (column, value) in self.columns.iter_mut().zip(values) {
            column[jet] = value;
        }
    }

    #[inline(always)]
    fn find_partner(&mut self, jet: usize, step: usize) {
        self.columns[GONE][jet] = NEVER;
        let [x, y, z, e2, gone] = &self.columns;
        let own = [x[jet], y[jet], z[jet], e2[jet]];
        let (least, partner) = least_of(
            self.least.len(),
            #[inline(always)]
            |start| {
                let (x, y, z) = (lanes(x, start), lanes(y, start), lanes(z, start));
                let (e2, mut values) = (lanes(e2, start), lanes(gone, start));
                for i in 0..LANES {
                    let softer = if e2[i] < own[3] { e2[i] } else { own[3] };
                    values[i] += softer * (1.0 - (own[0] * x[i] + own[1] * y[i] + own[2] * z[i]));
                }
                values
            },
        );
        self.columns[GONE][jet] = 0.0;
        (self.least[jet], self.partners[jet]) = (least, (partner, step));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn cluster(jets: &mut Durham) {
    let count = jets.momenta.len();
    let padded = count.next_multiple_of(LANES);
    for (column, fill) in
        jets.columns.iter_mut().chain([&mut jets.least]).zip([0.0, 0.0, 0.0, 0.0, NEVER, NEVER])
    {
        column.clear();
        column.resize(padded, fill);
    }
    jets.partners.resize(count, (0, 0));
    jets.changed.clear();
    jets.changed.resize(count, 0);
    for jet in 0..count {
        jets.describe(jet);
    }
    for jet in 0..count {
        jets.find_partner(jet, 0);
    }
    let mut step = 0;
    while step < count - JETS {
        let (_, jet) = least_of(padded, |start| lanes(&jets.least, start));
        let (partner, looked) = jets.partners[jet];
        if jets.changed[partner] <= looked {
            step += 1;
            jets.momenta[jet] = add(jets.momenta[jet], jets.momenta[partner]);
            jets.describe(jet);
            (jets.changed[jet], jets.changed[partner]) = (step, step);
            (jets.columns[GONE][partner], jets.least[partner]) = (NEVER, NEVER);
        }
        jets.find_partner(jet, step);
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
