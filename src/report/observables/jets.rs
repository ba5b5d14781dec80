//! Jet counting with the Lund distance, after the description of PYCLUS in the PYTHIA 6 manual.

use fearless_simd::{Level, dispatch};

use crate::event::vector::{ThreeVector, add, dot, norm2};

/// Jets closer than this, in GeV, are joined: PARU(44).
const D_JOIN: f64 = 2.5;
/// The size of the starting clusters, in GeV: PARU(43).
const D_INIT: f64 = 0.25;
/// Reassignment goes on while Σ|p_jet| / Σ|p| grows by more than this: PARU(48).
const CONVERGED: f64 = 1e-4;
/// Particles above this, in GeV, can start a cluster.
const FAST: f64 = 2.0 * D_INIT;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e30;

#[derive(Debug, Clone, Copy)]
struct Momentum {
    p: ThreeVector,
    size: f64,
}

impl Momentum {
    fn new(p: ThreeVector) -> Self {
        Self { p, size: norm2(p).sqrt() }
    }

    /// d² = 4 |a|² |b|² sin²(θ/2) / (|a| + |b|)², where 2 |a| |b| sin²(θ/2) = |a| |b| - a·b.
    fn distance2(self, other: Self) -> f64 {
        let (product, sum) = (self.size * other.size, self.size + other.size);
        2.0 * product * (product - dot(self.p, other.p)) / (sum * sum)
    }
}

struct Jet {
    momentum: Momentum,
    /// d² to each particle; empty until needed. Most jets stay as they are when two others join.
    distances: Vec<f64>,
    /// The summed momentum of the particles that it is given in this round.
    sum: ThreeVector,
}

impl Jet {
    fn new(p: ThreeVector) -> Self {
        Self { momentum: Momentum::new(p), distances: Vec::new(), sum: [0.0; 3] }
    }

    fn move_to(&mut self, p: ThreeVector) {
        if p != self.momentum.p {
            self.momentum = Momentum::new(p);
            self.distances.clear();
        }
    }
}

/// The cost grows with the cube of the number of particles.
pub fn count_jets(momenta: &[ThreeVector]) -> usize {
    let all = momenta.iter().map(|&p| Momentum::new(p));
    let particles: Vec<_> = all.filter(|m| m.size > 0.0 && m.size < LARGEST).collect();
    let total: f64 = particles.iter().map(|particle| particle.size).sum();
    let mut jets = starting_clusters(&particles);
    let (mut nearest, mut least) = (vec![0; particles.len()], vec![0.0; particles.len()]);
    let mut best_thrust = 0.0;
    while jets.len() > 1 {
        dispatch!(Level::new(), _ => reassign(&particles, &mut jets, &mut nearest, &mut least));
        if let Some((a, b)) = pair_to_join(&jets) {
            let joined = add(jets[a].momentum.p, jets.remove(b).momentum.p);
            jets[a].move_to(joined);
            continue;
        }
        let thrust = jets.iter().map(|jet| jet.momentum.size).sum::<f64>() / total;
        if thrust <= best_thrust + CONVERGED {
            break;
        }
        best_thrust = thrust;
    }
    jets.len()
}

/// Pools the slow particles, then gathers the others around the fastest that is still free.
fn starting_clusters(particles: &[Momentum]) -> Vec<Jet> {
    let (mut jets, mut free, mut slow) = (Vec::new(), Vec::new(), [0.0; 3]);
    for &particle in particles {
        if particle.size > FAST {
            free.push(particle);
        } else {
            slow = add(slow, particle.p);
        }
    }
    if Momentum::new(slow).size > FAST {
        jets.push(Jet::new(slow));
    }
    free.sort_by(|a, b| a.size.total_cmp(&b.size));
    while let Some(fastest) = free.pop() {
        let near = free.extract_if(.., |other| other.distance2(fastest) <= D_INIT * D_INIT);
        jets.push(Jet::new(near.fold(fastest.p, |sum, other| add(sum, other.p))));
    }
    jets
}

/// Gives each particle to its nearest jet, sums the jets anew, and drops those left empty.
/// `nearest` and `least` are room for each particle's jet and its d².
#[inline(always)]
fn reassign(particles: &[Momentum], jets: &mut Vec<Jet>, nearest: &mut [usize], least: &mut [f64]) {
    least.fill(f64::INFINITY);
    for (index, Jet { momentum, distances, .. }) in jets.iter_mut().enumerate() {
        if distances.is_empty() {
            distances.extend(particles.iter().map(|particle| particle.distance2(*momentum)));
        }
        for ((nearest, least), &distance) in nearest.iter_mut().zip(&mut *least).zip(&*distances) {
            *nearest = if distance < *least { index } else { *nearest };
            *least = if distance < *least { distance } else { *least };
        }
    }
    for (particle, &jet) in particles.iter().zip(&*nearest) {
        jets[jet].sum = add(jets[jet].sum, particle.p);
    }
    for jet in jets.iter_mut() {
        let sum = std::mem::take(&mut jet.sum);
        jet.move_to(sum);
    }
    jets.retain(|jet| jet.momentum.size > 0.0);
}

/// The two closest jets, if they are close enough.
fn pair_to_join(jets: &[Jet]) -> Option<(usize, usize)> {
    let (mut pair, mut least) = (None, D_JOIN * D_JOIN);
    for b in 0..jets.len() {
        for a in 0..b {
            let distance = jets[a].momentum.distance2(jets[b].momentum);
            if distance < least {
                (pair, least) = (Some((a, b)), distance);
            }
        }
    }
    pair
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_momenta_are_one_jet_below_the_join_distance() {
        // For two momenta of size p at an angle θ, d = p sin(θ/2): their transverse momentum.
        let pair = |pt: f64| count_jets(&[[pt, 0.0, 20.0], [-pt, 0.0, 20.0]]);
        assert_eq!((pair(2.49), pair(2.51)), (1, 2));
        assert_eq!(count_jets(&[]), 0);
    }
}
