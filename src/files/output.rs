//! Files by name. An output appears under its name only when it is complete.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use crate::files::local_path;
use crate::stream::{Compression, Encoder, FileName, lock};

/// The temporary files that exist now, for a signal handler to remove.
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Removes all temporary files and exits. No other thread can make or finish one meanwhile.
pub fn abandon_all(exit_code: i32, last_words: impl FnOnce()) -> ! {
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        _ = fs::remove_file(path);
    }
    last_words();
    std::process::exit(exit_code)
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    if is_standard_stream(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(local_path::open(path)?))
}

pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == *name)
}

/// Whether a path names something that can only be written in place: a pipe, a device, or an
/// open descriptor.
pub fn is_stream(path: &Path) -> bool {
    let folders = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    is_standard_stream(path)
        || folders.iter().any(|folder| path.starts_with(folder))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// An output that is compressed as its suffix says.
pub fn create_compressed(path: &Path, overwrite: bool) -> io::Result<Encoder<Output>> {
    let compression =
        Compression::new(FileName::of(path).codec(), None).map_err(io::Error::other)?;
    Encoder::new(Output::create(path, overwrite)?, compression)
}

struct Pending {
    /// None once the file has been renamed.
    temporary: Option<TempPath>,
    key: PathBuf,
    target: PathBuf,
    overwrite: bool,
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut unfinished = lock(&UNFINISHED);
        self.temporary = None;
        unfinished.remove(&self.key);
    }
}

/// Dropping it without [`Output::finish`] leaves nothing behind.
pub struct Output {
    pub file: File,
    pending: Option<Pending>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Output {
    pub fn create(path: &Path, overwrite: bool) -> io::Result<Self> {
        local_path::refuse_url(path)?;
        if is_standard_stream(path) {
            // Rust's own handle would search every batch for newlines.
            let file = io::stdout().as_fd().try_clone_to_owned()?.into();
            return Ok(Self { file, pending: None });
        }
        if is_stream(path) {
            return Ok(Self { file: OpenOptions::new().append(true).open(path)?, pending: None });
        }
        // A symbolic link stays a link to the new file.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let mut unfinished = lock(&UNFINISHED);
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".beweight-")
            .suffix(".tmp")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(target.parent().unwrap_or(&target))?
            .into_parts();
        if let Ok(old) = fs::metadata(&target) {
            // Some file systems have no permissions to set.
            _ = file.set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777));
        }
        let key = temporary.to_path_buf();
        unfinished.insert(key.clone());
        let pending = Pending { temporary: Some(temporary), key, target, overwrite };
        Ok(Self { file, pending: Some(pending) })
    }

    pub fn finish(self) -> io::Result<()> {
        // Network file systems report a full disk only here, and `File` would ignore it.
        nix::unistd::close(self.file)?;
        let Some(mut pending) = self.pending else { return Ok(()) };
        let renaming = lock(&UNFINISHED);
        let renamed = match pending.temporary.take() {
            Some(path) if pending.overwrite => path.persist(&pending.target),
            // Some network mounts have neither hard links nor a rename that refuses to replace.
            Some(path) => path.persist_noclobber(&pending.target).or_else(|mut failure| {
                if pending.target.symlink_metadata().is_err() {
                    return failure.path.persist(&pending.target);
                }
                failure.error = io::ErrorKind::AlreadyExists.into();
                Err(failure)
            }),
            None => Ok(()),
        };
        let renamed = renamed.map_err(|failure| failure.error);
        drop(renaming);
        renamed
    }
}
