//! From the shape of SW to the solution for all schemes.

use super::MatchError;
use super::classes::{Classified, effective};
use super::comparison::Comparison;
use super::lines::{Calibrated, Calibration};
use super::search::{Search, Shape};
use crate::fit::IsCancelled;
use crate::model::{
    ByScheme, ClassOffsets, Coefficients, Matched, Quality, Scheme, Solution, chi2, reach,
};
use crate::sums::SampleStatistics;

/// A solution, with what its warnings are judged by.
pub struct Found {
    pub solution: Solution,
    /// The slope of SW before a variation has scaled its strength.
    pub shape: Shape,
    pub unweighted_chi2: f64,
    /// Whether a slope could give the target's strength, if the shape was fitted to it.
    pub reaches_target: Option<bool>,
    /// The schemes that cannot get the strength that they should have.
    pub too_weak: Vec<Scheme>,
}

/// Fits a model. One that only changes strengths takes its `shape` from the central model.
pub fn solve(
    model: &Matched,
    events: &Classified,
    shape: Option<Shape>,
    is_cancelled: IsCancelled,
) -> Result<Found, MatchError> {
    let (lines, comparison) =
        (&Calibration { model, events, is_cancelled }, &Comparison::new(model, &events.events));
    let search = Search { lines, comparison };
    let (shape, reaches_target) = match shape {
        Some(shape) => (shape, None),
        None => search.shape().map(|(shape, reaches)| (shape, Some(reaches)))?,
    };
    let (mut too_weak, mut unsolved) = (Vec::new(), Vec::new());
    let sums = lines.sums(shape.radius, shape.alpha);
    let mut same = lines.line(shape.slope, &sums[Scheme::Same], None).ok_or(MatchError::Solver)?;
    if model.strength != 1.0 {
        let wanted = lines
            .residuals(&sums[Scheme::Same], None)
            .map(|residuals| model.strength * residuals.strength(&same));
        let scaled = lines.line_of_strength(wanted, &sums[Scheme::Same], None, shape.slope);
        let (line, is_reached) = scaled.ok_or(MatchError::Solver)?;
        too_weak.extend(Scheme::ALL.into_iter().filter(|_| !is_reached));
        same = line;
    }
    // In events with at most one source, DW is 1 and SW+DW is SW.
    let mut by_scheme = ByScheme([same.clone(), lines.flat(same.slope), same.clone()]);
    if let within @ Some(several) = events.group(true) {
        let wanted =
            lines.residuals(&sums[Scheme::Same], within).map(|residuals| residuals.strength(&same));
        for scheme in [Scheme::Different, Scheme::Both] {
            let Some((found, is_reached)) =
                lines.line_of_strength(wanted, &sums[scheme], within, same.slope)
            else {
                unsolved.push(scheme);
                continue;
            };
            too_weak.extend((!is_reached && !too_weak.contains(&scheme)).then_some(scheme));
            let (line, places) = (&mut by_scheme[scheme], several.places.clone());
            line.factors[places.clone()].copy_from_slice(&found.factors[places]);
            (line.slope, line.coefficients[1]) = (found.slope, found.coefficients[1].clone());
        }
    }
    let [one_source, several_sources] =
        [false, true].map(|several| offsets(events, several, &by_scheme));
    let coefficients =
        |group: usize| each(&by_scheme, |line| line.coefficients[group].coefficients);
    let solution = Solution {
        radius: shape.radius,
        alpha: shape.alpha,
        slopes: each(&by_scheme, |line| line.slope),
        quality: quality(&search, &by_scheme),
        one_source,
        several_sources,
        coefficients: (!model.unbalanced).then(|| Coefficients {
            one_source: coefficients(0),
            several_sources: coefficients(1),
        }),
        unsolved,
        sample: Some(statistics(events).means()),
    };
    Ok(Found {
        solution,
        shape,
        unweighted_chi2: chi2(&comparison.unweighted_pulls),
        reaches_target,
        too_weak,
    })
}

fn each<T>(lines: &ByScheme<Calibrated>, value: impl Fn(&Calibrated) -> T) -> ByScheme<T> {
    ByScheme(lines.0.each_ref().map(value))
}

fn offsets(
    events: &Classified,
    has_several_sources: bool,
    lines: &ByScheme<Calibrated>,
) -> Vec<ClassOffsets> {
    let mut classes = Vec::new();
    for (class, &charged) in
        events.group(has_several_sources).iter().flat_map(|group| &group.charged).enumerate()
    {
        let offset = |line: &Calibrated| {
            line.coefficients[usize::from(has_several_sources)]
                .offsets
                .get(class)
                .copied()
                .unwrap_or(1.0)
        };
        classes.push(ClassOffsets { charged, offsets: each(lines, offset) });
    }
    classes
}

fn quality(search: &Search, lines: &ByScheme<Calibrated>) -> Quality {
    let (events, comparison) = (&search.lines.events.events, search.comparison);
    let weights = || events.iter().map(|event| event.weight);
    let effective_share = |line: &Calibrated| {
        effective(weights().zip(&line.factors).map(|(w, f)| w * f)) / effective(weights())
    };
    let zeros = |line: &Calibrated| line.factors.iter().filter(|&&factor| factor <= 0.0).count();
    let (target, found) =
        (&search.lines.model.target, comparison.measure(&lines[Scheme::Same].factors));
    let pulls = target.pulls(&found);
    Quality {
        events: events.len() as u64,
        chi2: chi2(&pulls),
        bins: pulls.len(),
        reach: Some(reach(&pulls, &comparison.unweighted_pulls)).filter(|reach| reach.is_finite()),
        reach_error: search.reach_error(&lines[Scheme::Same]),
        formula: target.formula().and_then(|formula| formula.measure(&target.bins, &found)),
        effective_share: each(lines, effective_share),
        zero_share: each(lines, |line| zeros(line) as f64 / events.len() as f64),
    }
}

fn statistics(events: &Classified) -> SampleStatistics {
    let mut sums = SampleStatistics::default();
    for event in &events.events {
        sums.add(event.weight, event.charged, &events.selected(event).controls());
    }
    sums
}
