//! A run whose only results are event files: that of `convert` and of `unweight`.

use std::path::Path;

use anyhow::Result;

use super::inputs::{Failures, Inputs, Reader};
use super::rewrite::{Plan, RewriteOptions, write_events};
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

/// Copies one input as it is, or converts it to `target`.
pub fn copy_events(
    input: &mut Reader,
    range: EventRange,
    sink: Option<Sink>,
    target: Option<Format>,
) -> Result<FileFacts, Error> {
    let (setup, edits) = (Setup::default(), Edits { target, ..Edits::default() });
    let job = FileJob { edits, ..FileJob::new(&setup, range) };
    Ok(job.run(Copying {}, "", input, sink, |_| Ok(()))?.1)
}

/// Has `copy` write each input that needs it. `collect` gets their indices and results in order.
pub fn copy_all<R: Send>(
    inputs: &Inputs,
    output: &RewriteOptions,
    Plan { targets, .. }: &Plan,
    format: Option<Format>,
    copy: impl Fn(&mut Reader, EventRange, Option<Sink>) -> Result<(R, FileFacts), Error> + Sync,
    mut collect: impl FnMut(usize, R) + Send,
) -> Result<Copied> {
    inputs.warn_of_missing();
    let work = |index: usize, path: &Path, reader: &mut Reader| {
        let target = targets[index].as_ref();
        let done = write_events(path, target, false, |sink| copy(reader, inputs.range, sink))?;
        Ok((index, done))
    };
    let (mut files, mut events) = (0, 0);
    let (mut remarks, mut dropped) = (Remarks::default(), Vec::new());
    let chosen = inputs.all().filter(|&index| targets[index].is_some());
    let failures = inputs.process(chosen, work, |(index, (result, facts))| {
        collect(index, result);
        files += 1;
        events += facts.events;
        remarks.extend(output.check_formats(format, &facts.formats));
        remarks.merge(facts.remarks);
        dropped.extend(facts.dropped.remark(&inputs.files[index].to_string_lossy()));
        Ok(())
    })?;
    Ok(Copied { files, events, remarks: [remarks.to_list(), dropped].concat(), failures })
}
