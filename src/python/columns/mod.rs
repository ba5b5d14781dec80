//! Events as flat columns, checked once and then turned into graphs one by one.

mod copies;

use std::ops::Range;

use numpy::{Element, PyReadonlyArrayDyn};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use rustc_hash::FxHashMap;

use super::messages::value_error;
use crate::event::vector::FourVector;
use crate::event::{EventGraph, GraphParticle, NO_VERTEX};
use crate::remarks::{Kind, Level, Remark};

/// Lists of parents may add up to this many times the particles, which keeps the cost linear.
const MOST_LINKS_PER_PARTICLE: usize = 256;

/// Parents are indices within the event.
enum Parents {
    /// By particle, a range of `indices`.
    Lists { bounds: Vec<[i64; 2]>, indices: Vec<i64> },
    /// By particle, two mothers, negative where absent; and whether all between them are too.
    Mothers { pairs: Vec<[i64; 2]>, is_range: Vec<bool> },
}

/// A reader's remark on some of the events.
#[derive(Clone, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Finding {
    is_warning: bool,
    kind: String,
    message: String,
    /// By event: whether it is concerned.
    events: Vec<bool>,
}

#[pyclass(frozen, module = "beweight._core")]
pub struct Columns {
    /// Where each event's particles start, and where the last ones end.
    offsets: Vec<usize>,
    id: Vec<i32>,
    status: Vec<i32>,
    momentum: Vec<FourVector>,
    mass: Vec<f64>,
    parents: Parents,
    /// Where each particle is produced, in mm.
    pub positions: Option<Vec<FourVector>>,
    /// The nominal weight of each event.
    pub weights: Vec<f64>,
    pub numbers: Option<Vec<i64>>,
    in_mev: Option<Vec<bool>>,
    /// The place of the first event in its file.
    first_index: usize,
    findings: Vec<Finding>,
}

/// A copy of a contiguous array, as rows of `N`. Python may change the original at any time.
fn rows<T: Element + Copy, const N: usize>(
    arrays: &Bound<PyDict>,
    name: &str,
    count: Option<usize>,
) -> PyResult<Option<Vec<[T; N]>>> {
    let Some(array) = arrays.get_item(name)? else { return Ok(None) };
    let array: PyReadonlyArrayDyn<T> = array.extract()?;
    let values = array.as_slice()?;
    let (given, needed) = (values.len(), count.map_or(values.len(), |count| count * N));
    if given != needed {
        return Err(value_error(format!("{name} has {given} values, but {needed} are needed")));
    }
    Ok(Some(values.as_chunks().0.to_vec()))
}

fn column<T: Element + Copy>(
    arrays: &Bound<PyDict>,
    name: &str,
    count: Option<usize>,
) -> PyResult<Option<Vec<T>>> {
    Ok(rows::<T, 1>(arrays, name, count)?.map(Vec::into_flattened))
}

#[pymethods]
impl Columns {
    #[new]
    fn new(
        py: Python,
        arrays: &Bound<PyDict>,
        first_index: usize,
        findings: Vec<Finding>,
    ) -> PyResult<Self> {
        let missing = || value_error("a column is missing");
        let mut offsets = vec![0usize];
        for count in column::<i64>(arrays, "counts", None)?.ok_or_else(missing)? {
            let count = u32::try_from(count)
                .map_err(|_| value_error(format!("{count} is no number of particles")))?;
            offsets.push(offsets[offsets.len() - 1] + count as usize);
        }
        let (events, particles) = (Some(offsets.len() - 1), offsets.last().copied());
        if findings.iter().any(|finding| Some(finding.events.len()) != events) {
            return Err(value_error("a finding needs a flag for each event"));
        }
        let parents = match rows(arrays, "mothers", particles)? {
            Some(pairs) => Parents::Mothers {
                pairs,
                is_range: column(arrays, "is_range", particles)?.ok_or_else(missing)?,
            },
            None => Parents::Lists {
                bounds: rows(arrays, "parent_bounds", particles)?.ok_or_else(missing)?,
                indices: column(arrays, "parent_indices", None)?.ok_or_else(missing)?,
            },
        };
        let columns = Self {
            id: column(arrays, "id", particles)?.ok_or_else(missing)?,
            status: column(arrays, "status", particles)?.ok_or_else(missing)?,
            momentum: rows(arrays, "momentum", particles)?.ok_or_else(missing)?,
            mass: column(arrays, "mass", particles)?.ok_or_else(missing)?,
            positions: rows(arrays, "positions", particles)?,
            weights: column(arrays, "weights", events)?
                .unwrap_or_else(|| vec![1.0; offsets.len() - 1]),
            numbers: column(arrays, "numbers", events)?,
            in_mev: column(arrays, "in_mev", events)?,
            parents,
            offsets,
            first_index,
            findings,
        };
        py.detach(|| {
            for event in 0..columns.weights.len() {
                let blame = |fault| value_error(format!("event {}: {fault}", first_index + event));
                columns.check(event).map_err(blame)?;
            }
            Ok(columns)
        })
    }

    fn __len__(&self) -> usize {
        self.weights.len()
    }

