//! The fit of all bands, and how good it is.

use super::MatchError;
use super::band::Task;
use super::kept::KeptEvent;
use super::pulls::Pulls;
use super::slopes;
use crate::model::{Agreement, Band, ByScheme, Curve, Quality, Scheme, Solution};
use crate::numerics::solver::dot;
use crate::physics::matched::CurveKernel;
use crate::physics::splines::functions_at;
use crate::sums::{Moments, SampleStatistics};

/// A solution, with what its warnings are judged by.
pub struct Found {
    pub solution: Solution,
    /// For each cell of the target: how SW agrees with it, and the quality there.
    pub cells: Vec<(Agreement, Quality)>,
    /// The schemes that cannot get the strength that they should have.
    pub too_weak: Vec<Scheme>,
    /// The events that no class holds.
    pub without_class: u64,
}

/// How much of a fit is wanted.
#[derive(Clone, Copy)]
pub enum Extent<'a> {
    Whole {
        replicas: usize,
    },
    /// No held-out reach, since it only shows whether another choice would help.
    Trial,
    /// Only new slopes, for the kernels of this solution.
    Slopes(&'a Solution),
}

/// The nominal weights of some events, and their factors.
#[derive(Default)]
struct Weighted {
    weights: Vec<f64>,
    factors: ByScheme<Vec<f64>>,
}

impl Weighted {
    fn quality(
        &self,
        agreement: Agreement,
        variance: Option<f64>,
        held_out: Option<Agreement>,
    ) -> Quality {
        let reach =
            |agreement: Agreement| Some(agreement.reach()).filter(|reach| reach.is_finite());
        let zeros = |factors: &[f64]| factors.iter().filter(|&&factor| factor <= 0.0).count();
        Quality {
            events: self.weights.len() as u64,
            chi2: agreement.chi2,
            bins: agreement.bins,
            reach: reach(agreement),
            reach_error: reach(agreement).and(variance).map(f64::sqrt),
            held_out_reach: held_out.and_then(reach),
            effective_share: self.factors.map(|factors| {
                let mut moments = Moments::default();
                self.weights.iter().zip(factors).for_each(|(&w, &factor)| moments.add(w, factor));
                moments.statistics().effective_share()
            }),
            zero_share: self.factors.map(|factors| zeros(factors) as f64 / factors.len() as f64),
            ..Quality::default()
        }
    }
}

