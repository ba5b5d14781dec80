//! The flags that choose the model, shared by `weigh`, `tune` and `report`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};

use super::inputs::read_settings;
use super::messages::{tell, usage};
use crate::physics::{ClusterEdge, Flight, Scheme, XiKey, lifetime_table};
use crate::remarks::Remark;
use crate::setup::Setup;
use crate::stored::params::Params;

/// A parser for a fixed set of names, which help and completions then list.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.map(name)).try_map(move |text| {
        values
            .into_iter()
            .find(|&value| name(value).eq_ignore_ascii_case(&text))
            .ok_or("unknown name")
    })
}

// Defaults are written out, not set, since an absent flag must leave the value of --params.
#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelOptions {
    /// Take the model from a file that `tune` wrote; flags override it
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Source radius R, in fm [default: 0.9]
    #[arg(long, value_name = "FM", allow_negative_numbers = true)]
    radius: Option<f64>,
    /// Mesons produced nearer to the origin than this participate, in fm [default: 10]
    #[arg(long, value_name = "FM", allow_negative_numbers = true)]
    d_max: Option<f64>,
    /// Most mesons in a cluster, 2 to 8 [default: 4]
    #[arg(long, value_name = "N")]
    n_max: Option<usize>,
    /// ξ for all events, or KEY=VALUE for single, sw, dw or sw+dw [default:
    /// single=1.125,sw=1.048,dw=1.008,sw+dw=1.094]
    #[arg(long, value_name = "[KEY=]VALUE", value_delimiter = ',', value_parser = parse_xi, allow_negative_numbers = true)]
    xi: Vec<(Option<XiKey>, f64)>,
    /// Whether the meson that crosses a cluster's rapidity limit stays in it [default: inclusive]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = one_of(ClusterEdge::ALL, ClusterEdge::name))]
    cluster_edge: Option<ClusterEdge>,
    /// How far ancestors fly: their mean lifetime, a random one, or as the file's vertices say
    /// [default: mean]
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = one_of(Flight::ALL, Flight::name))]
    flight: Option<Flight>,
    /// Seed of --flight sampled [default: 0]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    /// PDG ids of the bosons that start a source [default: 24]
    #[arg(long, value_name = "IDS", value_delimiter = ',', allow_negative_numbers = true)]
    sources: Vec<i32>,
    /// CSV with the columns pdg and ctau_fm (cτ in fm), which overrides built-in lifetimes
    #[arg(long, value_name = "FILE")]
    lifetimes: Option<PathBuf>,
    /// Schemes to use [default: SW,DW,SW+DW]
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true, value_parser = one_of(Scheme::ALL, Scheme::name))]
    schemes: Vec<Scheme>,
    /// Start of the new weights' names
    #[arg(long, value_name = "TEXT", default_value = "BE_")]
    prefix: String,
    /// The weight that the factors multiply [default: found by name as Rivet does, else the first]
    #[arg(long, value_name = "NAME")]
    nominal: Option<String>,
}

fn parse_xi(text: &str) -> Result<(Option<XiKey>, f64), String> {
    let (key, value) = match text.split_once('=') {
        None => (None, text),
        Some((name, value)) => {
            (Some(XiKey::named(name).ok_or("the keys are single, sw, dw and sw+dw")?), value)
        }
    };
    Ok((key, value.trim().parse().map_err(|_| format!("{value:?} is not a number"))?))
}

impl ModelOptions {
    /// The files that these flags read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.params.iter().chain(&self.lifetimes).map(PathBuf::as_path)
    }

    /// For runs that apply ξ: also warns if the ξ of `--params` does not fit.
    pub fn setup_to_apply(&self) -> Result<(Setup, Vec<Remark>)> {
        let mut remarks = Vec::new();
        let (setup, params) = self.setup()?;
        if let Some(params) = params {
            let mut given = XiKey::ALL.to_vec();
            given.retain(|&key| self.given_xi(key).is_some());
            let untuned = params.serious_failures(&given);
            if !untuned.is_empty() {
                let message = format!("--params holds no tuned ξ for {}", untuned.join(", "));
                remarks.push(Remark::warning("not-tuned", 1, message));
            }
            let mut stale = params.stale_keys(&setup);
            stale.retain(|key| !given.contains(key));
            if !stale.is_empty() {
                let names: Vec<_> = stale.into_iter().map(XiKey::name).collect();
                let message = format!(
                    "the flags change the model that ξ in --params was tuned for, which leaves {} stale; tune again",
                    names.join(", ")
                );
                remarks.push(Remark::warning("stale-xi", 1, message));
            }
        }
        tell(&remarks, false);
        Ok((setup, remarks))
    }

    fn given_xi(&self, key: XiKey) -> Option<f64> {
        let last =
            |wanted| self.xi.iter().rfind(|(key, _)| *key == wanted).map(|(_, value)| *value);
        last(Some(key)).or(last(None))
    }

    pub fn setup(&self) -> Result<(Setup, Option<Params>)> {
        let params = self.params.as_deref().map(|path| read(path, Params::parse)).transpose()?;
        let mut setup = params.as_ref().map(Params::setup).unwrap_or_default();
        let model = &mut setup.model;
        model.radius = self.radius.unwrap_or(model.radius);
        model.d_max = self.d_max.unwrap_or(model.d_max);
        model.n_max = self.n_max.unwrap_or(model.n_max);
        model.cluster_edge = self.cluster_edge.unwrap_or(model.cluster_edge);
        model.flight = self.flight.unwrap_or(model.flight);
        model.seed = self.seed.unwrap_or(model.seed);
        if !self.sources.is_empty() {
            model.set_sources(&self.sources);
        }
        if let Some(path) = &self.lifetimes {
            model.lifetimes.extend(read(path, lifetime_table::parse)?);
        }
        if self.xi.iter().filter(|(key, _)| key.is_none()).count() > 1 {
            return Err(usage(
                "--xi takes one bare value (with a decimal point), or KEY=VALUE pairs",
            ));
        }
        for xi in setup.variations.iter_mut().map(|varied| &mut varied.xi).chain([&mut model.xi]) {
            for key in XiKey::ALL {
                xi.set(key, self.given_xi(key).unwrap_or(xi.get(key)));
            }
        }
        if !self.schemes.is_empty() {
            setup.schemes =
                Scheme::ALL.into_iter().filter(|scheme| self.schemes.contains(scheme)).collect();
        }
        setup.prefix.clone_from(&self.prefix);
        setup.nominal.clone_from(&self.nominal);
        setup.check().map_err(usage)?;
        Ok((setup, params))
    }
}

fn read<T, E: std::fmt::Display>(path: &Path, parse: fn(&str) -> Result<T, E>) -> Result<T> {
    let bytes = read_settings(path)?;
    parse(&String::from_utf8_lossy(&bytes))
        .map_err(|cause| anyhow!("{cause}"))
        .with_context(|| path.display().to_string())
}
