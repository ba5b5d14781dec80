//! Thinning: which events of a weighted sample are kept, and what their factors become.

use crate::event::{EventGraph, scramble};

/// A longer run of one event number is a generator that does not count, and no NLO event.
pub const LARGEST_GROUP: usize = 100;

/// Whether consecutive events with one number are the sub-events of an NLO event.
pub fn is_group(events: usize, fill_their_block: bool) -> bool {
    events <= LARGEST_GROUP && !fill_their_block
}

/// A hash of the final state, or 0 if there is none. Momenta count in GeV and in single
/// precision, so that neither the unit nor the rounding of a conversion changes it.
/// Which events users get depends on it, so it must never change.
pub fn content_hash(event: &EventGraph) -> u64 {
    let to_gev = if event.units.mev { 1e-3 } else { 1.0 };
    // Adding 0 turns -0 into 0.
    let bits = |value: f64| u64::from(((value * to_gev) as f32 + 0.0).to_bits());
    let mut sum = 0u64;
    for particle in event.final_state() {
        let [px, py, pz, _] = particle.momentum;
        let across = scramble(bits(px) << 32 | bits(py));
        sum = sum.wrapping_add(scramble(across ^ (bits(pz) << 32 | particle.pdg as u32 as u64)));
    }
    sum
}

/// An event, or a group of them, whose fate is to be drawn.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lot {
    hash: u64,
    /// The largest size of any chosen factor.
    largest: f64,
}

impl Lot {
    pub fn add(&mut self, content_hash: u64, factors: &[f64]) {
        self.hash = self.hash.wrapping_add(content_hash);
        for factor in factors {
            self.largest = self.largest.max(factor.abs());
        }
    }
}

/// A lot that is kept, with the probability `size / threshold`.
#[derive(Debug, Clone, Copy)]
pub struct Kept {
    size: f64,
    threshold: f64,
}

impl Kept {
    /// A factor over the probability. In this order, the largest becomes exactly the threshold.
    pub fn scale(self, factor: f64) -> f64 {
        if self.size < self.threshold { factor / self.size * self.threshold } else { factor }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ThinningError {
    #[error("the threshold must be positive and finite, not {0}")]
    Threshold(f64),
    #[error("no weight is chosen")]
    NoWeight,
    #[error("{0:?} is not the name of a Bose-Einstein weight")]
    Name(String),
    #[error("the weight {0} is chosen twice")]
    Twice(String),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Thinning {
    /// The chosen weights, of which the first becomes the nominal. They need no escaping.
    weights: Vec<String>,
    threshold: f64,
    seed: u64,
}

impl Thinning {
    pub fn new(weights: Vec<String>, threshold: f64, seed: u64) -> Result<Self, ThinningError> {
        if !(threshold.is_finite() && threshold > 0.0) {
            return Err(ThinningError::Threshold(threshold));
        }
        if weights.is_empty() {
            return Err(ThinningError::NoWeight);
        }
        let allowed = |c: char| c.is_ascii_alphanumeric() || "=_.+-".contains(c);
        for (index, name) in weights.iter().enumerate() {
            if name.is_empty() || !name.chars().all(allowed) {
                return Err(ThinningError::Name(name.clone()));
            }
            if weights[..index].contains(name) {
                return Err(ThinningError::Twice(name.clone()));
            }
        }
        Ok(Self { weights, threshold, seed })
    }

    pub fn weights(&self) -> &[String] {
        &self.weights
    }

    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn draw(&self, lot: Lot) -> Option<Kept> {
        let threshold = self.threshold;
        // Events without a final state would all get one draw, so they are not left to chance.
        let size = if lot.hash == 0 && lot.largest > 0.0 { threshold } else { lot.largest };
        let bits = scramble(lot.hash ^ scramble(self.seed));
        let uniform = (bits >> 11) as f64 / (1u64 << 53) as f64;
        (uniform * threshold < size).then_some(Kept { size, threshold })
    }
}
