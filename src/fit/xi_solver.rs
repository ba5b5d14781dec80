//! Finding the ξ at which the mean factor is 1, from sums on a grid of ξ.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use crate::event::vector::add;
use crate::model::{Status, XiFit};
use crate::physics::xi_grid::{Curve, NODES, node};
use crate::sums::{Moments, Statistics, add_fields};

/// Nodes in the interpolating polynomial.
const ORDER: usize = 8;
/// With fewer effective events no ξ is given; with fewer than `RELIABLE` it comes with a warning.
pub const FEWEST_TO_TUNE: f64 = 20.0;
pub const RELIABLE: f64 = 1000.0;
/// The most by which a polynomial of lower order may disagree about the mean.
const INTERPOLATION_TOLERANCE: f64 = 1e-4;

/// The sums of one ξ key over its events.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct XiSums {
    events: u64,
    w: f64,
    ww: f64,
    wf: Curve,
    wwf: Curve,
    wwff: Curve,
}

impl XiSums {
    pub fn add(&mut self, w: f64, factors: &Curve) {
        self.events += 1;
        self.w += w;
        self.ww += w * w;
        for (k, factor) in factors.iter().enumerate() {
            let weight = w * factor;
            self.wf[k] += weight;
            self.wwf[k] += w * weight;
            self.wwff[k] += weight * weight;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        add_fields!(self += other: events, w, ww);
        self.wf = add(self.wf, other.wf);
        self.wwf = add(self.wwf, other.wwf);
        self.wwff = add(self.wwff, other.wwff);
    }

    /// These sums with those of events whose ξ stays at `xi`, so that the mean of all becomes 1.
    pub fn including(mut self, fixed: &Self, xi: f64) -> Self {
        if let Some(below) = interval_of(xi) {
            let [wf, wwf, wwff] = [&fixed.wf, &fixed.wwf, &fixed.wwff]
                .map(|curve| [interpolate(curve, below, ORDER, xi); NODES]);
            self.merge(&Self { events: 0, wf, wwf, wwff, ..*fixed });
        }
        self
    }

    /// The mean and its error at one ξ; none beyond the grid.
    pub fn statistics_at(&self, xi: f64) -> Option<Statistics> {
        let below = interval_of(xi)?;
        let [wf, wwf, wwff] =
            [&self.wf, &self.wwf, &self.wwff].map(|curve| interpolate(curve, below, ORDER, xi));
        Some(self.statistics(wf, wwf, wwff))
    }

    /// The statistics for these sums over F. They hold no rms.
    fn statistics(&self, wf: f64, wwf: f64, wwff: f64) -> Statistics {
        let (linear, quadratic) = ([self.w, wf, 0.0], [self.ww, wwf, wwff]);
        Moments { linear, quadratic, ..Moments::default() }.statistics()
    }

    /// The mean rises through 1 once; crossings at small ξ, where the factors swing wildly, are
    /// noise. So this takes the rising crossing nearest to `start`.
    pub fn solve(&self, start: f64) -> XiFit {
        let fail = |status, reason: String| XiFit {
            status,
            events: self.events,
            xi: None,
            error: None,
            effective_events: None,
            reason: Some(match status {
                Status::NoSolution => format!("no solution: {reason}"),
                Status::TooFewEvents => format!("too few effective events: {reason}"),
                _ => reason,
            }),
        };
        if self.events == 0 {
            return fail(Status::NoEvents, "the sample has no such events".into());
        }
        if self.w == 0.0 {
            return fail(Status::NoSolution, "the nominal weights add up to 0".into());
        }
        let mean: Curve = from_fn(|k| self.wf[k] / self.w);
        let distance = |k: &usize| (node(*k) / start).ln().abs();
        let rising = (0..NODES - 1).filter(|&k| mean[k] < 1.0 && mean[k + 1] >= 1.0);
        let Some(below) = rising.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return fail(Status::NoSolution, self.why_not(&mean, start));
        };
        let at = |curve: &Curve, xi: f64| interpolate(curve, below, ORDER, xi);
        let (mut low, mut high) = (node(below), node(below + 1));
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (low + high);
            *(if at(&mean, middle) < 1.0 { &mut low } else { &mut high }) = middle;
        }
        let xi = high;
        let statistics = self.statistics(self.w, at(&self.wwf, xi), at(&self.wwff, xi));
        let effective = statistics.effective_events;
        if effective.is_nan() || effective < FEWEST_TO_TUNE {
            let reason = format!(
                "the mean is 1 at ξ = {xi:.3}, but only {effective:.1} carry it, and at least {FEWEST_TO_TUNE} are needed"
            );
            return fail(Status::TooFewEvents, reason);
        }
        let doubt = (interpolate(&mean, below, ORDER - 2, xi) - 1.0).abs();
        if doubt.is_nan() || doubt > INTERPOLATION_TOLERANCE {
            let reason =
                format!("the mean crosses 1 near ξ = {xi:.2}, but too irregularly to say where");
            return fail(Status::TooFewEvents, reason);
        }
        let step = 1e-3 * xi;
        let slope = (at(&mean, xi + step) - at(&mean, xi - step)) / (2.0 * step);
        XiFit {
            status: Status::Found,
            events: self.events,
            xi: Some(xi),
            error: Some(statistics.error / slope.abs()),
            effective_events: Some(effective),
            reason: None,
        }
    }

    fn why_not(&self, mean: &Curve, start: f64) -> String {
        if mean.iter().all(|mean| (mean - 1.0).abs() < 1e-12) {
            return "the factors do not depend on ξ: no event has two mesons that this scheme correlates".into();
        }
        let near = (0..NODES).find(|&k| node(k) >= start).unwrap_or(NODES - 1);
        format!(
            "the mean does not rise through 1 for ξ from {} to {}; at {} it is {:.4}, with {:.1} effective events",
            node(0),
            node(NODES - 1),
            node(near),
            mean[near],
            self.wf[near].powi(2) / self.wwff[near],
        )
    }
}

