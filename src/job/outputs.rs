//! Where and how jobs write events.

use std::fs;
use std::path::{Path, PathBuf};

use super::output_names::{Folders, output_name, place_all};
use super::{JobError, OverwriteCheck, Result, refuse_other_format, usage};
use crate::Error;
use crate::files::output::Output;
use crate::format::Format;
use crate::remarks::{Advice, Kind, Remark, message};
use crate::stream::{Codec, Compression, FileFacts, FileName, Sink};

/// The event files that the user asks for: one `file`, one for each input in a `folder`, or none.
#[derive(Default)]
pub struct Outputs {
    pub file: Option<PathBuf>,
    pub folder: Option<PathBuf>,
    pub folders: Folders,
    pub to: Option<Format>,
    pub codec: Option<Codec>,
    pub level: Option<u32>,
    pub skip_existing: bool,
}

/// What becomes of the events of one input.
pub enum Destination {
    Nowhere,
    Skipped(PathBuf),
    File { path: PathBuf, compression: Compression, overwrite: bool },
}

/// The outputs, once it is known that they destroy nothing.
pub struct Plan {
    pub asked: Outputs,
    /// One for each input.
    pub destinations: Vec<Destination>,
}

impl Plan {
    pub fn writes(&self, input: usize) -> bool {
        matches!(self.destinations[input], Destination::File { .. })
    }

    pub fn skipped(&self) -> impl Iterator<Item = &PathBuf> {
        self.destinations.iter().filter_map(|destination| match destination {
            Destination::Skipped(path) => Some(path),
            _ => None,
        })
    }
}

impl Outputs {
    pub const FORMATS: [Format; 2] = [Format::Hepmc3, Format::Hepmc2];

    pub fn writes_events(&self) -> bool {
        self.file.is_some() || self.folder.is_some()
    }

    /// The HepMC version that the suffix of the file names.
    pub fn format_by_suffix(&self) -> Option<Format> {
        let stem = FileName::of(self.file.as_ref()?).stem;
        let suffix = stem.extension()?;
        Self::FORMATS.into_iter().find(|format| suffix == format.name())
    }

    /// Warns if an input with these `facts` gave a file that is not what its readers expect.
    pub fn check_formats(&self, FileFacts { formats, blocks, .. }: &FileFacts) -> Option<Remark> {
        let joined = match formats[..] {
            [first, second, ..] => Some(format!("{} and {}", first.title(), second.title())),
            [Format::Lhe] if *blocks > 1 => Some("several LHE documents".into()),
            _ => None,
        };
        if let (Some(joined), None, true) = (joined, self.to, self.writes_events()) {
            let message = message!(
                "an input joins {joined}, and so does its output. Other programs read only the first of those; {} gives one format",
                Advice::Value("to", "hepmc3")
            );
            return Some(Remark::warning(Kind::File, 1, message));
        }
        let (path, written) = (self.file.as_ref()?, self.to.or(formats.first().copied())?);
        let name = FileName::of(path);
        if name.is_tar {
            let message = format!("{} is an event file, and no tarball", path.display());
            return Some(Remark::warning(Kind::File, 1, message));
        }
        let misleading = match name.stem.extension()?.to_str()? {
            "hepmc" => written == Format::Lhe,
            suffix @ ("hepmc2" | "hepmc3" | "lhe") => suffix != written.name(),
            _ => false,
        };
        let message = message!(
            "{} holds {}, despite its suffix; {} chooses hepmc3 or hepmc2",
            path.display().to_string(),
            written.title(),
            Advice::Option("to")
        );
        misleading.then(|| Remark::warning(Kind::File, 1, message))
    }

    pub fn plan(self, inputs: &[PathBuf], check: &mut OverwriteCheck) -> Result<Plan> {
        let paths = match (&self.file, &self.folder, inputs.len()) {
            (Some(path), _, 1) => {
                refuse_other_format(path, "-o", "HepMC or LHE text")?;
                vec![path.clone()]
            }
            (Some(_), _, count) => {
                return Err(usage(format!("-o takes one input, not {count}; use --out-dir DIR")));
            }
            (None, Some(folder), _) => {
                let names = inputs.iter().map(|input| output_name(input, self.to, self.codec));
                place_all(inputs, names.collect::<Result<_>>()?, folder, &self.folders)?
            }
            (None, None, _) => Vec::new(),
        };
        let mut destinations = Vec::new();
        for (input, path) in inputs.iter().zip(paths) {
            let codec = self.codec.unwrap_or_else(|| FileName::of(&path).codec());
            let compression =
                Compression::new(codec, self.level).map_err(|error| usage(error.to_string()))?;
            if self.file.is_some() && self.level.is_some() && compression.is_none() {
                let [level, compress] = ["level", "compress"].map(Advice::Option);
                let need =
                    message!("{} needs compression: a suffix such as .gz, or {}", level, compress);
                return Err(usage(need));
            }
            check.reserve(&path, &input.to_string_lossy())?;
            if self.skip_existing && path.is_file() {
                destinations.push(Destination::Skipped(path));
            } else {
                check.allow_writing(&path, true)?;
                destinations.push(Destination::File { path, compression, overwrite: check.force });
            }
        }
        destinations.resize_with(inputs.len(), || Destination::Nowhere);
        for destination in destinations.iter().filter(|_| self.folder.is_some()) {
            if let Destination::File { path, .. } = destination
                && let Some(folder) = path.parent()
            {
                fs::create_dir_all(folder).map_err(|error| {
                    JobError::about(folder, format!("cannot make the directory: {error}"))
                })?;
            }
        }
        Ok(Plan { asked: self, destinations })
    }
}

impl Destination {
    /// Runs `copy` from `input` into the file, which appears only if that succeeds.
    /// `more_to_write` tells whether other results are lost if a pipe closes.
    pub fn write<R>(
        &self,
        input: &Path,
        more_to_write: bool,
        copy: impl FnOnce(Option<Sink>) -> std::result::Result<R, Error>,
    ) -> Result<R> {
        let Self::File { path, compression, overwrite } = self else {
            return copy(None).map_err(|error| JobError::input(input, error));
        };
        let unwritable = |error| JobError::write(path, error, more_to_write);
        let mut output = Output::create(path, *overwrite).map_err(unwritable)?;
        let sink = Sink { writer: &mut output.file, compression: *compression };
        let result = copy(Some(sink)).map_err(|error| match error {
            Error::Write(error) => unwritable(error),
            error => JobError::input(input, error),
        })?;
        output.finish().map_err(unwritable)?;
        Ok(result)
    }
}
