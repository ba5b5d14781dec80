//! Errors that carry all correlations: a jackknife over blocks of events.
//!
//! Every result is a function of one table of sums. Leaving out each block in turn shows how it
//! scatters, however its inputs are correlated within an event.

use std::ops::Range;

use crate::event::vector::{add, sub};
use crate::sums::Estimate;

/// Errors are known to about 1/√(2·BLOCKS), or 7%.
pub const BLOCKS: usize = 100;

/// A sum for the unweighted sample, then one for each scheme.
pub type Row = [f64; 4];

/// Sums by block and slot. A block without events is empty.
#[derive(Debug, Clone, Default)]
pub struct Blocks(pub Vec<Vec<Row>>);

impl Blocks {
    /// The block of an event. It follows from the event alone, so that it is the same however
    /// the sample is cut into files.
    pub fn of_event(&mut self, event_hash: u64, slots: usize) -> &mut [Row] {
        self.block((event_hash % BLOCKS as u64) as usize, slots)
    }

    pub fn block(&mut self, index: usize, slots: usize) -> &mut [Row] {
        self.0.resize(BLOCKS, Vec::new());
        self.0[index].resize(slots, [0.0; 4]);
        &mut self.0[index]
    }

    pub fn merge(&mut self, other: &Self) {
        for (index, block) in other.0.iter().enumerate().filter(|(_, block)| !block.is_empty()) {
            add_rows(self.block(index, block.len()), block);
        }
    }

    pub fn resample(&self, slots: usize) -> Resamples {
        let blocks = || self.0.iter().filter(|block| !block.is_empty());
        let mut total = vec![[0.0; 4]; slots];
        blocks().for_each(|block| add_rows(&mut total, block));
        let without = |block: &Vec<Row>| {
            total.iter().zip(block).map(|(&all, &part)| sub(all, part)).collect()
        };
        Resamples { others: blocks().map(without).collect(), total, replicas: Vec::new() }
    }
}

fn add_rows(sums: &mut [Row], rows: &[Row]) {
    sums.iter_mut().zip(rows).for_each(|(sum, &row)| *sum = add(*sum, row));
}

/// The whole sample, and the sample without each block.
pub struct Resamples {
    pub total: Vec<Row>,
    others: Vec<Vec<Row>>,
    /// The whole sample with the factors of each replica of the fit.
    pub replicas: Vec<Vec<Row>>,
}

impl Resamples {
    /// Makes all that depends on these slots undefined.
    pub fn forget(&mut self, slots: Range<usize>) {
        for sums in self.others.iter_mut().chain(&mut self.replicas).chain([&mut self.total]) {
            sums[slots.clone()].fill([f64::NAN; 4]);
        }
    }

    pub fn estimate(&self, statistic: impl Fn(&[Row]) -> f64) -> Estimate {
        self.estimates(|sums| [statistic(sums)])[0]
    }

    pub fn estimates<const N: usize>(
        &self,
        statistic: impl Fn(&[Row]) -> [f64; N],
    ) -> [Estimate; N] {
        let all = self.estimate_all(|sums| statistic(sums).to_vec());
        std::array::from_fn(|index| all[index])
    }

    /// For a `statistic` that always has the same number of values.
    pub fn estimate_all(&self, statistic: impl Fn(&[Row]) -> Vec<f64>) -> Vec<Estimate> {
        let of_each =
            |samples: &[Vec<Row>]| Vec::from_iter(samples.iter().map(|sums| statistic(sums)));
        let (partial, replicas) = (of_each(&self.others), of_each(&self.replicas));
        let mut estimates = Vec::new();
        for (index, value) in statistic(&self.total).into_iter().enumerate() {
            let blocks = partial.len() as f64;
            let error = deviation(&partial, index) * (blocks - 1.0) / blocks.sqrt();
            let fit_error = (replicas.len() > 1).then(|| deviation(&replicas, index));
            estimates.push(Estimate { value, error, fit_error });
        }
        estimates
    }
}

/// The standard deviation of one column. NaN for fewer than two `rows`.
fn deviation(rows: &[Vec<f64>], column: usize) -> f64 {
    let (values, count) = (rows.iter().map(|row| row[column]), rows.len() as f64);
    let mean = values.clone().sum::<f64>() / count;
    let squares: f64 = values.map(|value| (value - mean).powi(2)).sum();
    if count > 1.0 { (squares / (count - 1.0)).sqrt() } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_value_per_block_gives_the_standard_error_of_the_mean() {
        let mut blocks = Blocks::default();
        for (block, x) in (0..).zip([1.0, 2.0, 3.0, 6.0]) {
            blocks.of_event(block, 1)[0] = [1.0, x, 0.0, 0.0];
        }
        let mean = blocks.resample(1).estimate(|sums| sums[0][1] / sums[0][0]);
        assert_eq!(mean.value, 3.0);
        assert!((mean.error - (14.0f64 / 3.0 / 4.0).sqrt()).abs() < 1e-12);
    }
}
