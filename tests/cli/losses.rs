//! No event is lost without a word, here or in the next program.

use std::io::Read;

use crate::support::{FORMATS, REAL, Scratch, edit, real, record, small};

/// What a reader gets that stops after the first member or stream.
fn first_stream(packed: &[u8], suffix: &str) -> Vec<u8> {
    let mut reader: Box<dyn Read> = match suffix {
        "gz" => Box::new(flate2::read::GzDecoder::new(packed)),
        "zst" => Box::new(zstd::Decoder::new(packed).unwrap().single_frame()),
        "bz2" => Box::new(bzip2::read::BzDecoder::new(packed)),
        _ => Box::new(liblzma::read::XzDecoder::new(packed)),
    };
    let mut text = Vec::new();
    reader.read_to_end(&mut text).unwrap();
    text
}

#[test]
fn every_output_is_one_stream_and_the_same_for_any_threads() {
    let scratch = Scratch::with(real(REAL[0]).repeat(5));
    scratch.ok("beweight weigh in in --table table && beweight weigh in -o plain");
    for (suffix, level) in [("gz", 1), ("gz", 2), ("gz", 12), ("zst", 3), ("bz2", 1), ("xz", 0)] {
        scratch.ok(&format!(
            "for j in 1 3; do beweight weigh in -fj $j -o $j.{suffix} --level {level}; done && cmp 1.{suffix} 3.{suffix} && beweight weigh in in -f --table t.{suffix}"
        ));
        assert!(
            first_stream(&scratch.bytes(&format!("1.{suffix}")), suffix) == scratch.bytes("plain")
        );
        assert!(
            first_stream(&scratch.bytes(&format!("t.{suffix}")), suffix) == scratch.bytes("table")
        );
    }
}

#[test]
fn a_stream_that_failed_does_not_look_whole() {
    let scratch = Scratch::with(real(REAL[0]).repeat(9) + &edit(&small("hepmc3"), "-0.05", "x"));
    for codec in ["gzip", "zstd", "bzip2", "xz"] {
        scratch.ends(1, &format!("beweight convert in -o - --compress {codec} --level 1 >out"));
        scratch.fails(1, "beweight info out").says(&["cut off"]);
    }
}

#[test]
fn events_outside_a_listing_are_an_error() {
    for name in REAL {
        let text = real(name);
        let first = text.find("\nE ").or(text.find("\n<event")).unwrap() + 1;
        let events =
            text[first..].replace("\n</event>", " </event>").replace("<event>", "x<event>");
        let scratch = Scratch::with(format!("{text}{events}"));
        for command in
            ["weigh in -o out", "convert in -o out.hepmc3", "weigh in -o out --skip-bad-events"]
        {
            scratch.fails(1, &format!("beweight {command}")).says(&["outside any listing"]);
        }
    }
    let unclosed = edit(&small("lhe"), "</LesHouchesEvents>", &small("hepmc2"));
    Scratch::with(unclosed).fails(1, "beweight weigh in -o out").says(&["line 39", "HepMC event"]);
}

#[test]
fn only_stdout_may_close_quietly() {
    let scratch = Scratch::with(real(REAL[0]).repeat(4));
    scratch.ok("mkfifo pipe");
    let line = "head -c 10 pipe & beweight weigh in -o pipe";
    scratch.fails(1, line).says(&["pipe: cannot write", "Broken pipe"]);
}

#[test]
fn events_in_other_files_and_protobuf_are_named() {
    let scratch = Scratch::with(record("lhe-eventfiles.lhe"));
    scratch.fails(1, "beweight weigh in -o out").says(&["in: line 5", "<eventfiles>"]);
    scratch.write("in", edit(&small("lhe"), "</init>", "</init>\n<eventfiles></eventfiles>"));
    scratch.fails(1, "beweight weigh in -o out").says(&["<eventfiles>"]);
    scratch.write("in", edit(&small("lhe"), "</init>", "<eventfiles></eventfiles>\n</init>"));
    scratch.ok("beweight weigh in --table -").says(&["warning: <eventfiles> names other files"]);
    scratch.write("in", b"hmpb\x0a\x00");
    scratch.fails(1, "beweight weigh in -o out").says(&["protobuf"]);
}

#[test]
fn the_number_of_run_lines_is_even() {
    let run_lines =
        |text: String| text.lines().skip(2).take_while(|line| !line.starts_with("E ")).count();
    let scratch = Scratch::with(edit(&small("hepmc3"), "A note run attribute\n", ""));
    scratch.write("b", small("hepmc2"));
    for (arguments, lines) in [
        ("weigh in -o once", 4),
        ("weigh once --replace -o again", 4),
        ("weigh once --prefix X -o twice", 4),
        ("weigh twice --replace --schemes dw -o some", 6),
        ("convert b --to hepmc3 -o converted", 2),
        ("weigh b --to hepmc3 -o both", 2),
    ] {
        scratch.ok(&format!("beweight {arguments}"));
        assert_eq!(
            run_lines(scratch.text(arguments.rsplit(' ').next().unwrap())),
            lines,
            "{arguments}"
        );
    }
    assert_eq!(scratch.text("again"), scratch.text("once"));
}

