//! Reading parts of version 1, whose sums are positional.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::error::StoredError;
use crate::model::Setup;
use crate::remarks::{Kind, Remark};
use crate::sums::{Input, Moments, RecordCounts, RunSums, WeightPlaces};

#[derive(Deserialize)]
struct Totals<'a> {
    setup: Setup,
    inputs: Vec<Input>,
    census: RecordCounts,
    notices: BTreeMap<String, u64>,
    #[serde(borrow)]
    sums: &'a RawValue,
}

#[derive(Deserialize)]
struct Weights {
    weights: Vec<Weight>,
    nominals: BTreeSet<String>,
}

#[derive(Deserialize)]
struct Weight {
    moments: Moments,
    indices: BTreeSet<usize>,
}

pub fn migrate<S>(
    totals: &str,
    migrate_sums: fn(&RawValue, &Setup) -> Result<S, StoredError>,
) -> Result<RunSums<S>, StoredError> {
    let Totals { setup, inputs, census, notices, sums } = serde_json::from_str(totals)?;
    let mut places = WeightPlaces::default();
    // Only the parts of `weigh` recorded where the weights stand.
    if let Ok(Weights { weights, nominals }) = serde_json::from_str(sums.get()) {
        places.nominal_names = nominals;
        places.indices = weights.into_iter().map(|weight| weight.indices).collect();
    }
    let remarks: Vec<_> =
        notices.into_iter().map(|(text, count)| Remark::warning(Kind::File, count, text)).collect();
    let sums = migrate_sums(sums, &setup)?;
    Ok(RunSums { setup, inputs, records: census, places, remarks: remarks.into(), sums })
}

pub fn moments_of_weights(sums: &RawValue) -> Result<Vec<Moments>, StoredError> {
    let Weights { weights, .. } = serde_json::from_str(sums.get())?;
    Ok(weights.into_iter().map(|weight| weight.moments).collect())
}

pub fn xi_grid() -> Vec<f64> {
    (0..32).map(|k| 0.25 * f64::from(1 << (k / 8)) * (1.0 + f64::from(k % 8) / 8.0)).collect()
}
