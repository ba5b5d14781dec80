//! Bad input and bad luck give a clear error and leave nothing behind.

use crate::support::{FORMATS, REAL, Scratch, edit, real, small};

const WEIGH: &str = "beweight weigh in -o out.gz --table t.csv --summary s.json";

#[test]
fn malformed_events_are_named_by_file_line_event_and_cause() {
    let cases = [
        ("hepmc3", "-0.05 0", "nan 0", "in: line 26, event 7 (index 0): px is not finite: \"nan\""),
        ("hepmc3", "21 0 0 0 2", "21 0 0 1e999 2", "line 22, event 7 (index 0): pz is not finite"),
        ("hepmc3", "@ 1e-12", "@ inf", "line 24, event 7 (index 0): x is not finite"),
        (
            "hepmc3",
            "W -3.0 -2.0",
            "W -3.0",
            "line 29, event 8 (index 1): it has 1 weights, but the header names 2",
        ),
        (
            "hepmc3",
            "W -3.0 -2.0",
            "W -3.0 x",
            "line 29, event 8 (index 1): a weight is not a number",
        ),
        ("hepmc3", "W 3.0 2.0", "W 3.0 1.7e308", "line 6, event 7 (index 0): the nominal weight"),
        (
            "hepmc3",
            "E 8 1 2",
            "E 8 1 3",
            "line 27, event 8 (index 1): the E line declares 3 particles, but there are 2",
        ),
        (
            "hepmc3",
            "E 8 1 2",
            "E 8 2 2",
            "line 27, event 8 (index 1): the E line declares 2 vertices, but there are 1",
        ),
        ("hepmc3", "E 8 1 2", "E 8 1 999999999999999", "declares 999999999999999 particles"),
        ("hepmc3", "P 6 -3", "P 6 -2", "line 26, event 7 (index 0): vertex -2 is not defined"),
        ("hepmc3", "U MEV", "U KEV", "line 28, event 8 (index 1): the unit \"KEV\""),
        (
            "hepmc3",
            "E 8",
            "HepMC::Asciiv3-END_EVENT_LISTING\nE 8",
            "line 28: an event stands outside any listing",
        ),
        ("hepmc2", "-0.05 0", "-0,05 0", "line 16, event 7 (index 0): px is not a number"),
        (
            "hepmc2",
            "N 2 \"MUR 2\"",
            "N 1",
            "line 5, event 7 (index 0): it has 2 weights, but 1 weight names",
        ),
        (
            "hepmc2",
            "221 -1 2",
            "221 -1 3",
            "line 4, event 7 (index 0): the E line declares 3 vertices",
        ),
        (
            "hepmc2",
            "2e-12 0 2",
            "2e-12 0 3",
            "line 14, event 7 (index 0): the V line declares 3 particles",
        ),
        (
            "hepmc2",
            "0.5 0 -4",
            "0.5 0 -9",
            "line 13, event 7 (index 0): the end vertex -9 is not defined",
        ),
        ("hepmc2", "V -4 0", "V -1 0", "line 14, event 7 (index 0): vertex -1 is defined twice"),
        ("lhe", "5 221", "6 221", "event at index 0: NUP declares 6 particles, but there are 5"),
        (
            "lhe",
            "5 221",
            "4 221",
            "line 23, event at index 0: NUP declares 4 particles, but there are more",
        ),
        ("lhe", "211 1 3 0", "211 1 9 0", "line 23, event at index 0: mother 9"),
        ("lhe", "-1.0 -3.0", "-1.0", "line 34, event at index 1: it has 1 values in <weights>"),
        (
            "lhe",
            "221 2.0",
            "221 NaN",
            "line 18, event at index 0: the nominal weight is not finite",
        ),
        (
            "lhe",
            "</rwgt>\n</event>",
            "</rwgt>",
            "line 29, event at index 0: the event is not closed",
        ),
        ("lhe", "  <event>", "  <evnt>", "line 35: an event closes that was never opened"),
    ];
    for (format, old, new, message) in cases {
        Scratch::with(edit(&small(format), old, new)).fails(1, WEIGH).says(&[message]);
    }
}

#[test]
fn the_first_of_many_faults_is_reported_at_its_line() {
    let text = real(REAL[0]).repeat(9) + &edit(&small("hepmc3"), "-0.05", "nan").repeat(2000);
    let line = 1 + text[..text.find("nan").unwrap()].matches('\n').count();
    Scratch::with(text)
        .fails(1, &format!("{WEIGH} -j 4"))
        .says(&[&format!("line {line}, event 7 (index 54)")]);
}

#[test]
fn other_kinds_of_file_are_named() {
    let utf16 = |mark: &[u8]| {
        [mark, &small("hepmc3").bytes().flat_map(|byte| [byte, 0]).collect::<Vec<_>>()].concat()
    };
    for (content, name) in [
        (utf16(b"\xff\xfe"), "UTF-16"),
        (utf16(b""), "UTF-16"),
        (b"root\0\0\xf4\x7c".to_vec(), "ROOT"),
        (b"\x89HDF\r\n\x1a\n\0\0".to_vec(), "HDF5"),
        (b"\0\0\0\x01\0\0\x01\x20\0\0\0\x042.01".to_vec(), "STDHEP"),
        (b"".to_vec(), "empty"),
        (b"index,event\n0,1\n".to_vec(), "not a HepMC3, HepMC2 or LHE file"),
        (b"HepMC::IO_Ascii-START_EVENT_LISTING\n".to_vec(), "not supported"),
    ] {
        Scratch::with(content).fails(1, WEIGH).says(&["in: ", name]);
    }
}

