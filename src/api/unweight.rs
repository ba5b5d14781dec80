use std::io::{Read, Write};

use super::Remark;
use super::messages::{public, public_error, warnings};
use crate::Error;
use crate::format::Format;
use crate::job::thin;
use crate::stream::{Compression, EventRange, Sink, peek_header};

/// How [`unweight`] thins. The default is that of `beweight unweight`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UnweightOptions {
    /// The weights that stay valid, by name or by scheme; the first becomes the nominal.
    /// Default: `BE_SW+DW`.
    pub weights: Vec<String>,
    /// The factor from which every event is kept. Default: 4.
    pub threshold: f64,
    /// Decides, together with an event's content, whether it is kept. Default: 0.
    pub seed: u64,
    /// Whether to repeat the events above the threshold, so that all keep the generator's own
    /// weights. Default: no.
    pub equal: bool,
    /// Whether those copies get event numbers of their own. Default: no.
    pub renumber: bool,
    /// The weight that the factors multiply. Default: as the file records it, or found by name.
    pub nominal: Option<String>,
    /// Whether to write HepMC3 whatever the input is, which LHE input needs. Default: no.
    pub to_hepmc3: bool,
}

impl Default for UnweightOptions {
    fn default() -> Self {
        Self {
            weights: vec!["BE_SW+DW".into()],
            threshold: 4.0,
            seed: 0,
            equal: false,
            renumber: false,
            nominal: None,
            to_hepmc3: false,
        }
    }
}

/// What [`unweight`] did.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Unweighted {
    /// The number of events in the input.
    pub events: u64,
    /// The number of those that are in the output.
    pub kept: u64,
    /// The number of events in the output, with every copy counted.
    pub written: u64,
    /// The warnings that the command line would print.
    pub warnings: Vec<String>,
    /// Those warnings and the notes, each with its kind.
    pub remarks: Vec<Remark>,
}

/// Thins weighted events, as `beweight unweight` does. Input and output are as for
/// [`annotate`](crate::annotate).
///
/// ```
/// let (input, mut weighted) = (std::fs::File::open("fixtures/pythia8-ww161.hepmc3.gz")?, Vec::new());
/// beweight::annotate(input, &mut weighted, &Default::default())?;
/// let mut options = beweight::UnweightOptions::default();
/// options.threshold = 0.01;
/// assert_eq!(beweight::unweight(&weighted[..], Vec::new(), &options)?.kept, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn unweight(
    input: impl Read + Send,
    mut output: impl Write + Send,
    options: &UnweightOptions,
) -> Result<Unweighted, Error> {
    let (header, input) = peek_header(input);
    let UnweightOptions { ref weights, threshold, seed, equal, renumber, .. } = *options;
    let thinning = thin::choose(weights, threshold, seed, equal, renumber, header.into_iter())
        .map_err(public_error)?;
    let sink = Some(Sink { writer: &mut output, compression: Compression::default() });
    let target = options.to_hepmc3.then_some(Format::Hepmc3);
    let nominal = options.nominal.as_deref();
    let (sums, facts) = thinning.copy(input, EventRange::default(), sink, target, nominal)?;
    let all = [sums.remarks(&thinning), facts.remarks.to_list()].concat();
    let (events, kept, written) = (sums.events(), sums.kept(), sums.written);
    Ok(Unweighted { events, kept, written, warnings: warnings(&all), remarks: public(&all) })
}
