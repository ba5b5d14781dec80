//! Which sources of error count. All do, except the parts of a total.

use super::TableFault;
use super::errors::{ErrorSource, gist, words};

/// The search among many sources ends after so many steps. It tries the largest sets first.
const MOST_STEPS: usize = 100_000;

/// A source with its upper and its lower size in each bin.
pub struct Measured<'a> {
    pub source: &'a ErrorSource,
    pub sizes: Vec<[f64; 2]>,
    /// The most significant digits that any of its cells has.
    pub digits: usize,
}

impl Measured<'_> {
    fn squares(&self) -> Vec<f64> {
        self.sizes.as_flattened().iter().map(|size| size * size).collect()
    }

    /// Whether its whole label makes it a total that holds the `other`.
    fn holds(&self, other: &Self) -> bool {
        let name = &other.source.name;
        match gist(&self.source.name).replace("rel", "").as_str() {
            "tot" | "ytot" | "toty" | "dtot" | "etot" => true,
            "totsys" | "systot" => words(name).first().is_some_and(|word| word.starts_with("sys")),
            "statsys" => ["stat", "sys"].contains(&gist(name).as_str()),
            _ => false,
        }
    }
}

/// The sources that are no part of another, in the table's order.
pub fn without_parts(all: &[Measured]) -> Result<Vec<usize>, TableFault> {
    let mut kept = Vec::from_iter(0..all.len());
    let is_part = |part: usize, total: usize| part != total && all[total].holds(&all[part]);
    let rivals = kept.iter().filter(|&&a| kept.iter().any(|&b| is_part(a, b) && is_part(b, a)));
    let rivals = Vec::from_iter(rivals.map(|&index| all[index].source.name.clone()));
    if !rivals.is_empty() {
        return Err(TableFault::SeveralTotals(rivals));
    }
    kept.retain(|&part| !(0..all.len()).any(|total| is_part(part, total)));

    // A total can be the part of a larger one.
    let squares = Vec::from_iter(all.iter().map(Measured::squares));
    let mut by_size = kept.clone();
    by_size.sort_by(|&a, &b| squares[a].iter().sum::<f64>().total_cmp(&squares[b].iter().sum()));
    for (place, &total) in by_size.iter().enumerate() {
        let smaller = by_size[..place].iter().rev().copied().filter(|index| kept.contains(index));
        let parts = Search::new(&squares, total, all[total].digits).run(&Vec::from_iter(smaller));
        kept.retain(|index| !parts.contains(index));
    }
    Ok(kept)
}

/// Looks for sources whose quadrature sum equals a total in every bin, to the total's digits.
struct Search<'a> {
    squares: &'a [Vec<f64>],
    /// The least and the most that the sum of squares may be, by bin and direction.
    bounds: Vec<[f64; 2]>,
    parts: Vec<usize>,
    steps: usize,
}

impl<'a> Search<'a> {
    fn new(squares: &'a [Vec<f64>], total: usize, digits: usize) -> Self {
        // A single digit would let almost anything pass for a sum.
        let decimals = digits.clamp(2, 3) as f64 - 1.0;
        let bounds = |square: &f64| {
            // The rounding of the total and that of its parts add up to a little over one digit.
            let size = square.sqrt();
            let slack = 1.25 * 10f64.powf((size.log10() + 1e-9).floor() - decimals);
            [(size - slack).powi(2), (size + slack).powi(2)]
        };
        let bounds = squares[total].iter().map(bounds).collect();
        Self { squares, bounds, parts: Vec::new(), steps: 0 }
    }

    fn run(mut self, candidates: &[usize]) -> Vec<usize> {
        if self.extend(candidates) { self.parts } else { Vec::new() }
    }

    fn sum(&self, sources: &[usize], place: usize) -> f64 {
        sources.iter().map(|&source| self.squares[source][place]).sum()
    }

    /// Whether some of the `candidates` complete the parts, which then hold them.
    fn extend(&mut self, candidates: &[usize]) -> bool {
        self.steps += 1;
        let is_possible = |(place, &[least, most]): (usize, &[f64; 2])| {
            let sum = self.sum(&self.parts, place);
            sum <= most && sum + self.sum(candidates, place) >= least
        };
        if self.steps > MOST_STEPS || !self.bounds.iter().enumerate().all(is_possible) {
            return false;
        }
        let Some((&next, rest)) = candidates.split_first() else {
            // A source that only equals another is no sum.
            let is_less = |&part: &usize| {
                self.squares[part].iter().zip(&self.bounds).any(|(own, [least, _])| own < least)
            };
            return !self.parts.is_empty() && self.parts.iter().all(is_less);
        };
        self.parts.push(next);
        if self.extend(rest) {
            return true;
        }
        self.parts.pop();
        self.extend(rest)
    }
}
