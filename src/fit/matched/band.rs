//! The fit of one band, and its test on events that it has not seen.

use nalgebra::DMatrix;

use super::MatchError;
use super::classes::{Classified, effective};
use super::kept::KeptEvent;
use super::pulls::Pulls;
use super::slopes::{self, Solved};
use crate::model::{Agreement, Cell, FEWEST_BINS, FUNCTIONS, Matched, Scheme};
use crate::numerics::solver::{IsCancelled, Problem, dot};

/// How much χ² the fit gives up to lower the variance of the factors by 1. That keeps events
/// effective, and the kernel smooth where the bins say little.
const COST_OF_VARIANCE: f64 = 100.0;
/// The χ² of a step of 1 between neighbouring coefficients of a kernel. Usual steps are below 3, so
/// this matters only for a function that a pair or two touch, whose coefficient could reach 1000.
const COST_OF_STEP: f64 = 0.02;
/// For the held-out reach, the events are split into so many parts.
const PARTS: u64 = 5;

fn stiffness(cells: usize) -> DMatrix<f64> {
    let mut steps = DMatrix::zeros(cells * FUNCTIONS, cells * FUNCTIONS);
    for place in (0..cells * FUNCTIONS).filter(|place| place % FUNCTIONS > 0) {
        (steps[(place, place - 1)], steps[(place, place)]) = (-1.0, 1.0);
    }
    steps.tr_mul(&steps) * COST_OF_STEP
}

/// What all bands of one fit share.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub model: &'a Matched,
    /// The place of the model in [`KeptEvent::in_scope`].
    pub selection: usize,
    pub is_cancelled: IsCancelled<'a>,
}

impl Task<'_> {
    pub fn classify<'e>(
        self,
        cells: &[Cell],
        events: &[&'e KeptEvent],
    ) -> Result<Classified<'e>, MatchError> {
        let classified = Classified::new(self.model, events, self.selection);
        if classified.groups.is_empty() {
            let place = self.model.target.place_of(&cells[0]);
            let effective = effective(events.iter().map(|event| event.weight));
            return Err(MatchError::FewEvents { place, effective });
        }
        Ok(classified)
    }

    /// The coefficients θ of all kernels of a band.
    pub fn kernels(
        self,
        cells: &[Cell],
        events: &Classified,
        pulls: &Pulls,
    ) -> Result<Vec<f64>, MatchError> {
        for (cell, comparison) in cells.iter().zip(&pulls.comparisons) {
            let found = comparison.counted.len();
            let needed = FEWEST_BINS + if cell.free_baseline { 2 } else { 0 };
            if found < needed {
                return Err(MatchError::FewBins {
                    place: self.model.target.place_of(cell),
                    found,
                    needed,
                });
            }
        }
        let functions = &events.functions();
        if functions.iter().all(|&sum| sum == 0.0) {
            return Err(MatchError::NoPairs { place: self.model.target.place_of(&cells[0]) });
        }
        let (groups, weights) = (&events.calibrations, &events.weights);
        let problem = Problem {
            groups,
            weights,
            functions,
            cost: COST_OF_VARIANCE,
            stiffness: &stiffness(cells.len()),
        };
        problem.solve(pulls, self.is_cancelled).ok_or(MatchError::Solver)
    }

    /// The fit of the `events` with the weights of the replica of this `number`.
    pub fn replica(
        self,
        number: usize,
        cells: &[Cell],
        events: &Classified,
        pulls: &Pulls,
    ) -> Result<Solved, MatchError> {
        let events = &events.replica(number);
        let theta = self.kernels(cells, events, &pulls.of_replica(events));
        let solved = theta
            .and_then(|theta| slopes::solve(self.model, events, &theta, true, self.is_cancelled));
        solved.map_err(|_| MatchError::Replica(number))
    }

    /// How the cells agree if each part of the `events` gets the factors of a fit to the others.
    /// None if some of those fits fail, as they do for a sample that is only just large enough.
    pub fn held_out(
        self,
        cells: &[Cell],
        events: &Classified,
        pulls: &Pulls,
    ) -> Option<Vec<Agreement>> {
        let mut factors = vec![1.0; events.events.len()];
        for part in 0..PARTS {
            let is_held_out = |event: &KeptEvent| event.hash % PARTS == part;
            let others =
                Vec::from_iter(events.events.iter().copied().filter(|event| !is_held_out(event)));
            let others = self.classify(cells, &others).ok()?;
            let theta = self
                .kernels(
                    cells,
                    &others,
                    &Pulls::new(cells, self.model.definition.observable, &others),
                )
                .ok()?;
            let Solved { band, .. } =
                slopes::solve(self.model, &others, &theta, false, self.is_cancelled).ok()?;
            for ((factor, event), mesons) in
                factors.iter_mut().zip(&events.events).zip(&events.in_scope)
            {
                if is_held_out(event) {
                    let terms = self.model.sums([dot(&theta, &mesons.functions[0]), 0.0]);
                    let found = self.model.factors(
                        &band,
                        mesons.has_several_sources,
                        event.charged,
                        &mesons.controls(),
                        terms,
                    );
                    *factor = found.map_or(1.0, |factors| factors[Scheme::Same]);
                }
            }
        }
        Some(pulls.agreements(&factors))
    }
}
