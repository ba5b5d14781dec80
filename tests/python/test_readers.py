"""Weighed files keep every other byte, and other readers find the new weights."""

import bz2
import gzip
import lzma
import re
import subprocess
import zlib

import pylhe
import pytest
from support import FIXTURES, NAMES, event_files, is_lhe, read_events, run, table, text_of

NUMBERS = rb"(\s+[-+.e0-9]+){3}"


def strip_lhe(before, after):
    after = re.sub(rb'<weightgroup name="BoseEinstein".*?</weightgroup>\n', b"", after, flags=re.S)
    after, by_id = re.subn(rb'<wgt id="BE_[^\n]*\n', b"", after)
    for tag in (b"rwgt", b"initrwgt", b"header"):
        if b"<%s>" % tag not in before:
            after = after.replace(b"<%s>\n</%s>\n" % (tag, tag), b"")
    return after if by_id else re.sub(NUMBERS + rb"(?=\s*</weights>)", b"", after)


def strip_asciiv3(before, after):
    after = re.sub(rb"T beweight.*\n", b"", after)
    if b"\nW " not in before:
        return re.sub(rb"(?m)^W .*\n", b"", after)
    after = after.replace(rb"\|BE_SW\|BE_DW\|BE_SW+DW", b"")
    after = re.sub(rb"(?m)^(W .*?)" + NUMBERS + b"$", rb"\1", after)
    return re.sub(rb"(?m)^(A 0 GenCrossSection( \S+){6,})( \S+){6}$", rb"\1", after)


def strip_hepmc2(before, after):
    named, lines = b"\nN " in before, []
    for line in after.split(b"\n"):
        fields, added = line.split(b" "), 3 if named else 4
        if line.startswith(b"E "):
            count = 12 + int(fields[11])
            fields[count] = b"%d" % (int(fields[count]) - added)
            del fields[-added:]
        elif line.startswith(b"N ") and not named:
            continue
        elif line.startswith(b"N "):
            fields[1] = b"%d" % (int(fields[1]) - added)
            fields = [field for field in fields if not field.startswith(b'"BE_')]
        lines.append(b" ".join(fields))
    return b"\n".join(lines)


def weights_in(path):
    if is_lhe(path):
        return [[e.weights[name] for name in NAMES] for e in pylhe.LHEFile.fromfile(path).events]
    events = read_events(path)
    assert all(event.weight_names[-3:] == NAMES for event in events)
    return [list(event.weights)[-3:] for event in events]


def expected_weights(rows):
    return [[float(row["nominal"]) * float(row[name]) for name in NAMES] for row in rows]


@pytest.mark.parametrize("source", event_files())
def test_only_the_weights_are_added(source, tmp_path):
    output = tmp_path / source.name
    rows = table(source, "-o", output)
    before, after = text_of(source), text_of(output)
    assert len(rows) == len(re.findall(rb"(?m)^E |</event>", before)) > 0
    hepmc = strip_asciiv3 if b"Asciiv3" in before else strip_hepmc2
    assert (strip_lhe if is_lhe(source) else hepmc)(before, after) == before
    assert weights_in(output) == expected_weights(rows)


@pytest.mark.parametrize("suffix,level", [("gz", 1), ("gz", 6), ("bz2", 9), ("xz", 0), ("zst", 3)])
def test_output_of_many_batches_is_read_whole(suffix, level, pieces, tmp_path):
    plain, packed = tmp_path / "out.hepmc3", tmp_path / f"out.hepmc3.{suffix}"
    rows = table(pieces[0], "--max-events", 100, "-o", plain)
    run("weigh", pieces[0], "--max-events", 100, "-o", packed, "--level", level)
    assert weights_in(packed) == expected_weights(rows)
    if module := {"gz": gzip, "bz2": bz2, "xz": lzma}.get(suffix):
        assert module.decompress(packed.read_bytes()) == plain.read_bytes()
    if suffix == "gz":
        assert zlib.decompressobj(31).decompress(packed.read_bytes()) == plain.read_bytes()
        assert subprocess.check_output(["gzip", "-dc", packed]) == plain.read_bytes()


def test_pylhe_reads_many_gzip_batches(tmp_path):
    parts = re.fullmatch(
        rb"(?s)(.*?)(<event>.*)(</Les.*)", text_of(FIXTURES / "pythia6-ww161.lhe.gz")
    )
    source, output = tmp_path / "in.lhe", tmp_path / "out.lhe.gz"
    source.write_bytes(parts[1] + parts[2] * 20 + parts[3])
    rows = table(source, "-o", output)
    assert len(rows) == 120
    assert weights_in(output) == expected_weights(rows)


def test_hepmc3_finds_the_names_after_skipped_events(pieces, tmp_path):
    output = tmp_path / "out.hepmc3.gz"
    run("convert", pieces[0], "--skip", 100, "--max-events", 2, "-o", output)
    assert zlib.decompressobj(31).decompress(output.read_bytes()).count(b"\nE ") == 2
    assert [event.weight_names for event in read_events(output)] == [["Weight"]] * 2


def weights_in_pythia(path):
    import pythia8mc

    pythia = pythia8mc.Pythia("", False)
    for setting in ["Beams:frameType = 4", f"Beams:LHEF = {path}", "Print:quiet = on"]:
        pythia.readString(setting)
    for step in ["PartonLevel:all", "HadronLevel:all", "Check:event", "PDF:lepton"]:
        pythia.readString(f"{step} = off")
    assert pythia.init()
    assert pythia.next()
    info = pythia.infoPython()
    return dict(zip(info.weightNameVector(), info.weightValueVector(), strict=True))


@pytest.mark.parametrize("form", ["version 1", "no version", "positional"])
def test_a_flag_makes_lhe_weights_readable_for_pythia(form, tmp_path):
    text = (FIXTURES / "records" / "nan-in-other-weight.lhe").read_text().replace("NaN", "3")
    source, plain, changed = (tmp_path / f"{name}.lhe" for name in ("in", "plain", "changed"))
    source.write_text(
        {
            "version 1": text.replace('"3.0"', '"1.0"'),
            "no version": text.replace(' version="3.0"', ""),
            "positional": re.sub(r"(?s)<rwgt>.*</rwgt>", "<weights> 3 4 </weights>", text),
        }[form]
    )
    assert b"--for-pythia" in run("weigh", source, "-o", plain).stderr
    if form != "no version":
        assert "BE_SW" not in weights_in_pythia(plain)
    for arguments in [[source], [plain, "--replace"]]:
        assert b"PYTHIA" not in run("weigh", *arguments, "--for-pythia", "-fo", changed).stderr
        found = weights_in_pythia(changed)
        assert found["BE_SW"] / found["a"] == pytest.approx(2 * 3.95306539107 / 3)
    run("weigh", changed, "--replace", "--xi", 2, "-o", tmp_path / "again.lhe")
    assert "7.906" not in (tmp_path / "again.lhe").read_text()
