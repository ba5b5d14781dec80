//! Seeded properties of the factors on random events.

use beweight::{Event, Factors, Flight, Method, Parameters, Particle, annotate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_close, on_shell, weigh};

#[derive(Debug, Clone)]
struct Row {
    pdg: i32,
    status: i32,
    momentum: [f64; 4],
    parent: Option<usize>,
}

/// Bosons, and mesons that come from them directly or through a resonance.
fn events(bosons: usize) -> impl Strategy<Value = Vec<Row>> {
    let meson = (
        prop::sample::select(vec![211, 211, -211, 111, 321]),
        prop::array::uniform3(-0.6..0.6),
        0..bosons,
        prop::sample::select(vec![None, None, Some(113), Some(223)]),
    );
    prop::collection::vec(meson, 5..60).prop_map(move |mesons| {
        let mut rows =
            vec![Row { pdg: 24, status: 2, momentum: [0.0, 0.0, 0.0, 80.0], parent: None }; bosons];
        for (pdg, momentum, mut parent, resonance) in mesons {
            if let Some(pdg) = resonance {
                rows.push(Row {
                    pdg,
                    status: 2,
                    momentum: on_shell(0.78, momentum),
                    parent: Some(parent),
                });
                parent = rows.len() - 1;
            }
            rows.push(Row {
                pdg,
                status: 1,
                momentum: on_shell(0.14, momentum),
                parent: Some(parent),
            });
        }
        rows
    })
}

fn factors(rows: &[Row], flight: Flight) -> Factors {
    factors_with(rows, Parameters::default().flight(flight))
}

fn pairs(rows: &[Row], strength: f64, inter_strength: f64) -> Factors {
    let parameters = Parameters::default().method(Method::Pairs);
    factors_with(rows, parameters.strength(strength).inter_strength(inter_strength))
}

fn factors_with(rows: &[Row], parameters: Parameters) -> Factors {
    let mut event = Event::new(0);
    for row in rows {
        event.add(Particle::new(row.pdg, row.status, row.momentum).parents(row.parent.as_slice()));
    }
    weigh(&event, &parameters)
}

fn assert_same(a: Factors, b: Factors) {
    assert_eq!((a.mesons, a.participants, a.sources), (b.mesons, b.participants, b.sources));
    [(a.sw, b.sw), (a.dw, b.dw), (a.sw_dw, b.sw_dw)]
        .into_iter()
        .for_each(|(a, b)| assert_close(a, b));
}

fn moved(rows: &[Row], change: impl Fn([f64; 4]) -> [f64; 4]) -> Vec<Row> {
    rows.iter().map(|row| Row { momentum: change(row.momentum), ..row.clone() }).collect()
}

