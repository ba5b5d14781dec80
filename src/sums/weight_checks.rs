//! Telling the user when the factors of a sample cannot be trusted.

use super::{RecordCounts, Statistics, number};
use crate::physics::MethodKind;
use crate::remarks::Remark;
use crate::setup::Setup;

/// A mean counts as away from 1 beyond both of these. The factors are skewed, so small samples
/// pass three standard errors too often.
const MEAN_SIGMAS: f64 = 4.0;
const MEAN_TOLERANCE: f64 = 0.02;
/// Below this, the error of the mean is itself too uncertain to judge by.
const FEW_EVENTS: f64 = 25.0;
/// Healthy WW samples keep about half of their effective size, and one large factor can take
/// that to a fifth. A few events cannot fall so far; there a large mean shows the collapse.
const COLLAPSED_SHARE: f64 = 0.1;
const SUSPECT_SHARE: f64 = 1.0 / 3.0;
const SUSPECT_MEAN: f64 = 2.0;
/// No healthy sample reaches this factor, nor a mean above both 5 and 20 / √events.
const HUGE_FACTOR: f64 = 1000.0;
const HUGE_MEAN: f64 = 5.0;
const HUGE_MEAN_OF_ONE: f64 = 20.0;
/// Healthy samples stay below 1.07 at the default ξ; with PYTHIA 6's own model they pass this.
const DOUBLE_COUNTING_MEAN: f64 = 1.15;

/// `by_clusters` says whether that method gave any of the weights concerned.
fn advice(by_clusters: bool) -> String {
    let cause = if by_clusters {
        "The paper's method is made for LEP multiplicities, and --preset lhc for hadron collisions"
    } else {
        "A sum over pairs spreads with the multiplicity and the strength; --preset lhc is made for pp collisions"
    };
    format!("Do not trust distributions with these weights. {cause}")
}

fn has_collapsed(s: &Statistics, method: MethodKind) -> bool {
    if method == MethodKind::Pairs {
        // Factors of both signs can cancel by chance, so the mean gets the benefit of its error.
        let gain = (1.0 + 2.0 * s.error / s.mean.abs()).powi(2);
        return gain * s.effective_events < COLLAPSED_SHARE * s.nominal_effective_events;
    }
    let overflow = s.effective_events.is_nan() && s.max > 1e100;
    let least = if s.mean.abs() > SUSPECT_MEAN { SUSPECT_SHARE } else { COLLAPSED_SHARE };
    overflow || s.effective_events < least * s.nominal_effective_events
}

fn largest(s: &Statistics) -> f64 {
    s.max.max(-s.min)
}

fn is_huge(s: &Statistics) -> bool {
    let limit = HUGE_MEAN.max(HUGE_MEAN_OF_ONE / s.nominal_effective_events.sqrt());
    // Nominal weights that nearly cancel can give any mean.
    largest(s) > HUGE_FACTOR || s.mean.abs().min(largest(s)) > limit
}

fn is_off(s: &Statistics) -> bool {
    s.nominal_effective_events >= FEW_EVENTS
        && (s.mean - 1.0).abs() > MEAN_TOLERANCE.max(MEAN_SIGMAS * s.error)
}

/// PYTHIA 6's own model leaves no mark in the record, and shows only as a large mean.
pub fn double_counting(records: &RecordCounts, weights: &[(&str, Statistics)]) -> Option<Remark> {
    if records.shifted > 0 || !records.has_lep_multiplicity() {
        return None;
    }
    let high = weights.iter().filter(|(_, s)| is_off(s) && s.mean > DOUBLE_COUNTING_MEAN);
    let (name, highest) = high.max_by(|a, b| a.1.mean.total_cmp(&b.1.mean))?;
    let message = format!(
        "the mean factor is {} for {name}. First check that the generator's own Bose-Einstein model was off: that of PYTHIA 6 (MSTJ(51) > 0) leaves no mark in the record and gives such means. The effect would then count twice, and tuning ξ would only hide it",
        highest.mean_with_error()
    );
    Some(Remark::warning("maybe-shifted", records.events, message))
}

