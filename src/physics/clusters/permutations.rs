//! Step 7: the sum over a cluster's permutations.
//!
//! A cycle's f(Q) depends only on which mesons it holds, not on their order. So the sum runs over
//! subsets, written as bit masks, each counted as often as a scheme allows it as a cycle. That
//! takes 3ⁿ steps in place of n!, and finds each Q once for all schemes.

use std::array::from_fn;
use std::hint::select_unpredictable;

use fearless_simd::{Level, dispatch};
use rustc_hash::FxHashMap;

use crate::event::vector::q2;
use crate::model::{LARGEST_CLUSTER, Scheme};
use crate::numerics::bits::members;
use crate::physics::basic_weight::BasicWeight;
use crate::physics::selection::Participant;

/// Two or more mesons of a cluster.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cycle {
    q2: f64,
    /// By scheme, the number of allowed cyclic orders.
    pub orders: [u16; 3],
}

/// The subsets of all clusters of an event.
#[derive(Debug, Default)]
pub struct Cycles {
    cycles: Vec<Cycle>,
    sizes: Vec<usize>,
    /// By cycle and scheme.
    terms: Vec<[f64; 3]>,
    sums: PermutationSum<3>,
    /// The counts for each pattern of sources met so far.
    orders: FxHashMap<u32, Vec<[u16; 3]>>,
}

impl Cycles {
    pub fn clear(&mut self) {
        self.cycles.clear();
        self.sizes.clear();
    }

    pub fn add_cluster(&mut self, cluster: &[Participant]) {
        // With the usual sizes as constants, the loops unroll and no branch is left to predict.
        match cluster.len() {
            0 | 1 => {}
            2 => self.add_subsets(&cluster[..2]),
            3 => self.add_subsets(&cluster[..3]),
            4 => self.add_subsets(&cluster[..4]),
            _ => self.add_subsets(cluster),
        }
    }

    #[inline(always)]
    fn add_subsets(&mut self, cluster: &[Participant]) {
        let size = cluster.len();
        // Each meson is labelled by the first of its source.
        let mut labels = [0; LARGEST_CLUSTER];
        let mut pair_q2 = [[0.0; LARGEST_CLUSTER]; LARGEST_CLUSTER];
        let mut pattern = 1;
        for i in 0..size {
            labels[i] = i;
            for j in 0..i {
                let same = cluster[j].source == cluster[i].source;
                labels[i] = select_unpredictable(same, labels[j], labels[i]);
                pair_q2[j][i] = q2(cluster[i].momentum, cluster[j].momentum);
            }
            pattern = pattern << 3 | labels[i] as u32;
        }
        let orders = self.orders.entry(pattern).or_insert_with(|| count_orders(pattern, size));
        let start = self.cycles.len();
        self.cycles.extend(orders[..slots(size)].iter().map(|&orders| Cycle { q2: 0.0, orders }));
        let cycles = &mut self.cycles[start..][..slots(size)];
        for subset in 3..1usize << size {
            let (lowest, rest) = (subset.trailing_zeros() as usize, subset & (subset - 1));
            if rest == 0 {
                continue;
            }
            let mut with_lowest = 0.0;
            for (j, q2) in pair_q2[lowest][..size].iter().enumerate() {
                if rest >> j & 1 == 1 {
                    with_lowest += q2;
                }
            }
            let among_rest = if rest.is_power_of_two() { 0.0 } else { cycles[slot(rest)].q2 };
            cycles[slot(subset)].q2 = among_rest + with_lowest;
        }
        self.sizes.push(size);
    }

    /// The size and the subsets of each cluster.
    pub fn clusters(&self) -> impl Iterator<Item = (usize, &[Cycle])> {
        by_cluster(&self.cycles, &self.sizes)
    }

    /// The product of the cluster weights, for each scheme at its own ξ.
    pub fn factors(&mut self, level: Level, radius: f64, xi: [f64; 3]) -> [f64; 3] {
        // Whole vector registers, since the few left over would take as long as all the others.
        self.cycles.resize(self.cycles.len().next_multiple_of(8), Cycle::default());
        self.terms.resize(self.cycles.len(), [0.0; 3]);
        dispatch!(level, _simd => fill_terms(&mut self.terms, &self.cycles, radius, xi));
        let mut factors = [1.0; 3];
        for (size, terms) in by_cluster(&self.terms, &self.sizes) {
            // Constant sizes again, for the same reason as in `add_cluster`.
            let weights = match size {
                2 => self.sums.of(2, terms),
                3 => self.sums.of(3, terms),
                4 => self.sums.of(4, terms),
                _ => self.sums.of(size, terms),
            };
            factors = from_fn(|scheme| factors[scheme] * weights[scheme]);
        }
        factors
    }
}

