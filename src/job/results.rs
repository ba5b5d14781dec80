//! The files that a run writes beside its events: opened before the work, filled after it.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{JobError, OverwriteCheck, Result, refuse_other_format};
use crate::files::output::{Output, create_compressed};
use crate::model::Setup;
use crate::stored::params::to_toml;
use crate::stored::part::{Part, Storable};
use crate::stream::Encoder;

/// The files that a job's sums end in.
#[derive(Default)]
pub struct Results {
    /// The parameter file of `tune`, or the page of `report`.
    pub main: Option<ResultFile>,
    /// The numbers of a summary or a report.
    pub json: Option<ResultFile>,
    pub part: Option<ResultFile>,
    /// Whether the part is all that is wanted. It need not be large enough for a result then.
    pub only_part: bool,
}

pub struct ResultFile {
    path: PathBuf,
    encoder: Encoder<Output>,
}

impl ResultFile {
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        let encoder = create_compressed(path, overwrite)
            .map_err(|error| JobError::write(path, error, false))?;
        Ok(Self { path: path.into(), encoder })
    }

    /// The file at `path`, if one is wanted and may be written for this `purpose`.
    pub fn open(
        path: &Option<PathBuf>,
        purpose: &str,
        check: &mut OverwriteCheck,
    ) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        refuse_other_format(path, purpose, "text")?;
        check.reserve(path, purpose)?;
        check.allow_writing(path, false)?;
        Self::create(path, check.force).map(Some)
    }

    /// Appends, compressed as the suffix says.
    pub fn append(&mut self, mut content: impl Read) -> Result<()> {
        let mut text = Vec::new();
        while content.by_ref().take(1 << 20).read_to_end(&mut text).map_err(JobError::failed)? > 0 {
            let written = self.encoder.write(&[&text]);
            written.map_err(|error| JobError::write(&self.path, error, true))?;
            text.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let finished = self.encoder.finish().and_then(Output::finish);
        finished.map_err(|error| JobError::write(&self.path, error, true))
    }

    pub fn write(mut self, content: &[u8]) -> Result<()> {
        self.append(content)?;
        self.finish()
    }

    pub fn write_json(self, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string_pretty(value).map_err(JobError::failed)?;
        self.write(format!("{json}\n").as_bytes())
    }

    pub fn write_part<A: Storable>(self, part: &Part<A>) -> Result<()> {
        let json = part.to_json().map_err(|cause| JobError::about(&self.path, cause))?;
        self.write(&json)
    }

    pub fn write_params(self, setup: &Setup) -> Result<()> {
        self.write(to_toml(setup).map_err(JobError::failed)?.as_bytes())
    }
}
