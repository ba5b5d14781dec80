//! The means that tell one kind of sample from another.

use serde::{Deserialize, Serialize};

use super::Moments;
use crate::model::SampleMeans;
use crate::physics::Controls;
use crate::remarks::{Kind, Remark};

/// A mean differs clearly beyond both of these: so many standard errors, and this share of it.
const SIGMAS: f64 = 5.0;
const TOLERANCE: f64 = 0.03;
/// With fewer effective events, one unusual event could pass for another kind of sample.
const FEWEST_TO_COMPARE: f64 = 10.0;

/// Each quantity's name in a parameter file, and what it counts.
const QUANTITIES: [(&str, &str); 6] = [
    ("participants", "participating mesons"),
    ("charged", "charged particles"),
    ("slow_participants", "slow participating mesons"),
    ("fast_participants", "fast participating mesons"),
    ("same_source_pairs", "close π+π− pairs from one source"),
    ("different_source_pairs", "close π+π− pairs from different sources"),
];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SampleStatistics([Moments; QUANTITIES.len()]);

impl SampleStatistics {
    pub fn add(&mut self, nominal: f64, charged: u32, controls: &Controls) {
        let Controls { by_momentum, same_source_pairs, different_source_pairs, .. } = controls;
        let sum = |shares: &[f64]| shares.iter().sum::<f64>();
        let (slow, fast) = (sum(&by_momentum[..2]), sum(&by_momentum[3..]));
        let (same, different) = (sum(same_source_pairs), sum(different_source_pairs));
        let values = [sum(by_momentum), charged.into(), slow, fast, same, different];
        for (moments, value) in self.0.iter_mut().zip(values) {
            moments.add(nominal, value);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(moments, other)| moments.merge(other));
    }

    /// Warns if these events clearly differ from the `fitted` ones, by the first quantity that does.
    pub fn difference_from(&self, fitted: &SampleMeans) -> Option<Remark> {
        for ((name, counted), moments) in QUANTITIES.iter().zip(&self.0) {
            let (own, &[mean, rms]) = (moments.statistics(), fitted.means.get(*name)?);
            // Counts have long tails, so each sample's spread may be too small for the other.
            let (events, spread) = (own.nominal_effective_events, rms.max(own.rms));
            let own_error = own.error.max(spread / events.sqrt());
            let error = own_error.hypot(spread / fitted.effective_events.sqrt());
            if events >= FEWEST_TO_COMPARE
                && (own.mean - mean).abs() > (SIGMAS * error).max(TOLERANCE * mean)
            {
                let message = format!(
                    "the weights were fitted on another kind of sample: it had {mean:.2} {counted} per event, and these events have {:.2}. They will not give the target here; fit them on events like these",
                    own.mean
                );
                return Some(Remark::warning(Kind::OtherSample, moments.events, message));
            }
        }
        None
    }

    pub fn means(&self) -> SampleMeans {
        let statistics = self.0.map(|moments| moments.statistics());
        let means =
            QUANTITIES.iter().zip(statistics).map(|(&(name, _), s)| (name.into(), [s.mean, s.rms]));
        let effective_events = statistics[0].nominal_effective_events;
        SampleMeans { effective_events, means: means.collect() }
    }
}
