//! The fitter of the methods that have a ξ: it finds the values that make the mean factor 1.

use super::sums::XiCurves;
use super::xi_solver::RELIABLE;
use super::{Shortfall, XiSums};
use crate::model::{FitWarning, Scheme, Setup, Status, Xi, XiFit, XiFits, XiKey};
use crate::remarks::thresholds::is_rare;
use crate::remarks::{Kind, Level, Remark};
use crate::sums::{RecordCounts, count, double_counting};

pub fn fit(setup: &mut Setup, curves: &XiCurves, records: &RecordCounts) -> Option<Shortfall> {
    let mut central = None;
    for (model, by_key) in setup.models.iter_mut().zip(curves) {
        let (Some(xi), Some(fit)) = (model.method.xi_mut(), &mut model.fit) else { continue };
        match &central {
            Some(values) if model.setting.is_some_and(|s| !s.needs_own_fit()) => {
                xi.values.clone_from(values)
            }
            _ => fit.xi = fit_keys(xi, by_key, &setup.schemes, records.events),
        }
        central.get_or_insert_with(|| xi.values.clone());
    }
    let all = setup.xi_fits().into_iter().map(|(label, ..)| label).collect();
    let shifted = maybe_shifted(setup, &curves[0], records).map(|remark| (remark, all));
    for (remark, about) in shifted.into_iter().chain(warnings(setup, records.events)) {
        if let (Level::Warning, Some(fit)) = (remark.level, &mut setup.models[0].fit) {
            fit.warnings.push(FitWarning::new(remark.clone(), about));
        }
        setup.remarks.push(remark);
    }
    let unfitted = setup.commonly_unfitted();
    if !setup.has_fitted_xi() {
        return Some(Shortfall::NoXi);
    }
    (!unfitted.is_empty()).then_some(Shortfall::Partial(unfitted))
}

fn fit_keys(xi: &mut Xi, by_key: &[XiSums; 4], schemes: &[Scheme], events: u64) -> XiFits {
    // Hadronic WW samples have a few events with one source, too few to fit.
    let is_stray = |single: &XiFit| single.status != Status::Found && !single.is_common(events);
    let mut attempts = XiFits::new();
    for key in xi.keys(schemes) {
        let mut sums = by_key[key as usize].clone();
        if key != XiKey::Dw && attempts.get(&XiKey::Single).is_some_and(is_stray) {
            sums = sums.including(&by_key[XiKey::Single as usize], xi.values[&XiKey::Single]);
        }
        let attempt = sums.solve(xi.values[&key]);
        xi.values.extend(attempt.xi.map(|value| (key, value)));
        attempts.insert(key, attempt);
    }
    attempts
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

/// What went wrong or is not to be trusted, each with the labels of the ξ that it concerns.
fn warnings(setup: &Setup, all_events: u64) -> Vec<(Remark, Vec<String>)> {
    let (mut remarks, mut unsure, mut strays) = (Vec::new(), Vec::new(), Vec::new());
    for (label, key, attempt) in setup.xi_fits() {
        let events = attempt.events;
        // Every hadronic WW sample has a few of these, and the other keys make up for them.
        let stray = key == XiKey::Single && is_rare(events, all_events);
        if attempt.effective_events.is_some_and(|effective| effective < RELIABLE) {
            if stray { &mut strays } else { &mut unsure }.push(label);
        } else if let Some(reason) = &attempt.reason
            && attempt.status != Status::NoEvents
        {
            let message = format!("{label} ({}) is not tuned; {reason}", count(events, "event"));
            let level = if stray { Level::Note } else { Level::Warning };
            remarks.push((Remark::new(level, Kind::NotTuned, events, message), vec![label]));
        }
    }
    for (level, labels) in [(Level::Warning, unsure), (Level::Note, strays)] {
        if !labels.is_empty() {
            let message = format!(
                "too few effective events (under {RELIABLE}) to trust ξ or its error on other samples, for {}",
                labels.join(", ")
            );
            remarks.push((Remark::new(level, Kind::TunedOnFew, all_events, message), labels));
        }
    }
    remarks
}
