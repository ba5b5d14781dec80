//! The numbers that a fit to a target has found.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::{check_positive, require};
use super::words::digest;
use super::{ByScheme, ParameterError};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    /// R, in fm.
    pub radius: f64,
    pub alpha: f64,
    pub slopes: ByScheme<f64>,
    pub quality: Quality,
    /// The classes of events with at most one source, and with more.
    pub one_source: Vec<ClassOffsets>,
    pub several_sources: Vec<ClassOffsets>,
}

/// On the events that the fit kept.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Quality {
    pub events: u64,
    pub chi2: f64,
    pub bins: usize,
    pub effective_share: ByScheme<f64>,
    /// The share of factors that are 0, or below.
    pub zero_share: ByScheme<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClassOffsets {
    /// The least and the most charged particles that the fit saw in it.
    pub charged: [u32; 2],
    pub offsets: ByScheme<f64>,
}

impl Solution {
    /// The nearest class; none if the fit saw no event with so many sources.
    pub fn class_of(&self, sources: usize, charged: u32) -> Option<&ClassOffsets> {
        let classes = if sources <= 1 { &self.one_source } else { &self.several_sources };
        let distance = |[least, most]: [u32; 2]| {
            least.saturating_sub(charged).max(charged.saturating_sub(most))
        };
        classes.iter().min_by_key(|class| distance(class.charged))
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let classes = self.one_source.iter().chain(&self.several_sources);
        let of_classes = classes
            .flat_map(|class| class.offsets.0.into_iter().chain(class.charged.map(f64::from)));
        self.slopes.0.into_iter().chain(of_classes)
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_positive("the fitted radius", self.radius)?;
        require(self.alpha > 0.0 && self.alpha < 1.0, "alpha", "between 0 and 1", self.alpha)?;
        self.numbers().try_for_each(|x| require(x.is_finite(), "a slope or offset", "finite", x))
    }
}

/// As `key=value` words, in which a hash stands for the offsets.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slopes = self.slopes.0.map(|slope| slope.to_string()).join(",");
        write!(f, "alpha={} slopes={slopes} offsets={}", self.alpha, digest(self.numbers()))
    }
}
