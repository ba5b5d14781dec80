//! The input files of a run: naming them, reading them in parallel, and listing the failures.

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, anyhow, bail};
use clap::{Args, value_parser};
use indicatif::{ProgressBar, ProgressStyle};

use super::messages::{Exit, count, tell, usage};
use super::output::{is_standard_stream, is_stream, open};
use super::overwrite::OverwriteCheck;
use crate::format::Header;
use crate::local_path::refuse_url;
use crate::remarks::Remark;
use crate::stream::{EventRange, Stoppable, for_each_in_order, lock, peek_header};
use crate::sums::summary::Failure;
use crate::user_text::{self, names_in_list};
use crate::{Error, InputKind};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// HepMC3, HepMC2 or LHE files, plain, compressed or in a tarball; - is stdin, and @LIST a file of names
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Leave out the first N events of each file
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// Take at most N events of each file [default: all]
    #[arg(long, value_name = "N")]
    max_events: Option<u64>,
    /// Keep the complete events of a file that is cut off
    #[arg(long)]
    allow_truncated: bool,
    /// Drop damaged events, wherever they stand, and say how many and where
    #[arg(long)]
    skip_bad_events: bool,
    /// Threads to use [default: one per core]
    #[arg(short = 'j', long, value_name = "N", value_parser = value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

/// A small text file that the user wrote.
pub fn read_settings(path: &Path) -> Result<Vec<u8>> {
    user_text::read(path).with_context(|| path.display().to_string())
}

/// The files that the arguments name, and the lists that named some of them.
pub fn expand(arguments: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let to_path = |bytes: &[u8]| PathBuf::from(OsStr::from_bytes(bytes));
    let (mut files, mut lists) = (Vec::new(), Vec::new());
    for argument in arguments {
        let list = argument.as_os_str().as_bytes().strip_prefix(b"@").map(to_path);
        let Some(list) = list.filter(|list| list.exists() || !argument.exists()) else {
            files.push(argument.clone());
            continue;
        };
        refuse_url(&list).map_err(|error| usage(format!("{}: {error}", list.display())))?;
        let (text, before) = (read_settings(&list)?, files.len());
        files.extend(names_in_list(&text));
        if files.len() == before {
            bail!("{}: the list names no file", list.display());
        }
        for file in &files[before..] {
            refuse_url(file).map_err(|error| {
                usage(format!("{}: {}: {error}", list.display(), file.display()))
            })?;
        }
        lists.push(list);
    }
    if files.iter().filter(|file| is_standard_stream(file)).count() > 1 {
        return Err(usage("stdin (-) can be read only once"));
    }
    Ok((files, lists))
}

pub type Reader<'a> = dyn Read + Send + 'a;

/// A library error, with the name of the input that it is about.
pub fn input_error(path: &Path, error: Error) -> anyhow::Error {
    let name = if is_standard_stream(path) { "stdin".into() } else { path.to_string_lossy() };
    let advice = match error {
        Error::Input { kind: InputKind::CutOff, .. } => {
            "; --allow-truncated keeps the complete events"
        }
        Error::Input { kind: InputKind::AlreadyWeighed, .. } => {
            "; --replace recomputes it, and --prefix adds another set"
        }
        Error::Input { kind: InputKind::Malformed, index: Some(_), source: None, .. } => {
            "; --skip-bad-events drops damaged events outside LHE groups"
        }
        _ => "",
    };
    anyhow!("{name}: {error}{advice}")
}

pub struct Inputs {
    pub files: Vec<PathBuf>,
    lists: Vec<PathBuf>,
    pub range: EventRange,
    pub quiet: bool,
    /// The first input, if it has been opened for its header.
    peeked: Mutex<Option<Box<Reader<'static>>>>,
}

impl InputOptions {
    /// Expands the lists and starts the threads.
    pub fn resolve(&self) -> Result<Inputs> {
        let (files, lists) = expand(&self.files)?;
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .build_global()?;
        let Self { skip, max_events, allow_truncated, skip_bad_events, .. } = *self;
        let range = EventRange { skip, max_events, allow_truncated, skip_bad_events };
        Ok(Inputs { files, lists, range, quiet: self.quiet, peeked: Mutex::default() })
    }
}

/// The inputs that failed, of how many.
pub struct Failures(pub Vec<Failure>, usize);

impl Failures {
    pub fn into_result(self) -> Result<()> {
        let Self(failures, files) = self;
        let Some(first) = failures.first() else { return Ok(()) };
        let failed = format!("{} of {} failed", failures.len(), count(files as u64, "file"));
        if files == 1 {
            bail!("{}", first.error);
        }
        if failures.len() == files && failures.iter().all(|other| cause(other) == cause(first)) {
            bail!("{failed}, all like the first:\n  {}", first.error);
        }
        let errors: Vec<_> = failures.iter().map(|failure| &failure.error[..]).collect();
        bail!("{failed}:\n  {}", errors.join("\n  "))
    }
}

