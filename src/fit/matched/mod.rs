//! The fitter of the matched method: it makes the weighted sample show a target.

mod classes;
mod comparison;
mod rows;
mod search;

use std::ops::RangeInclusive;

pub use rows::KeptEvents;

use super::{GoesOn, Shortfall};
use crate::model::{Doubt, FEWEST_BINS, Matched, Method, Scheme, Setup, Solution};
use crate::remarks::Remark;
use crate::sums::{MATCHED_COLLAPSE, percent};
use classes::{CLASS_SIZE, Classified, effective};
use comparison::Comparison;
use rows::{KeptEvent, has_own_fit};
use search::{ALPHAS, RADII, SLOPES, Search, Shape};

/// A sample is too small if its events fix the strength less well than this.
const STRENGTH_ERROR: f64 = 0.1;
/// A target is out of reach if more than this share of the unweighted χ² is left, beyond chance.
const CHI2_LEFT: f64 = 0.05;

/// Fits every model of `setup`.
pub fn fit(setup: &mut Setup, kept: &KeptEvents, goes_on: GoesOn) -> Result<(), Shortfall> {
    kept.with(|rows| {
        check_size(rows)?;
        let (mut central, mut selections) = (None, 0..);
        for model in &mut setup.models {
            let is_own = has_own_fit(model);
            let (Method::Matched(matched), Some(fit)) = (&model.method, &mut model.fit) else {
                continue;
            };
            let events =
                Classified::new(rows, if is_own { selections.next().unwrap_or(0) } else { 0 });
            let comparison = Comparison::new(matched, &events.rows);
            let search =
                Search { model: matched, events: &events, comparison: &comparison, goes_on };
            let shape = match central {
                Some(shape) if !is_own => shape,
                _ => find_shape(&search)?,
            };
            central.get_or_insert(shape);
            let (fitted, is_reached) = search.complete(shape);
            let mut doubts = doubts(&search, &fitted, is_own, is_reached);
            if let Some(setting) = model.setting {
                doubts.retain(|doubt| doubt.kind != "tuned-on-few");
                doubts.iter_mut().for_each(|doubt| {
                    doubt.message = format!("at {setting}, {}", doubt.message).into()
                });
            }
            fit.doubts = doubts.into_iter().map(|doubt| Doubt::new(doubt, Vec::new())).collect();
            fit.solution = Some(fitted);
        }
        setup.remarks = setup.doubts();
        Ok(())
    })
}

/// What the fit has found, in lines for the user.
pub fn describe(setup: &Setup) -> Vec<String> {
    let mut lines = Vec::new();
    for model in &setup.models {
        let (Some(matched), Some(fitted)) = (model.method.matched(), model.solution()) else {
            continue;
        };
        let Solution { radius, alpha, slopes, quality, .. } = fitted;
        let title = match model.setting {
            None => format!("fitted to {} on {} events", matched.target.name, quality.events),
            Some(setting) => format!("at {setting}"),
        };
        lines.push(format!(
            "{title}: R = {radius:.3} fm, α = {alpha:.3}, χ² = {:.1} for {} bins",
            quality.chi2, quality.bins
        ));
        let schemes =
            if fitted.several_sources.is_empty() { &[Scheme::Same][..] } else { &setup.schemes };
        for &scheme in schemes {
            lines.push(format!(
                "  {:<5}  b = {:.3}, {} effective, {} {}",
                scheme.name(),
                slopes[scheme],
                percent(quality.effective_share[scheme], 1),
                percent(quality.zero_share[scheme], 1),
                if matched.signed { "negative" } else { "zeros" }
            ));
        }
    }
    lines
}

fn check_size(rows: &[&KeptEvent]) -> Result<(), Shortfall> {
    let events = effective(rows.iter().map(|row| row.weight));
    if events.round() < CLASS_SIZE {
        let cause = format!(
            "the sample is too small, with {events:.0} effective events; it takes {CLASS_SIZE} at the least, and tens of thousands to be precise"
        );
        return Err(Shortfall::NoMatch(cause));
    }
    Ok(())
}

