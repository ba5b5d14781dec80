use std::borrow::Borrow;

use super::{Event, Parameters};
use crate::Error;
use crate::event::{Entry, EventGraph, VertexOrder};
use crate::event_loop::{EventLoop, Harvest};
use crate::fit::{Fit, TuneSums};
use crate::model::XiKey;
use crate::remarks::warnings;
use crate::stream::FileFacts;
use crate::sums::RunSums;

/// What [`tune`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The parameters that were given, with each ξ that could be tuned.
    pub parameters: Parameters,
    /// Those keys, each with its ξ and the statistical error.
    pub xi: Vec<(XiKey, f64, f64)>,
    /// The warnings that the command line would print, such as why a key has no value.
    pub warnings: Vec<String>,
}

/// Finds the ξ at which the mean factor is 1, as `beweight tune` does. Fails if no key can be
/// tuned, which takes at least 20 events.
///
/// ```
/// use beweight::{Parameters, Reader, Weigher, tune};
///
/// let events: Vec<_> = Reader::open("fixtures/pythia8-ww161.hepmc3.gz")?.collect::<Result<_, _>>()?;
/// let tuned = tune(events.iter().cycle().take(60), &Parameters::default())?;
///
/// let mut weigher = Weigher::new(&tuned.parameters)?;
/// let mut sum = 0.0;
/// for event in &events {
///     sum += weigher.weigh(event)?.sw;
/// }
/// assert!((sum / 6.0 - 1.0).abs() < 1e-5);
/// # Ok::<(), beweight::Error>(())
/// ```
pub fn tune(
    events: impl IntoIterator<Item = impl Borrow<Event>>,
    parameters: &Parameters,
) -> Result<Tuned, Error> {
    let setup = &parameters.setup()?;
    let (mut event_loop, mut harvest) = (EventLoop::<TuneSums>::new(setup), Harvest::new(setup));
    let (mut graph, mut order) = (EventGraph::default(), VertexOrder::default());
    for (index, event) in (0..).zip(events) {
        let blame = |error: Error| Error::Event(format!("event at index {index}: {error}"));
        let nominal = event.borrow().nominal_weight();
        if !nominal.is_finite() {
            return Err(blame(Error::Event("the nominal weight is not finite".into())));
        }
        event.borrow().fill(&mut graph, &mut order).map_err(blame)?;
        event_loop
            .step(Entry { event: &graph, index, nominal }, &mut harvest)
            .map_err(|error| blame(error.into()))?;
    }
    let run = RunSums::of_input(setup, "", harvest.sums, &FileFacts::default());
    let fit = Fit::of(&run);
    let fitted = fit.to_hand_over().map_err(|failure| Error::Event(fit.explain(failure)))?;
    let choices = fitted.choices();
    let xi = choices.tuning.iter().filter_map(|(&key, t)| Some((key, t.xi?, t.error?))).collect();
    Ok(Tuned { parameters: Parameters::of(choices), xi, warnings: warnings(fit.remarks()) })
}
