//! Files that users stored with an earlier release still open whole.

use crate::support::{Scratch, Table, edit, fixture, real};

fn stored_as(version: &str) -> Scratch {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    scratch.ok(&format!("cp '{}'/* .", fixture("stored").join(version).display()));
    scratch
}

fn stored() -> Scratch {
    stored_as("v1")
}

#[test]
fn a_parameter_file_of_any_version_gives_its_weights() {
    for version in ["v1", "v2", "v3", "v4", "v5", "v5-replicas"] {
        let scratch = stored_as(version);
        let found = scratch.table("in --params params.toml");
        let expected = Table::parse(&scratch.bytes("factors.csv"));
        assert_eq!(found.heading, expected.heading);
        for name in expected.heading.iter().filter(|name| *name != "file") {
            for (a, b) in found.column(name).into_iter().zip(expected.column(name)) {
                assert!((a - b).abs() < 1e-10, "{version}: {name}");
            }
        }
    }
}

#[test]
fn version_2_parts_open_whole_but_do_not_mix_with_other_rules() {
    let scratch = stored_as("v2");
    scratch.write("other", real("pythia6-ww161.lhe"));
    let report = "report --preset lep --vary inter-strength=0.3";
    let cases: [(&str, &str, &str, &[&str]); 2] = [
        ("weigh --params params.toml", "weigh.json", "--summary", &["/weights/8/mean"]),
        (
            report,
            "report.json.gz",
            "--json",
            &[
                "/schemes/2/histograms/like_sign_q/values/3/value",
                "/inter_w_pairs/like_sign/delta_rho/3/value",
                "/variations/0/inter_w/jet_mass_mev/value",
            ],
        ),
    ];
    for (command, old, flag, places) in cases {
        scratch.ok(&format!("beweight {command} other -f --save-part new"));
        scratch.ok(&format!("beweight {command} in other -f {flag} whole.json"));
        let flag = flag.replace("--summary", "-o");
        scratch.ok(&format!("beweight merge {old} -f {flag} alone.json"));
        assert_eq!(scratch.json("alone.json")["events"], 6);
        let mixed = scratch.fails(1, &format!("beweight merge {old} new {flag} x"));
        mixed.says(&["participants has revision 2 against 5", "make the older"]);
        // These events get the same factors by both rules, so their sums can still be compared.
        scratch.ok(r#"sed -i 's/"participants":"5"/"participants":"2"/' new"#);
        let run = scratch.ok(&format!("beweight merge {old} new -f {flag} merged.json"));
        let told = run.stderr.replace("hold scale with today's bins, so that is left out", "");
        assert!(!told.contains("older release") && !told.contains("left out"));
        for place in places {
            let value = |name| scratch.json(name).pointer(place).unwrap().as_f64().unwrap();
            assert!((value("merged.json") - value("whole.json")).abs() < 1e-8, "{place}");
        }
    }
    let told = scratch.ends(1, "beweight tune in --preset lep --vary method=clusters").stderr;
    let merged = scratch.ends(1, "beweight merge tune.json.gz");
    assert_eq!(merged.says(&["the mean is 1 at ξ"]).stderr, told);
}

#[test]
fn parts_of_matched_models_open_whole() {
    for version in ["v3", "v4", "v5", "v5-replicas"] {
        let scratch = stored_as(version);
        scratch.ok(
            "beweight merge weigh.json -o s.json && beweight merge report.json.gz --json r.json",
        );
        let factors = Table::parse(&scratch.bytes("factors.csv")).column("BE_SW");
        let mean = scratch.json("s.json")["weights"][0]["mean"].as_f64().unwrap();
        assert!((mean - factors.iter().sum::<f64>() / 6.0).abs() < 1e-9);
        scratch.ok("beweight report in --params params.toml --json new.json");
        let [old, new] = ["r.json", "new.json"].map(|name| {
            let cells = scratch.json(name)["target"]["cells"].as_array().unwrap().clone();
            cells.last().unwrap()["bins"][5]["weighted"]["value"].as_f64().unwrap()
        });
        assert!((old - new).abs() < 1e-9);
    }
}

#[test]
fn stored_event_files_give_back_their_fit() {
    let scratch = stored_as("v5-replicas");
    let expected = Table::parse(&scratch.bytes("factors.csv"));
    for file in ["weighted.hepmc3.gz", "thinned.hepmc3.gz"] {
        let found = scratch.table(&format!("in --params {file}"));
        for name in ["BE_SW", "BE_DW__SIGNED=true", "BE_SW+DW__REP=2"] {
            for (a, b) in found.column(name).into_iter().zip(expected.column(name)) {
                assert!((a - b).abs() < 1e-10, "{file}: {name}");
            }
        }
    }
}

#[test]
fn version_1_parts_merge() {
    let scratch = stored();
    scratch
        .ends(1, "beweight merge tune.json.gz -o new.toml")
        .says(&["not be tuned for sw+dw at radius=0.6;"]);
    scratch
        .ok("beweight merge weigh.json -o s.json && beweight merge report.json.gz --json r.json");
    let xi = |name: &str| {
        scratch.text(name).parse::<toml::Table>().unwrap()["model"]["xi"]["sw"].as_float().unwrap()
    };
    assert!((xi("new.toml") - xi("params.toml")).abs() < 1e-9);
    let mean = scratch.table("in").column("BE_SW").iter().sum::<f64>() / 6.0;
    for found in [
        &scratch.json("s.json")["weights"][0]["mean"],
        &scratch.json("r.json")["schemes"][0]["factor"]["mean"],
    ] {
        assert!((found.as_f64().unwrap() - mean).abs() < 1e-9);
    }
}

#[test]
fn a_version_1_report_keeps_every_histogram() {
    let scratch = stored();
    scratch
        .ok("beweight merge report.json.gz --json old.json && beweight report in --json new.json");
    let [old, new] = ["old.json", "new.json"].map(|name| scratch.json(name)["schemes"][2].clone());
    let close = |a: &serde_json::Value, b: &serde_json::Value| {
        (a["value"].as_f64().unwrap() - b["value"].as_f64().unwrap()).abs() < 1e-9
    };
    for name in [
        "factor",
        "charged_multiplicity",
        "log10_pion_momentum",
        "participant_q",
        "like_sign_q",
        "unlike_sign_q",
        "w_mass",
    ] {
        let [a, b] =
            [&old, &new].map(|column| column["histograms"][name]["values"].as_array().unwrap());
        assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| close(a, b)), "{name}");
    }
    for classes in ["by_flavour", "by_jets"] {
        assert_eq!(old[classes][0]["label"], new[classes][0]["label"]);
        assert!(close(&old[classes][0]["mean"], &new[classes][0]["mean"]));
    }
}