/// The message without the file's name and the place in it.
fn cause(Failure { file, error }: &Failure) -> &str {
    let rest = error.strip_prefix(file).and_then(|rest| rest.strip_prefix(": ")).unwrap_or(error);
    match rest.split_once(": ") {
        Some((place, cause)) if place.starts_with("line ") => cause,
        _ => rest,
    }
}

impl Inputs {
    /// Runs `work` on the `chosen` files, by index, and hands the results to `collect` in order.
    /// One bad file does not stop the others; an error of `collect` does.
    pub fn process<R: Send>(
        &self,
        chosen: impl Iterator<Item = usize>,
        work: impl Fn(usize, &Path, &mut Reader) -> Result<R> + Sync,
        collect: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<Failures> {
        self.run(&chosen.collect::<Vec<_>>(), false, work, collect)
    }

    /// For a result that needs every file: all must exist, and the first bad one ends the run.
    pub fn process_all<R: Send>(
        &self,
        work: impl Fn(usize, &Path, &mut Reader) -> Result<R> + Sync,
        collect: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<()> {
        Failures(self.missing(), self.files.len()).into_result()?;
        self.run(&self.all().collect::<Vec<_>>(), true, work, collect)?.into_result()
    }

    /// None if the first input has a fault, which the run then tells.
    pub fn first_header(&self) -> Option<Arc<Header>> {
        let (header, input) = peek_header(open(self.files.first()?).ok()?);
        *lock(&self.peeked) = Some(Box::new(input));
        header
    }

    /// An input that can be read only once.
    pub fn first_pipe(&self) -> Option<&PathBuf> {
        self.files.iter().find(|path| is_stream(path) || *path == "/dev/stdin")
    }

    fn missing(&self) -> Vec<Failure> {
        let mut failures = Vec::new();
        for path in self.files.iter().filter(|path| !is_standard_stream(path)) {
            if let Err(error) = fs::metadata(path) {
                let error = input_error(path, Error::Read(error)).to_string();
                failures.push(Failure { file: path.to_string_lossy().into(), error });
            }
        }
        failures
    }

    /// A long batch goes on without the missing files, so the user should hear of them at once.
    pub fn warn_of_missing(&self) {
        if let (missing @ [first, ..], 2..) = (self.missing().as_slice(), self.files.len()) {
            let message = format!(
                "{} of the inputs cannot be found, such as {}; the others go ahead",
                missing.len(),
                first.file
            );
            tell(&[Remark::warning("missing-input", missing.len() as u64, message)], self.quiet);
        }
    }

    fn run<R: Send>(
        &self,
        chosen: &[usize],
        failure_is_fatal: bool,
        work: impl Fn(usize, &Path, &mut Reader) -> Result<R> + Sync,
        mut collect: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<Failures> {
        let bar = self.progress_bar(chosen);
        let (mut failures, mut fatal) = (Vec::new(), Ok(()));
        // Earlier files go on, so that the error is the same for any number of threads.
        let last = AtomicUsize::new(usize::MAX);
        let is_fatal = |error: &anyhow::Error| failure_is_fatal || error.is::<Exit>();
        let read = |&index: &usize| {
            let has_ended = || index > last.load(Ordering::Relaxed);
            if has_ended() {
                return None;
            }
            let path = &self.files[index];
            let peeked = lock(&self.peeked).take_if(|_| index == 0);
            let result = match peeked.map_or_else(|| open(path), Ok) {
                Ok(input) => work(index, path, &mut Stoppable(bar.wrap_read(input), has_ended)),
                Err(error) => Err(input_error(path, Error::Read(error))),
            };
            if result.as_ref().is_err_and(is_fatal) {
                last.fetch_min(index, Ordering::Relaxed);
            }
            Some(result)
        };
        for_each_in_order(chosen, read, |&index, result| {
            match result {
                _ if fatal.is_err() => {}
                None => {}
                Some(Ok(result)) => fatal = collect(result),
                Some(Err(error)) if is_fatal(&error) => fatal = Err(error),
                Some(Err(error)) => failures.push(Failure {
                    file: self.files[index].to_string_lossy().into(),
                    error: format!("{error:#}"),
                }),
            }
            if fatal.is_err() {
                last.fetch_min(index, Ordering::Relaxed);
            }
        });
        bar.finish_and_clear();
        fatal.map(|()| Failures(failures, chosen.len()))
    }

    /// Protects these files, their lists and `others` that the run reads.
    pub fn overwrite_check<'a>(
        &'a self,
        others: impl Iterator<Item = &'a Path>,
        force: bool,
    ) -> OverwriteCheck {
        let read = self.files.iter().chain(&self.lists).map(PathBuf::as_path);
        OverwriteCheck::new(read.chain(others), force)
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.files.len()
    }

    /// indicatif draws only on a terminal.
    fn progress_bar(&self, chosen: &[usize]) -> ProgressBar {
        if self.quiet {
            return ProgressBar::hidden();
        }
        let size = |&index: &usize| {
            let found = fs::metadata(&self.files[index]).ok()?;
            found.is_file().then_some(found.len())
        };
        let (bar, template) = match chosen.iter().map(size).sum() {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{spinner} {bytes} read, {bytes_per_sec}"),
        };
        bar.with_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        )
    }
}
