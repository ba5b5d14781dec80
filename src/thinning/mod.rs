//! Thinning: which events of a weighted sample are kept, and what their factors become.
//! The command and the library come in by `text.rs`, and Python by `memory.rs`.

mod draw;
mod groups;
#[cfg(feature = "python")]
pub mod memory;
mod sums;
mod text;
mod weights;

pub use draw::draw_hash;
pub use sums::ThinningSums;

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
}
