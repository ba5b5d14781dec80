//! A setup in JSON files, whose `model` has the parameters of every method.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::entries::{ModelEntry, gather};
use crate::model::{
    Choices, ClusterEdge, Clusters, FileWeights, Flight, MatchChoices, MethodKind, Model,
};
use crate::model::{ModelChoices, Pairs, Sample, Scheme, Setup, Solution, Span, XiValues, combine};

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

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenSetup<M> {
    model: M,
    #[serde(skip_serializing_if = "Option::is_none")]
    fit: Option<Solution>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fitted_on: Option<Sample>,
    variations: Vec<ModelEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replicas: Option<usize>,
    schemes: Option<Vec<Scheme>>,
    prefix: Option<String>,
    nominal: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_files: Option<FileWeights>,
}

impl Serialize for Setup {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Choices { model: mut chosen, replicas, schemes, prefix, nominal, .. } =
            self.to_stored().choices;
        let Model { selection, method, .. } = self.central();
        let (Clusters { grouping, xi, .. }, pairs) = (Clusters::new(&chosen), Pairs::new(&chosen));
        if self.central().solution().is_none() {
            // The words of a header do not say.
            chosen.matching.events = None;
        }
        let model = WrittenModel {
            radius: self.radius(0),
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
        let variation = |model: &Model| ModelEntry {
            setting: model.setting,
            fit: model.solution().cloned(),
            xi: Clusters::new(&model.choices()).xi.values,
            ..ModelEntry::default()
        };
        let variations = self.variations().iter().map(variation).collect();
        let fit = self.central().solution().cloned();
        let (fitted_on, from_files) = (self.fitted_on().cloned(), self.from_files.clone());
        WrittenSetup {
            model,
            fit,
            fitted_on,
            variations,
            replicas,
            schemes,
            prefix,
            nominal,
            from_files,
        }
        .serialize(to)
    }
}

impl<'a> Deserialize<'a> for Setup {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let WrittenSetup {
            model,
            fit,
            fitted_on,
            mut variations,
            replicas,
            schemes,
            prefix,
            nominal,
            from_files,
        } = WrittenSetup::<ModelChoices>::deserialize(from)?;
        variations.insert(0, ModelEntry { fit, ..ModelEntry::default() });
        for entry in &mut variations {
            // Parts of version 4 hold a made-up fit, without classes, for a file's own weights.
            entry.fit.take_if(|fit| {
                from_files.is_some() && !fit.has_group(false) && !fit.has_group(true)
            });
        }
        let choices = Choices { model, replicas, schemes, prefix, nominal, ..Choices::default() };
        let mut setup =
            combine(&gather(choices, Sample::default(), variations), &Choices::default());
        if let Some(sample) = fitted_on {
            setup.models[0].fit.get_or_insert_default().sample = sample;
        }
        Ok(Self { from_files, ..setup })
    }
}
