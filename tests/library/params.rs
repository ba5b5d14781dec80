//! Parameter files are applied whole or not at all.

use std::fs;

use beweight::{Parameters, Weigher, tune_files};

use super::{collision, pion};

fn stored(version: &str) -> String {
    let root = env!("CARGO_MANIFEST_DIR");
    fs::read_to_string(format!("{root}/fixtures/stored/{version}/params.toml")).unwrap()
}

/// The starts of a text that are taken for a parameter file. Long lines are cut in some places.
fn accepted_cuts(text: &str) -> Vec<&str> {
    let is_near_a_line_end =
        |end: usize| text.as_bytes()[end.saturating_sub(8)..end].contains(&b'\n');
    let ends = (0..text.trim_end().len()).filter(|&end| end % 7 == 0 || is_near_a_line_end(end));
    let cuts = ends.filter_map(|end| text.get(..end));
    cuts.filter(|cut| Parameters::from_toml(cut).is_ok()).collect()
}

#[test]
fn no_start_of_a_new_file_is_accepted() {
    for version in ["v2", "v4"] {
        let text = Parameters::from_toml(&stored(version)).unwrap().to_toml().unwrap();
        assert!(Parameters::from_toml(&text).is_ok());
        assert_eq!(accepted_cuts(&text), [""; 0]);
    }
}

#[test]
fn no_start_of_an_older_file_gives_another_central_fit() {
    let mut event = collision(1);
    for step in 0..8 {
        event.add(pion([0.3 + 0.05 * f64::from(step), 0.1, 0.2]));
    }
    let factor = |text: &str| {
        let weigher = Weigher::new(&Parameters::from_toml(text).unwrap());
        weigher.ok().map(|mut weigher| weigher.weigh(&event).unwrap().sw)
    };
    for version in ["v3", "v4", "v5"] {
        let text = stored(version);
        let whole = factor(&text).unwrap();
        for cut in accepted_cuts(&text) {
            assert!(factor(cut).is_none_or(|found| found == whole), "{cut}");
        }
    }
}

#[test]
fn a_file_by_hand_needs_no_end_but_some_content() {
    for text in
        ["[model]\nradius = 0.6", "format = 'beweight-params'\nversion = 4\n[model]\nn_max = 3"]
    {
        assert!(Parameters::from_toml(text).is_ok(), "{text}");
    }
    for text in ["", " \n", "# nothing\n"] {
        assert!(Parameters::from_toml(text).unwrap_err().to_string().contains("empty"));
    }
}

#[test]
fn replicas_follow_the_variations() {
    let events = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/z-decays.hepmc3.xz");
    let asked =
        Parameters::default().match_target("lep").unwrap().vary("signed").unwrap().replicas(2);
    let mut weigher = Weigher::new(&tune_files(&[events], &asked).unwrap().parameters).unwrap();
    let weights = weigher.weigh_variations(&collision(1)).unwrap();
    let names = Vec::from_iter(weights.iter().step_by(3).map(|(name, _)| name));
    assert_eq!(names, ["BE_SW", "BE_SW__SIGNED=true", "BE_SW__REP=1", "BE_SW__REP=2"]);
}
