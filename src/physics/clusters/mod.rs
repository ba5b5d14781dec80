//! The paper's method, steps 6 to 8: the product of the weights of small clusters.

mod grouping;
mod permutations;

use std::array::from_fn;

use fearless_simd::{Level, dispatch};

use super::basic_weight::BasicWeight;
use super::selection::{Participant, Participants};
use super::xi_grid::{Curve, NODES};
use crate::event::vector::ThreeVector;
use crate::model::{ByScheme, Clusters, Grouping, Scheme};
use grouping::{first_cluster, velocity};
use permutations::{Cycles, PermutationSum};

#[derive(Debug, Default)]
pub struct ClusterSums {
    cycles: Cycles,
    /// One species by rising rapidity: the order, then the velocities and the mesons.
    order: Vec<(f64, usize)>,
    velocities: Vec<f64>,
    sorted: Vec<Participant>,
    grid_terms: Vec<Curve>,
    /// The terms times the orders that one scheme allows.
    counted_terms: Vec<Curve>,
    grid_sums: PermutationSum<NODES>,
}

impl ClusterSums {
    /// Takes in an event, and does the work that depends on neither R nor ξ.
    pub fn prepare(
        &mut self,
        participants: &Participants,
        thrust_axis: impl Fn() -> ThreeVector,
        grouping: Grouping,
    ) {
        let Grouping { n_max, edge, rapidity_span } = grouping;
        self.cycles.clear();
        for species in participants.by_species.iter().filter(|species| species.len() > 1) {
            let axis = thrust_axis();
            self.order.clear();
            self.order.extend(species.iter().map(|meson| velocity(meson.momentum, axis)).zip(0..));
            self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            self.velocities.clear();
            self.sorted.clear();
            for &(velocity, place) in &self.order {
                self.velocities.push(velocity);
                self.sorted.push(species[place]);
            }
            let limit = (-2.0 * rapidity_span / species.len() as f64).exp();
            let mut start = 0;
            while start < species.len() {
                let size = first_cluster(&self.velocities[start..], limit, n_max, edge);
                self.cycles.add_cluster(&self.sorted[start..start + size]);
                start += size;
            }
        }
    }

    pub fn factors(&mut self, level: Level, model: &Clusters, sources: usize) -> ByScheme<f64> {
        let xi = Scheme::ALL.map(|scheme| model.xi.values[&scheme.xi_key(sources)]);
        ByScheme(self.cycles.factors(level, model.radius, xi))
    }

    pub fn scan_xi(&mut self, level: Level, radius: f64, sources: usize) -> ByScheme<Curve> {
        dispatch!(level, _simd => scan(self, radius, Scheme::per_xi_key(sources)))
    }
}

#[inline(always)]
fn scan(clusters: &mut ClusterSums, radius: f64, schemes: &[Scheme]) -> ByScheme<Curve> {
    let ClusterSums { cycles, grid_terms, counted_terms, grid_sums, .. } = clusters;
    let mut factors = ByScheme([[1.0; NODES]; 3]);
    for (size, cluster) in cycles.clusters() {
        grid_terms.resize(grid_terms.len().max(cluster.len()), [0.0; NODES]);
        for (term, cycle) in grid_terms.iter_mut().zip(cluster) {
            if cycle.is_allowed() {
                *term = BasicWeight::new(cycle.q(), radius).on_grid();
            }
        }
        for &scheme in schemes {
            counted_terms.clear();
            for (cycle, term) in cluster.iter().zip(grid_terms.iter()) {
                let orders = f64::from(cycle.orders[scheme as usize]);
                counted_terms.push(from_fn(|k| orders * term[k]));
            }
            let weights = grid_sums.of(size, counted_terms);
            for (factor, weight) in factors[scheme].iter_mut().zip(weights) {
                *factor *= weight;
            }
        }
    }
    factors
}
