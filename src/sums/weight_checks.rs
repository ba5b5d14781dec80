//! Telling the user when the factors of a sample cannot be trusted.

use super::{RecordCounts, Statistics, number, percent};
use crate::model::{MethodKind, Model, Scheme, Scope, Setup, Status, Weight};
use crate::remarks::thresholds::{COLLAPSED_MATCHED_SHARE, is_rare};
use crate::remarks::{Advice, Kind, Level, Message, Remark, message};

/// A mean counts as away from 1 beyond both of these. The factors are skewed, so small samples
/// pass three standard errors too often.
const MEAN_SIGMAS: f64 = 4.0;
const MEAN_TOLERANCE: f64 = 0.02;
/// With fewer effective events, the error of the mean is itself too uncertain to judge by.
const FEWEST_TO_JUDGE_MEAN: f64 = 25.0;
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
/// A larger share of negative factors gets a warning, unless the user has asked for them.
const MANY_NEGATIVE: f64 = 0.05;

const DISTRUST: &str = "Do not trust distributions with these weights";

const LEP: Advice = Advice::Value("match", "lep");
const LHC: Advice = Advice::Value("match", "lhc");

fn advice(method: MethodKind) -> Message {
    match method {
        MethodKind::Clusters => message!(
            "{DISTRUST}. The paper's method is made for LEP multiplicities, and {} for hadron collisions",
            LHC
        ),
        MethodKind::Pairs => message!(
            "{DISTRUST}. A sum over pairs spreads with the multiplicity and the strength; {} is made for pp collisions",
            LHC
        ),
        MethodKind::Matched => message!(
            "{DISTRUST}. The target asks too much of this sample, or the weights were fitted on another kind of events"
        ),
    }
}

fn target_for(records: &RecordCounts) -> Advice {
    if records.is_hadron_collision() { LHC } else { LEP }
}

/// The presets `lep` and `lhc` are sums over pairs, and are easily taken for the targets of those names.
fn negative_sums(
    records: &RecordCounts,
    setup: &Setup,
    central: &[(String, Statistics)],
) -> Option<Remark> {
    let (name, worst) =
        central.iter().max_by(|a, b| a.1.negative_share.total_cmp(&b.1.negative_share))?;
    let message = message!(
        "{} of the factors of {name} are negative, since this is the pair method, as the presets choose it. {} fits a measured correlation, with no negative factors",
        percent(worst.negative_share, 0),
        target_for(records)
    );
    let applies =
        setup.central().method.kind() == MethodKind::Pairs && worst.negative_share > MANY_NEGATIVE;
    applies.then(|| Remark::warning(Kind::NegativeFactors, records.events, message))
}

fn has_collapsed(s: &Statistics, method: MethodKind) -> bool {
    let keeps_under = |share: f64| s.effective_events < share * s.nominal_effective_events;
    match method {
        MethodKind::Clusters => {
            let overflow = s.effective_events.is_nan() && s.max > 1e100;
            let share = if s.mean.abs() > SUSPECT_MEAN { SUSPECT_SHARE } else { COLLAPSED_SHARE };
            overflow || keeps_under(share)
        }
        MethodKind::Pairs => s.rms > WIDEST_SUM && keeps_under(COLLAPSED_SHARE),
        MethodKind::Matched => keeps_under(COLLAPSED_MATCHED_SHARE),
    }
}

fn largest(s: &Statistics) -> f64 {
    s.max.max(-s.min)
}

fn is_huge(s: &Statistics) -> bool {
    let limit = HUGE_MEAN.max(HUGE_MEAN_OF_ONE / s.nominal_effective_events.sqrt());
    // Nominal weights that nearly cancel can give any mean.
    largest(s) > HUGE_FACTOR || (s.mean.abs() > limit && largest(s) > limit)
}

pub fn is_off(s: &Statistics) -> bool {
    s.nominal_effective_events >= FEWEST_TO_JUDGE_MEAN
        && (s.mean - 1.0).abs() > MEAN_TOLERANCE.max(MEAN_SIGMAS * s.error)
}

