//! The main results as sentences, for the JSON and for the page's fine print.

use crate::remarks::thresholds::COSTLY_EFFECTIVE_SHARE;
use crate::report::Report;
use crate::report::statistics::column::Column;
use crate::report::statistics::fits::{CorrelationFit, FEWEST_TO_FIT};
use crate::report::statistics::variations::INTER_W;
use crate::sums::{Estimate, number, percent};

/// The paper finds no W mass shift beyond this, in MeV.
const CLAIMED_SHIFT: f64 = 20.0;
/// Fewer negative factors than this share are not worth a sentence.
const NOTABLE_NEGATIVE_SHARE: f64 = 0.001;

pub fn findings(report: &Report) -> Vec<String> {
    let acting = Vec::from_iter(report.shown().filter(|column| column.factor.varies()));
    let mut findings =
        Vec::from_iter(acting.iter().map(|column| describe(column, report.shows_gaussian())));
    for column in &acting {
        let name = &column.name;
        if let Some(effect) = &column.largest_side_effect {
            findings.push(format!("{name}: the largest side effect is {}.", effect.to_text()));
        }
        if report.events >= FEWEST_TO_FIT
            && let Some(shift) = &column.scale_shift
        {
            let shift = shift.to_text();
            findings.push(format!("{name}: the change of the events’ scale is {shift}."));
        }
        findings.extend(describe_cost(column));
    }
    let mut shifts =
        Vec::from_iter(acting.iter().map(|column| (column.name.as_str(), &column.shifts)));
    let inter_w = report.shown_inter_w().filter(|_| !acting.is_empty());
    shifts.extend(inter_w.map(|shifts| (INTER_W, shifts)));
    let generated = shifts.iter().filter_map(|(name, shifts)| Some((*name, shifts.w_mass_mev?)));
    findings.extend(judge_generated_mass(generated.collect()));
    let from_jets = shifts.iter().filter_map(|(name, shifts)| Some((name, shifts.jet_mass_mev?)));
    let listed = Vec::from_iter(
        from_jets.map(|(name, shift)| format!("{} MeV for {name}", shift.with_fit_error())),
    );
    if !listed.is_empty() && report.events >= FEWEST_TO_FIT {
        let listed = listed.join(", ");
        findings.push(format!(
            "The W mass from four jets, which is what experiments measure, shifts by {listed}."
        ));
    }
    findings
}

fn describe_cost(column: &Column) -> Option<String> {
    let (share, negative, mut costs) =
        (column.factor.effective_share(), column.factor.negative_share, Vec::new());
    if share < COSTLY_EFFECTIVE_SHARE {
        let (shown, times) = (percent(share, 0), number(1.0 / share, 1));
        costs.push(format!(
            "only {shown} of the events are effective, so it takes {times} times as many"
        ));
    }
    if negative > NOTABLE_NEGATIVE_SHARE {
        let shown = percent(negative, 1);
        costs.push(format!("{shown} of the factors are negative, which likelihood fits and classifiers may not take"));
    }
    (!costs.is_empty()).then(|| format!("{}: {}.", column.name, costs.join("; ")))
}

fn describe(column: &Column, with_gaussian: bool) -> String {
    let (name, mean, shift) =
        (&column.name, column.factor.mean_with_error(), column.shifts.charged.with_fit_error());
    let mut text =
        format!("{name}: the mean factor is {mean}; the charged multiplicity moves by {shift}");
    if let Some(CorrelationFit { lambda, radius, .. }) =
        column.like_sign_fit.filter(|_| with_gaussian)
    {
        text += "; a Gaussian through all like-sign pions, weighted over unweighted, ";
        text += &format!("has λ = {lambda} and R = {radius} fm");
    }
    text + "."
}

fn judge_generated_mass(shifts: Vec<(&str, Estimate)>) -> Option<String> {
    let (name, largest) =
        shifts.iter().max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()))?;
    let beyond = |sigmas: f64| {
        shifts.iter().any(|(_, shift)| {
            shift.value.abs() + sigmas * shift.error.hypot(shift.fit_error.unwrap_or(0.0))
                > CLAIMED_SHIFT
        })
    };
    let judgement = match (beyond(-2.0), beyond(2.0)) {
        (true, _) => "At two standard deviations, a shift exceeds",
        (false, true) => "The errors are too large to confirm or refute",
        (false, false) => "At two standard deviations, all shifts are within",
    };
    let largest = largest.with_fit_error();
    Some(format!(
        "The largest shift of the generated W mass is {largest} MeV, for {name}. {judgement} the paper's bound of {CLAIMED_SHIFT} MeV."
    ))
}
