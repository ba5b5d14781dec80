//! The target beside what the sample shows, without weights and with those of SW.

use serde::Serialize;

use super::jackknife::{Resamples, Row};
use crate::model::{
    Agreement, BinCounts, Cell, Comparison, Formula, Matched, Observable, Scheme, Scope, Span,
    Spectrum,
};
use crate::report::observables::slots::column_of;
use crate::report::observables::target::{CLASSES, Layout, Slices};
use crate::report::sums::{ReportSums, TRENDS};
use crate::sums::Estimate;

const LABELS: [&str; CLASSES.len()] = ["0+", "10+", "15+", "20+", "30+", "40+", "50+", "70+"];
const UNWEIGHTED: usize = 0;

#[derive(Debug, Clone, Serialize)]
pub struct TargetBin {
    pub q_low: f64,
    pub q_high: f64,
    pub target: Estimate,
    pub unweighted: Estimate,
    pub weighted: Estimate,
}

#[derive(Debug, Serialize)]
pub struct TargetClass {
    pub label: &'static str,
    pub double_ratio: Estimate,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct FormulaResult {
    pub lambda: Estimate,
    pub radius: Estimate,
    pub norm: Estimate,
    pub beta: Estimate,
}

/// The correlation in one range of multiplicity and kT.
#[derive(Debug, Serialize)]
pub struct Slice {
    pub label: String,
    pub multiplicity: [Span; 2],
    pub kt: [Span; 2],
    /// The α of the formula that is fitted to the weighted sample, and what that fit gives.
    pub alpha: f64,
    pub formula: Option<FormulaResult>,
}

#[derive(Debug, Serialize)]
pub struct CellResult {
    #[serde(flatten)]
    pub slice: Slice,
    /// λ and R of the cell's formula, or of the same fit to its table.
    pub asked: Option<[f64; 2]>,
    /// The share of the cell's strength that the weights give.
    pub reach: Estimate,
    /// Whether they also follow its shape, to judge by the three numbers below.
    pub has_shape: bool,
    /// With the errors of the target and of the weighted sample, over the bins that count.
    pub chi2: f64,
    pub unweighted_chi2: f64,
    pub compared_bins: usize,
    pub bins: Vec<TargetBin>,
    #[serde(skip)]
    pub agreement: Agreement,
}

/// The reach, the shape and χ² are those of all cells together, and the formula and the bins those of the first.
#[derive(Debug, Serialize)]
pub struct TargetResult {
    pub name: String,
    pub observable: Observable,
    pub scope: Scope,
    pub reach: Estimate,
    pub has_shape: bool,
    /// None unless the target is a formula.
    pub formula: Option<FormulaResult>,
    pub bins: Vec<TargetBin>,
    pub chi2: f64,
    pub unweighted_chi2: f64,
    pub compared_bins: usize,
    #[serde(skip)]
    pub agreement: Agreement,
    pub by_multiplicity: Vec<TargetClass>,
    pub cells: Vec<CellResult>,
    /// What a target of one cell says nothing about: the double ratio's λ and R in slices.
    pub trend_in_kt: Vec<Slice>,
    pub trend_in_multiplicity: Vec<Slice>,
}

/// One cell in the sums of a report.
struct Measured<'a> {
    resamples: &'a Resamples,
    observable: Observable,
    mean_weight: f64,
    band: &'a [Cell],
    first_slot: usize,
    index: usize,
    /// For a thinned sample, which has no unweighted events of its own.
    stored: Option<&'a Spectrum>,
}

