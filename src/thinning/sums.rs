//! What thinning has done to a sample, and what its user should know.

use super::copies::NumberCheck;
use super::draw::Fate;
use super::groups::{GroupCounts, LARGEST_GROUP};
use super::{EQUAL, Thinning};
use crate::remarks::{Kind, Message, Remark, message};
use crate::sums::{Moments, Statistics, add_fields, is_off, percent};

/// A chain that ignores weights is warned of once it miscounts this share of the sum.
const VISIBLE_SHARE: f64 = 0.05;
/// A smaller share above the threshold is usual, but still holds much of the correlation.
const NOTABLE_SHARE: f64 = 0.01;
/// Weights whose relative difference is smaller count as equal.
const SAME_WEIGHT: f64 = 1e-3;

/// The sums for one chosen weight, with w the nominal weight and F the factor.
#[derive(Debug, Clone, Default)]
pub struct ChosenSums {
    /// The moments of F in all events.
    pub given: Moments,
    /// The moments of the new F in the kept events, each with all its copies.
    pub kept: Moments,
    /// Σ|wF| of the kept events; the parts of it above the threshold and below 0.
    size: f64,
    above: f64,
    negative: f64,
    /// What the kept events below the threshold lack to reach it.
    lacking: f64,
}

impl ChosenSums {
    pub fn effective_share(&self) -> f64 {
        self.kept.statistics().effective_events / self.kept.events as f64
    }

    pub fn share_above(&self) -> f64 {
        self.above / self.size
    }

    pub fn negative_share(&self) -> f64 {
        self.negative / self.size
    }
}

/// The event numbers of the first and the last kept lot.
#[derive(Debug, Clone, Copy)]
struct Ends {
    first: i64,
    last: i64,
}

#[derive(Debug, Clone, Default)]
pub struct ThinningSums {
    /// What most factors become: the threshold, or 1 where there are copies.
    usual: f64,
    /// The kept events and their copies.
    pub written: u64,
    pub weights: Vec<ChosenSums>,
    pub counts: GroupCounts,
    /// Events whose factor is taken as 1.
    pub without_factor: u64,
    pub drops_replicas: bool,
    ends: Option<Ends>,
    /// Kept lots that have the number of the one before.
    clashes: u64,
    /// Of the current file, if its copies are numbered apart.
    numbers: Option<NumberCheck>,
    files_with_bad_numbers: u64,
    /// The lowest and the highest nominal weight of the kept events.
    nominal_range: Option<[f64; 2]>,
}

impl ThinningSums {
    pub fn new(thinning: &Thinning) -> Self {
        let usual = if thinning.equal { 1.0 } else { thinning.threshold };
        let weights = vec![ChosenSums::default(); thinning.weights().len()];
        let numbers = thinning.renumber.then(NumberCheck::default);
        Self { usual, weights, numbers, ..Self::default() }
    }

    pub fn events(&self) -> u64 {
        self.weights[0].given.events
    }

    pub fn kept(&self) -> u64 {
        self.weights[0].kept.events
    }

    /// The share of the written events that repeat the one before.
    pub fn share_of_copies(&self) -> f64 {
        (self.written - self.kept()) as f64 / self.written as f64
    }

    pub fn add_event(&mut self, nominal: f64, factors: &[f64], fate: Option<Fate>) {
        self.written += fate.map_or(0, |kept| kept.copies);
        fate.iter().for_each(|_| self.add_nominal(nominal));
        for (sums, &factor) in self.weights.iter_mut().zip(factors) {
            sums.given.add(nominal, factor);
            let Some(kept) = fate else { continue };
            let (scaled, nominal) = (kept.scale(factor), nominal * kept.copies as f64);
            sums.kept.add(nominal, scaled);
            sums.size += (nominal * scaled).abs();
            sums.above += nominal.abs() * (scaled.abs() - self.usual).max(0.0);
            sums.lacking += nominal.abs() * (self.usual - scaled.abs()).max(0.0);
            sums.negative += nominal.abs() * (-scaled).max(0.0);
        }
    }

    fn add_nominal(&mut self, nominal: f64) {
        let [low, high] = self.nominal_range.unwrap_or([nominal; 2]);
        self.nominal_range = Some([low.min(nominal), high.max(nominal)]);
    }

    /// Takes the number of each event or group, in the order of the input.
    pub fn add_lot(&mut self, number: i64, fate: Option<Fate>) {
        if fate.is_some() {
            self.append(Ends { first: number, last: number });
            self.numbers.iter_mut().for_each(|numbers| numbers.add(number));
        }
    }

    fn append(&mut self, next: Ends) {
        self.clashes += u64::from(self.ends.is_some_and(|ends| ends.last == next.first));
        self.ends = Some(Ends { first: self.ends.unwrap_or(next).first, last: next.last });
    }

    /// The next events go to another output.
    pub fn close_file(&mut self) {
        self.ends = None;
        let numbers = self.numbers.as_mut().map(std::mem::take);
        self.files_with_bad_numbers += u64::from(numbers.is_some_and(|numbers| numbers.has_failed));
    }

