//! The fitter of the methods that have a ξ: it finds the values that make the mean factor 1.

use super::xi_solver::RELIABLE;
use super::{Shortfall, TuneSums};
use crate::model::{Scheme, Setup, Status, Tuning, Xi, XiKey};
use crate::remarks::{Level, Remark};
use crate::sums::{RunSums, double_counting, is_rare};

pub fn tune(setup: &mut Setup, run: &RunSums<TuneSums>) -> Option<Shortfall> {
    let mut central = None;
    for (index, model) in setup.models.iter_mut().enumerate() {
        let Some(xi) = model.method.xi_mut() else { continue };
        xi.tunings.clear();
        match &central {
            Some(values) if model.setting.is_some_and(|s| !s.needs_own_fit()) => {
                xi.values.clone_from(values)
            }
            _ => tune_model(xi, index, run),
        }
        central.get_or_insert_with(|| xi.values.clone());
    }
    setup.remarks = maybe_shifted(run).into_iter().chain(doubts(setup)).collect();
    let untuned = setup.commonly_untuned();
    if !setup.has_tuned_xi() {
        return Some(Shortfall::NoXi);
    }
    (!untuned.is_empty()).then_some(Shortfall::Partial(untuned))
}

fn tune_model(xi: &mut Xi, model: usize, run: &RunSums<TuneSums>) {
    // Hadronic WW samples have a few events with one source, too few to tune.
    let is_stray =
        |single: &Tuning| single.status != Status::Tuned && !single.is_common(run.records.events);
    for key in xi.keys(&run.setup.schemes) {
        let mut sums = run.sums.get(model, key).clone();
        if key != XiKey::Dw && xi.tunings.get(&XiKey::Single).is_some_and(is_stray) {
            sums = sums.including(run.sums.get(model, XiKey::Single), xi.values[&XiKey::Single]);
        }
        let tuning = sums.solve(xi.values[&key]);
        xi.values.extend(tuning.xi.map(|value| (key, value)));
        xi.tunings.insert(key, tuning);
    }
}

/// Only the defaults and presets are known to give a mean near 1, so only they can tell.
fn maybe_shifted(run: &RunSums<TuneSums>) -> Option<Remark> {
    let known = run.setup.central().known_xi()?;
    let mut means = Vec::new();
    for key in known.keys(&Scheme::ALL) {
        let xi = known.values[&key];
        if let Some(statistics) = run.sums.get(0, key).statistics_at(xi) {
            means.push((format!("{} at ξ = {xi}", key.name()), statistics));
        }
    }
    double_counting(&run.records, &means)
}

/// What went wrong in tuning, or is not to be trusted.
fn doubts(setup: &Setup) -> Vec<Remark> {
    let (mut remarks, mut unsure, mut strays) = (Vec::new(), Vec::new(), Vec::new());
    for (label, key, tuning) in setup.tunings() {
        let events = tuning.events;
        // Every hadronic WW sample has a few of these, and the other keys make up for them.
        let stray = key == XiKey::Single && is_rare(events, setup.sample.events);
        if tuning.effective_events.is_some_and(|effective| effective < RELIABLE) {
            if stray { &mut strays } else { &mut unsure }.push(label);
        } else if let Some(reason) = &tuning.reason
            && tuning.status != Status::NoEvents
        {
            let plural = if events == 1 { "" } else { "s" };
            let message = format!("{label} ({events} event{plural}) is not tuned; {reason}");
            let level = if stray { Level::Note } else { Level::Warning };
            remarks.push(Remark::new(level, "not-tuned", events, message));
        }
    }
    for (level, labels) in [(Level::Warning, unsure), (Level::Note, strays)] {
        if !labels.is_empty() {
            let message = format!(
                "too few effective events (under {RELIABLE}) to trust ξ or its error on other samples, for {}",
                labels.join(", ")
            );
            remarks.push(Remark::new(level, "tuned-on-few", setup.sample.events, message));
        }
    }
    remarks
}
