//! The model: what decides an event's factors, and how a user's choices lead to it.
//!
//! ```text
//! flags, file or keywords → Choices → resolve → a Setup of Models → fit → weigh, report, save
//! ```

mod choices;
mod clusters;
mod error;
mod fit;
mod fixed_list;
mod flags;
mod matched;
mod names;
mod pairs;
mod resolve;
mod selection;
mod setup;
mod solution;
mod targets;
mod variation;
mod words;
mod xi;

use std::fmt;

pub use choices::{Choices, ModelChoices, Parameter, Span, Varied, storable_ctau};
pub use clusters::{Clusters, Grouping, LARGEST_CLUSTER};
pub use error::ParameterError;
pub use fit::{Fit, FitWarning, Sample, Status, Stored, XiFit, XiFits};
pub use matched::{MatchChoices, Matched};
pub use names::{
    Baseline, ByScheme, ClusterEdge, Flight, MethodKind, Observable, Particles, Preset, Scheme,
    Scope, XiKey,
};
pub use pairs::Pairs;
pub use resolve::{check, combine, resolve};
pub use selection::Selection;
pub use setup::{FileWeights, Setup, Weight};
pub use solution::{
    Band, CONTROLS, ClassOffsets, Coefficients, Curve, FUNCTIONS, Quality, SampleMeans, Solution,
    Spectrum, Splines,
};
pub use targets::{
    Agreement, Axis, Bin, BinCounts, Cell, CellSource, Comparison, Definition, EVENTS_SLOT,
    FEWEST_BINS, Formula, TRACKS_SLOT, Target, TargetError, TargetSource, bands, slots_of,
};
pub use variation::Variation;
pub use words::{
    Difference, first_difference, percent_decoded, percent_encoded, recorded_nominal, value_of,
};
pub use xi::{Xi, XiValues};

#[derive(Debug, Clone)]
pub struct Model {
    /// What sets it apart from the central model, if it is not that one.
    pub setting: Option<Variation>,
    pub selection: Selection,
    pub method: Method,
    pub fit: Option<Fit>,
}

/// Equal values give equal factors, wherever they come from.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (self.setting, &self.selection, &self.method, self.solution())
            == (other.setting, &other.selection, &other.method, other.solution())
    }
}

/// A method with its parameters.
#[derive(Debug, Clone, PartialEq)]
pub enum Method {
    Clusters(Clusters),
    Pairs(Pairs),
    Matched(Matched),
}

impl MethodKind {
    /// The parameters that the method has, beside those of the selection.
    pub(crate) fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::Clusters => Clusters::PARAMETERS,
            Self::Pairs => Pairs::PARAMETERS,
            Self::Matched => Matched::PARAMETERS,
        }
    }

    /// The parameters that a variation can change.
    fn varied(self) -> &'static [Parameter] {
        match self {
            Self::Clusters | Self::Pairs => self.parameters(),
            Self::Matched => Matched::VARIED,
        }
    }
}

impl Method {
    pub fn kind(&self) -> MethodKind {
        match self {
            Self::Clusters(_) => MethodKind::Clusters,
            Self::Pairs(_) => MethodKind::Pairs,
            Self::Matched(_) => MethodKind::Matched,
        }
    }

    pub fn xi(&self) -> Option<&Xi> {
        match self {
            Self::Clusters(Clusters { xi, .. }) | Self::Pairs(Pairs { xi, .. }) => Some(xi),
            Self::Matched(_) => None,
        }
    }

    pub fn xi_mut(&mut self) -> Option<&mut Xi> {
        match self {
            Self::Clusters(Clusters { xi, .. }) | Self::Pairs(Pairs { xi, .. }) => Some(xi),
            Self::Matched(_) => None,
        }
    }

    pub fn matched(&self) -> Option<&Matched> {
        match self {
            Self::Clusters(_) | Self::Pairs(_) => None,
            Self::Matched(matched) => Some(matched),
        }
    }

    /// The parameters that a fit depends on, as words.
    fn signature(&self) -> String {
        let own = match self {
            Self::Clusters(Clusters { radius, grouping, .. }) => {
                let Grouping { n_max, edge, rapidity_span: span } = grouping;
                let edge = edge.name();
                format!("radius={radius} n-max={n_max} cluster-edge={edge} rapidity-span={span}")
            }
            Self::Pairs(Pairs { radius, .. }) => format!("radius={radius}"),
            Self::Matched(matched) => matched.signature(),
        };
        format!("method={} {own}", self.kind().name())
    }
}

