//! Records that decay programs, overlays and other steps of a simulation chain have touched.
//! `fixtures/README.md` lists the right values.

use crate::support::{Scratch, edit, fixture, pair_factor, real, record};

const THERMAL_FIST: f64 = 1.79115748547;

fn rounded(factor: f64) -> f64 {
    (factor * 1e8).round() / 1e8
}

/// Mesons, participants and SW of the first event, which must not depend on the format.
fn result(text: &str, flags: &str) -> (f64, f64, f64) {
    let scratch = Scratch::with(text);
    scratch.ok("beweight convert in -o in.hepmc2");
    let [table, converted] =
        ["in", "in.hepmc2"].map(|name| scratch.table(&format!("{name} {flags}")));
    assert_eq!(table.physics(), converted.physics());
    (table.column("mesons")[0], table.column("participants")[0], rounded(table.column("BE_SW")[0]))
}

fn warnings(text: &str) -> Vec<String> {
    let mut remarks = Scratch::with(text).remarks("in");
    remarks.retain(|remark| remark.starts_with("warning"));
    remarks
}

#[test]
fn pile_up_counts_nowhere() {
    let text = record("pile-up.hepmc3");
    assert_eq!(result(&text, ""), (1.0, 1.0, 1.0));
    assert_eq!(warnings(&text), ["warning pile-up 1"]);
    let scratch = Scratch::with(&text);
    scratch.ok("beweight report in --json r.json").says(&["weigh before the overlay"]);
    assert_eq!(scratch.json("r.json")["unweighted"]["charged"]["value"], 1.0);
    let event = beweight::Reader::new(text.as_bytes()).unwrap().next().unwrap().unwrap();
    let mut weigher = beweight::Weigher::new(&beweight::Parameters::default()).unwrap();
    assert_eq!(weigher.weigh(&event).unwrap().mesons, 1);

    let near = edit(&text, "@ 0 0 35 0", "@ 0 0 -19.9995 0");
    assert_eq!((result(&near, ""), warnings(&near).len()), ((2.0, 2.0, rounded(pair_factor())), 0));
    assert_eq!(result(&edit(&near, "GEV MM", "GEV CM"), "").0, 1.0);
    // In diffraction, the two beams of one collision share no vertex.
    let two_beams = edit(&text, "-6500 6500.000068 0.93827 4", "-6500 6500.000068 0.93827 3");
    assert_eq!(result(&two_beams, "").0, 2.0);
}

#[test]
fn what_a_decay_program_has_decayed_flies_whatever_its_status() {
    for name in ["b-meson-status83", "tau-status22", "r-hadron-status104"] {
        assert_eq!(result(&record(&format!("{name}.hepmc3")), ""), (2.0, 1.0, 1.0), "{name}");
    }
    let text = record("b-meson-status83.hepmc3");
    let two_parents = edit(&edit(&text, "V -3 0 [4]", "V -3 0 [4,6]"), "0 1\nV -3", "0 2\nV -3");
    for not_physical in [edit(&text, " 83\n", " 20\n"), edit(&text, " 521 ", " 523 "), two_parents]
    {
        assert_eq!(result(&not_physical, ""), (2.0, 2.0, rounded(pair_factor())));
    }
    // An η of such a status is a candidate too.
    assert_eq!(result(&edit(&text, " 521 ", " 221 "), ""), (3.0, 2.0, 1.0));
}

#[test]
fn entry_94_gives_no_b_quark_a_w_as_its_source() {
    let text = record("pythia6-top-entry94.hepmc3");
    assert_eq!(result(&text, ""), (4.0, 4.0, rounded(1.80415296944)));
    assert_eq!(Scratch::with(&text).remarks("in"), [""; 0]);
    assert_eq!(warnings(&edit(&text, " 94 ", " 91 ")), ["warning mixed-sources 1"]);
}

#[test]
fn a_photon_between_the_ws_leaves_their_quarks_apart() {
    let scratch = Scratch::with(real("records/vincia-photon-between-ws.hepmc3"));
    let table = scratch.table("in");
    let found = ["mesons", "participants", "sources", "BE_SW", "BE_DW"];
    let expected = [60.0, 40.0, 2.0, 0.648150336647, 3.47146627266];
    assert_eq!(found.map(|name| rounded(table.column(name)[0])), expected.map(rounded));
    assert_eq!(scratch.remarks("in"), [""; 0]);
}

#[test]
fn virtual_ws_in_decays_are_no_sources() {
    let text = real("herwig7-z91.hepmc3");
    assert!(text.contains(" 24 ") || text.contains(" -24 "));
    let scratch = Scratch::with(text);
    let run = scratch.ok("beweight report in -o r.html --json r.json");
    assert!(!run.stderr.contains("four-fermion"), "{}", run.stderr);
    assert!(!scratch.text("r.json").contains("W→"));
    assert_eq!(scratch.remarks("in")[0], "note no-source 6");
}

#[test]
fn nominal_weights_that_are_all_0_are_named_as_the_cause() {
    let text = record("nominal-zero.hepmc3");
    assert_eq!(warnings(&text), ["warning zero-nominal 3"]);
    assert_eq!(warnings(&text.replacen("W 0", "W 1", 1)), [""; 0]);
    Scratch::with(text).ok("beweight report in -o r.html").says(&["the nominal weights are 0"]);
}

