//! The numbers that a fit to a target has found.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::{check_positive, require};
use super::words::digest;
use super::{ByScheme, ParameterError, Scheme};

/// How many numbers of an event keep their means under balanced weights.
pub const CONTROLS: usize = 10;
pub type Controls = [f64; CONTROLS];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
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
    /// The coefficients of the controls, which an unbalanced fit lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coefficients: Option<Coefficients>,
    /// The schemes that nobody had asked for, and whose offsets could not be found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unsolved: Vec<Scheme>,
    /// Fits of release 0.3.0 do not describe their sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample: Option<SampleMeans>,
}

/// The coefficients c of the controls, in events with at most one source and with more.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coefficients {
    pub one_source: ByScheme<Controls>,
    pub several_sources: ByScheme<Controls>,
}

/// What the fitted events are like, so that events of another kind can be told from them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SampleMeans {
    pub effective_events: f64,
    /// By name, a quantity's mean per event and its rms.
    pub means: BTreeMap<String, [f64; 2]>,
}

/// How well the fit does on the events that it kept.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Quality {
    pub events: u64,
    pub chi2: f64,
    pub bins: usize,
    /// The share of the target's strength that SW has, and its statistical error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach_error: Option<f64>,
    /// For a formula: N, β, λ and R, as a fit of it to the weighted events gives them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<[f64; 4]>,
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
    /// The nearest class; none if the fit saw too few events with so many sources.
    pub fn class_of(&self, sources: usize, charged: u32) -> Option<&ClassOffsets> {
        let classes = if sources <= 1 { &self.one_source } else { &self.several_sources };
        let distance = |[least, most]: [u32; 2]| {
            least.saturating_sub(charged).max(charged.saturating_sub(most))
        };
        classes.iter().min_by_key(|class| distance(class.charged))
    }

    /// Without classes for several sources, DW is 1 and SW+DW is SW.
    pub fn distinct_schemes(&self) -> &'static [Scheme] {
        if self.several_sources.is_empty() { &[Scheme::Same] } else { &Scheme::ALL }
    }

    pub fn coefficients_of(&self, sources: usize) -> Option<&ByScheme<Controls>> {
        let Coefficients { one_source, several_sources } = self.coefficients.as_ref()?;
        Some(if sources <= 1 { one_source } else { several_sources })
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let classes = self.one_source.iter().chain(&self.several_sources);
        let of_classes = classes
            .flat_map(|class| class.offsets.0.into_iter().chain(class.charged.map(f64::from)));
        let coefficients =
            self.coefficients.iter().flat_map(|c| [c.one_source.0, c.several_sources.0]);
        self.slopes.0.into_iter().chain(of_classes).chain(coefficients.flatten().flatten())
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_positive("the fitted radius", self.radius)?;
        require(self.alpha > 0.0 && self.alpha < 1.0, "alpha", "between 0 and 1", self.alpha)?;
        self.numbers().try_for_each(|x| require(x.is_finite(), "a fitted value", "finite", x))
    }
}

/// As `key=value` words, in which a hash stands for the offsets and coefficients.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slopes = self.slopes.0.map(|slope| slope.to_string()).join(",");
        let (alpha, balanced) = (self.alpha, self.coefficients.is_some());
        write!(
            f,
            "alpha={alpha} slopes={slopes} offsets={} balanced={balanced}",
            digest(self.numbers())
        )
    }
}
