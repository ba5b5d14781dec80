//! Tests of the public library.

mod adapters;
mod files;
mod flight;
mod formulas;
mod graphs;
mod invariance;
mod params;
mod reader;

use beweight::{Event, Factors, Parameters, Particle, Weigher};

const PION_MASS: f64 = 0.13957;

fn on_shell(mass: f64, [x, y, z]: [f64; 3]) -> [f64; 4] {
    [x, y, z, (mass * mass + x * x + y * y + z * z).sqrt()]
}

fn pion(momentum: [f64; 3]) -> Particle {
    Particle::new(211, 1, on_shell(PION_MASS, momentum))
}

/// Two beams at rest in the file's frame, and two hard photons that put the thrust axis along z.
/// Indices 0 and 1 are the beams.
fn collision(number: i64) -> Event {
    let mut event = Event::new(number);
    for (pdg, status) in [(11, 4), (22, 1)] {
        for z in [1e6, -1e6] {
            event.add(Particle::new(pdg, status, [0.0, 0.0, z, 1e6]));
        }
    }
    event
}

fn weigh(event: &Event, parameters: &Parameters) -> Factors {
    Weigher::new(parameters).unwrap().weigh(event).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}
