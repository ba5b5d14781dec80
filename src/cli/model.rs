//! The flags that choose the model, shared by `weigh`, `tune` and `report`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};

use crate::job::fit::Request;
use crate::job::{Result, settings, usage};
use crate::model::{Axis, Baseline, Choices, ClusterEdge, Flight, MatchChoices, MethodKind};
use crate::model::{ModelChoices, Observable, ParameterError, Particles, Preset, Scheme, Scope};
use crate::model::{Setup, Span, TargetSource, Variation, XiKey};
use crate::remarks::message;

/// Headings of the help.
pub const WEIGHTS: &str = "Which weights";
pub const PAPER: &str = "The paper's method (the default)";

/// A parser for a fixed set of names, which help and completions then list.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.map(name)).try_map(move |text| {
        let found = values.into_iter().find(|&value| name(value).eq_ignore_ascii_case(&text));
        found.ok_or("unknown name")
    })
}

// Defaults are written out, not set, since an absent flag must leave the value of --params.
#[derive(Args)]
pub struct ModelOptions {
    #[command(flatten)]
    matching: MatchOptions,
    #[command(flatten)]
    weights: WeightOptions,
    #[command(flatten)]
    paper: PaperOptions,
    #[command(flatten)]
    participants: ParticipantOptions,
}

#[derive(Args)]
#[command(next_help_heading = WEIGHTS)]
struct WeightOptions {
    /// Take the model from a file that `tune` wrote, or from a weighted HepMC3 or LHE file; flags override it
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Add weights for other values of one parameter, such as inter-strength=0.3 or radius=0.6,1.2
    ///
    /// The names are method, radius, d-max, flight, n-max, cluster-edge, rapidity-span, strength and
    /// inter-strength; signed and unbalanced need no value. These variations replace those of --params.
    #[arg(long, value_name = "NAME=V1,V2", value_parser = Variation::parse_list)]
    vary: Vec<std::vec::Vec<Variation>>,
    /// Schemes to use [default: SW,DW,SW+DW]
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true, value_parser = one_of(Scheme::ALL, Scheme::name))]
    schemes: Vec<Scheme>,
    /// Start of the new weights' names [default: BE_]
    #[arg(long, value_name = "TEXT")]
    prefix: Option<String>,
    /// The weight that the factors multiply [default: found by name as Rivet does, else the first]
    #[arg(long, value_name = "NAME")]
    nominal: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = PAPER)]
struct PaperOptions {
    /// The paper's source radius R, in fm [default: 0.9]
    #[arg(long, value_name = "FM", allow_negative_numbers = true)]
    radius: Option<f64>,
    /// The paper's ξ for all events, or KEY=VALUE for single, sw, dw or sw+dw [default:
    /// single=1.125,sw=1.048,dw=1.008,sw+dw=1.094]
    #[arg(long, value_name = "[KEY=]VALUE", value_delimiter = ',', value_parser = parse_xi, allow_negative_numbers = true)]
    xi: Vec<(Option<XiKey>, f64)>,
    /// The most mesons in one of the paper's clusters, 2 to 8 [default: 4]
    #[arg(long, value_name = "N")]
    n_max: Option<usize>,
    /// Whether the meson that crosses the rapidity limit stays in its cluster [default: inclusive]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = one_of(ClusterEdge::ALL, ClusterEdge::name))]
    cluster_edge: Option<ClusterEdge>,
    /// A cluster's rapidity limit is this over the participants of a species; inf is none
    /// [default: 6]
    #[arg(long, value_name = "Y", allow_negative_numbers = true)]
    rapidity_span: Option<f64>,
    /// The paper's product over clusters, or a sum over all pairs [default: clusters]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(MethodKind::ALL, MethodKind::name))]
    method: Option<MethodKind>,
    /// In the sum over all pairs, multiplies every pair's term [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    strength: Option<f64>,
    /// The paper's method, or the pair method with fixed parameters for LEP or the LHC, which
    /// --match supersedes; other flags override it [default: paper]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(Preset::ALL, Preset::name))]
    preset: Option<Preset>,
}

#[derive(Args)]
#[command(next_help_heading = "Who takes part")]
struct ParticipantOptions {
    /// Mesons produced nearer to the origin than this participate, in fm [default: 10]
    #[arg(long, value_name = "FM", allow_negative_numbers = true)]
    d_max: Option<f64>,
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
}

