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

#[test]
fn urls_are_refused_wherever_a_path_is_taken() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.write("list", "in\nroot://host//eos/in\n");
    for arguments in [
        "weigh in --out-dir URL",
        "weigh in -o URL",
        "weigh in --table URL",
        "weigh in -o out --params URL",
        "weigh in -o out --lifetimes URL",
        "weigh URL -o out",
        "weigh @list --out-dir out",
        "tune in --match URL",
        "tune in --save-part URL",
        "report in --json URL",
        "unweight in -o out --summary URL",
        "convert in -o root:/host/eos/out",
        "weigh @URL -o out",
        "merge URL",
        "info URL",
    ] {
        let line = format!("beweight {}", arguments.replace("URL", "root://host//eos/out"));
        scratch.fails(2, &line).says(&["root:/", "this is a URL", "xrdcp"]);
    }
    scratch
        .ok("beweight convert in --out-dir ./root://host && beweight convert in --out-dir run:/1");
    assert_eq!(scratch.text("root:/host/in"), scratch.text("run:/1/in"));
}

#[test]
fn inputs_of_one_name_keep_their_folders_below_the_output_directory() {
    let scratch = Scratch::with("");
    scratch.write("Events/run_01/ev", small("lhe"));
    scratch.write("Events/run_02/more/ev", small("hepmc3"));
    let files = "Events/run_01/ev Events/run_02/more/ev";
    scratch.fails(2, &format!("beweight weigh {files} --out-dir out")).says(&["--keep-dirs"]);
    scratch.ok(&format!(
        "beweight convert {files} --out-dir out --keep-dirs && diff -r Events out
        cd Events/run_02/more && beweight convert ../../run_01/ev $PWD/../more/ev --out-dir ../../../up --keep-dirs"
    ));
    scratch.ok("diff -r Events out && diff -r Events up");
    let twice = scratch.fails(2, "beweight convert in ./in --out-dir twice --keep-dirs");
    assert!(!twice.says(&["would both be written"]).stderr.contains("--keep-dirs"));
}

#[test]
fn an_error_of_all_files_is_said_once() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.write("other", small("hepmc2"));
    let run = scratch.ends(1, "cp in third && beweight unweight in other third --out-dir out");
    assert_eq!(run.says(&["3 of 3 files failed"]).stderr.matches("weigh it first").count(), 1);
}

/// Two runs whose files have one name.
fn two_runs() -> Scratch {
    let scratch = Scratch::with(crate::support::real("pythia8-ww161.hepmc3"));
    scratch.ok("mkdir -p runs/1 runs/2 && ln -s runs alias
        beweight weigh in --prefix A_ --max-events 3 -o runs/1/ev.gz
        beweight weigh in --prefix A_ --skip 3 -o runs/2/ev.gz");
    scratch
}

#[test]
fn a_base_dir_keeps_the_folders_of_a_single_input() {
    let scratch = two_runs();
    for (input, base) in [("runs/1/ev.gz", "$PWD/runs/"), ("runs/2/../2/ev.gz", "alias")] {
        scratch
            .ok(&format!("beweight weigh {input} --base-dir {base} --out-dir out --skip-existing"));
    }
    scratch.ok("beweight weigh runs/*/ev.gz --keep-dirs --out-dir together");
    for name in ["1/ev.gz", "2/ev.gz"] {
        assert_eq!(
            scratch.bytes(&format!("out/{name}")),
            scratch.bytes(&format!("together/{name}"))
        );
    }
    scratch.fails(2, "beweight weigh in --base-dir runs --out-dir x").says(&["in is not below"]);
}

#[test]
fn an_output_of_another_input_is_not_skipped() {
    let scratch = two_runs();
    let thin = "unweight --weight A_SW --threshold 0.5";
    for (folder, job) in ["weigh", "convert", "convert --to hepmc2", thin].iter().enumerate() {
        let line = |run| {
            format!(
                "beweight {job} runs/{run}/ev.gz --keep-dirs --out-dir {folder} --skip-existing"
            )
        };
        scratch.ok(&line(1));
        scratch.ok(&line(1));
        scratch
            .fails(1, &line(2))
            .says(&["made from another input than runs/2/ev.gz", "--base-dir"]);
    }
}

#[test]
fn a_suffix_that_promises_another_format_is_refused() {
    let scratch = two_runs();
    for name in ["x.root", "x.parquet", "x.H5.gz", "x.json"] {
        scratch
            .fails(2, &format!("beweight weigh in --table {name}"))
            .says(&["writes CSV", ".csv"]);
    }
    for job in ["weigh in -o x.root", "report in -o x.pdf", "weigh in --summary x.xlsx"] {
        scratch.fails(2, &format!("beweight {job}")).says(&["choose another name"]);
    }
    scratch.ok("beweight weigh in --table root.txt && beweight weigh in --table x.root.csv.gz");
}

#[test]
fn a_closed_pipe_that_loses_the_counts_of_unweight_is_an_error() {
    let scratch = two_runs();
    let thin = "beweight unweight runs/1/ev.gz --weight A_SW --threshold 0.01 -o -";
    scratch.fails(141, &format!("{thin} --summary s.json | head -1"));
    scratch.ok(&format!("{thin} | head -1"));
}
