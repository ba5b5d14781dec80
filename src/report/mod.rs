//! The report: its observables, their sums, the results, the verdict and the page.

mod observables;
mod page;
mod saved;
mod statistics;
mod sums;

use serde::Serialize;

use crate::PROGRAM;
use crate::model::{Method, Scheme, Setup};
use crate::remarks::Remark;
use crate::sums::{Input, RunSums, check_weights};
use observables::slots;
use statistics::column::{Column, Shifts};
use statistics::fits::{CorrelationFit, Fitter};
use statistics::inter_w::InterWPairs;
use statistics::target::TargetResult;
use statistics::variations::{self, Envelope, VariationResult};
use statistics::verdict::Verdict;
pub use sums::ReportSums;

/// What `--json` writes, and all that the page shows.
#[derive(Debug, Serialize)]
pub struct Report<'a> {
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
    parameters: &'a Setup,
    inputs: &'a [Input],
}

impl<'a> Report<'a> {
    pub fn of(run: &'a RunSums<ReportSums>) -> Self {
        let RunSums { setup, records, sums, inputs, .. } = run;
        let resamples = sums.resample(0);
        let method = &setup.central().method;
        let fitter = Fitter::new(&resamples, records.events, setup.central().radius());
        let may_be_negative = match method {
            Method::Clusters(_) => {
                Scheme::ALL.iter().any(|&s| sums.statistics(0, Some(s)).min < 0.0)
            }
            Method::Pairs(_) => true,
            Method::Matched(matched) => matched.signed,
        };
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
        let schemes: Vec<_> =
            of_central.iter().map(|(w, _)| column(w.name.clone(), Some(w.scheme))).collect();
        let inter_w = Shifts::inter_w(&setup.schemes, &fitter);
        let variations = variations::variations(run);
        let mut remarks = run.remarks();
        if !sums.missing.is_empty() {
            let names = Vec::from_iter(sums.missing.iter().copied()).join(", ");
            let message =
                format!("not all parts hold {names} with today's bins, so that is left out");
            remarks.push(Remark::note("left-out", sums.missing.len() as u64, message));
        }
        let central = [remarks.clone(), check_weights(records, setup, of_central)].concat();
        remarks.extend(check_weights(records, setup, &weights));
        Self {
            format: "beweight-report",
            version: 1,
            program: PROGRAM,
            verdict: Verdict::new(records.events, &schemes, inter_w.as_ref(), &central, &remarks),
            remarks,
            events: records.events,
            participating_share: records.participating_share(),
            hadron_collision: records.is_hadron_collision(),
            inter_w_pairs: inter_w.as_ref().and_then(|_| InterWPairs::new(&resamples)),
            envelope: variations::envelopes(&schemes, inter_w.as_ref(), &variations),
            variations,
            target: method
                .matched()
                .map(|matched| TargetResult::new(matched, &sums.models[0].target)),
            unweighted,
            schemes,
            inter_w,
            pair_weight_fit: method.xi().and_then(|_| fitter.pair_weight()),
            parameters: setup,
            inputs,
        }
    }

    fn columns(&self) -> impl Iterator<Item = &Column> + Clone {
        [&self.unweighted].into_iter().chain(&self.schemes)
    }
}
