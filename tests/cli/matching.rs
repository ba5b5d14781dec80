//! What `--match` refuses, and its way through the library. `test_matching.py` checks its numbers.

use beweight::{Parameters, Reader, Weigher};

use crate::support::{Scratch, fixture, real};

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
        ("--match lep --match-max-q 0.1", "it has 2 bins"),
        ("--match lhc --match-particles pions", "cuts of its own"),
        ("--match delta.csv", "give --match-observable delta"),
        ("--match exp:1,1 --match-observable delta", "a formula describes a ratio"),
        ("--params p.toml --d-max 5", "has been changed since"),
        ("--params p.toml --vary strength=0.5", "add --tune"),
        ("--save-params q.toml", "needs --tune or --match"),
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
    let quality = format!("χ² = {:.1} for {} bins", fit.chi2, fit.bins);
    scratch.ok("beweight tune in --match lep --signed").says(&[&quality]);
    let stored = Parameters::from_toml(&tuned.parameters.to_toml().unwrap()).unwrap();
    let mut weigher = Weigher::new(&stored).unwrap();
    let expected = scratch.table("in --match lep --signed").column("BE_SW+DW");
    for (event, expected) in events.iter().zip(expected) {
        assert!((weigher.weigh(event).unwrap().sw_dw - expected).abs() < 1e-9);
    }
}
