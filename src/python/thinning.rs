//! The choice of `beweight unweight`, for factors in memory.

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::value_error;
use crate::sums::thinning::ThinningSums;
use crate::thinning::{Lot, Thinning, is_group};

/// An event's number, the bits of its content hash, and whether it opens a block.
type Identity = [i64; 3];

/// Whether each event is kept; the weights of the kept ones, row by row; the remarks as JSON.
type Choice<'py> = (Bound<'py, PyArray1<bool>>, Bound<'py, PyArray1<f64>>, String);

/// A row of `reals` holds an event's nominal weight, then its factor for each of `names`.
#[pyfunction]
pub fn unweight<'py>(
    py: Python<'py>,
    names: Vec<String>,
    threshold: f64,
    seed: u64,
    identities: PyReadonlyArray2<i64>,
    reals: PyReadonlyArray2<f64>,
) -> PyResult<Choice<'py>> {
    let thinning = Thinning::new(names, threshold, seed).map_err(value_error)?;
    let events: &[Identity] = identities.as_slice()?.as_chunks().0;
    let mut rows = reals.as_slice()?.chunks(1 + thinning.weights().len());
    if rows.len() != events.len() || !reals.as_slice()?.iter().all(|value| value.is_finite()) {
        return Err(value_error("each event needs a finite nominal weight and finite factors"));
    }
    let mut sums = ThinningSums::new(&thinning);
    let (mut keep, mut weights) = (Vec::new(), Vec::new());
    for members in lots(events, &mut sums) {
        let rows: Vec<_> = rows.by_ref().take(members.len()).collect();
        let mut lot = Lot::default();
        for (&[_, hash, _], row) in members.iter().zip(&rows) {
            // As in a file, where a nominal weight of 0 hides the factors.
            lot.add(hash as u64, if row[0] == 0.0 { &[] } else { &row[1..] });
        }
        let fate = thinning.draw(lot);
        keep.extend(members.iter().map(|_| fate.is_some()));
        for row in rows {
            let (nominal, factors) = (row[0], &row[1..]);
            sums.add_event(nominal, factors, fate);
            if let Some(kept) = fate {
                weights.extend(factors.iter().map(|&factor| nominal * kept.scale(factor)));
            }
        }
    }
    let remarks = serde_json::to_string(&sums.remarks(&thinning)).map_err(value_error)?;
    Ok((PyArray1::from_vec(py, keep), PyArray1::from_vec(py, weights), remarks))
}

/// The single events and the groups, in order.
fn lots<'a>(events: &'a [Identity], sums: &mut ThinningSums) -> Vec<&'a [Identity]> {
    let mut lots = Vec::new();
    for block in events.chunk_by(|_, [_, _, opens_block]| *opens_block == 0) {
        for run in block.chunk_by(|[number, ..], [next, ..]| number == next) {
            if run.len() == 1 || is_group(run.len(), run.len() == block.len()) {
                lots.push(run);
            } else {
                sums.unnumbered += run.len() as u64;
                lots.extend(run.chunks(1));
            }
        }
    }
    lots
}
