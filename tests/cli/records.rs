//! Records as other generators write them. The right values are worked out in `fixtures/README.md`.

use crate::support::{REAL, Scratch, edit, fixture, gunzip, real, record};

const ONE_PAIR: f64 = 1.98823172469;
const TWO_PAIRS: f64 = 3.95306539107;

#[test]
fn each_record_gets_its_right_factor() {
    for (name, mesons, participants, factor) in [
        ("beam-protons-status2.hepmc3", 3.0, 3.0, ONE_PAIR),
        ("herwig7-k0-status11.hepmc3", 2.0, 2.0, 1.98478749687),
        ("omega-status11-does-not-fly.hepmc3", 4.0, 1.0, 1.0),
        ("n1440-id202212-unlisted.hepmc3", 2.0, 2.0, ONE_PAIR),
        ("gev-momenta-labelled-mev.hepmc3", 4.0, 4.0, TWO_PAIRS),
        ("mev-momenta-read-as-gev.hepmc3", 4.0, 4.0, TWO_PAIRS),
        ("lhcb-statuses.hepmc3", 4.0, 2.0, 1.79130601743),
    ] {
        let scratch = Scratch::with(record(name));
        scratch.ok("beweight convert in -o in.hepmc2");
        for table in [scratch.table("in"), scratch.table("in.hepmc2")] {
            assert_eq!(table.column("mesons"), [mesons], "{name}");
            assert_eq!(table.column("participants"), [participants], "{name}");
            assert!((table.column("BE_SW")[0] - factor).abs() < 1e-10, "{name}");
        }
    }
}

#[test]
fn lhcbs_statuses_count_as_the_usual_ones_in_every_format() {
    for (name, text) in
        [(REAL[0], real(REAL[0])), (REAL[1], real(REAL[1])), (REAL[2], real(REAL[2]))]
    {
        // Where the id and the status are, in a particle's line of so many words.
        let places = |words: &[&str]| match (name.rsplit('.').next(), words.first()) {
            (Some("hepmc3"), Some(&"P")) => Some((3, 9)),
            (Some("hepmc2"), Some(&"P")) => Some((2, 8)),
            (Some("lhe"), _) if words.len() == 13 => Some((0, 1)),
            _ => None,
        };
        let mut marked = String::new();
        for line in text.lines() {
            let mut words = Vec::from_iter(line.split_whitespace());
            if let Some((id, status)) = places(&words) {
                words[status] = match (words[id], words[status]) {
                    ("211" | "22", "1") => "999",
                    ("111", "2") => "777",
                    ("223" | "113", "2") => "888",
                    ("221", "2") => "889",
                    (_, own) => own,
                };
            }
            marked += &(words.join(" ") + "\n");
        }
        assert!(marked.contains(" 999") && marked.contains(" 777"));
        let [usual, lhcb] = [text, marked].map(|text| Scratch::with(text).table("in"));
        assert_eq!(usual.physics(), lhcb.physics(), "{name}");
    }
}

#[test]
fn status_11_counts_in_the_librarys_number_format_too() {
    let widen = |word: &str| match word.parse::<f64>() {
        Ok(value) => {
            format!("{value:.16e}").replace("e-", "e-0").replace("e0", "e+00").replace("e1", "e+01")
        }
        Err(_) => word.to_owned(),
    };
    let mut text = String::new();
    for line in record("herwig7-k0-status11.hepmc3").lines() {
        let mut words: Vec<_> = line.split(' ').map(String::from).collect();
        if words[0] == "P" {
            words[4..9].iter_mut().for_each(|word| *word = widen(word));
        }
        text += &format!("{}\n", words.join(" "));
    }
    assert!((Scratch::with(text).table("in").column("BE_SW")[0] - 1.98478749687).abs() < 1e-10);
}

#[test]
fn nuclei_and_protons_of_any_status_do_not_fly() {
    let text = record("beam-protons-status2.hepmc3");
    for changed in [edit(&text, " 2212 ", " 1000822080 "), edit(&text, "827 2\n", "827 11\n")] {
        assert_eq!(Scratch::with(changed).table("in").column("participants"), [3.0]);
    }
}

#[test]
fn a_wrong_unit_is_told_and_its_label_stays() {
    let scratch = Scratch::with(record("gev-momenta-labelled-mev.hepmc3"));
    assert!(scratch.remarks("in -o out").contains(&"warning wrong-unit 1".into()));
    assert!(scratch.text("out").contains("U MEV MM"));
    let right = edit(&record("mev-momenta-read-as-gev.hepmc3"), "E 0 1 6\n", "E 0 1 6\nU MEV MM\n");
    assert!(!Scratch::with(right).remarks("in").concat().contains("wrong-unit"));
}

#[test]
fn unlisted_hadrons_are_named_and_a_warning_if_they_matter() {
    let text = record("n1440-id202212-unlisted.hepmc3");
    let scratch = Scratch::with(&text);
    let told =
        ["warning: hadrons without", "short-lived (cτ = 1.3 fm): 202212 (1×)", "1 of 2 mesons"];
    scratch.ok("beweight weigh in --table -").says(&told);
    scratch.write("life.csv", "202212,0.5");
    assert_eq!(scratch.remarks("in --lifetimes life.csv"), ["note no-source 1"]);
    scratch.write("large", real(REAL[0]) + &edit(&text, "202212", "4422"));
    let told = ["note: hadrons without", "long-lived: 4422 (1×). That decides for 1 of 391"];
    scratch.ok("beweight weigh large --table -").says(&told);
    // This one has K0 and D*.
    assert_eq!(Scratch::with(real(REAL[0])).remarks("in"), [""; 0]);
}