    /// `other` holds the events that follow.
    pub fn merge(&mut self, other: &Self) {
        for (sums, other) in self.weights.iter_mut().zip(&other.weights) {
            sums.given.merge(&other.given);
            sums.kept.merge(&other.kept);
            add_fields!(sums += other: size, above, negative, lacking);
        }
        add_fields!(self += other: written, without_factor, clashes, files_with_bad_numbers);
        other.nominal_range.into_iter().flatten().for_each(|nominal| self.add_nominal(nominal));
        self.numbers.iter_mut().zip(&other.numbers).for_each(|(own, other)| own.merge(other));
        self.drops_replicas |= other.drops_replicas;
        self.counts.groups += other.counts.groups;
        self.counts.unnumbered += other.counts.unnumbered;
        other.ends.into_iter().for_each(|ends| self.append(ends));
    }

    pub fn remarks(&self, thinning: &Thinning) -> Vec<Remark> {
        let (events, nominal, name) = (self.events(), &self.weights[0], &thinning.weights()[0]);
        let (hidden, clashes) = (self.without_factor, self.clashes);
        let GroupCounts { groups, unnumbered } = self.counts;
        let mut remarks = Vec::new();
        if self.kept() == 0 {
            remarks.push(Remark::warning(Kind::NoEvents, events, "no event is kept"));
        }
        remarks.extend(self.bias_without_weights());
        remarks.extend(mean_is_off(name, &nominal.given.statistics(), events));
        remarks.extend(self.generator_weights_differ().filter(|_| thinning.equal));
        if self.files_with_bad_numbers > 0 {
            let message = "some event numbers may still repeat: copies get unique ones only if a file's own numbers are distinct, below 2³⁰ and less than 2²⁰ apart. Thin files before joining them";
            remarks.push(Remark::warning(Kind::EqualNumbers, self.files_with_bad_numbers, message));
        }
        if self.drops_replicas {
            let message = message!(
                "{} drops the replicas, since copies can stand for only one weight; take the fit's error from the weighted sample",
                EQUAL
            );
            remarks.push(Remark::warning(Kind::DroppedReplicas, events, message));
        }
        if hidden > 0 {
            let message = format!(
                "{hidden} events have a nominal weight of 0, which hides their factor, and other weights that are not 0. Those are kept without Bose-Einstein correlations"
            );
            remarks.push(Remark::warning(Kind::ZeroNominal, hidden, message));
        }
        if groups > 0 {
            let message = format!(
                "{groups} times, consecutive events with one number were kept or dropped together, as the sub-events of an NLO event"
            );
            remarks.push(Remark::note(Kind::Groups, groups, message));
        }
        if unnumbered > 0 {
            let message = format!(
                "{unnumbered} events have the number of a neighbour, but fill a whole file or come in runs of over {LARGEST_GROUP}. They were drawn one by one, not as sub-events of an NLO event; Rivet would still merge them"
            );
            remarks.push(Remark::warning(Kind::Unnumbered, unnumbered, message));
        } else if clashes > 0 {
            let message = format!(
                "{clashes} kept events now follow an unrelated event with the same number, and Rivet would merge the two. Thin files before joining them, or number their events apart"
            );
            remarks.push(Remark::warning(Kind::EqualNumbers, clashes, message));
        }
        remarks
    }

    fn generator_weights_differ(&self) -> Option<Remark> {
        let [low, high] = self.nominal_range?;
        let message = message!(
            "the generator's own weights run from {low:.3e} to {high:.3e}, and {} leaves them so; a chain that ignores weights is biased",
            EQUAL
        );
        let differ = low < 0.0 || high - low > SAME_WEIGHT * high;
        differ.then(|| Remark::warning(Kind::UnequalWeights, self.kept(), message))
    }

    fn bias_without_weights(&self) -> Option<Remark> {
        let sums = &self.weights[0];
        let (above, negative) = (sums.share_above(), sums.negative_share());
        let lacking = sums.lacking / (sums.size + sums.lacking);
        let mut causes = Vec::new();
        if above > VISIBLE_SHARE {
            let cause = message!("of the sum lies above the threshold, which {} mends", EQUAL);
            causes.push(message!("{} {}", percent(above, 1), cause));
        }
        // With the wrong sign they are off by twice their size.
        if 2.0 * negative > VISIBLE_SHARE {
            causes.push(message!("{} of the sum has negative factors", percent(negative, 1)));
        }
        if lacking > VISIBLE_SHARE {
            let cause =
                "of the events are kept only for another chosen weight, replica or sub-event";
            causes.push(message!("{} {cause}", percent(lacking, 1)));
        }
        if !causes.is_empty() {
            let lead = "use the weights of the kept events, since a chain that ignores them would be biased: ";
            let message = message!("{lead}{}", Message::joined(causes, "; "));
            return Some(Remark::warning(Kind::UnequalWeights, self.kept(), message));
        }
        let message = message!(
            "the {} of the sum above the threshold lies in the most correlated events. A chain that ignores weights needs {}, or it shows a weaker correlation",
            percent(above, 1),
            EQUAL
        );
        (above > NOTABLE_SHARE).then(|| Remark::note(Kind::UnequalWeights, self.kept(), message))
    }
}

fn mean_is_off(name: &str, given: &Statistics, events: u64) -> Option<Remark> {
    let message = format!(
        "the mean factor of {name} is {}. The sum of weights keeps that factor, but the recorded cross section stays the generator's",
        given.mean_with_error()
    );
    is_off(given).then(|| Remark::warning(Kind::MeanOff, events, message))
}
