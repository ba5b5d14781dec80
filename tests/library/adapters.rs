//! The `hepmc2` and `lhef` crates as second readers: their events get the factors that our own
//! parsers give, and they read our output.

use std::fs::File;
use std::io::BufReader;

use beweight::{Flight, Parameters, Weigher, annotate};
use flate2::read::MultiGzDecoder;

const FLIGHTS: [Flight; 3] = [Flight::Mean, Flight::Sampled, Flight::Recorded];

fn weighed(name: &str, parameters: &Parameters) -> Vec<u8> {
    let mut output = Vec::new();
    annotate(File::open(format!("fixtures/{name}")).unwrap(), &mut output, parameters).unwrap();
    output
}

#[test]
fn hepmc2_events_get_the_factors_in_our_output() {
    for parameters in FLIGHTS.map(|flight| Parameters::default().flight(flight)) {
        let output = weighed("pythia8-ww161.hepmc2.gz", &parameters);
        let events: Vec<_> = hepmc2::Reader::from(output.as_slice()).map(Result::unwrap).collect();
        assert_eq!(events.len(), 6);
        let mut weigher = Weigher::new(&parameters).unwrap();
        for event in events {
            let factors = weigher.weigh_hepmc2(&event).unwrap();
            assert_eq!(event.weight_names, ["Weight", "BE_SW", "BE_DW", "BE_SW+DW"]);
            assert_eq!(event.weights, [1.0, factors.sw, factors.dw, factors.sw_dw]);
        }
    }
}

#[test]
fn lhef_events_get_the_factors_in_our_output() {
    for parameters in FLIGHTS.map(|flight| Parameters::default().flight(flight)) {
        let output = weighed("pythia6-ww161.lhe.gz", &parameters);
        let mut reader = lhef::Reader::new(output.as_slice()).unwrap();
        let mut weigher = Weigher::new(&parameters).unwrap();
        for index in 0..6 {
            let event = reader.hepeup().unwrap().unwrap();
            let factors = weigher.weigh_hepeup(&event, index).unwrap();
            let written: Vec<f64> =
                event.info.split_whitespace().filter_map(|word| word.parse().ok()).collect();
            assert_eq!(written, [factors.sw, factors.dw, factors.sw_dw]);
        }
        assert!(reader.hepeup().unwrap().is_none());
    }
}

#[test]
fn an_inconsistent_hepeup_is_an_error() {
    let file = MultiGzDecoder::new(File::open("fixtures/pythia6-ww161.lhe.gz").unwrap());
    let mut event = lhef::Reader::new(BufReader::new(file)).unwrap().hepeup().unwrap().unwrap();
    event.PUP.pop();
    assert!(Weigher::new(&Parameters::default()).unwrap().weigh_hepeup(&event, 0).is_err());
}
