//! The parameters of the paper's method.

use super::error::{check_positive, require};
use super::{ClusterEdge, MethodKind, ModelChoices, Parameter, ParameterError, Span, Xi};

pub const LARGEST_CLUSTER: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Clusters {
    /// R, in fm.
    pub radius: f64,
    pub grouping: Grouping,
    pub xi: Xi,
}

/// How participants are cut into clusters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grouping {
    pub n_max: usize,
    pub edge: ClusterEdge,
    /// Δy_max times the number of participants of a species.
    pub rapidity_span: f64,
}

impl Clusters {
    pub(super) const PARAMETERS: &[Parameter] = {
        use Parameter::*;
        &[Preset, Method, Radius, Xi, XiOfBoth, NMax, ClusterEdge, RapiditySpan]
    };

    pub fn new(choices: &ModelChoices) -> Self {
        Self {
            radius: choices.radius.unwrap_or(0.9),
            grouping: Grouping {
                n_max: choices.n_max.unwrap_or(4),
                edge: choices.cluster_edge.unwrap_or(ClusterEdge::Inclusive),
                rapidity_span: choices.rapidity_span.map_or(6.0, |span| span.0),
            },
            xi: Xi::new(&[1.125, 1.048, 1.008, 1.094], &choices.xi),
        }
    }

    pub(super) fn choices(&self) -> ModelChoices {
        ModelChoices {
            method: Some(MethodKind::Clusters),
            radius: Some(self.radius),
            n_max: Some(self.grouping.n_max),
            cluster_edge: Some(self.grouping.edge),
            rapidity_span: Some(Span(self.grouping.rapidity_span)),
            xi: self.xi.values.clone(),
            ..ModelChoices::default()
        }
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        let Grouping { n_max, rapidity_span, .. } = self.grouping;
        check_positive("radius", self.radius)?;
        self.xi.check()?;
        require(rapidity_span > 0.0, "rapidity-span", "above 0, or inf", rapidity_span)?;
        require((2..=LARGEST_CLUSTER).contains(&n_max), "n-max", "2 to 8", n_max as f64)
    }
}
