//! Whether an output that `--skip-existing` leaves fits the rest of the batch.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::messages::{count, say, tell};
use crate::format::{Mark, NewWeight, Thinner};
use crate::model::first_difference;
use crate::remarks::Remark;
use crate::stream::first_header;

const ADVICE: &str = "remove it, or use --force in place of --skip-existing";

pub fn check(skipped: &[PathBuf], wanted: &[NewWeight], quiet: bool) -> Result<()> {
    check_each(skipped, quiet, |path| check_parameters(path, wanted))
}

pub fn check_thinned(skipped: &[PathBuf], wanted: &impl Thinner, quiet: bool) -> Result<()> {
    check_each(skipped, quiet, |path| check_mark(path, &wanted.mark()))
}

fn check_each(
    skipped: &[PathBuf],
    quiet: bool,
    compare: impl Fn(&Path) -> Result<bool>,
) -> Result<()> {
    let mut unchecked = 0;
    for path in skipped {
        unchecked += u64::from(!compare(path)?);
    }
    if !skipped.is_empty() && !quiet {
        say(&format!("skipping {} written before", count(skipped.len() as u64, "file")));
    }
    if unchecked > 0 {
        let message = format!("{unchecked} of those record no parameters that could be compared");
        tell(&[Remark::note("unchecked-output", unchecked, message)], quiet);
    }
    Ok(())
}

/// Fails if the file records other weights or parameters. False if it records none.
fn check_parameters(path: &Path, wanted: &[NewWeight]) -> Result<bool> {
    if wanted.is_empty() {
        return Ok(true);
    }
    let Some(header) = File::open(path).ok().and_then(first_header) else { return Ok(false) };
    let is_there = |weight: &NewWeight| {
        header.record_of(&weight.name).is_some()
            || header.names.find(weight.name.as_bytes()).is_some()
    };
    let is_weighed = !header.recorded.is_empty() || wanted.iter().any(is_there);
    let file = path.display();
    for weight in wanted {
        if is_weighed && !is_there(weight) {
            bail!("{file} was written with other parameters: it lacks {}; {ADVICE}", weight.name);
        }
        if let Some(old) = header.record_of(&weight.name)
            && let Some(difference) = first_difference(&old.parameters, &weight.parameters)
        {
            bail!("{file} was written with other parameters: {difference}; {ADVICE}");
        }
    }
    Ok(!header.recorded.is_empty())
}

/// Fails if the file was thinned in another way, or not at all. False if it cannot tell.
fn check_mark(path: &Path, wanted: &Mark) -> Result<bool> {
    let Some(header) = File::open(path).ok().and_then(first_header) else { return Ok(false) };
    let file = path.display();
    match Mark::find(&header, &header.names) {
        Some(mark) if mark == *wanted => Ok(true),
        Some(mark) => bail!("{file} was written with other parameters: {mark}; {ADVICE}"),
        // HepMC2 has its mark in the events, and there may be none.
        None if header.names.invented => Ok(false),
        None => bail!("{file} was not written by `unweight`; {ADVICE}"),
    }
}
