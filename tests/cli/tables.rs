//! Tables of targets and of lifetimes, as people and spreadsheets write them.

use beweight::Parameters;

use crate::support::{Scratch, Table, edit, real, record, small};

/// Each bin's edges, value and error.
fn read(text: &str, choices: Parameters) -> Result<Vec<[f64; 4]>, String> {
    let scratch = Scratch::with(text);
    let stored = choices.match_target(scratch.path("in")).and_then(|chosen| chosen.to_toml());
    let stored: toml::Table = stored.map_err(|error| error.to_string())?.parse().unwrap();
    Ok(stored["model"]["match"]["target"]["bins"].clone().try_into().unwrap())
}

fn parse(text: &str) -> Result<Vec<[f64; 4]>, String> {
    read(text, Parameters::default())
}

fn table(name: &str) -> String {
    record(&format!("tables/{name}.csv"))
}

/// The bins must be the ten of `clean.csv`, as the csv crate reads them.
#[track_caller]
fn assert_clean(found: Result<Vec<[f64; 4]>, String>, case: &str) {
    let clean = Table::parse(table("clean").as_bytes());
    let found = found.unwrap_or_else(|error| panic!("{case}: {error}"));
    assert_eq!(found.len(), 10, "{case}");
    for (index, name) in clean.heading.iter().enumerate() {
        for (bin, expected) in found.iter().zip(clean.column(name)) {
            assert!((bin[index] - expected).abs() < 1e-12, "{case}: {bin:?}");
        }
    }
}

#[test]
fn each_recorded_table_gives_the_clean_bins() {
    for name in [
        "clean",
        "q-squared",
        "k-star",
        "error-and-syst",
        "error-and-signed-syst",
        "total-error",
        "value-first",
        "mev",
        "centres-only",
        "one-sided-error",
        "plus-in-name",
        "overflow-bin",
        "mc-stat",
        "stat-plus-sys",
        "total-efficiency",
        "detector-uncertainty",
        "stat-and-error",
        "percent-in-label",
        "relaxed-cuts",
        "numbered-errors",
        "inferred-in-name",
        "q-subscript-2",
    ] {
        assert_clean(parse(&table(name)), name);
    }
    assert_clean(read(&table("two-sets"), Parameters::default().match_set(2)), "two-sets");
    assert!(parse(&table("fit-beside-data")).unwrap_err().contains("is it data or C2 fit?"));
    assert!(parse(&table("cut-in-last-row")).unwrap_err().contains("line 13: it has 4 cells"));
    let tabbed = table("mc-stat").replace(',', "\t").replace("\"sys\t", "sys,").replace('"', "");
    assert_clean(parse(&tabbed), "a comma in a label");
    assert_clean(parse(&edit(&table("mc-stat"), "C2", "C2 (no syst. correction)")), "value");
}

#[test]
fn an_axis_is_taken_in_any_spelling_and_any_other_is_refused_by_name() {
    let renamed = |name: &str, old: &str, new: &str| edit(&table(name), old, new);
    for axis in [
        "$q$ (GeV)",
        r"$Q_{\mathrm{inv}}$ [GeV/$c$]",
        "Qinv",
        "$Q_2$ [GeV]",
        "Q(PI+ PI+) [GEV]",
        "q in GeV",
        "Q [GeV/c^2]",
    ] {
        assert_clean(parse(&renamed("overflow-bin", "Q [GEV]", axis)), axis);
        assert_clean(parse(&renamed("centres-only", "Q [GEV]", axis)), axis);
    }
    for axis in ["$Q^{2}$ (GeV$^2$)", "Q² [(GeV/c)²]", "Q2", "Q^2 [GeV^2/c^2]"] {
        assert_clean(parse(&renamed("q-squared", "Q**2 [GEV**2]", axis)), axis);
    }
    for axis in ["k*", r"$k^\ast$ (GeV/$c$)", "KSTAR [GEV]", r"$\it{k}$* (GeV/$\it{c}$)"] {
        assert_clean(parse(&renamed("k-star", "$k^{*}$ [GeV/c]", axis)), axis);
    }
    for axis in
        ["PT [GEV]", "$q_{out}$ (GeV)", "Q(side)", "$k_T$ (GeV/c)", "Q3 [GEV]", "Q [GEV**2]"]
    {
        for text in [renamed("not-q", "PT [GEV]", axis), renamed("centres-only", "Q [GEV]", axis)] {
            let error = parse(&text).unwrap_err();
            assert!(
                error.contains(&format!("{axis:?}")) && error.contains("--match-axis"),
                "{error}"
            );
            assert_clean(read(&text, Parameters::default().match_axis("q").unwrap()), axis);
        }
    }
    assert!(parse(&renamed("not-q", "PT [GEV]", "Q [1/fm]")).unwrap_err().contains("1/fm"));
    let bare = renamed("mev", " (MeV/$c$)", "");
    assert!(parse(&bare).unwrap_err().contains("looks like MeV"));
    assert_clean(read(&bare, Parameters::default().match_axis("q-mev").unwrap()), "bare");
    assert_clean(parse(&edit(&bare, "stat -\n", "stat -\nMeV,MeV,MeV\n")), "units below");
    assert!(parse(&renamed("overflow-bin", "GEV", "MEV")).unwrap_err().contains("far below"));
}