/// One warning for each kind of doubt, which names all weights that it concerns. They are those
/// of `setup`, in its order.
pub fn check_weights(
    records: &RecordCounts,
    setup: &Setup,
    weights: &[(&str, Statistics)],
) -> Vec<Remark> {
    let (mut collapsed, mut huge, mut off) = (Vec::new(), Vec::new(), Vec::new());
    let (models, mut by_clusters) = (setup.models(), false);
    for (index, (name, s)) in weights.iter().enumerate() {
        let method = models[index / setup.schemes.len()].method;
        if has_collapsed(s, method) {
            collapsed.push(format!("{name} ({:.1})", s.effective_events));
            by_clusters |= method == MethodKind::Clusters;
        } else if is_huge(s) {
            huge.push(format!("{name} (up to {})", number(largest(s), 0)));
            by_clusters |= method == MethodKind::Clusters;
        }
        if is_off(s) {
            off.push(format!("{name} ({})", s.mean_with_error()));
        }
    }
    let (events, advice) = (records.events, advice(by_clusters));
    let mut remarks = Vec::from_iter(double_counting(records, weights));
    let unless = if remarks.is_empty() && records.shifted == 0 {
        ""
    } else {
        "If the effect does not count twice, "
    };
    if !collapsed.is_empty() {
        let message = format!(
            "the effective sample size of {events} events has collapsed for {}: a few events carry the weight. {advice}",
            collapsed.join(", ")
        );
        remarks.push(Remark::warning("collapsed", events, message));
    }
    if !huge.is_empty() {
        let message = format!(
            "the factors are huge for {}, where healthy ones are of order 1. {advice}",
            huge.join(", ")
        );
        remarks.push(Remark::warning("huge-factors", events, message));
    }
    if !off.is_empty() {
        let message = format!(
            "the mean factor of {events} events is away from 1 for {}, which changes the cross section. {unless}`beweight tune` finds the ξ that restores it",
            off.join(", ")
        );
        remarks.push(Remark::warning("mean-off", events, message));
    }
    remarks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sums::Moments;

    fn kinds(events: u64, outlier: f64) -> Vec<String> {
        let mut moments = Moments::default();
        (0..events).for_each(|event| moments.add(1.0, if event == 0 { outlier } else { 1.0 }));
        check_weights(&RecordCounts::default(), &Setup::default(), &[("w", moments.statistics())])
            .iter()
            .map(|remark| remark.kind.to_string())
            .collect()
    }

    #[test]
    fn one_large_factor_is_a_collapse_only_if_it_dominates() {
        assert_eq!(kinds(1000, 70.0), [""; 0]);
        assert_eq!(kinds(1000, 200.0), ["collapsed"]);
        assert_eq!(kinds(8, 20.0), ["collapsed"]);
    }

    #[test]
    fn sums_over_pairs_that_cancel_by_chance_have_not_collapsed() {
        // The mean is 0.5 and the mean square 6.5, so 1/26 of the events are effective.
        let collapses = |copies: usize, method| {
            let mut moments = Moments::default();
            for factor in [3.0, -2.0].repeat(copies) {
                moments.add(1.0, factor);
            }
            has_collapsed(&moments.statistics(), method)
        };
        assert!(collapses(10, MethodKind::Clusters));
        assert!(!collapses(10, MethodKind::Pairs));
        assert!(collapses(1000, MethodKind::Pairs));
    }

    #[test]
    fn huge_factors_are_told_in_samples_of_any_size() {
        assert_eq!(kinds(1, 12.6), [""; 0]);
        assert_eq!(kinds(1, 864.0), ["huge-factors"]);
        assert_eq!(kinds(2, 246_000.0), ["huge-factors"]);
        assert_eq!(kinds(1_000_000, 2000.0), ["huge-factors"]);
    }
}
