//! Exactly which bytes are added to a file.

use crate::support::{FORMATS, REAL, Scratch, edit, gunzip, pair_factor, real, small};

const PARAMETERS: &str = "radius=0.9 d-max=10 n-max=4 xi=single:1.125,sw:1.048,dw:1.008,sw+dw:1.094 cluster-edge=inclusive flight=mean seed=0 sources=24 method=clusters rapidity-span=6";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The input with the SW weight alone, in which `F` stands for the nominal times the pair's factor.
fn weighed(input: &str, nominal: f64, flags: &str) -> String {
    let output =
        Scratch::with(input).ok(&format!("beweight weigh in -o - --schemes sw {flags}")).stdout;
    let is_factor = |word: &str| {
        word.parse().is_ok_and(|value: f64| (value - nominal * pair_factor()).abs() < 1e-14)
    };
    let word = |word: &str| {
        if is_factor(word.trim_end()) { word.replace(word.trim_end(), "F") } else { word.into() }
    };
    String::from_utf8(output).unwrap().split_inclusive([' ', '\n']).map(word).collect()
}

fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| edit(&text, old, new))
}

fn tool_line() -> String {
    format!("T beweight\\|{VERSION}\\|weights=BE_SW {PARAMETERS}\n")
}

fn group() -> String {
    format!(
        "<weightgroup name=\"BoseEinstein\" combine=\"none\">\n<weight id=\"BE_SW\"> beweight {VERSION} {PARAMETERS} </weight>\n</weightgroup>\n"
    )
}

#[test]
fn asciiv3_gets_a_name_a_tool_a_value_and_the_nominal_cross_section() {
    let input = small("hepmc3");
    let edits = [
        ("Default\n", "Default\\|BE_SW\n"),
        ("A note", &format!("{}A note", tool_line())),
        ("W 3.0 2.0", "W 3.0 2.0 F"),
        ("5 9 20.0 2.0", "5 9 20.0 2.0 20.0 2.0"),
        ("W -3.0 -2.0", "W -3.0 -2.0 -2.0"),
    ];
    assert_eq!(weighed(&input, 2.0, ""), edited(&input, &edits));
    let other = weighed(&input, 3.0, "--nominal up");
    assert!(other.contains("W 3.0 2.0 F\n") && other.contains("20.0 2.0 30.0 3.0\n"));
    let single = edit(&input, "5 9 20.0 2.0", "5 9");
    assert!(weighed(&single, 2.0, "").contains("GenCrossSection 30.0 3.0 5 9\n"));
}

#[test]
fn asciiv3_weights_are_named_and_supplied_where_missing() {
    let unnamed = edit(&small("hepmc3"), "W up\\|Default\n", "");
    assert!(
        weighed(&unnamed, 3.0, "").contains("LISTING\nW Weight\\|Weight_1\\|BE_SW\nT handmade")
    );
    let bare = edited(&unnamed, &[("W 3.0 2.0\n", ""), ("W -3.0 -2.0\n", "")]);
    let edits = [
        ("T handmade", "W Weight\\|BE_SW\nT handmade"),
        ("A note", &format!("{}A note", tool_line())),
        ("U GEV MM\n", "U GEV MM\nW 1.0 F\n"),
        ("U MEV CM\n", "U MEV CM\nW 1.0 1.0\n"),
    ];
    assert_eq!(weighed(&bare, 1.0, ""), edited(&bare, &edits));
}

#[test]
fn hepmc2_gets_counts_names_and_values() {
    let input = small("hepmc2");
    let edits = [
        ("2 3.0 2.0", "3 3.0 2.0 F"),
        ("2 -3.0 -2.0", "3 -3.0 -2.0 -2.0"),
        ("N 2 \"MUR 2\" \"Weight\" ", "N 3 \"MUR 2\" \"Weight\" \"BE_SW\" "),
    ];
    assert_eq!(weighed(&input, 2.0, ""), edited(&input, &edits));
    let bare = edited(
        &input,
        &[("2 3.0 2.0", "0"), ("2 -3.0 -2.0", "0"), ("N 2 \"MUR 2\" \"Weight\" \n", "")],
    );
    let edits = [
        ("12 0\n", "12 2 1.0 F\nN 2 \"Weight\" \"BE_SW\"\n"),
        ("0\nU MEV", "2 1.0 1.0\nN 2 \"Weight\" \"BE_SW\"\nU MEV"),
    ];
    assert_eq!(weighed(&bare, 1.0, ""), edited(&bare, &edits));
}

#[test]
fn lhe_weights_are_declared_last_and_written_in_each_events_style() {
    let input = small("lhe");
    let edits = [
        ("</initrwgt>", &*format!("{}</initrwgt>", group())),
        ("</rwgt>", "<wgt id=\"BE_SW\"> F </wgt>\n</rwgt>"),
        ("-3.0 </weights>", "-3.0 -2.0 </weights>"),
    ];
    assert_eq!(weighed(&input, 2.0, ""), edited(&input, &edits));
}

