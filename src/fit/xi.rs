//! The fitter of the methods that have a ξ: it finds the values that make the mean factor 1.

use super::sums::XiCurves;
use super::xi_solver::RELIABLE;
use super::{Shortfall, XiSums};
use crate::model::{Scheme, Setup, Status, Tuning, Xi, XiKey};
use crate::remarks::{Level, Remark};
use crate::sums::{RecordCounts, double_counting, is_rare};

pub fn tune(setup: &mut Setup, curves: &XiCurves, records: &RecordCounts) -> Option<Shortfall> {
    let mut central = None;
    for (model, by_key) in setup.models.iter_mut().zip(curves) {
        let Some(xi) = model.method.xi_mut() else { continue };
        xi.tunings.clear();
        match &central {
            Some(values) if model.setting.is_some_and(|s| !s.needs_own_fit()) => {
                xi.values.clone_from(values)
            }
            _ => tune_model(xi, by_key, &setup.schemes, records.events),
        }
        central.get_or_insert_with(|| xi.values.clone());
    }
    setup.remarks =
        maybe_shifted(setup, &curves[0], records).into_iter().chain(doubts(setup)).collect();
    let untuned = setup.commonly_untuned();
    if !setup.has_tuned_xi() {
        return Some(Shortfall::NoXi);
    }
    (!untuned.is_empty()).then_some(Shortfall::Partial(untuned))
}

fn tune_model(xi: &mut Xi, by_key: &[XiSums; 4], schemes: &[Scheme], events: u64) {
    // Hadronic WW samples have a few events with one source, too few to tune.
    let is_stray = |single: &Tuning| single.status != Status::Tuned && !single.is_common(events);
    for key in xi.keys(schemes) {
        let mut sums = by_key[key as usize].clone();
        if key != XiKey::Dw && xi.tunings.get(&XiKey::Single).is_some_and(is_stray) {
            sums = sums.including(&by_key[XiKey::Single as usize], xi.values[&XiKey::Single]);
        }
        let tuning = sums.solve(xi.values[&key]);
        xi.values.extend(tuning.xi.map(|value| (key, value)));
        xi.tunings.insert(key, tuning);
    }
}

/// Only the defaults and presets are known to give a mean near 1, so only they can tell.
fn maybe_shifted(setup: &Setup, by_key: &[XiSums; 4], records: &RecordCounts) -> Option<Remark> {
    let known = setup.central().known_xi()?;
    let mut means = Vec::new();
    for key in known.keys(&Scheme::ALL) {
        let xi = known.values[&key];
        if let Some(statistics) = by_key[key as usize].statistics_at(xi) {
            means.push((format!("{} at ξ = {xi}", key.name()), statistics));
        }
    }
    double_counting(records, &means)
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
