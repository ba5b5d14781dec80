//! Jet counting with the Lund distance, after the description of PYCLUS in the PYTHIA 6 manual.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, u64x8};

use super::least::{LANES, Lanes, Marks, places};
use crate::bits;
use crate::event::vector::{ThreeVector, add, norm2, sub};

/// Jets closer than this, in GeV, are joined.
const D_JOIN: f64 = 2.5;
/// The size of the starting clusters, in GeV.
const D_INIT: f64 = 0.25;
/// Reassignment goes on while Σ|p_jet| / Σ|p| grows by more than this.
const CONVERGED: f64 = 1e-4;
/// Particles above this, in GeV, can start a cluster.
const FAST: f64 = 2.0 * D_INIT;
/// Larger momenta, in GeV, could overflow.
const LARGEST: f64 = 1e30;
const NO_ROW: u64 = u64::MAX;

#[derive(Debug, Clone, Copy, Default)]
struct Momentum {
    p: ThreeVector,
    size: f64,
}

impl Momentum {
    #[inline(always)]
    fn new(p: ThreeVector) -> Self {
        Self { p, size: norm2(p).sqrt() }
    }
}

/// The px, py, pz and size of [`LANES`] momenta.
#[derive(Debug, Clone, Copy, Default)]
struct Group([Lanes; 4]);

impl Group {
    /// Zeros fill up to an even number of groups.
    #[inline(always)]
    fn fill(groups: &mut Vec<Self>, momenta: impl ExactSizeIterator<Item = Momentum>) {
        groups.clear();
        groups.resize(momenta.len().div_ceil(LANES).next_multiple_of(2), Self::default());
        for (place, Momentum { p: [x, y, z], size }) in momenta.enumerate() {
            for (lanes, value) in groups[place / LANES].0.iter_mut().zip([x, y, z, size]) {
                lanes.0[place % LANES] = value;
            }
        }
    }

    /// d² = 4 |a|² |b|² sin²(θ/2) / (|a| + |b|)², as numerator and denominator.
    #[inline(always)]
    fn distances2<S: Simd>(&self, simd: S, Momentum { p, size }: Momentum) -> [f64x8<S>; 2] {
        let [x, y, z, sizes] = &self.0;
        let (product, sum) = (sizes.load(simd) * size, sizes.load(simd) + size);
        let dot = x.load(simd) * p[0] + y.load(simd) * p[1] + z.load(simd) * p[2];
        [(product + product) * (product - dot), sum * sum]
    }
}

#[derive(Debug, Clone, Copy)]
struct Jet {
    momentum: Momentum,
    /// Its row in [`JetFinder::distances`] and [`JetFinder::members`].
    row: usize,
    /// Whether that row is for this momentum. Most jets stay as they are when two others join.
    measured: bool,
}

/// The particles that a jet has been given.
#[derive(Debug, Clone, Copy, Default)]
struct Members {
    count: usize,
    sum: ThreeVector,
}

#[derive(Debug, Default)]
pub struct JetFinder {
    particles: Vec<Momentum>,
    groups: Vec<Group>,
    /// By particle: its size, marked with its place, while it waits for a starting cluster.
    free: Vec<Lanes>,
    /// By particle: the row of its jet.
    owners: Vec<[u64; LANES]>,
    jets: Vec<Jet>,
    jet_groups: Vec<Group>,
    /// d² by row, then by particle, marked with the row.
    distances: Vec<Lanes>,
    members: Vec<Members>,
}

impl JetFinder {
    /// The number of jets. The cost grows with the cube of the number of particles.
    pub fn count(&mut self, momenta: &[ThreeVector]) -> usize {
        self.particles.clear();
        let all = momenta.iter().map(|&p| Momentum::new(p));
        self.particles.extend(all.filter(|m| m.size > 0.0 && m.size < LARGEST));
        Group::fill(&mut self.groups, self.particles.iter().copied());
        dispatch!(Level::new(), simd => self.cluster(simd));
        self.jets.len()
    }

    #[inline(always)]
    fn cluster<S: Simd>(&mut self, simd: S) {
        self.precluster(simd);
        self.distances.resize(self.jets.len() * self.groups.len(), Lanes::default());
        self.members.clear();
        self.members.resize(self.jets.len(), Members::default());
        self.owners.clear();
        self.owners.resize(self.groups.len(), [NO_ROW; LANES]);
        let total: f64 = self.particles.iter().map(|m| m.size).sum();
        let mut best_thrust = 0.0;
        while self.jets.len() > 1 {
            self.reassign(simd);
            if let Some((a, b)) = self.closest_pair(simd) {
                self.join(simd, a, b);
                continue;
            }
            let thrust = self.jets.iter().map(|jet| jet.momentum.size).sum::<f64>() / total;
            if thrust <= best_thrust + CONVERGED {
                break;
            }
            best_thrust = thrust;
        }
    }

    #[inline(always)]
    fn start_jet(&mut self, p: ThreeVector) {
        self.jets.push(Jet { momentum: Momentum::new(p), row: self.jets.len(), measured: false });
    }

