//! Choosing the method: presets, flags, variations, and tuning in the same run.

use crate::support::{REAL, Scratch, edit, real, small};

const PP: &str = "pythia8-pp13000-minbias.hepmc3";

fn mean(values: Vec<f64>) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn a_preset_is_its_flags_and_other_flags_override_it() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("p.toml", "[model]\npreset = 'LEP'\ninter_strength = 0.3\n");
    let lep = "--method pairs --radius 0.8 --strength 1.7 --xi 1.03,dw=1.10";
    for (short, long) in [
        ("--preset paper", String::new()),
        ("--preset lep", lep.into()),
        ("--params p.toml", format!("{lep} --inter-strength 0.3")),
        ("--strength 2 --preset lhc", "--method pairs --radius 1.3 --xi 1.38 --strength 2".into()),
        ("--params p.toml --method clusters", "--radius 0.8".into()),
        ("--params p.toml --preset paper", String::new()),
    ] {
        let output = |flags: &str| scratch.ok(&format!("beweight weigh in -o - {flags}")).stdout;
        assert!(output(short) == output(&long), "{short}");
    }
    scratch.ok("beweight weigh in --preset lep -o - | grep 'strength=1.7 .* method=pairs$'");
}

#[test]
fn a_flag_that_the_method_does_not_use_is_an_error() {
    let scratch = Scratch::with(small("hepmc3"));
    for flags in [
        "--strength 1",
        "--inter-strength 0.3",
        "--vary strength=2",
        "--preset lhc --n-max 4",
        "--method pairs --cluster-edge strict",
        "--method pairs --rapidity-span 12",
        "--method pairs --xi sw+dw=1",
        "--method pairs --vary n-max=3",
    ] {
        for command in ["weigh", "tune", "report"] {
            scratch
                .fails(2, &format!("beweight {command} in -o out {flags}"))
                .says(&["does not use"]);
        }
    }
    scratch.write("p.toml", "[model]\nstrength = 2\n");
    scratch.fails(1, "beweight weigh in -o out --params p.toml").says(&["p.toml", "does not use"]);
    scratch.ok("beweight weigh in -o out --vary method=pairs --strength 2");
}

#[test]
fn a_variation_equals_a_run_of_its_own() {
    let scratch = Scratch::with(real(REAL[0]));
    for (central, setting, suffix, alone) in [
        ("", "method=pairs", "METHOD=pairs", "--method pairs"),
        ("--method pairs", "method=clusters", "METHOD=clusters", ""),
        ("", "rapidity-span=inf", "SPAN=inf", "--rapidity-span inf"),
        ("--preset lep", "inter-strength=0.3", "INTER=0.3", "--preset lep --inter-strength 0.3"),
        ("--preset lep", "strength=1", "STRENGTH=1", "--preset lep --strength 1"),
    ] {
        let together = scratch.table(&format!("in {central} --vary {setting}"));
        let expected = scratch.table(&format!("in {alone}")).column("BE_SW+DW");
        assert_eq!(together.column(&format!("BE_SW+DW__{suffix}")), expected);
        assert_ne!(together.column("BE_SW+DW"), expected);
    }
    assert_eq!(scratch.remarks("in --vary radius=1 --vary method=pairs"), ["warning not-tuned 1"]);
    scratch.ok("beweight weigh in --rapidity-span inf --save-part a && beweight merge a");
}

#[test]
fn one_command_tunes_and_weighs() {
    let scratch = Scratch::with(real(REAL[0]).repeat(10) + &real(REAL[2]).repeat(10));
    let flags = "--method pairs --strength 1.5 --vary inter-strength=0.3 --vary radius=1";
    let table = scratch.table(&format!("in {flags} --tune --save-params p.toml"));
    for name in table.heading.iter().filter(|name| name.starts_with("BE_")) {
        assert!((mean(table.column(name)) - 1.0).abs() < 1e-5, "{name}");
    }
    assert_eq!(scratch.table("in --params p.toml").rows, table.rows);
    assert!(
        scratch.ok(&format!("beweight tune in {flags} -o -")).stdout == scratch.bytes("p.toml")
    );
    assert!(!scratch.remarks("in --params p.toml --strength 1").concat().contains("stale"));
    scratch.ok("beweight report in --tune --method pairs --json r.json");
    assert!(
        (scratch.json("r.json")["schemes"][2]["factor"]["mean"].as_f64().unwrap() - 1.0).abs()
            < 1e-5
    );

    for line in ["beweight weigh - --tune -o x <in", "beweight report <(cat in) --tune -o x"] {
        scratch.fails(2, line).says(&["twice", "pipe"]);
    }
    scratch.fails(1, "beweight weigh in --max-events 3 --tune -o x").says(&["nothing is written"]);
}

#[test]
fn the_summary_gives_the_share_of_negative_factors() {
    let scratch = Scratch::with(real(REAL[0]));
    let negative = scratch
        .table("in --method pairs --strength 4")
        .column("BE_SW+DW")
        .iter()
        .filter(|factor| **factor < 0.0)
        .count();
    assert!(negative > 0);
    let run = scratch.ok("beweight weigh in --method pairs --strength 4 --summary s.json");
    assert_eq!(scratch.json("s.json")["weights"][2]["negative_share"], negative as f64 / 6.0);
    run.says(&["negative", &format!("{:.1}%", negative as f64 / 0.06)]);
}

#[test]
fn parts_of_different_methods_do_not_merge() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("beweight tune in --max-events 3 --save-part a; beweight tune in --skip 3 --method pairs --save-part b");
    scratch.fails(1, "beweight merge a b").says(&["method=clusters against method=pairs"]);
}

#[test]
fn the_report_on_pp_shows_multiplicity_and_no_jets() {
    let scratch = Scratch::with(real(PP));
    scratch.ok("beweight weigh in --table - --radius 0.3").says(&["--match lhc"]);
    scratch.ok("beweight report in --preset lhc -o r.html --json r.json");
    let (page, column) = (scratch.text("r.html"), &scratch.json("r.json")["schemes"][0]);
    assert!(
        page.contains("against multiplicity")
            && !page.contains("PYCLUS")
            && page.matches("quark").count() == page.matches("heaviest quark").count()
    );
    assert!(column["by_jets"].as_array().unwrap().is_empty());
    let classes = column["by_multiplicity"].as_array().unwrap();
    assert_eq!(classes.iter().map(|class| class["events"].as_u64().unwrap()).sum::<u64>(), 3);
    assert_eq!(column["histograms"]["factor"]["edges"][0], -5.0);
}

#[test]
fn an_output_of_the_first_release_can_be_resumed() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.ok("beweight weigh in -o out");
    scratch.write("out", edit(&scratch.text("out"), " method=clusters rapidity-span=6", ""));
    scratch.ok("beweight weigh in -o out --skip-existing");
    scratch.fails(1, "beweight weigh in -o out --skip-existing --rapidity-span 7");
}
