//! The numbers that a fit to a target has found.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::{check_positive, require};
use super::words::digest;
use super::{BinCounts, ByScheme, ParameterError, Scheme, Target, fixed_list};

/// How many functions a kernel is the sum of, and how many controls an event has.
pub const FUNCTIONS: usize = 12;
pub const CONTROLS: usize = 13;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
pub struct Solution {
    /// The kernel of a fit without splines. For any other, the curve that is nearest to the first cell's.
    pub curve: Curve,
    /// One for each band of the target, and so at least one.
    pub bands: Vec<Band>,
    pub quality: Quality,
    /// The schemes that nobody had asked for, and whose offsets could not be found.
    pub unsolved: Vec<Scheme>,
    /// Fits of release 0.3.0 do not describe their sample.
    pub sample: Option<SampleMeans>,
    /// One for each cell of the target. Fits before version 5 have none.
    pub unweighted: Vec<Spectrum>,
    pub replicas: Vec<Replica>,
}

/// The same fit with random weights on its events.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replica {
    pub bands: Vec<Band>,
}

/// What the fitted events have in one cell without our weights, in units of their mean nominal weight.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spectrum {
    pub events: f64,
    pub selected: f64,
    /// By bin: like-sign pairs, unlike-sign pairs, and the statistical error of the observable.
    #[serde(deserialize_with = "fixed_list::several")]
    pub bins: Vec<[f64; 3]>,
}

impl Spectrum {
    pub fn new(counts: &[BinCounts], errors: &[f64], mean_weight: f64) -> Self {
        let bin = |(counts, &error): (&BinCounts, &f64)| {
            [counts.like / mean_weight, counts.unlike / mean_weight, error]
        };
        let (events, selected) = (counts[0].events / mean_weight, counts[0].tracks / mean_weight);
        Self { events, selected, bins: counts.iter().zip(errors).map(bin).collect() }
    }

    pub fn counts(&self) -> Vec<BinCounts> {
        let (events, tracks) = (self.events, self.selected);
        self.bins
            .iter()
            .map(|&[like, unlike, _]| BinCounts { like, unlike, tracks, events })
            .collect()
    }
}

/// b · cos(tan(απ/2) x) exp(-x) with x = (RQ/ħc)^(2α), the kernel of releases 0.3.0 and 0.4.0.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Curve {
    /// R, in fm.
    pub radius: f64,
    pub alpha: f64,
    pub slopes: ByScheme<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub splines: Option<Splines>,
    /// The classes of events with at most one source, and with more.
    pub one_source: Vec<ClassOffsets>,
    pub several_sources: Vec<ClassOffsets>,
    /// The coefficients of the controls, which an unbalanced fit lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coefficients: Option<Coefficients>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Splines {
    pub slopes: ByScheme<f64>,
    /// The coefficients θ of each cell's kernel.
    #[serde(deserialize_with = "fixed_list::several")]
    pub kernels: Vec<[f64; FUNCTIONS]>,
}

/// The coefficients c, in events with at most one source and with more. Release 0.4.0 had only the first ten.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coefficients {
    pub one_source: ByScheme<Vec<f64>>,
    pub several_sources: ByScheme<Vec<f64>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClassOffsets {
    /// The least and the most charged particles that the fit saw in it.
    #[serde(deserialize_with = "fixed_list::one")]
    pub charged: [u32; 2],
    pub offsets: ByScheme<f64>,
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
    /// The reach if each fifth of the events gets the factors of a fit to the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_out_reach: Option<f64>,
    /// For a formula, or the first cell's: N, β, λ and R, as a fit of it to the weighted events gives them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<[f64; 4]>,
    pub effective_share: ByScheme<f64>,
    /// The share of factors that are 0, or below.
    pub zero_share: ByScheme<f64>,
    /// The same for each cell of a target with several, with the events and shares of its band.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<Self>,
}

/// Files have the curve and the first band at the top of a fit, where earlier releases had them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    radius: f64,
    alpha: f64,
    slopes: ByScheme<f64>,
    quality: Quality,
    #[serde(skip_serializing_if = "Option::is_none")]
    splines: Option<Splines>,
    one_source: Vec<ClassOffsets>,
    several_sources: Vec<ClassOffsets>,
    #[serde(skip_serializing_if = "Option::is_none")]
    coefficients: Option<Coefficients>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    further_bands: Vec<Band>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unsolved: Vec<Scheme>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<SampleMeans>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unweighted: Vec<Spectrum>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replicas: Vec<Replica>,
}

impl From<Written> for Solution {
    fn from(written: Written) -> Self {
        let Written {
            radius, alpha, slopes, quality, unsolved, sample, unweighted, replicas, ..
        } = written;
        let Written {
            splines,
            one_source,
            several_sources,
            coefficients,
            further_bands: mut bands,
            ..
        } = written;
        bands.insert(0, Band { splines, one_source, several_sources, coefficients });
        Self {
            curve: Curve { radius, alpha, slopes },
            bands,
            quality,
            unsolved,
            sample,
            unweighted,
            replicas,
        }
    }
}

