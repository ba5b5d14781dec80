//! The steps of each job, and what its failure leaves. A front end parses, calls one, and shows.

pub mod convert;
mod error;
pub mod fit;
mod inputs;
pub mod merge;
mod output_names;
mod outputs;
mod overwrite;
pub mod report;
mod results;
mod resume;
pub mod settings;
mod table;
pub mod thin;
pub mod weigh;

use std::sync::Arc;

pub use error::{Failures, JobError, Result, usage};
pub use inputs::{Inputs, Reader};
pub use output_names::Folders;
#[cfg(feature = "python")]
pub use output_names::place_all;
use output_names::refuse_other_format;
pub use outputs::{Outputs, Plan};
pub use overwrite::OverwriteCheck;
pub use results::{ResultFile, Results};

use crate::fit::{FitSums, Fitting};
use crate::format::Header;
use crate::model::Setup;
use crate::remarks::Remark;
use crate::sums::{Accumulator, RunSums};

/// Events that a job sums over: files, or what a caller has in memory.
pub trait Sample {
    /// One pass over all events. A fault leaves no result, since that would be of another sample.
    fn sum<A: Accumulator>(&self, setup: &Setup) -> Result<RunSums<A>>;

    /// The header of the first input, if that is a file and has no fault.
    fn first_header(&self) -> Option<Arc<Header>> {
        None
    }
}

/// What a job has to tell before it ends.
pub enum Progress<'a> {
    /// Remarks that should not wait. The job's result holds most of them again.
    Remarks(&'a [Remark]),
    /// A pass over files begins, with their size in bytes if that is known.
    Reading(Option<u64>),
    /// So many more bytes have been read.
    Read { bytes: usize },
    /// The pass over the files has ended.
    DoneReading,
    /// So many outputs exist already, and stay as they are.
    Skipping { files: usize },
    /// The events that a job of `tune` has summed.
    Summed { events: u64, files: usize },
}

/// What a job needs of the front end that has called it.
pub trait FrontEnd: Sync {
    fn show(&self, _: Progress) {}

    /// Runs a fit, which may take long enough to need a sign of life or a way to cancel it.
    fn fit(&self, run: &RunSums<FitSums>) -> Result<Fitting> {
        Ok(Fitting::of(run, &|| false))
    }
}
