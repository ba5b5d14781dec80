use std::io::{Read, Write};

use super::messages::{public, warnings};
use super::{Parameters, Remark};
use crate::sums::summary::WeighSummary;
use crate::{Error, job, remarks};

/// What a weighing or a conversion has found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of events.
    pub events: u64,
    /// The name of each new weight, with its nominal-weighted mean factor (NaN without events).
    pub means: Vec<(String, f64)>,
    /// The warnings that the command line would print.
    pub warnings: Vec<String>,
    /// Those warnings and the notes, each with its kind.
    pub remarks: Vec<Remark>,
}

impl Summary {
    pub(super) fn new(events: u64, remarks: &[remarks::Remark]) -> Self {
        Self { events, means: Vec::new(), warnings: warnings(remarks), remarks: public(remarks) }
    }

    pub(super) fn of(WeighSummary { events, weights, remarks, .. }: WeighSummary) -> Self {
        let means = weights.into_iter().map(|weight| (weight.name, weight.statistics.mean));
        Self { means: means.collect(), ..Self::new(events, &remarks) }
    }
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
    output: impl Write + Send,
    parameters: &Parameters,
) -> Result<Summary, Error> {
    job::weigh::stream(input, output, &parameters.fitted()?.setup).map(Summary::of)
}