#[test]
fn missing_lhe_elements_are_made() {
    let input = small("lhe");
    let header = &input[input.find("<header>").unwrap()..input.find("<init>\n").unwrap()];
    let bare = edit(&input, "<weights> -1.0 -3.0 </weights>\n", "");
    let whole = format!("-->\n<header>\n<initrwgt>\n{}</initrwgt>\n</header>\n<init>", group());
    for partial in
        ["", "<header>\n</header>\n", "<header/>\n", "<header>\n<initrwgt/>\n</header>\n"]
    {
        let output = weighed(&edit(&bare, header, partial), 2.0, "");
        assert!(output.contains(&whole), "{output}");
        assert!(output.contains("9.\n<rwgt>\n<wgt id=\"BE_SW\"> -2.0 </wgt>\n</rwgt>\n  </event>"));
    }
}

#[test]
fn lhe_weights_that_the_header_does_not_declare_are_never_taken_for_ours() {
    let input = small("lhe");
    let header = &input[input.find("<header>").unwrap()..input.find("<init>\n").unwrap()];
    let declarations =
        "<weightinfo name='a'/><weightinfo name='b'/><weightinfo name='c'/>\n</init>";
    let scratch = Scratch::with(edited(
        &input,
        &[(header, ""), ("</init>", declarations), ("-1.0 -3.0", "11 22 33")],
    ));
    scratch.ok("beweight weigh in -o once && beweight weigh once --replace -o twice && beweight convert twice -o out.hepmc2");
    assert!(scratch.text("twice").contains("<weights> 11 22 33 </weights>"));
    assert!(
        scratch
            .text("out.hepmc2")
            .contains("11.0 22.0 33.0 -2.0 -2.0 -2.0\nN 7 \"Weight\" \"a\" \"b\" \"c\" \"BE_SW\"")
    );
}

#[test]
fn present_weights_are_refused_or_replaced_in_place() {
    for format in FORMATS {
        let scratch = Scratch::with(small(format));
        scratch.ok("beweight weigh in -o old --radius 0.5 && beweight weigh in -o new");
        scratch.fails(1, "beweight weigh old -o again").says(&["old: line", "BE_SW", "--replace"]);
        scratch.ok("beweight weigh old -o again --replace");
        assert_ne!(scratch.text("old"), scratch.text("new"));
        assert_eq!(scratch.text("again"), scratch.text("new"));
        scratch.ok("beweight weigh old -o both --prefix X_");
        assert!(
            scratch.text("both").contains("X_SW+DW") && scratch.text("both").contains("BE_SW+DW")
        );
        scratch.fails(2, "beweight weigh in -o out --prefix 'a\"<b'").says(&["prefix"]);
    }
}

#[test]
fn each_weight_has_one_record_of_its_parameters() {
    let scratch = Scratch::with(edit(&small("hepmc3"), "W up", "W <up>"));
    scratch.ok("beweight weigh in -o old && beweight weigh old -o new --replace --schemes dw --radius 0.5 --nominal '<up>'");
    let text = scratch.text("new");
    assert!(
        text.contains("weights=BE_SW,BE_SW+DW radius=0.9 ")
            && text.contains("weights=BE_DW radius=0.5 ")
    );
    assert!(text.contains(" nominal=%3Cup%3E\n"));
}

#[test]
fn the_output_is_the_same_for_any_threads_and_through_pipes() {
    for name in REAL {
        let scratch = Scratch::with(real(name).repeat(20));
        scratch.ok("for j in 1 2 7; do beweight weigh in -j $j -o $j.gz --table $j.csv --summary $j.json || exit; done");
        for suffix in ["gz", "csv", "json"] {
            assert!(["2", "7"].iter().all(|j| scratch.bytes(&format!("{j}.{suffix}"))
                == scratch.bytes(&format!("1.{suffix}"))));
        }
        let piped = scratch
            .ok("dd if=in bs=977 status=none | beweight weigh - -o - --compress gzip")
            .stdout;
        assert!(piped == scratch.bytes("1.gz"));
        let once = Scratch::with(real(name)).ok("beweight weigh in -o -").stdout;
        assert!(gunzip(&piped).as_bytes() == once.repeat(20));
    }
}

#[test]
fn conversion_keeps_numbers_in_the_libraries_form_as_they_are() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("beweight convert in -o two.hepmc2 && beweight convert two.hepmc2 -o three.hepmc3");
    let numbers = |name: &str| -> std::collections::BTreeSet<String> {
        let text = scratch.text(name);
        let lines = text.lines().filter(|line| line.starts_with(['P', 'V']));
        lines
            .flat_map(str::split_whitespace)
            .filter(|word| word.len() > 12 && word.contains('.'))
            .map(String::from)
            .collect()
    };
    assert!(numbers("in").len() > 3000);
    for name in ["two.hepmc2", "three.hepmc3"] {
        assert_eq!(numbers("in").symmetric_difference(&numbers(name)).next(), None, "{name}");
    }
}
