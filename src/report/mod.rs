//! The report: its numbers, its verdict and its page.

mod column;
mod figures;
mod fits;
mod page;
mod plot;
mod tables;
mod verdict;

use serde::Serialize;

use crate::analysis::observables::SLOTS;
use crate::analysis::{Remark, weight_doubts};
use crate::physics::Scheme;
use crate::tasks::report::ReportSums;
use crate::tasks::{Input, PROGRAM, Setup, Totals};
use column::{Column, Shifts, column_of};
use fits::{CorrelationFit, Fitter};
use verdict::Verdict;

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
    unweighted: Column,
    schemes: Vec<Column>,
    /// (SW+DW) - (SW), for WW.
    inter_w: Option<Shifts>,
    /// The fit to the correlation that goes in.
    pair_weight_fit: Option<CorrelationFit>,
    parameters: &'a Setup,
    inputs: &'a [Input],
}

impl<'a> Report<'a> {
    pub fn of(totals: &'a Totals<ReportSums>) -> Self {
        let Totals { setup, census, sums, inputs, .. } = totals;
        let resamples = sums.blocks.resample(SLOTS);
        let fitter = Fitter::new(&resamples, census.events, setup.model.radius);
        let column = |name: String, scheme: Option<Scheme>| {
            let index = scheme.map_or(0, column_of);
            Column::new(name, scheme, index, sums.moments[index].statistics(), &fitter)
        };
        let unweighted = column("unweighted".into(), None);
        let named = setup.weights().into_iter().zip(&setup.schemes);
        let schemes: Vec<_> =
            named.map(|(weight, &scheme)| column(weight.name, Some(scheme))).collect();
        let inter_w = unweighted
            .charged_per_w
            .filter(|_| [Scheme::Both, Scheme::Same].iter().all(|s| setup.schemes.contains(s)))
            .map(|_| Shifts::new(column_of(Scheme::Both), column_of(Scheme::Same), &fitter));
        let mut remarks = totals.remarks();
        let named: Vec<_> =
            schemes.iter().map(|column| (column.name.as_str(), column.factor)).collect();
        remarks.extend(weight_doubts(census, &named));
        Self {
            format: "beweight-report",
            version: 1,
            program: PROGRAM,
            verdict: Verdict::new(census.events, &schemes, inter_w.as_ref(), &remarks),
            remarks,
            events: census.events,
            participating_share: census.participating_share(),
            unweighted,
            schemes,
            inter_w,
            pair_weight_fit: fitter.pair_weight(),
            parameters: setup,
            inputs,
        }
    }

    fn columns(&self) -> impl Iterator<Item = &Column> + Clone {
        [&self.unweighted].into_iter().chain(&self.schemes)
    }
}
