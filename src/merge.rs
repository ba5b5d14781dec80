//! Joining the parts of many runs.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use crate::fit::FitSums;
use crate::output::open;
use crate::report::ReportSums;
use crate::stored::StoredError;
use crate::stored::part::{Part, Storable, Unopened};
use crate::stream::Unpacker;
use crate::sums::summary::WeighSums;

pub enum Merged {
    Weigh(Part<WeighSums>),
    Tune(Part<FitSums>),
    Report(Part<ReportSums>),
}

pub fn merge(paths: &[PathBuf]) -> Result<Merged> {
    let path = paths.first().context("there is no part to merge")?;
    let json = read(path)?;
    let first = blame(path, Unopened::new(&json))?;
    Ok(match first.kind() {
        WeighSums::KIND => Merged::Weigh(join(paths, first)?),
        FitSums::KIND => Merged::Tune(join(paths, first)?),
        ReportSums::KIND => Merged::Report(join(paths, first)?),
        other => bail!("{}: {other:?} is no known kind of part", path.display()),
    })
}

fn blame<T>(path: &Path, result: Result<T, StoredError>) -> Result<T> {
    result.map_err(|cause| {
        let is_other_file =
            matches!(cause, StoredError::NoPart(_) | StoredError::OtherFormat { .. });
        let hint = if is_other_file { "; parts are what --save-part writes" } else { "" };
        anyhow!("{}: {cause}{hint}", path.display())
    })
}

fn read(path: &Path) -> Result<Vec<u8>> {
    // An event file given by mistake is cut here, and refused as JSON.
    const LIMIT: u64 = 256 << 20;
    let mut json = Vec::new();
    let read = open(path)
        .and_then(|file| Unpacker::default().open(file))
        .and_then(|(reader, _)| reader.take(LIMIT).read_to_end(&mut json));
    read.with_context(|| format!("{}: cannot read it", path.display()))?;
    Ok(json)
}

/// `first` is the content of the first path, which may be a pipe.
fn join<A: Storable>(paths: &[PathBuf], first: Unopened) -> Result<Part<A>> {
    let mut whole = blame(&paths[0], first.open::<A>())?;
    let mut part_of_input = vec![0; whole.run.inputs.len()];
    for (index, path) in paths.iter().enumerate().skip(1) {
        let next = blame(path, Unopened::new(&read(path)?).and_then(Unopened::open))?;
        if let Err(error) = whole.merge(next) {
            bail!("{} and {} {error}", paths[0].display(), path.display());
        }
        part_of_input.resize(whole.run.inputs.len(), index);
    }
    match whole.run.repeats().into_iter().find(|&(a, b)| part_of_input[a] != part_of_input[b]) {
        Some((a, b)) => bail!(
            "{} and {} hold the same events (of {}), which would count twice",
            paths[part_of_input[a]].display(),
            paths[part_of_input[b]].display(),
            whole.run.inputs[a].file
        ),
        None => Ok(whole),
    }
}
