//! Thinning: which events of a weighted sample are kept, and what their factors become.
//! The command and the library come in by `text.rs`, and Python by `memory.rs`.

mod copies;
mod draw;
mod groups;
#[cfg(feature = "python")]
pub mod memory;
mod sums;
mod text;
mod weights;

pub use draw::draw_hash;
pub use sums::ThinningSums;
pub use weights::full_names;
#[cfg(feature = "python")]
pub use weights::is_replica_of;

use crate::format::NewWeight;
use crate::remarks::{Advice, Message, message};

const EQUAL: Advice = Advice::Switch("equal");

/// More copies of one event would mean a mistake, and fill the disk.
const MOST_COPIES: f64 = 1000.0;

#[derive(Debug)]
pub enum ThinningError {
    Threshold(f64),
    NoWeight,
    Name(String),
    Twice(String),
    EqualForSeveral,
    NoCopies,
    Copies(f64),
}

impl From<ThinningError> for Message {
    fn from(error: ThinningError) -> Self {
        use ThinningError::*;
        match error {
            Threshold(given) => message!("the threshold must be positive and finite, not {given}"),
            NoWeight => "no weight is chosen".into(),
            Name(name) => message!("{name:?} is not the name of a Bose-Einstein weight"),
            Twice(name) => message!("the weight {name} is chosen twice"),
            EqualForSeveral => {
                message!("{} takes one weight, since copies can stand for only one", EQUAL)
            }
            NoCopies => {
                message!(
                    "{} numbers the copies that only {} makes",
                    Advice::Switch("renumber"),
                    EQUAL
                )
            }
            Copies(size) => message!(
                "{} would write this event over {MOST_COPIES} times, since its factor is {size}; raise {}, or use {} for milder factors",
                EQUAL,
                Advice::Option("threshold"),
                Advice::Option("match")
            ),
        }
    }
}

#[derive(Debug, Clone, serde::Serialize)]
pub struct Thinning {
    /// The chosen weights, of which the first becomes the nominal. They need no escaping.
    weights: Vec<String>,
    threshold: f64,
    seed: u64,
    /// Whether copies, not larger weights, stand for the factors above the threshold.
    equal: bool,
    /// Whether those copies get numbers of their own.
    renumber: bool,
    /// The parameters that all inputs must record for the chosen weights, as the first does.
    #[serde(skip)]
    pub models: Vec<NewWeight>,
}

impl Thinning {
    pub fn new(
        weights: Vec<String>,
        threshold: f64,
        seed: u64,
        equal: bool,
    ) -> Result<Self, ThinningError> {
        if !(threshold.is_finite() && threshold > 0.0) {
            return Err(ThinningError::Threshold(threshold));
        }
        if weights.is_empty() {
            return Err(ThinningError::NoWeight);
        }
        if equal && weights.len() > 1 {
            return Err(ThinningError::EqualForSeveral);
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
        Ok(Self { weights, threshold, seed, equal, renumber: false, models: Vec::new() })
    }

    pub fn renumbering(self, renumber: bool) -> Result<Self, ThinningError> {
        if renumber && !self.equal {
            return Err(ThinningError::NoCopies);
        }
        Ok(Self { renumber, ..self })
    }

    pub fn weights(&self) -> &[String] {
        &self.weights
    }

    pub fn is_equal(&self) -> bool {
        self.equal
    }
}