#[test]
fn far_bins_are_left_out_before_the_unit_is_judged() {
    assert_clean(parse(&edit(&table("overflow-bin"), "inf,0.6,inf", "500,0.6,1000")), "far");
    let long = format!("{}0.6,2,1,0.1\n2,8,1,0.1\n8,20,1,0.1\n", table("clean"));
    assert_clean(read(&long, Parameters::default().match_max_q(0.6)), "cut");
    assert!(parse(&long).unwrap_err().contains("--match-max-q"));
    let uneven = edit(&table("centres-only"), "0.57,", "0.8,");
    assert!(parse(&uneven).unwrap_err().contains("not evenly spaced"));
}

#[test]
fn every_error_counts_once() {
    for (names, cells) in [
        ("stat,syst", "0.03,0.04"),
        ("err_dn,err_up,stat,syst", "0.05,0.05,0.03,0.04"),
        ("stat,sys,tot.", "1,1,0.05"),
        ("stat+syst,stat", "0.05,0.03"),
        ("Stat. error,sys a,sys b,total syst", "0.03,1,1,0.04"),
        ("stat_up,stat_down,norm +,norm -", "0.02,-0.04,0.04,-0.04"),
        ("sys +,sys -,sys +,sys -", "0.03,-0.03,,-0.08"),
        ("error low,error high,xerr,pairs", "0.04,0.06,0.03,1200"),
        ("yerr_tot,yerr_stat", "0.05,0.03"),
        ("stat+syst,norm +,norm -", "0.03,0.04,-0.04"),
        ("sys a,stat,sys b,combined sys", "0.024,0.03,0.032,0.04"),
        ("sys a,stat,sys b,sys,error", "0.024,0.03,0.032,0.04,0.05"),
        ("stat,sys,error", "0.035,0.035,0.050"),
        ("stat,sys +,sys -,all +,all -", "0.03,0.063,0,0.07,-0.03"),
    ] {
        let text = edit(&edit(&table("clean"), "error", names), ",0.05\n", &format!(",{cells}\n"));
        assert_clean(parse(&text), names);
        assert_clean(parse(&text.replace("value", "Bose")), names);
    }
}

#[test]
fn errors_that_are_no_total_add_up_and_only_a_unit_makes_them_relative() {
    for (names, cells, error) in [
        ("stat,sys a,sys b", "0.04,0.03,0.03", 0.0034f64.sqrt()),
        ("stat,sys a,sys b", "0.03,0.03,0.001", 0.001801f64.sqrt()),
        ("stat,\"sys,relative normalisation\"", "0.03,0.04", 0.05),
        ("stat,sys (%)", "0.03,2", 0.05),
        ("stat,purity sys [%]", "0.03,2", 0.05),
        ("stat,sys", "0.03,2%", 0.05),
        ("stat,rel. syst. error", "0.03,0.02", 0.05),
        ("stat,sys\nGeV,GeV,,,%", "0.03,2", 0.05),
    ] {
        let rows =
            String::from_iter((0..4).map(|bin| format!("0.{bin},0.{},2,{cells}\n", bin + 1)));
        let text = format!("q_low,q_high,value,{names}\n{rows}");
        let found = read(&text, Parameters::default()).unwrap()[0][3];
        assert!((found - error).abs() < 1e-12, "{names}: {found}");
    }
}

