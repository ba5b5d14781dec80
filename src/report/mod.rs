//! The report: its observables, their sums, the results, the verdict and the page.

mod observables;
mod page;
mod saved;
mod statistics;
mod sums;
mod verdict;

use serde::Serialize;

use crate::PROGRAM;
use crate::model::{Method, Scheme, Setup, Weight};
use crate::remarks::{Advice, Kind, Remark, message};
use crate::sums::summary::is_distinct;
use crate::sums::{Input, RunSums, check_weights};
use observables::slots;
use statistics::column::{Column, Shifts};
use statistics::fits::{CorrelationFit, Fitter};
use statistics::inter_w::InterWPairs;
use statistics::side_effects;
use statistics::target::TargetResult;
use statistics::variations::{self, Envelope, VariationResult};
pub use sums::ReportSums;
use verdict::Verdict;

/// All that the page shows, which is also the report's JSON.
#[derive(Debug, Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    program: &'static str,
    pub verdict: Verdict,
    pub remarks: Vec<Remark>,
    events: u64,
    participating_share: f64,
    #[serde(skip)]
    hadron_collision: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<TargetResult>,
    unweighted: Column,
    schemes: Vec<Column>,
    /// (SW+DW) - (SW), for WW.
    inter_w: Option<Shifts>,
    inter_w_pairs: Option<InterWPairs>,
    variations: Vec<VariationResult>,
    envelope: Vec<Envelope>,
    /// The fit to the correlation that goes in.
    pair_weight_fit: Option<CorrelationFit>,
    #[serde(serialize_with = "if_known")]
    parameters: Setup,
    inputs: Vec<Input>,
}

/// The defaults that stand in for an unknown model must not pass for that model.
fn if_known<S: serde::Serializer>(setup: &Setup, to: S) -> Result<S::Ok, S::Error> {
    setup.knows_model().then_some(setup).serialize(to)
}

impl Report {
    pub fn of(run: &RunSums<ReportSums>) -> Self {
        let RunSums { setup, records, sums, inputs, .. } = run;
        let resamples = sums.resample(0);
        let method = &setup.central().method;
        let fitter = Fitter::new(&resamples, records.events, setup.central().radius());
        let has_negative = |scheme| sums.statistics(0, Some(scheme)).min < 0.0;
        let may_be_negative = match method {
            Method::Pairs(_) => true,
            Method::Matched(matched) => matched.signed,
            Method::Clusters(_) => Scheme::ALL.into_iter().any(has_negative),
        };
        let hadron_collision = records.is_hadron_collision();
        let of_dw =
            (0..setup.models.len()).map(|model| sums.statistics(model, Some(Scheme::Different)));
        let has_two_sources = records.has_two_sources(of_dw);
        let with_negative = may_be_negative && !sums.missing.contains(slots::NEGATIVE_FACTOR.name);
        let column = |name: String, scheme: Option<Scheme>| {
            Column::new(name, scheme, sums.statistics(0, scheme), with_negative, &fitter)
        };
        let unweighted = column("unweighted".into(), None);
        let mut weights = Vec::new();
        for (index, model) in setup.models.iter().enumerate() {
            for weight in setup.weights().into_iter().filter(|weight| weight.model == model) {
                let statistics = sums.statistics(index, Some(weight.scheme));
                weights.push((weight, statistics));
            }
        }
        let of_central = &weights[..setup.schemes.len()];
        let mut schemes = Vec::new();
        for (Weight { name, scheme, .. }, _) in of_central {
            let place = slots::column_of(*scheme);
            schemes.push(Column {
                distinct: is_distinct(*scheme, &setup.schemes, has_two_sources),
                largest_side_effect: side_effects::largest(&resamples, place, hadron_collision),
                scale_shift: side_effects::of_scale(&resamples, place, hadron_collision),
                ..column(name.clone(), Some(*scheme))
            });
        }
        let inter_w = Shifts::inter_w(&setup.schemes, &fitter);
        let variations = variations::variations(run);
        let mut remarks = run.remarks();
        remarks.extend(left_out(sums, hadron_collision));
        remarks.extend(unknown_target(setup));
        // A fit's own warning of a collapse may be about a variation.
        let of_run = remarks.iter().filter(|remark| remark.kind != Kind::Collapsed).cloned();
        let central = Vec::from_iter(of_run.chain(check_weights(records, setup, of_central)));
        let shows_target = setup.from_files.is_none() || setup.schemes != [Scheme::Different];
        let matched =
            method.matched().filter(|matched| shows_target && !matched.target.cells.is_empty());
        remarks.extend(check_weights(records, setup, &weights));
        let known_xi = method.xi().filter(|_| setup.knows_model());
        let mut report = Self {
            format: "beweight-report",
            version: 1,
            program: PROGRAM,
            verdict: Verdict::default(),
            remarks,
            events: records.events,
            participating_share: records.participating_share(),
            hadron_collision,
            inter_w_pairs: inter_w.as_ref().and_then(|_| InterWPairs::new(&resamples)),
            envelope: variations::envelopes(&schemes, inter_w.as_ref(), &variations),
            variations,
            target: matched.map(|matched| TargetResult::new(matched, sums)),
            unweighted,
            schemes,
            inter_w,
            pair_weight_fit: known_xi.and_then(|_| fitter.pair_weight()),
            parameters: setup.clone(),
            inputs: inputs.clone(),
        };
        report.verdict = Verdict::of(&report, records, &central);
        report
    }

    /// The schemes that the terminal and the page show.
    fn shown(&self) -> impl Iterator<Item = &Column> + Clone {
        self.schemes.iter().filter(|column| column.distinct)
    }

    fn shown_inter_w(&self) -> Option<&Shifts> {
        self.inter_w.as_ref().filter(|_| self.shown().count() > 1)
    }

    fn columns(&self) -> impl Iterator<Item = &Column> + Clone {
        [&self.unweighted].into_iter().chain(self.shown())
    }
}

fn left_out(sums: &ReportSums, hadron_collision: bool) -> Option<Remark> {
    let mut names = Vec::from_iter(sums.missing.iter().copied());
    names.retain(|&name| hadron_collision || name != slots::HEAVY_FLAVOUR.name);
    let message =
        format!("not all parts hold {} with today's bins, so that is left out", names.join(", "));
    (!names.is_empty()).then(|| Remark::note(Kind::LeftOut, names.len() as u64, message))
}

/// For a file's own weights, whose header does not hold their target.
fn unknown_target(setup: &Setup) -> Option<Remark> {
    let lacking = match setup.central().method.matched() {
        _ if !setup.knows_model() => "does not record how its weights were made".into(),
        Some(matched) if matched.target.name.is_empty() => "does not name its target".into(),
        Some(matched) if matched.target.cells.is_empty() => {
            format!("does not hold the values of the target {}", matched.target.name)
        }
        _ => return None,
    };
    let message = message!(
        "the file {lacking}; to compare the weights with a target, give their {}",
        Advice::Option("params")
    );
    Some(Remark::warning(Kind::UnknownTarget, 1, message))
}
