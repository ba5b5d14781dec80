//! The paper's formulas, written out term by term.

use beweight::{Factors, Method, Parameters, Particle};

use crate::{PION_MASS, assert_close, collision, on_shell, pion, weigh};

/// Close in rapidity along z, so that they form one cluster.
const MOMENTA: [[f64; 3]; 8] = [
    [0.10, 0.02, 0.000],
    [0.15, -0.05, 0.001],
    [0.02, 0.12, 0.002],
    [0.21, 0.10, 0.004],
    [0.05, -0.08, 0.005],
    [0.12, 0.07, 0.007],
    [-0.02, 0.03, 0.008],
    [0.09, 0.16, 0.015],
];

/// f of the mesons with these numbers, from the paper's Q² = (Σp)² - n²m².
fn f(cycle: &[usize], xi: f64) -> f64 {
    let sum = |c: usize| cycle.iter().map(|&i| on_shell(PION_MASS, MOMENTA[i - 1])[c]).sum::<f64>();
    let q2 = sum(3).powi(2)
        - sum(0).powi(2)
        - sum(1).powi(2)
        - sum(2).powi(2)
        - (cycle.len() as f64 * PION_MASS).powi(2);
    let rq = 0.9 * q2.sqrt() / 0.1973269804;
    rq.cos() / (xi * rq).cosh()
}

/// One pion for each entry, from the W of that number.
fn factors(sources: &[usize]) -> Factors {
    let mut event = collision(0);
    let ws = [24, -24, 24]
        .map(|pdg| event.add(Particle::new(pdg, 2, [0.0, 0.0, 0.0, 80.0]).parents(&[0, 1])));
    for (&source, momentum) in sources.iter().zip(MOMENTA) {
        event.add(pion(momentum).parents(&[ws[source]]));
    }
    weigh(&event, &Parameters::default().n_max(sources.len()))
}

#[test]
fn two_mesons() {
    let same = factors(&[0, 0]);
    assert_close(same.sw, 1.0 + f(&[1, 2], 1.125));
    assert_eq!((same.dw, same.sw_dw, same.sources), (1.0, same.sw, 1));
    let apart = factors(&[0, 1]);
    assert_eq!((apart.sw, apart.sources), (1.0, 2));
    assert_close(apart.dw, 1.0 + f(&[1, 2], 1.008));
    assert_close(apart.sw_dw, 1.0 + f(&[1, 2], 1.094));
}

#[test]
fn three_mesons() {
    let found = factors(&[0, 0, 1]);
    assert_close(found.sw, 1.0 + f(&[1, 2], 1.048));
    assert_close(found.dw, 1.0 + f(&[1, 3], 1.008) + f(&[2, 3], 1.008));
    let f = |cycle: &[usize]| f(cycle, 1.094);
    assert_close(found.sw_dw, 1.0 + f(&[1, 2]) + f(&[1, 3]) + f(&[2, 3]) + 2.0 * f(&[1, 2, 3]));
}

#[test]
fn four_mesons() {
    let found = factors(&[0, 0, 1, 1]);
    let same = |xi| f(&[1, 2], xi) + f(&[3, 4], xi) + f(&[1, 2], xi) * f(&[3, 4], xi);
    let across = |xi| {
        let [a, b, c, d] = [[1, 3], [2, 4], [1, 4], [2, 3]].map(|pair| f(&pair, xi));
        a + b + c + d + a * b + c * d
    };
    let triples: f64 =
        [[1, 2, 3], [1, 2, 4], [2, 3, 4], [1, 3, 4]].iter().map(|c| f(c, 1.094)).sum();
    assert_close(found.sw, 1.0 + same(1.048));
    assert_close(found.dw, 1.0 + across(1.008) + 2.0 * f(&[1, 2, 3, 4], 1.008));
    assert_close(
        found.sw_dw,
        1.0 + same(1.094) + across(1.094) + 2.0 * triples + 6.0 * f(&[1, 2, 3, 4], 1.094),
    );
}

#[test]
fn the_pair_method_sums_every_pair_however_many() {
    // Enough copies that the pairs are summed in several lots.
    const COPIES: f64 = 40.0;
    let mut event = collision(0);
    let ws = [24, -24]
        .map(|pdg| event.add(Particle::new(pdg, 2, [0.0, 0.0, 0.0, 80.0]).parents(&[0, 1])));
    for _ in 0..COPIES as usize {
        for (meson, w) in [(0, 0), (1, 1), (2, 0)] {
            event.add(pion(MOMENTA[meson]).parents(&[ws[w]]));
        }
    }
    let found = weigh(&event, &Parameters::default().method(Method::Pairs));
    let twins = 3.0 * COPIES * (COPIES - 1.0) / 2.0;
    assert_close(found.sw, 1.0 + twins + COPIES * COPIES * f(&[1, 3], 1.12));
    assert_close(found.dw, 1.0 + COPIES * COPIES * (f(&[1, 2], 1.18) + f(&[2, 3], 1.18)));
}

fn permutations(size: usize) -> Vec<Vec<usize>> {
    let Some(last) = size.checked_sub(1) else { return vec![vec![]] };
    let insert = |shorter: Vec<usize>| {
        (0..size).map(move |at| [&shorter[..at], &[last], &shorter[at..]].concat())
    };
    permutations(last).into_iter().flat_map(insert).collect()
}

fn term(permutation: &[usize], xi: f64) -> f64 {
    let cycle = |start: usize| -> Vec<usize> {
        std::iter::successors(Some(start), |&i| Some(permutation[i]).filter(|&next| next != start))
            .map(|i| i + 1)
            .collect()
    };
    let cycles = (0..permutation.len()).map(cycle);
    cycles
        .filter(|cycle| cycle.len() > 1 && cycle.iter().min() == cycle.first())
        .map(|cycle| f(&cycle, xi))
        .product()
}

#[test]
fn large_clusters_match_the_sum_over_all_permutations() {
    for sources in [
        &[0, 1, 2, 0, 1][..],
        &[0, 0, 0, 1, 1, 1],
        &[0, 1, 1, 0, 2, 1, 0],
        &[0, 1, 0, 1, 2, 2, 0, 1],
    ] {
        let all = permutations(sources.len());
        let sum = |xi, allowed: fn(&usize, &usize) -> bool| {
            let fits = |p: &&Vec<usize>| {
                p.iter().enumerate().all(|(i, &j)| i == j || allowed(&sources[i], &sources[j]))
            };
            all.iter().filter(fits).map(|permutation| term(permutation, xi)).sum()
        };
        let found = factors(sources);
        assert_close(found.sw, sum(1.048, usize::eq));
        assert_close(found.dw, sum(1.008, usize::ne));
        assert_close(found.sw_dw, sum(1.094, |_, _| true));
    }
}