impl<'a> Measured<'a> {
    fn cell(&self) -> &'a Cell {
        &self.band[self.index]
    }

    fn counts(&self, sums: &[Row], column: usize) -> Vec<BinCounts> {
        match self.stored {
            Some(stored) if column == UNWEIGHTED => stored.counts(),
            _ => self.own_counts(sums, column),
        }
    }

    fn own_counts(&self, sums: &[Row], column: usize) -> Vec<BinCounts> {
        BinCounts::of_cell(self.band, self.index, |slot| sums[self.first_slot + slot][column])
    }

    /// The counts with the weights of SW, and without weights.
    fn both(&self, sums: &[Row]) -> [Vec<BinCounts>; 2] {
        [column_of(Scheme::Same), UNWEIGHTED].map(|column| self.counts(sums, column))
    }

    /// The observable in each bin, from the two `counts` that it is made of.
    fn estimates(&self, counts: impl Fn(&[Row]) -> [Vec<BinCounts>; 2]) -> Vec<Estimate> {
        self.resamples.estimate_all(|sums| {
            let [weighted, unweighted] = counts(sums);
            weighted.into_iter().zip(unweighted).map(|(a, b)| self.observable.value(a, b)).collect()
        })
    }

    /// The errors that the stored spectrum adds to each bin.
    fn stored_errors(&self) -> impl Iterator<Item = f64> {
        self.stored.into_iter().flat_map(|stored| &stored.bins).map(|&[.., error]| error)
    }

    fn weighted(&self) -> Vec<Estimate> {
        let mut bins = self.estimates(|sums| self.both(sums));
        // Δ(Q) is not relative to the unweighted events.
        for (bin, error) in
            bins.iter_mut().zip(self.stored_errors()).filter(|_| self.observable.is_ratio())
        {
            bin.error = bin.error.hypot(bin.value * error);
        }
        bins
    }

    fn with_errors(&self, of: &[Estimate]) -> Comparison<'a> {
        let unweighted = self.own_counts(&self.resamples.total, UNWEIGHTED);
        let errors = Vec::from_iter(of.iter().map(|bin| bin.error));
        Comparison::new(self.cell(), self.observable, &unweighted, self.mean_weight, &errors)
    }

    /// With the errors of the unweighted sample, as in the fit; or with those of a thinned one.
    fn comparison(&self) -> Comparison<'a> {
        if self.stored.is_some() {
            return self.with_errors(&self.weighted());
        }
        let whole = self.counts(&self.resamples.total, UNWEIGHTED);
        self.with_errors(&self.estimates(|sums| [self.counts(sums, UNWEIGHTED), whole.clone()]))
    }

    fn agreement(&self, comparison: &Comparison, sums: &[Row]) -> Agreement {
        let [weighted, unweighted] = self.both(sums);
        comparison.agreement(&weighted, &unweighted)
    }

    fn slice(&self, comparison: &Comparison, shape: Formula) -> Slice {
        let fit = |sums: &[Row]| {
            let [weighted, unweighted] = self.both(sums);
            shape.measure(&comparison.points(&comparison.measure(&weighted, &unweighted)))
        };
        let whole = fit(&self.resamples.total).filter(|_| self.observable.is_ratio());
        let formula = whole.and_then(|_| {
            let [norm, beta, lambda, radius] =
                self.resamples.estimates(|sums| fit(sums).unwrap_or([f64::NAN; 4]));
            lambda.error.is_finite().then_some(FormulaResult { lambda, radius, norm, beta })
        });
        let Cell { multiplicity, kt, .. } = *self.cell();
        Slice { label: self.cell().to_string(), multiplicity, kt, alpha: shape.alpha, formula }
    }

    fn result(&self, comparison: &Comparison) -> CellResult {
        let (cell, total) = (self.cell(), &self.resamples.total);
        let weighted = self.weighted();
        let unweighted =
            self.estimates(|sums| [UNWEIGHTED; 2].map(|column| self.counts(sums, column)));
        let (shown, [after, before]) = (self.with_errors(&weighted), self.both(total));
        let wanted = shown.wanted(&shown.measure(&after, &before));
        let own = self.agreement(&shown, total);
        let bins = cell.bins.iter().enumerate().map(|(index, bin)| TargetBin {
            q_low: bin.low,
            q_high: bin.high,
            target: Estimate::new(wanted[index], bin.error),
            unweighted: unweighted[index],
            weighted: weighted[index],
        });
        let of_table = || {
            let values =
                Vec::from_iter(comparison.counted.iter().map(|&(bin, _)| cell.bins[bin].value));
            let [.., lambda, radius] = Formula::EXPONENTIAL.measure(&comparison.points(&values))?;
            self.observable.is_ratio().then_some([lambda, radius])
        };
        CellResult {
            slice: self.slice(comparison, cell.formula().unwrap_or(Formula::EXPONENTIAL)),
            asked: cell.formula().map(|formula| [formula.lambda, formula.radius]).or_else(of_table),
            reach: reach(&[(self, comparison)]),
            has_shape: own.has_shape(),
            agreement: own,
            chi2: own.chi2,
            unweighted_chi2: own.unweighted_chi2,
            compared_bins: own.bins,
            bins: bins.collect(),
        }
    }
}

