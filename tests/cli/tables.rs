//! Tables of targets and of lifetimes, as people and spreadsheets write them.

use beweight::Parameters;

use crate::support::{Scratch, small};

/// Each bin's edges, value and error.
fn parse(text: &str) -> Result<Vec<Vec<f64>>, String> {
    let scratch = Scratch::with(text);
    let stored = Parameters::default().match_target(scratch.path("in")).and_then(|p| p.to_toml());
    let stored: toml::Table = stored.map_err(|error| error.to_string())?.parse().unwrap();
    Ok(stored["model"]["match"]["target"]["bins"].clone().try_into().unwrap())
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
        let [low, high, value, error] = bins[0][..] else { unreachable!() };
        assert_eq!((bins.len(), low, high, value), (4, 0.0, 0.1, 1.5), "{text}");
        assert!((error - 0.5).abs() < 1e-12, "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused_with_their_cause() {
    let heading = "q_low,q_high,value,error\n";
    for (text, cause) in [
        (format!("{heading}{REST}\n#: other\n{heading}{REST}"), "line 7: a second data set"),
        (format!("{heading}{REST}40,80,1,0.1"), "line 5: Q looks like MeV"),
        ("Q [MEV],Q [MEV] LOW,Q [MEV] HIGH,C,e +,e -".into(), "line 1: Q looks like MeV"),
        (format!("{heading}{REST}0.35,0.5,1,0.1"), "line 5: the bin that begins at 0.35 overlaps"),
        (format!("{heading}{REST}"), "it has 3 bins"),
        (format!("{heading}#REF!,0.1,1,0\n{REST}"), "line 2: \"#REF!\" is not a number"),
        (format!("{heading}0,0,1,1,5,0,1\n{REST}"), "line 2: it has 7 cells"),
        (format!("{heading}0,0.1,,0.1\n{REST}"), "line 2: \"\" is not a number"),
        (format!("{heading}0,0.1,1,-0.1\n{REST}"), "line 2: the bin from 0 to 0.1 needs"),
        (
            "Q LOW,Q HIGH,C1,stat +,stat -,C2,stat +,stat -".into(),
            "line 1: the heading has no column for the value",
        ),
        (format!("Q,C,stat +,stat -\n{REST}"), "no heading names the edges"),
        (format!("q_low,q_high,value\n{REST}"), "line 1: the heading has no column for the error"),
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
