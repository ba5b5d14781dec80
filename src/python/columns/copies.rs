//! Copies of columns: some of the events, or all of them as arrays for `pickle`.

use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Columns, Finding, Parents};

fn pick<T: Copy>(values: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| values[place]).collect()
}

fn put<T: Element>(arrays: &Bound<PyDict>, name: &str, values: Option<&[T]>) -> PyResult<()> {
    let Some(values) = values else { return Ok(()) };
    arrays.set_item(name, PyArray1::from_slice(arrays.py(), values))
}

impl Columns {
    /// The events keep their numbers, on which sampled flight depends.
    pub(super) fn subset(&self, events: &[usize]) -> Self {
        let (mut offsets, mut rows) = (vec![0], Vec::new());
        for &event in events {
            rows.extend(self.particles_of(event));
            offsets.push(rows.len());
        }
        let parents = match &self.parents {
            Parents::Mothers { pairs, is_range } => {
                Parents::Mothers { pairs: pick(pairs, &rows), is_range: pick(is_range, &rows) }
            }
            Parents::Lists { bounds, indices } => self.lists_of(events, bounds, indices),
        };
        let numbers = match &self.numbers {
            Some(numbers) => pick(numbers, events),
            None => events.iter().map(|event| (self.first_index + event) as i64).collect(),
        };
        let pick_finding =
            |old: &Finding| Finding { events: pick(&old.events, events), ..old.clone() };
        Self {
            offsets,
            id: pick(&self.id, &rows),
            status: pick(&self.status, &rows),
            momentum: pick(&self.momentum, &rows),
            mass: pick(&self.mass, &rows),
            parents,
            positions: self.positions.as_ref().map(|positions| pick(positions, &rows)),
            weights: pick(&self.weights, events),
            numbers: Some(numbers),
            in_mev: self.in_mev.as_ref().map(|in_mev| pick(in_mev, events)),
            first_index: 0,
            findings: self.findings.iter().map(pick_finding).collect(),
        }
    }

    /// Copies each event's stretch of `indices` whole, so that shared lists stay shared.
    fn lists_of(&self, events: &[usize], bounds: &[[i64; 2]], indices: &[i64]) -> Parents {
        let (mut kept_bounds, mut kept_indices) = (Vec::new(), Vec::new());
        for &event in events {
            let own = &bounds[self.particles_of(event)];
            let filled = own.iter().filter(|[start, end]| start < end);
            let first = filled.clone().map(|range| range[0]).min().unwrap_or(0);
            let last = filled.map(|range| range[1]).max().unwrap_or(0);
            let shift = kept_indices.len() as i64 - first;
            kept_indices.extend_from_slice(&indices[first as usize..last as usize]);
            for &[start, end] in own {
                kept_bounds.push(if start < end { [start + shift, end + shift] } else { [0, 0] });
            }
        }
        Parents::Lists { bounds: kept_bounds, indices: kept_indices }
    }

    /// What `Columns::new` takes.
    pub(super) fn to_arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let arrays = PyDict::new(py);
        let counts: Vec<_> = self.offsets.windows(2).map(|at| (at[1] - at[0]) as i64).collect();
        put(&arrays, "counts", Some(&counts))?;
        put(&arrays, "id", Some(&self.id))?;
        put(&arrays, "status", Some(&self.status))?;
        put(&arrays, "momentum", Some(self.momentum.as_flattened()))?;
        put(&arrays, "mass", Some(&self.mass))?;
        put(&arrays, "positions", self.positions.as_ref().map(|points| points.as_flattened()))?;
        put(&arrays, "weights", Some(&self.weights))?;
        put(&arrays, "numbers", self.numbers.as_deref())?;
        put(&arrays, "in_mev", self.in_mev.as_deref())?;
        match &self.parents {
            Parents::Mothers { pairs, is_range } => {
                put(&arrays, "mothers", Some(pairs.as_flattened()))?;
                put(&arrays, "is_range", Some(is_range))?;
            }
            Parents::Lists { bounds, indices } => {
                put(&arrays, "parent_bounds", Some(bounds.as_flattened()))?;
                put(&arrays, "parent_indices", Some(indices))?;
            }
        }
        Ok(arrays)
    }
}
