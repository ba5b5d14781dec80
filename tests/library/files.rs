//! From file to file, with the choices that name and vary the weights.

use std::fs;
use std::io::Read;

use beweight::{Error, FileOptions, InputKind, Parameters, Reader, Scheme, Weigher};
use beweight::{convert_file, tune_files, weigh_file};

use crate::assert_close;

const PIONS: &str = "fixtures/small/pions.hepmc3";

/// 1 + f(Q) of that file's two pions, which have Q = 0.1 GeV.
fn factor(radius: f64) -> f64 {
    let rq = radius * 0.1 / 0.1973269804;
    1.0 + rq.cos() / (1.125 * rq).cosh()
}

fn varied() -> Parameters {
    Parameters::default().prefix("X_").schemes(&[Scheme::Same]).vary("radius=0.6").unwrap()
}

#[test]
fn weights_get_their_prefix_schemes_and_variations_and_are_compressed() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.hepmc3.gz");
    let summary = weigh_file(PIONS, &output, &varied(), &FileOptions::default()).unwrap();
    let event = Reader::open(PIONS).unwrap().next().unwrap().unwrap();
    let in_memory = Weigher::new(&varied()).unwrap().weigh_variations(&event).unwrap();
    for found in [&summary.means, &in_memory] {
        assert_eq!(Vec::from_iter(found.iter().map(|(name, _)| name)), ["X_SW", "X_SW__R=0.6"]);
    }
    let mut text = String::new();
    flate2::read::GzDecoder::new(&fs::read(output).unwrap()[..]).read_to_string(&mut text).unwrap();
    assert!(text.contains(r"\|X_SW\|X_SW__R=0.6"));
    // The first event's own weights are 3 and the nominal 2.
    let written = text.lines().find_map(|line| line.strip_prefix("W 3.0 2.0 ")).unwrap();
    let written = Vec::from_iter(written.split(' ').map(|weight| weight.parse::<f64>().unwrap()));
    for (index, radius) in [0.9, 0.6].into_iter().enumerate() {
        assert_close(in_memory[index].1, factor(radius));
        assert_close(written[index], 2.0 * factor(radius));
    }
}

#[test]
fn weights_and_files_are_replaced_only_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    let mut options = FileOptions::default();
    weigh_file(PIONS, &first, &varied(), &options).unwrap();
    match weigh_file(&first, &second, &varied(), &options) {
        Err(Error::File { path, error, .. }) if path == first => {
            assert!(matches!(*error, Error::Input { kind: InputKind::AlreadyWeighed, .. }))
        }
        other => panic!("{other:?}"),
    }
    assert!(!second.exists());
    options.replace = true;
    weigh_file(&first, &second, &varied(), &options).unwrap();
    assert_eq!(fs::read(&first).unwrap(), fs::read(&second).unwrap());
    assert!(convert_file(PIONS, &second, &options).is_err());
    options.overwrite = true;
    assert!(convert_file(&second, &second, &options).is_err());
    convert_file(PIONS, &second, &options).unwrap();
    assert_eq!(fs::read(PIONS).unwrap(), fs::read(&second).unwrap());
}

#[test]
fn a_suffix_chooses_the_format_of_a_conversion() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.hepmc2");
    convert_file("fixtures/small/pions.lhe", &output, &FileOptions::default()).unwrap();
    assert!(fs::read_to_string(output).unwrap().contains("IO_GenEvent-START_EVENT_LISTING"));
}

#[test]
fn remarks_have_kinds_and_name_the_librarys_calls() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = ("fixtures/records/nominal-zero.hepmc3", folder.path().join("out"));
    let summary = weigh_file(input, &output, &varied(), &FileOptions::default()).unwrap();
    let zero = summary.remarks.iter().find(|remark| remark.kind == "zero-nominal").unwrap();
    assert!(zero.is_warning && zero.message.contains("Choose another with `nominal`"));
    assert!(summary.warnings.iter().any(|text| text.contains("Choose another with --nominal")));
    let error = tune_files(&[input], &Parameters::default().nominal("absent")).unwrap_err();
    assert!(error.to_string().contains("nominal-zero.hepmc3: line"), "{error}");
    assert!(error.to_string().contains("no weight is named \"absent\""), "{error}");
}
