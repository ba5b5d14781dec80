//! Refusing, before any work starts, an output that would destroy something.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{JobError, Result, usage};
use crate::files::output::{is_standard_stream, is_stdout, is_stream};

pub struct OverwriteCheck {
    /// Device and inode, which see through links and redirections.
    inputs: HashSet<(u64, u64)>,
    /// Each output, with what it is for.
    claimed: HashMap<PathBuf, String>,
    pub force: bool,
}

/// `standard` is the stream that `-` means here.
fn identity(path: &Path, standard: BorrowedFd) -> Option<(u64, u64)> {
    let found = if is_standard_stream(path) {
        standard.try_clone_to_owned().and_then(|stream| File::from(stream).metadata())
    } else {
        fs::metadata(path)
    };
    found.ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

/// One spelling for a path that need not exist yet.
fn canonical(path: &Path) -> PathBuf {
    if is_stdout(path) {
        return "-".into();
    }
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder =
        || Some(fs::canonicalize(absolute.parent()?).ok()?.join(absolute.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or(absolute)
}

impl OverwriteCheck {
    pub fn new(inputs: &[&[PathBuf]], force: bool) -> Self {
        let paths = inputs.iter().copied().flatten();
        let inputs = paths.filter_map(|path| identity(path, io::stdin().as_fd())).collect();
        Self { inputs, claimed: HashMap::new(), force }
    }

    /// Takes a path for one purpose, whether or not it will be written.
    pub fn reserve(&mut self, path: &Path, purpose: &str) -> Result<()> {
        let name = path.display();
        if identity(path, io::stdout().as_fd()).is_some_and(|file| self.inputs.contains(&file)) {
            let cause = format!("{name} is an input, and an input is never overwritten");
            return Err(JobError::failed(cause));
        }
        if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            let cause = format!("{name} is a directory, but {purpose} needs a file name");
            return Err(JobError::failed(cause));
        }
        match self.claimed.insert(canonical(path), purpose.into()) {
            Some(other) if path != "/dev/null" => {
                Err(usage(format!("{other} and {purpose} would both be written to {name}")))
            }
            _ => Ok(()),
        }
    }

    pub fn allow_writing(&self, path: &Path, can_be_skipped: bool) -> Result<()> {
        if !self.force && !is_stream(path) && path.symlink_metadata().is_ok() {
            return Err(JobError::Exists { path: path.into(), can_be_skipped });
        }
        Ok(())
    }
}
