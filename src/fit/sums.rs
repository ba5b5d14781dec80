//! What a fit keeps of its events: the mean factor as a function of ξ, for each model and key.

use super::XiSums;
use crate::event::Entry;
use crate::model::{Scheme, Setup, XiKey};
use crate::physics::Engine;
use crate::sums::{Accumulator, Needs};

/// By model, then by [`XiKey`].
#[derive(Debug)]
pub struct TuneSums(pub Vec<[XiSums; 4]>);

impl TuneSums {
    pub fn get(&self, model: usize, key: XiKey) -> &XiSums {
        &self.0[model][key as usize]
    }
}

impl Accumulator for TuneSums {
    const NEEDS: Needs = Needs::Participants;
    type Scratch = ();

    fn new(setup: &Setup) -> Self {
        Self(vec![Default::default(); setup.models.len()])
    }

    fn push(&mut self, entry: Entry, engine: &mut Engine, (): &mut ()) {
        for (model, sums) in self.0.iter_mut().enumerate() {
            let sources = engine.selector().counts(model).sources;
            let curves = engine.scan_xi(model);
            for &scheme in Scheme::per_xi_key(sources) {
                sums[scheme.xi_key(sources) as usize].add(entry.nominal, &curves[scheme]);
            }
        }
    }

    fn merge(&mut self, other: &Self) {
        for (sums, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            sums.merge(other);
        }
    }
}
