//! What the weights change beside the correlation: flavours, jets, spectra and the scale.

use serde::Serialize;

use super::jackknife::{Resamples, Row};
use crate::report::observables::slots::{self, Classes};
use crate::sums::Estimate;

/// Some sixty shifts are looked at, so three standard deviations would often come by chance.
const SIGNIFICANT_SIGMAS: f64 = 4.0;
/// In percent. A shift is large if it is beyond this by two standard deviations.
const LARGE_PERCENT: f64 = 5.0;
/// The same for the scale. Spectra fall steeply in pT, and 0.1% of the energy is 200 MeV in WW events.
const LARGE_PERCENT_OF_PT: f64 = 2.0;
const LARGE_PERCENT_OF_ENERGY: f64 = 0.1;
/// A class counts if it has this share of the events, and so many that its error can be trusted.
const LEAST_SHARE: f64 = 0.02;
const FEWEST_IN_CLASS: f64 = 100.0;
/// Ranges of the pions' momentum, with their edges in log10(p/GeV).
const MOMENTA: [(&str, f64, f64); 4] = [
    ("below 0.5", -9.0, -0.3),
    ("from 0.5 to 2", -0.3, 0.3),
    ("from 2 to 10", 0.3, 1.0),
    ("above 10", 1.0, 9.0),
];

#[derive(Debug, Clone, Serialize)]
pub struct SideEffect {
    /// What there is more or less of.
    pub quantity: String,
    pub percent: Estimate,
    #[serde(skip)]
    large_percent: f64,
}

impl SideEffect {
    pub fn is_large(&self) -> bool {
        self.size() > 1.0
    }

    /// How large it surely is, in units of what counts as large.
    fn size(&self) -> f64 {
        self.percent.least_distance(0.0) / self.large_percent
    }

    pub fn to_text(&self) -> String {
        let sign = if self.percent.value > 0.0 { "+" } else { "" };
        format!("{sign}{}% {}", self.percent.with_fit_error(), self.quantity)
    }
}

/// Each quantity that could move, with the slots whose sum it is.
fn quantities(total: &[Row], hadron_collision: bool) -> Vec<(String, Vec<usize>)> {
    let mut found = vec![("charged particles".into(), vec![slots::CHARGED])];
    let axis = slots::PION_MOMENTUM;
    for (range, low, high) in MOMENTA {
        let is_inside = |&(bin, _): &(usize, usize)| (low..high).contains(&(axis.edge(bin) + 0.01));
        let places = axis.slots().enumerate().filter(is_inside).map(|(_, slot)| slot);
        found.push((format!("π⁺ {range} GeV"), places.collect()));
    }
    let least = FEWEST_IN_CLASS.max(LEAST_SHARE * total[slots::ALL.slots(0).events][0]);
    let mut add_classes = |classes: Classes, name: &dyn Fn(&str) -> String| {
        for (index, label) in classes.labels.iter().enumerate() {
            if total[classes.slots(index).events][0] >= least {
                found.push((name(label), vec![classes.slots(index).weights]));
            }
        }
    };
    if hadron_collision {
        add_classes(slots::HEAVY_FLAVOUR, &|label| format!("{label} events"));
        add_classes(slots::BY_MULTIPLICITY, &|label| {
            format!("events in the multiplicity class {label}")
        });
    } else {
        add_classes(slots::FLAVOURS, &|label| format!("{label} events"));
        add_classes(slots::JETS, &|label| format!("events with {label} jets"));
    }
    found
}

/// The change of the sum in some `places`. It is per event, so the mean factor cancels.
fn shift(resamples: &Resamples, places: &[usize], column: usize) -> Estimate {
    let per_event = |sums: &[Row], column| {
        places.iter().map(|&slot| slots::per_event(sums, slot, column)).sum::<f64>()
    };
    resamples.estimate(|sums| 100.0 * (per_event(sums, column) / per_event(sums, 0) - 1.0))
}

pub fn of_scale(
    resamples: &Resamples,
    column: usize,
    hadron_collision: bool,
) -> Option<SideEffect> {
    let (quantity, large_percent) = if hadron_collision {
        ("scalar pT", LARGE_PERCENT_OF_PT)
    } else {
        ("hadronic energy", LARGE_PERCENT_OF_ENERGY)
    };
    let percent = shift(resamples, &[slots::SCALE], column).defined()?;
    Some(SideEffect { quantity: quantity.into(), percent, large_percent })
}

/// The significant shift that is most surely large.
pub fn largest(resamples: &Resamples, column: usize, hadron_collision: bool) -> Option<SideEffect> {
    if resamples.total[slots::ALL.slots(0).events][0] < FEWEST_IN_CLASS {
        return None;
    }
    let mut effects = Vec::from_iter(of_scale(resamples, column, hadron_collision));
    for (quantity, places) in quantities(&resamples.total, hadron_collision) {
        let percent = shift(resamples, &places, column);
        effects.push(SideEffect { quantity, percent, large_percent: LARGE_PERCENT });
    }
    effects.retain(|SideEffect { percent, .. }| {
        percent.value.abs() > (SIGNIFICANT_SIGMAS * percent.error).max(0.01)
            && percent.error.is_finite()
    });
    effects.into_iter().max_by(|a, b| a.size().total_cmp(&b.size()))
}