#[test]
fn damaged_and_cut_streams_are_told_apart() {
    for codec in ["gzip", "zstd", "bzip2", "xz"] {
        let mut packed = Scratch::with(real(REAL[0]))
            .ok(&format!("beweight convert in -o - --compress {codec}"))
            .stdout;
        for len in [packed.len() * 9 / 10, packed.len() - 1] {
            Scratch::with(&packed[..len]).fails(1, WEIGH).says(&["in: ", codec, "cut off"]);
        }
        let middle = packed.len() / 2;
        packed[middle] ^= 0x55;
        Scratch::with(&packed)
            .fails(1, &format!("{WEIGH} --allow-truncated"))
            .says(&[codec, "damaged"]);
    }
}

#[test]
fn allow_truncated_keeps_whole_events_and_closes_the_output() {
    for name in REAL {
        let text = real(name);
        let scratch = Scratch::with(&text[..text.len() - 300]);
        scratch.write("whole", &text);
        scratch.fails(1, WEIGH).says(&["cut off", "event", "--allow-truncated"]);
        let kept = scratch.ok("beweight weigh in -o - --allow-truncated");
        assert!(
            kept.says(&["warning", "cut off"]).stdout
                == scratch.ok("beweight weigh whole -o - --max-events 5").stdout
        );
        let from_gzip =
            scratch.ok("gzip <whole | head -c -300 | beweight weigh - -o - --allow-truncated");
        assert!(from_gzip.stdout == kept.stdout);
        scratch.write("kept", kept.stdout);
        assert!(!scratch.ok("beweight weigh kept --table -").stderr.contains("closing line"));
    }
}

#[test]
fn endless_input_is_refused_at_the_limits() {
    for format in FORMATS {
        let scratch = Scratch::with(small(format).split("0.14826").next().unwrap());
        let endless = "(cat in; tr '\\0' 7 </dev/zero || true) | beweight weigh - -o out";
        scratch.fails(1, endless).says(&["stdin: line", "line is longer than the limit of 16 MiB"]);
    }
    let scratch = Scratch::with("");
    scratch.fails(1, "beweight weigh /dev/zero -o out").says(&["binary"]);
    scratch
        .fails(1, "(yes $(seq 100) || true) | beweight weigh - -o out")
        .says(&["limit of 64 MiB"]);
    scratch.write("in", small("hepmc3").split("P 1").next().unwrap());
    scratch
        .fails(1, "(cat in; yes A 1 $(seq 300) || true) | beweight weigh - -o out")
        .says(&["event 7", "limit of 512 MiB"]);
}

#[test]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch
        .fails(1, "beweight weigh in -o /dev/full --table t.csv")
        .says(&["/dev/full", "No space left"]);
    scratch.fails(1, "ulimit -f 100; beweight weigh in -o out").says(&["out: cannot write"]);
    scratch.fails(1, "beweight weigh in -o missing/out").says(&["missing/out: cannot write"]);
}

#[test]
fn a_signal_leaves_no_file() {
    let scratch = Scratch::with(real(REAL[0]).repeat(4));
    scratch.ok("mkfifo pipe");
    for (signal, code) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        // Once `cat` is through, beweight has its output open and waits for more. `env` undoes a
        // nohup around the tests.
        let line = format!(
            "env --default-signal=HUP beweight weigh pipe -o out --table t.csv & exec 3>pipe; cat in >&3; ls .beweight-* && kill -{signal} $!; wait $!"
        );
        scratch.fails(code, &line).says(&["interrupted"]);
    }
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("mkfifo pipe; nohup beweight weigh pipe -o out & exec 3>pipe; kill -HUP $!; sleep 0.2; cat in >&3; exec 3>&-; wait $!");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::with(real(REAL[0]).repeat(4));
    assert_eq!(scratch.ok("beweight weigh in -o - | head -c 10").stderr, "");
    assert_eq!(scratch.fails(141, "beweight weigh in -o - --table t.csv | head -c 10").stderr, "");
}

#[test]
fn an_input_is_never_overwritten_and_other_files_only_by_force() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.ok("ln in hard && ln -s in soft && echo old >out && echo 223,1 >life.csv");
    for arguments in [
        "in -o ./in",
        "in -o hard",
        "in -o soft",
        "in --table in",
        "in --out-dir .",
        "- -o in <in",
        "in -o - >>in",
        "in --lifetimes life.csv --table life.csv",
    ] {
        scratch
            .fails(1, &format!("beweight weigh --force {arguments}"))
            .says(&["never overwritten"]);
    }
    scratch.fails(2, "beweight weigh in -o x --table ./x").says(&["both"]);
    scratch.fails(1, "beweight weigh in -o out").says(&["out exists", "--force"]);
    scratch.fails(1, "beweight weigh life.csv -o out --force");
    assert_eq!((scratch.text("in"), scratch.text("out")), (small("hepmc3"), "old\n".into()));
    scratch.ok("chmod 640 out; beweight weigh in -o out --force && grep BE_SW out && test $(stat -c %a out) = 640");
    scratch.ok("umask 022; beweight weigh in -o new && test $(stat -c %a new) = 644");
}

#[test]
fn bad_parameters_are_usage_errors() {
    let scratch = Scratch::with(small("hepmc3"));
    for (flags, word) in [
        ("--n-max 9", "2 to 8"),
        ("--n-max 1", "2 to 8"),
        ("--radius -1", "radius"),
        ("--d-max nan", "d-max"),
        ("--xi 1,1", "decimal point"),
        ("--xi ww=1", "single"),
        ("--schemes xw", "SW+DW"),
        ("--level 13", "1 to 12"),
    ] {
        scratch.fails(2, &format!("{WEIGH} {flags}")).says(&[word]);
    }
    scratch.fails(2, "beweight weigh in").says(&["-o FILE"]);
}
