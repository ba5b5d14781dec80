//! The verdict's table, with a row for each weight.

use crate::report::Report;
use crate::report::statistics::column::Shifts;
use crate::report::statistics::fits::{CorrelationFit, FEWEST_TO_FIT};
use crate::report::statistics::variations::INTER_W;
use crate::sums::{Estimate, Statistics, percent};

const HEADING: [&str; 8] = [
    "weight",
    "mean factor",
    "effective",
    "negative",
    "λ, like-sign",
    "Δn_ch",
    "ΔM jets, MeV",
    "largest side effect",
];

/// Its heading comes first. Columns without any entry are left out.
pub fn table(report: &Report) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let has_lambda = report.shows_gaussian();
    let lambda =
        |fit: Option<CorrelationFit>| fit.filter(|_| has_lambda).map(|fit| fit.lambda.to_string());
    let has_jet_mass = report.events >= FEWEST_TO_FIT;
    let mut row = |name: &str, factor: Option<Statistics>, fit, shifts: &Shifts, effect| {
        let negative = factor.map(|factor| factor.negative_share).filter(|&share| share >= 5e-4);
        rows.push([
            Some(name.to_owned()),
            factor.map(|factor| factor.mean_with_error().to_string()),
            factor.map(|factor| percent(factor.effective_share(), 0)),
            negative.map(|share| percent(share, 1)),
            lambda(fit),
            shifts.charged.defined().map(Estimate::with_fit_error),
            shifts.jet_mass_mev.filter(|_| has_jet_mass).map(Estimate::with_fit_error),
            effect,
        ])
    };
    for column in report.shown().filter(|_| report.events > 0) {
        let effect = column.largest_side_effect.as_ref();
        let effect = effect.map_or("none significant".into(), |effect| effect.to_text());
        row(&column.name, Some(column.factor), column.like_sign_fit, &column.shifts, Some(effect));
    }
    if let Some(shifts) = report.shown_inter_w() {
        row(INTER_W, None, None, shifts, None);
    }
    for variation in report.variations.iter().filter(|_| report.events > 0) {
        for (varied, central) in variation.schemes.iter().zip(&report.schemes) {
            if central.distinct {
                row(&varied.name, Some(varied.factor), varied.like_sign_fit, &varied.shifts, None);
            }
        }
        if let Some(shifts) = report.shown_inter_w().and(variation.inter_w.as_ref()) {
            row(&format!("{INTER_W}{}", variation.setting.suffix()), None, None, shifts, None);
        }
    }
    let used =
        Vec::from_iter((0..HEADING.len()).filter(|&at| rows.iter().any(|row| row[at].is_some())));
    rows.insert(0, HEADING.map(|title| Some(title.into())));
    rows.iter()
        .map(|row| used.iter().map(|&at| row[at].clone().unwrap_or_default()).collect())
        .collect()
}
