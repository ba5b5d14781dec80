//! What may be wrong with a fit to a target, and what would mend it.

use super::lines::HIGHEST_SLOPE;
use super::schemes::Found;
use super::search::{ALPHAS, RADII};
use crate::model::{FitWarning, Matched, Model, Quality, Scheme, Target, has_shape};
use crate::remarks::thresholds::{
    COLLAPSED_MATCHED_SHARE, COSTLY_EFFECTIVE_SHARE, LARGEST_REACH_ERROR,
};
use crate::remarks::{Kind, Remark};
use crate::sums::percent;

/// A fault that another choice of the user might mend.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Flaw {
    MissedTarget,
    TooWeak(Scheme),
    Collapsed(Scheme),
}

fn misses_target(found: &Found) -> bool {
    let Quality { chi2, bins, effective_share, .. } = found.solution.quality;
    let has_shape = has_shape(chi2, found.unweighted_chi2, bins, effective_share[Scheme::Same]);
    found.reaches_target.is_some_and(|has_strength| !(has_strength && has_shape))
}

fn flaws(found: &Found) -> Vec<Flaw> {
    let mut flaws = Vec::from_iter(misses_target(found).then_some(Flaw::MissedTarget));
    for &scheme in found.solution.distinct_schemes() {
        if found.too_weak.contains(&scheme) {
            flaws.push(Flaw::TooWeak(scheme));
        }
        if found.solution.quality.effective_share[scheme] < COLLAPSED_MATCHED_SHARE {
            flaws.push(Flaw::Collapsed(scheme));
        }
    }
    flaws
}

fn describe(flaw: Flaw, found: &Found) -> (Kind, String) {
    let Quality { chi2, bins, reach, effective_share, .. } = found.solution.quality;
    match flaw {
        Flaw::MissedTarget => {
            let (reach, before) = (percent(reach.unwrap_or(f64::NAN), 0), found.unweighted_chi2);
            (
                Kind::OutOfReach,
                format!(
                    "the target is out of reach: the fit gives {reach} of its strength, and χ² is {chi2:.0} for {bins} bins, against {before:.0} without weights. Check how it is defined, or shorten it with {}",
                    FitWarning::MAX_Q
                ),
            )
        }
        Flaw::TooWeak(scheme) => (
            Kind::OutOfReach,
            format!("{} cannot get the strength that it should have", scheme.name()),
        ),
        Flaw::Collapsed(scheme) => {
            let share = percent(effective_share[scheme], 1);
            (
                Kind::Collapsed,
                format!(
                    "the fitted weights of {} leave only {share} of the events effective",
                    scheme.name()
                ),
            )
        }
    }
}

/// The effective share of SW in a trial with a free baseline, if that clearly helps.
fn share_with_free_baseline(
    matched: &Matched,
    found: &Found,
    trial: &dyn Fn(Matched) -> Option<Found>,
) -> Option<f64> {
    let (target, own) = (&matched.target, found.solution.quality.effective_share[Scheme::Same]);
    // Weights pay for the peak with a dip. Only a table that lacks one is worth the trial's time.
    let tail = &target.bins[target.bins.len() * 3 / 4..];
    let lacks_dip = tail.iter().map(|bin| bin.value).sum::<f64>() > 0.99 * tail.len() as f64;
    let is_costly = own < COSTLY_EFFECTIVE_SHARE || misses_target(found);
    let is_fixed = !target.free_baseline && found.reaches_target.is_some();
    (lacks_dip && is_costly && is_fixed).then_some(())?;
    let free = trial(Matched {
        target: Target { free_baseline: true, ..target.clone() },
        ..matched.clone()
    })?;
    let share = free.solution.quality.effective_share[Scheme::Same];
    (!misses_target(&free) && (share > 1.25 * own || misses_target(found) && share > own))
        .then_some(share)
}

/// `trial` fits another model on the same events.
pub fn warnings(
    model: &Model,
    matched: &Matched,
    found: &Found,
    trial: &dyn Fn(Matched) -> Option<Found>,
) -> Vec<FitWarning> {
    let (solution, mut warnings) = (&found.solution, Vec::new());
    let mut warn = |kind: Kind, message: String, schemes: &[Scheme]| {
        let place = model.setting.map(|setting| format!("at {setting}, ")).unwrap_or_default();
        let about = schemes.iter().map(|scheme| model.label(scheme.name())).collect();
        warnings.push(FitWarning::new(
            Remark::warning(kind, solution.quality.events, place + &message),
            about,
        ));
    };
    if let Some(error) = solution.quality.reach_error
        && error > LARGEST_REACH_ERROR
        && model.setting.is_none()
    {
        let (events, error) = (solution.quality.events, percent(error, 0));
        let message = format!(
            "the fit's sample is too small for this target: {events} events fix the strength only to {error}, and on other events the weights will miss it by about as much"
        );
        warn(Kind::TunedOnFew, message, &[]);
    }
    let bounded = [
        ("b", found.shape.slope, 0.0..=HIGHEST_SLOPE),
        ("R", solution.radius, RADII),
        ("α", solution.alpha, ALPHAS),
    ];
    for (name, value, range) in bounded.into_iter().filter(|_| found.reaches_target.is_some()) {
        let is_near = |bound: &f64| (value - bound).abs() < 0.005 * bound.max(1.0);
        if let Some(bound) = [*range.start(), *range.end()].into_iter().find(is_near) {
            let message = format!(
                "{name} ends at its bound of {bound}, so the weights may not have the target's shape"
            );
            warn(Kind::AtBound, message, &[]);
        }
    }
    if let Some(share) = share_with_free_baseline(matched, found, trial) {
        let (own, share) =
            (percent(solution.quality.effective_share[Scheme::Same], 0), percent(share, 0));
        let message = format!(
            "the table seems to be scaled to 1 at high Q, which weights that keep the multiplicity can hardly give. {} fits that scale, and would leave {share} of the events effective in place of {own}",
            FitWarning::FREE_BASELINE
        );
        warn(Kind::Baseline, message, &[]);
    }
    let own_flaws = flaws(found);
    let tries_signs = !own_flaws.is_empty() && !matched.signed && found.reaches_target.is_some();
    let signed = tries_signs.then(|| trial(Matched { signed: true, ..matched.clone() })).flatten();
    let flaws_if_signed = signed.as_ref().map(flaws);
    for flaw in own_flaws {
        let (kind, mut message) = describe(flaw, found);
        if flaws_if_signed.as_ref().is_some_and(|left| !left.contains(&flaw)) {
            message += &format!(". {} would mend that, with negative factors", FitWarning::SIGNED);
        }
        match flaw {
            Flaw::MissedTarget => warn(kind, message, &[]),
            _ if solution.several_sources.is_empty() => {
                warn(kind, message, &[Scheme::Same, Scheme::Both])
            }
            Flaw::TooWeak(scheme) | Flaw::Collapsed(scheme) => warn(kind, message, &[scheme]),
        }
    }
    warnings
}
