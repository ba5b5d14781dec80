//! What the user is told: summaries, warnings, `info` and the manual.

use crate::support::{REAL, Scratch, Table, edit, fixture, real, small};

fn warnings(text: &str, flags: &str) -> Vec<String> {
    let scratch = Scratch::with(text);
    let run = scratch.ok(&format!("beweight weigh in -o out --summary s.json {flags}"));
    let remarks = scratch.json("s.json")["remarks"].as_array().unwrap().clone();
    let warnings: Vec<_> = remarks.iter().filter(|remark| remark["level"] == "warning").collect();
    assert_eq!(run.stderr.matches("warning:").count(), warnings.len());
    warnings
        .iter()
        .map(|remark| format!("{} {}", remark["kind"].as_str().unwrap(), remark["count"]))
        .collect()
}

#[test]
fn healthy_samples_raise_no_warning() {
    for name in ["pythia8-z91.hepmc3", "pythia8-ww161.hepmc3", "pythia6-ww161.lhe"] {
        assert_eq!(warnings(&real(name), "--for-pythia"), [""; 0]);
    }
    assert_eq!(warnings(&real("pythia8-z91-fm-vertices.hepmc3"), "--flight recorded"), [""; 0]);
    let scratch = Scratch::with(real("pythia8-z91.hepmc3"));
    let run = scratch.ok("beweight weigh in -o a");
    assert!(!run.says(&["Use BE_SW+DW.", "DW is 1"]).stderr.contains("no W"));
    assert!(scratch.remarks("in").contains(&"note no-source 4".into()));
    for flags in ["--sources 25", "--schemes DW"] {
        scratch
            .ok(&format!("beweight weigh in {flags} -o -"))
            .says(&["warning: 4 of 4 events have no"]);
    }
    assert_eq!(scratch.ok("beweight weigh in -o b --quiet").stderr, "");
}

#[test]
fn doubtful_physics_is_told_once_with_a_count() {
    let pions = small("hepmc3");
    assert_eq!(
        warnings(&edit(&edit(&pions, " 211 ", " 13 "), " 113 ", " 23 "), ""),
        ["no-hadrons 2"]
    );
    assert_eq!(warnings(&edit(&pions, " 113 ", " 92 "), ""), ["no-history 2"]);
    assert_eq!(warnings(&real("pythia8-z91-momenta-shifted.hepmc3"), ""), ["already-shifted 2"]);
    assert_eq!(warnings(&real("pythia8-ww189-reconnected.hepmc3"), ""), ["mixed-sources 2"]);
    assert_eq!(warnings(&real("pythia8-z91.hepmc3"), "--flight recorded"), ["no-fm-vertices 4"]);
    assert_eq!(
        warnings(&edit(&pions, "W -3.0 -2.0", "W 3.0 2.0").repeat(50), ""),
        ["mean-off 100"]
    );
    assert_eq!(warnings(&real(REAL[0]), "--radius 0.05"), ["collapsed 6"]);
}

#[test]
fn a_line_pushed_past_the_buffer_of_delphes_is_told() {
    let with_names_of =
        |length: usize| edit(&small("hepmc3"), "W up", &format!("W {}", "u".repeat(length)));
    let added = "W \\|Default\\|BE_SW\\|BE_DW\\|BE_SW+DW\n".len();
    assert_eq!(warnings(&with_names_of(16_383 - added), ""), [""; 0]);
    Scratch::with(with_names_of(16_384 - added)).ok("beweight weigh in -o out").says(&["Delphes"]);
}

#[test]
fn the_summary_follows_from_the_reference_table() {
    let scratch = Scratch::with(real("pythia8-ww240-all-decays-multiweight.hepmc3"));
    let run = scratch.ok("beweight weigh in -o out --summary s.json");
    let table =
        Table::parse(&std::fs::read(fixture("pythia8-ww240-all-decays-multiweight.csv")).unwrap());
    let sum = |name: &str, power: i32| {
        table.column(name).iter().map(|value| value.powi(power)).sum::<f64>()
    };
    let (mean, square) = (sum("BE_SW+DW", 1) / 3.0, sum("BE_SW+DW", 2) / 3.0);
    let rms = (square - mean * mean).sqrt();
    let summary = scratch.json("s.json");
    let expected = [
        ("index", 7.0),
        ("mean", mean),
        ("rms", rms),
        ("error", rms / 3f64.sqrt()),
        ("effective_events", 3.0 * mean * mean / square),
    ];
    for (key, value) in expected {
        assert!((summary["weights"][2][key].as_f64().unwrap() - value).abs() < 1e-9, "{key}");
    }
    let share = sum("participants", 1) / sum("mesons", 1);
    assert_eq!(summary["participating_share"], share);
    run.says(&["3 events", &format!("({:.0}%)", 100.0 * mean * mean / square), "BE_SW+DW      7"]);
}

