//! The paper's method, steps 6 to 8: the product of the weights of small clusters.

mod grouping;
mod permutations;

use std::array::from_fn;

use multiversion::multiversion;

use super::basic_weight::BasicWeight;
use super::method::Method;
use super::selection::{Participant, Participants, Selector};
use super::xi_grid::{Curve, NODES};
use super::{Model, Scheme};
use grouping::{first_cluster, velocity};
use permutations::{Cycles, PermutationSum};

#[derive(Debug, Default)]
pub struct Clusters {
    cycles: Cycles,
    /// One species by rising rapidity: the order, then the velocities and the mesons.
    order: Vec<(f64, usize)>,
    velocities: Vec<f64>,
    sorted: Vec<Participant>,
    sums: PermutationSum<3>,
    grid_terms: Vec<Curve>,
    /// Those times the orders that one scheme allows.
    counted_terms: Vec<Curve>,
    grid_sums: PermutationSum<NODES>,
}

impl Method for Clusters {
    fn prepare(&mut self, participants: &Participants, event: &Selector, model: &Model) {
        self.cycles.clear();
        for species in participants.by_species.iter().filter(|species| species.len() > 1) {
            let axis = event.thrust_axis();
            self.order.clear();
            self.order.extend(species.iter().map(|meson| velocity(meson.momentum, axis)).zip(0..));
            self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            self.velocities.clear();
            self.sorted.clear();
            for &(velocity, place) in &self.order {
                self.velocities.push(velocity);
                self.sorted.push(species[place]);
            }
            let limit = (-2.0 * model.rapidity_span / species.len() as f64).exp();
            let mut start = 0;
            while start < species.len() {
                let size = first_cluster(
                    &self.velocities[start..],
                    limit,
                    model.n_max,
                    model.cluster_edge,
                );
                self.cycles.add_cluster(&self.sorted[start..start + size]);
                start += size;
            }
        }
    }

    fn factors(&mut self, participants: &Participants, model: &Model) -> [f64; 3] {
        let xi = Scheme::ALL.map(|scheme| model.xi.get(scheme.xi_key(participants.sources.len())));
        self.cycles.factors(model.radius, xi, &mut self.sums)
    }

    fn scan_xi(&mut self, participants: &Participants, model: &Model) -> [Curve; 3] {
        scan(self, model.radius, Scheme::per_xi_key(participants.sources.len()))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn scan(clusters: &mut Clusters, radius: f64, schemes: &[Scheme]) -> [Curve; 3] {
    let Clusters { cycles, grid_terms, counted_terms, grid_sums, .. } = clusters;
    let mut factors = [[1.0; NODES]; 3];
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
            for (factor, weight) in
                factors[scheme as usize].iter_mut().zip(grid_sums.of(size, counted_terms))
            {
                *factor *= weight;
            }
        }
    }
    factors
}
