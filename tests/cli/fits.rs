//! A stored fit knows the model that it was made for, and keeps its warnings.

use beweight::{Parameters, Weigher};

use crate::support::{Scratch, edit, real};

fn fitted(flags: &str) -> Scratch {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    scratch.write("many", real("pythia8-ww161.hepmc3").repeat(40));
    scratch.ok(&format!("beweight tune many {flags} -o p.toml"));
    scratch
}

/// Changes a line of the file, and leaves the fit's own record as it is.
fn edit_line(scratch: &Scratch, old: &str, new: &str) -> String {
    let text = edit(&scratch.text("p.toml"), &format!("\n{old}"), &format!("\n{new}"));
    scratch.write("edited.toml", &text);
    text
}

#[test]
fn an_edit_of_a_matched_model_is_an_error_that_names_it() {
    let scratch = fitted("--match lep --signed --vary strength=0.8");
    for (old, new, fitted, now) in [
        ("setting = \"strength=0.8", "setting = \"strength=1.2", "strength=0.8", "strength=1.2"),
        ("name = \"lep", "name = \"mine", "target=lep", "target=mine"),
        ("bins = [[0.0,", "bins = [[0.01,", "for values=", "to values="),
        ("d_max = 10", "d_max = 5", "d-max=10", "d-max=5"),
        ("signed = true", "signed = false", "signed=true", "signed=false"),
        ("inter_strength = 1", "inter_strength = 2", "inter-strength=1", "inter-strength=2"),
    ] {
        let text = edit_line(&scratch, old, new);
        for command in ["weigh", "report"] {
            let line = format!("beweight {command} in --params edited.toml -o out");
            scratch.fails(2, &line).says(&["edited.toml", fitted, now]);
        }
        let error = Weigher::new(&Parameters::from_toml(&text).unwrap()).unwrap_err().to_string();
        assert!(error.contains(fitted) && error.contains(now), "{error}");
    }
    scratch.ok("beweight weigh many --params edited.toml --tune -o out");
}

#[test]
fn a_flag_that_a_stored_fit_cannot_serve_is_named() {
    let scratch = fitted("--match lep --signed --vary strength=0.8");
    for (flags, named) in [
        ("--flight sampled", "flight=sampled"),
        ("--sources 23", "sources=23"),
        ("--match-max-q 0.6", "bins=15"),
        ("--vary strength=0.8,0.5", "variation strength=0.5"),
    ] {
        scratch
            .fails(2, &format!("beweight weigh in --params p.toml {flags} -o out"))
            .says(&[named]);
    }
    scratch.ok("beweight weigh in --params p.toml --seed 3 --vary strength=0.8 -o out");
}

#[test]
fn an_edit_of_a_model_with_a_tuned_xi_is_a_warning_that_names_it() {
    let scratch = fitted("--vary d-max=5");
    edit_line(&scratch, "radius = 0.9", "radius = 0.8");
    let weigh = "beweight weigh in --params edited.toml -fo out";
    scratch.ok(weigh).says(&["an edit", "from radius=0.9 to radius=0.8", "sw, dw, sw+dw stale"]);
    edit_line(&scratch, "setting = \"d-max=5", "setting = \"d-max=6");
    scratch.ok(weigh).says(&["from d-max=5 to d-max=6", "that of the variations stale"]);
}

#[test]
fn the_warnings_on_a_xi_are_repeated_as_long_as_it_is_used() {
    let scratch = fitted("");
    let few = "warning tuned-on-few 240".to_owned();
    assert!(scratch.remarks("in --params p.toml").contains(&few));
    assert!(!scratch.remarks("in --params p.toml --xi 1.1").contains(&few));
    let stored = Parameters::from_toml(&scratch.text("p.toml")).unwrap();
    let summary = beweight::annotate(&scratch.bytes("in")[..], Vec::new(), &stored).unwrap();
    for warnings in [Weigher::new(&stored).unwrap().warnings(), &summary.warnings] {
        assert!(warnings.iter().any(|text| text.contains("too few effective events")));
    }
}
