//! One call of `weigh`, `tune` or `report`: it takes batches of columns and text files in turn.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::columns::{Builder, Columns};
use super::outcome::{Command, Finish, Outcome};
use super::{os_error, value_error};
use crate::Error;
use crate::event::Entry;
use crate::event_loop::{EventLoop, FileJob, Harvest};
use crate::fit::FitSums;
use crate::model::Setup;
use crate::report::ReportSums;
use crate::stored::part::Part;
use crate::stream::{EventRange, FileFacts, Stoppable, for_each_in_order};
use crate::sums::summary::WeighSums;
use crate::sums::{FactorTable, Needs, RunSums, SampleSums};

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
            let counts = [row.counts.mesons, row.counts.participants, row.counts.sources];
            self.integers.extend([
                row.number,
                row.draw_hash as i64,
                (row.index == 0).into(),
                row.opens_block.into(),
            ]);
            self.integers.extend(counts.map(|count| count as i64));
            self.reals.push(row.nominal);
            self.reals.extend(factors);
        }
    }
}

/// A run with its kind of accumulator hidden.
trait AnyRun: Send + Sync {
    fn add_columns(&mut self, columns: &Columns, stop: &AtomicBool) -> PyResult<FlatRows>;

    fn add_file(&mut self, path: &Path, stop: &AtomicBool) -> PyResult<FlatRows>;

    fn finish(self: Box<Self>, name: &str, with_part: bool, stop: &AtomicBool)
    -> PyResult<Outcome>;
}

struct RunOf<A> {
    files: RunSums<A>,
    range: EventRange,
    /// All batches count as one input, so that the result does not depend on their size.
    batches: SampleSums<A>,
    events_in_batches: usize,
}

fn start<A: Finish>(setup: &Setup, range: EventRange) -> Box<dyn AnyRun> {
    let files = RunSums::<A>::new(setup);
    let batches = SampleSums::new(files.sums.branch(setup));
    Box::new(RunOf { files, range, batches, events_in_batches: 0 })
}

/// The loop over some events of a batch, after `earlier` events in other batches. None if it
/// was stopped.
fn run_chunk<A: Finish>(
    RunSums { setup, sums, .. }: &RunSums<A>,
    columns: &Columns,
    first: usize,
    earlier: usize,
    stop: &AtomicBool,
) -> PyResult<Option<Harvest<A>>> {
    let (mut event_loop, mut harvest) = (EventLoop::new(setup), Harvest::new(sums.branch(setup)));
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
        event_loop.step(entry, &mut harvest).map_err(|error| blame(&error))?;
    }
    Ok(Some(harvest))
}

impl<A: Finish> AnyRun for RunOf<A> {
    fn add_columns(&mut self, columns: &Columns, stop: &AtomicBool) -> PyResult<FlatRows> {
        let (setup, earlier) = (&self.files.setup, self.events_in_batches);
        if setup.from_files.is_some() {
            return Err(value_error(
                "the first input is a weighted file, but these events have no such weights; give params or a model",
            ));
        }
        if setup.needs_positions() && !columns.has_positions() {
            return Err(value_error(
                "flight=\"recorded\" needs events with positions. These have none, or come from PYTHIA 8.316, whose nextBatch misplaces them",
            ));
        }
        let firsts: Vec<_> = (0..columns.weights.len()).step_by(CHUNK).collect();
        let work =
            |&first: &usize| run_chunk(&self.files, columns, first, earlier, stop).transpose();
        let (mut rows, mut failure) = (FlatRows::default(), None);
        for_each_in_order(&firsts, work, |_, result| match result {
            Some(Ok(harvest)) => {
                self.batches.merge(&harvest.sums);
                rows.extend(&harvest.table);
            }
            Some(Err(error)) => {
                failure.get_or_insert(error);
                stop.store(true, Ordering::Relaxed);
            }
            None => {}
        });
        self.files.remarks.extend(columns.remarks());
        self.events_in_batches += columns.weights.len();
        failure.map_or(Ok(rows), Err)
    }

