//! A fixed grid of ξ, on which one pass over a sample gives all that tuning needs.

pub const LOWEST: f64 = 0.25;
pub const PER_OCTAVE: usize = 8;
pub const NODES: usize = 4 * PER_OCTAVE;

/// A value at each node.
pub type Curve = [f64; NODES];

/// Nodes are evenly spaced within each doubling of ξ, from 0.25 to 3.75. So two exponentials
/// give exp(-ξx) at all of them by multiplication.
pub fn node(index: usize) -> f64 {
    let (octave, step) = (index / PER_OCTAVE, index % PER_OCTAVE);
    LOWEST * f64::from(1 << octave) * (1.0 + step as f64 / PER_OCTAVE as f64)
}
