//! What stands on top of the report: one sentence, and a small table.

mod findings;
mod table;

use serde::Serialize;

use super::Report;
use super::statistics::column::Column;
use super::statistics::fits::FEWEST_TO_FIT;
use super::statistics::target::{CellResult, FormulaResult, TargetResult};
use crate::remarks::thresholds::{LARGEST_REACH_ERROR, REACH_TOLERANCE};
use crate::remarks::{Kind, Remark};
use crate::sums::{RecordCounts, number};

/// A mean is close to 1 if it is within this at two standard deviations.
const MEAN_TOLERANCE: f64 = 0.05;
/// A target is missed by far if its reach is surely further than this from 1.
const WIDEST_REACH_TOLERANCE: f64 = 0.2;
/// More negative factors than this share cannot be overlooked.
const LARGE_NEGATIVE_SHARE: f64 = 0.01;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Good,
    Caution,
    #[default]
    Bad,
}

impl Grade {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Debug, Default, Serialize)]
pub struct Verdict {
    pub grade: Grade,
    pub headline: String,
    /// Sentences on whose weights these are, what they cost, and what the errors cover.
    pub context: Vec<String>,
    /// The cells of each row, the heading first.
    pub table: Vec<Vec<String>>,
    pub findings: Vec<String>,
}

impl Verdict {
    /// `central` are the remarks without those on variations, which condemn no sample.
    pub fn of(report: &Report, records: &RecordCounts, central: &[Remark]) -> Self {
        let (grade, headline) = match (unusable(records, central), &report.target) {
            (Some((grade, text)), _) => (grade, text.into()),
            (None, Some(target)) if target.reach.error.is_finite() => {
                with_target(report, target, central)
            }
            (None, _) if report.parameters.thinned_for().is_some() => (
                Grade::Caution,
                "This sample is thinned, and we have no target to check it against.".into(),
            ),
            (None, _) => without_target(report, central),
        };
        let (table, findings) = (table::table(report), findings::findings(report));
        Self { grade, headline, context: context(report), table, findings }
    }
}

/// The faults beside which no other result matters.
fn unusable(
    &RecordCounts { events, with_hadrons, .. }: &RecordCounts,
    central: &[Remark],
) -> Option<(Grade, &'static str)> {
    let headline = |remark: &Remark| remark.kind.headline(remark.count, events, with_hadrons);
    let grave = central.iter().filter(|remark| remark.is_warning() && headline(remark).is_some());
    match grave.clone().min_by_key(|remark| &remark.kind) {
        _ if events == 0 => Some((Grade::Bad, "There are no events.")),
        Some(first) if grave.clone().all(|remark| remark.kind.is_suspicion()) => {
            Some((Grade::Caution, headline(first)?))
        }
        Some(first) => Some((Grade::Bad, headline(first)?)),
        None if events >= FEWEST_TO_FIT => None,
        None => Some((Grade::Caution, "There are too few events to judge the weights or to fit.")),
    }
}

enum Mean {
    CloseToOne,
    Off,
    Undefined,
    Uncertain,
}