    fn add_file(&mut self, path: &Path, stop: &AtomicBool) -> PyResult<FlatRows> {
        let name = path.to_string_lossy();
        let file = crate::local_path::open(path).map_err(|error| os_error(&name, &error))?;
        let input = Stoppable(file, || stop.load(Ordering::Relaxed));
        let mut rows = FlatRows::default();
        let with_draw_hashes = A::NEEDS == Needs::Factors;
        let job = FileJob { with_draw_hashes, ..FileJob::new(&self.files.setup, self.range) };
        let result =
            job.run(self.files.sums.branch(&self.files.setup), &name, input, None, |table| {
                if A::NEEDS == Needs::Factors {
                    rows.extend(table);
                }
                Ok(())
            });
        match result {
            Ok((file, _)) => self.files.merge(file),
            Err(Error::Read(error)) => return Err(os_error(&name, &error)),
            Err(error) => return Err(value_error(format!("{name}: {error}"))),
        }
        Ok(rows)
    }

    fn finish(
        mut self: Box<Self>,
        name: &str,
        with_part: bool,
        stop: &AtomicBool,
    ) -> PyResult<Outcome> {
        if self.events_in_batches > 0 {
            let batches =
                RunSums::of_input(&self.files.setup, name, self.batches, &FileFacts::default());
            self.files.merge(batches);
        }
        A::finish(&Part::new(self.files), with_part, stop)
    }
}

type NumpyRows<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>);

#[pyclass(module = "beweight._core")]
pub struct Run {
    /// Taken by `finish`.
    run: Option<Box<dyn AnyRun>>,
    /// Each run has its own pool, since rayon's global pool would hang in a forked process.
    pool: rayon::ThreadPool,
}

fn finished() -> PyErr {
    PyRuntimeError::new_err("the run has ended")
}

#[pymethods]
impl Run {
    /// 0 threads are all cores. The other arguments are for text files.
    #[new]
    fn new(
        command: Command,
        setup: &super::Setup,
        threads: usize,
        max_events: Option<u64>,
        skip_bad_events: bool,
    ) -> PyResult<Self> {
        let range = EventRange { max_events, skip_bad_events, ..EventRange::default() };
        if command != Command::Tune {
            setup.0.check_fitted().map_err(value_error)?;
        }
        let run = match command {
            Command::Weigh => start::<WeighSums>(&setup.0, range),
            Command::Tune => start::<FitSums>(&setup.0, range),
            Command::Report => start::<ReportSums>(&setup.0, range),
        };
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(value_error)?;
        Ok(Self { run: Some(run), pool })
    }

    fn add_columns<'py>(
        &mut self,
        py: Python<'py>,
        columns: &Bound<Columns>,
    ) -> PyResult<NumpyRows<'py>> {
        let columns = columns.get();
        self.add(py, |run, stop| run.add_columns(columns, stop))
    }

    fn add_file<'py>(&mut self, py: Python<'py>, path: PathBuf) -> PyResult<NumpyRows<'py>> {
        self.add(py, |run, stop| run.add_file(&path, stop))
    }

    /// `name` is what the results call the batches.
    fn finish(&mut self, py: Python, name: &str, with_part: bool) -> PyResult<Outcome> {
        let run = self.run.take().ok_or_else(finished)?;
        interruptibly(py, &self.pool, |stop| run.finish(name, with_part, stop))
    }
}

impl Run {
    fn add<'py>(
        &mut self,
        py: Python<'py>,
        work: impl FnOnce(&mut dyn AnyRun, &AtomicBool) -> PyResult<FlatRows> + Send,
    ) -> PyResult<NumpyRows<'py>> {
        let run = self.run.as_deref_mut().ok_or_else(finished)?;
        let rows = interruptibly(py, &self.pool, |stop| work(run, stop))?;
        Ok((PyArray1::from_vec(py, rows.integers), PyArray1::from_vec(py, rows.reals)))
    }
}

/// Works in the pool without the GIL, while this thread looks out for Ctrl-C.
fn interruptibly<T: Send>(
    py: Python,
    pool: &rayon::ThreadPool,
    work: impl FnOnce(&AtomicBool) -> PyResult<T> + Send,
) -> PyResult<T> {
    let stop = &AtomicBool::new(false);
    py.detach(move || {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| _ = sender.send(work(stop)));
            loop {
                match receiver.recv_timeout(SIGNAL_CHECKS) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Disconnected) => return Err(finished()),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Err(interrupt) = Python::attach(|py| py.check_signals()) {
                    stop.store(true, Ordering::Relaxed);
                    return Err(interrupt);
                }
            }
        })
    })
}
