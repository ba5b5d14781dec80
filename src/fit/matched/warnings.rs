//! What may be wrong with a fit to a target, and what would mend it.

use super::kept::has_own_fit;
use super::result::Found;
use crate::model::{Agreement, FitWarning, Matched, Model, Quality, Scheme, Scope};
use crate::remarks::thresholds::{
    COLLAPSED_MATCHED_SHARE, COSTLY_EFFECTIVE_SHARE, LARGEST_REACH_ERROR, REACH_TOLERANCE,
};
use crate::remarks::{Kind, Message, Remark, message};
use crate::sums::percent;

/// Sound fits of 2000 events are up to a tenth weak on others. A cell must also miss by two errors.
const HELD_OUT_TOLERANCE: f64 = 0.15;
/// The scope is tried if SW leaves fewer events effective than this, which healthy WW samples do not.
const SHARE_TO_TRY_SCOPE: f64 = 0.25;
/// A trial is advised if it leaves so many times as many events effective.
const GAIN_OF_BASELINE: f64 = 1.25;
const GAIN_OF_SCOPE: f64 = 1.5;

/// Fits another model on the same events.
type Trial<'a> = &'a dyn Fn(Matched) -> Option<Found>;

/// A fault that another choice of the user might mend. Cells go by their index.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Flaw {
    MissedStrength(usize),
    MissedShape(usize),
    TooWeak(Scheme),
    Collapsed(Scheme),
}

fn share_of(found: &Found) -> f64 {
    found.solution.quality.effective_share[Scheme::Same]
}

/// The fit's pulls have the errors of the unweighted events, but the weighted ones scatter more.
fn with_scatter(agreement: Agreement, quality: &Quality) -> Agreement {
    agreement.scaled(quality.effective_share[Scheme::Same].max(COLLAPSED_MATCHED_SHARE))
}

/// The first cell that the fit misses on its own events.
fn missed_cell(found: &Found) -> Option<Flaw> {
    let mut cells = found.cells.iter().enumerate();
    cells.find_map(|(cell, (agreement, quality))| {
        // On a small sample the fit may stall nearby, which does not matter within half of the error.
        let tolerance = REACH_TOLERANCE.max(0.5 * quality.reach_error.unwrap_or(0.0));
        if (agreement.reach() - 1.0).abs() > tolerance {
            return Some(Flaw::MissedStrength(cell));
        }
        (!with_scatter(*agreement, quality).has_shape()).then_some(Flaw::MissedShape(cell))
    })
}

