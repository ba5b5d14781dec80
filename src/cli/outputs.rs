//! The flags that say where and how commands write events and results.

use std::path::PathBuf;

use clap::Args;

use super::model::one_of;
use crate::format::Format;
use crate::job::{Folders, Outputs, OverwriteCheck, Result, ResultFile, Results, usage};
use crate::stream::Codec;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// Write the events to this file; - is stdout
    #[arg(short, long, value_name = "FILE", conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    /// Write each input to this directory, under its own name
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    folders: FolderOptions,
    /// Convert to this format [default: that of the input]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(Outputs::FORMATS, Format::name))]
    to: Option<Format>,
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

#[derive(Args)]
pub struct FolderOptions {
    /// In --out-dir, repeat each input's folders from where the inputs' paths part
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    keep_dirs: bool,
    /// In --out-dir, repeat each input's folders below DIR, whatever the other inputs are
    #[arg(long, value_name = "DIR", requires = "out_dir", conflicts_with = "output")]
    base_dir: Option<PathBuf>,
}

impl FolderOptions {
    pub fn given(&self) -> Folders {
        match &self.base_dir {
            Some(base) => Folders::Below(base.clone()),
            None if self.keep_dirs => Folders::Parting,
            None => Folders::None,
        }
    }
}

impl OutputOptions {
    pub fn given(self) -> Outputs {
        let Self { to, level, skip_existing, .. } = self;
        let (file, folder, codec) = (self.output, self.out_dir, self.compress);
        Outputs { file, folder, folders: self.folders.given(), to, codec, level, skip_existing }
    }

    /// For a command that has no other result.
    pub fn required(self) -> Result<Outputs> {
        let outputs = Some(self.given()).filter(Outputs::writes_events);
        outputs.ok_or_else(|| usage("nothing would be written; give -o FILE or --out-dir DIR"))
    }
}

/// The files of `-o`, `--json` and `--save-part`.
pub fn open_results(
    main: &Option<PathBuf>,
    json: &Option<PathBuf>,
    part: &Option<PathBuf>,
    check: &mut OverwriteCheck,
) -> Result<Results> {
    Ok(Results {
        only_part: part.is_some() && main.is_none() && json.is_none(),
        main: ResultFile::open(main, "-o", check)?,
        json: ResultFile::open(json, "--json", check)?,
        part: ResultFile::open(part, "--save-part", check)?,
    })
}
