use std::borrow::Borrow;
use std::path::Path;

use super::messages::{public, public_error, warnings};
use super::sample::{InMemory, Silent, files};
use super::{Event, Parameters, Remark};
use crate::Error;
use crate::job::{self, Results, Sample};
use crate::model::{Scheme, XiKey};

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
    /// Those warnings and the notes, each with its kind.
    pub remarks: Vec<Remark>,
}

/// The fit of the scheme SW to a target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MatchFit {
    /// The slope b of the curve b · cos(tan(απ/2) x) exp(-x), with x = (RQ/ħc)^(2α), that is nearest
    /// to the kernel of the first cell.
    pub slope: f64,
    /// That curve's R, in fm.
    pub radius: f64,
    /// That curve's α.
    pub alpha: f64,
    /// χ² on the events that the fit has kept.
    pub chi2: f64,
    /// How many bins that covers.
    pub bins: usize,
    /// The statistical error of the strength, as a share of the target's.
    pub strength_error: f64,
    /// The share of the target's strength on events that were held out of the fit, if it had enough.
    pub held_out_reach: Option<f64>,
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
    tune_on(&InMemory::new(events), parameters)
}

/// Fits the model as [`tune`] does, on all events of some files.
pub fn tune_files(paths: &[impl AsRef<Path>], parameters: &Parameters) -> Result<Tuned, Error> {
    tune_on(&files(paths), parameters)
}

fn tune_on(sample: &impl Sample, parameters: &Parameters) -> Result<Tuned, Error> {
    let found = job::fit::tune(sample, &parameters.request()?.setup, Results::default(), &Silent);
    let Some(fit) = found.map_err(public_error)? else { unreachable!("no part was asked for") };
    let (fitted, remarks) = (&fit.setup, fit.remarks());
    let attempts = fitted.central_xi_fits().into_iter();
    let xi = attempts.filter_map(|(key, found)| Some((key, found.xi?, found.error?))).collect();
    let matched = fitted.central().solution().map(|fit| MatchFit {
        slope: fit.curve.slopes[Scheme::Same],
        radius: fit.curve.radius,
        alpha: fit.curve.alpha,
        chi2: fit.quality.chi2,
        bins: fit.quality.bins,
        strength_error: fit.quality.reach_error.unwrap_or(f64::NAN),
        held_out_reach: fit.quality.held_out_reach,
    });
    let parameters = Parameters::of(fitted.to_stored());
    Ok(Tuned { parameters, xi, matched, warnings: warnings(&remarks), remarks: public(&remarks) })
}