/// PYTHIA 6's own model leaves no mark in the record, and shows only as a large mean.
pub fn double_counting(records: &RecordCounts, weights: &[(String, Statistics)]) -> Option<Remark> {
    if records.shifted > 0
        || records.has_wrong_momenta()
        || !records.has_lep_multiplicity()
        || !records.may_be_pythia6()
    {
        return None;
    }
    let high = weights.iter().filter(|(_, s)| is_off(s) && s.mean > DOUBLE_COUNTING_MEAN);
    let (name, highest) = high.max_by(|a, b| a.1.mean.total_cmp(&b.1.mean))?;
    let message = format!(
        "the mean factor is {} for {name}. First check that the generator's own Bose-Einstein model was off: that of PYTHIA 6 (MSTJ(51) > 0) leaves no mark in the record and gives such means. The effect would then count twice, and tuning ξ would only hide it",
        highest.mean_with_error()
    );
    Some(Remark::warning(Kind::MaybeShifted, records.events, message))
}

/// Whether the model is known to give a mean near 1 or below, so that the flags explain no more.
fn has_known_mean(model: &Model) -> bool {
    let (Some(xi), Some(known)) = (model.method.xi(), model.known_xi()) else { return false };
    xi.values.iter().all(|(key, &value)| value <= known.values[key] + XI_MARGIN)
}

fn unmet_keys(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let (xi, mut names, mut events) = (setup.central().method.xi()?, Vec::new(), 0);
    for key in xi.keys(&setup.schemes) {
        if let Some(count) = records.commonly_using(key)
            && setup.central().xi_status(key) == Some(Status::NoEvents)
        {
            names.push(key.name());
            events = count;
        }
    }
    let message = message!(
        "{events} of {} events use an untuned ξ: the sample that {} was tuned on had no events for {}",
        records.events.to_string(),
        Advice::Option("params"),
        names.join(", ")
    );
    (events > 0).then(|| Remark::warning(Kind::NotTuned, events, message))
}

/// Tells of the events whose group a fit to a target has no classes for.
pub fn unmet_sources(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let fitted = setup.central().solution().filter(|_| setup.from_files.is_none())?;
    let (count, kind) = match (!fitted.has_group(false), !fitted.has_group(true)) {
        (true, _) if setup.schemes == [Scheme::Different] => return None,
        (true, _) => (records.events - records.with_several_sources, "at most one source"),
        (_, true) => (records.with_several_sources, "several sources"),
        _ => (records.without_class, "their number of sources in their band of multiplicity"),
    };
    let message = format!(
        "{count} of {} events get the factor 1, since the fit saw too few events with {kind}",
        records.events
    );
    let level = if is_rare(count, records.events) { Level::Note } else { Level::Warning };
    (count > 0).then(|| Remark::new(level, Kind::NotTuned, count, message))
}

/// Tells of a built-in target that describes other collisions than the sample's.
pub fn wrong_target(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let target = setup.central().method.matched()?.target.built_in()?;
    let (name, is_for_hadrons) = (target.name, target.is_for_hadrons);
    let message = if is_for_hadrons && records.is_lepton_collision() {
        message!(
            "the target {name} describes pp collisions, but these events have lepton beams; {} is made for e+e−",
            LEP
        )
    } else if !is_for_hadrons && records.is_hadron_collision() {
        message!(
            "the target {name} describes e+e− collisions, but these events have hadron beams; {} is made for pp",
            LHC
        )
    } else {
        return None;
    };
    Some(Remark::warning(Kind::WrongTarget, records.events, message))
}

fn narrow_scope(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let matched = setup.central().method.matched()?;
    let pairs = matched.describe_scope();
    let message = format!("the weights correlate {pairs}; all other pairs get no correlation");
    (matched.scope == Scope::Selected).then(|| Remark::note(Kind::Scope, records.events, message))
}

