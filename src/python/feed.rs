//! The events of one call, which Python hands over as batches of columns and as text files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use numpy::PyArray1;
use pyo3::prelude::*;

use super::columns::{Builder, Columns};
use super::messages::{keywords, value_error, warn_of};
use crate::event::Entry;
use crate::event_loop::{BatchSums, EventLoop, FileJob};
use crate::files::local_path;
use crate::fit::{FitSums, Fitting};
use crate::format::Header;
use crate::job::{FrontEnd, JobError, Result, Sample};
use crate::model::Setup;
use crate::physics::MesonCounts;
use crate::remarks::{Advice, Remark};
use crate::stream::{EventRange, FileFacts, Watched, first_header, for_each_in_order};
use crate::sums::{Accumulator, FactorTable, Needs, RunSums, SampleSums};

/// Events per task. It does not depend on the threads, so neither do the sums.
const CHUNK: usize = 128;
const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Flat rows for NumPy. An event's integers are its number, what else thinning needs, and three
/// counts; its reals are its nominal weight and its factors.
#[derive(Default)]
struct FlatRows {
    integers: Vec<i64>,
    reals: Vec<f64>,
}

impl FlatRows {
    fn extend(&mut self, table: &FactorTable) {
        for (row, factors) in table.iter() {
            let MesonCounts { mesons, participants, sources } = row.counts;
            let (opens_file, opens_block) = (i64::from(row.index == 0), i64::from(row.opens_block));
            self.integers.extend([row.number, row.draw_hash as i64, opens_file, opens_block]);
            self.integers.extend([mesons, participants, sources].map(|count| count as i64));
            self.reals.push(row.nominal);
            self.reals.extend(factors);
        }
    }
}

/// The loop over some events of a batch, after `earlier` events in other batches. None if it
/// was stopped.
fn run_chunk<A: Accumulator>(
    RunSums { setup, sums, .. }: &RunSums<A>,
    columns: &Columns,
    first: usize,
    earlier: usize,
    stop: &AtomicBool,
) -> PyResult<Option<BatchSums<A>>> {
    let mut event_loop = EventLoop::new(setup);
    let mut batch_sums = BatchSums::new(sums.branch(setup));
    event_loop.with_draw_hashes = A::NEEDS == Needs::Factors;
    let (mut builder, needs_positions) = (Builder::default(), setup.needs_positions());
    for event in first..columns.weights.len().min(first + CHUNK) {
        if stop.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let index = (earlier + event) as u64;
        let blame = |cause: &dyn std::fmt::Display| value_error(format!("event {index}: {cause}"));
        columns.build(event, needs_positions, &mut builder).map_err(|fault| blame(&fault))?;
        builder.graph.number =
            columns.numbers.as_ref().map_or(index as i64, |numbers| numbers[event]);
        let entry = Entry { event: &builder.graph, index, nominal: columns.weights[event] };
        event_loop.step(entry, &mut batch_sums).map_err(|error| blame(&error))?;
    }
    Ok(Some(batch_sums))
}

/// Adds a batch to `sums`, which hold `earlier` events.
fn add_columns<A: Accumulator>(
    run: &mut RunSums<A>,
    sums: &mut SampleSums<A>,
    columns: &Columns,
    earlier: usize,
    stop: &AtomicBool,
) -> Result<FlatRows> {
    if run.setup.from_files.is_some() {
        return Err(JobError::failed(
            "the first input is a weighted file, but these events have no such weights; give params or a model",
        ));
    }
    if run.setup.needs_positions() && columns.positions.is_none() {
        return Err(JobError::failed(
            "flight=\"recorded\" needs events with positions. These have none, or come from PYTHIA 8.316, whose nextBatch misplaces them",
        ));
    }
    let firsts: Vec<_> = (0..columns.weights.len()).step_by(CHUNK).collect();
    let work = |&first: &usize| run_chunk(run, columns, first, earlier, stop).transpose();
    let (mut rows, mut failure) = (FlatRows::default(), None);
    for_each_in_order(&firsts, work, |_, result| match result {
        Some(Ok(chunk)) => {
            sums.merge(&chunk.sums);
            rows.extend(&chunk.table);
        }
        Some(Err(error)) => {
            failure.get_or_insert(error);
            stop.store(true, Ordering::Relaxed);
        }
        None => {}
    });
    run.remarks.extend(columns.remarks());
    failure.map_or(Ok(rows), |error| Err(error.into()))
}

