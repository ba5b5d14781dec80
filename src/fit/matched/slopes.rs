//! From a band's kernels to the slope, the offsets and the coefficients of each scheme.

use super::MatchError;
use super::classes::{Classified, Group};
use crate::model::{Band, ByScheme, ClassOffsets, Coefficients, Matched, Scheme, Splines};
use crate::numerics::solver::{Calibrated, Calibration, IsCancelled, dot};

/// The kernels are fitted with a slope of 1. Long before this one, a few events carry the sample.
const HIGHEST_SLOPE: f64 = 100.0;

/// One scheme's slope, and all that follows from it in some groups.
#[derive(Clone)]
struct Sloped {
    slope: f64,
    groups: Vec<Calibrated>,
}

/// The sums U of one scheme, over the events of some groups.
struct Sums<'a> {
    groups: Vec<(&'a Calibration, Vec<f64>)>,
    /// By event, wŨ / ΣwŨ², where Ũ is what a regression on the classes and controls leaves of U.
    /// Their product with the factors is the *strength*. None if nothing is left of U.
    residuals: Option<Vec<f64>>,
    is_cancelled: IsCancelled<'a>,
}

impl Sums<'_> {
    fn at(&self, slope: f64) -> Option<Sloped> {
        (!(self.is_cancelled)()).then_some(())?;
        let solve = |(calibration, sums): &(&Calibration, Vec<f64>)| {
            calibration.solve(&Vec::from_iter(sums.iter().map(|sum| slope * sum)), None)
        };
        Some(Sloped { slope, groups: self.groups.iter().map(solve).collect::<Option<_>>()? })
    }

    fn strength(&self, groups: &[Calibrated]) -> Option<f64> {
        let factors = groups.iter().flat_map(|group| &group.factors);
        Some(
            self.residuals
                .as_ref()?
                .iter()
                .zip(factors)
                .map(|(residual, factor)| residual * factor)
                .sum(),
        )
    }

    /// The solution with the `wanted` strength, and whether it has that. Where U has no effect, the
    /// `usual` slope does as well as any.
    fn of_strength(&self, wanted: Option<f64>, usual: f64) -> Option<(Sloped, bool)> {
        let Some(wanted) = wanted.filter(|_| self.residuals.is_some()) else {
            return Some((self.at(usual)?, true));
        };
        let slope =
            slope_where(|slope| Some(self.strength(&self.at(slope)?.groups)? - wanted), usual)?;
        Some((self.at(slope.unwrap_or(usual))?, slope.is_some()))
    }
}

/// A band's solution, with what its quality is judged by.
pub struct Solved {
    pub band: Band,
    /// Those of the classified events, in their order.
    pub factors: ByScheme<Vec<f64>>,
    /// The schemes that cannot get the strength that they should have, and those without a solution.
    pub too_weak: Vec<Scheme>,
    pub unsolved: Vec<Scheme>,
}

/// SW has the slope 1, unless the model asks for another strength. The other schemes get its
/// strength, if they are wanted at all: a fit that is only made to be tested has no use for them.
pub fn solve(
    model: &Matched,
    events: &Classified,
    theta: &[f64],
    with_others: bool,
    is_cancelled: IsCancelled,
) -> Result<Solved, MatchError> {
    let sums = |scheme: Scheme, first_group: usize| {
        sums_of(model, events, theta, scheme, first_group, is_cancelled)
    };
    let (mut too_weak, mut unsolved, of_same) = (Vec::new(), Vec::new(), sums(Scheme::Same, 0));
    let mut same = of_same.at(1.0).ok_or(MatchError::Solver)?;
    if model.strength != 1.0 {
        let wanted = of_same.strength(&same.groups).map(|strength| model.strength * strength);
        let (scaled, is_reached) = of_same.of_strength(wanted, 1.0).ok_or(MatchError::Solver)?;
        too_weak.extend(Scheme::ALL.into_iter().filter(|_| !is_reached));
        same = scaled;
    }
    // In events with at most one source, DW is 1 and SW+DW is SW.
    let mut schemes = ByScheme([same.clone(), flat(&same), same.clone()]);
    if let Some(several) =
        events.groups.iter().position(|group| group.has_several_sources && with_others)
    {
        let wanted = sums(Scheme::Same, several).strength(&same.groups[several..]);
        for scheme in [Scheme::Different, Scheme::Both] {
            let Some((found, is_reached)) = sums(scheme, several).of_strength(wanted, same.slope)
            else {
                unsolved.push(scheme);
                continue;
            };
            too_weak.extend((!is_reached).then_some(scheme));
            schemes[scheme].slope = found.slope;
            schemes[scheme].groups.splice(several.., found.groups);
        }
    }
    let factors = schemes.map(|found| {
        let mut factors =
            Vec::from_iter(found.groups.iter().flat_map(|group| &group.factors).copied());
        factors.resize(events.events.len(), 1.0);
        factors
    });
    Ok(Solved {
        band: to_band(model, &events.groups, theta, &schemes),
        factors,
        too_weak,
        unsolved,
    })
}

