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
    /// The same as the flags of a command.
    flags: Option<String>,
    inputs: Vec<Input>,
}

/// The defaults that stand in for an unknown model must not pass for that model.
fn if_known<S: serde::Serializer>(setup: &Setup, to: S) -> Result<S::Ok, S::Error> {
    setup.knows_model().then_some(setup).serialize(to)
}

impl Report {
    /// Whether the λ and R of all like-sign pions are shown. Beside those of a target, which counts
    /// other pairs in another ratio, they would only confuse.
    fn shows_gaussian(&self) -> bool {
        self.parameters.knows_model() && self.parameters.central().method.matched().is_none()
    }

    pub fn of(run: &RunSums<ReportSums>) -> Self {
        let RunSums { setup, records, sums, inputs, .. } = run;
        let resamples = sums.resample(0);
        let method = &setup.central().method;
        let fitter = Fitter::new(&resamples, records.events, setup.radius(0));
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
        for (index, weight) in setup.weights().into_iter().enumerate() {
            if weight.replica.is_none() {
                let statistics = sums.statistics(index / setup.schemes.len(), Some(weight.scheme));
                weights.push((weight, statistics));
            }
        }
        let of_central = &weights[..setup.schemes.len()];
        let mut schemes = Vec::new();
        for (Weight { name, scheme, .. }, _) in
            of_central.iter().filter(|_| setup.thinned_for().is_none())
        {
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
        let target = find_target(setup, sums);
        remarks.extend(target.as_ref().err().cloned());
        // A fit's own warning of a collapse may be about a variation.
        let of_run = remarks.iter().filter(|remark| remark.kind != Kind::Collapsed).cloned();
        let central = Vec::from_iter(of_run.chain(check_weights(records, setup, of_central)));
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
            target: target.unwrap_or_default(),
            unweighted,
            schemes,
            inter_w,
            pair_weight_fit: known_xi.and_then(|_| fitter.pair_weight()),
            parameters: setup.clone(),
            flags: setup.knows_model().then(|| setup.to_flags()),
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

/// Fails with a warning if a file's own weights may have a target that cannot be shown.
fn find_target(setup: &Setup, sums: &ReportSums) -> Result<Option<TargetResult>, Remark> {
    let unknown = |message| Err(Remark::warning(Kind::UnknownTarget, 1, message));
    let lacks = |what: &str| {
        let params = Advice::Option("params");
        unknown(message!(
            "the file {what}; to compare the weights with a target, give their {}",
            params
        ))
    };
    let spectra = setup.central().solution().map_or(&[][..], |fit| &fit.unweighted);
    match setup.central().method.matched() {
        _ if !setup.knows_model() => lacks("does not record how its weights were made"),
        None => Ok(None),
        // A target counts pairs from one source, which DW leaves alone.
        Some(_) if setup.from_files.is_some() && setup.schemes == [Scheme::Different] => Ok(None),
        Some(matched) if matched.target.name.is_empty() => lacks("does not name its target"),
        Some(matched) if matched.target.cells.is_empty() => {
            lacks(&format!("does not hold the values of the target {}", matched.target.name))
        }
        Some(matched) if setup.thinned_for().is_none() => Ok(Some(TargetResult::new(matched, sums, &[]))),
        Some(_) if setup.central().solution().is_none() => lacks("does not hold the fit that it was thinned for"),
        Some(_) if spectra.is_empty() => unknown(
            "fits of 0.4.0 and before hold no unweighted spectra to compare a thinned sample with; report on the weighted file".into(),
        ),
        Some(matched) => Ok(Some(TargetResult::new(matched, sums, spectra))),
    }
}