#[test]
fn weights_beyond_the_line_of_delphes_are_told_whoever_made_it_long() {
    let long = "u".repeat(17_000);
    let names = edit(&small("hepmc2"), "MUR 2", &long);
    let values = edit(&small("hepmc3"), "W 3.0", &format!("W 3.{}", "0".repeat(17_000)));
    for (text, flags) in [(&names, ""), (&names, "--to hepmc3"), (&values, "")] {
        Scratch::with(text).ok(&format!("beweight weigh in -o out {flags}")).says(&["Delphes"]);
    }
    let other = Scratch::with(edit(&small("hepmc3"), "not a number", &long));
    assert!(!other.ok("beweight weigh in -o out").stderr.contains("Delphes"));
}

#[test]
fn nan_in_another_weight_is_kept_and_told() {
    let scratch = Scratch::with(record("nan-in-other-weight.lhe"));
    assert!((scratch.table("in -o out").column("BE_SW")[0] - 3.95306539107).abs() < 1e-10);
    assert!(scratch.text("out").contains("<wgt id=\"a\"> NaN </wgt>"));
    scratch
        .fails(1, "beweight weigh in -o x --nominal a")
        .says(&["line 23", "nominal weight is not finite"]);
    for format in ["hepmc3", "hepmc2"] {
        let scratch = Scratch::with(edit(&small(format), " 3.0 2.0", " -nan 2.0"));
        scratch.ok("beweight weigh in -o out").says(&["warning: a weight other than the nominal"]);
        assert!(scratch.text("out").contains(" -nan 2.0 "));
        scratch.write("in", edit(&small(format), " 3.0 2.0", " 3.0 inf"));
        scratch
            .fails(1, "beweight weigh in -o x")
            .says(&["event 7", "nominal weight is not finite"]);
    }
}

#[test]
fn init_may_lack_its_process_lines() {
    let table = Scratch::with(record("init-without-process-lines.lhe")).table("in");
    assert!((table.column("BE_SW")[0] - 3.95306539107).abs() < 1e-10);
}

#[test]
fn numbered_attributes_keep_their_order() {
    let mut keys: Vec<_> = (0..12).map(|n| format!("A 0 random_states{n} {n}\n")).collect();
    keys.sort();
    let scratch =
        Scratch::with(edit(&small("hepmc3"), "A 0 remark not a number\n", &keys.concat()));
    scratch.ok("beweight convert in -o out.hepmc2");
    assert!(scratch.text("out.hepmc2").contains(" 12 0 1 2 3 4 5 6 7 8 9 10 11 2 3.0"));
}

#[test]
fn a_damaged_event_is_dropped_only_on_request() {
    for format in FORMATS {
        let scratch =
            Scratch::with(small(format) + &edit(&small(format), "-0.05", "x") + &small(format));
        scratch.fails(1, "beweight weigh in -o out");
        for command in ["convert", "weigh"] {
            let run = scratch.ok(&format!("beweight {command} in -fo out --skip-bad-events"));
            run.says(&[
                "warning: in: 1 damaged event is dropped: line ",
                "index 2",
                "px is not a number",
            ]);
            assert_eq!(scratch.table("out").column("nominal"), [2.0, -2.0, -2.0, 2.0, -2.0]);
        }
        assert_eq!(
            scratch.table("in --skip-bad-events").column("index"),
            [0.0, 1.0, 3.0, 4.0, 5.0]
        );
        scratch.fails(1, "beweight weigh in -o x --skip-bad-events --nominal nope");
    }
}

#[test]
fn a_killed_job_joined_to_the_next_loses_only_its_last_event() {
    for name in REAL {
        let text = real(name);
        let last = text.rfind("\nE ").or(text.rfind("\n<event")).unwrap() + 1;
        let whole = Scratch::with(&text).table("in");
        let expected = [&whole.physics()[..5], &whole.physics()].concat();
        for cut in [9, 20, 45, 80, 150, 400, 9000, 9030, 9060, 9090] {
            let scratch = Scratch::with(format!("{}{text}", &text[..last + cut]));
            scratch
                .ok("beweight weigh in -o out --skip-bad-events")
                .says(&["1 damaged event", "5"]);
            assert_eq!(scratch.table("out").physics(), expected, "{name} {cut}");
            assert!(!scratch.ok("beweight weigh out --table -").stderr.contains("closing line"));
        }
        let scratch = Scratch::with(&text[..last + 400]);
        assert!(
            scratch.remarks("in --skip-bad-events").contains(&"warning dropped-events 1".into())
        );
    }
}
