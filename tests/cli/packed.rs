//! Tarballs, numbered suffixes, and what follows a compressed stream.

use crate::support::{FORMATS, REAL, Scratch, gunzip, real, small};

const CODECS: [&str; 4] = ["gzip", "zstd", "bzip2", "xz"];

#[test]
fn a_tarballs_members_count_as_joined_files() {
    for name in REAL {
        let scratch = Scratch::with(real(name));
        scratch.ok("cat in in in >joined && beweight weigh joined -o expected
            long=folder/$(printf 'x%.0s' {1..150}) && mkdir folder && cp in $long && gzip <in >b.gz
            cp in c && echo attributes >._c
            tar czf gnu --format=gnu folder b.gz ._c c && tar cf pax --format=pax folder b.gz c
            tar cf one c && cat one one one >three");
        for tarball in ["gnu", "pax", "three", "- <gnu"] {
            let run = scratch.ok(&format!("beweight weigh {tarball} -o -"));
            assert!(run.stdout == scratch.bytes("expected"), "{name} in {tarball}");
            assert!(!run.says(&["repeats the events of"]).stderr.contains("left out"));
        }
    }
}

#[test]
fn other_members_are_named_and_left_out() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.write("banner.txt", small("lhe").split("<event>").next().unwrap());
    scratch.ok("head -2 in >log && ln -s in link && head -c 900 /dev/zero >table
        seq 99999 | gzip | head -c 20000 >cut.gz || true
        printf '\\x89PNG\\r\\n\\x1a\\n\\0' >a.hepmc.png && echo E 0.1 2.3 45.6 >energies
        seq 400000 >long.yoda && tar czf logs.tgz log && tar czf none log table
        tar czf mixed long.yoda banner.txt table a.hepmc.png logs.tgz in cut.gz link log energies");
    let run = scratch.ok("beweight convert mixed -o -");
    for (level, name) in [
        ("note", "banner.txt"),
        ("note", "log"),
        ("note", "long.yoda"),
        ("note", "a.hepmc.png"),
        ("note", "energies"),
        ("note", "logs.tgz"),
        ("warning", "table"),
        ("warning", "cut.gz"),
        ("warning", "link"),
    ] {
        run.says(&[&format!("{level}: the tarball's member \"{name}\" ")]);
    }
    assert_eq!(run.stdout, scratch.bytes("in"));
    scratch.fails(1, "beweight convert none -o out").says(&["none: ", "no member of this tarball"]);
}

#[test]
fn a_bad_member_is_named_and_takes_no_other_along() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("gzip <in >whole && head -c 50000 whole >cut.gz && (printf XX; tail -c +3 whole) >bad.hepmc.gz
        sed '9s/.*/nonsense/' in >wrong
        tar cf first cut.gz in && tar cf last in cut.gz && tar cf start bad.hepmc.gz in && tar cf line in wrong");
    for flag in ["", "--allow-truncated", "--skip-bad-events"] {
        let run = scratch.fails(1, &format!("beweight weigh first {flag} -o out"));
        run.says(&["\"cut.gz\" is cut off, and others follow"]);
    }
    assert!((7..12).contains(&scratch.table("last --allow-truncated").rows.len()));
    scratch.fails(1, "beweight weigh start -o out").says(&["\"bad.hepmc.gz\" cannot be read"]);
    assert_eq!(scratch.table("start --allow-truncated").rows.len(), 6);
    scratch
        .fails(1, "beweight weigh line -o out")
        .says(&["line 9 of the tarball's member \"wrong\""]);
}

#[test]
fn events_that_cannot_be_read_are_never_passed_over() {
    for name in REAL {
        let scratch = Scratch::with(real(name));
        scratch.ok("gzip <in >whole && (head -c 20 whole; tail -c +90 whole) >events_1.gz
            (printf XX; tail -c +3 whole) >events_2.gz && tail -n +3 in >headless
            (seq 400000; cat in) >late && head -c 30000 in >cut && head -n 200 in >lines");
        for member in ["events_1.gz", "events_2.gz", "headless", "late", "cut", "lines"] {
            scratch.ok(&format!("tar cf archive {member} in"));
            let run = scratch.fails(1, "beweight convert archive -o out");
            assert!(!run.says(&[&format!("member \"{member}\"")]).stderr.contains("member \"in\""));
        }
    }
}

#[test]
fn a_damaged_header_behind_a_cut_member_is_an_error_whatever_the_flags() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("gzip <in >whole && head -c 51200 whole >cut.gz && tar cf archive cut.gz whole");
    for damage in [&b"X"[..], &[0; 512]] {
        let mut bytes = scratch.bytes("archive");
        bytes[512 + 51200..][..damage.len()].copy_from_slice(damage);
        scratch.write("damaged", bytes);
        for flag in ["", "--allow-truncated", "--skip-bad-events"] {
            scratch
                .fails(1, &format!("beweight convert damaged {flag} -o out"))
                .says(&["\"cut.gz\""]);
        }
    }
}

#[test]
fn members_that_count_twice_get_a_warning() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.ok("beweight convert in --max-events 1 -o ev && tar cf updated ./ev
        beweight convert in --skip 1 -o other && tar cf distinct ev other
        cp in ev && tar rf updated ev && gzip -k in && tar cf beside in in.gz");
    for (name, warns) in [("updated", true), ("beside", true), ("distinct", false)] {
        let remarks = scratch.remarks(name);
        assert_eq!(remarks.contains(&"warning repeated-input 1".into()), warns, "{remarks:?}");
    }
}

#[test]
fn what_gnu_tar_reads_is_read() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.ok("mkdir folder && echo text >log && ln log link
        tar cf v7 --format=v7 folder in && tar cf labelled --format=gnu -V label in
        tar cf linked --format=ustar log link in");
    let mut bytes = scratch.bytes("linked");
    let mut link = tar::Header::from_byte_slice(&bytes[1024..1536]).clone();
    assert!(link.entry_type().is_hard_link());
    link.set_size(5);
    link.set_cksum();
    bytes[1024..1536].copy_from_slice(link.as_bytes());
    scratch.write("linked", bytes);
    for name in ["v7", "labelled", "linked"] {
        assert_eq!(scratch.ok(&format!("tar xOf {name} in")).stdout, scratch.bytes("in"));
        assert_eq!(
            scratch.ok(&format!("beweight convert {name} -o -")).stdout,
            scratch.bytes("in")
        );
    }
}

#[test]
fn two_lhe_documents_in_one_output_get_a_warning() {
    let scratch = Scratch::with(small("lhe"));
    scratch.write("other", real(REAL[2]));
    scratch.ok("tar cf archive in other && cat in other >joined");
    for name in ["archive", "joined"] {
        scratch
            .ok(&format!("beweight weigh {name} -o -"))
            .says(&["warning: an input joins several LHE"]);
    }
    assert!(!scratch.ok("beweight weigh archive --to hepmc3 -o -").stderr.contains("joins"));
}

#[test]
fn an_output_of_several_formats_gets_a_warning() {
    let scratch = Scratch::with(small("hepmc3"));
    scratch.write("old", small("hepmc2"));
    scratch.ok("tar cf both in old && beweight weigh both in --out-dir a").says(&["--to hepmc3"]);
    assert!(!scratch.ok("beweight weigh both --to hepmc3 -o b").stderr.contains("joins"));
}

#[test]
fn a_tarball_that_is_cut_or_damaged_is_refused() {
    let text = real(REAL[0]);
    let scratch = Scratch::with(&text);
    scratch.ok("cp in second && tar cf whole in second && gzip <whole >packed");
    let (whole, first_end) = (scratch.bytes("whole"), 512 + text.len().next_multiple_of(512));
    scratch.write("unclosed", &whole[..first_end]);
    scratch
        .ok("beweight convert unclosed -o read")
        .says(&["warning: the tarball lacks its closing"]);
    assert_eq!(scratch.text("read"), text);
    // In a member, in a header, and in the second member.
    for length in [first_end / 2, first_end + 100, first_end + 2000] {
        scratch.write("cut", &whole[..length]);
        scratch.fails(1, "beweight weigh cut -o out").says(&["cut off", "--allow-truncated"]);
        let events = scratch.table("cut --allow-truncated").rows.len();
        assert_eq!(events == 6, length >= first_end, "{length}");
    }
    let mut packed = scratch.bytes("packed");
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    scratch.write("packed", packed);
    scratch.fails(1, "beweight weigh packed -o out").says(&["gzip stream is damaged"]);
    let mut damaged = whole;
    damaged[first_end + 1] ^= 1;
    scratch.write("damaged", damaged);
    scratch.fails(1, "beweight weigh damaged -o out").says(&["checksum"]);
}

#[test]
fn outputs_keep_their_compression_and_number_and_name_no_tarball() {
    let scratch = Scratch::with(small("hepmc2"));
    scratch.ok(
        "gzip <in >ev.hepmc.gz.1 && tar czf HEPMC.1._01.tar.gz.1 in && tar czf b.hepmc.tgz in
        cp in plain.7 && beweight convert ev* HEP* b.* plain.7 --out-dir same
        beweight convert ev* HEP* plain.7 --to hepmc3 --compress xz --out-dir other",
    );
    let packed = ["HEPMC.1._01.hepmc2.gz.1", "b.hepmc.gz", "ev.hepmc.gz.1"];
    for name in packed {
        assert_eq!(gunzip(&scratch.bytes(&format!("same/{name}"))), small("hepmc2"));
    }
    assert_eq!(scratch.text("same/plain.7"), small("hepmc2"));
    let other = Vec::from_iter(scratch.list("other"));
    assert_eq!(other, ["HEPMC.1._01.hepmc3.xz.1", "ev.hepmc3.xz.1", "plain.7.hepmc3.xz"]);
    scratch.ok(
        "tar cf - in >c.txz && cp c.txz d.hepmc.tbz2 && beweight convert c.* d.* --out-dir short",
    );
    assert_eq!(Vec::from_iter(scratch.list("short")), ["c.hepmc2.xz", "d.hepmc.bz2"]);
    assert!(scratch.bytes("short/c.hepmc2.xz").starts_with(b"\xfd7zXZ"));
    assert!(scratch.bytes("short/d.hepmc.bz2").starts_with(b"BZh"));
    scratch.ok("beweight convert in -o out.tar.gz.2.3").says(&["is an event file, and no tarball"]);
    assert_eq!(gunzip(&scratch.bytes("out.tar.gz.2.3")), small("hepmc2"));
}

#[test]
fn text_after_a_whole_stream_is_left_out_with_a_warning() {
    for (format, codec) in FORMATS.into_iter().cycle().zip(CODECS) {
        let scratch = Scratch::with(small(format));
        scratch.ok(&format!(
            "beweight convert in --compress {codec} -o one && cat in in >both
            (cat one one; echo 'Job finished at 12:00') >logged"
        ));
        let run = scratch.ok("beweight convert logged -o -");
        run.says(&[&format!("warning: text follows the {codec} stream")]);
        assert_eq!(run.stdout, scratch.bytes("both"));
    }
}

#[test]
fn what_may_be_a_further_member_needs_the_flag() {
    for codec in CODECS {
        let scratch = Scratch::with(small("hepmc3"));
        scratch.ok(&format!(
            "beweight convert in --compress {codec} -o one
            (cat one; printf X; tail -c +2 one) >damaged && (cat one; echo log; cat one) >between
            (cat one; head -c 1 one) >begun && cat one in >events"
        ));
        for name in ["damaged", "between", "begun"] {
            scratch
                .fails(1, &format!("beweight convert {name} -o out"))
                .says(&["--allow-truncated"]);
            let run = scratch.ok(&format!("beweight convert {name} --allow-truncated -o -"));
            let text = String::from_utf8_lossy(&run.says(&["warning: "]).stdout);
            assert_eq!(text.trim_end(), small("hepmc3").trim_end(), "{codec} {name}");
        }
        let run = scratch.fails(1, "beweight convert events --allow-truncated -o out");
        run.says(&["with events in plain text"]);
    }
}