fn flights() -> impl Strategy<Value = Flight> {
    prop::sample::select(vec![Flight::Mean, Flight::Sampled])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_rotation_changes_nothing(rows in events(2), angles in prop::array::uniform3(0.0..6.3f64), flight in flights()) {
        let turn = |[x, y, z, e]: [f64; 4], a: f64| [z, x * a.cos() - y * a.sin(), x * a.sin() + y * a.cos(), e];
        let rotated = moved(&rows, |p| angles.into_iter().fold(p, turn));
        assert_same(factors(&rows, flight), factors(&rotated, flight));
    }

    #[test]
    fn a_boost_changes_nothing(rows in events(2), y in -2.0..2.0f64) {
        let boosted = moved(&rows, |[px, py, pz, e]| [px, py, pz * y.cosh() + e * y.sinh(), e * y.cosh() + pz * y.sinh()]);
        assert_same(factors(&rows, Flight::Mean), factors(&boosted, Flight::Mean));
    }

    #[test]
    fn the_particle_order_changes_nothing(
        (rows, order) in events(2).prop_flat_map(|rows| (Just(rows.clone()), Just((0..rows.len()).collect::<Vec<_>>()).prop_shuffle())),
        flight in flights(),
    ) {
        let place = |old: usize| order.iter().position(|&index| index == old).unwrap();
        let shuffled: Vec<_> = order.iter().map(|&old| Row { parent: rows[old].parent.map(place), ..rows[old].clone() }).collect();
        assert_same(factors(&rows, flight), factors(&shuffled, flight));
    }

    #[test]
    fn the_units_change_nothing(rows in events(2), flight in flights()) {
        let vertices = rows.iter().filter_map(|row| row.parent).collect::<std::collections::HashSet<_>>().len();
        let mut text = format!("HepMC::Asciiv3-START_EVENT_LISTING\nE 0 {vertices} {}\nU MEV CM\n", rows.len());
        for (id, row) in (1..).zip(&rows) {
            let [px, py, pz, e] = row.momentum.map(|gev| 1e3 * gev);
            let parent = row.parent.map_or(0, |index| index + 1);
            text += &format!("P {id} {parent} {} {px} {py} {pz} {e} 0 {}\n", row.pdg, row.status);
        }
        let means = annotate(text.as_bytes(), std::io::sink(), &Parameters::default().flight(flight)).unwrap().means;
        let expected = factors(&rows, flight);
        means.iter().zip([expected.sw, expected.dw, expected.sw_dw]).for_each(|(mean, factor)| assert_close(mean.1, factor));
    }

    /// Two beams hold the frame of step 1 fixed, so the mesons really move in it.
    #[test]
    fn pairs_of_direct_mesons_are_lorentz_invariant(rows in events(2), y in -3.0..3.0f64, angle in 0.0..6.3f64) {
        let direct: Vec<_> = rows.iter().filter(|row| row.status == 1 && row.parent < Some(2)).cloned().collect();
        let turned = moved(&direct, |[x, y, z, e]| [x * angle.cos() - z * angle.sin(), y, x * angle.sin() + z * angle.cos(), e]);
        let boosted = moved(&turned, |[px, py, pz, e]| [px, py, pz * y.cosh() + e * y.sinh(), e * y.cosh() + pz * y.sinh()]);
        let beams = [1.0, -1.0].map(|z| Row { pdg: 11, status: 4, momentum: [0.0, 0.0, z, 1.0], parent: None });
        let [before, after] = [direct, boosted].map(|mesons| pairs(&[&rows[..2], &mesons, &beams].concat(), 1.0, 1.0));
        assert_same(before, after);
    }

    #[test]
    fn pairs_are_linear_in_both_strengths(rows in events(2), s in 0.0..3.0f64, k in 0.0..2.0f64) {
        let (unit, scaled) = (pairs(&rows, 1.0, 1.0), pairs(&rows, s, k));
        assert_close(scaled.sw - 1.0, s * (unit.sw - 1.0));
        assert_close(scaled.dw - 1.0, s * k * (unit.dw - 1.0));
    }

    /// With R = 0.9 fm, and the default ξ of 1.12 within a source and 1.18 between two.
    #[test]
    fn both_schemes_together_are_the_sum_over_all_pairs(rows in events(2), s in 0.0..3.0f64, k in 0.0..2.0f64) {
        let direct: Vec<_> = rows.iter().filter(|row| row.status == 1 && row.parent < Some(2)).cloned().collect();
        let mut expected = 1.0;
        for (index, a) in direct.iter().enumerate() {
            for b in direct[..index].iter().filter(|b| b.pdg == a.pdg) {
                let [x, y, z, e] = [0, 1, 2, 3].map(|c| a.momentum[c] - b.momentum[c]);
                let rq = 0.9 * (x * x + y * y + z * z - e * e).sqrt() / 0.1973269804;
                let (strength, xi) = if a.parent == b.parent { (s, 1.12) } else { (s * k, 1.18) };
                expected += strength * rq.cos() / (xi * rq).cosh();
            }
        }
        assert_close(pairs(&[&rows[..2], &direct].concat(), s, k).sw_dw, expected);
    }

    #[test]
    fn one_source_makes_sw_the_whole_and_dw_one(rows in events(1)) {
        let found = factors(&rows, Flight::Mean);
        prop_assert_eq!((found.sw, found.dw), (found.sw_dw, 1.0));
    }
}
