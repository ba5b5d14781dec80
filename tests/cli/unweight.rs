//! `unweight`, on made-up events whose factors are known.

use crate::support::{Scratch, edit, real, small};

const START: &str = "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\n";
const END: &str = "HepMC::Asciiv3-END_EVENT_LISTING\n";

/// `id` sets the event's content. The attribute makes few events fill a batch.
fn event(number: usize, id: usize, weights: &str) -> String {
    format!(
        "E {number} 1 2\nU GEV MM\nW {weights}\nA 0 note {}\nP 1 0 23 0 0 0 91 91 2\nP 2 1 22 {id}.25 0.1 -0.3 91 0 1\n",
        "x".repeat(1000)
    )
}

fn listing(names: &str, events: impl IntoIterator<Item = String>) -> String {
    format!("{START}W {}\n{}{END}", names.replace(' ', "\\|"), String::from_iter(events))
}

/// Events that are kept with a probability of 1/2.
fn halves(ids: std::ops::Range<usize>, number: impl Fn(usize) -> usize) -> String {
    listing("Weight BE_SW+DW", ids.map(|id| event(number(id), id, "1 2")))
}

fn thin(scratch: &Scratch, arguments: &str) -> String {
    String::from_utf8(scratch.ok(&format!("beweight unweight {arguments} -o -")).stdout).unwrap()
}

fn lines<'a>(text: &'a str, start: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(start)).collect()
}

