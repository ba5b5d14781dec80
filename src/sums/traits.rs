//! The means that tell one kind of sample from another.

use serde::{Deserialize, Serialize};

use super::Moments;
use crate::model::{Controls, SampleMeans};

/// Each trait's name in a parameter file, and what it counts.
const TRAITS: [(&str, &str); 6] = [
    ("participants", "participating mesons"),
    ("charged", "charged particles"),
    ("slow_participants", "slow participating mesons"),
    ("fast_participants", "fast participating mesons"),
    ("same_source_pairs", "close π+π− pairs from one source"),
    ("different_source_pairs", "close π+π− pairs from different sources"),
];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TraitSums([Moments; TRAITS.len()]);

impl TraitSums {
    pub fn add(&mut self, nominal: f64, charged: u32, controls: &Controls) {
        let [participants, slow, fast, same, different] =
            [0..5, 0..2, 3..5, 5..7, 7..9].map(|shares| controls[shares].iter().sum());
        for (moments, value) in
            self.0.iter_mut().zip([participants, charged.into(), slow, fast, same, different])
        {
            moments.add(nominal, value);
        }
    }

    pub fn means(&self) -> SampleMeans {
        let statistics = self.0.map(|moments| moments.statistics());
        let means =
            TRAITS.iter().zip(statistics).map(|(&(name, _), s)| (name.into(), [s.mean, s.rms]));
        SampleMeans {
            effective_events: statistics[0].nominal_effective_events,
            means: means.collect(),
        }
    }
}
