//! The few sentences on top of the report.

use serde::Serialize;

use super::column::{Column, Shifts};
use super::fits::FEWEST_EVENTS;
use super::variations::INTER_W;
use crate::remarks::{Level, Remark};
use crate::sums::{Estimate, number, percent};

/// The paper finds no W mass shift beyond this, in MeV.
const CLAIMED_SHIFT: f64 = 20.0;

/// A mean is close to 1 if it is within this at two standard deviations.
const CLOSE: f64 = 0.05;

/// Weights that leave a smaller share of the events effective are costly.
const LOW_SHARE: f64 = 0.5;
const VERY_LOW_SHARE: f64 = 1.0 / 3.0;
/// More negative factors than this share cannot be overlooked.
const NEGATIVE_SHARE: f64 = 0.01;

#[derive(Debug, Serialize)]
pub struct Verdict {
    /// `good`, `caution` or `bad`.
    pub grade: &'static str,
    pub headline: &'static str,
    pub findings: Vec<String>,
}

impl Verdict {
    /// `central` are the remarks without those on variations, which condemn no sample.
    pub fn new(
        events: u64,
        schemes: &[Column],
        inter_w: Option<&Shifts>,
        central: &[Remark],
        remarks: &[Remark],
    ) -> Self {
        let has = |kind: &str| central.iter().any(|remark| remark.kind == kind);
        let is_common = |kind: &str| central.iter().any(|r| r.kind == kind && 2 * r.count > events);
        let all_partons =
            remarks.iter().any(|remark| remark.kind == "no-hadrons" && remark.count == events);
        let (grade, headline) = if events == 0 {
            ("bad", "There are no events.")
        } else if all_partons {
            ("bad", "There is nothing to weigh: these events have no hadrons.")
        } else if is_common("off-shell") {
            ("bad", "Do not use these weights: the pions' momenta do not give a pion's mass.")
        } else if is_common("zero-nominal") {
            ("bad", "Do not use these weights: the nominal weights are 0, and so are they.")
        } else if has("unweighted") {
            ("bad", "Do not use these weights: the sample is thinned, and has the correlations.")
        } else if has("maybe-shifted") {
            let grade = if has("collapsed") || has("huge-factors") { "bad" } else { "caution" };
            (
                grade,
                "Check that the generator's own Bose-Einstein model was off: the mean is far above 1.",
            )
        } else if has("collapsed") {
            ("bad", "Do not use these weights: a few events carry the sample.")
        } else if has("huge-factors") {
            ("bad", "Do not use these weights: the factors are huge.")
        } else if has("already-shifted") {
            ("bad", "Do not use these weights: the generator has added the correlations already.")
        } else if events < FEWEST_EVENTS {
            ("caution", "There are too few events to judge the weights or to fit.")
        } else if has("mean-off") {
            ("caution", "Tune on events like these before using the weights: their mean is not 1.")
        } else if schemes.iter().any(|column| !column.factor.mean.is_finite()) {
            (
                "caution",
                "We cannot tell whether the weights are sound: the nominal weights add up to 0, so there is no mean.",
            )
        } else if !schemes.iter().all(is_close_to_one) {
            (
                "caution",
                "We cannot tell whether the mean factors are close to 1: that needs more events.",
            )
        } else if let Some(headline) = cost(schemes) {
            ("caution", headline)
        } else if remarks.iter().any(|remark| remark.level == Level::Warning) {
            ("caution", "The mean factors are close to 1, but mind the warnings.")
        } else {
            ("good", "The weights are well behaved: the mean factors are close to 1.")
        };
        let acts = |column: &&Column| column.factor.min != 1.0 || column.factor.max != 1.0;
        let mut findings: Vec<_> =
            schemes.iter().filter(acts).filter(|_| events > 0).map(describe).collect();
        findings.extend(schemes.iter().filter_map(describe_cost));
        let mut shifts: Vec<_> =
            schemes.iter().map(|column| (column.name.as_str(), &column.shifts)).collect();
        shifts.extend(inter_w.map(|shifts| (INTER_W, shifts)));
        findings.extend(judge_generated_mass(
            shifts.iter().filter_map(|(name, shifts)| Some((*name, shifts.w_mass_mev?))).collect(),
        ));
        let from_jets = shifts
            .iter()
            .filter_map(|(name, shifts)| Some(format!("{} MeV for {name}", shifts.jet_mass_mev?)));
        if let listed @ [_, ..] = from_jets.collect::<Vec<_>>().as_slice()
            && events >= FEWEST_EVENTS
        {
            findings.push(format!(
                "The W mass from four jets, which is what experiments measure, shifts by {}.",
                listed.join(", ")
            ));
        }
        Self { grade, headline, findings }
    }
}

fn is_close_to_one(column: &Column) -> bool {
    (column.factor.mean - 1.0).abs() + 2.0 * column.factor.error <= CLOSE
}

fn effective_share(column: &Column) -> f64 {
    column.factor.effective_events / column.factor.nominal_effective_events
}

fn cost(schemes: &[Column]) -> Option<&'static str> {
    let is_costly = schemes.iter().any(|column| effective_share(column) < VERY_LOW_SHARE);
    match (is_costly, schemes.iter().any(|column| column.factor.negative_share > NEGATIVE_SHARE)) {
        (true, true) => Some(
            "The mean factors are close to 1, but the effective share is low, and many factors are negative.",
        ),
        (true, false) => Some("The mean factors are close to 1, but the effective share is low."),
        (false, true) => Some("The mean factors are close to 1, but some factors are negative."),
        (false, false) => None,
    }
}

fn describe_cost(column: &Column) -> Option<String> {
    let (share, negative, mut costs) =
        (effective_share(column), column.factor.negative_share, Vec::new());
    if share < LOW_SHARE {
        let (shown, times) = (percent(share, 0), number(1.0 / share, 1));
        costs.push(format!(
            "only {shown} of the events are effective, so it takes {times} times as many"
        ));
    }
    if negative > NEGATIVE_SHARE / 10.0 {
        let shown = percent(negative, 1);
        costs.push(format!("{shown} of the factors are negative, which likelihood fits and classifiers may not take"));
    }
    (!costs.is_empty()).then(|| format!("{}: {}.", column.name, costs.join("; ")))
}

fn describe(column: &Column) -> String {
    let fit = column
        .like_sign_fit
        .as_ref()
        .map(|fit| format!("; like-sign pions have λ = {} and R = {} fm", fit.lambda, fit.radius));
    format!(
        "{}: the mean factor is {}; the charged multiplicity moves by {}{}.",
        column.name,
        column.factor.mean_with_error(),
        column.shifts.charged,
        fit.unwrap_or_default()
    )
}

fn judge_generated_mass(shifts: Vec<(&str, Estimate)>) -> Option<String> {
    let (name, largest) =
        shifts.iter().max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()))?;
    let beyond = |sigmas: f64| {
        shifts.iter().any(|(_, shift)| shift.value.abs() + sigmas * shift.error > CLAIMED_SHIFT)
    };
    let judgement = match (beyond(-2.0), beyond(2.0)) {
        (true, _) => "At two standard deviations, a shift exceeds",
        (false, true) => "The errors are too large to confirm or refute",
        (false, false) => "At two standard deviations, all shifts are within",
    };
    Some(format!(
        "The largest shift of the generated W mass is {largest} MeV, for {name}. {judgement} the paper's bound of {CLAIMED_SHIFT} MeV."
    ))
}