impl From<Solution> for Written {
    fn from(solution: Solution) -> Self {
        let Solution { curve, bands, quality, unsolved, sample, unweighted, replicas } = solution;
        let (Curve { radius, alpha, slopes }, mut bands) = (curve, bands.into_iter());
        let Band { splines, one_source, several_sources, coefficients } =
            bands.next().unwrap_or_default();
        let further_bands = bands.collect();
        Self {
            radius,
            alpha,
            slopes,
            quality,
            splines,
            one_source,
            several_sources,
            coefficients,
            further_bands,
            unsolved,
            sample,
            unweighted,
            replicas,
        }
    }
}

impl Band {
    pub fn classes(&self, has_several_sources: bool) -> &[ClassOffsets] {
        if has_several_sources { &self.several_sources } else { &self.one_source }
    }

    /// The nearest class; none if the fit saw too few events of that group.
    pub fn class_of(&self, has_several_sources: bool, charged: u32) -> Option<&ClassOffsets> {
        let distance = |class: &&ClassOffsets| {
            let [least, most] = class.charged;
            least.saturating_sub(charged).max(charged.saturating_sub(most))
        };
        let classes = self.classes(has_several_sources);
        let below = classes.partition_point(|class| class.charged[1] < charged).saturating_sub(1);
        classes[below..].iter().take(2).min_by_key(distance)
    }

    pub fn coefficients_of(&self, has_several_sources: bool, scheme: Scheme) -> &[f64] {
        match &self.coefficients {
            Some(both) if has_several_sources => &both.several_sources[scheme],
            Some(both) => &both.one_source[scheme],
            None => &[],
        }
    }

    fn numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        for class in self.one_source.iter().chain(&self.several_sources) {
            numbers.extend(class.offsets.0.into_iter().chain(class.charged.map(f64::from)));
        }
        numbers.extend(self.coefficient_lists().flatten());
        if let Some(Splines { slopes, kernels }) = &self.splines {
            numbers.extend(slopes.0.iter().chain(kernels.as_flattened()));
        }
        numbers
    }

    fn coefficient_lists(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.coefficients
            .iter()
            .flat_map(|both| both.one_source.0.iter().chain(&both.several_sources.0))
    }

    /// Whether it has classes, a kernel for each of so many `cells`, and all coefficients.
    fn is_whole(&self, cells: usize, is_balanced: bool) -> bool {
        let (kernels, controls) =
            self.splines.as_ref().map_or((1, 10), |splines| (splines.kernels.len(), CONTROLS));
        let has_classes = !self.one_source.is_empty() || !self.several_sources.is_empty();
        has_classes
            && self.coefficients.is_some() == is_balanced
            && kernels == cells
            && self.coefficient_lists().all(|list| list.len() == controls)
    }
}

impl Solution {
    /// Whether any band has classes for events with several sources, or for those with at most one.
    pub fn has_group(&self, has_several_sources: bool) -> bool {
        self.bands.iter().any(|band| !band.classes(has_several_sources).is_empty())
    }

    /// Without classes for several sources, DW is 1 and SW+DW is SW.
    pub fn distinct_schemes(&self) -> &'static [Scheme] {
        if self.has_group(true) { &Scheme::ALL } else { &[Scheme::Same] }
    }

    pub fn is_balanced(&self) -> bool {
        self.bands.iter().any(|band| band.coefficients.is_some())
    }

    /// The bands of the fit itself, then those of each replica.
    fn all_bands(&self) -> impl Iterator<Item = &Vec<Band>> {
        [&self.bands].into_iter().chain(self.replicas.iter().map(|replica| &replica.bands))
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        let Curve { radius, alpha, slopes } = self.curve;
        check_positive("the fitted radius", radius)?;
        require(alpha > 0.0 && alpha < 1.0, "alpha", "between 0 and 1", alpha)?;
        let mut numbers = self.all_bands().flatten().flat_map(Band::numbers).chain(slopes.0);
        numbers.try_for_each(|x| require(x.is_finite(), "a fitted value", "finite", x))
    }

    /// Whether it has all that the `target` needs.
    pub(super) fn is_whole(&self, target: &Target) -> bool {
        let is_whole =
            |(band, cells): (&Band, &[_])| band.is_whole(cells.len(), self.is_balanced());
        let has_all = |bands: &Vec<Band>| {
            bands.len() == target.bands().count() && bands.iter().zip(target.bands()).all(is_whole)
        };
        let bins = self.unweighted.iter().map(|spectrum| spectrum.bins.len());
        self.all_bands().all(has_all)
            && (self.unweighted.is_empty()
                || bins.eq(target.cells.iter().map(|cell| cell.bins.len())))
    }
}

/// As `key=value` words, in which a hash stands for the kernels, offsets and coefficients.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slopes = self.curve.slopes.0.map(|slope| slope.to_string()).join(",");
        let numbers =
            self.curve.slopes.0.into_iter().chain(self.bands.iter().flat_map(Band::numbers));
        let (alpha, hash) = (self.curve.alpha, digest(numbers));
        write!(f, "alpha={alpha} slopes={slopes} offsets={hash} balanced={}", self.is_balanced())
    }
}