#[derive(Args)]
#[command(next_help_heading = "Matching a measurement (recommended)")]
struct MatchOptions {
    /// Fit weights that give this correlation: lep for e+e−, lhc for pp, a formula or a file
    ///
    /// The formulas are gauss:LAMBDA,R, exp:LAMBDA,R and levy:LAMBDA,R,ALPHA. A file is a CSV with the
    /// columns q_low,q_high,value,error or from HEPData, or TOML with cells by multiplicity and kT.
    #[arg(long = "match", value_name = "TARGET")]
    target: Option<PathBuf>,
    /// The strength between the Ws, over that inside one [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    inter_strength: Option<f64>,
    /// Add N replicas of the fit, such as 20. A result's scatter over them is its error from the fit
    #[arg(long, value_name = "N")]
    replicas: Option<usize>,
    /// What the table's bins are, if its heading does not say: q, q2 or kstar, in GeV; q-mev and so on
    #[arg(long, value_name = "AXIS")]
    match_axis: Option<Axis>,
    /// Which data set of a table with several, from 1
    #[arg(long, value_name = "N")]
    match_set: Option<usize>,
    /// free fits a factor N(1 + βQ) to the target, for a ratio that is scaled to 1 at high Q [default:
    /// free for formulas, else fixed]
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = one_of(Baseline::ALL, Baseline::name))]
    match_baseline: Option<Baseline>,
    /// What the target's values are [default: double-ratio]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(Observable::ALL, Observable::name))]
    match_observable: Option<Observable>,
    /// Whose pairs it counts: primary charged pions or kaons, or all primary charged particles [default: pions]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(Particles::ALL, Particles::name))]
    match_particles: Option<Particles>,
    /// Their least pT, in GeV [default: 0]
    #[arg(long, value_name = "GEV", allow_negative_numbers = true)]
    match_min_pt: Option<f64>,
    /// Their largest |η| [default: any]
    #[arg(long, value_name = "ETA", allow_negative_numbers = true)]
    match_max_eta: Option<f64>,
    /// selected correlates only the particles that the target counts, as jets need [default: all]
    #[arg(long, value_name = "PAIRS", ignore_case = true, value_parser = one_of(Scope::ALL, Scope::name))]
    match_scope: Option<Scope>,
    /// The Q in GeV at which the bins end; at most 2 for a formula [default: 1 for a formula]
    #[arg(long, value_name = "GEV")]
    match_max_q: Option<f64>,
    /// The most events that the fit keeps, chosen by a hash of each [default: 300000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=i64::MAX as u64))]
    match_events: Option<u64>,
    /// Allow negative factors, which leaves more events effective
    #[arg(long)]
    signed: bool,
    /// Leave out the controls, which keep flavours, spectra, the scale and the W mass as they are
    #[arg(long)]
    unbalanced: bool,
}

impl MatchOptions {
    fn choices(&self) -> MatchChoices {
        MatchChoices {
            baseline: self.match_baseline,
            observable: self.match_observable,
            particles: self.match_particles,
            min_pt: self.match_min_pt,
            max_eta: self.match_max_eta,
            max_q: self.match_max_q,
            scope: self.match_scope,
            events: self.match_events,
            signed: self.signed.then_some(true),
            unbalanced: self.unbalanced.then_some(true),
            ..MatchChoices::default()
        }
    }
}

fn parse_xi(text: &str) -> std::result::Result<(Option<XiKey>, f64), String> {
    let (key, value) = match text.split_once('=') {
        None => (None, text),
        Some((name, value)) => {
            (Some(XiKey::named(name).ok_or("the keys are single, sw, dw and sw+dw")?), value)
        }
    };
    Ok((key, value.trim().parse().map_err(|_| format!("{value:?} is not a number"))?))
}

impl ModelOptions {
    /// The files that these flags have read for the `setup`, with the tables of its cells.
    pub fn files(&self, setup: &Setup) -> Vec<PathBuf> {
        let named = [&self.weights.params, &self.participants.lifetimes, &self.matching.target]
            .into_iter()
            .flatten()
            .cloned();
        let cells =
            setup.central().method.matched().into_iter().flat_map(|matched| &matched.target.cells);
        named
            .chain(cells.filter(|cell| cell.read_as.is_some()).map(|cell| cell.name.clone().into()))
            .collect()
    }

    pub fn request(&self, tune: bool) -> Result<Request> {
        let stored = self
            .weights
            .params
            .as_deref()
            .map(|path| settings::read_params(path, self.weights.prefix.as_deref()));
        let stored = stored.transpose()?;
        Request::new(stored.as_ref().map(|(_, stored)| stored), &self.choices()?, tune)
    }

    /// For a command that weighs, which needs a fit that holds or the order to make one.
    pub fn to_apply(&self, tune: bool, save_params: &Option<PathBuf>) -> Result<Request> {
        let request = self.request(tune)?;
        let file = self.weights.params.as_ref().map(|path| format!("{}: ", path.display()));
        match request.setup.check_fitted() {
            _ if request.fits_first => Ok(request),
            Err(error) => {
                Err(usage(message!("{}{error}, or add --tune", file.unwrap_or_default())))
            }
            Ok(()) if save_params.is_some() && self.weights.params.is_none() => {
                Err(usage("--save-params needs --tune, --match or --params"))
            }
            Ok(()) => Ok(request),
        }
    }

    fn choices(&self) -> Result<Choices> {
        let target = self.matching.target.as_deref().map(TargetSource::find).transpose();
        let mut choices = Choices {
            model: ModelChoices {
                preset: self.paper.preset,
                method: self.paper.method,
                radius: self.paper.radius,
                d_max: self.participants.d_max,
                n_max: self.paper.n_max,
                cluster_edge: self.paper.cluster_edge,
                rapidity_span: self.paper.rapidity_span.map(Span),
                strength: self.paper.strength,
                inter_strength: self.matching.inter_strength,
                flight: self.participants.flight,
                seed: self.participants.seed,
                sources: if_any(self.participants.sources.clone()),
                matching: self.matching.choices(),
                ..ModelChoices::default()
            },
            target: target.map_err(ParameterError::from)?,
            axis: self.matching.match_axis,
            set: self.matching.match_set,
            vary: if_any(self.weights.vary.concat().into_iter().map(Into::into).collect()),
            replicas: self.matching.replicas,
            schemes: if_any(self.weights.schemes.clone()),
            prefix: self.weights.prefix.clone(),
            nominal: self.weights.nominal.clone(),
            ..Choices::default()
        };
        for &(key, value) in &self.paper.xi {
            if let Some(key) = key {
                choices.model.xi.insert(key, value);
            } else if choices.every_xi.replace(value).is_some() {
                return Err(usage(
                    "--xi takes one bare value (with a decimal point), or KEY=VALUE pairs",
                ));
            }
        }
        if let Some(path) = &self.participants.lifetimes {
            choices.model.lifetimes = settings::read_lifetimes(path)?;
        }
        Ok(choices)
    }
}

fn if_any<T>(list: Vec<T>) -> Option<Vec<T>> {
    if list.is_empty() { None } else { Some(list) }
}