fn other_sample(records: &RecordCounts, setup: &Setup) -> Option<Remark> {
    let fit = setup.central().solution()?;
    // Thinning changes these means, unless the weight has kept them.
    let keeps_means = |weight: &str| fit.is_balanced() && weight == setup.weights()[0].name;
    setup.thinned_for().is_none_or(keeps_means).then_some(())?;
    records.statistics.as_ref()?.difference_from(fit.sample.as_ref()?)
}

/// One warning for each kind of doubt, which names all weights that it concerns.
pub fn check_weights(
    records: &RecordCounts,
    setup: &Setup,
    weights: &[(Weight, Statistics)],
) -> Vec<Remark> {
    if records.has_wrong_momenta() {
        return Vec::new();
    }
    let (mut collapsed, mut huge, mut off) = (Vec::new(), Vec::new(), Vec::new());
    let (mut central, mut methods) = (Vec::new(), Vec::new());
    // Whatever is wrong with a replica is wrong with its fit.
    for (Weight { name, model, .. }, s) in
        weights.iter().filter(|(weight, _)| weight.replica.is_none())
    {
        // Of all methods' limits, those of the matched one suit unknown weights best.
        let limits_of = if setup.knows_model() { model.method.kind() } else { MethodKind::Matched };
        if has_collapsed(s, limits_of) {
            collapsed.push(format!("{name} ({:.1})", s.effective_events));
            methods.push(model.method.kind());
        } else if is_huge(s) {
            huge.push(format!("{name} (up to {})", number(largest(s), 0)));
            methods.push(model.method.kind());
        }
        if is_off(s) {
            off.push(format!("{name} ({})", s.mean_with_error()));
        }
        if model.setting.is_none() {
            central.push((name.clone(), *s));
        }
    }
    let first_method = MethodKind::ALL.into_iter().find(|method| methods.contains(method));
    let known_advice = first_method.filter(|_| setup.knows_model()).map(advice);
    let (events, advice) = (records.events, known_advice.unwrap_or(DISTRUST.into()));
    let shifted = double_counting(records, &central)
        .filter(|_| setup.knows_model() && has_known_mean(setup.central()));
    let mut remarks = Vec::from_iter(shifted);
    let may_count_twice = !remarks.is_empty() || records.shifted > 0;
    let unless = if may_count_twice { "If the effect does not count twice, " } else { "" };
    remarks.extend(negative_sums(records, setup, &central));
    remarks.extend(wrong_target(records, setup));
    remarks.extend(narrow_scope(records, setup));
    remarks.extend(other_sample(records, setup));
    remarks.extend(unmet_keys(records, setup).or(unmet_sources(records, setup)));
    if !collapsed.is_empty() {
        let message = message!(
            "the effective sample size of {events} events has collapsed for {}: a few events carry the weight. {}",
            collapsed.join(", "),
            advice.clone()
        );
        remarks.push(Remark::warning(Kind::Collapsed, events, message));
    }
    if !huge.is_empty() {
        let message = message!(
            "the factors are huge for {}, where healthy ones are of order 1. {}",
            huge.join(", "),
            advice.clone()
        );
        remarks.push(Remark::warning(Kind::HugeFactors, events, message));
    }
    if !off.is_empty() {
        let has_xi = setup.knows_model() && setup.central().method.xi().is_some();
        let cure = if has_xi {
            let target = target_for(records);
            message!(
                "finds the ξ that restores it. {} keeps it too, and gives a measured correlation",
                target
            )
        } else {
            "on events like these restores it".into()
        };
        let message = message!(
            "the mean factor of {events} events is away from 1 for {}, which changes the cross section. {unless}{} {}",
            off.join(", "),
            Advice::Tune,
            cure
        );
        remarks.push(Remark::warning(Kind::MeanOff, events, message));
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
        let setup = Setup::default();
        let weights = [(setup.weights().remove(0), moments.statistics())];
        let remarks = check_weights(&RecordCounts::default(), &setup, &weights);
        remarks.iter().map(|remark| remark.kind.name()).collect()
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