#[test]
fn a_total_is_found_among_sixty_sources() {
    let sizes =
        |bin: u32| (1..=60).map(move |source| 1e-3 * f64::from(source * (bin + 1)).sin().abs());
    let total = |bin| sizes(bin).map(|size| size * size).sum::<f64>().sqrt();
    // The last column is their total, less than that, or more.
    for (last, expected) in [(1.0, 1.0), (0.7, 1.49f64.sqrt()), (3.0, 10f64.sqrt())] {
        let mut text = String::from("q_low,q_high,value,");
        text.extend((0..60).map(|source| format!("sys {source},")).chain(["error\n".into()]));
        for bin in 0..9 {
            text += &format!("0.{bin},0.{},1,", bin + 1);
            text.extend(sizes(bin).map(|size| format!("{size},")));
            text += &format!("{}\n", last * total(bin));
        }
        assert!((parse(&text).unwrap()[0][3] - expected * total(0)).abs() < 1e-12, "{last}");
    }
}

#[test]
fn the_command_says_what_it_read_or_what_to_choose() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    let tune = |name: &str, flags: &str| {
        scratch.write("t.csv", table(name));
        scratch.fails(1, &format!("beweight tune in --match t.csv {flags}"))
    };
    tune("k-star", "").says(&["note: in t.csv, the axis is k* = Q/2 in GeV, the value \"C2\" and the error \"stat\", in 10 bins"]);
    tune("overflow-bin", "").says(&["note: ", "overflow, and is left out"]);
    tune("value-first", "").says(&["the value \"R2\"", "not used: purity"]);
    tune("total-error", "")
        .says(&["the error \"total\"", "left out as parts of a total: stat, sys"]);
    tune("not-q", "").says(&["t.csv: line 3", "\"PT [GEV]\""]);
    tune("not-q", "--match-axis kstar-mev").says(&["far below"]);
    for flags in ["", "--match-set 3", "--match-set 0"] {
        tune("two-sets", flags).says(&[
            "--match-set",
            "1: RE = E+ E- --> PI+ PI- X",
            "2: RE = E+ E- --> PI+ PI+ X",
        ]);
    }
    tune("two-sets", "--match-set 2").says(&["in 10 bins"]);
    scratch.fails(2, "beweight tune in --match lep --match-set 1").says(&["names none"]);
    scratch.fails(2, "beweight tune in --match t.csv --match-axis pt").says(&["q, q2 or kstar"]);
    for (text, format) in [
        ("independent_variables:\n- header: {name: Q}\n", "YAML"),
        ("BEGIN YODA_SCATTER2D_V2 /REF/A/d01\n# xval\n", "YODA"),
    ] {
        scratch.write("t.csv", text);
        scratch.fails(1, "beweight tune in --match t.csv").says(&[format, "as CSV too"]);
    }
}

const REST: &str = "0.1,0.2,1.2,0.1\n0.2,0.3,1.1,0.1\n0.3,0.4,1,0.1\n";

