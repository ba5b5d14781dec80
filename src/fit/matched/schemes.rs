//! From the shape of SW to the solution for all schemes.

use super::MatchError;
use super::classes::{Classified, effective};
use super::comparison::Comparison;
use super::lines::{Line, Lines};
use super::search::{Search, Shape};
use crate::fit::GoesOn;
use crate::model::{
    ByScheme, ClassOffsets, Coefficients, Matched, Quality, Scheme, Solution, chi2, reach,
};
use crate::sums::TraitSums;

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
    goes_on: GoesOn,
) -> Result<Found, MatchError> {
    let (lines, comparison) =
        (&Lines { model, events, goes_on }, &Comparison::new(model, &events.events));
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
            .gauge(&sums[Scheme::Same], None)
            .map(|gauge| model.strength * gauge.strength(&same));
        let scaled = lines.line_of_strength(wanted, &sums[Scheme::Same], None, shape.slope);
        let (line, is_reached) = scaled.ok_or(MatchError::Solver)?;
        too_weak.extend(Scheme::ALL.into_iter().filter(|_| !is_reached));
        same = line;
    }
    // In events with at most one source, DW is 1 and SW+DW is SW.
    let mut by_scheme = ByScheme([same.clone(), lines.flat(same.slope), same.clone()]);
    if let within @ Some(several) = events.group(true) {
        let wanted = lines.gauge(&sums[Scheme::Same], within).map(|gauge| gauge.strength(&same));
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
            (line.slope, line.planes[1]) = (found.slope, found.planes[1].clone());
        }
    }
    let [one_source, several_sources] =
        [false, true].map(|several| offsets(events, several, &by_scheme));
    let coefficients = |group: usize| each(&by_scheme, |line| line.planes[group].coefficients);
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
        sample: Some(traits(events).means()),
    };
    Ok(Found {
        solution,
        shape,
        unweighted_chi2: chi2(&comparison.unweighted_pulls),
        reaches_target,
        too_weak,
    })
}

fn each<T>(lines: &ByScheme<Line>, value: impl Fn(&Line) -> T) -> ByScheme<T> {
    ByScheme(lines.0.each_ref().map(value))
}

fn offsets(
    events: &Classified,
    has_several_sources: bool,
    lines: &ByScheme<Line>,
) -> Vec<ClassOffsets> {
    let mut classes = Vec::new();
    for (class, &charged) in
        events.group(has_several_sources).iter().flat_map(|group| &group.charged).enumerate()
    {
        let offset = |line: &Line| {
            line.planes[usize::from(has_several_sources)].offsets.get(class).copied().unwrap_or(1.0)
        };
        classes.push(ClassOffsets { charged, offsets: each(lines, offset) });
    }
    classes
}

fn quality(search: &Search, lines: &ByScheme<Line>) -> Quality {
    let (events, comparison) = (&search.lines.events.events, search.comparison);
    let weights = || events.iter().map(|event| event.weight);
    let effective_share = |line: &Line| {
        effective(weights().zip(&line.factors).map(|(w, f)| w * f)) / effective(weights())
    };
    let zeros = |line: &Line| line.factors.iter().filter(|&&factor| factor <= 0.0).count();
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

fn traits(events: &Classified) -> TraitSums {
    let mut sums = TraitSums::default();
    for event in &events.events {
        sums.add(event.weight, event.charged, &events.selected(event).controls());
    }
    sums
}