pub fn fit(task: Task, kept: &[&KeptEvent], extent: Extent) -> Result<Found, MatchError> {
    let model = task.model;
    let mut found = Found {
        solution: Solution::default(),
        cells: Vec::new(),
        too_weak: Vec::new(),
        without_class: 0,
    };
    let (mut all, mut statistics) = (Weighted::default(), SampleStatistics::default());
    // The sums of the whole target's held-out reach, and of its variance times its unweighted χ² squared.
    let (mut held_out_cells, mut variances) = (Vec::new(), Vec::new());
    for (index, cells) in model.target.bands().enumerate() {
        let events = &task.classify(
            cells,
            &Vec::from_iter(kept.iter().copied().filter(|event| event.band == index)),
        )?;
        let pulls = &Pulls::new(cells, model.definition.observable, events);
        let theta = match extent {
            Extent::Slopes(central) => kernels_of(&central.bands[index]).to_vec(),
            Extent::Whole { .. } | Extent::Trial => task.kernels(cells, events, pulls)?,
        };
        let solved = slopes::solve(model, events, &theta, true, task.is_cancelled)?;
        let mut held_out = None;
        if let Extent::Whole { replicas } = extent {
            held_out = task.held_out(cells, events, pulls);
            found.solution.replicas.resize_with(replicas, Default::default);
            for (number, replica) in (1..).zip(&mut found.solution.replicas) {
                let solved = task.replica(number, cells, events, pulls)?;
                found.solution.unsolved.extend(solved.unsolved);
                replica.bands.push(solved.band);
            }
        }
        found.solution.unweighted.extend_from_slice(&pulls.spectra);
        let band = Weighted { weights: events.weights.clone(), factors: solved.factors };
        let same = &band.factors[Scheme::Same];
        let (agreements, values) = (pulls.agreements(same), pulls.measure(same));
        for (place, cell) in cells.iter().enumerate() {
            let alone = Vec::from_iter((0..cells.len()).map(|other| f64::from(other == place)));
            let variance = pulls.variance_of_reach(same, &alone);
            let own = held_out.as_ref().map(|all| all[place]);
            let formula = cell.formula().and_then(|formula| {
                formula.measure(&pulls.comparisons[place].points(&values[place]))
            });
            found.cells.push((
                agreements[place],
                Quality { formula, ..band.quality(agreements[place], variance, own) },
            ));
            held_out_cells.push(own);
        }
        variances.push(pulls.variance_of_reach(
            same,
            &Vec::from_iter(agreements.iter().map(|cell| cell.unweighted_chi2)),
        ));
        for (event, mesons) in events.events.iter().zip(&events.in_scope) {
            statistics.add(event.weight, event.charged, &mesons.controls());
        }
        all.weights.extend(band.weights);
        all.factors.0.iter_mut().zip(band.factors.0).for_each(|(all, own)| all.extend(own));
        found.without_class +=
            (events.events.len() - events.groups.last().map_or(0, |group| group.places.end)) as u64;
        found.too_weak.extend(solved.too_weak);
        found.solution.unsolved.extend(solved.unsolved);
        found.solution.bands.push(solved.band);
    }
    let whole: Agreement = found.cells.iter().map(|(agreement, _)| *agreement).sum();
    let variance =
        variances.into_iter().sum::<Option<f64>>().map(|sum| sum / whole.unweighted_chi2.powi(2));
    let cells = Vec::from_iter(found.cells.iter().map(|(_, quality)| quality.clone()));
    let (formula, cells) = (cells[0].formula, if cells.len() > 1 { cells } else { Vec::new() });
    found.solution.quality = Quality {
        formula,
        cells,
        ..all.quality(whole, variance, held_out_cells.into_iter().sum())
    };
    found.solution.unsolved.sort();
    found.solution.unsolved.dedup();
    found.solution.curve = nearest_curve(&found.solution.bands[0]);
    found.solution.sample = Some(statistics.means());
    Ok(found)
}

fn kernels_of(band: &Band) -> &[f64] {
    band.splines.as_ref().map_or(&[], |splines| splines.kernels.as_flattened())
}

/// The curve that is nearest to the first kernel of a band below 1 GeV. It gives the released
/// fields R, α and b a meaning. Each Q counts by Q², as the number of pairs does. A grid finds the
/// curve, each time finer and around the best point so far.
fn nearest_curve(band: &Band) -> Curve {
    let qs: [f64; 100] = std::array::from_fn(|bin| 0.01 * (bin as f64 + 0.5));
    let wanted = qs.map(|q| q * dot(kernels_of(band), &functions_at(q)));
    // The best b at R and α, and by how much it lowers the sum of squares.
    let try_curve = |log_radius: f64, alpha: f64| {
        let kernel = CurveKernel::new(log_radius.exp(), alpha);
        let values = qs.map(|q| q * kernel.at(q * q));
        let slope = dot(&values, &wanted) / dot(&values, &values);
        (slope * dot(&values, &wanted), log_radius, alpha, slope)
    };
    let (mut best, mut step) = (try_curve(0.0, 0.5), 0.25);
    for _ in 0..8 {
        let (_, log_radius, alpha, _) = best;
        for point in 0..17 * 17 {
            let [across, up] = [point % 17, point / 17].map(|place| step * f64::from(place - 8));
            let next = try_curve(
                (log_radius + across).clamp(-3.0, 3.0),
                (alpha + 0.2 * up).clamp(0.1, 0.9),
            );
            best = if next.0 > best.0 { next } else { best };
        }
        step /= 3.0;
    }
    let slopes = band.splines.as_ref().map(|splines| splines.slopes).unwrap_or_default();
    Curve { radius: best.1.exp(), alpha: best.2, slopes: slopes.map(|slope| best.3 * slope) }
}
