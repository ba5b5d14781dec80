"""EDM4hep files, through the module and through its command."""

import csv
import os
import pty
import re
import subprocess
import sys
import termios

import awkward as ak
import beweight
import numpy as np
import pytest
import reference_reader
import uproot
from support import BEWEIGHT, FIXTURES, NAMES, SHARED, assert_same_factors, table

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
WW = FIXTURES / "pythia8-ww161.hepmc3.gz"
COMMAND = [sys.executable, "-m", "beweight._friend"]


def write(path, collection="Particle", links="_{}_parents", copies=1, source=WW, parameters=()):
    """The events of a text file. The detector has made a copy of every final-state particle."""
    events = [particles for _, _, particles in reference_reader.read_events(source)]
    for particles in events:
        for index, p in enumerate(list(particles)):
            if p.status == 1:
                particles.append(reference_reader.Particle(p.pdg, 0, p.momentum, p.mass, [index]))

    def column(pick):
        return ak.concatenate([ak.Array([[pick(p) for p in event] for event in events])] * copies)

    sizes = column(lambda p: len(p.parents))
    ends = ak.Array([np.cumsum(event) for event in sizes.tolist()])
    fields = {"PDG": column(lambda p: p.pdg), "generatorStatus": column(lambda p: p.status)}
    fields |= {"mass": column(lambda p: p.mass), "parents_begin": ends - sizes, "parents_end": ends}
    momenta = column(lambda p: p.momentum)
    fields |= {f"momentum.{axis}": momenta[..., i] for i, axis in enumerate("xyz")}
    branches = {f"{collection}.{name}": values for name, values in fields.items()}
    branches[f"{links.format(collection)}.index"] = ak.flatten(column(lambda p: p.parents), axis=2)
    if links.startswith("_"):
        branches["EventHeader.weight"] = ak.Array([[2.0]] * len(sizes))
    for text in parameters:
        branches["GPStringValues"] = ak.Array([text] * len(sizes))
    with uproot.recreate(path) as file:
        file.mktree("events", {name: values.type.content for name, values in branches.items()})
        file["events"].extend(branches)
    return path


def command(*arguments, code=0):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(
    "collection,links,nominal",
    [("Particle", "_{}_parents", 2), ("Particle", "{}#0", 1), ("MCParticles", "_{}_parents", 2)],
)
def test_each_layout_gives_the_factors_of_the_text_file(collection, links, nominal, tmp_path):
    path = write(tmp_path / "in.root", collection, links)
    expected = [row | {"nominal": nominal} for row in table(WW)]
    batches = beweight.Events.iter_edm4hep(path, batch_size=4)
    for source in (beweight.Events.from_edm4hep(path), batches, path):
        assert_same_factors(beweight.weigh(source), expected)


@pytest.mark.parametrize("name", ["coffea-fcc-winter2023", "coffea-fcc-ww240"])
def test_fccs_files_match_their_tables(name, tmp_path):
    source = SHARED / "public" / f"{name}.edm4hep.root"
    if not source.exists():
        pytest.skip("no ../shared")
    command(source, "-o", tmp_path / "out.csv")
    expected = rows_of(source.with_suffix(".csv"))
    for found, row in zip(rows_of(tmp_path / "out.csv"), expected, strict=True):
        for key, value in row.items():
            assert float(found[key]) == pytest.approx(float(value), rel=1e-6, abs=1e-6), key


def test_the_friend_tree_has_an_entry_for_each_event_and_plain_names(tmp_path):
    sources = [write(tmp_path / "a:b.root", copies=400), write(tmp_path / "c.root")]
    before = sources[0].read_bytes()
    flags = ["--preset", "lep", "--vary", "inter-strength=0.3"]
    assert "\r" not in command(*sources, *flags, "--out-dir", tmp_path / "out")
    assert sources[0].read_bytes() == before
    with (tmp_path / "out" / "a:b.beweight.root").open("rb") as stream:
        file = uproot.open(stream)
        assert file.classnames()["beweight;1"] == "TTree"
        branches = file["beweight"].arrays(library="np")
        assert 'method = "pairs"' in file["beweight_params"]
    assert all(re.fullmatch(r"[A-Za-z_]\w*", name) for name in branches)
    assert list(branches["index"]) == list(range(2400))
    expected = [float(row["BE_SW+DW__INTER=0.3"]) for row in table(WW, *flags)]
    assert branches["BE_SW_DW__INTER_0p3"] == pytest.approx(expected * 400)


def test_the_command_tunes(pieces, tmp_path):
    source, params = write(tmp_path / "in.root", source=pieces[0]), tmp_path / "p.toml"
    command(
        source, "--method", "pairs", "--tune", "--save-params", params, "-o", tmp_path / "t.csv"
    )
    for rows in (rows_of(tmp_path / "t.csv"), table(pieces[0], "--params", params)):
        for name in NAMES:
            assert np.mean([float(row[name]) for row in rows]) == pytest.approx(1, abs=1e-5)


def test_bad_inputs_are_named_and_leave_nothing(tmp_path):
    good, out = write(tmp_path / "good.root"), tmp_path / "out"
    (tmp_path / "cut.root").write_bytes(good.read_bytes()[:5000])
    with uproot.recreate(tmp_path / "other.root") as file:
        file.mktree("events", {"x": float})
    told = command(
        tmp_path / "cut.root", tmp_path / "other.root", WW, good, "--out-dir", out, code=1
    )
    for text in ["cut.root: ", "other.root: it has no generated", "not a ROOT file"]:
        assert text in told
    assert [path.name for path in out.iterdir()] == ["good.beweight.root"]
    assert "never overwritten" in command(good, "-fo", good, code=1)
    assert "--force" in command(good, "--out-dir", out, code=1)
    assert "ends in .gz" in command(good, "-o", out / "x.csv.gz", code=2)
    assert "ends in .root" in command(good, "--csv", "-o", out / "x.root", code=2)
    assert "does not use" in command(good, "-o", out / "x", "--strength", 2, code=2)
    done = subprocess.run([BEWEIGHT, "info", good], capture_output=True, text=True)
    assert "beweight-edm4hep" in done.stderr


def test_inputs_of_one_name_keep_their_folders_and_urls_are_refused(tmp_path):
    folders, out = [tmp_path / "run_01", tmp_path / "run_02"], tmp_path / "out"
    for folder in folders:
        folder.mkdir()
    sources = [write(folder / "ev.root") for folder in folders]
    assert "--keep-dirs" in command(*sources, "--out-dir", out, code=2)
    command(*sources, "--out-dir", out, "--keep-dirs")
    assert all((out / folder.name / "ev.beweight.root").is_file() for folder in folders)
    assert "is a URL" in command(sources[0], "--out-dir", "root://host//eos", code=2)


def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    arguments = [write(tmp_path / "in.root"), "-o", tmp_path / "out.root"]
    subprocess.run([*COMMAND, *arguments], stderr=terminal, check=True)
    assert b"0/6" in os.read(screen, 10_000)
