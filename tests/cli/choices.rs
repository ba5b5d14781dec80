//! Which ξ each variation gets, when a file and flags both have a say.

use crate::support::{Scratch, Table, fixture, real};

fn with_params(toml: &str) -> Scratch {
    let scratch = Scratch::with(real("pythia8-pp13000-minbias.hepmc3"));
    scratch.write("p.toml", toml);
    scratch
}

#[test]
fn a_variation_without_a_xi_takes_that_of_the_files_preset() {
    let scratch = with_params("[model]\npreset = \"lhc\"\n[[variation]]\nsetting = \"d-max=10\"");
    let expected =
        Table::parse(&std::fs::read(fixture("pythia8-pp13000-minbias.lhc.csv")).unwrap());
    let found = scratch.table("in --params p.toml").column("BE_SW__DMAX=10");
    assert!(found.iter().zip(expected.column("BE_SW")).all(|(a, b)| (a - b).abs() < 1e-8));
}

#[test]
fn a_xi_on_a_strength_variation_is_used_and_kept() {
    let scratch = with_params(
        "[model]\nmethod = \"pairs\"\n[[variation]]\nsetting = \"strength=2\"\nxi = { single = 1.5 }",
    );
    let expected = scratch.table("in --method pairs --strength 2 --xi 1.5").column("BE_SW");
    assert_eq!(scratch.table("in --params p.toml").column("BE_SW__STRENGTH=2"), expected);
    scratch.ok("beweight weigh in --params p.toml --save-part p && beweight merge p -o s.json");
    assert_eq!(scratch.json("s.json")["parameters"]["variations"][0]["xi"]["single"], 1.5);
}

#[test]
fn the_xi_flag_leaves_tuned_variations_and_other_methods_alone() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3").repeat(10));
    scratch.run("beweight tune in --vary radius=1.0 -o p.toml");
    let [tuned, changed] =
        ["", "--xi sw=1.0"].map(|xi| scratch.table(&format!("in --params p.toml {xi}")));
    assert_eq!(changed.column("BE_SW__R=1"), tuned.column("BE_SW__R=1"));
    assert_eq!(changed.column("BE_SW"), scratch.table("in --xi sw=1.0").column("BE_SW"));
    assert_ne!(
        tuned.column("BE_SW__R=1"),
        scratch.table("in --radius 1 --xi sw=1.0").column("BE_SW")
    );

    let pairs = scratch.table("in --method pairs").column("BE_SW");
    for xi in ["sw=1.0", "1.0"] {
        let found = scratch.table(&format!("in --xi {xi} --vary method=pairs"));
        assert_eq!(found.column("BE_SW__METHOD=pairs"), pairs);
    }
}

#[test]
fn annotate_warns_as_the_command_line_does() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    let params = fixture("stored/v2/params.toml");
    let told = scratch
        .ok(&format!("beweight weigh in --params '{}' --radius 0.5 -qo out", params.display()));
    let stale = beweight::Parameters::from_toml(&std::fs::read_to_string(params).unwrap())
        .unwrap()
        .radius(0.5);
    let summary =
        beweight::annotate(scratch.bytes("in").as_slice(), std::io::sink(), &stale).unwrap();
    assert!(summary.warnings.concat().contains("stale"));
    assert_eq!(summary.warnings.len(), told.stderr.lines().count());
    told.says(&Vec::from_iter(summary.warnings.iter().map(String::as_str)));
}
