//! The job `unweight`, for files. `thinning/memory.rs` has it for factors in memory.

use std::borrow::Cow;
use std::sync::Arc;

use serde::Serialize;

use super::convert::{Copied, copy_all};
use super::outputs::Destination;
use super::{Inputs, Plan, Reader, Result, ResultFile, resume, usage};
use crate::PROGRAM;
use crate::format::Header;
use crate::remarks::Remark;
use crate::stream::Sink;
use crate::sums::summary::Failure;
use crate::thinning::{Thinning, ThinningSums, full_names};

/// The JSON summary. The counts are of this run; `outputs` has the skipped files too.
#[derive(Serialize)]
struct Summary<'a> {
    format: &'static str,
    version: u32,
    program: &'static str,
    #[serde(flatten)]
    thinning: &'a Thinning,
    events: u64,
    kept: u64,
    written: u64,
    outputs: Vec<Written<'a>>,
    remarks: &'a [Remark],
    failures: &'a [Failure],
}

#[derive(Serialize)]
struct Written<'a> {
    input: Cow<'a, str>,
    file: Cow<'a, str>,
    events: u64,
}

/// `headers` are those of the inputs. The first gives a scheme its prefix, and the first that
/// records the chosen weights gives the model that all must have.
pub fn choose(
    weights: &[String],
    threshold: f64,
    seed: u64,
    equal: bool,
    renumber: bool,
    headers: impl Iterator<Item = Arc<Header>>,
) -> Result<Thinning> {
    let mut headers = headers.peekable();
    let names = full_names(weights, headers.peek().map_or(&[], |header| &header.names.list));
    let thinning = Thinning::new(names.clone(), threshold, seed, equal).map_err(usage)?;
    let mut thinning = thinning.renumbering(renumber).map_err(usage)?;
    if let Some(header) = headers.find(|header| header.record_of(&names[0]).is_some()) {
        thinning.models.extend(names.iter().filter_map(|name| header.record_of(name)).cloned());
    }
    Ok(thinning)
}

/// One bad file does not stop the others. `nominal` is the weight that the factors multiply.
pub fn files(
    inputs: &Inputs,
    thinning: &Thinning,
    nominal: Option<&str>,
    plan: &Plan,
    summary: Option<ResultFile>,
) -> Result<(ThinningSums, Copied)> {
    resume::check(plan, inputs, |header| resume::compare_mark(header, thinning))?;
    let thin = |input: &mut Reader, sink: Option<Sink>| {
        thinning.copy(input, inputs.range, sink, plan.asked.to, nominal)
    };
    let (mut sums, mut written) = (ThinningSums::new(thinning), vec![None; inputs.files.len()]);
    let mut copied = copy_all(inputs, plan, summary.is_some(), thin, |index, file| {
        written[index] = Some(file.written);
        sums.merge(&file);
    })?;
    if copied.files > 0 {
        copied.remarks.splice(..0, sums.remarks(thinning));
    }
    if let Some(file) = summary.filter(|_| copied.files > 0 || plan.skipped().count() > 0) {
        let mut outputs = Vec::new();
        for (index, input) in inputs.files.iter().enumerate() {
            let (file, events) = match (&plan.destinations[index], written[index]) {
                (Destination::File { path, .. }, Some(events)) => (path, events),
                (Destination::Skipped(path), _) => (path, resume::count_events(path)?),
                _ => continue,
            };
            let (input, file) = (input.to_string_lossy(), file.to_string_lossy());
            outputs.push(Written { input, file, events });
        }
        file.write_json(&Summary {
            format: "beweight-unweight-summary",
            version: 1,
            program: PROGRAM,
            thinning,
            events: sums.events(),
            kept: sums.kept(),
            written: sums.written,
            outputs,
            remarks: &copied.remarks,
            failures: &copied.failures.to_list(),
        })?;
    }
    Ok((sums, copied))
}
