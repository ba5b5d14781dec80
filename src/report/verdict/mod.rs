//! What stands on top of the report: one sentence, and a small table.

mod findings;
mod table;

use serde::Serialize;

use super::Report;
use super::statistics::column::Column;
use super::statistics::fits::FEWEST_EVENTS;
use super::statistics::target::{FormulaResult, TargetResult};
use crate::remarks::{Level, Remark};

/// A mean is close to 1 if it is within this at two standard deviations.
const CLOSE: f64 = 0.05;
/// A target is missed if the reach is further than this from 1, by two standard deviations; and
/// missed by far beyond the second value.
const MISSED: f64 = 0.05;
const MISSED_BY_FAR: f64 = 0.2;
/// With a larger error, a reach near 1 says too little.
const REACH_ERROR: f64 = 0.1;
/// Weights that leave a smaller share of the events effective are very costly.
const VERY_LOW_SHARE: f64 = 1.0 / 3.0;
/// More negative factors than this share cannot be overlooked.
const NEGATIVE_SHARE: f64 = 0.01;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Good,
    Caution,
    #[default]
    Bad,
}

#[derive(Debug, Default, Serialize)]
pub struct Verdict {
    pub grade: Grade,
    pub headline: String,
    /// Sentences on whose weights these are, and on a formula's parameters.
    pub context: Vec<String>,
    /// The cells of each row, the heading first.
    pub table: Vec<Vec<String>>,
    pub findings: Vec<String>,
}

impl Verdict {
    /// `central` are the remarks without those on variations, which condemn no sample.
    pub fn of(report: &Report, central: &[Remark]) -> Self {
        let (grade, headline) = match (unusable(report.events, central), &report.target) {
            (Some((grade, text)), _) => (grade, text.into()),
            (None, Some(target)) if target.reach.error.is_finite() => {
                with_target(report, target, central)
            }
            (None, _) => without_target(report, central),
        };
        let (table, findings) = (table::table(report), findings::findings(report));
        Self { grade, headline, context: context(report), table, findings }
    }
}

/// The faults beside which no other result matters.
fn unusable(events: u64, central: &[Remark]) -> Option<(Grade, &'static str)> {
    let has = |kind: &str| central.iter().any(|remark| remark.kind == kind);
    let is_common = |kind: &str| central.iter().any(|r| r.kind == kind && 2 * r.count > events);
    let text = if events == 0 {
        "There are no events."
    } else if central.iter().any(|remark| remark.kind == "no-hadrons" && remark.count == events) {
        "There is nothing to weigh: these events have no hadrons."
    } else if is_common("off-shell") {
        "Do not use these weights: the pions' momenta do not give a pion's mass."
    } else if is_common("zero-nominal") {
        "Do not use these weights: the nominal weights are 0, and so are they."
    } else if has("unweighted") {
        "Do not use these weights: the sample is thinned, and has the correlations."
    } else if has("maybe-shifted") {
        let grade =
            if has("collapsed") || has("huge-factors") { Grade::Bad } else { Grade::Caution };
        let text =
            "Check that the generator's own Bose-Einstein model was off: the mean is far above 1.";
        return Some((grade, text));
    } else if has("collapsed") {
        "Do not use these weights: a few events carry the sample."
    } else if has("huge-factors") {
        "Do not use these weights: the factors are huge."
    } else if has("already-shifted") {
        "Do not use these weights: the generator has added the correlations already."
    } else if events < FEWEST_EVENTS {
        return Some((Grade::Caution, "There are too few events to judge the weights or to fit."));
    } else {
        return None;
    };
    Some((Grade::Bad, text))
}

enum Mean {
    CloseToOne,
    Off,
    Undefined,
    Uncertain,
}

fn mean(report: &Report, central: &[Remark]) -> Mean {
    let is_close =
        |column: &Column| (column.factor.mean - 1.0).abs() + 2.0 * column.factor.error <= CLOSE;
    if central.iter().any(|remark| remark.kind == "mean-off") {
        Mean::Off
    } else if report.shown().any(|column| !column.factor.mean.is_finite()) {
        Mean::Undefined
    } else if report.shown().all(is_close) {
        Mean::CloseToOne
    } else {
        Mean::Uncertain
    }
}

