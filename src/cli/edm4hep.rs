//! The flags of `beweight-edm4hep`. It runs in Python, which reads ROOT files, but its model flags
//! and its care for existing files are those of the other commands.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Parser, value_parser};

use super::inputs::expand;
use super::model::ModelOptions;
use super::outputs::FolderOptions;
use crate::files::output::is_stream;
use crate::job::{OverwriteCheck, Result, fit, place_all, usage};
use crate::stream::{Codec, FileName};

/// Give each event of EDM4hep ROOT files its Bose-Einstein factors
///
/// Writes a friend tree named "beweight", or a CSV, with one entry per event in the same order.
/// The factors are bare: multiply the nominal weight by one of them. Inputs are never changed.
#[derive(Parser)]
#[command(name = "beweight-edm4hep", version, max_term_width = 100)]
#[command(after_help = "Examples:
  beweight-edm4hep p8_ee_WW.root --match lep -o factors.root
  beweight-edm4hep run*.root --params params.toml --out-dir factors --csv")]
struct Options {
    /// EDM4hep files, or patterns such as 'run*.root'; @LIST is a file of names
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The collection of generated particles, for files with several
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// Write the factors of one input to this file; as CSV if its name ends in .csv
    #[arg(short, long, value_name = "FILE")]
    #[arg(conflicts_with = "out_dir", required_unless_present = "out_dir")]
    output: Option<PathBuf>,
    /// Write the factors of each NAME.root to NAME.beweight.root in this directory
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    folders: FolderOptions,
    /// Write CSV in place of a tree
    #[arg(long)]
    csv: bool,
    /// Find ξ on the inputs first, so that the mean factor is 1; reads them twice
    #[arg(long)]
    tune: bool,
    /// Keep what --tune or --match finds, for --params
    #[arg(long, value_name = "FILE")]
    save_params: Option<PathBuf>,
    /// Overwrite existing files, but never an input
    #[arg(short, long)]
    force: bool,
    /// Threads to use [default: one per core]
    #[arg(short = 'j', long, value_name = "N", value_parser = value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    model: ModelOptions,
}

#[derive(pyo3::IntoPyObject)]
pub struct Request {
    /// Each input with its output.
    pub jobs: Vec<(PathBuf, PathBuf)>,
    pub collection: Option<String>,
    pub csv: bool,
    pub save_params: Option<PathBuf>,
    pub threads: usize,
    pub quiet: bool,
}

/// The files that a name or a pattern means.
type Matches<'a> = &'a dyn Fn(&Path) -> Result<Vec<PathBuf>>;

/// The request, or the exit code once the user has been told why there is none.
pub fn parse(
    arguments: Vec<OsString>,
    matches: Matches,
) -> std::result::Result<(Request, fit::Request), u8> {
    let checked = super::parse(arguments).and_then(|options: Options| options.check(matches));
    checked.map_err(|error| super::fail(&error))
}

impl Options {
    fn check(self, matches: Matches) -> Result<(Request, fit::Request)> {
        let model = self.model.to_apply(self.tune, &self.save_params)?;
        if model.setup.nominal.is_some() {
            let cause = "--nominal is for text files; here the nominal is EventHeader.weight";
            return Err(usage(cause));
        }
        let (patterns, lists) = expand(&self.files)?;
        let mut files = Vec::new();
        for pattern in &patterns {
            files.extend(matches(pattern)?);
        }
        if self.output.is_some() && files.len() > 1 {
            let count = files.len();
            return Err(usage(format!("-o takes one input, not {count}; use --out-dir DIR")));
        }
        let suffix = self.output.as_ref().and_then(|path| path.extension()).unwrap_or_default();
        let csv = self.csv || suffix.eq_ignore_ascii_case("csv");
        let misleads = |name: FileName| {
            name.codec() != Codec::None
                || name.other_format().is_some_and(|own| csv || own != "root")
        };
        if self.output.as_deref().map(FileName::of).is_some_and(misleads) {
            let written = if csv { "plain CSV" } else { "a ROOT file, or with --csv plain CSV" };
            let suffix = suffix.display();
            return Err(usage(format!("-o ends in .{suffix}, but the output is {written}")));
        }
        let mut outputs =
            OverwriteCheck::new(&[&files, &lists, &self.model.files(&model.setup)], self.force);
        let name = |file: &PathBuf| {
            let stem = PathBuf::from(file.file_stem().unwrap_or_default());
            stem.with_added_extension(if csv { "beweight.csv" } else { "beweight.root" })
        };
        let paths = match &self.out_dir {
            Some(dir) => {
                place_all(&files, files.iter().map(name).collect(), dir, &self.folders.given())?
            }
            None => Vec::from_iter(self.output.clone()),
        };
        let mut jobs = Vec::new();
        for (file, output) in files.iter().zip(paths) {
            if is_stream(&output) {
                let name = output.display();
                return Err(usage(format!("{name} is no regular file, which the output must be")));
            }
            outputs.reserve(&output, &file.to_string_lossy())?;
            outputs.allow_writing(&output, false)?;
            jobs.push((file.clone(), output));
        }
        if let Some(path) = &self.save_params {
            outputs.reserve(path, "--save-params")?;
            outputs.allow_writing(path, false)?;
        }
        let Self { collection, save_params, quiet, .. } = self;
        let threads = self.threads.map_or(0, usize::from);
        Ok((Request { jobs, collection, csv, save_params, threads, quiet }, model))
    }
}
