//! A setup in JSON files, whose `model` has the parameters of every method.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::{
    Choices, ClusterEdge, Clusters, Flight, MethodKind, Model, Pairs, Scheme, Setup,
};
use crate::model::{Fitted, MatchChoices, Span, Variation, XiValues, combine};

#[derive(Serialize)]
struct WrittenModel<'a> {
    radius: f64,
    d_max: f64,
    n_max: usize,
    cluster_edge: ClusterEdge,
    flight: Flight,
    seed: u64,
    sources: &'a [u32],
    xi: XiValues,
    method: MethodKind,
    rapidity_span: Span,
    strength: f64,
    inter_strength: f64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    lifetimes: &'a BTreeMap<u32, f64>,
    #[serde(rename = "match", skip_serializing_if = "MatchChoices::is_open")]
    matching: MatchChoices,
}

#[derive(Serialize)]
struct WrittenVariation {
    setting: Option<Variation>,
    xi: XiValues,
    #[serde(skip_serializing_if = "Option::is_none")]
    fit: Option<Fitted>,
}

#[derive(Serialize)]
struct Written<'a> {
    model: WrittenModel<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fit: Option<Fitted>,
    variations: Vec<WrittenVariation>,
    schemes: &'a [Scheme],
    prefix: &'a str,
    nominal: &'a Option<String>,
}

impl Serialize for Setup {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (Model { selection, method, .. }, chosen) = (self.central(), self.choices().model);
        let (Clusters { grouping, xi, .. }, pairs) = (Clusters::new(&chosen), Pairs::new(&chosen));
        let model = WrittenModel {
            radius: method.radius(),
            d_max: selection.d_max,
            n_max: grouping.n_max,
            cluster_edge: grouping.edge,
            flight: selection.flight,
            seed: selection.seed,
            sources: &selection.sources,
            xi: xi.values,
            method: method.kind(),
            rapidity_span: Span(grouping.rapidity_span),
            strength: pairs.strength,
            inter_strength: pairs.inter_strength,
            lifetimes: &selection.lifetimes,
            matching: chosen.matching,
        };
        let variation = |model: &Model| WrittenVariation {
            setting: model.setting,
            fit: model.fitted().cloned(),
            xi: Clusters::new(&model.choices()).xi.values,
        };
        let variations = self.variations().iter().map(variation).collect();
        Written {
            model,
            fit: self.central().fitted().cloned(),
            variations,
            schemes: &self.schemes,
            prefix: &self.prefix,
            nominal: &self.nominal,
        }
        .serialize(to)
    }
}

impl<'a> Deserialize<'a> for Setup {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        Ok(combine(&Choices::deserialize(from)?, &Choices::default()))
    }
}