fn find_shape(search: &Search) -> Result<Shape, Shortfall> {
    let fail = |cause: String| Err(Shortfall::NoMatch(cause));
    let needed = FEWEST_BINS + if search.model.target.free_baseline { 2 } else { 0 };
    let bins = search.comparison.bins();
    if bins < needed {
        return fail(format!(
            "the selected particles have pairs in {bins} of its bins, and it takes {needed}"
        ));
    }
    let Classified { rows, selection, .. } = search.events;
    let kernel = [1.0; _];
    if rows.iter().all(|row| row.pairs[*selection].spectra[0].sum(&kernel) == 0.0) {
        return fail("no event has two identical mesons within d_max".into());
    }
    search.best_shape().map_or_else(|| fail("χ² has no minimum that could be found".into()), Ok)
}

fn is_out_of_reach(search: &Search, fitted: &Solution) -> bool {
    let (quality, bins) = (&fitted.quality, fitted.quality.bins as f64);
    // χ² has the errors of the unweighted events, but the weighted ones scatter more.
    let by_chance = (bins + 5.0 * (2.0 * bins).sqrt())
        / quality.effective_share[Scheme::Same].max(MATCHED_COLLAPSE);
    quality.chi2 > by_chance.max(CHI2_LEFT * search.comparison.unweighted_chi2().0)
}

fn least_share(fitted: &Solution) -> f64 {
    fitted.quality.effective_share.0.into_iter().fold(1.0, f64::min)
}

/// `is_own` says whether this model's shape was fitted to the target.
fn doubts(search: &Search, fitted: &Solution, is_own: bool, is_reached: bool) -> Vec<Remark> {
    let (quality, mut doubts) = (&fitted.quality, Vec::new());
    let mut warn =
        |kind, message: String| doubts.push(Remark::warning(kind, quality.events, message));
    let (unweighted_chi2, significance) = search.comparison.unweighted_chi2();
    if significance.sqrt() * STRENGTH_ERROR < 1.0 {
        let message = format!(
            "the sample is too small for this target: {} events fix its strength only to about {}. The weights will not give it on other events",
            quality.events,
            percent(significance.sqrt().recip().min(1.0), 0)
        );
        warn("tuned-on-few", message);
    }
    let bounded = [
        ("b", fitted.slopes.0[0], SLOPES),
        ("R", fitted.radius, RADII),
        ("α", fitted.alpha, ALPHAS),
    ];
    for (name, value, range) in bounded.into_iter().filter(|_| is_own) {
        if let Some(bound) = bound_at(value, range) {
            let message = format!(
                "{name} ends at its bound of {bound}, so the weights may not have the target's shape"
            );
            warn("at-bound", message);
        }
    }
    let is_missed = is_own && is_out_of_reach(search, fitted);
    let has_collapsed = least_share(fitted) < MATCHED_COLLAPSE;
    let helps =
        (is_missed || has_collapsed || !is_reached) && signs_would_help(search, fitted, is_own);
    let advice = if helps { ". --signed would mend that, with negative factors" } else { "" };
    if is_missed {
        let message = format!(
            "the target is out of reach: χ² is {:.0} for {} bins, against {unweighted_chi2:.0} without weights. Check how it is defined, or shorten it with --match-max-q{advice}",
            quality.chi2, quality.bins
        );
        warn("out-of-reach", message);
    }
    if !is_reached {
        let message = format!("some scheme cannot get the strength that it should have{advice}");
        warn("out-of-reach", message);
    }
    if has_collapsed {
        let message = format!(
            "the fitted weights leave only {} of the events effective{advice}",
            percent(least_share(fitted), 1)
        );
        warn("collapsed", message);
    }
    doubts
}

fn bound_at(value: f64, range: RangeInclusive<f64>) -> Option<f64> {
    let (low, high) = range.into_inner();
    [low, high].into_iter().find(|bound| (value - bound).abs() < 0.005 * bound.max(1.0))
}

/// Whether a trial fit with negative factors ends without these warnings.
fn signs_would_help(search: &Search, fitted: &Solution, is_own: bool) -> bool {
    if search.model.signed || !is_own {
        return false;
    }
    let search = Search { model: &Matched { signed: true, ..search.model.clone() }, ..*search };
    let Some(shape) = search.best_shape() else { return false };
    let (signed, is_reached) = search.complete(shape);
    is_reached
        && !is_out_of_reach(&search, &signed)
        && least_share(&signed) >= MATCHED_COLLAPSE.min(2.0 * least_share(fitted))
}
