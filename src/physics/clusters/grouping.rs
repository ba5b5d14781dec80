//! Step 6: participants, sorted by rapidity and cut into clusters.

use crate::event::vector::{FourVector, ThreeVector, dot, spatial};
use crate::physics::ClusterEdge;

pub fn rapidity(momentum: FourVector, axis: ThreeVector) -> f64 {
    let velocity = dot(spatial(momentum), axis) / momentum[3];
    // Rounded momenta can pass the speed of light, and a placeholder can have no energy.
    if velocity.is_nan() { 0.0 } else { velocity.clamp(-1.0, 1.0).atanh() }
}

/// The size of the cluster that starts `rest`, a list of rising rapidities. `limit` is Δy_max.
pub fn first_cluster(rest: &[f64], limit: f64, n_max: usize, edge: ClusterEdge) -> usize {
    let most = n_max.min(rest.len());
    match (rest[..most].iter().position(|y| y - rest[0] > limit), edge) {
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
        let rapidities = [0.0, 0.5, 1.2, 1.3, 1.4, 1.5];
        let size =
            |first: usize, n_max, edge| first_cluster(&rapidities[first..], 1.0, n_max, edge);
        assert_eq!([0, 3].map(|first| size(first, 4, ClusterEdge::Inclusive)), [3, 3]);
        assert_eq!([0, 2].map(|first| size(first, 4, ClusterEdge::Strict)), [2, 4]);
        assert_eq!([0, 2, 4].map(|first| size(first, 2, ClusterEdge::Inclusive)), [2, 2, 2]);
    }
}
