//! The flags and lists that name a run's input files.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};

use super::terminal::Terminal;
use crate::files::local_path::refuse_url;
use crate::files::output::is_standard_stream;
use crate::files::user_text::names_in_list;
use crate::job::{Inputs, JobError, OverwriteCheck, Result, settings, usage};
use crate::stream::EventRange;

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

/// `place` says where the path was found, for the error.
pub fn require_local(path: &Path, place: &str) -> Result<()> {
    refuse_url(path).map_err(|error| usage(format!("{place}{}: {error}", path.display())))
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
        require_local(&list, "")?;
        let (text, before) = (settings::read(&list)?, files.len());
        files.extend(names_in_list(&text));
        if files.len() == before {
            return Err(JobError::about(&list, "the list names no file"));
        }
        for file in &files[before..] {
            require_local(file, &format!("{}: ", list.display()))?;
        }
        lists.push(list);
    }
    if files.iter().filter(|file| is_standard_stream(file)).count() > 1 {
        return Err(usage("stdin (-) can be read only once"));
    }
    Ok((files, lists))
}

impl InputOptions {
    /// Expands the lists and starts the threads. The check protects all those files, and `others`.
    pub fn resolve<'a>(
        &self,
        terminal: &'a Terminal,
        others: &[PathBuf],
        force: bool,
    ) -> Result<(Inputs<'a>, OverwriteCheck)> {
        let (files, lists) = expand(&self.files)?;
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        threads.build_global().map_err(JobError::failed)?;
        let Self { skip, max_events, allow_truncated, skip_bad_events, .. } = *self;
        let range = EventRange { skip, max_events, allow_truncated, skip_bad_events };
        let check = OverwriteCheck::new(&[&files, &lists, others], force);
        Ok((Inputs::new(files, range, terminal), check))
    }
}