    /// Pools the slow particles, then gathers the others around the fastest that is still free.
    #[inline(always)]
    fn precluster<S: Simd>(&mut self, simd: S) {
        let (marks, none) = (Marks::below(self.particles.len()), f64x8::splat(simd, 0.0));
        let (mut fastest, mut slow) = (none, [none; 3]);
        self.free.resize(self.groups.len(), Lanes::default());
        for (index, (group, free)) in self.groups.iter().zip(&mut self.free).enumerate() {
            let sizes = group.0[3].load(simd);
            let is_fast = sizes.simd_gt(FAST);
            free.store(is_fast.select(marks.put_all(sizes, places(simd, index)), none));
            fastest = fastest.max(free.load(simd));
            for (sum, component) in slow.iter_mut().zip(&group.0) {
                *sum += is_fast.select(none, component.load(simd));
            }
        }
        self.jets.clear();
        let slow = [slow[0].reduce_sum(), slow[1].reduce_sum(), slow[2].reduce_sum()];
        if Momentum::new(slow).size > FAST {
            self.start_jet(slow);
        }
        while fastest.reduce_max() > 0.0 {
            let place = marks.place(fastest.reduce_max());
            let seed = self.particles[place];
            let mut sum = seed.p;
            fastest = none;
            for (index, (group, free)) in self.groups.iter().zip(&mut self.free).enumerate() {
                let others =
                    places(simd, index).simd_eq(place as u64).select(none, free.load(simd));
                let [above, below] = group.distances2(simd, seed);
                let is_near = above.simd_le(below * (D_INIT * D_INIT)) & others.simd_gt(0.0);
                for lane in bits::members(is_near.to_bitmask()) {
                    sum = add(sum, self.particles[index * LANES + lane].p);
                }
                free.store(is_near.select(none, others));
                fastest = fastest.max(free.load(simd));
            }
            self.start_jet(sum);
        }
    }

    /// Gives each particle to its nearest jet, and drops the jets left empty.
    #[inline(always)]
    fn reassign<S: Simd>(&mut self, simd: S) {
        let Self { particles, groups, owners, jets, distances, members, .. } = self;
        let (width, marks) = (groups.len(), Marks::below(members.len()));
        for &Jet { momentum, row, .. } in jets.iter().filter(|jet| !jet.measured) {
            let (twos, _) = distances[row * width..].as_chunks_mut();
            for ([first, second], [a, b]) in twos.iter_mut().zip(groups.as_chunks().0) {
                let ([above_a, below_a], [above_b, below_b]) =
                    (a.distances2(simd, momentum), b.distances2(simd, momentum));
                // A division takes longer than all the rest, so two groups share one.
                let inverse = 1.0 / (below_a * below_b);
                first.store(marks.put_all(above_a * below_b * inverse, row as u64));
                second.store(marks.put_all(above_b * below_a * inverse, row as u64));
            }
        }
        for (index, (owners, particles)) in
            owners.iter_mut().zip(particles.chunks(LANES)).enumerate()
        {
            let mut least = f64x8::splat(simd, f64::INFINITY);
            for jet in jets.iter() {
                least = distances[jet.row * width + index].load(simd).min(least);
            }
            let nearest = marks.all_places(least);
            let moved = nearest.simd_ne(*owners).to_bitmask() & ((1 << particles.len()) - 1);
            let earlier = std::mem::replace(owners, nearest.to_array());
            for lane in bits::members(moved) {
                let p = particles[lane].p;
                if let Some(Members { count, sum }) = members.get_mut(earlier[lane] as usize) {
                    (*count, *sum) = (*count - 1, sub(*sum, p));
                }
                if let Some(Members { count, sum }) = members.get_mut(owners[lane] as usize) {
                    (*count, *sum) = (*count + 1, add(*sum, p));
                }
            }
        }
        for jet in jets.iter_mut() {
            jet.measured = jet.momentum.p == members[jet.row].sum;
            if !jet.measured {
                jet.momentum = Momentum::new(members[jet.row].sum);
            }
        }
        jets.retain(|jet| members[jet.row].count > 0 && jet.momentum.size > 0.0);
    }

    /// The two closest jets, if they are close enough to join.
    #[inline(always)]
    fn closest_pair<S: Simd>(&mut self, simd: S) -> Option<(usize, usize)> {
        Group::fill(&mut self.jet_groups, self.jets.iter().map(|jet| jet.momentum));
        let stride = self.jets.len().next_power_of_two();
        // By lane: the least d² as a fraction, which spares the divisions, and its pair.
        let (mut least_above, mut least_below) =
            (f64x8::splat(simd, D_JOIN * D_JOIN), f64x8::splat(simd, 1.0));
        let mut pairs = u64x8::splat(simd, 0);
        for (index, group) in self.jet_groups.iter().enumerate() {
            let earlier = places(simd, index);
            for (b, jet) in self.jets.iter().enumerate().skip(index * LANES + 1) {
                let [above, below] = group.distances2(simd, jet.momentum);
                let is_closer =
                    earlier.simd_lt(b as u64) & (above * least_below).simd_lt(least_above * below);
                least_above = is_closer.select(above, least_above);
                least_below = is_closer.select(below, least_below);
                pairs = is_closer.select(earlier + (b * stride) as u64, pairs);
            }
        }
        let marks = Marks::below(stride * stride);
        let pair = marks.place(marks.put_all(least_above / least_below, pairs).reduce_min());
        (pair != 0).then_some((pair % stride, pair / stride))
    }

    #[inline(always)]
    fn join<S: Simd>(&mut self, simd: S, a: usize, b: usize) {
        let (gone, kept) = (self.jets.remove(b).row, self.jets[a].row);
        let (from, to) = (self.members[gone], &mut self.members[kept]);
        *to = Members { count: to.count + from.count, sum: add(to.sum, from.sum) };
        self.jets[a] = Jet { momentum: Momentum::new(to.sum), row: kept, measured: false };
        for owners in &mut self.owners {
            let rows = u64x8::simd_from(simd, *owners);
            *owners =
                rows.simd_eq(gone as u64).select(u64x8::splat(simd, kept as u64), rows).to_array();
        }
    }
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