#[test]
fn version_1_parts_merge_with_new_ones_and_warn_of_their_rules() {
    let scratch = stored();
    scratch.write("other", real("pythia6-ww161.lhe"));
    for (command, old) in [("weigh", "weigh.json"), ("report", "report.json.gz")] {
        scratch.ok(&format!("beweight {command} other -f --save-part new"));
        let flag = if command == "weigh" { "-o" } else { "--json" };
        for parts in [format!("{old} new"), format!("new {old}")] {
            let run = scratch.ok(&format!("beweight merge {parts} -f {flag} merged.json"));
            run.says(&["warning: some parts are from an older release"]);
            assert_eq!(scratch.json("merged.json")["events"], 12);
        }
        scratch.ok(&format!("beweight {command} in -f --save-part new"));
        scratch.fails(1, &format!("beweight merge {old} new -o x")).says(&["the same events"]);
    }
}

#[test]
fn what_a_version_1_report_lacks_is_left_out_with_a_note() {
    let scratch = stored();
    scratch.write("other", real("pythia6-ww161.lhe"));
    scratch.ok("beweight report other --vary d-max=5 --save-part new");
    let run = scratch.ok("beweight merge new report.json.gz --json r.json -o r.html");
    run.says(&["note: the variations are left out", "note: not all parts hold", "jet_mass_delta"]);
    assert!(scratch.json("r.json")["schemes"][0]["shifts"]["jet_mass_mev"].is_null());
    assert!(!scratch.text("r.html").contains("four jets"));
}

#[test]
fn later_versions_and_misspelt_keys_are_refused() {
    let scratch = stored();
    scratch.write(
        "later.toml",
        edit(&scratch.text("params.toml"), "version = 1", "version = 99\nnew = 1"),
    );
    scratch.fails(1, "beweight weigh in -o x --params later.toml").says(&["version 99", "upgrade"]);
    scratch
        .write("later.json", edit(&scratch.text("weigh.json"), "\"version\":1", "\"version\":99"));
    scratch.fails(1, "beweight merge later.json").says(&["version 99", "upgrade"]);
    scratch.write("typo.toml", "[model]\nradios = 1\n");
    scratch
        .fails(1, "beweight weigh in -o x --params typo.toml")
        .says(&["typo.toml: line 2", "radios"]);
}
