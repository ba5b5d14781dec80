//! The files that a run writes beside its events: opened before the work, filled after it.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::Serialize;

use super::inputs::{Inputs, Reader, input_error};
use super::messages::write_error;
use super::output::{Output, create_compressed};
use super::overwrite::OverwriteCheck;
use crate::event_loop::FileJob;
use crate::model::Setup;
use crate::stored::part::{Part, Storable};
use crate::stream::Encoder;
use crate::sums::{Accumulator, RunSums};

pub struct ResultFile {
    path: PathBuf,
    encoder: Encoder<Output>,
}

impl ResultFile {
    pub fn open(
        path: Option<&PathBuf>,
        flag: &str,
        outputs: &mut OverwriteCheck,
    ) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        outputs.reserve(path, flag)?;
        outputs.allow_writing(path, "--force overwrites it")?;
        let encoder = create_compressed(path, outputs.force)
            .map_err(|error| write_error(path, error, false))?;
        Ok(Some(Self { path: path.clone(), encoder }))
    }

    /// Appends, compressed as the suffix says.
    pub fn append(&mut self, mut content: impl Read) -> Result<()> {
        let mut text = Vec::new();
        while content.by_ref().take(1 << 20).read_to_end(&mut text)? > 0 {
            self.encoder.write(&[&text]).map_err(|error| write_error(&self.path, error, true))?;
            text.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.encoder
            .finish()
            .and_then(Output::finish)
            .map_err(|error| write_error(&self.path, error, true))
    }

    pub fn write(mut self, content: &[u8]) -> Result<()> {
        self.append(content)?;
        self.finish()
    }

    pub fn write_json(self, value: &impl Serialize) -> Result<()> {
        self.write(format!("{}\n", serde_json::to_string_pretty(value)?).as_bytes())
    }

    pub fn write_part<A: Storable>(self, part: &Part<A>) -> Result<()> {
        let json = part.to_json().map_err(|cause| anyhow!("{}: {cause}", self.path.display()))?;
        self.write(&json)
    }
}

pub fn print(text: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout();
    stdout
        .write_all(text)
        .and_then(|()| stdout.flush())
        .map_err(|error| write_error(Path::new("-"), error, false))
}

/// The sums over all inputs. If one fails there is no result, since it would be of another sample.
pub fn measure_all<A: Accumulator>(inputs: &Inputs, setup: &Setup) -> Result<RunSums<A>> {
    let job = FileJob::new(setup, inputs.range);
    let mut run = RunSums::<A>::new(setup);
    let trunk = run.sums.branch(setup);
    let measure = |_, path: &Path, input: &mut Reader| {
        job.run(trunk.branch(setup), &path.to_string_lossy(), input, None, |_| Ok(()))
            .map_err(|error| input_error(path, error))
    };
    inputs.process_all(measure, |(file, _)| {
        run.merge(file);
        Ok(())
    })?;
    Ok(run)
}
