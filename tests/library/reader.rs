//! Events that the reader yields get the factors of their files.

use beweight::{Error, Flight, InputKind, Parameters, Reader, Weigher, annotate, tune};

use crate::assert_close;

#[test]
fn every_format_and_unit_gives_the_mean_that_annotate_finds() {
    for name in [
        "pythia8-ww161.hepmc2.gz",
        "pythia6-ww161.lhe.gz",
        "pythia8-z91-fm-vertices.hepmc3.gz",
        "sherpa3-ww200.hepmc3.gz",
        "records/mev-momenta-read-as-gev.hepmc3",
        "records/nominal-not-recognised.hepmc2",
    ] {
        let bytes = std::fs::read(format!("fixtures/{name}")).unwrap().repeat(5);
        for flight in [Flight::Mean, Flight::Sampled, Flight::Recorded] {
            let parameters = Parameters::default().flight(flight);
            let summary = annotate(bytes.as_slice(), std::io::sink(), &parameters).unwrap();
            let mut weigher = Weigher::new(&parameters).unwrap();
            let (mut events, mut nominals, mut weights) = (0, 0.0, 0.0);
            for event in Reader::new(bytes.as_slice()).unwrap().map(Result::unwrap) {
                events += 1;
                nominals += event.nominal_weight();
                weights += event.nominal_weight() * weigher.weigh(&event).unwrap().sw_dw;
            }
            assert_eq!(events, summary.events);
            assert_close(weights / nominals, summary.means[2].1);
        }
    }
}

#[test]
fn a_cut_file_yields_its_whole_events_and_then_one_typed_error() {
    let text = std::fs::read("fixtures/small/pions.hepmc3").unwrap();
    let mut reader = Reader::new(&text[..text.len() - 45]).unwrap();
    let first = reader.next().unwrap().unwrap();
    assert_eq!(
        (first.number(), first.nominal_weight(), first.particles()[4].pdg_id()),
        (7, 2.0, 211)
    );
    let error = reader.next().unwrap().unwrap_err();
    assert!(matches!(error, Error::Input { kind: InputKind::CutOff, index: Some(1), .. }));
    assert!(!error.to_string().contains("--") && reader.next().is_none());
}

#[test]
fn a_damaged_stream_keeps_its_cause() {
    let mut packed = std::fs::read("fixtures/pythia8-z91.hepmc3.gz").unwrap();
    let checksum = packed.len() - 6;
    packed[checksum] ^= 1;
    let error = Reader::new(packed.as_slice()).unwrap().find_map(Result::err).unwrap();
    assert!(std::error::Error::source(&error).unwrap().is::<std::io::Error>());
}

#[test]
fn too_few_events_cannot_be_tuned() {
    let events = Reader::open("fixtures/pythia8-ww161.hepmc3.gz").unwrap().map(Result::unwrap);
    assert!(
        tune(events, &Parameters::default()).unwrap_err().to_string().contains("effective events")
    );
}
