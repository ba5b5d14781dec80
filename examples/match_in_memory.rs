//! Fits weights to a target on half of some events in memory, and judges them on the other half.
//!
//!     cargo run --release --example match_in_memory -- fixtures/z-decays.hepmc3.xz lep

use std::error::Error;

use beweight::{Event, Parameters, Reader, Weigher, report, tune};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, file, target] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: match_in_memory FILE TARGET".into());
    };
    // A generator would build these with `Event::add`.
    let events: Vec<Event> = Reader::open(file)?.collect::<Result<_, _>>()?;
    let (fitted, others) = events.split_at(events.len() / 2);

    let tuned = tune(fitted, &Parameters::default().match_target(target)?)?;
    for remark in tuned.remarks.iter().filter(|remark| remark.is_warning) {
        eprintln!("warning ({}): {}", remark.kind, remark.message);
    }

    let mut weigher = Weigher::new(&tuned.parameters)?;
    let (mut nominal, mut weighted) = (0.0, 0.0);
    for event in others {
        nominal += event.nominal_weight();
        weighted += event.nominal_weight() * weigher.weigh(event)?.sw_dw;
    }
    println!("mean factor on the other events: {:.6}", weighted / nominal);
    println!("{}", report(others, &tuned.parameters)?.headline);
    Ok(())
}
