//! Tuning: the mean factor as a function of ξ, for each model and key.

use serde::{Deserialize, Serialize};

use super::{Setup, Sums, Totals};
use crate::analysis::tuning::XiSums;
use crate::analysis::{Remark, double_counting};
use crate::physics::{Engine, Model, Scheme, XiKey};
use crate::stream::Sample;

/// By model, then by [`XiKey`]. Empty before the first event.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TuneSums(Vec<[XiSums; 4]>);

impl TuneSums {
    pub fn get(&self, model: usize, key: XiKey) -> XiSums {
        self.0.get(model).map(|sums| sums[key as usize].clone()).unwrap_or_default()
    }
}

impl Totals<TuneSums> {
    /// Only the default parameters are known to give a mean near 1, so only they can tell.
    pub fn double_counting(&self) -> Option<Remark> {
        let (model, default) = (&self.setup.model, Model::default());
        let shape = |m: &Model| (m.radius, m.d_max, m.n_max, m.cluster_edge);
        if shape(model) != shape(&default) {
            return None;
        }
        let mut means = Vec::new();
        for key in XiKey::ALL {
            let xi = default.xi.get(key);
            if let Some(statistics) = self.sums.get(0, key).statistics_at(xi) {
                means.push((format!("{} at ξ = {xi}", key.name()), statistics));
            }
        }
        let named: Vec<_> = means.iter().map(|(name, s)| (name.as_str(), *s)).collect();
        double_counting(&self.census, &named)
    }
}

impl Sums for TuneSums {
    const KIND: &str = "tune";
    type Worker = ();
    type Batch = Self;

    fn event(
        setup: &Setup,
        engine: &mut Engine,
        (): &mut (),
        sample: &Sample,
        batch: &mut Self,
        _: &mut Vec<f64>,
    ) -> Result<(), String> {
        batch.0.resize_with(1 + setup.variations.len(), Default::default);
        for (model, sums) in batch.0.iter_mut().enumerate() {
            let sources = engine.counts(model).sources;
            let curves = engine.scan_xi(model);
            for &scheme in Scheme::per_xi_key(sources) {
                sums[scheme.xi_key(sources) as usize].add(sample.nominal, &curves[scheme as usize]);
            }
        }
        Ok(())
    }

    fn absorb(&mut self, batch: &Self) {
        self.merge(batch);
    }

    fn merge(&mut self, other: &Self) {
        self.0.resize_with(self.0.len().max(other.0.len()), Default::default);
        for (sums, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            sums.merge(other);
        }
    }

    fn has_shape(&self, setup: &Setup) -> bool {
        self.0.is_empty() || self.0.len() == 1 + setup.variations.len()
    }
}