fn flaws(found: &Found, has_own_fit: bool) -> Vec<Flaw> {
    let mut flaws = Vec::from_iter(missed_cell(found).filter(|_| has_own_fit));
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

fn is_mended(flaw: Flaw, trial: &Found) -> bool {
    match flaw {
        Flaw::MissedStrength(_) | Flaw::MissedShape(_) => missed_cell(trial).is_none(),
        Flaw::TooWeak(_) | Flaw::Collapsed(_) => !flaws(trial, true).contains(&flaw),
    }
}

fn describe(flaw: Flaw, matched: &Matched, found: &Found) -> (Kind, Message) {
    match flaw {
        Flaw::MissedStrength(cell) | Flaw::MissedShape(cell) => {
            let place = matched.target.place_of(&matched.target.cells[cell]);
            let agreement = with_scatter(found.cells[cell].0, &found.cells[cell].1);
            let miss = match flaw {
                Flaw::MissedShape(_) => {
                    format!("the target's shape is out of reach: {}", agreement.describe())
                }
                _ => format!(
                    "the target is out of reach: the fit gives {} of its strength",
                    percent(agreement.reach(), 0)
                ),
            };
            let text = message!(
                "{place}{miss}. Check how it is defined, or shorten it with {}",
                FitWarning::MAX_Q
            );
            (Kind::OutOfReach, text)
        }
        Flaw::TooWeak(scheme) => (
            Kind::OutOfReach,
            message!("{} cannot get the strength that it should have", scheme.name()),
        ),
        Flaw::Collapsed(scheme) => {
            let share = percent(found.solution.quality.effective_share[scheme], 1);
            (
                Kind::Collapsed,
                message!(
                    "the fitted weights of {} leave only {share} of the events effective",
                    scheme.name()
                ),
            )
        }
    }
}

fn too_few_events(quality: &Quality) -> Option<Message> {
    let events = quality.events;
    let error = percent(quality.reach_error.filter(|&error| error > LARGEST_REACH_ERROR)?, 0);
    Some(message!(
        "the fit's sample is too small for this target: {events} events fix the strength only to {error}, and on other events the weights will miss it by about as much"
    ))
}

/// For the whole target, or else for the first cell that misses.
fn missed_when_held_out(matched: &Matched, whole: &Quality) -> Option<Message> {
    let cells = matched.target.cells.iter().zip(&whole.cells);
    let cells = cells.map(|(cell, own)| {
        (matched.target.place_of(cell), own, 2.0 * own.reach_error.unwrap_or(0.0))
    });
    [(String::new(), whole, 0.0)].into_iter().chain(cells).find_map(|(place, quality, noise)| {
        let reach = quality.held_out_reach.filter(|reach| (reach - 1.0).abs() > HELD_OUT_TOLERANCE.max(noise))?;
        Some(message!("{place}the weights give {reach:.2} of the target's strength on events that were held out of the fit, so they will miss it on other events too; fit on more events"))
    })
}

/// The fits to four fifths of a band's events fail if it has hardly more than a class needs.
fn untested(matched: &Matched, found: &Found) -> Option<Message> {
    let is_untested =
        |(_, quality): &(_, Quality)| quality.reach.is_some() && quality.held_out_reach.is_none();
    let place =
        matched.target.place_of(&matched.target.cells[found.cells.iter().position(is_untested)?]);
    Some(message!(
        "{place}there are too few events to test the fit on some that are held out, so it may well miss the target on others; fit on more events"
    ))
}

fn advice_on_baseline(matched: &Matched, found: &Found, trial: Trial) -> Option<Message> {
    // Weights pay for the peak with a dip, which the built-in targets have. Only a user's table that
    // ends without one is worth the trial's time.
    let lacks_dip = matched.target.cells.iter().any(|cell| {
        let tail = &cell.bins[cell.bins.len() * 3 / 4..];
        cell.read_as.is_some()
            && !cell.free_baseline
            && tail.iter().map(|bin| bin.value).sum::<f64>() > 0.99 * tail.len() as f64
    });
    let (own, misses) = (share_of(found), missed_cell(found).is_some());
    (lacks_dip && (own < COSTLY_EFFECTIVE_SHARE || misses)).then_some(())?;
    let mut free = matched.clone();
    free.target.cells.iter_mut().for_each(|cell| cell.free_baseline = true);
    let share = share_of(&trial(free).filter(|free| missed_cell(free).is_none())?);
    (share > GAIN_OF_BASELINE * own || misses && share > own).then(|| message!(
        "the table seems to be scaled to 1 at high Q, which weights that keep the multiplicity can hardly give. {} fits that scale, and would leave {} of the events effective in place of {}",
        FitWarning::FREE_BASELINE, percent(share, 0), percent(own, 0)
    ))
}

fn advice_on_scope(matched: &Matched, found: &Found, trial: Trial) -> Option<Message> {
    let own = share_of(found);
    let is_overfitted = missed_when_held_out(matched, &found.solution.quality).is_some();
    (matched.scope == Scope::All && (own < SHARE_TO_TRY_SCOPE || is_overfitted)).then_some(())?;
    let share = share_of(
        &trial(Matched { scope: Scope::Selected, ..matched.clone() })
            .filter(|narrow| missed_cell(narrow).is_none())?,
    );
    (share > GAIN_OF_SCOPE * own).then(|| message!(
        "every close pair costs events, also one that the target does not count. {} correlates only the {}, and would leave {} of the events effective in place of {}",
        FitWarning::SELECTED_SCOPE, matched.definition.describe(), percent(share, 0), percent(own, 0)
    ))
}

pub fn warnings(model: &Model, matched: &Matched, found: &Found, trial: Trial) -> Vec<FitWarning> {
    let (solution, mut warnings) = (&found.solution, Vec::new());
    let mut warn = |kind: Kind, message: Option<Message>, schemes: &[Scheme]| {
        let Some(message) = message else { return };
        let place = model.setting.map(|setting| format!("at {setting}, ")).unwrap_or_default();
        let about = schemes.iter().map(|scheme| model.label(scheme.name())).collect();
        warnings.push(FitWarning::new(
            Remark::warning(kind, solution.quality.events, message!("{place}{}", message)),
            about,
        ));
    };
    if model.setting.is_none() {
        warn(Kind::TunedOnFew, too_few_events(&solution.quality), &[]);
        warn(Kind::WideScope, advice_on_scope(matched, found, trial), &[]);
    }
    if has_own_fit(model) {
        warn(Kind::HeldOut, missed_when_held_out(matched, &solution.quality), &[]);
        warn(Kind::HeldOut, untested(matched, found), &[]);
        warn(Kind::Baseline, advice_on_baseline(matched, found, trial), &[]);
    }
    let own_flaws = flaws(found, has_own_fit(model));
    let tries_signs = !own_flaws.is_empty() && !matched.signed && has_own_fit(model);
    let signed = tries_signs.then(|| trial(Matched { signed: true, ..matched.clone() })).flatten();
    for flaw in own_flaws {
        let (kind, mut message) = describe(flaw, matched, found);
        let schemes: &[Scheme] = match &flaw {
            Flaw::MissedStrength(_) | Flaw::MissedShape(_) => &[],
            Flaw::TooWeak(scheme) | Flaw::Collapsed(scheme) if solution.has_group(true) => {
                std::slice::from_ref(scheme)
            }
            Flaw::TooWeak(_) | Flaw::Collapsed(_) => &[Scheme::Same, Scheme::Both],
        };
        if signed.as_ref().is_some_and(|signed| is_mended(flaw, signed)) {
            message
                .push(message!(". {} would mend that, with negative factors", FitWarning::SIGNED));
        }
        warn(kind, Some(message), schemes);
    }
    warnings
}
