//! Step 6: participants, sorted by rapidity and cut into clusters.

use crate::event::vector::{FourVector, ThreeVector, dot, spatial};
use crate::model::ClusterEdge;

/// tanh y, which orders mesons as their rapidity y does and needs no logarithm.
pub fn velocity(momentum: FourVector, axis: ThreeVector) -> f64 {
    let velocity = dot(spatial(momentum), axis) / momentum[3];
    // Rounded momenta can pass the speed of light, and a placeholder can have no energy.
    if velocity.is_nan() { 0.0 } else { velocity.clamp(-1.0, 1.0) }
}

/// The size of the cluster that starts `rest`, a list of rising velocities. `limit` is
/// exp(-2 Δy_max), or 0 for none.
pub fn first_cluster(rest: &[f64], limit: f64, n_max: usize, edge: ClusterEdge) -> usize {
    // exp(2y) is (1 + v) / (1 - v).
    let is_beyond = |v: &f64| limit * ((1.0 + v) * (1.0 - rest[0])) > (1.0 - v) * (1.0 + rest[0]);
    let most = n_max.min(rest.len());
    match (rest[..most].iter().position(is_beyond), edge) {
        (None, _) => most,
        (Some(crossing), ClusterEdge::Inclusive) => crossing + 1,
        (Some(crossing), ClusterEdge::Strict) => crossing,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crossing_meson_stays_or_leaves_by_the_edge_rule() {
        // Δy_max is 1.
        let velocities = [0.0, 0.5, 1.2, 1.3, 1.4, 1.5].map(f64::tanh);
        let size = |first: usize, n_max, edge| {
            first_cluster(&velocities[first..], (-2f64).exp(), n_max, edge)
        };
        assert_eq!([0, 3].map(|first| size(first, 4, ClusterEdge::Inclusive)), [3, 3]);
        assert_eq!([0, 2].map(|first| size(first, 4, ClusterEdge::Strict)), [2, 4]);
        assert_eq!([0, 2, 4].map(|first| size(first, 2, ClusterEdge::Inclusive)), [2, 2, 2]);
    }
}
