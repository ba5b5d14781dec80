//! What `--match` refuses, and its way through the library. `test_matching.py` checks its numbers.

use beweight::{Cell, Parameters, Reader, Scope, Weigher};

use crate::support::{Scratch, edit, fixture, real};

fn scratch() -> Scratch {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    scratch.ok(&format!("cp '{}' p.toml", fixture("stored/v3/params.toml").display()));
    scratch
}

#[test]
fn wrong_flags_are_refused_by_their_cause() {
    let scratch = scratch();
    scratch
        .write("delta.csv", "q_low,q_high,value,error\n0,.1,0,0\n.1,.2,0,0\n.2,.3,0,0\n.3,.4,0,0");
    for (flags, cause) in [
        ("--match lep --radius 1", "matched does not use radius"),
        ("--match lep --xi 1", "matched does not use xi"),
        ("--match lep --strength 2", "matched does not use strength"),
        ("--match lep --preset lep", "matched does not use a preset"),
        ("--match lep --vary radius=1", "matched does not use radius"),
        ("--match lep --vary method=pairs", "matched does not use method"),
        ("--match lep --method pairs", "pairs does not use --match"),
        ("--signed", "clusters does not use --match or its options"),
        ("--method matched --tune", "needs a target"),
        ("--match gauss:0.5", "such as gauss:0.5,0.9"),
        ("--match levy:0.5,1,2.5", "ALPHA up to 2"),
        ("--match-scope selected", "clusters does not use --match or its options"),
        ("--match lep --match-max-q 0.1", "it has 2 bins"),
        ("--match lhc --match-particles pions", "cuts of its own"),
        ("--match delta.csv", "give --match-observable delta"),
        ("--match exp:1,1 --match-observable delta", "a formula describes a ratio"),
        ("--params p.toml --d-max 5", "has been changed since"),
        ("--params p.toml --vary strength=0.5", "add --tune"),
        ("--save-params q.toml", "needs --tune, --match or --params"),
    ] {
        scratch.fails(2, &format!("beweight weigh in -o out {flags}")).says(&[cause]);
    }
    scratch
        .fails(2, "cat in | beweight weigh - --match lep -o out")
        .says(&["is a pipe", "two steps"]);
    scratch.fails(2, "beweight tune in --match lep --save-part p").says(&["has no parts"]);
    scratch.fails(1, "beweight weigh in --match lepp -o out").says(&["lepp: no such file"]);
    scratch
        .fails(1, "beweight tune in --match delta.csv --match-observable delta -fo delta.csv")
        .says(&["never overwritten"]);
}

#[test]
fn a_fit_that_fails_writes_nothing() {
    let scratch = scratch();
    for command in ["weigh in -o out --save-params q", "tune in -o out", "report in -o out"] {
        scratch
            .fails(1, &format!("beweight {command} --match lep"))
            .says(&["too small, with 6 effective"]);
    }
    scratch.write("many", real("pythia8-ww161.hepmc3").repeat(40));
    scratch
        .fails(1, "beweight tune many --match exp:1,1 --match-min-pt 90 -o out")
        .says(&["pairs in 0 of its bins"]);
}

#[test]
fn events_of_a_kind_that_the_fit_never_saw_keep_their_weight() {
    let scratch = Scratch::with(real("pythia8-z91.hepmc3").repeat(50));
    scratch.write("ww", real("pythia8-ww161.hepmc3"));
    scratch.ok("beweight tune in --match lep -o z.toml");
    assert_eq!(scratch.table("ww --params z.toml").column("BE_SW+DW"), [1.0; 6]);
    assert!(scratch.remarks("ww --params z.toml").contains(&"warning not-tuned 6".into()));
}

#[test]
fn the_library_fits_what_the_command_fits() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3").repeat(40));
    let events: Vec<_> = Reader::open(scratch.path("in")).unwrap().map(Result::unwrap).collect();
    let parameters = Parameters::default().match_target("lep").unwrap().signed(true);
    assert!(Weigher::new(&parameters).unwrap_err().to_string().contains("no fit"));
    let tuned = beweight::tune(&events, &parameters).unwrap();
    let fit = tuned.matched.unwrap();
    scratch.ok("beweight tune in --match lep --signed -o p.toml");
    let written: toml::Table = scratch.text("p.toml").parse().unwrap();
    assert!((written["fit"]["quality"]["chi2"].as_float().unwrap() - fit.chi2).abs() < 1e-6);
    let stored = Parameters::from_toml(&tuned.parameters.to_toml().unwrap()).unwrap();
    let mut weigher = Weigher::new(&stored).unwrap();
    let expected = scratch.table("in --match lep --signed").column("BE_SW+DW");
    for (event, expected) in events.iter().zip(expected) {
        assert!((weigher.weigh(event).unwrap().sw_dw - expected).abs() < 1e-9);
    }
}

const LOW_KT: &str = "[[cell]]\nkt = [0, 0.3]\nmatch = 'exp:0.6,1'\n";

