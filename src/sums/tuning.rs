//! Tuning: the mean factor as a function of ξ, for each model and key.

use super::xi_solver::XiSums;
use super::{Accumulator, Needs, RunSums, double_counting};
use crate::event::Entry;
use crate::physics::{Engine, Scheme, XiKey};
use crate::remarks::Remark;
use crate::setup::Setup;

/// By model, then by [`XiKey`].
#[derive(Debug)]
pub struct TuneSums(pub Vec<[XiSums; 4]>);

impl TuneSums {
    pub fn get(&self, model: usize, key: XiKey) -> &XiSums {
        &self.0[model][key as usize]
    }
}

impl RunSums<TuneSums> {
    /// Only the defaults and presets are known to give a mean near 1, so only they can tell.
    pub fn double_counting(&self) -> Option<Remark> {
        let known = self.setup.model.known_xi()?;
        let mut means = Vec::new();
        for key in self.setup.model.xi_keys(&Scheme::ALL) {
            let xi = known.get(key);
            if let Some(statistics) = self.sums.get(0, key).statistics_at(xi) {
                means.push((format!("{} at ξ = {xi}", key.name()), statistics));
            }
        }
        let named: Vec<_> = means.iter().map(|(name, s)| (name.as_str(), *s)).collect();
        double_counting(&self.records, &named)
    }
}

impl Accumulator for TuneSums {
    const NEEDS: Needs = Needs::Participants;
    type Scratch = ();

    fn new(setup: &Setup) -> Self {
        Self(vec![Default::default(); 1 + setup.variations.len()])
    }

    fn push(&mut self, entry: Entry, engine: &mut Engine, (): &mut ()) {
        for (model, sums) in self.0.iter_mut().enumerate() {
            let sources = engine.selector().counts(model).sources;
            let curves = engine.scan_xi(model);
            for &scheme in Scheme::per_xi_key(sources) {
                sums[scheme.xi_key(sources) as usize].add(entry.nominal, &curves[scheme as usize]);
            }
        }
    }

    fn merge(&mut self, other: &Self) {
        for (sums, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            sums.merge(other);
        }
    }
}
