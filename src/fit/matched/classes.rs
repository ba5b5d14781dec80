//! Classes of events by multiplicity, and the offsets that keep each one's sum of weights.

use std::ops::Range;

use super::rows::KeptEvent;
use crate::model::Matched;

/// A class closes once it holds so many effective events.
pub const CLASS_SIZE: f64 = 200.0;

#[derive(Debug)]
pub struct Class {
    pub has_several_sources: bool,
    /// Its places in [`Classified::rows`].
    pub events: Range<usize>,
}

/// The kept events, class by class.
pub struct Classified<'a> {
    pub rows: Vec<&'a KeptEvent>,
    pub weights: Vec<f64>,
    /// Events whose nominal weights cancel can have no offset, and are in none of these.
    pub classes: Vec<Class>,
    /// Which of a row's `pairs` count.
    pub selection: usize,
}

/// One scheme's slope, its offset in each class, and the factor of each event.
pub struct Line {
    pub slope: f64,
    pub offsets: Vec<f64>,
    pub factors: Vec<f64>,
}

/// (Σw)² / Σw².
pub fn effective(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

impl<'a> Classified<'a> {
    pub fn new(rows: &[&'a KeptEvent], selection: usize) -> Self {
        let key = |row: &KeptEvent| (row.pairs[selection].has_several_sources, row.charged);
        let mut rows = rows.to_vec();
        rows.sort_by_cached_key(|row| key(row));
        let (mut classes, mut end) = (Vec::<Class>::new(), 0);
        for group in rows.chunk_by(|a, b| key(a).0 == key(b).0) {
            let (has_several_sources, earlier_classes) = (key(group[0]).0, classes.len());
            let (mut start, mut sum, mut squares) = (end, 0.0, 0.0);
            for alike in group.chunk_by(|a, b| a.charged == b.charged) {
                for row in alike {
                    sum += row.weight;
                    squares += row.weight * row.weight;
                }
                end += alike.len();
                if sum != 0.0 && sum * sum >= CLASS_SIZE * squares * (1.0 - 1e-9) {
                    classes.push(Class { has_several_sources, events: start..end });
                    (start, sum, squares) = (end, 0.0, 0.0);
                }
            }
            match classes[earlier_classes..].last_mut() {
                Some(last) => last.events.end = end,
                None => classes.push(Class { has_several_sources, events: start..end }),
            }
        }
        let weights: Vec<_> = rows.iter().map(|row| row.weight).collect();
        classes.retain(|class| effective(weights[class.events.clone()].iter().copied()) > 1e-6);
        Self { rows, weights, classes, selection }
    }

    /// `sums` is U, by event.
    pub fn line(&self, model: &Matched, slope: f64, sums: &[f64]) -> Line {
        let mut line = Line { slope, offsets: Vec::new(), factors: vec![1.0; sums.len()] };
        for Class { events, .. } in &self.classes {
            let offset = offset(model, slope, &self.weights[events.clone()], &sums[events.clone()]);
            for event in events.clone() {
                line.factors[event] = model.factor(offset, slope, sums[event]);
            }
            line.offsets.push(offset);
        }
        line
    }

    /// ΣwFŨ / ΣwŨ² over the `chosen` classes, where Ũ is U minus its mean in the class. None if U
    /// does not vary in them.
    pub fn strength(
        &self,
        factors: &[f64],
        sums: &[f64],
        chosen: fn(&Class) -> bool,
    ) -> Option<f64> {
        let (mut covariance, mut variance) = (0.0, 0.0);
        for Class { events, .. } in self.classes.iter().filter(|class| chosen(class)) {
            let mean = mean(&self.weights[events.clone()], &sums[events.clone()]);
            for event in events.clone() {
                let excess = sums[event] - mean;
                covariance += self.weights[event] * factors[event] * excess;
                variance += self.weights[event] * excess * excess;
            }
        }
        (variance != 0.0).then(|| covariance / variance)
    }
}

fn mean(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(w, value)| w * value).sum::<f64>()
        / weights.iter().sum::<f64>()
}

/// The offset at which the mean factor is 1. That mean is linear in pieces, so Newton's steps end
/// on the root. Negative nominal weights can mislead them; then the bracket is halved instead.
fn offset(model: &Matched, slope: f64, weights: &[f64], sums: &[f64]) -> f64 {
    let mut offset = 1.0 - slope * mean(weights, sums);
    if model.signed {
        return offset;
    }
    let (total, reach) =
        (weights.iter().sum::<f64>(), slope * sums.iter().fold(0.0, |most, u| u.abs().max(most)));
    let (mut low, mut high) = (-reach, offset.max(reach));
    for _ in 0..200 {
        let (mut weighted, mut above_zero) = (0.0, 0.0);
        for (&weight, &sum) in weights.iter().zip(sums) {
            let factor = model.factor(offset, slope, sum);
            weighted += weight * factor;
            above_zero += if factor > 0.0 { weight } else { 0.0 };
        }
        let excess = weighted / total - 1.0;
        if excess.abs() < 1e-11 {
            break;
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = offset;
        let next = offset - excess * total / above_zero;
        offset = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    offset
}
