//! The draw that decides the fate of an event.

use super::{MOST_COPIES, Thinning, ThinningError};
use crate::event::{EventGraph, scramble};

/// A hash of the final state, or 0 if there is none. Momenta count in GeV and in single
/// precision, so that neither the unit nor the rounding of a conversion changes it.
/// Which events users get depends on it, so it must never change.
pub fn draw_hash(event: &EventGraph) -> u64 {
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
    pub fn add(&mut self, draw_hash: u64, factors: &[f64]) {
        self.hash = self.hash.wrapping_add(draw_hash);
        for factor in factors {
            self.largest = self.largest.max(factor.abs());
        }
    }
}

/// A lot that is kept. A factor as large as `size` becomes `new_size`.
#[derive(Debug, Clone, Copy)]
pub struct Fate {
    size: f64,
    new_size: f64,
    /// How often each of its events is written.
    pub copies: u64,
}

impl Fate {
    /// Dividing before multiplying makes the largest factor exactly `new_size`.
    pub fn scale(self, factor: f64) -> f64 {
        if self.size == self.new_size { factor } else { factor / self.size * self.new_size }
    }
}

impl Thinning {
    pub fn draw(&self, lot: Lot) -> Result<Option<Fate>, ThinningError> {
        let threshold = self.threshold;
        // Events without a final state would all get one draw, so they are not left to chance.
        let size = if lot.hash == 0 && lot.largest > 0.0 { threshold } else { lot.largest };
        let bits = scramble(lot.hash ^ scramble(self.seed));
        let drawn = (bits >> 11) as f64 / (1u64 << 53) as f64 * threshold;
        if !self.equal {
            let fate = Fate { size, new_size: size.max(threshold), copies: 1 };
            return Ok((drawn < size).then_some(fate));
        }
        let certain = (size / threshold).floor();
        if certain > MOST_COPIES {
            return Err(ThinningError::Copies(size));
        }
        let copies = certain as u64 + u64::from(drawn < size - certain * threshold);
        Ok((copies > 0).then_some(Fate { size, new_size: 1.0, copies }))
    }
}
