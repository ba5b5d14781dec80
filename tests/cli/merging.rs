//! What `merge` refuses. That it gives a single run's values is tested on large samples, in Python.

use crate::support::{REAL, Scratch, edit, real, record};

#[test]
fn parts_must_be_whole_alike_and_different() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("other", real(REAL[2]));
    scratch.write("same", real(REAL[1]));
    scratch.write("renumbered", real(REAL[0]).replace("\nE ", "\nE 1"));
    for command in ["tune", "report", "weigh"] {
        let save = |arguments: &str, part: &str| {
            scratch.ok(&format!("beweight {command} {arguments} --force --save-part {part}"))
        };
        save("in", "a");
        save("other", "b.gz");
        save("same", "converted");
        save("renumbered", "copy");
        save("other --radius 0.7", "radius");
        scratch.ok("beweight merge a b.gz --force --save-part ab; head -c 200 a >cut");
        scratch
            .fails(1, "beweight merge a radius -o x")
            .says(&["a and radius", "radius=0.9 against radius=0.7"]);
        for parts in ["a b.gz a", "ab b.gz", "a converted", "a copy"] {
            scratch.fails(1, &format!("beweight merge {parts} -o x")).says(&["the same events"]);
        }
        scratch.fails(1, "beweight merge b.gz cut -o x").says(&["cut: it is not a whole part"]);
        scratch.fails(1, "beweight merge in -o x").says(&["--save-part"]);
    }
    scratch.ok("beweight tune other --save-part tune");
    scratch.fails(1, "beweight merge a tune -o x").says(&["\"tune\"", "\"weigh\""]);
}

#[test]
fn a_sample_that_cannot_be_tuned_says_why() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.fails(1, "beweight tune in -o p.toml").says(&[
        "6 events",
        "effective events",
        "no parameter file",
    ]);
    scratch.fails(1, "beweight tune in --max-events 0 -o p.toml").says(&["no event"]);
    // Its only participant has no partner.
    scratch.write("lonely", record("omega-status11-does-not-fly.hepmc3"));
    scratch.fails(1, "beweight tune lonely -o p.toml").says(&["the factors do not depend on ξ"]);
    assert!(!scratch.fails(1, "beweight tune lonely --d-max 1000").stderr.contains("not depend"));
    scratch.fails(2, "beweight tune in --vary xi=1").says(&["cannot be varied"]);
    scratch.fails(2, "beweight tune in --vary radius=0.6,0.60").says(&["twice"]);
}

#[test]
fn parts_made_by_other_rules_are_refused() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("beweight weigh in --max-events 3 --save-part a && beweight weigh in --skip 3 --save-part b");
    assert!(!scratch.ok("beweight merge a b").stderr.contains("release"));
    scratch
        .write("b", edit(&scratch.text("b"), "\"participants\":\"5\"", "\"participants\":\"6\""));
    scratch
        .fails(1, "beweight merge a b")
        .says(&["a and b", "participants has revision 5 against 6"]);
}

#[test]
fn a_histogram_with_other_edges_is_left_out_and_never_added() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("beweight report in --max-events 3 --save-part a && beweight report in --skip 3 --save-part b");
    scratch.write(
        "b",
        edit(
            &scratch.text("b"),
            "\"like_sign_q\",\"edges\":[0.0,",
            "\"like_sign_q\",\"edges\":[0.01,",
        ),
    );
    scratch
        .ok("beweight merge a b --save-part ab && beweight merge ab -o r.html --json r.json")
        .says(&["note: not all parts hold like_sign_q "]);
    let histograms = &scratch.json("r.json")["unweighted"]["histograms"];
    assert!(histograms["like_sign_q"]["values"][9]["value"].is_null());
    assert!(histograms["unlike_sign_q"]["values"][9]["value"].as_f64().unwrap() > 0.0);
    assert!(!scratch.text("r.html").contains("NaN"));
}