/// The reach of some cells together.
fn reach(cells: &[(&Measured, &Comparison)]) -> Estimate {
    let together = |sums: &[Row]| -> Agreement {
        cells.iter().map(|(cell, comparison)| cell.agreement(comparison, sums)).sum()
    };
    let resamples = cells[0].0.resamples;
    let mut reach = resamples.estimate(|sums| together(sums).reach());
    let scale = together(&resamples.total).unweighted_chi2;
    // The jackknife does not vary a stored spectrum, which a ratio is divided by.
    for (cell, comparison) in cells.iter().filter(|(cell, _)| cell.observable.is_ratio()) {
        let (Some(stored), [_, before]) = (cell.stored, cell.both(&resamples.total)) else {
            continue;
        };
        let pulls = comparison.pulls(&comparison.measure(&before, &before));
        for (pull, &(bin, error)) in pulls.iter().zip(&comparison.counted) {
            reach.error = reach.error.hypot(pull * stored.bins[bin][2] / error / scale);
        }
    }
    reach
}

impl TargetResult {
    /// `stored` has a spectrum for each cell if the sample is thinned, and otherwise none.
    pub fn new(model: &Matched, sums: &ReportSums, stored: &[Spectrum]) -> Self {
        let (layout, observable) = (Layout::new(model), model.definition.observable);
        let resamples = &sums.resample_target(layout.slots());
        let nominal = sums.models[0].moments[UNWEIGHTED];
        let mean_weight = nominal.linear[0] / nominal.events as f64;
        let measured = |slices, observable| {
            let mut cells = Vec::new();
            for (first_slot, band) in Slices::bands(slices) {
                cells.extend((0..band.len()).map(|index| Measured {
                    resamples,
                    observable,
                    mean_weight,
                    band,
                    first_slot,
                    index,
                    stored: None,
                }));
            }
            cells
        };
        let mut of_target = measured(&layout.target, observable);
        of_target.iter_mut().zip(stored).for_each(|(cell, stored)| cell.stored = Some(stored));
        let comparisons = Vec::from_iter(of_target.iter().map(Measured::comparison));
        let compared = Vec::from_iter(of_target.iter().zip(&comparisons));
        let cells =
            Vec::from_iter(compared.iter().map(|(cell, comparison)| cell.result(comparison)));
        let agreement: Agreement = cells.iter().map(|cell| cell.agreement).sum();
        let mut by_multiplicity = Vec::new();
        for (label, class) in
            LABELS.into_iter().zip(measured(&layout.classes, Observable::DoubleRatio))
        {
            let double_ratio = class.estimates(|sums| class.both(sums))[0];
            if stored.is_empty() && (double_ratio.value + double_ratio.error).is_finite() {
                by_multiplicity.push(TargetClass { label, double_ratio });
            }
        }
        let own_formula = model.target.cells[0].formula();
        let trend = |slices| {
            let cells = measured(slices, Observable::DoubleRatio)
                .into_iter()
                .filter(|_| stored.is_empty() && !sums.missing.contains(TRENDS));
            cells
                .map(|cell| {
                    cell.slice(&cell.comparison(), own_formula.unwrap_or(Formula::EXPONENTIAL))
                })
                .collect()
        };
        Self {
            name: model.target.name.clone(),
            observable,
            scope: model.scope,
            reach: reach(&compared),
            has_shape: cells.iter().all(|cell| cell.has_shape),
            formula: own_formula.and(cells[0].slice.formula),
            bins: cells[0].bins.clone(),
            chi2: agreement.chi2,
            unweighted_chi2: agreement.unweighted_chi2,
            compared_bins: agreement.bins,
            agreement,
            by_multiplicity,
            trend_in_kt: trend(&layout.by_kt),
            trend_in_multiplicity: trend(&layout.by_multiplicity),
            cells,
        }
    }
}