fn large_side_effect(report: &Report) -> Option<String> {
    let effects = report.shown().filter_map(|column| column.largest_side_effect.as_ref());
    let largest = effects
        .filter(|e| e.is_large())
        .max_by(|a, b| a.percent.value.abs().total_cmp(&b.percent.value.abs()))?;
    Some(format!("they have a large side effect: {}", largest.to_text()))
}

/// What a user must still mind in weights that are otherwise sound.
fn reservation(report: &Report) -> Option<&'static str> {
    let is_costly = report.shown().any(|column| column.factor.effective_share() < VERY_LOW_SHARE);
    let is_negative = report.shown().any(|column| column.factor.negative_share > NEGATIVE_SHARE);
    let has_warnings = report.remarks.iter().any(|remark| remark.level == Level::Warning);
    match (is_costly, is_negative) {
        (true, true) => Some("the effective share is low, and many factors are negative"),
        (true, false) => Some("the effective share is low"),
        (false, true) => Some("some factors are negative"),
        (false, false) => has_warnings.then_some("mind the warnings"),
    }
}

fn without_target(report: &Report, central: &[Remark]) -> (Grade, String) {
    let lacks_target =
        report.parameters.central().method.matched().is_some() || !report.parameters.knows_model();
    let text = match (mean(report, central), large_side_effect(report), reservation(report)) {
        (Mean::Off, ..) => "Tune on events like these before using the weights: their mean is not 1.".into(),
        (Mean::Undefined, ..) => "We cannot tell whether the weights are sound: the nominal weights add up to 0, so there is no mean.".into(),
        (_, Some(effect), _) => format!("Use these weights with care, since {effect}."),
        (Mean::Uncertain, ..) => "We cannot tell whether the mean factors are close to 1: that needs more events.".into(),
        _ if lacks_target => "The mean factors are close to 1, but we cannot tell whether the weights give a target.".into(),
        (.., Some(reservation)) => format!("The mean factors are close to 1, but {reservation}."),
        _ => return (Grade::Good, "The weights are well behaved: the mean factors are close to 1.".into()),
    };
    (Grade::Caution, text)
}

fn with_target(report: &Report, target: &TargetResult, central: &[Remark]) -> (Grade, String) {
    let lead = format!("The weights give {} of the target's strength", target.reach.to_share());
    let missed_by = (target.reach.value - 1.0).abs() - 2.0 * target.reach.error;
    let but = |clause: &str| (Grade::Caution, format!("{lead}, but {clause}."));
    if missed_by > MISSED {
        let grade = if missed_by > MISSED_BY_FAR { Grade::Bad } else { Grade::Caution };
        return (grade, format!("{lead}, so they miss the target."));
    }
    if !target.has_shape {
        return but("they miss its shape");
    }
    match (mean(report, central), large_side_effect(report), reservation(report)) {
        (Mean::Off | Mean::Undefined, ..) => but("their mean is not 1"),
        (_, Some(effect), _) => but(&effect),
        _ if target.reach.error > REACH_ERROR => {
            but("it needs more events to tell whether that is enough")
        }
        (.., Some(reservation)) => but(reservation),
        (Mean::Uncertain, ..) => {
            but("it needs more events to tell whether their mean is close to 1")
        }
        (Mean::CloseToOne, ..) => (Grade::Good, format!("{lead}, and are well behaved.")),
    }
}

fn context(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    if report.parameters.from_files.is_some() {
        let name = report.parameters.central().method.matched().map(|matched| &matched.target.name);
        let origin = name
            .filter(|name| !name.is_empty())
            .map(|name| format!(", which were matched to {name}"));
        sentences.push(format!("These are the file's own weights{}.", origin.unwrap_or_default()));
    }
    if let Some(FormulaResult { lambda, radius, norm, beta }) =
        report.target.as_ref().and_then(|target| target.formula.as_ref())
    {
        sentences.push(format!("The target's formula, fitted to them, has λ = {lambda}, R = {radius} fm, N = {norm} and β = {beta} per GeV."));
    }
    sentences
}
