//! Where and how commands write events.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::inputs::input_error;
use super::messages::{usage, write_error};
use super::model::one_of;
use super::output::Output;
use super::output_names::{Name, output_name, place_all};
use super::overwrite::OverwriteCheck;
use crate::Error;
use crate::format::Format;
use crate::remarks::Remark;
use crate::stream::{Codec, Compression, Sink};

const TARGETS: [Format; 2] = [Format::Hepmc3, Format::Hepmc2];

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct RewriteOptions {
    /// Write the events to this file; - is stdout
    #[arg(short, long, value_name = "FILE", conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    /// Write each input to this directory, under its own name
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// In --out-dir, repeat each input's folders from where the inputs' paths part
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    keep_dirs: bool,
    /// Convert to this format [default: that of the input]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(TARGETS, Format::name))]
    pub to: Option<Format>,
    /// Compress the output [default: by its suffix: .gz, .zst, .bz2, .xz]
    #[arg(long, value_name = "CODEC", ignore_case = true, value_parser = one_of(Codec::ALL, Codec::name))]
    compress: Option<Codec>,
    /// Compression level: gzip 1-12, zstd 1-22, bzip2 1-9, xz 0-9 [default: gzip 1, zstd 3, bzip2 9,
    /// xz 6]
    #[arg(long, value_name = "N")]
    level: Option<u32>,
    /// Leave outputs that exist as they are, to resume a batch with the same parameters
    #[arg(long)]
    skip_existing: bool,
    /// Overwrite existing files, but never an input
    #[arg(short, long)]
    pub force: bool,
}

pub struct Destination {
    pub path: PathBuf,
    compression: Compression,
    overwrite: bool,
}

#[derive(Default)]
pub struct Plan {
    /// For each input, its output; none if that exists and is skipped, or if none is wanted.
    pub targets: Vec<Option<Destination>>,
    pub skipped: Vec<PathBuf>,
}

impl RewriteOptions {
    pub fn writes_events(&self) -> bool {
        self.output.is_some() || self.out_dir.is_some()
    }

    pub fn require_events(&self) -> Result<()> {
        if !self.writes_events() {
            return Err(usage("nothing would be written; give -o FILE or --out-dir DIR"));
        }
        Ok(())
    }

    /// The HepMC version that the suffix of `-o` names.
    pub fn format_by_suffix(&self) -> Option<Format> {
        let name = Name::of(self.output.as_ref()?).stem;
        TARGETS
            .into_iter()
            .find(|format| name.extension().is_some_and(|suffix| suffix == format.name()))
    }

    /// Warns if an input with these `formats` gave a file that is not what its readers expect.
    pub fn check_formats(&self, target: Option<Format>, formats: &[Format]) -> Option<Remark> {
        if let ([first, second, ..], None, true) = (formats, target, self.writes_events()) {
            let (first, second) = (first.title(), second.title());
            let message = format!(
                "an input joins {first} and {second}, and so does its output. Other programs read only the first of those; --to hepmc3 gives one format"
            );
            return Some(Remark::warning("file", 1, message));
        }
        let (path, written) = (self.output.as_ref()?, target.or(formats.first().copied())?);
        let name = Name::of(path);
        if name.is_tar {
            let message = format!("{} is an event file, and no tarball", path.display());
            return Some(Remark::warning("file", 1, message));
        }
        let misleading = match name.stem.extension()?.to_str()? {
            "hepmc" => written == Format::Lhe,
            suffix @ ("hepmc2" | "hepmc3" | "lhe") => suffix != written.name(),
            _ => false,
        };
        let message = format!(
            "{} holds {}, despite its suffix; --to chooses hepmc3 or hepmc2",
            path.display(),
            written.title()
        );
        misleading.then(|| Remark::warning("file", 1, message))
    }

    pub fn plan(&self, inputs: &[PathBuf], outputs: &mut OverwriteCheck) -> Result<Plan> {
        let paths = match (&self.output, &self.out_dir, inputs.len()) {
            (Some(path), _, 1) => vec![path.clone()],
            (Some(_), _, count) => {
                return Err(usage(format!("-o takes one input, not {count}; use --out-dir DIR")));
            }
            (None, Some(folder), _) => {
                let names = inputs.iter().map(|input| output_name(input, self.to, self.compress));
                place_all(inputs, names.collect::<Result<_>>()?, folder, self.keep_dirs)?
            }
            (None, None, _) => {
                let targets = inputs.iter().map(|_| None).collect();
                return Ok(Plan { targets, skipped: Vec::new() });
            }
        };
        let mut plan = Plan::default();
        for (input, path) in inputs.iter().zip(paths) {
            let codec = self.compress.unwrap_or_else(|| Codec::of_path(&path));
            let compression = Compression::new(codec, self.level).map_err(usage)?;
            if self.output.is_some() && self.level.is_some() && compression.is_none() {
                return Err(usage(
                    "--level needs compression: a suffix such as .gz, or --compress",
                ));
            }
            outputs.reserve(&path, &input.to_string_lossy())?;
            if self.skip_existing && path.is_file() {
                plan.skipped.push(path);
                plan.targets.push(None);
            } else {
                outputs
                    .allow_writing(&path, "--force overwrites it, and --skip-existing leaves it")?;
                plan.targets.push(Some(Destination { path, compression, overwrite: self.force }));
            }
        }
        for target in plan.targets.iter().flatten().filter(|_| self.out_dir.is_some()) {
            let folder = target.path.parent().unwrap_or(&target.path);
            fs::create_dir_all(folder)
                .with_context(|| format!("{}: cannot make the directory", folder.display()))?;
        }
        Ok(plan)
    }
}

/// Runs `copy` from `input` into its target, which appears only if that succeeds.
/// `more_to_write` tells whether other results are lost if a pipe closes.
pub fn write_events<R>(
    input: &Path,
    target: Option<&Destination>,
    more_to_write: bool,
    copy: impl FnOnce(Option<Sink>) -> Result<R, Error>,
) -> Result<R> {
    let Some(Destination { path, compression, overwrite }) = target else {
        return copy(None).map_err(|error| input_error(input, error));
    };
    let unwritable = |error| write_error(path, error, more_to_write);
    let mut output = Output::create(path, *overwrite).map_err(unwritable)?;
    let sink = Sink { writer: &mut output.file, compression: *compression };
    let result = copy(Some(sink)).map_err(|error| match error {
        Error::Write(error) => unwritable(error),
        error => input_error(input, error),
    })?;
    output.finish().map_err(unwritable)?;
    Ok(result)
}
