//! The job `convert`, and the loop over files that `unweight` shares with it.

use std::io::Read;
use std::path::Path;

use super::{Failures, Inputs, Plan, Reader, Result, resume};
use crate::Error;
use crate::event_loop::FileJob;
use crate::format::{Edits, Format};
use crate::model::Setup;
use crate::remarks::{Remark, Remarks};
use crate::stream::{EventRange, FileFacts, Sink};
use crate::sums::Copying;

pub struct Copied {
    /// The inputs that succeeded, and their events.
    pub files: u64,
    pub events: u64,
    pub remarks: Vec<Remark>,
    pub failures: Failures,
}

/// Unless a format is asked for, the suffix of a single output chooses it.
pub fn files(inputs: &Inputs, mut plan: Plan) -> Result<Copied> {
    plan.asked.to = plan.asked.to.or(plan.asked.format_by_suffix());
    resume::check(&plan, inputs, |_| Ok(true))?;
    let convert = |input: &mut Reader, sink: Option<Sink>| {
        Ok(((), stream(input, inputs.range, sink, plan.asked.to)?))
    };
    copy_all(inputs, &plan, false, convert, |_, ()| {})
}

/// Copies one input as it is, or converts it to `target`. Without a `sink` it only checks it.
pub fn stream(
    input: impl Read + Send,
    range: EventRange,
    sink: Option<Sink>,
    target: Option<Format>,
) -> std::result::Result<FileFacts, Error> {
    let (setup, edits) = (Setup::default(), Edits { target, ..Edits::default() });
    let job = FileJob { edits, ..FileJob::new(&setup, range) };
    Ok(job.run(Copying {}, "", input, sink, |_| Ok(()))?.1)
}

/// Has `copy` write each input that needs it. `collect` gets their indices and results in order.
/// `has_results` tells whether something else is lost if a pipe closes.
pub(super) fn copy_all<R: Send>(
    inputs: &Inputs,
    plan: &Plan,
    has_results: bool,
    copy: impl Fn(&mut Reader, Option<Sink>) -> std::result::Result<(R, FileFacts), Error> + Sync,
    mut collect: impl FnMut(usize, R) + Send,
) -> Result<Copied> {
    inputs.warn_of_missing();
    let work = |index: usize, path: &Path, reader: &mut Reader| {
        Ok((index, plan.destinations[index].write(path, has_results, |sink| copy(reader, sink))?))
    };
    let (mut files, mut events) = (0, 0);
    let (mut remarks, mut dropped) = (Remarks::default(), Vec::new());
    let is_chosen = |&index: &usize| plan.writes(index);
    let failures = inputs.process(is_chosen, work, |(index, (result, facts))| {
        collect(index, result);
        files += 1;
        events += facts.events;
        remarks.extend(plan.asked.check_formats(&facts));
        remarks.merge(facts.remarks);
        dropped.extend(facts.dropped.remark(&inputs.files[index].to_string_lossy()));
        Ok(())
    })?;
    Ok(Copied { files, events, remarks: [remarks.to_list(), dropped].concat(), failures })
}
