//! Many files, and parts of files.

use crate::support::{REAL, Scratch, real, small};

fn names(list: &[&str]) -> std::collections::BTreeSet<String> {
    list.iter().map(|&name| name.into()).collect()
}

#[test]
fn a_bad_file_stops_no_other_and_the_batch_resumes() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("bad", &real(REAL[1])[..5000]);
    scratch.write("z.lhe", small("lhe"));
    scratch.write("list", "\u{feff}in\r\n\r\n# comment\nbad\nmissing\nz.lhe");
    let run =
        scratch.ends(1, "beweight weigh @list --out-dir out --summary s.json --save-part p.json");
    run.says(&[
        "8 events in 2 files",
        "2 of 4 files failed:\n  bad: line",
        "\n  missing: cannot read",
    ]);
    assert_eq!(scratch.list("out"), names(&["in", "z.lhe"]));
    assert_eq!(scratch.json("s.json")["failures"][1]["file"], "missing");
    assert!(!scratch.path("p.json").exists());

    scratch.ok("cp z.lhe bad; cp z.lhe missing; echo kept >out/in");
    scratch.fails(1, "beweight weigh @list --out-dir out").says(&["--skip-existing"]);
    assert_eq!(scratch.table("@list --out-dir out --skip-existing").rows.len(), 12);
    assert_eq!(
        (scratch.text("out/in"), scratch.text("out/bad")),
        ("kept\n".into(), scratch.text("out/z.lhe"))
    );
}

#[test]
fn clashing_names_are_refused_before_any_work() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.ok("mkdir d; cp in d/in; cp in a.hepmc3; cp in a.lhe");
    scratch.fails(2, "beweight weigh in d/in --out-dir out").says(&["in and d/in", "out/in"]);
    scratch
        .fails(2, "beweight convert a.hepmc3 a.lhe --to hepmc2 --out-dir out")
        .says(&["out/a.hepmc2"]);
    scratch.fails(2, "beweight weigh in d/in -o out").says(&["--out-dir"]);
}

#[test]
fn output_names_follow_the_format_and_the_compression() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.ok("gzip <in >a.1.hepmc.gz; cp in b.lhe");
    scratch.ok("beweight convert in a.1.hepmc.gz b.lhe --to hepmc2 --out-dir to");
    assert_eq!(scratch.list("to"), names(&["in.hepmc2", "a.1.hepmc2.gz", "b.hepmc2"]));
    scratch.ok("beweight convert a.1.hepmc.gz b.lhe --compress zstd --level 19 --out-dir zst");
    assert_eq!(scratch.list("zst"), names(&["a.1.hepmc.zst", "b.lhe.zst"]));
    scratch.ok("beweight convert zst/* --compress none --out-dir plain");
    assert_eq!(scratch.text("plain/a.1.hepmc"), small("hepmc3"));
    scratch.ok("beweight convert in -o x.lhe").says(&["x.lhe holds HepMC3", "--to"]);
    scratch.ok("beweight weigh in -o x.hepmc2.gz").says(&["holds HepMC3"]);
}

#[test]
fn the_table_keeps_the_order_of_many_files_and_their_names_stay_text() {
    let scratch = Scratch::with(real(REAL[0]).repeat(30));
    let others: Vec<_> = (0..200).map(|index| format!("=a,\"{index}")).collect();
    others.iter().for_each(|name| scratch.write(name, small("hepmc2")));
    scratch.write("list", format!("in\n{}", others.join("\n")));
    let table = scratch.table("@list -j 3");
    let mut files: Vec<_> = table.rows.iter().map(|row| row[9].to_owned()).collect();
    files.dedup();
    assert_eq!(files[1..], others.iter().map(|name| format!("./{name}")).collect::<Vec<_>>());
    assert_eq!(table.rows.len(), 180 + 400);
}

#[test]
fn selected_events_keep_their_index_and_factors() {
    for name in REAL {
        let scratch = Scratch::with(real(name).repeat(3));
        let (all, some) = (
            scratch.table("in --flight sampled"),
            scratch.table("in --flight sampled --skip 4 --max-events 9 -o out"),
        );
        assert_eq!(some.rows, all.rows[4..13]);
        assert_eq!(scratch.table("out").physics(), scratch.table("in").physics()[4..13]);
        assert!(!scratch.ok("beweight weigh out --table -").stderr.contains("closing line"));
        assert!(
            scratch.ok("beweight convert in --max-events 18 -o -").stdout == scratch.bytes("in")
        );
        assert!(scratch.table("in --skip 99").rows.is_empty());
    }
}

#[test]
fn a_fatal_error_stops_the_rest() {
    let scratch = Scratch::with(real(REAL[0]).repeat(20));
    // Opening this would wait for ever.
    scratch.ok("mkfifo never; echo x >bad");
    scratch.fails(1, "beweight tune never missing").says(&["missing: cannot read"]);
    scratch.fails(1, "beweight report in bad never -j 1 -o r.html").says(&["bad: line 1"]);
    scratch.fails(141, "beweight weigh $(yes in | head -40) never -j 1 --table - | head -1");
}

#[test]
fn a_batch_resumes_only_with_its_own_parameters() {
    for format in ["hepmc3", "lhe"] {
        let scratch = Scratch::with(small(format));
        scratch.ok("beweight weigh in --out-dir out --schemes sw --radius 0.7");
        let resume =
            |flags: &str| format!("beweight weigh in --out-dir out --skip-existing {flags}");
        scratch.ok(&resume("--schemes sw --radius 0.7")).says(&["skipping 1 file"]);
        scratch
            .fails(1, &resume("--schemes sw"))
            .says(&["out/in", "radius=0.7 against radius=0.9"]);
        scratch.fails(1, &resume("--radius 0.7")).says(&["lacks BE_DW"]);
    }
    let scratch = Scratch::with(small("hepmc2"));
    scratch
        .ok("beweight weigh in -o out; beweight weigh in -o out --skip-existing")
        .says(&["record no parameters"]);
}