/// How many subsets of a cluster have two mesons or more. Only those are kept.
const fn slots(size: usize) -> usize {
    (1 << size) - size - 1
}

/// The place of such a subset among them, in the order of their masks.
const fn slot(subset: usize) -> usize {
    subset - subset.ilog2() as usize - 2
}

fn by_cluster<'a, T>(
    mut subsets: &'a [T],
    sizes: &[usize],
) -> impl Iterator<Item = (usize, &'a [T])> {
    sizes.iter().filter_map(move |&size| Some((size, subsets.split_off(..slots(size))?)))
}

/// Subsets that no scheme allows get terms too, so that the loop runs in vector registers.
#[inline(always)]
fn fill_terms(terms: &mut [[f64; 3]], cycles: &[Cycle], radius: f64, xi: [f64; 3]) {
    for (term, cycle) in terms.iter_mut().zip(cycles) {
        let f = BasicWeight::new(cycle.q(), radius);
        for scheme in 0..3 {
            term[scheme] = f.times(cycle.orders[scheme]).at(xi[scheme]);
        }
    }
}

impl Cycle {
    #[inline(always)]
    pub fn q(&self) -> f64 {
        self.q2.max(0.0).sqrt()
    }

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
    /// `terms` gives, by [`slot`], a subset's f(Q) times its number of cyclic orders.
    #[inline(always)]
    pub fn of(&mut self, size: usize, terms: &[[f64; N]]) -> [f64; N] {
        let (all, terms) = ((1 << size) - 1, &terms[..slots(size)]);
        if self.sums.len() <= all {
            self.sums.resize(all + 1, [1.0; N]);
        }
        // The lowest meson of a subset stays, or is in a cycle with some partners. What remains
        // never holds meson 0, so only even masks are needed on the way.
        let sums = &mut self.sums[..=all];
        for step in 1..(1 << (size - 1)) + 1 {
            let subset = all.min(2 * step);
            let rest = subset & (subset - 1);
            let mut sum = sums[rest];
            let mut partners = rest;
            while partners != 0 {
                let term = &terms[slot(subset ^ rest | partners)];
                let others = &sums[rest ^ partners];
                for lane in 0..N {
                    sum[lane] += term[lane] * others[lane];
                }
                partners = (partners - 1) & rest;
            }
            sums[subset] = sum;
        }
        sums[all]
    }
}

/// By slot and scheme, the cyclic orders in which each step is allowed. `pattern` holds three bits
/// for each meson's label, with the last meson's lowest.
#[cold]
fn count_orders(pattern: u32, size: usize) -> Vec<[u16; 3]> {
    let labels: Vec<_> = (0..size).rev().map(|place| pattern >> (3 * place) & 7).collect();
    let mut orders = vec![[0; 3]; slots(size)];
    for scheme in Scheme::ALL {
        let allowed = |a: usize, b: usize| match scheme {
            Scheme::Same => labels[a] == labels[b],
            Scheme::Different => labels[a] != labels[b],
            Scheme::Both => true,
        };
        // Paths that start at a subset's lowest meson, visit all of it, and end at a given one.
        let mut paths = vec![[0u16; LARGEST_CLUSTER]; 1 << size];
        for subset in 1..paths.len() {
            let (lowest, rest) = (subset.trailing_zeros() as usize, subset & (subset - 1));
            paths[subset][lowest] = u16::from(rest == 0);
            for last in members(rest as u64) {
                let before = subset ^ 1 << last;
                let previous = members(before as u64).filter(|&m| allowed(m, last));
                paths[subset][last] = previous.map(|m| paths[before][m]).sum();
                if allowed(last, lowest) {
                    orders[slot(subset)][scheme as usize] += paths[subset][last];
                }
            }
        }
    }
    orders
}