fn interval_of(xi: f64) -> Option<usize> {
    (0..NODES - 1).find(|&k| (node(k)..=node(k + 1)).contains(&xi))
}

/// Lagrange's polynomial through the `order` nodes around the interval that starts at `below`.
fn interpolate(curve: &Curve, below: usize, order: usize, xi: f64) -> f64 {
    let first = (below + 1).saturating_sub(order / 2).min(NODES - order);
    let nodes = first..first + order;
    let basis = |k: usize| -> f64 {
        nodes.clone().filter(|&j| j != k).map(|j| (xi - node(j)) / (node(k) - node(j))).product()
    };
    nodes.clone().map(|k| curve[k] * basis(k)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Half of the events have F = ξ², half ξ²/2, so the mean is 1 at ξ² = 4/3.
    fn sample(events: usize) -> XiSums {
        let mut sums = XiSums::default();
        for event in 0..events {
            sums.add(2.0, &from_fn(|k| node(k).powi(2) / (1 + event % 2) as f64));
        }
        sums
    }

    #[test]
    fn a_known_curve_gives_its_root_and_error() {
        let attempt = sample(100).solve(1.125);
        let xi = (4.0f64 / 3.0).sqrt();
        assert!((attempt.xi.unwrap() - xi).abs() < 1e-12);
        // The factors are 1 ± 1/3, and the mean's slope is 1.5 ξ.
        assert!((attempt.error.unwrap() - 1.0 / 30.0 / (1.5 * xi)).abs() < 1e-9);
    }

    #[test]
    fn few_events_and_flat_curves_give_no_value() {
        assert_eq!(sample(10).solve(1.125).status, Status::TooFewEvents);
        assert_eq!(sample(0).solve(1.125).status, Status::NoEvents);
        let mut flat = XiSums::default();
        flat.add(1.0, &[1.0; NODES]);
        assert_eq!(flat.solve(1.125).status, Status::NoSolution);
    }
}