/// The same groups with the factor 1.
fn flat(other: &Sloped) -> Sloped {
    let flat = |group: &Calibrated| Calibrated {
        offsets: vec![1.0; group.offsets.len()],
        coefficients: vec![0.0; group.coefficients.len()],
        factors: vec![1.0; group.factors.len()],
    };
    Sloped { slope: other.slope, groups: other.groups.iter().map(flat).collect() }
}

fn sums_of<'a>(
    model: &Matched,
    events: &'a Classified,
    theta: &[f64],
    scheme: Scheme,
    first_group: usize,
    is_cancelled: IsCancelled<'a>,
) -> Sums<'a> {
    let (mut groups, mut terms, mut left, mut whole) = (Vec::new(), Vec::new(), 0.0, 0.0);
    for (group, calibration) in events.groups().skip(first_group) {
        let in_scope = events.in_scope[group.places.clone()].iter();
        let sums = Vec::from_iter(in_scope.map(|event| {
            model.sums(event.functions.each_ref().map(|sums| dot(theta, sums)))[scheme]
        }));
        let regression = calibration.regress(1, &|event, row| row[0] = sums[event], None);
        for (index, (weight, &sum)) in
            events.weights[group.places.clone()].iter().zip(&sums).enumerate()
        {
            let mut residual = [sum];
            regression.iter().for_each(|regression| regression.subtract(index, &mut residual));
            terms.push(weight * residual[0]);
            left += weight * residual[0] * residual[0];
            whole += weight.abs() * sum * sum;
        }
        groups.push((calibration, sums));
    }
    let residuals =
        (left.abs() > 1e-10 * whole).then(|| terms.into_iter().map(|term| term / left).collect());
    Sums { groups, residuals, is_cancelled }
}

fn to_band(model: &Matched, groups: &[Group], theta: &[f64], schemes: &ByScheme<Sloped>) -> Band {
    let splines =
        Splines { slopes: schemes.map(|found| found.slope), kernels: theta.as_chunks().0.to_vec() };
    let mut band = Band { splines: Some(splines), ..Band::default() };
    let none = schemes.map(|found| vec![0.0; found.groups[0].coefficients.len()]);
    let mut both = Coefficients { one_source: none.clone(), several_sources: none };
    for (index, group) in groups.iter().enumerate() {
        let (classes, coefficients) = if group.has_several_sources {
            (&mut band.several_sources, &mut both.several_sources)
        } else {
            (&mut band.one_source, &mut both.one_source)
        };
        *coefficients = schemes.map(|found| found.groups[index].coefficients.clone());
        for (class, &charged) in group.charged.iter().enumerate() {
            classes.push(ClassOffsets {
                charged,
                offsets: schemes.map(|found| found.groups[index].offsets[class]),
            });
        }
    }
    Band { coefficients: (!model.unbalanced).then_some(both), ..band }
}

/// The slope at which a rising `excess` is 0, if there is one up to the highest. None where
/// `excess` gives none, since the solver fails.
fn slope_where(excess: impl Fn(f64) -> Option<f64>, guess: f64) -> Option<Option<f64>> {
    const TOLERANCE: f64 = 1e-7;
    let point = |slope: f64| excess(slope).map(|excess| (slope, excess));
    let mut low = point(0.0)?;
    if low.1 >= -TOLERANCE || low.1.is_nan() {
        return Some(Some(0.0));
    }
    let mut high = point(guess.clamp(0.1, HIGHEST_SLOPE))?;
    while high.1 < 0.0 {
        if high.0 >= HIGHEST_SLOPE {
            return Some(None);
        }
        (low, high) = (high, point((1.5 * high.0).min(HIGHEST_SLOPE))?);
    }
    // The Illinois rule: an end that stays counts half, which keeps the secants converging fast.
    let (mut older, mut newer) = (low, high);
    for _ in 0..60 {
        if newer.1.abs() < TOLERANCE {
            break;
        }
        let next = point((older.0 * newer.1 - newer.0 * older.1) / (newer.1 - older.1))?;
        older = if (next.1 < 0.0) == (newer.1 < 0.0) { (older.0, 0.5 * older.1) } else { newer };
        newer = next;
    }
    Some(Some(newer.0))
}
