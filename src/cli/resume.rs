//! Whether an output that `--skip-existing` leaves fits the rest of the batch.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::messages::{count, say, tell};
use crate::format::NewWeight;
use crate::model::first_difference;
use crate::remarks::Remark;
use crate::stream::first_header;

pub fn check(skipped: &[PathBuf], wanted: &[NewWeight], quiet: bool) -> Result<()> {
    let mut unchecked = 0;
    for path in skipped {
        unchecked += u64::from(!check_parameters(path, wanted)?);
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
    let recorded = |name: &str| header.recorded.iter().find(|weight| weight.name == name);
    let is_there = |weight: &NewWeight| {
        recorded(&weight.name).is_some() || header.names.find(weight.name.as_bytes()).is_some()
    };
    let is_weighed = !header.recorded.is_empty() || wanted.iter().any(is_there);
    let (file, advice) = (path.display(), "remove it, or use --force in place of --skip-existing");
    for weight in wanted {
        if is_weighed && !is_there(weight) {
            bail!("{file} was written with other parameters: it lacks {}; {advice}", weight.name);
        }
        if let Some(old) = recorded(&weight.name)
            && let Some(difference) = first_difference(&old.parameters, &weight.parameters)
        {
            bail!("{file} was written with other parameters: {difference}; {advice}");
        }
    }
    Ok(!header.recorded.is_empty())
}
