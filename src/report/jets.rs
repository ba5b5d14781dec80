//! Jet counting with the Lund distance, after the description of PYCLUS in the PYTHIA 6 manual.

use std::array::from_fn;

use multiversion::multiversion;

use crate::event::vector::{ThreeVector, add, dot, norm2};

/// Jets closer than this, in GeV, are joined.
const D_JOIN: f64 = 2.5;
/// The size of the starting clusters, in GeV.
const D_INIT: f64 = 0.25;
/// Reassignment goes on while Σ|p_jet| / Σ|p| grows by more than this.
const CONVERGED: f64 = 1e-4;

/// Particles whose nearest jets are sought side by side, in vector registers.
const LANES: usize = 8;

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

#[derive(Debug, Default)]
pub struct JetFinder {
    particles: Vec<Momentum>,
    /// The same in groups: px, py, pz and size.
    groups: Vec<[[f64; LANES]; 4]>,
    free: Vec<Momentum>,
    jets: Vec<Momentum>,
    sums: Vec<ThreeVector>,
}

impl JetFinder {
    /// The number of jets. The cost grows with the cube of the number of particles.
    pub fn count(&mut self, momenta: &[ThreeVector]) -> usize {
        self.particles.clear();
        self.particles.extend(momenta.iter().map(|&p| Momentum::new(p)).filter(|m| m.size > 0.0));
        self.groups.clear();
        for group in self.particles.chunks(LANES) {
            let member = |lane: usize| group.get(lane).unwrap_or(&group[0]);
            let components = |axis: usize| from_fn(|lane| member(lane).p[axis]);
            self.groups.push([
                components(0),
                components(1),
                components(2),
                from_fn(|lane| member(lane).size),
            ]);
        }
        self.precluster();
        let total: f64 = self.particles.iter().map(|m| m.size).sum();
        let mut best_thrust = 0.0;
        while self.jets.len() > 1 {
            self.reassign();
            if let Some((a, b)) = self.closest_pair() {
                let joined = self.jets.remove(b);
                self.jets[a] = Momentum::new(add(self.jets[a].p, joined.p));
                continue;
            }
            let thrust = self.jets.iter().map(|jet| jet.size).sum::<f64>() / total;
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
        self.jets.extend(Some(Momentum::new(slow)).filter(|pool| !is_slow(pool)));
        self.free.clear();
        self.free.extend(self.particles.iter().filter(|m| !is_slow(m)));
        self.free.sort_by(|a, b| a.size.total_cmp(&b.size));
        while let Some(seed) = self.free.pop() {
            let near = self.free.extract_if(.., |m| m.distance2(&seed) <= D_INIT * D_INIT);
            self.jets.push(Momentum::new(near.fold(seed.p, |sum, m| add(sum, m.p))));
        }
    }

    /// Gives each particle to its nearest jet, and drops the jets left empty.
    fn reassign(&mut self) {
        self.sums.clear();
        self.sums.resize(self.jets.len(), [0.0; 3]);
        for (group, particles) in self.groups.iter().zip(self.particles.chunks(LANES)) {
            for (jet, particle) in nearest_jets(group, &self.jets).into_iter().zip(particles) {
                self.sums[jet] = add(self.sums[jet], particle.p);
            }
        }
        self.jets.clear();
        self.jets.extend(self.sums.iter().map(|&p| Momentum::new(p)).filter(|jet| jet.size > 0.0));
    }

    /// The two closest jets, if they are close enough to join.
    fn closest_pair(&self) -> Option<(usize, usize)> {
        let mut closest = (None, D_JOIN * D_JOIN);
        for (b, jet) in self.jets.iter().enumerate() {
            for (a, earlier) in self.jets[..b].iter().enumerate() {
                let distance2 = jet.distance2(earlier);
                if distance2 < closest.1 {
                    closest = (Some((a, b)), distance2);
                }
            }
        }
        closest.0
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn nearest_jets([x, y, z, size]: &[[f64; LANES]; 4], jets: &[Momentum]) -> [usize; LANES] {
    let (mut nearest, mut least) = ([0; LANES], [f64::INFINITY; LANES]);
    for (index, jet) in jets.iter().enumerate() {
        for lane in 0..LANES {
            let distance2 =
                Momentum { p: [x[lane], y[lane], z[lane]], size: size[lane] }.distance2(jet);
            let nearer = distance2 < least[lane];
            nearest[lane] = std::hint::select_unpredictable(nearer, index, nearest[lane]);
            least[lane] = if nearer { distance2 } else { least[lane] };
        }
    }
    nearest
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
