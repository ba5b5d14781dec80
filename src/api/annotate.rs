use std::io::{Read, Write};

use super::Parameters;
use crate::Error;
use crate::event_loop::FileJob;
use crate::remarks::warnings;
use crate::stream::{Compression, EventRange, Sink};
use crate::sums::summary::{WeighSummary, WeighSums};
use crate::sums::{Accumulator, RunSums};

/// What [`annotate`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of events.
    pub events: u64,
    /// The name of each new weight, with its nominal-weighted mean factor (NaN without events).
    pub means: Vec<(String, f64)>,
    /// The warnings that the command line would print.
    pub warnings: Vec<String>,
}

/// Copies HepMC3, HepMC2 or LHE text and adds the weights `BE_SW`, `BE_DW` and `BE_SW+DW`, as
/// `beweight weigh` does. The input may be compressed; the output is plain text.
///
/// The work runs in the current rayon pool. After an error the output is incomplete. An input
/// that has these weights already is an error.
///
/// ```
/// use beweight::{Parameters, annotate};
///
/// let input = std::fs::File::open("fixtures/pythia8-ww161.hepmc3.gz")?;
/// let mut output = Vec::new();
/// let summary = annotate(input, &mut output, &Parameters::default())?;
///
/// assert_eq!(summary.events, 6);
/// assert!(String::from_utf8(output)?.contains(r"W Weight\|BE_SW\|BE_DW\|BE_SW+DW"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn annotate(
    input: impl Read + Send,
    mut output: impl Write + Send,
    parameters: &Parameters,
) -> Result<Summary, Error> {
    let setup = &parameters.fitted_setup()?;
    let mut job = FileJob::new(setup, EventRange::default());
    job.edits.weights = setup.new_weights();
    let sink = Sink { writer: &mut output, compression: Compression::default() };
    let mut run = RunSums::new(setup);
    run.merge(job.run(WeighSums::new(setup), "", input, Some(sink), |_| Ok(()))?.0);
    let WeighSummary { events, weights, remarks, .. } = WeighSummary::of(&run);
    let means = weights.into_iter().map(|weight| (weight.name, weight.statistics.mean)).collect();
    Ok(Summary { events, means, warnings: warnings(remarks) })
}