#[test]
fn the_progress_bar_shows_on_a_terminal_and_nowhere_else() {
    let scratch = Scratch::with(real(REAL[0]));
    let on_terminal = |flags: &str| {
        let line = format!(
            "TERM=xterm script -qec 'stty cols 80; beweight weigh in -fo shown {flags}' /dev/null"
        );
        String::from_utf8_lossy(&scratch.ok(&line).stdout).contains(" left")
    };
    assert!(on_terminal("") && !on_terminal("--quiet"));
    assert!(!scratch.ok("beweight weigh in -o out").stderr.contains(['\r', '\x1b']));
}

#[test]
fn info_describes_each_file() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.write("b.gz", std::fs::read(fixture("pythia6-ww161.lhe.gz")).unwrap());
    scratch.ends(1, "beweight info --json in b.gz missing >i.json");
    let info = scratch.json("i.json");
    let fields =
        ["format", "compression", "generator", "events", "events_with_hadrons", "events_with_w"];
    let of = |file: usize| fields.map(|key| info["files"][file][key].to_string()).join(" ");
    assert_eq!(of(0), r#""hepmc3" "none" "handmade 1.0" 2 1 0"#);
    assert_eq!(of(1), r#""lhe" "gzip" null 6 6 6"#);
    assert_eq!(info["failures"][0]["file"], "missing");
    let text = String::from_utf8(scratch.ok("beweight info in").stdout).unwrap();
    assert!(text.contains("0 \"up\"\n") && text.contains("1 \"Default\" (nominal)\n"), "{text}");
}

#[test]
fn model_flags_reach_the_engine() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("life.csv", "pdg,name,ctau_fm\n223,omega,0\n");
    let base = scratch.table("in");
    let keyed = scratch.table("in --xi dw=1.5 --xi sw+dw=1.094,single=3");
    assert!(
        keyed.column("BE_SW") == base.column("BE_SW")
            && keyed.column("BE_SW+DW") == base.column("BE_SW+DW")
    );
    assert_eq!(keyed.column("BE_DW"), scratch.table("in --xi 1.5").column("BE_DW"));
    assert_ne!(keyed.column("BE_DW"), base.column("BE_DW"));
    assert_eq!(scratch.table("in --sources 23,25").column("BE_DW"), [1.0; 6]);
    let participants = |table: Table| table.column("participants").iter().sum::<f64>();
    assert!(participants(scratch.table("in --lifetimes life.csv")) > participants(base));
    assert_eq!(
        scratch.table("in --schemes sw+dw,DW --prefix X.").heading[5..8],
        ["X.DW", "X.SW+DW", "nominal"]
    );
    scratch.write("life.csv", "pdg,name,ctau_fm\n223,omega,short\n");
    scratch
        .fails(1, "beweight weigh in -o out --lifetimes life.csv")
        .says(&["life.csv: line 2", "\"short\""]);
}

#[test]
fn every_subcommand_has_an_example_a_man_page_and_completions() {
    let scratch = Scratch::with("");
    scratch.ok("beweight man --out-dir man && beweight completions bash >bash && bash -n bash");
    for command in ["weigh", "tune", "report", "merge", "convert", "info", "completions", "man"] {
        scratch.ok(&format!(
            "beweight {command} --help | grep -A1 ^Example | grep 'beweight {command}'"
        ));
        assert!(scratch.text(&format!("man/beweight-{command}.1")).contains(".SH SYNOPSIS"));
    }
    assert!(scratch.text("bash").contains("--cluster-edge"));
}

#[test]
fn the_defaults_in_the_help_are_the_real_ones() {
    let scratch = Scratch::with(real(REAL[0]));
    let help = String::from_utf8(scratch.ok("beweight weigh --help").stdout).unwrap();
    let flags = [
        "--radius",
        "--d-max",
        "--n-max",
        "--xi",
        "--cluster-edge",
        "--preset",
        "--method",
        "--rapidity-span",
        "--flight",
        "--seed",
        "--sources",
        "--schemes",
    ]
    .map(|flag| {
        let after =
            help.split_once(&format!("{flag} <")).unwrap().1.split_once("[default:").unwrap().1;
        format!("{flag} {}", after.split(']').next().unwrap().trim())
    });
    let explicit = scratch.ok(&format!("beweight weigh in -o - {}", flags.join(" "))).stdout;
    assert!(explicit == scratch.ok("beweight weigh in -o -").stdout);
}
