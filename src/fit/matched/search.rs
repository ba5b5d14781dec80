//! Finding the slopes, R and α.

use std::ops::RangeInclusive;

use super::classes::{Class, Classified, Line, effective};
use super::comparison::Comparison;
use crate::fit::GoesOn;
use crate::least_squares::minimise;
use crate::model::{self, ByScheme, Matched, Quality, Scheme, Solution};
use crate::physics::matched::Kernel;

/// In fm.
pub const RADII: RangeInclusive<f64> = 0.1..=6.0;
pub const ALPHAS: RangeInclusive<f64> = 0.2..=0.7;
/// Long before its end, a few events carry the sample.
pub const SLOPES: RangeInclusive<f64> = 0.0..=200.0;

/// What is fitted to the target.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// SW's.
    pub slope: f64,
    pub radius: f64,
    pub alpha: f64,
}

impl Shape {
    /// The minimiser knows no bounds, so it varies angles whose sines span the ranges. Those of b
    /// and R span them evenly in ln(1 + b) and ln R.
    fn of_angles(angles: [f64; 3]) -> Self {
        let [slope, radius, alpha] = angles.map(|angle| 0.5 * (1.0 + angle.sin()));
        Self {
            slope: (1.0 + SLOPES.end()).powf(slope) - 1.0,
            radius: RADII.start() * (RADII.end() / RADII.start()).powf(radius),
            alpha: ALPHAS.start() + (ALPHAS.end() - ALPHAS.start()) * alpha,
        }
    }
}

pub struct Search<'a> {
    pub model: &'a Matched,
    pub events: &'a Classified<'a>,
    pub comparison: &'a Comparison<'a>,
    pub goes_on: GoesOn<'a>,
}

impl Search<'_> {
    /// The shape at the least χ², if there is one.
    pub fn best_shape(&self) -> Option<Shape> {
        let pulls = |angles: &[f64; 3]| {
            if !(self.goes_on)() {
                return vec![f64::NAN; self.comparison.bins()];
            }
            let shape = Shape::of_angles(*angles);
            let kernel = Kernel::new(shape.radius, shape.alpha).on_nodes();
            let Classified { rows, selection, .. } = self.events;
            let sums = rows.iter().map(|row| row.pairs[*selection].spectra[0].sum(&kernel));
            self.comparison
                .pulls(&self.events.line(self.model, shape.slope, &Vec::from_iter(sums)).factors)
        };
        // b = 2 and α = 0.5, at R of 0.4, 0.8, 1.5 and 2.8 fm.
        let starts = [-0.33, 0.0, 0.33, 0.67].map(|radius| [-0.63, radius, 0.2]);
        let chi2 = starts.map(|start| sum_of_squares(&pulls(&start)));
        let best = (0..starts.len()).min_by(|&a, &b| chi2[a].total_cmp(&chi2[b]))?;
        minimise(&pulls, starts[best]).map(Shape::of_angles)
    }

    /// All slopes and offsets that go with a shape, and whether each scheme has got its strength.
    pub fn complete(&self, shape: Shape) -> (Solution, bool) {
        let (events, kernel) = (self.events, Kernel::new(shape.radius, shape.alpha).on_nodes());
        let mut sums = ByScheme::<Vec<f64>>::default();
        for row in &events.rows {
            let of_event = self
                .model
                .sums(row.pairs[events.selection].spectra.each_ref().map(|tail| tail.sum(&kernel)));
            Scheme::ALL.into_iter().for_each(|scheme| sums[scheme].push(of_event[scheme]));
        }
        let mut same = events.line(self.model, shape.slope, &sums[Scheme::Same]);
        if self.model.strength != 1.0 {
            let fitted = events.strength(&same.factors, &sums[Scheme::Same], |_| true);
            same = self.line_of_strength(
                fitted.map(|s| s * self.model.strength),
                &sums[Scheme::Same],
                |_| true,
                shape.slope,
            );
        }
        let has_several = |class: &Class| class.has_several_sources;
        let strength = events.strength(&same.factors, &sums[Scheme::Same], has_several);
        let [different, mut both] = [Scheme::Different, Scheme::Both]
            .map(|scheme| self.line_of_strength(strength, &sums[scheme], has_several, same.slope));
        for (index, class) in
            events.classes.iter().enumerate().filter(|(_, class)| !has_several(class))
        {
            both.offsets[index] = same.offsets[index];
            both.factors[class.events.clone()].copy_from_slice(&same.factors[class.events.clone()]);
        }
        let lines = [same, different, both];
        let is_reached = lines.iter().all(|line| line.slope < 0.999 * SLOPES.end());
        (self.describe(shape, &lines), is_reached)
    }

    /// The strength rises with the slope. Where U does not vary, any slope does, such as `usual`.
    fn line_of_strength(
        &self,
        wanted: Option<f64>,
        sums: &[f64],
        chosen: fn(&Class) -> bool,
        usual: f64,
    ) -> Line {
        let line = |slope: f64| self.events.line(self.model, slope, sums);
        let (mut low, mut high) = SLOPES.into_inner();
        for _ in 0..40 {
            let middle = 0.5 * (low + high);
            let found = wanted
                .filter(|_| (self.goes_on)())
                .and_then(|_| self.events.strength(&line(middle).factors, sums, chosen));
            let Some((found, wanted)) = found.zip(wanted) else { return line(usual) };
            *(if found < wanted { &mut low } else { &mut high }) = middle;
        }
        line(low)
    }

    fn describe(&self, shape: Shape, lines: &[Line; 3]) -> Solution {
        let Classified { rows, weights, classes, .. } = self.events;
        let by_scheme = |value: &dyn Fn(&Line) -> f64| ByScheme(lines.each_ref().map(value));
        let nominal = effective(weights.iter().copied());
        let quality = Quality {
            events: rows.len() as u64,
            chi2: sum_of_squares(&self.comparison.pulls(&lines[0].factors)),
            bins: self.comparison.bins(),
            effective_share: by_scheme(&|line| {
                effective(line.factors.iter().zip(weights).map(|(f, w)| f * w)) / nominal
            }),
            zero_share: by_scheme(&|line| {
                line.factors.iter().filter(|&&f| f <= 0.0).count() as f64 / rows.len() as f64
            }),
        };
        let (mut one_source, mut several_sources) = (Vec::new(), Vec::new());
        for (index, Class { has_several_sources, events }) in classes.iter().enumerate() {
            let charged = [rows[events.start].charged, rows[events.end - 1].charged];
            let list = if *has_several_sources { &mut several_sources } else { &mut one_source };
            list.push(model::ClassOffsets {
                charged,
                offsets: by_scheme(&|line| line.offsets[index]),
            });
        }
        let slopes = by_scheme(&|line| line.slope);
        let Shape { radius, alpha, .. } = shape;
        Solution { radius, alpha, slopes, quality, one_source, several_sources }
    }
}

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