fn add_file<A: Accumulator>(
    run: &mut RunSums<A>,
    path: &Path,
    range: EventRange,
    stop: &AtomicBool,
) -> Result<FlatRows> {
    let file = local_path::open(path).map_err(|error| JobError::read(path, error))?;
    let (input, mut rows) = (Watched(file, |_| stop.load(Ordering::Relaxed)), FlatRows::default());
    let with_draw_hashes = A::NEEDS == Needs::Factors;
    let job = FileJob { with_draw_hashes, ..FileJob::new(&run.setup, range) };
    let (sums, name) = (run.sums.branch(&run.setup), path.to_string_lossy());
    let result = job.run(sums, &name, input, None, |table| {
        if A::NEEDS == Needs::Factors {
            rows.extend(table);
        }
        Ok(())
    });
    run.merge(result.map_err(|error| JobError::input(path, error))?.0);
    Ok(rows)
}

/// The other end of a `Feed` of `_feed.py`.
pub struct Feed {
    object: Py<PyAny>,
    range: EventRange,
    /// Each call has its own pool, since rayon's global pool would hang in a forked process.
    pool: rayon::ThreadPool,
    /// Whether a fit's warnings are told at once. A job that applies the fit repeats them.
    warns_of_fit: bool,
}

impl Feed {
    pub fn new(object: &Bound<PyAny>, warns_of_fit: bool) -> PyResult<Self> {
        let (threads, max_events, skip_bad_events) = object.getattr("reading")?.extract()?;
        let range = EventRange { max_events, skip_bad_events, ..EventRange::default() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(JobError::failed)?;
        Ok(Self { object: object.clone().unbind(), range, pool, warns_of_fit })
    }

    pub fn warn(&self, remarks: &[Remark]) -> PyResult<()> {
        Python::attach(|py| {
            let feed = self.object.bind(py);
            let is_command = feed.getattr("is_command")?.extract()?;
            let words = if is_command { |advice: Advice| advice.to_string() } else { keywords };
            warn_of(&feed.getattr("warn")?, remarks, words)
        })
    }

    /// Works in the pool without the GIL, while this thread looks out for Ctrl-C.
    fn interruptibly<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&AtomicBool) -> Result<T> + Send,
    ) -> Result<T> {
        let stop = &AtomicBool::new(false);
        py.detach(move || {
            self.pool.in_place_scope(|scope| {
                let (sender, receiver) = channel();
                scope.spawn(move |_| _ = sender.send(work(stop)));
                loop {
                    match receiver.recv_timeout(SIGNAL_CHECKS) {
                        Ok(result) => return result,
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(panic) => return Err(JobError::failed(panic)),
                    }
                    if let Err(interrupt) = Python::attach(|py| py.check_signals()) {
                        stop.store(true, Ordering::Relaxed);
                        return Err(interrupt.into());
                    }
                }
            })
        })
    }
}

impl Sample for Feed {
    fn sum<A: Accumulator>(&self, setup: &Setup) -> Result<RunSums<A>> {
        Python::attach(|py| {
            let (feed, mut run) = (self.object.bind(py), RunSums::<A>::new(setup));
            // All batches count as one input, so that the result does not depend on their size.
            let (mut batches, mut earlier) = (SampleSums::new(run.sums.branch(setup)), 0);
            for input in feed.call_method0("inputs")?.try_iter()? {
                let input = input?;
                let rows = if let Ok(columns) = input.cast::<Columns>().map(Bound::get) {
                    let first = earlier;
                    earlier += columns.weights.len();
                    self.interruptibly(py, |stop| {
                        add_columns(&mut run, &mut batches, columns, first, stop)
                    })?
                } else {
                    let path: PathBuf = input.extract()?;
                    self.interruptibly(py, |stop| add_file(&mut run, &path, self.range, stop))?
                };
                if A::NEEDS == Needs::Factors {
                    let integers = PyArray1::from_vec(py, rows.integers);
                    feed.call_method1("take", (integers, PyArray1::from_vec(py, rows.reals)))?;
                }
            }
            if earlier > 0 {
                let name: String = feed.call_method0("name")?.extract()?;
                run.merge(RunSums::of_input(setup, &name, batches, &FileFacts::default()));
            }
            Ok(run)
        })
    }

    fn first_header(&self) -> Option<Arc<Header>> {
        let path: PathBuf =
            Python::attach(|py| self.object.call_method0(py, "first_file")?.extract(py)).ok()?;
        first_header(std::fs::File::open(path).ok()?)
    }
}

impl FrontEnd for Feed {
    fn fit(&self, run: &RunSums<FitSums>) -> Result<Fitting> {
        let work = |stop: &AtomicBool| Ok(Fitting::of(run, &|| stop.load(Ordering::Relaxed)));
        let fit = Python::attach(|py| self.interruptibly(py, work))?;
        if self.warns_of_fit {
            self.warn(&fit.remarks())?;
        }
        Ok(fit)
    }
}
