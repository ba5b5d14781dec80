use std::borrow::Borrow;

use super::{Event, Parameters};
use crate::Error;
use crate::event::{Entry, EventGraph, VertexOrder};
use crate::event_loop::{EventLoop, Harvest};
use crate::fit::{FitSums, Fitting};
use crate::model::{Scheme, XiKey};
use crate::remarks::warnings;
use crate::stream::FileFacts;
use crate::sums::{Accumulator, RunSums};

/// What [`tune`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The parameters that were given, with each ξ that could be tuned.
    pub parameters: Parameters,
    /// Each key that could be tuned, with its ξ and the statistical error.
    pub xi: Vec<(XiKey, f64, f64)>,
    /// What was fitted to a target, if the parameters have one.
    pub matched: Option<MatchFit>,
    /// The warnings that the command line would print, such as why a key has no value.
    pub warnings: Vec<String>,
}

/// The fit of the scheme SW to a target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MatchFit {
    /// The slope b.
    pub slope: f64,
    /// R, in fm.
    pub radius: f64,
    /// α.
    pub alpha: f64,
    /// On the events that the fit has kept.
    pub chi2: f64,
    /// How many bins that covers.
    pub bins: usize,
    /// The statistical error of the strength, as a share of the target's.
    pub strength_error: f64,
}

/// Fits the model as `beweight tune` does: its ξ, so that the mean factor is 1, or its match to a
/// target. Fails if nothing can be fitted; a ξ takes at least 20 events, and a match 200.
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
    let (mut event_loop, mut harvest) =
        (EventLoop::<FitSums>::new(setup), Harvest::new(FitSums::new(setup)));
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
    let fit = Fitting::of(&run, &|| true);
    let fitted = fit.to_hand_over().map_err(|failure| Error::Event(fit.explain(failure)))?;
    let attempts = fitted.central_xi_fits().into_iter();
    let xi = attempts.filter_map(|(key, found)| Some((key, found.xi?, found.error?))).collect();
    let matched = fitted.central().solution().map(|fit| MatchFit {
        slope: fit.slopes[Scheme::Same],
        radius: fit.radius,
        alpha: fit.alpha,
        chi2: fit.quality.chi2,
        bins: fit.quality.bins,
        strength_error: fit.quality.reach_error.unwrap_or(f64::NAN),
    });
    let parameters = Parameters::of(fitted.to_stored());
    Ok(Tuned { parameters, xi, matched, warnings: warnings(fit.remarks()) })
}