#[test]
fn a_faulty_cell_is_named() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3").repeat(40));
    let cases: [(&str, &[&str]); 10] = [
        ("kt = [0.2, 1]\nmatch = 'lep'", &["c.toml: cell 2", "overlaps cell 1"]),
        ("kt = [0.3, 1]\nmultiplicity = [0, 9]\nmatch = 'lep'", &["cell 2", "overlaps cell 1"]),
        ("pt = [0.3, 1]\nmatch = 'lep'", &["cell 2: line 5", "`pt`"]),
        ("kt = [0.3, 1]", &["cell 2", "`match`"]),
        ("kt = [1, 1]\nmatch = 'lep'", &["cell 2", "empty"]),
        ("kt = [0.3, 1, 2]\nmatch = 'lep'", &["cell 2: line 5: the list takes 2 entries, not 3"]),
        ("kt = [0.3]\nmatch = 'lep'", &["cell 2: line 5"]),
        ("kt = [0.3, 1]\nmatch = 'none.csv'", &["cell 2", "none.csv: no such file"]),
        ("kt = [0.3, 1]\nmatch = 'exp:1'", &["cell 2", "is no target"]),
        ("kt = [500, inf]\nmatch = 'lep'", &["cell of kT from 500 GeV", "pairs in 0 of its bins"]),
    ];
    for (second, words) in cases {
        scratch.write("c.toml", format!("{LOW_KT}[[cell]]\n{second}\n"));
        scratch.fails(1, "beweight weigh in --match c.toml -o out").says(words);
    }
    let bands = "cell = [{multiplicity = [0, 99], match = 'lep'}, {multiplicity = [100, inf], match = 'lep'}]";
    for (text, cause) in [
        (bands, "cell of multiplicity from 100, the sample is too small, with 0 effective"),
        ("[cell]\nmatch = 'lep'", "starts with the line [[cell]]"),
        ("min_pt = 0.1", "c.toml: it has no cell"),
        ("minpt = 0.1", "c.toml: line 1: unknown field `minpt`"),
    ] {
        scratch.write("c.toml", text);
        scratch.fails(1, "beweight weigh in --match c.toml -o out").says(&[cause]);
    }
}

#[test]
fn the_library_takes_a_list_of_cells_and_flags_override_their_file() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3").repeat(40));
    let second = "[[cell]]\nkt = [0.3, inf]\nmatch = 'gauss:0.3,0.7'\nmax_q = 2";
    scratch.write("c.toml", format!("scope = 'selected'\nmin_pt = 5\n{LOW_KT}{second}"));
    let expected =
        scratch.table("in --match c.toml --match-min-pt 0 --match-max-q 0.8").column("BE_SW+DW");
    let cells = [
        Cell::new("gauss:0.3,0.7").unwrap().kt(0.3, f64::INFINITY).max_q(0.8),
        Cell::new("exp:0.6,1").unwrap().kt(0.0, 0.3).multiplicity(0..).max_q(0.8),
    ];
    let parameters = Parameters::default().match_cells(cells).unwrap().match_scope(Scope::Selected);
    let events: Vec<_> = Reader::open(scratch.path("in")).unwrap().map(Result::unwrap).collect();
    let tuned = beweight::tune(&events, &parameters).unwrap();
    let mut weigher = Weigher::new(&tuned.parameters).unwrap();
    for (event, expected) in events.iter().zip(expected) {
        assert!((weigher.weigh(event).unwrap().sw_dw - expected).abs() < 1e-9);
    }
}

#[test]
fn a_stored_fit_that_is_not_whole_is_refused() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    let text = std::fs::read_to_string(fixture("stored/v5/params.toml")).unwrap();
    let (before, rest) = text.split_once("[fit.further_bands.coefficients]").unwrap();
    let unbalanced_band = format!("{before}{}", &rest[rest.find("\n[").unwrap()..]);
    for (edited, cause) in [
        (text.replacen("kernels = [[", "kernels = [[1.0, ", 1), "takes 12 entries, not 13"),
        (unbalanced_band, "the stored fit lacks"),
        (edit(&text, "scope = \"selected\"", "scope = \"all\""), "has been changed since"),
    ] {
        scratch.write("p.toml", edited);
        let run = scratch.run("beweight weigh in --params p.toml -o out");
        assert_ne!(run.says(&["error:", cause]).code, Some(0));
    }
}

#[test]
fn a_built_in_target_in_a_cell_brings_no_cuts() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3").repeat(40));
    scratch.write(
        "c.toml",
        "cell = [{kt = [0.3, inf], match = 'lep'}, {kt = [0, 0.3], match = 'lhc'}]",
    );
    scratch.ok(
        "beweight tune in --match c.toml -o p.toml && beweight weigh in --params p.toml -o out",
    );
    assert!(scratch.text("out").contains("match-particles=pions match-min-pt=0 match-max-eta=inf"));
}