impl Model {
    /// What `choices` leave open takes its default, and what the method has no use for is left out.
    pub fn new(choices: &ModelChoices, setting: Option<Variation>) -> Self {
        let method = match choices.method_kind() {
            MethodKind::Clusters => Method::Clusters(Clusters::new(choices)),
            MethodKind::Pairs => Method::Pairs(Pairs::new(choices)),
            MethodKind::Matched => Method::Matched(Matched::new(choices)),
        };
        Self { setting, selection: Selection::new(choices), method, fit: None }
    }

    /// The choices that give this model, with nothing left open.
    pub fn choices(&self) -> ModelChoices {
        let of_method = match &self.method {
            Method::Clusters(clusters) => clusters.choices(),
            Method::Pairs(pairs) => pairs.choices(),
            Method::Matched(matched) => matched.choices(),
        };
        of_method.over(&self.selection.choices())
    }

    fn check(&self) -> Result<(), ParameterError> {
        match &self.method {
            Method::Clusters(clusters) => clusters.check()?,
            Method::Pairs(pairs) => pairs.check()?,
            Method::Matched(matched) => matched.check()?,
        }
        self.solution().map_or(Ok(()), Solution::check)?;
        self.selection.check()
    }

    /// A header holds the name of a user's table, but not its bins.
    pub fn check_recorded(&self) -> Result<(), ParameterError> {
        match self.method.matched() {
            Some(matched) if matched.target.cells.is_empty() => self.selection.check(),
            _ => self.check(),
        }
    }

    /// All that a fit depends on, as words. Parameter files hold it, so no word may change.
    pub fn signature(&self) -> String {
        format!("{} {}", self.method.signature(), self.selection.signature())
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.fit.as_ref()?.solution.as_ref()
    }

    pub fn xi_status(&self, key: XiKey) -> Option<Status> {
        Some(self.fit.as_ref()?.xi.get(&key)?.status)
    }

    /// R, in fm. NaN until a fit has found it.
    pub fn radius(&self) -> f64 {
        match &self.method {
            Method::Clusters(clusters) => clusters.radius,
            Method::Pairs(pairs) => pairs.radius,
            Method::Matched(_) => self.solution().map_or(f64::NAN, |fit| fit.curve.radius),
        }
    }

    /// What the user calls this model's ξ or scheme of that `name`.
    pub fn label(&self, name: &str) -> String {
        self.setting.map_or_else(|| name.into(), |setting| format!("{name} at {setting}"))
    }

    /// The ξ that gives this model a mean near 1 at LEP, if that is known.
    pub fn known_xi(&self) -> Option<Xi> {
        let pairs = Variation::Method(MethodKind::Pairs).choices();
        let known = [Preset::Paper.choices(), pairs, Preset::Lep.choices()];
        let is_alike = |known: &Self| {
            known.selection.d_max == self.selection.d_max
                && known.method.signature() == self.method.signature()
        };
        known.iter().map(|choices| Self::new(choices, None)).find(is_alike)?.method.xi().cloned()
    }
}

/// The parameters as `key=value` words, safe in any header.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Selection { d_max, flight, seed, .. } = &self.selection;
        write!(f, "radius={} d-max={d_max}", self.radius())?;
        let sources = self.selection.listed_sources();
        let (flight, method) = (flight.name(), self.method.kind().name());
        let common = format!("flight={flight} seed={seed} sources={sources} method={method}");
        match &self.method {
            Method::Clusters(Clusters { grouping, xi, .. }) => {
                let Grouping { n_max, edge, rapidity_span } = grouping;
                write!(f, " n-max={n_max} xi={xi} cluster-edge={}", edge.name())?;
                write!(f, " {common} rapidity-span={rapidity_span}")?;
            }
            Method::Pairs(Pairs { strength, inter_strength, xi, .. }) => {
                write!(f, " strength={strength} inter-strength={inter_strength} xi={xi} {common}")?;
            }
            Method::Matched(matched @ Matched { inter_strength, signed, .. }) => {
                write!(f, " inter-strength={inter_strength} signed={signed}")?;
                self.solution().map_or(Ok(()), |solution| write!(f, " {solution}"))?;
                write!(f, " {common} {}", matched.target_words())?;
            }
        }
        self.selection.lifetime_words().map_or(Ok(()), |words| write!(f, " {words}"))
    }
}
