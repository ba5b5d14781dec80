//! Jet counting with the Lund distance, after the description of PYCLUS in the PYTHIA 6 manual.

use multiversion::multiversion;

use super::least::{LANES, Marks, lesser};
use crate::event::vector::{ThreeVector, add, dot, norm2};

/// Jets closer than this, in GeV, are joined.
const D_JOIN: f64 = 2.5;
/// The size of the starting clusters, in GeV.
const D_INIT: f64 = 0.25;
/// Reassignment goes on while Σ|p_jet| / Σ|p| grows by more than this.
const CONVERGED: f64 = 1e-4;

#[derive(Debug, Clone, Copy, Default)]
struct Momentum {
    p: ThreeVector,
    size: f64,
}

impl Momentum {
    fn new(p: ThreeVector) -> Self {
        Self { p, size: norm2(p).sqrt() }
    }

    /// d² = 4 |a|² |b|² sin²(θ/2) / (|a| + |b|)².
    #[inline(always)]
    fn distance2(&self, other: &Self) -> f64 {
        let (product, sum) = (self.size * other.size, self.size + other.size);
        2.0 * product * (product - dot(self.p, other.p)) / (sum * sum)
    }
}

#[derive(Debug, Clone, Copy)]
struct Jet {
    momentum: Momentum,
    /// Its row in [`JetFinder::distances`].
    row: usize,
    /// Whether that row is for this momentum. Most jets stay as they are when two others join.
    measured: bool,
}

#[derive(Debug, Default)]
pub struct JetFinder {
    particles: Vec<Momentum>,
    /// Their px, py, pz and size, filled up to a multiple of [`LANES`].
    columns: [Vec<f64>; 4],
    free: Vec<Momentum>,
    jets: Vec<Jet>,
    /// d² by row, then by particle, marked with the row.
    distances: Vec<f64>,
    /// By row.
    sums: Vec<ThreeVector>,
}

impl JetFinder {
    /// The number of jets. The cost grows with the cube of the number of particles.
    pub fn count(&mut self, momenta: &[ThreeVector]) -> usize {
        self.particles.clear();
        self.particles.extend(momenta.iter().map(|&p| Momentum::new(p)).filter(|m| m.size > 0.0));
        for (axis, column) in self.columns.iter_mut().enumerate() {
            column.clear();
            column.extend(self.particles.iter().map(|m| *m.p.get(axis).unwrap_or(&m.size)));
            column.resize(column.len().next_multiple_of(LANES), 1.0);
        }
        self.precluster();
        let total: f64 = self.particles.iter().map(|m| m.size).sum();
        let mut best_thrust = 0.0;
        while self.jets.len() > 1 {
            reassign(self);
            if let Some((a, b)) = self.closest_pair() {
                let joined = self.jets.remove(b);
                let jet = &mut self.jets[a];
                jet.momentum = Momentum::new(add(jet.momentum.p, joined.momentum.p));
                jet.measured = false;
                continue;
            }
            let thrust = self.jets.iter().map(|jet| jet.momentum.size).sum::<f64>() / total;
            if !(thrust - best_thrust).is_finite() || thrust <= best_thrust + CONVERGED {
                break;
            }
            best_thrust = thrust;
        }
        self.jets.len()
    }

    /// Pools the slow particles, then gathers the others around the fastest that is still free.
    fn precluster(&mut self) {
        let is_slow = |m: &Momentum| m.size <= 2.0 * D_INIT;
        let slow =
            self.particles.iter().filter(|m| is_slow(m)).fold([0.0; 3], |sum, m| add(sum, m.p));
        self.jets.clear();
        let mut start_jet = |p| {
            self.jets.push(Jet {
                momentum: Momentum::new(p),
                row: self.jets.len(),
                measured: false,
            })
        };
        if !is_slow(&Momentum::new(slow)) {
            start_jet(slow);
        }
        self.free.clear();
        self.free.extend(self.particles.iter().filter(|m| !is_slow(m)));
        self.free.sort_by(|a, b| a.size.total_cmp(&b.size));
        while let Some(seed) = self.free.pop() {
            let near = self.free.extract_if(.., |m| m.distance2(&seed) <= D_INIT * D_INIT);
            start_jet(near.fold(seed.p, |sum, m| add(sum, m.p)));
        }
        self.distances.resize(self.jets.len() * self.columns[0].len(), 0.0);
        self.sums.resize(self.jets.len(), [0.0; 3]);
    }

    /// The two closest jets, if they are close enough to join.
    fn closest_pair(&self) -> Option<(usize, usize)> {
        let mut closest = (None, D_JOIN * D_JOIN);
        for (b, jet) in self.jets.iter().enumerate() {
            for (a, earlier) in self.jets[..b].iter().enumerate() {
                let distance2 = jet.momentum.distance2(&earlier.momentum);
                if distance2 < closest.1 {
                    closest = (Some((a, b)), distance2);
                }
            }
        }
        closest.0
    }
}

/// Gives each particle to its nearest jet, and drops the jets left empty.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn reassign(finder: &mut JetFinder) {
    let JetFinder { particles, columns: [x, y, z, size], jets, distances, sums, .. } = finder;
    let (width, marks) = (x.len(), Marks::below(sums.len()));
    let (y, z, size) = (&y[..width], &z[..width], &size[..width]);
    for &Jet { momentum, row, .. } in jets.iter().filter(|jet| !jet.measured) {
        let distances = &mut distances[row * width..][..width];
        for i in 0..width {
            let particle = Momentum { p: [x[i], y[i], z[i]], size: size[i] };
            distances[i] = marks.put(particle.distance2(&momentum), row);
        }
    }
    sums.fill([0.0; 3]);
    for (group, members) in particles.chunks(LANES).enumerate() {
        let mut least = [f64::INFINITY; LANES];
        for jet in jets.iter() {
            let distances = &distances[jet.row * width + group * LANES..][..LANES];
            for i in 0..LANES {
                least[i] = lesser(distances[i], least[i]);
            }
        }
        for (&nearest, particle) in least.iter().zip(members) {
            let sum = &mut sums[marks.place(nearest)];
            *sum = add(*sum, particle.p);
        }
    }
    for jet in jets.iter_mut() {
        jet.measured = jet.momentum.p == sums[jet.row];
        if !jet.measured {
            jet.momentum = Momentum::new(sums[jet.row]);
        }
    }
    jets.retain(|jet| jet.momentum.size > 0.0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_momenta_are_one_jet_below_the_join_distance() {
        // For two momenta of size p at an angle θ, d = p sin(θ/2): their transverse momentum.
        let pair = |pt: f64| JetFinder::default().count(&[[pt, 0.0, 20.0], [-pt, 0.0, 20.0]]);
        assert_eq!((pair(2.49), pair(2.51)), (1, 2));
        assert_eq!(JetFinder::default().count(&[]), 0);
    }
}
