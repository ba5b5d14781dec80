//! What a user has chosen, by flags, in a file or in code, and the setup that follows from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::physics::{ClusterEdge, Flight, MethodKind, Model, ParameterError, Preset, Scheme};
use crate::physics::{Variation, XiKey, lifetimes};
use crate::setup::{Setup, Varied};

pub type XiChoices = BTreeMap<XiKey, f64>;

/// The `[model]` table of a parameter file. What is absent stays as it was.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelChoices {
    pub preset: Option<Preset>,
    pub method: Option<MethodKind>,
    pub radius: Option<f64>,
    pub d_max: Option<f64>,
    pub n_max: Option<usize>,
    pub cluster_edge: Option<ClusterEdge>,
    pub rapidity_span: Option<Span>,
    pub strength: Option<f64>,
    pub inter_strength: Option<f64>,
    pub flight: Option<Flight>,
    pub seed: Option<u64>,
    pub sources: Option<Vec<i32>>,
    pub xi: XiChoices,
    #[serde(skip_serializing_if = "BTreeMap::is_empty", with = "lifetimes::stored")]
    pub lifetimes: BTreeMap<u32, f64>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Span(#[serde(with = "crate::physics::span")] pub f64);

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Choices {
    pub model: ModelChoices,
    /// For the keys that `model.xi` leaves out.
    pub every_xi: Option<f64>,
    /// These replace the earlier variations.
    pub vary: Option<Vec<Variation>>,
    pub schemes: Option<Vec<Scheme>>,
    pub prefix: Option<String>,
    pub nominal: Option<String>,
}

/// The values of ξ that a model has a use for.
pub fn xi_of(model: &Model) -> XiChoices {
    model.xi_keys(&Scheme::ALL).into_iter().map(|key| (key, model.xi.get(key))).collect()
}

impl ModelChoices {
    /// All that some model of `setup` uses of its central one.
    pub fn of(setup: &Setup) -> Self {
        let model = &setup.model;
        Self {
            preset: None,
            method: Some(model.method),
            radius: Some(model.radius),
            d_max: Some(model.d_max),
            n_max: setup.uses("n-max").then_some(model.n_max),
            cluster_edge: setup.uses("cluster-edge").then_some(model.cluster_edge),
            rapidity_span: setup.uses("rapidity-span").then_some(Span(model.rapidity_span)),
            strength: setup.uses("strength").then_some(model.strength),
            inter_strength: setup.uses("inter-strength").then_some(model.inter_strength),
            flight: Some(model.flight),
            seed: Some(model.seed),
            sources: Some(model.sources.iter().map(|&id| id as i32).collect()),
            xi: xi_of(model),
            lifetimes: model.lifetimes.clone(),
        }
    }

    /// All but ξ. The preset comes first, so that the others override it.
    fn apply(&self, model: &mut Model) {
        if let Some(preset) = self.preset {
            model.set_preset(preset);
        }
        model.set_method(self.method.unwrap_or(model.method));
        model.radius = self.radius.unwrap_or(model.radius);
        model.d_max = self.d_max.unwrap_or(model.d_max);
        model.n_max = self.n_max.unwrap_or(model.n_max);
        model.cluster_edge = self.cluster_edge.unwrap_or(model.cluster_edge);
        model.rapidity_span = self.rapidity_span.map_or(model.rapidity_span, |span| span.0);
        model.strength = self.strength.unwrap_or(model.strength);
        model.inter_strength = self.inter_strength.unwrap_or(model.inter_strength);
        model.flight = self.flight.unwrap_or(model.flight);
        model.seed = self.seed.unwrap_or(model.seed);
        if let Some(sources) = &self.sources {
            model.set_sources(sources);
        }
        model.lifetimes.extend(&self.lifetimes);
    }

    fn refuse_unused(&self, setup: &Setup) -> Result<(), ParameterError> {
        for (parameter, given) in [
            ("n-max", self.n_max.is_some()),
            ("cluster-edge", self.cluster_edge.is_some()),
            ("rapidity-span", self.rapidity_span.is_some()),
            ("xi sw+dw", self.xi.contains_key(&XiKey::SwDw)),
            ("strength", self.strength.is_some()),
            ("inter-strength", self.inter_strength.is_some()),
        ] {
            if given && !setup.uses(parameter) {
                return Err(ParameterError::Unused {
                    parameter,
                    method: setup.model.method.name(),
                });
            }
        }
        Ok(())
    }
}

impl Choices {
    pub fn xi(&self, key: XiKey) -> Option<f64> {
        self.model.xi.get(&key).copied().or(self.every_xi)
    }

    /// `base` with these choices, checked.
    pub fn resolve(&self, base: &Setup) -> Result<Setup, ParameterError> {
        let setup = self.apply(base);
        self.model.refuse_unused(&setup)?;
        setup.check()?;
        Ok(setup)
    }

    pub fn apply(&self, base: &Setup) -> Setup {
        let mut setup = base.clone();
        self.model.apply(&mut setup.model);
        let keeps_xi = self.model.preset.is_none() && setup.model.method == base.model.method;
        setup.unmet_keys.retain(|&key| keeps_xi && self.xi(key).is_none());
        let earlier = || base.variations.iter().map(|varied| varied.setting).collect();
        setup.variations.clear();
        for setting in self.vary.clone().unwrap_or_else(earlier) {
            let mut model = setting.apply(&setup.model);
            if let Some(known) = base.variations.iter().find(|varied| varied.setting == setting)
                && keeps_xi
                && setting.has_own_xi()
            {
                model.xi = known.xi;
            }
            self.set_xi(&mut model);
            setup.variations.push(Varied { setting, xi: model.xi });
        }
        self.set_xi(&mut setup.model);
        if let Some(schemes) = &self.schemes {
            setup.schemes = Scheme::ALL.into_iter().filter(|s| schemes.contains(s)).collect();
        }
        setup.prefix = self.prefix.clone().unwrap_or(setup.prefix);
        setup.nominal = self.nominal.clone().or(setup.nominal);
        reset_unused(&mut setup);
        setup
    }

    fn set_xi(&self, model: &mut Model) {
        for key in model.xi_keys(&Scheme::ALL) {
            model.xi.set(key, self.xi(key).unwrap_or(model.xi.get(key)));
        }
    }
}

/// So that setups which give the same weights are equal.
fn reset_unused(setup: &mut Setup) {
    let Model { n_max, cluster_edge, rapidity_span, strength, inter_strength, .. } =
        Model::default();
    if !setup.uses("n-max") {
        setup.model = Model { n_max, cluster_edge, rapidity_span, ..setup.model.clone() };
    }
    if !setup.uses("strength") {
        setup.model = Model { strength, inter_strength, ..setup.model.clone() };
    }
}
