//! A run whose only results are event files: that of `convert` and of `unweight`.

use std::path::Path;

use anyhow::Result;

use super::inputs::{Failures, InputOptions, Reader};
use super::messages::usage;
use super::resume;
use super::rewrite::{Plan, RewriteOptions, write_events};
use crate::Error;
use crate::format::Edits;
use crate::remarks::{Remark, Remarks};
use crate::stream::{EventRange, FileFacts, Sink};

pub struct Copied {
    /// The inputs that succeeded, and their events.
    pub files: u64,
    pub events: u64,
    pub remarks: Vec<Remark>,
    pub failures: Failures,
}

/// Has `copy` write each input that needs it. `collect` gets its results in order.
pub fn copy_all<R: Send>(
    input: &InputOptions,
    output: &RewriteOptions,
    edits: &Edits,
    copy: impl Fn(&mut Reader, EventRange, Option<Sink>) -> Result<(R, FileFacts), Error> + Sync,
    mut collect: impl FnMut(R) + Send,
) -> Result<Copied> {
    if !output.writes_events() {
        return Err(usage("nothing would be written; give -o FILE or --out-dir DIR"));
    }
    let inputs = input.resolve()?;
    let mut outputs = inputs.overwrite_check(std::iter::empty(), output.force);
    let Plan { targets, skipped } = output.plan(&inputs.files, &mut outputs)?;
    match &edits.thinning {
        Some(thinning) => resume::check_thinned(&skipped, &thinning.mark(), input.quiet)?,
        None => resume::check(&skipped, &edits.weights, input.quiet)?,
    }
    inputs.warn_of_missing();
    let work = |index: usize, path: &Path, reader: &mut Reader| {
        let target = targets[index].as_ref();
        let done = write_events(path, target, false, |sink| copy(reader, inputs.range, sink))?;
        Ok((path.to_string_lossy().into_owned(), done))
    };
    let (mut files, mut events) = (0, 0);
    let (mut remarks, mut dropped) = (Remarks::default(), Vec::new());
    let chosen = inputs.all().filter(|&index| targets[index].is_some());
    let failures = inputs.process(chosen, work, |(name, (result, facts))| {
        collect(result);
        files += 1;
        events += facts.events;
        remarks.extend(output.check_suffix(edits.target, &facts.formats));
        remarks.merge(facts.remarks);
        dropped.extend(facts.dropped.remark(&name));
        Ok(())
    })?;
    Ok(Copied { files, events, remarks: [remarks.to_list(), dropped].concat(), failures })
}
