//! Whether an output that `--skip-existing` leaves fits the rest of the batch.

use std::fs::File;
use std::path::Path;

use super::outputs::Destination;
use super::{Inputs, JobError, Plan, Progress, Result, convert};
use crate::Error;
use crate::files::output::open;
use crate::format::{Format, Header, Mark, NewWeight, Thinner};
use crate::model::first_difference;
use crate::remarks::{Kind, Remark};
use crate::stream::{EventRange, find_in_events, first_header};
use crate::thinning::{Thinning, draw_hash};

/// Whether a header could be compared with what is wanted; or else how it differs.
type Comparison = std::result::Result<bool, String>;

pub fn check(
    plan: &Plan,
    inputs: &Inputs,
    compare: impl Fn(Option<&Header>) -> Comparison,
) -> Result<()> {
    let (mut unchecked, front) = (0, inputs.front);
    for (input, destination) in inputs.files.iter().zip(&plan.destinations) {
        let Destination::Skipped(path) = destination else { continue };
        if is_made_from(path, input) == Some(false) {
            return Err(JobError::failed(format!(
                "{} was made from another input than {}; if they share a name, --base-dir keeps their folders apart",
                path.display(),
                input.display()
            )));
        }
        let header = File::open(path).ok().and_then(first_header);
        unchecked += u64::from(!compare(header.as_deref()).map_err(|cause| refuse(path, cause))?);
    }
    front.show(Progress::Skipping { files: plan.skipped().count() });
    if unchecked > 0 {
        let message = format!("{unchecked} of those record no parameters that could be compared");
        front.show(Progress::Remarks(&[Remark::note(Kind::UncheckedOutput, unchecked, message)]));
    }
    Ok(())
}

fn refuse(output: &Path, cause: String) -> JobError {
    let advice = "remove it, or use --force in place of --skip-existing";
    JobError::failed(format!("{} {cause}; {advice}", output.display()))
}

pub fn count_events(output: &Path) -> Result<u64> {
    let read = |input| convert::stream(input, EventRange::default(), None, None);
    let facts = open(output).map_err(Error::Read).and_then(read);
    Ok(facts.map_err(|error| JobError::input(output, error))?.events)
}

/// A table or summary must not count `events` that a skipped output lacks, as after a trial run.
pub fn check_length(destination: &Destination, events: u64) -> Result<()> {
    let Destination::Skipped(output) = destination else { return Ok(()) };
    match count_events(output) {
        Ok(held) if held != events => {
            Err(refuse(output, format!("holds {held} events, where this run gives {events}")))
        }
        // `check` has told of an output that is no event file.
        _ => Ok(()),
    }
}

/// Whether the output's first event is one of the input's. None if either cannot be read now.
fn is_made_from(output: &Path, input: &Path) -> Option<bool> {
    let open = |path: &Path| path.is_file().then(|| File::open(path).ok()).flatten();
    let first = find_in_events(open(output)?, |_, event| Some((event.number, draw_hash(event))));
    let (number, hash) = first.ok()??;
    // LHE events have no numbers of their own.
    let found = find_in_events(open(input)?, |format, event| {
        (draw_hash(event) == hash && (format == Format::Lhe || event.number == number))
            .then_some(())
    });
    Some(found.ok()?.is_some())
}

pub fn compare_weights(header: Option<&Header>, wanted: &[NewWeight]) -> Comparison {
    let Some(header) = header else { return Ok(false) };
    let is_there = |weight: &NewWeight| {
        header.record_of(&weight.name).is_some()
            || header.names.find(weight.name.as_bytes()).is_some()
    };
    let is_weighed = !header.recorded.is_empty() || wanted.iter().any(is_there);
    for weight in wanted {
        if is_weighed && !is_there(weight) {
            return Err(format!("was written with other parameters: it lacks {}", weight.name));
        }
        if let Some(old) = header.record_of(&weight.name)
            && let Some(difference) = first_difference(&old.parameters, &weight.parameters)
        {
            return Err(format!("was written with other parameters: {difference}"));
        }
    }
    Ok(!header.recorded.is_empty())
}

pub fn compare_mark(header: Option<&Header>, wanted: &Thinning) -> Comparison {
    let Some(header) = header else { return Ok(false) };
    match Mark::find(header, &header.names) {
        Some(mark) if mark.words == wanted.mark().words => {
            let models = mark.model.as_ref().zip(wanted.models.first());
            match models.and_then(|(old, new)| first_difference(old, &new.parameters)) {
                Some(difference) => Err(format!("was thinned from other weights: {difference}")),
                None => Ok(true),
            }
        }
        Some(mark) => Err(format!("was written with other parameters: {mark}")),
        // HepMC2 has its mark in the events, and there may be none.
        None if header.names.invented => Ok(false),
        None => Err("was not written by `unweight`".into()),
    }
}