fn mean(report: &Report, central: &[Remark]) -> Mean {
    let is_close = |column: &Column| {
        (column.factor.mean - 1.0).abs() + 2.0 * column.factor.error <= MEAN_TOLERANCE
    };
    if central.iter().any(|remark| remark.kind == Kind::MeanOff) {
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
    let large = effects.filter(|effect| effect.is_large());
    let largest = large.max_by(|a, b| a.percent.value.abs().total_cmp(&b.percent.value.abs()))?;
    Some(format!("they have a large side effect: {}", largest.to_text()))
}

/// What a user must still mind in weights that are otherwise sound.
fn reservation(report: &Report) -> Option<&'static str> {
    if report.shown().any(|column| column.factor.negative_share > LARGE_NEGATIVE_SHARE) {
        return Some("some factors are negative");
    }
    report.remarks.iter().any(Remark::is_warning).then_some("mind the warnings")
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

fn grade_of_miss(missed_by: f64) -> Grade {
    if missed_by > WIDEST_REACH_TOLERANCE { Grade::Bad } else { Grade::Caution }
}

fn with_target(report: &Report, target: &TargetResult, central: &[Remark]) -> (Grade, String) {
    let is_thinned = report.parameters.thinned_for().is_some();
    let subject = if is_thinned { "The thinned events show" } else { "The weights give" };
    let lead = format!("{subject} {} of the target's strength", target.reach.to_share());
    let missed_by = target.reach.least_distance(1.0);
    let but = |clause: &str| (Grade::Caution, format!("{lead}, but {clause}."));
    if missed_by > REACH_TOLERANCE {
        return (grade_of_miss(missed_by), format!("{lead}, so they miss the target."));
    }
    // Among many cells, one would often be two standard deviations off by chance.
    let missed_by = |cell: &CellResult| cell.reach.least_distance(1.0) - cell.reach.error;
    let missed = target.cells.iter().filter(|cell| missed_by(cell) > REACH_TOLERANCE);
    if let Some(cell) = missed.max_by(|a, b| missed_by(a).total_cmp(&missed_by(b))) {
        let clause = format!("{} in the cell of {}", cell.reach.to_share(), cell.slice.label);
        return (grade_of_miss(missed_by(cell)), format!("{lead}, but {clause}."));
    }
    if let Some(cell) = target.cells.iter().find(|cell| !cell.has_shape) {
        let is_one_of_many = target.cells.len() > 1;
        let place = is_one_of_many.then(|| format!(" in the cell of {}", cell.slice.label));
        return but(&format!(
            "they miss its shape{}: {}",
            place.unwrap_or_default(),
            cell.agreement.describe()
        ));
    }
    match (mean(report, central), large_side_effect(report), reservation(report)) {
        (Mean::Off | Mean::Undefined, ..) => but("their mean is not 1"),
        (_, Some(effect), _) => but(&effect),
        _ if target.reach.error > LARGEST_REACH_ERROR => {
            but("it needs more events to tell whether that is enough")
        }
        (.., Some(reservation)) => but(reservation),
        (Mean::Uncertain, ..) => {
            but("it needs more events to tell whether their mean is close to 1")
        }
        _ if !target.agreement.is_chance() => {
            let agreement = target.agreement.describe();
            (Grade::Good, format!("{lead}, and nearly its shape: {agreement}."))
        }
        _ if is_thinned => (Grade::Good, format!("{lead}, and its shape.")),
        (Mean::CloseToOne, ..) => (Grade::Good, format!("{lead}, and are well behaved.")),
    }
}

fn context(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    if report.parameters.from_files.is_some() {
        let name = report.parameters.central().method.matched().map(|matched| &matched.target.name);
        let name = name.filter(|name| !name.is_empty());
        let origin = name.map(|name| format!(", which were matched to {name}")).unwrap_or_default();
        sentences.push(match report.parameters.thinned_for() {
            Some(weight) => format!("The file is thinned for its weights {weight}{origin}."),
            None => format!("These are the file's own weights{origin}."),
        });
    }
    sentences.extend(cost(report));
    let single = report.target.as_ref().filter(|target| target.cells.len() == 1);
    if let Some(FormulaResult { lambda, radius, norm, beta }) = single.and_then(|it| it.formula) {
        sentences.push(format!("The target's formula, fitted to them, has λ = {lambda}, R = {radius} fm, N = {norm} and β = {beta} per GeV."));
    }
    sentences.extend(fit_errors(report));
    sentences
}

/// The cost in events is a property of the method and the target, and no fault.
fn cost(report: &Report) -> Option<String> {
    let varying =
        report.shown().filter(|column| column.factor.varies() && report.events >= FEWEST_TO_FIT);
    let times = |column: &Column| {
        format!("{} for {}", number(1.0 / column.factor.effective_share(), 1), column.name)
    };
    let listed = Vec::from_iter(varying.map(times)).join(", ");
    (!listed.is_empty()).then(|| {
        format!(
            "For the same statistical errors, the sample must be larger by a factor of {listed}."
        )
    })
}

fn fit_errors(report: &Report) -> Option<String> {
    let setup = &report.parameters;
    let may_be_matched = setup.central().method.matched().is_some() || !setup.knows_model();
    match setup.replicas {
        _ if setup.thinned_for().is_some() || !may_be_matched => None,
        0 | 1 => {
            Some("The errors leave out that of the fit, which --replicas 20 would give.".into())
        }
        count => Some(format!(
            "A shift's first error is statistical, and its second is that of the fit, from {count} replicas."
        )),
    }
}