#[test]
fn tables_are_read_as_hepdata_and_spreadsheets_write_them() {
    let hepdata = "#: table_doi: 10.1/x\n#: description: Q LOW, Q HIGH\n\n#: RE,,,P P --> X\n\
            Q [GEV],Q [GEV] LOW,Q [GEV] HIGH,\"C(Q), corrected\",stat +,stat -,\"sys,a +\",\"sys,a -\"\n\
            0.05,0,0.1,1.5,0.2,-0.4,26.666666666666668%,-26.666666666666668%\n0.15,0.1,0.2,1,0.1,-0.1,-,-\n\
            0.25,0.2,0.3,1,0.1,-0.1,0,0\n0.35,0.3,0.4,1,0.1,-0.1,0,0\n0.45,0.4,0.5,-,-,-,-,-\n\n";
    let plain = format!("q_low,q_high,value,error\n{REST}0,0.1,1.5,0.5");
    let german = format!("sep=;\nMy table;;\n{}\n;;;", plain.replace(',', ";").replace('.', ","));
    let turned = "Error\tValue\tQ low (GeV)\tQ high (GeV)\n.5\t1.5\t0\t.1\n0\t1\t.1\t.2\n0\t1\t.2\t.3\n0\t1\t.3\t.4";
    let noted = hepdata.replace("-\"\n", "-\",notes\n");
    for text in [hepdata, &noted, &plain, &german, turned] {
        let bins = parse(text).unwrap();
        let [low, high, value, error] = bins[0];
        assert_eq!((bins.len(), low, high, value), (4, 0.0, 0.1, 1.5), "{text}");
        assert!((error - 0.5).abs() < 1e-12, "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused_with_their_cause() {
    let heading = "q_low,q_high,value,error\n";
    for (text, cause) in [
        (format!("{heading}{REST}\n#: other\n{heading}{REST}"), "it holds 2 data sets"),
        (format!("{heading}{REST}40,80,1,0.1"), "line 5: Q looks like MeV"),
        (format!("{heading}{REST}0.35,0.5,1,0.1"), "line 5: the bin that begins at 0.35 overlaps"),
        (format!("{heading}{REST}"), "it has 3 bins"),
        (format!("{heading}#REF!,0.1,1,0\n{REST}"), "line 2: \"#REF!\" is not a number"),
        (format!("{heading}0,0,1,1,5,0,1\n{REST}"), "line 2: it has 7 cells"),
        (format!("{heading}0,0.1,,0.1\n{REST}"), "line 2: \"\" is not a number"),
        (format!("{heading}0,0.1,1,-0.1\n{REST}"), "line 2: the error -0.1 is negative"),
        (
            "Q LOW,Q HIGH,C1,stat +,stat -,C2,stat +,stat -\n0,1,2,1,1,2,1,1".into(),
            "line 1: it has several values",
        ),
        (
            "raw,q_low,q_high,corrected,error\n1,0,1,2,1\n3,1,2,4,1".into(),
            "line 1: the column of the value is in doubt: is it raw or corrected?",
        ),
        (format!("Q,C,D,F\n{REST}"), "no heading names the edges"),
        ("q_low,q_high,value\n0,0.1,1.5".into(), "line 1: the heading has no column for the error"),
    ] {
        let error = parse(&text).unwrap_err();
        assert!(error.contains(&format!("in: {cause}")), "{error}");
    }
}

#[test]
fn lifetimes_are_read_as_spreadsheets_save_them() {
    for text in [
        "223,omega,5",
        "-223.0,a;b,5\r\n",
        "# note\npdg;name;ctau_fm\n\n223;\"a, b\";5.0\n;;\n",
        "ctau_fm\tpdg\n5\t223",
        "My lifetimes, from PDG 2024;;\nPDG;Name;CTAU_FM\n;;[fm]\n223;omega;5,0\n",
        "sep=;\nctau_fm;pdg;\n0,5E1;223;",
        "pdg,name,Ctau (fm)\n-,,-\n223,omega,5",
        "Lifetimes\n223\tomega\t5,00",
    ] {
        let scratch = Scratch::with(text);
        scratch.write("events", small("hepmc3"));
        scratch.ok("beweight weigh events --lifetimes in --summary s.json");
        let found = &scratch.json("s.json")["parameters"]["model"]["lifetimes"];
        assert_eq!(*found, serde_json::json!({"223": 5.0}), "{text:?}");
    }
}

#[test]
fn doubtful_lifetimes_are_refused_by_line() {
    for text in [
        "\n223,22,7",
        "\n223,omega,-1",
        "\n223,nan",
        "223,1\n#N/A,2",
        "223,1\n-223,2",
        "\npdg,ctau_mm",
        "pdg,ctau_fm\n,mm\n223,5",
        "\nomega,5",
        "\n223,\"1,050\"",
    ] {
        Scratch::with(text)
            .fails(1, "beweight weigh events --lifetimes in -o out")
            .says(&["in: line 2"]);
    }
}
