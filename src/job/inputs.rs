//! The input files of a job, which are read side by side.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::{Failures, FrontEnd, JobError, Progress, Result, Sample};
use crate::event_loop::FileJob;
use crate::files::output::{is_standard_stream, open};
use crate::format::Header;
use crate::model::Setup;
use crate::remarks::{Kind, Remark};
use crate::stream::{EventRange, Watched, first_header, for_each_in_order, lock, peek_header};
use crate::sums::{Accumulator, RunSums};

pub type Reader<'a> = dyn Read + Send + 'a;

pub struct Inputs<'a> {
    pub files: Vec<PathBuf>,
    pub range: EventRange,
    pub front: &'a dyn FrontEnd,
    /// The first input, if it has been opened for its header.
    peeked: Mutex<Option<Box<Reader<'static>>>>,
}

impl Sample for Inputs<'_> {
    fn sum<A: Accumulator>(&self, setup: &Setup) -> Result<RunSums<A>> {
        self.missing().into_result()?;
        let (job, mut run) = (FileJob::new(setup, self.range), RunSums::<A>::new(setup));
        let trunk = run.sums.branch(setup);
        let sum_file = |_, path: &Path, input: &mut Reader| {
            job.run(trunk.branch(setup), &path.to_string_lossy(), input, None, |_| Ok(()))
                .map_err(|error| JobError::input(path, error))
        };
        self.run(&Vec::from_iter(0..self.files.len()), true, sum_file, |(file, _)| {
            run.merge(file);
            Ok(())
        })?;
        Ok(run)
    }

    fn first_header(&self) -> Option<Arc<Header>> {
        let (header, input) = peek_header(open(self.files.first()?).ok()?);
        *lock(&self.peeked) = Some(Box::new(input));
        header
    }
}

impl<'a> Inputs<'a> {
    pub fn new(files: Vec<PathBuf>, range: EventRange, front: &'a dyn FrontEnd) -> Self {
        Self { files, range, front, peeked: Mutex::default() }
    }

    /// The first header of each input that has one, as far as they are asked for. Of the pipes,
    /// only a first input is looked into.
    pub fn headers(&self) -> impl Iterator<Item = Arc<Header>> {
        let others = self.files.iter().skip(1).filter(|path| path.is_file());
        self.first_header()
            .into_iter()
            .chain(others.filter_map(|path| first_header(open(path).ok()?)))
    }

    /// Runs `work` on the files whose index `is_chosen`, and hands the results to `collect` in order.
    /// One bad file does not stop the others; an error of `collect` does.
    pub fn process<R: Send>(
        &self,
        is_chosen: impl Fn(&usize) -> bool,
        work: impl Fn(usize, &Path, &mut Reader) -> Result<R> + Sync,
        collect: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<Failures> {
        self.run(&Vec::from_iter((0..self.files.len()).filter(is_chosen)), false, work, collect)
    }

    fn missing(&self) -> Failures {
        let mut failures = Vec::new();
        for path in self.files.iter().filter(|path| !is_standard_stream(path)) {
            if let Err(error) = fs::metadata(path) {
                failures.push((path.to_string_lossy().into(), JobError::read(path, error)));
            }
        }
        Failures(failures, self.files.len())
    }

    /// A long batch goes on without the missing files, so the user should hear of them at once.
    pub fn warn_of_missing(&self) {
        let (missing, files) = (self.missing().0, self.files.len());
        if let Some((first, _)) = missing.first().filter(|_| files > 1) {
            let count = missing.len() as u64;
            let message = format!(
                "{count} of the inputs cannot be found, such as {first}; the others go ahead"
            );
            let warning = Remark::warning(Kind::MissingInput, count, message);
            self.front.show(Progress::Remarks(&[warning]));
        }
    }

    fn run<R: Send>(
        &self,
        chosen: &[usize],
        failure_is_fatal: bool,
        work: impl Fn(usize, &Path, &mut Reader) -> Result<R> + Sync,
        mut collect: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<Failures> {
        let file = |index: usize| fs::metadata(&self.files[index]).ok().filter(|it| it.is_file());
        let bytes = chosen.iter().map(|&index| Some(file(index)?.len())).sum();
        self.front.show(Progress::Reading(bytes));
        let (mut failures, mut fatal) = (Vec::new(), Ok(()));
        // Earlier files go on, so that the error is the same for any number of threads.
        let last = AtomicUsize::new(usize::MAX);
        let is_fatal = |error: &JobError| failure_is_fatal || error.is_closed_pipe();
        let read = |&index: &usize| {
            let has_ended = || index > last.load(Ordering::Relaxed);
            if has_ended() {
                return None;
            }
            let watch = |bytes| {
                self.front.show(Progress::Read { bytes });
                has_ended()
            };
            let path = &self.files[index];
            let peeked = lock(&self.peeked).take_if(|_| index == 0);
            let result = match peeked.map_or_else(|| open(path), Ok) {
                Ok(input) => work(index, path, &mut Watched(input, watch)),
                Err(error) => Err(JobError::read(path, error)),
            };
            if result.as_ref().is_err_and(is_fatal) {
                last.fetch_min(index, Ordering::Relaxed);
            }
            Some(result)
        };
        for_each_in_order(chosen, read, |&index, result| {
            let path = &self.files[index];
            match result {
                _ if fatal.is_err() => {}
                None => {}
                Some(Ok(result)) => fatal = collect(result),
                Some(Err(error)) if is_fatal(&error) => fatal = Err(error),
                Some(Err(error)) => failures.push((path.to_string_lossy().into(), error)),
            }
            if fatal.is_err() {
                last.fetch_min(index, Ordering::Relaxed);
            }
        });
        self.front.show(Progress::DoneReading);
        fatal.map(|()| Failures(failures, chosen.len()))
    }
}
