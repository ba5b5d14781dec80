//! Arithmetic that knows no physics.

pub mod bits;
pub mod least_squares;
#[cfg(test)]
pub mod simd_levels;
pub mod solver;