    fn select(&self, py: Python, events: Vec<usize>) -> PyResult<Self> {
        if let Some(event) = events.iter().find(|&&event| event >= self.weights.len()) {
            return Err(PyIndexError::new_err(format!("there is no event {event}")));
        }
        Ok(py.detach(|| self.subset(&events)))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (self.to_arrays(py)?, self.first_index, self.findings.clone()).into_pyobject(py)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ColumnFault {
    #[error("its weight is not finite")]
    Weight,
    #[error("the {1} of particle {0} is not finite")]
    NotFinite(usize, &'static str),
    #[error("particle {particle} has the parent {parent}, but the event has {count} particles")]
    Parent { particle: usize, parent: i64, count: usize },
    #[error("the parents of particle {0} lie outside the list of parents")]
    Bounds(usize),
    #[error("its lists of parents overlap too much")]
    Overlap,
}

/// One thread's buffers for building graphs.
#[derive(Default)]
pub struct Builder {
    pub graph: EventGraph,
    /// By particle: the vertex that it alone enters.
    ends: Vec<u32>,
    shared: FxHashMap<Vec<u32>, u32>,
    parents: Vec<u32>,
}

impl Columns {
    fn particles_of(&self, event: usize) -> Range<usize> {
        self.offsets[event]..self.offsets[event + 1]
    }

    /// What the reader has found, each with the number of events that it concerns.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for Finding { is_warning, kind, message, events } in &self.findings {
            let count = events.iter().filter(|&&concerned| concerned).count() as u64;
            let level = if *is_warning { Level::Warning } else { Level::Note };
            if count > 0 {
                remarks.push(Remark::new(level, Kind::named(kind), count, message.clone()));
            }
        }
        remarks
    }

    fn check(&self, event: usize) -> Result<(), ColumnFault> {
        if !self.weights[event].is_finite() {
            return Err(ColumnFault::Weight);
        }
        let count = self.particles_of(event).len();
        let finite = |values: &FourVector| values.iter().all(|value| value.is_finite());
        for (particle, row) in self.particles_of(event).enumerate() {
            if !finite(&self.momentum[row]) || !self.mass[row].is_finite() {
                let what = if self.mass[row].is_finite() { "momentum" } else { "mass" };
                return Err(ColumnFault::NotFinite(particle, what));
            }
            if self.positions.as_ref().is_some_and(|positions| !finite(&positions[row])) {
                return Err(ColumnFault::NotFinite(particle, "position"));
            }
            let (listed, least) = match &self.parents {
                Parents::Mothers { pairs, .. } => (pairs[row].as_slice(), -1),
                Parents::Lists { bounds, indices } => {
                    let [start, end] = bounds[row];
                    let listed = indices.get(start as usize..end as usize);
                    (listed.ok_or(ColumnFault::Bounds(particle))?, 0)
                }
            };
            let is_outside = |parent: &&i64| !(least..count as i64).contains(parent);
            if let Some(&parent) = listed.iter().find(is_outside) {
                return Err(ColumnFault::Parent { particle, parent, count });
            }
        }
        Ok(())
    }

    fn has_parents_of_previous(&self, row: usize) -> bool {
        match &self.parents {
            Parents::Lists { bounds, .. } => bounds[row] == bounds[row - 1],
            Parents::Mothers { pairs, is_range } => {
                pairs[row] == pairs[row - 1] && is_range[row] == is_range[row - 1]
            }
        }
    }

    fn list_parents(&self, row: usize, list: &mut Vec<u32>) {
        list.clear();
        match &self.parents {
            Parents::Lists { bounds, indices } => {
                let [start, end] = bounds[row].map(|bound| bound as usize);
                list.extend(indices[start..end].iter().map(|&index| index as u32));
            }
            Parents::Mothers { pairs, is_range } => match pairs[row] {
                [..0, ..0] => {}
                [only, ..0] | [..0, only] => list.push(only as u32),
                [first, last] if first == last || (first < last && is_range[row]) => {
                    list.extend(first as u32..=last as u32)
                }
                [a, b] => list.extend([a.min(b) as u32, a.max(b) as u32]),
            },
        }
    }

    /// Fills `builder.graph`. Particles with the same parents share a vertex.
    pub fn build(
        &self,
        event: usize,
        needs_positions: bool,
        builder: &mut Builder,
    ) -> Result<(), ColumnFault> {
        let Builder { graph, ends, shared, parents } = builder;
        let rows = self.particles_of(event);
        graph.clear();
        graph.units.mev = self.in_mev.as_ref().is_some_and(|in_mev| in_mev[event]);
        shared.clear();
        ends.clear();
        ends.resize(rows.len(), NO_VERTEX);
        let mut origin = NO_VERTEX;
        for row in rows.clone() {
            if row == rows.start || !self.has_parents_of_previous(row) {
                self.list_parents(row, parents);
                origin = match parents[..] {
                    [] => NO_VERTEX,
                    [only] if ends[only as usize] != NO_VERTEX => ends[only as usize],
                    [only] => {
                        ends[only as usize] = graph.add_vertex([only]);
                        ends[only as usize]
                    }
                    _ => match shared.get(parents) {
                        Some(&known) => known,
                        None => *shared
                            .entry(parents.clone())
                            .or_insert(graph.add_vertex(parents.iter().copied())),
                    },
                };
                if graph.parents.len() > MOST_LINKS_PER_PARTICLE * rows.len() {
                    return Err(ColumnFault::Overlap);
                }
            }
            let (pdg, status) = (self.id[row], self.status[row]);
            let (momentum, mass) = (self.momentum[row], self.mass[row]);
            graph.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
        }
        if let Some(positions) = &self.positions
            && (needs_positions || graph.needs_positions())
        {
            graph.positions.resize(graph.vertices.len(), [0.0; 4]);
            // Backwards, so that each vertex ends up where its first product starts.
            for (particle, &position) in graph.particles.iter().zip(&positions[rows]).rev() {
                *graph.positions.get_mut(particle.origin as usize).unwrap_or(&mut graph.position) =
                    position;
            }
        }
        Ok(())
    }
}
