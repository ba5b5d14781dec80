//! The job `merge`: joining the parts of many runs.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{FrontEnd, JobError, Result, Results, fit, report, usage, weigh};
use crate::files::output::open;
use crate::fit::{FitSums, Fitting};
use crate::remarks::{Advice, message};
use crate::report::{Report, ReportSums};
use crate::stored::StoredError;
use crate::stored::part::{Part, Storable, Unopened};
use crate::stream::Unpacker;
use crate::sums::summary::{WeighSummary, WeighSums};

/// The result of a job whose sums can be saved in parts. None if only a part was wanted.
#[allow(clippy::large_enum_variant, reason = "a run has only one")]
pub enum Outcome {
    Weigh(WeighSummary),
    Tune(Option<Fitting>),
    Report(Option<Report>),
}

/// Ends as the job that saved the parts would. `results.main` also takes the summary of `weigh`.
pub fn merge(paths: &[PathBuf], results: Results, front: &dyn FrontEnd) -> Result<Outcome> {
    let path = paths.first().ok_or_else(|| JobError::failed("there is no part to merge"))?;
    let json = read(path)?;
    let first = blame(path, Unopened::new(&json))?;
    Ok(match first.kind() {
        ReportSums::KIND => {
            Outcome::Report(report::conclude(&join(paths, first)?, results, front)?)
        }
        _ if results.json.is_some() => {
            return Err(usage("--json is for the parts of a report; use -o"));
        }
        FitSums::KIND => Outcome::Tune(fit::conclude(&join(paths, first)?, results, front)?),
        WeighSums::KIND => {
            let results = Results { json: results.main, main: None, ..results };
            Outcome::Weigh(weigh::conclude(&join(paths, first)?, results, Vec::new())?)
        }
        other => return Err(JobError::about(path, format!("{other:?} is no known kind of part"))),
    })
}

fn blame<T>(path: &Path, result: std::result::Result<T, StoredError>) -> Result<T> {
    result.map_err(|cause| {
        let is_other_file =
            matches!(cause, StoredError::NoPart(_) | StoredError::OtherFormat { .. });
        let mut message = message!("{}: {}", path.display().to_string(), cause.message());
        if is_other_file {
            message.push(message!("; parts are what {} writes", Advice::Option("save-part")));
        }
        JobError::Failed(message)
    })
}

fn read(path: &Path) -> Result<Vec<u8>> {
    // An event file given by mistake is cut here, and refused as JSON.
    const LIMIT: u64 = 256 << 20;
    let mut json = Vec::new();
    let read = open(path)
        .and_then(|file| Unpacker::default().open(file))
        .and_then(|(reader, _)| reader.take(LIMIT).read_to_end(&mut json));
    read.map_err(|error| JobError::read(path, error))?;
    Ok(json)
}

/// `first` is the content of the first path, which may be a pipe.
fn join<A: Storable>(paths: &[PathBuf], first: Unopened) -> Result<Part<A>> {
    let mut whole = blame(&paths[0], first.open::<A>())?;
    // By input: the index of the part that holds it.
    let mut part_of = vec![0; whole.run.inputs.len()];
    for (index, path) in paths.iter().enumerate().skip(1) {
        let next = blame(path, Unopened::new(&read(path)?).and_then(Unopened::open))?;
        if let Err(error) = whole.merge(next) {
            let (first, path) = (paths[0].display(), path.display());
            return Err(JobError::failed(format!("{first} and {path} {error}")));
        }
        part_of.resize(whole.run.inputs.len(), index);
    }
    if let Some((a, b)) = whole.run.repeats().into_iter().find(|&(a, b)| part_of[a] != part_of[b]) {
        let [first, second] = [a, b].map(|input| paths[part_of[input]].display());
        let file = &whole.run.inputs[a].file;
        return Err(JobError::failed(format!(
            "{first} and {second} hold the same events (of {file}), which would count twice"
        )));
    }
    Ok(whole)
}