/// The ids of the events in Asciiv3 text.
fn ids(text: &str) -> Vec<usize> {
    let photons =
        text.lines().filter_map(|line| line.split_once(" 22 ").filter(|_| line.starts_with("P 2")));
    photons.map(|(_, rest)| rest.split('.').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn only_the_weights_and_their_cross_sections_change() {
    let pairs = "A 0 GenCrossSection 10 1 5 9 20 2 30 3 40 4 50 5 60 6\nP 1";
    let before = edit(&event(3, 1, "12 3  2 10 16 7"), "P 1", pairs);
    let names = "BE_DW up Default BE_SW+DW BE_SW IRREG__flag";
    for eol in ["\n", "\r\n"] {
        let scratch = Scratch::with(listing(names, [before.clone()]).replace('\n', eol));
        // The factors are 5 and 8, so the event is kept for sure.
        let after = edit(&before, "12 3  2 10 16 7", "15.0 10.0  16.0 7.0");
        let after = edit(&after, "10 1 5 9 20 2 30 3 40 4 50 5 60 6", "20 2 5 9 30 3 50 5 60 6");
        let version = env!("CARGO_PKG_VERSION");
        let record = format!(
            "T beweight\\|{version}\\|unweighted=BE_SW+DW,BE_SW threshold=4 seed=0\nT beweight\\|{version}\\|padding, so that the number of run lines is even\nA beweight_unweighted 1\n"
        );
        let expected = listing("up Default BE_SW IRREG__flag", [record, after]);
        assert_eq!(thin(&scratch, "in --weight BE_SW+DW,BE_SW"), expected.replace('\n', eol));
        let converted = thin(&scratch, "in --to hepmc2");
        assert!(converted.contains(" 4 15.0 10.0 7.0 10.0\nN 4 \"up\" \"Default\" \"IRREG__flag\" \"IRREG__unweighted=BE_SW+DW__threshold=4__seed=0\"\n"));
        assert_eq!(lines(&converted, "C "), ["30 3"]);
    }
}

#[test]
fn hepmc2_is_spliced_and_marked() {
    let names = "N 2 \"MUR 2\" \"Weight\" ";
    let text =
        edit(&small("hepmc2"), names, "N 5 \"BE_DW\" \"BE_SW\" \"BE_SW+DW\" \"MUR 2\" \"Weight\" ");
    let text =
        edit(&edit(&text, "2 3.0 2.0", "5 1 1 10 3.0 2.0"), "2 -3.0 -2.0", "5 1 1 -12 -3.0 -2.0");
    let mark = "N 3 \"MUR 2\" \"Weight\" \"IRREG__unweighted=BE_SW+DW__threshold=4__seed=0\" ";
    let expected = edit(&edit(&small("hepmc2"), names, mark), "2 3.0 2.0", "3 15.0 10.0 10.0");
    let expected = edit(&expected, "2 -3.0 -2.0", "3 -18.0 -12.0 -12.0");
    assert_eq!(thin(&Scratch::with(text), "in"), expected);
}

#[test]
fn the_mark_survives_conversions_and_stops_a_second_round() {
    let scratch = Scratch::with(real("pythia8-ww161.hepmc3"));
    scratch.ok("beweight weigh in -o w3 --vary radius=0.6 && beweight convert w3 --to hepmc2 -o w2
        beweight unweight w3 --threshold 0.1 -o a && beweight unweight w2 --threshold 0.1 -o b
        beweight unweight w3 --threshold 0.1 --to hepmc2 -o c
        beweight unweight w2 --threshold 0.1 --to hepmc3 -o d
        beweight convert a --to hepmc2 -o e && beweight convert e --to hepmc3 -o f
        beweight weigh a --to hepmc2 -o g && beweight weigh a -o h");
    assert!(!scratch.remarks("w3 --replace").iter().any(|remark| remark.contains("unweighted")));
    for file in ["a", "b", "c", "d", "e", "f", "g", "h"] {
        assert!(scratch.remarks(file).contains(&"warning unweighted 6".into()), "{file}");
        scratch.fails(1, &format!("beweight unweight {file} -o again")).says(&["thinned already"]);
    }
    scratch.run("beweight tune b").says(&["would count twice"]);
    scratch.ok("beweight report b -o own.html").says(&["is thinned for its weights BE_SW+DW"]);
    scratch.ok("beweight report b --radius 0.6 -o page.html").says(&["would count twice"]);
    assert!(scratch.text("page.html").contains("Do not use these weights: the sample is thinned"));
    assert_eq!(scratch.text("c"), scratch.text("e"));
    for file in ["a", "d", "f", "h"] {
        let text = scratch.text(file);
        let header = &text[..text.find("\nE ").unwrap()];
        assert_eq!(
            header.lines().filter(|line| !line.starts_with("HepMC")).count() % 2,
            0,
            "{file}"
        );
    }
    let thinned = scratch.text("a");
    assert_eq!(lines(&thinned, "W ")[0], "Weight");
    assert!(thinned.contains("seed=0 model: radius=0.9") && !thinned.contains("weights="));
}

#[test]
fn the_choice_depends_on_the_seed_and_the_content_alone() {
    let text = halves(0..2000, |id| id);
    let scratch = Scratch::with(&text);
    let thinned = thin(&scratch, "in -j 1");
    let kept = ids(&thinned);
    // Four standard deviations of the binomial.
    assert!(kept.len().abs_diff(1000) < 90, "{}", kept.len());
    assert!(lines(&thinned, "W ")[1..].iter().all(|weight| *weight == "4.0"));
    assert_eq!(thin(&scratch, "in -j 4"), thinned);

    let mev = edit(&edit(&text, "GEV", "MEV"), ".25 0.1 -0.3 91 ", ".25e3 100 -300 91000 ");
    scratch.write("mev", mev);
    scratch.write("joined", halves(0..700, |id| id) + &halves(700..2000, |id| id - 700));
    scratch.ok("beweight convert in --to hepmc2 -o old.gz");
    for arguments in ["mev", "joined", "old.gz --to hepmc3", "- < <(gzip < in)"] {
        assert_eq!(ids(&thin(&scratch, arguments)), kept, "{arguments}");
    }
    let shared = |other: Vec<usize>| kept.iter().filter(|id| other.contains(id)).count();
    assert!(shared(ids(&thin(&scratch, "in --seed 1"))).abs_diff(500) < 80);
    scratch.write("next", halves(2000..4000, |id| id - 2000));
    let next = ids(&thin(&scratch, "next"));
    assert!(shared(next.iter().map(|id| id - 2000).collect()).abs_diff(500) < 80);
}

#[test]
fn events_without_a_final_state_are_not_left_to_one_draw() {
    let scratch = Scratch::with(edit(&halves(0..20, |id| id), " 91 0 1\n", " 91 0 2\n"));
    for seed in 0..5 {
        assert_eq!(lines(&thin(&scratch, &format!("in --seed {seed}")), "W ")[1..], ["2.0"; 20]);
    }
}

#[test]
fn sub_events_share_their_fate_across_batches() {
    // Groups of 7, of which the last sub-event has the largest factor, 2.
    let weights = |id: usize| ["-1 -1", "1 0", "3 6"][(id % 7).div_ceil(5)];
    let events = (0..7000).map(|id| event(id / 7, id, weights(id)));
    let scratch = Scratch::with(listing("Weight BE_SW+DW", events));
    let thinned = thin(&scratch, "in -j 3");
    assert_eq!(thin(&scratch, "in -j 1"), thinned);
    let kept = ids(&thinned);
    assert!((kept.len() / 7).abs_diff(500) < 64);
    for (group, weights) in kept.chunks(7).zip(lines(&thinned, "W ")[1..].chunks(7)) {
        assert_eq!(group, Vec::from_iter(group[0] / 7 * 7..group[0] + 7));
        assert_eq!(weights, ["-2.0", "0.0", "0.0", "0.0", "0.0", "0.0", "12.0"]);
    }
    // Other batch boundaries.
    let run =
        scratch.ok("beweight convert in --to hepmc2 -o - | beweight unweight - --to hepmc3 -o out");
    run.says(&["1000 times, consecutive events"]);
    assert_eq!(ids(&scratch.text("out")), kept);

    scratch.write("bad", edit(&scratch.text("in"), " 6999.25 ", " oops "));
    scratch.fails(1, "beweight unweight bad -o none").says(&["line 42003, event 999 (index 6999)"]);
}

#[test]
fn equal_numbers_that_are_no_group_are_drawn_apart_and_told() {
    let scratch = Scratch::with(halves(0..1500, |id| id));
    let kept = ids(&thin(&scratch, "in"));
    let cases = [
        (halves(0..1500, |_| 0), "1500 events have the number of a neighbour"),
        (halves(0..30, |_| 0) + &halves(30..1500, |id| id), "30 events have the number"),
        (halves(0..1500, |id| if id < 1399 { id } else { 0 }), "101 events have the number"),
        (halves(0..1500, |id| id % 2), "now follow an unrelated event"),
        ((0..1500).map(|id| halves(id..id + 1, |_| 0)).collect(), "now follow an unrelated event"),
    ];
    for (text, warning) in cases {
        scratch.write("case", text);
        scratch.ok("beweight unweight case -q -f -o out").says(&[warning]);
        assert_eq!(ids(&scratch.text("out")), kept, "{warning}");
    }
    let clashes = kept.windows(2).filter(|pair| pair[0] % 2 == pair[1] % 2).count();
    scratch.write("case", halves(0..1500, |id| id % 2));
    scratch
        .ok("beweight unweight case -f -o out")
        .says(&[&format!("warning: {clashes} kept events")]);
}

#[test]
fn a_nominal_weight_of_zero_keeps_the_variations() {
    let events = [event(0, 0, "0 0 0"), event(1, 1, "0 3 0"), event(2, 2, "2 3 0")];
    let scratch = Scratch::with(listing("Weight up BE_SW+DW", events));
    scratch
        .ok("beweight unweight in --threshold 1 -o out")
        .says(&["1 events have a nominal weight of 0"]);
    assert_eq!(lines(&scratch.text("out"), "W "), ["Weight\\|up", "0.0 3.0"]);
    for weights in ["0 1", "1 nan"] {
        scratch.write("bad", listing("Weight BE_SW+DW", [event(5, 0, weights)]));
        scratch
            .fails(1, "beweight unweight bad -o none")
            .says(&["line 6, event 5", "no finite multiple"]);
    }
}

#[test]
fn prefixes_variations_and_the_nominal_are_found() {
    let scratch = Scratch::with(edit(&small("hepmc3"), "up\\|", "u/p\\|"));
    scratch.ok("beweight weigh in --nominal u/p --prefix NEW__ --vary radius=0.6 -o one
        beweight weigh one --prefix other --schemes SW -o two");
    let thinned = thin(&scratch, "two --weight NEW__SW --threshold 0.5");
    // The second event has a factor of 1.
    let weights = lines(&thinned, "W ");
    assert_eq!((weights[0], weights[2]), ("u/p\\|Default", "-3.0 -2.0"));
    let first: Vec<f64> = weights[1].split(' ').map(|value| value.parse().unwrap()).collect();
    assert!(first[0] > 3.3 && (first[0] / first[1] - 1.5).abs() < 1e-12);

    // Without a record, a lone name with a foreign prefix may be the generator's.
    let run = scratch.ok("beweight convert two --to hepmc2 -o - | beweight unweight - --nominal u/p --weight NEW__SW --threshold 0.5 --to hepmc3 -o out");
    run.says(&["\"otherSW\" is taken for a weight of the generator"]);
    assert_eq!(lines(&scratch.text("out"), "W ")[0], "u/p\\|Default\\|otherSW");
    scratch.fails(1, "beweight unweight two -o none").says(&["is named BE_SW+DW", "\"NEW__SW\""]);
    scratch.fails(1, "beweight unweight two --weight Default -o none").says(&["is named Default"]);
}

#[test]
fn the_summary_gives_the_shares() {
    // Σ|F| = 24, of which 4 + 4 lie above 4 and 4 is negative. ΣF = 16 and ΣF² = 160.
    let factors = [8, 8, 4, -4, 0];
    let events =
        factors.iter().enumerate().map(|(id, factor)| event(id, id, &format!("1 {factor}")));
    let scratch = Scratch::with(listing("Weight BE_SW+DW", events));
    let run = scratch.ok("beweight unweight in -o out");
    run.says(&[
        "4 of 5 events kept (80.0%)",
        " 40.0% ",
        "33.3% of the sum lies above",
        "16.7% of the sum has negative",
    ]);
    scratch.write("even", listing("Weight BE_SW+DW", (0..100).map(|id| event(id, id, "1 1"))));
    assert_eq!(scratch.ok("beweight unweight even -q -o quiet").stderr, "");
    // 2 of 98.
    let tail = (0..24).map(|id| event(id, id, if id == 0 { "1 6" } else { "1 4" }));
    scratch.write("tail", listing("Weight BE_SW+DW", tail));
    scratch.ok("beweight unweight tail -o noted").says(&["note: the 2.0% of the sum above"]);
}

#[test]
fn what_cannot_be_thinned_is_refused() {
    let scratch = Scratch::with(real("pythia6-ww161.lhe"));
    scratch.ok("beweight weigh in -o w.lhe && beweight convert w.lhe -o w.hepmc3");
    scratch
        .fails(1, "beweight unweight w.lhe -o out")
        .says(&["changes what its weights mean", "--to hepmc3"]);
    let events = |text: String| text[text.find("\nE ").unwrap()..].to_owned();
    let from_lhe = events(thin(&scratch, "w.lhe --threshold 2 --to hepmc3"));
    assert_eq!(from_lhe, events(thin(&scratch, "w.hepmc3 --threshold 2")));
    scratch.write("unnamed", edit(&halves(0..2, |id| id), "W Weight\\|BE_SW+DW\n", ""));
    for arguments in ["in --to hepmc3", "unnamed"] {
        scratch
            .fails(1, &format!("beweight unweight {arguments} -o out"))
            .says(&["weigh it first"]);
    }
    for flags in [
        "--threshold 0",
        "--threshold -1",
        "--threshold nan",
        "--weight BE_SW,BE_SW",
        "--weight 'a b'",
    ] {
        scratch.fails(2, &format!("beweight unweight w.hepmc3 {flags} -o out"));
    }
    scratch.fails(2, "beweight unweight w.hepmc3");
}

#[test]
fn a_batch_resumes_only_with_the_same_choices() {
    let scratch = Scratch::with(halves(0..50, |id| id));
    scratch.ok(
        "beweight convert in --to hepmc2 -o old && beweight convert old --max-events 0 -o empty
        beweight unweight in old empty --out-dir out",
    );
    let resume = "beweight unweight --out-dir out --skip-existing";
    scratch.ok(&format!("{resume} in old empty")).says(&["skipping 3 files"]);
    for file in ["in", "old"] {
        scratch
            .fails(1, &format!("{resume} {file} --seed 1"))
            .says(&["other parameters", "seed=0"]);
    }
    scratch
        .fails(1, "beweight unweight in -o old --skip-existing")
        .says(&["not written by `unweight`"]);
}

#[test]
fn the_library_thins_as_the_command_does() {
    for (name, flag) in [("pythia8-ww161.hepmc2", ""), ("pythia6-ww161.lhe", "--to hepmc3")] {
        let scratch = Scratch::with(real(name));
        let flags = format!("--weight BE_SW,BE_DW --threshold 2 --seed 3 {flag}");
        scratch.ok("beweight weigh in -o weighted");
        let told = scratch.ok(&format!("beweight unweight weighted {flags} -o out"));
        let (mut options, mut output) = (beweight::UnweightOptions::default(), Vec::new());
        options.weights = vec!["BE_SW".into(), "BE_DW".into()];
        (options.threshold, options.seed, options.to_hepmc3) = (2.0, 3, !flag.is_empty());
        let done =
            beweight::unweight(&scratch.bytes("weighted")[..], &mut output, &options).unwrap();
        assert_eq!(output, scratch.bytes("out"));
        assert_eq!(told.stderr.matches("warning:").count(), done.warnings.len());
        told.says(&[&format!("{} of 6 events kept", done.kept)]);
    }
}

#[test]
fn equal_weights_repeat_an_event_by_its_factor() {
    // At the threshold 4: twice for sure, once for sure with its sign, and never.
    let weights = ["2 3 16", "2 3 -8", "2 3 0"];
    let events = weights.iter().enumerate().map(|(id, weights)| event(id, id, weights));
    let scratch = Scratch::with(listing("Weight up BE_SW+DW", events));
    let thinned = thin(&scratch, "in --equal");
    let expected = [event(0, 0, "2.0 3.0"), event(0, 0, "2.0 3.0"), event(1, 1, "-2.0 -3.0")];
    assert!(thinned.ends_with(&format!("{}{END}", expected.concat())), "{thinned}");
    assert!(thinned.contains("seed=0 equal=yes"));
    let run = scratch.ok("beweight unweight in --equal --to hepmc2 -o two");
    run.says(&["2 of 3 events kept", "3 written", "33.3% are copies"]);
    assert_eq!(lines(&scratch.text("two"), "E ").len(), 3);
    scratch.ok("beweight unweight in --equal --to hepmc2 -o two --skip-existing");
    scratch.fails(1, "beweight unweight in -o two --skip-existing").says(&["seed=0 equal=yes"]);
    scratch.fails(2, "beweight unweight in --equal --weight SW,DW -o out").says(&["one weight"]);
    let run = scratch.fails(1, "beweight unweight in --equal --threshold 0.001 -o out");
    run.says(&["line 4", "over 1000 times"]);
}

#[test]
fn equal_weights_keep_the_expectation_and_the_draw() {
    let scratch = Scratch::with(halves(0..2000, |id| id));
    assert_eq!(ids(&thin(&scratch, "in --equal")), ids(&thin(&scratch, "in")));
    // F/t = 2.5, so that the total is 5000 ± 22.
    let written = ids(&thin(&scratch, "in --equal --threshold 0.8"));
    assert!(written.len().abs_diff(5000) < 90, "{}", written.len());
    assert!(written.chunk_by(|a, b| a == b).all(|copies| (2..=3).contains(&copies.len())));
}

#[test]
fn sherpas_normalisation_is_not_scaled() {
    for name in ["EXTRA__WeightNormalisation", "WeightNormalisation"] {
        let names = format!("Weight {name} EXTRA__NTrials BE_SW+DW");
        let scratch = Scratch::with(listing(&names, [event(1, 1, "2 7 3 10")]));
        assert_eq!(lines(&thin(&scratch, "in"), "W ")[1], "10.0 7.0 15.0");
    }
}

#[test]
fn schemes_name_the_weights_under_any_prefix() {
    for prefix in ["BE_", "HBT_", ""] {
        let names = format!("Weight {prefix}SW {prefix}SW+DW");
        let scratch = Scratch::with(listing(&names, [event(1, 1, "1 5 6")]));
        let by_name = thin(&scratch, &format!("in --weight {prefix}SW,{prefix}SW+DW"));
        assert_eq!(lines(&by_name, "W ")[1], "5.0 6.0");
        assert_eq!(thin(&scratch, "- <in --weight SW,sw+dw"), by_name);
    }
}

#[test]
fn the_summary_counts_the_events_of_every_output() {
    let scratch = Scratch::with(halves(0..40, |id| id));
    scratch.write("more", halves(40..100, |id| id));
    scratch.ok("beweight unweight in --equal --threshold 0.8 --out-dir out");
    let flags = "--equal --threshold 0.8 --out-dir out --skip-existing --summary s";
    scratch.ends(1, &format!("beweight unweight in missing more {flags}"));
    let summary = scratch.json("s");
    let outputs = summary["outputs"].as_array().unwrap();
    assert_eq!(outputs.len(), 2);
    for (output, file) in outputs.iter().zip(["out/in", "out/more"]) {
        assert_eq!(output["file"], file);
        assert_eq!(output["events"], ids(&scratch.text(file)).len());
    }
    assert_eq!((&summary["events"], &summary["version"]), (&60.into(), &1.into()));
    assert_eq!(summary["failures"][0]["file"], "missing");
}
