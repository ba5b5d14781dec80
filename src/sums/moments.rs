//! The mean and spread of a factor F over events with nominal weights w.

use serde::{Deserialize, Serialize};

use super::Estimate;
use crate::event::vector::add;

/// Weighted sums of powers of F.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    pub events: u64,
    /// Σw, ΣwF, ΣwF².
    pub linear: [f64; 3],
    /// Σw², Σw²F, Σw²F².
    pub quadratic: [f64; 3],
    /// The least and the greatest F.
    pub range: Option<[f64; 2]>,
    /// How many F are below 0. Parts of version 1 did not count them.
    #[serde(default)]
    pub negative: Option<u64>,
}

/// A value that is undefined, such as the mean of no events, is NaN here and null in JSON.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Statistics {
    pub mean: f64,
    pub error: f64,
    pub rms: f64,
    pub min: f64,
    pub max: f64,
    /// The share of events whose F is below 0.
    pub negative_share: f64,
    /// (ΣwF)² / Σ(wF)².
    pub effective_events: f64,
    /// (Σw)² / Σw².
    pub nominal_effective_events: f64,
}

impl Statistics {
    /// Whether any factor is not 1.
    pub fn varies(&self) -> bool {
        self.min < 1.0 || self.max > 1.0
    }

    /// The effective events with the factors, over those without. A small factor on one huge nominal
    /// weight would flatter that ratio, so it is at most what the same factors give with equal weights.
    pub fn effective_share(&self) -> f64 {
        let (mean, rms) = (self.mean, self.rms);
        let with_equal_weights = mean * mean / (mean * mean + rms * rms);
        f64::min(self.effective_events / self.nominal_effective_events, with_equal_weights)
    }

    pub fn mean_with_error(&self) -> Estimate {
        Estimate::new(self.mean, self.error)
    }
}

impl Moments {
    pub fn add(&mut self, nominal: f64, factor: f64) {
        let powers = [nominal, nominal * factor, nominal * factor * factor];
        self.merge(&Self {
            events: 1,
            linear: powers,
            quadratic: powers.map(|power| nominal * power),
            range: Some([factor, factor]),
            negative: Some((factor < 0.0).into()),
        });
    }

    fn negatives(&self) -> Option<u64> {
        if self.range.is_none_or(|[least, _]| least >= 0.0) { Some(0) } else { self.negative }
    }

    pub fn merge(&mut self, other: &Self) {
        self.negative = self.negatives().zip(other.negatives()).map(|(a, b)| a + b);
        self.events += other.events;
        self.linear = add(self.linear, other.linear);
        self.quadratic = add(self.quadratic, other.quadratic);
        self.range = match (self.range, other.range) {
            (Some([low, high]), Some([min, max])) => Some([low.min(min), high.max(max)]),
            (mine, theirs) => mine.or(theirs),
        };
    }

    pub fn statistics(&self) -> Statistics {
        let ([w, wf, wff], [ww, wwf, wwff]) = (self.linear, self.quadratic);
        let mean = if w == 0.0 { f64::NAN } else { wf / w };
        // Rounding and negative weights can push a variance below zero.
        let root = |variance: f64| if variance < 0.0 { 0.0 } else { variance.sqrt() };
        let [min, max] = self.range.unwrap_or([f64::NAN; 2]);
        let negatives = self.negatives().map_or(f64::NAN, |count| count as f64);
        Statistics {
            mean,
            error: root(wwff - 2.0 * mean * wwf + mean * mean * ww) / w.abs(),
            rms: root(wff / w - mean * mean),
            min,
            max,
            negative_share: negatives / self.events as f64,
            effective_events: wf * wf / wwff,
            nominal_effective_events: w * w / ww,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_weighted_events_by_hand() {
        let (mut first, mut second) = (Moments::default(), Moments::default());
        first.add(1.0, 2.0);
        second.add(3.0, 1.0);
        first.merge(&second);
        let found = first.statistics();
        assert_eq!((found.mean, found.min, found.max), (1.25, 1.0, 2.0));
        assert_eq!(found.rms, (3.0f64 / 16.0).sqrt());
        assert_eq!(found.error, (2.0f64 * 0.75 * 0.75).sqrt() / 4.0);
        assert_eq!(found.effective_events, 25.0 / 13.0);
    }
}
