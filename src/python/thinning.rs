//! The choice of `beweight unweight`, for factors in memory.

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::messages::{keywords, value_error, warn_of};
use crate::thinning::memory::{Choice, WeighedEvent};
use crate::thinning::{Thinning, full_names, is_replica_of};

/// How often each event is written, and the weights of those, row by row.
type Arrays<'py> = (Bound<'py, PyArray1<u64>>, Bound<'py, PyArray1<f64>>);

/// The full names of the `wanted` weights, and those of their replicas.
#[pyfunction]
pub fn weight_names(wanted: Vec<String>, mut known: Vec<String>) -> (Vec<String>, Vec<String>) {
    let names = full_names(&wanted, &Vec::from_iter(known.iter().cloned().map(String::into_bytes)));
    known.retain(|name| is_replica_of(&names, name.as_bytes()));
    (names, known)
}

/// A row of `identities` holds an event's number, its draw hash, and whether it opens a file and
/// a block. A row of `reals` holds its nominal weight, then its factor for each of `names` and
/// for each of their replicas.
#[pyfunction]
pub fn unweight<'py>(
    warn: &Bound<'py, PyAny>,
    names: Vec<String>,
    threshold: f64,
    seed: u64,
    equal: bool,
    identities: PyReadonlyArray2<i64>,
    reals: PyReadonlyArray2<f64>,
) -> PyResult<Arrays<'py>> {
    let thinning = Thinning::new(names, threshold, seed, equal).map_err(value_error)?;
    let width = reals.as_array().ncols().max(2);
    let drops_replicas = equal && width > 2;
    let (identities, reals) = (identities.as_slice()?.as_chunks().0, reals.as_slice()?);
    let rows = reals.chunks(width);
    if rows.len() != identities.len() || !reals.iter().all(|value| value.is_finite()) {
        return Err(value_error("each event needs a finite nominal weight and finite factors"));
    }
    let mut events = Vec::new();
    for (&[number, hash, file, block], row) in identities.iter().zip(rows) {
        let (draw_hash, opens_file, opens_block) = (hash as u64, file != 0, block != 0);
        let (nominal, factors) = (row[0], &row[1..if equal { 2 } else { width }]);
        events.push(WeighedEvent { number, draw_hash, opens_file, opens_block, nominal, factors });
    }
    let Choice { copies, weights, mut sums } = thinning.choose(&events).map_err(value_error)?;
    sums.drops_replicas = drops_replicas;
    warn_of(warn, &sums.remarks(&thinning), keywords)?;
    Ok((PyArray1::from_vec(warn.py(), copies), PyArray1::from_vec(warn.py(), weights)))
}
