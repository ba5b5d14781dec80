//! Step 7: the sum over a cluster's permutations.
//!
//! A cycle's f(Q) depends only on which mesons it holds, not on their order. So the sum runs over
//! subsets, written as bit masks, each counted as often as a scheme allows it as a cycle. That
//! takes 3ⁿ steps in place of n!, and finds each Q once for all schemes.

use std::array::from_fn;

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use crate::bits::members;
use crate::event::vector::q2;
use crate::physics::Scheme;
use crate::physics::basic_weight::BasicWeight;
use crate::physics::model::LARGEST_CLUSTER;
use crate::physics::selection::Participant;

/// A subset of a cluster.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cycle {
    pub q: f64,
    /// By scheme, the number of allowed cyclic orders. None for fewer than two mesons.
    pub orders: [u16; 3],
}

/// The subsets of all clusters of an event.
#[derive(Debug, Default)]
pub struct Cycles {
    cycles: Vec<Cycle>,
    sizes: Vec<usize>,
    /// By cycle and scheme.
    terms: Vec<[f64; 3]>,
    /// The counts for each pattern of sources met so far.
    orders: FxHashMap<u32, Vec<[u16; 3]>>,
}

impl Cycles {
    pub fn clear(&mut self) {
        self.cycles.clear();
        self.sizes.clear();
    }

    pub fn add_cluster(&mut self, cluster: &[Participant]) {
        let size = cluster.len();
        if size < 2 {
            return;
        }
        // Each meson is labelled by the first of its source.
        let mut labels = [0; LARGEST_CLUSTER];
        let mut pair_q2 = [[0.0; LARGEST_CLUSTER]; LARGEST_CLUSTER];
        let mut pattern = 1;
        for (i, meson) in cluster.iter().enumerate() {
            labels[i] = cluster[..i].iter().position(|m| m.source == meson.source).unwrap_or(i);
            pattern = pattern << 3 | labels[i] as u32;
            for (j, earlier) in cluster[..i].iter().enumerate() {
                pair_q2[j][i] = q2(meson.momentum, earlier.momentum);
            }
        }
        let orders = self.orders.entry(pattern).or_insert_with(|| count_orders(&labels[..size]));
        let start = self.cycles.len();
        self.cycles.extend(orders.iter().map(|&orders| Cycle { q: 0.0, orders }));
        let cycles = &mut self.cycles[start..];
        // `q` holds Q² until every subset has its sum.
        for subset in 1..cycles.len() {
            let (lowest, rest) = (subset.trailing_zeros() as usize, subset & (subset - 1));
            cycles[subset].q =
                cycles[rest].q + members(rest as u64).map(|j| pair_q2[lowest][j]).sum::<f64>();
        }
        for cycle in cycles {
            cycle.q = cycle.q.max(0.0).sqrt();
        }
        self.sizes.push(size);
    }

    /// The subsets of each cluster, indexed by mask.
    pub fn clusters(&self) -> impl Iterator<Item = &[Cycle]> {
        by_cluster(&self.cycles, &self.sizes)
    }

    /// The product of the cluster weights, for each scheme at its own ξ.
    pub fn factors(&mut self, radius: f64, xi: [f64; 3], sums: &mut PermutationSum<3>) -> [f64; 3] {
        // Whole vector registers, since the few left over would take as long as all the others.
        self.cycles.resize(self.cycles.len().next_multiple_of(8), Cycle::default());
        self.terms.resize(self.cycles.len(), [0.0; 3]);
        fill_terms(&mut self.terms, &self.cycles, radius, xi);
        let mut factors = [1.0; 3];
        for cluster in by_cluster(&self.terms, &self.sizes) {
            let weights = sums.of(cluster);
            factors = from_fn(|scheme| factors[scheme] * weights[scheme]);
        }
        factors
    }
}

fn by_cluster<'a, T>(mut subsets: &'a [T], sizes: &[usize]) -> impl Iterator<Item = &'a [T]> {
    sizes.iter().filter_map(move |size| subsets.split_off(..1 << size))
}

/// Also for subsets that no scheme allows, so that the loop runs in vector registers.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn fill_terms(terms: &mut [[f64; 3]], cycles: &[Cycle], radius: f64, xi: [f64; 3]) {
    for (term, cycle) in terms.iter_mut().zip(cycles) {
        let f = BasicWeight::new(cycle.q, radius);
        for scheme in 0..3 {
            term[scheme] = f.times(cycle.orders[scheme]).at(xi[scheme]);
        }
    }
}

impl Cycle {
    pub fn is_allowed(&self) -> bool {
        self.orders[Scheme::Both as usize] > 0
    }
}

/// Sums over permutations, for `N` sets of terms at once.
#[derive(Debug, Default)]
pub struct PermutationSum<const N: usize> {
    sums: Vec<[f64; N]>,
}

impl<const N: usize> PermutationSum<N> {
    /// `terms` gives, by mask, a subset's f(Q) times its number of cyclic orders.
    #[inline(always)]
    pub fn of(&mut self, terms: &[[f64; N]]) -> [f64; N] {
        let all = terms.len() - 1;
        if self.sums.len() <= all {
            self.sums.resize(all + 1, [1.0; N]);
        }
        // The lowest meson of a subset stays, or is in a cycle with some partners. What remains
        // never holds meson 0, so only even masks are needed on the way.
        for subset in (2..all).step_by(2).chain([all]) {
            let rest = subset & (subset - 1);
            let mut sum = self.sums[rest];
            let mut partners = rest;
            while partners != 0 {
                let (term, others) =
                    (&terms[subset ^ rest | partners], &self.sums[rest ^ partners]);
                for lane in 0..N {
                    sum[lane] += term[lane] * others[lane];
                }
                partners = (partners - 1) & rest;
            }
            self.sums[subset] = sum;
        }
        self.sums[all]
    }
}

/// For every subset and scheme, the cyclic orders in which each step is allowed.
fn count_orders(labels: &[usize]) -> Vec<[u16; 3]> {
    let mut orders = vec![[0; 3]; 1 << labels.len()];
    for scheme in Scheme::ALL {
        let allowed = |a: usize, b: usize| match scheme {
            Scheme::Same => labels[a] == labels[b],
            Scheme::Different => labels[a] != labels[b],
            Scheme::Both => true,
        };
        // Paths that start at a subset's lowest meson, visit all of it, and end at a given one.
        let mut paths = vec![[0u16; LARGEST_CLUSTER]; orders.len()];
        for subset in 1..orders.len() {
            let (lowest, rest) = (subset.trailing_zeros() as usize, subset & (subset - 1));
            paths[subset][lowest] = u16::from(rest == 0);
            for last in members(rest as u64) {
                let before = subset ^ 1 << last;
                paths[subset][last] = members(before as u64)
                    .filter(|&m| allowed(m, last))
                    .map(|m| paths[before][m])
                    .sum();
                if allowed(last, lowest) {
                    orders[subset][scheme as usize] += paths[subset][last];
                }
            }
        }
    }
    orders
}