#[test]
fn mesons_that_hardly_ever_participate_are_told() {
    let neutrons = edit(&record("beam-protons-status2.hepmc3"), "2212", "2112");
    assert!(Scratch::with(neutrons).remarks("in").contains(&"warning few-participants 1".into()));
}

#[test]
fn one_vertex_for_both_ws_is_not_called_reconnection() {
    for text in [record("sherpa-ww-one-vertex.hepmc3"), real("sherpa3-ww200.hepmc3")] {
        let events = text.matches("\nE ").count();
        let scratch = Scratch::with(text);
        assert_eq!(scratch.remarks("in"), [format!("warning one-vertex {events}")]);
        let run = scratch.ok("beweight weigh in --table -");
        assert!(!run.says(&["cannot tell the Ws apart", "Only SW+DW"]).stderr.contains("reconn"));
    }
}

#[test]
fn a_rare_mixed_string_is_a_note() {
    let packed = std::fs::read(fixture("records/pythia6-ww-one-mixed-string.hepmc3.gz")).unwrap();
    let scratch = Scratch::with(gunzip(&packed) + &real(REAL[0]).repeat(17));
    assert!(scratch.remarks("in").contains(&"note mixed-sources 1".into()));
    assert!(!scratch.ok("beweight weigh in --table -").stderr.contains("reconn"));
    assert!(scratch.remarks("in --max-events 100").contains(&"warning mixed-sources 1".into()));
}

#[test]
fn events_without_a_w_among_others_are_counted() {
    let scratch = Scratch::with(real("pythia8-z91.hepmc3") + &real(REAL[0]));
    assert_eq!(scratch.remarks("in --skip 3 --max-events 3"), ["warning some-without-source 1"]);
}

#[test]
fn the_merging_weight_is_the_nominal_and_any_guess_is_told() {
    let text = record("nominal-not-recognised.hepmc2");
    let nominal = |text: &str| {
        let scratch = Scratch::with(text);
        let guessed = scratch.ok("beweight weigh in --table -").stderr.contains("is a guess");
        (scratch.table("in").column("nominal")[0], guessed)
    };
    assert_eq!(nominal(&text), (2.0, false));
    assert_eq!(nominal(&edit(&text, "MUR=2.0_MERGING=0.000", "Default")), (7.0, false));
    assert_eq!(nominal(&edit(&text, "MUR=2.0_MERGING=0.000", "Weight_MERGING=30")), (5.0, true));
    assert_eq!(nominal(&edit(&text, "Weight_MERGING", "other")), (5.0, true));
    let weighed = edit(&edit(&text, "Weight_MERGING=0.000", "BE_SW"), "MUR=2.0_MERGING", "X_DW__R");
    assert_eq!(nominal(&weighed), (5.0, false));
}

#[test]
fn a_cross_section_outlives_its_undefined_error() {
    let scratch = Scratch::with(real("sherpa3-z91.hepmc3"));
    scratch.ok("beweight convert in -o out.hepmc2").says(&["not finite; it becomes 0"]);
    assert!(scratch.text("in").contains("4.32193166e+04 -nan"));
    assert_eq!(scratch.text("out.hepmc2").matches("\nC 4.32193166e+04 ").count(), 3);
}

#[test]
fn xi_on_the_command_line_excuses_only_its_own_key() {
    let scratch = Scratch::with(real(REAL[0]));
    let params = fixture("stored/v1/params.toml");
    let told = |flags: &str| {
        scratch
            .ok(&format!("beweight weigh in --table - --params '{}' {flags}", params.display()))
            .stderr
    };
    assert!(told("--n-max 3 --xi dw=1").contains("leaves sw, sw+dw stale; tune again"));
    assert!(told("--n-max 3 --xi 1").contains("leaves that of the variations stale"));
    for flags in [
        "--n-max 3 --xi 1 --vary d-max=5",
        "--xi dw=1",
        "--n-max 3 --xi dw=1 --schemes dw --vary d-max=5",
    ] {
        assert!(!told(flags).contains("tune again"), "{flags}");
    }
}

#[test]
fn a_xi_that_is_not_the_tuned_one_is_told() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("z", real("pythia8-z91.hepmc3"));
    scratch.ok(&format!("cp '{}' ww.toml", fixture("stored/v2/params.toml").display()));
    let untuned = "warning not-tuned 4".to_owned();
    assert!(scratch.remarks("z --params ww.toml").contains(&untuned));
    assert!(!scratch.remarks("z --params ww.toml --xi single=1").contains(&untuned));
    assert!(!scratch.remarks("in --params ww.toml").concat().contains("not-tuned"));
    let run = scratch.ok("beweight weigh in --params ww.toml --preset lep --table -");
    run.says(&["--preset replaces the tuned ξ of sw, dw"]);
}
