//! Telling the user when the factors of a sample cannot be trusted.

use super::{RecordCounts, Statistics, number};
use crate::physics::{MethodKind, Model, Scheme, Xi};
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
/// Sums over pairs lose effective events by cancelling, which more events make up for. They count
/// as collapsed only beyond this rms, at which a tuned sample keeps 1%.
const WIDEST_SUM: f64 = 10.0;
/// No healthy sample reaches this factor, nor a mean above both 5 and 20 / √events.
const HUGE_FACTOR: f64 = 1000.0;
const HUGE_MEAN: f64 = 5.0;
const HUGE_MEAN_OF_ONE: f64 = 20.0;
/// Healthy samples stay below 1.07 at the default ξ; with PYTHIA 6's own model they pass this.
const DOUBLE_COUNTING_MEAN: f64 = 1.15;
/// The mean rises with ξ. A ξ further than this above the default may be the cause itself.
const XI_MARGIN: f64 = 0.03;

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
        return s.rms > WIDEST_SUM
            && s.effective_events < COLLAPSED_SHARE * s.nominal_effective_events;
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
    largest(s) > HUGE_FACTOR || (s.mean.abs() > limit && largest(s) > limit)
}

fn is_off(s: &Statistics) -> bool {
    s.nominal_effective_events >= FEW_EVENTS
        && (s.mean - 1.0).abs() > MEAN_TOLERANCE.max(MEAN_SIGMAS * s.error)
}

/// PYTHIA 6's own model leaves no mark in the record, and shows only as a large mean.
pub fn double_counting(records: &RecordCounts, weights: &[(&str, Statistics)]) -> Option<Remark> {
    if records.shifted > 0 || records.has_wrong_momenta() || !records.has_lep_multiplicity() {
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

/// Whether the model is known to give a mean near 1 or below, so that the flags explain no more.
fn has_known_mean(model: &Model) -> bool {
    let keys = model.xi_keys(&Scheme::ALL);
    let is_low =
        |known: Xi| keys.iter().all(|&key| model.xi.get(key) <= known.get(key) + XI_MARGIN);
    model.known_xi().is_some_and(is_low)
}

fn unmet_keys(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let (mut names, mut events) = (Vec::new(), 0);
    for key in setup.model.xi_keys(&setup.schemes) {
        if let Some(count) = records.commonly_using(key)
            && setup.unmet_keys.contains(&key)
        {
            names.push(key.name());
            events = count;
        }
    }
    let message = format!(
        "{events} of {} events use an untuned ξ: the sample that --params was tuned on had no events for {}",
        records.events,
        names.join(", ")
    );
    (events > 0).then(|| Remark::warning("not-tuned", events, message))
}

/// One warning for each kind of doubt, which names all weights that it concerns. They are those
/// of `setup` in its order, or only those of its central model.
pub fn check_weights(
    records: &RecordCounts,
    setup: &Setup,
    weights: &[(&str, Statistics)],
) -> Vec<Remark> {
    if records.has_wrong_momenta() {
        return Vec::new();
    }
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
    let central = &weights[..setup.schemes.len().min(weights.len())];
    let shifted = double_counting(records, central).filter(|_| has_known_mean(&setup.model));
    let mut remarks = Vec::from_iter(shifted);
    let unless = if remarks.is_empty() && records.shifted == 0 {
        ""
    } else {
        "If the effect does not count twice, "
    };
    remarks.extend(unmet_keys(records, setup));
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
    fn sums_over_pairs_collapse_by_their_spread_and_not_by_cancelling() {
        let collapses = |factors: [f64; 2], method| {
            let mut moments = Moments::default();
            for factor in factors.repeat(100) {
                moments.add(1.0, factor);
            }
            has_collapsed(&moments.statistics(), method)
        };
        // The mean is 0.5 and the mean square 6.5, so 1/26 of the events are effective.
        assert!(collapses([3.0, -2.0], MethodKind::Clusters));
        assert!(!collapses([3.0, -2.0], MethodKind::Pairs));
        assert!(collapses([12.0, -10.0], MethodKind::Pairs));
    }

    #[test]
    fn huge_factors_are_told_in_samples_of_any_size() {
        assert_eq!(kinds(1, 12.6), [""; 0]);
        assert_eq!(kinds(1, 864.0), ["huge-factors"]);
        assert_eq!(kinds(2, 246_000.0), ["huge-factors"]);
        assert_eq!(kinds(1_000_000, 2000.0), ["huge-factors"]);
    }
}