#[test]
fn momenta_that_give_no_pion_mass_are_named_and_tuning_is_not_advised() {
    let sound = real("pythia8-z91.hepmc3").repeat(8);
    let change = |numbers: fn(&mut [String])| {
        let mut text = String::new();
        for line in sound.lines() {
            let mut words: Vec<_> = line.split(' ').map(String::from).collect();
            if words[0] == "P" {
                numbers(&mut words[4..8]);
            }
            text += &format!("{}\n", words.join(" "));
        }
        text
    };
    let scratch = Scratch::with(change(|p| p.rotate_right(1)));
    let told =
        scratch.ok("beweight weigh in -o out").says(&["do not give a pion's mass"]).stderr.clone();
    assert!(!told.contains("tune"), "{told}");
    let four_digits = change(|p| {
        p.iter_mut().for_each(|word| *word = format!("{:.3e}", word.parse::<f64>().unwrap()))
    });
    assert!(!warnings(&four_digits).concat().contains("off-shell"));
}

#[test]
fn final_mesons_of_an_unknown_status_are_named() {
    let text = record("final-pions-status83.hepmc3");
    assert_eq!(warnings(&text), ["warning unknown-status 2"]);
    Scratch::with(text).ok("beweight weigh in -o out").says(&["status 83 or 84"]);
}

/// In the file's frame the beams move at 0.6 c, so that γ is 1.25. A ρ with their speed ends 50 fm
/// down the axis, which in their frame is where it began. Without its time that would be 62.5 fm.
#[test]
fn recorded_flight_survives_a_file_without_times() {
    let text = "HepMC::Asciiv3-START_EVENT_LISTING\nE 0 2 6\nU GEV MM
P 1 0 11 0 0 80 80 0 4\nP 2 0 -11 0 0 -20 20 0 4\nV -1 0 [1,2]
P 3 -1 211 0.05 0 1 1.010930158 0.13957 1\nP 4 -1 113 0 0 0.6 1 0.8 2
V -2 0 [4] @ 0 0 5e-11 TIME\nP 5 -2 211 -0.05 0 1 1.010930158 0.13957 1\nP 6 -2 22 0 0 1 1 0 1
HepMC::Asciiv3-END_EVENT_LISTING\n";
    for (time, participants) in [("8.3333e-11", 2.0), ("0", 2.0), ("5e-11", 1.0)] {
        assert_eq!(
            result(&edit(text, "TIME", time), "--flight recorded").1,
            participants,
            "{time}"
        );
    }
}

#[test]
fn a_run_level_n_line_is_kept() {
    let text = record("run-level-n-line.hepmc3");
    assert_eq!(result(&text, ""), (4.0, 4.0, rounded(THERMAL_FIST)));
    let scratch = Scratch::with(text);
    scratch.ok("beweight weigh in -o out");
    assert_eq!(scratch.table("out --replace").column("nominal"), [0.8]);
    assert!(scratch.text("out").contains("\nN Sampling\n"));
}

#[test]
fn formats_that_we_do_not_read_are_named_with_a_way_out() {
    let row = "1 211 0 0 0 0 0.1 0.2 0.3 0.4 0.14 0 0 0 0\n";
    for (content, words) in [
        (std::fs::read(fixture("records/lcio-marker.slcio")).unwrap(), ["LCIO", "lcio2edm4hep"]),
        (
            record("version-3.0.0-header.hepmc3").into(),
            ["HepMC 3.0.0", "sed s/IO_GenEvent/Asciiv3/"],
        ),
        (format!("2\n{row}{row}").into(), ["HEPEVT", "pyhepmc"]),
        (format!("E 1 2\n{row}{row}").into(), ["HEPEVT", "pyhepmc"]),
        (b"#!OSCAR2013 particle_lists t x y z\n# Units: fm\n".to_vec(), ["OSCAR", "HepMC3"]),
        (b"OSC1997A\nfinal_id_p_x\n".to_vec(), ["OSCAR", "HepMC3"]),
        (b"root\0\0\xf4\x7c".to_vec(), ["HepMC3's own ROOT files", "convert_example"]),
    ] {
        Scratch::with(content).fails(1, "beweight weigh in -o out").says(&words);
    }
    let mended = Scratch::with(record("version-3.0.0-header.hepmc3"));
    mended.ok("sed s/IO_GenEvent/Asciiv3/ in | beweight weigh - -o out");
    let with_banner = format!("2\n{row}{row}{}", record("run-level-n-line.hepmc3"));
    assert_eq!(result(&with_banner, "").2, rounded(THERMAL_FIST));
}

#[test]
fn a_lifetime_without_a_unit_is_refused() {
    let scratch = Scratch::with(record("pile-up.hepmc3"));
    scratch.write("table", record("lifetimes-header-ctau.txt"));
    scratch
        .fails(1, "beweight weigh in --lifetimes table -o out")
        .says(&["line 1", "no column ctau_fm"]);
}
