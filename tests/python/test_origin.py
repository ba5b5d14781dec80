"""A weighted file carries its fit, and a report checks the weights that a file really has."""

import json
import re
import shlex
import shutil
import tomllib
import xml.etree.ElementTree as ElementTree

import beweight
import pyhepmc
import pylhe
import pytest
from support import FIXTURES, NAMES, ROOT, read_events, report, run, table, text_of
from test_answers import LEP, Z8, kinds
from test_matching import fails
from test_readers import weights_in_pythia

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
WW, LHE = FIXTURES / "pythia8-ww161.hepmc3.gz", FIXTURES / "pythia6-ww161.lhe.gz"
# Each part would end or disturb a comment, a tag, a line or a field of some reader.
NASTY = "a --> <event> & \\| 'ü' \"mpi\"\n#.csv"


@pytest.fixture(scope="module")
def params(pieces):
    """A fit that takes many header lines, to a target with an awkward name."""
    target, path = shutil.copy(LEP, pieces[0].with_name(NASTY)), pieces[0].with_name("origin.toml")
    run("tune", *pieces[:2], "--match", target, "--replicas", 8, "--vary", "d-max=5", "-o", path)
    return path


def saved_again(path, tmp_path):
    run("weigh", WW, "--params", path, "--table", "-", "-f", "--save-params", tmp_path / "again")
    return (tmp_path / "again").read_text()


@pytest.mark.parametrize("source", [WW, LHE])
def test_a_weighted_file_serves_as_its_parameter_file(source, params, tmp_path):
    weighted, joined, converted = (tmp_path / name for name in (source.name, "joined", "c.hepmc3"))
    run("weigh", source, "--params", params, "-o", weighted)
    run("convert", "-", "-o", joined, input=weighted.read_bytes() * 2)
    run("convert", weighted, "-o", converted)
    for path in (weighted, joined, converted):
        assert saved_again(path, tmp_path) == params.read_text()
    assert table(WW, "--params", weighted) == table(WW, "--params", params)
    assert str(beweight.Params.load(weighted)) == params.read_text()
    assert max(map(len, text_of(weighted).splitlines())) < 16_383 < len(params.read_text())
    told = run("convert", weighted, "--to", "hepmc2", "-o", tmp_path / "2").stderr.decode()
    assert "warning: HepMC2 cannot hold the fit; keep the input" in told


def test_other_readers_take_the_header(params, tmp_path):
    for name, source in [("w.hepmc3", WW), ("w.lhe", LHE)]:
        run("weigh", source, "--params", params, "--for-pythia", "-o", tmp_path / name)
    lines = (tmp_path / "w.hepmc3").read_text().split("\nE ")[0].splitlines()
    assert sum(not line.startswith("HepMC") for line in lines) % 2 == 0
    events = read_events(tmp_path / "w.hepmc3")
    pieces = [t.description for t in events[0].run_info.tools if t.description.startswith("params")]
    assert len(events) == 6 and len(pieces) > 2

    expected = [
        float(row["nominal"]) * float(row["BE_SW"]) for row in table(LHE, "--params", params)
    ]
    found = [e.weights["BE_SW"] for e in pylhe.LHEFile.fromfile(tmp_path / "w.lhe").events]
    assert found == pytest.approx(expected)
    assert len(ElementTree.parse(tmp_path / "w.lhe").findall("event")) == 6
    assert len(read_events(tmp_path / "w.lhe")) == 6
    small = FIXTURES / "records" / "nan-in-other-weight.lhe"
    (tmp_path / "small").write_text(small.read_text().replace("NaN", "3"))
    run("weigh", tmp_path / "small", "--params", params, "-o", tmp_path / "small.lhe")
    assert {*NAMES, "BE_SW__REP=8"} <= {*weights_in_pythia(tmp_path / "small.lhe")}


def test_the_header_of_a_fit_survives_hepmc3s_own_writer(params, tmp_path):
    run("weigh", WW, "--params", params, "-o", tmp_path / "ours.hepmc3")
    with pyhepmc.open(tmp_path / "theirs.hepmc3", "w") as file:
        for event in read_events(tmp_path / "ours.hepmc3"):
            file.write(event)
    assert saved_again(tmp_path / "theirs.hepmc3", tmp_path) == params.read_text()


def test_a_header_that_lost_a_line_of_its_fit_is_refused(params, tmp_path):
    lines = run("weigh", WW, "--params", params, "-o", "-").stdout.splitlines(keepends=True)
    for index in [i for i, line in enumerate(lines) if b"params prefix=" in line]:
        (tmp_path / "cut").write_bytes(b"".join(lines[:index] + lines[index + 1 :]))
        assert "cut: " in fails(1, "weigh", WW, "--params", tmp_path / "cut", "--table", "-")
    assert "no Bose-Einstein weights" in fails(1, "weigh", WW, "--params", LHE, "--table", "-")


def test_hepmc2_says_how_to_keep_a_fit(pieces, tmp_path):
    flags = [pieces[0], "--match", "lep", "--to", "hepmc2", "-fo", tmp_path / "out"]
    assert "--save-params keeps it" in run("weigh", *flags).stderr.decode()
    assert b"keeps it" not in run("weigh", *flags, "--save-params", tmp_path / "p").stderr


def test_fits_and_reports_name_their_inputs_and_the_flags_make_the_fit_again(pieces, tmp_path):
    flags = "--match gauss:0.6,0.9 --signed --match-min-pt 0.1 --d-max 8 --vary strength=0.5"
    run("weigh", *pieces[:2], *flags.split(), "--replicas", 2, "--out-dir", tmp_path)
    found = report(tmp_path / pieces[0].name, "-o", tmp_path / "page")
    assert found["parameters"]["fitted_on"]["inputs"] == [str(piece) for piece in pieces[:2]]
    assert pieces[1].name in (tmp_path / "page").read_text()
    run("weigh", *pieces[:2], *shlex.split(found["flags"]), "--out-dir", tmp_path / "again")
    assert text_of(tmp_path / "again" / pieces[0].name) == text_of(tmp_path / pieces[0].name)

    many = [shutil.copy(WW, tmp_path / f"{index:03}") for index in range(200)]
    stored = tomllib.loads(run("tune", *many, "-o", "-").stdout.decode())
    assert (stored["files"], stored["inputs"]) == (200, [str(path) for path in many[:10]])


def test_the_flags_of_an_awkward_target_are_one_word_each(params):
    words = shlex.split(report(WW, "--params", params)["flags"])
    assert words[:2] == ["--match", str(params.with_name(NASTY))]


def test_a_report_on_a_file_has_the_numbers_of_its_fit(params, pieces, tmp_path):
    run("weigh", pieces[2], "--params", params, "-o", tmp_path / "weighted")
    own, given = report(tmp_path / "weighted"), report(pieces[2], "--params", params)
    assert own["parameters"].pop("from_files") and own["parameters"] == given["parameters"]
    assert '"chi2": 0.0' not in json.dumps(own)


@pytest.mark.parametrize("form", ["hepmc3", "hepmc2"])
def test_parameters_that_did_not_make_a_files_weights_are_never_good(form, tmp_path):
    right, wrong, weighted = tmp_path / "right", tmp_path / "wrong", tmp_path / "weighted"
    run("weigh", Z8, "--match", "lep", "--save-params", right, "--to", form, "-o", weighted)
    run("tune", Z8, "--match", "lep", "--max-events", 4900, "-o", wrong)
    assert report(weighted, "--params", right)["verdict"]["grade"] == "good"
    found = report(weighted, "--params", wrong)
    assert "other-weights" in kinds(found) and found["verdict"]["grade"] != "good"


@pytest.mark.parametrize("flags", [[], ["--equal"]])
def test_a_thinned_file_is_held_against_the_stored_spectra(flags, ww, tmp_path):
    params, thinned = tmp_path / "params", tmp_path / "thinned"
    weighted = run("weigh", ww, "--match", "lep", "--save-params", params, "-o", "-").stdout
    run("unweight", "-", "--weight", "SW", *flags, "-o", thinned, input=weighted)
    found = report(thinned)
    reach = found["target"]["reach"]
    assert found["verdict"]["headline"].startswith("The thinned events show")
    assert abs(reach["value"] - 1) < 2 * reach["error"] < 0.2 and "unweighted" not in kinds(found)
    run("convert", thinned, "--to", "hepmc2", "-o", tmp_path / "hepmc2")
    assert report(tmp_path / "hepmc2", "--params", params)["target"]["reach"] == pytest.approx(
        reach
    )

    # The same header above events that nobody has thinned.
    header = thinned.read_text().split("\nE ", 1)[0]
    (tmp_path / "plain").write_text(header + "\nE " + ww.read_text().split("\nE ", 1)[1])
    found = report(tmp_path / "plain")
    assert found["verdict"]["grade"] == "bad" and abs(found["target"]["reach"]["value"]) < 0.01


def test_files_of_different_models_are_not_thinned_together(pieces, tmp_path):
    files = [tmp_path / "a", tmp_path / "b"]
    for path, piece, radius in zip(files, pieces, (0.9, 0.6), strict=False):
        run("weigh", piece, "--radius", radius, "-o", path)
    (tmp_path / "joined").write_bytes(b"".join(path.read_bytes() for path in files))
    told = fails(1, "unweight", tmp_path / "joined", "-o", tmp_path / "out")
    assert "radius=0.9 against radius=0.6" in told and not (tmp_path / "out").exists()
    assert "radius=0.9 against" in fails(1, "unweight", *files, "--out-dir", tmp_path / "each")


def test_long_tables_of_lifetimes_are_told_apart_and_kept(tmp_path):
    for name, last in [("a.csv", 1), ("b.csv", 2)]:
        rows = [f"{9000211 + 1000 * n},1" for n in range(60)] + [f"223,{last}"]
        (tmp_path / name).write_text("\n".join(["pdg,ctau_fm", *rows]))
    batch = ["weigh", WW, "--out-dir", tmp_path / "out", "--skip-existing", "--lifetimes"]
    for _ in range(2):
        run(*batch, tmp_path / "a.csv")
    assert "other parameters" in fails(1, *batch, tmp_path / "b.csv")
    recorded = table(WW, "--params", tmp_path / "out" / WW.name)
    assert recorded == table(WW, "--lifetimes", tmp_path / "a.csv") != table(WW)


def test_a_second_set_of_weights_is_named_and_can_be_chosen(params, tmp_path):
    first = run("weigh", WW, "--radius", 0.6, "-o", "-").stdout
    run("weigh", "-", "--params", params, "--prefix", "M_", "-o", tmp_path / "both", input=first)
    for flags, shown, other in [([], "BE_SW", "M_"), (["--prefix", "M_"], "M_SW", "BE_")]:
        found = report(tmp_path / "both", *flags)
        (message,) = [r["message"] for r in found["remarks"] if r["kind"] == "other-set"]
        assert found["schemes"][0]["name"] == shown and f'"{other}"' in message
    chosen = ["--prefix", "M_", "--params"]
    assert table(WW, *chosen, tmp_path / "both") == table(WW, *chosen, params)


def test_one_huge_nominal_weight_leaves_the_effective_share_below_1(pieces, tmp_path):
    factors, text = [float(row["BE_SW+DW"]) for row in table(pieces[0])], pieces[0].read_text()
    weights = iter([300 if factor == min(factors) else 1 for factor in factors])
    (tmp_path / "in").write_text(re.sub(r"(?m)^W 1.*", lambda _: f"W {next(weights)}", text))
    heading, *rows = report(tmp_path / "in")["verdict"]["table"]
    assert all(0 < int(row[heading.index("effective")][:-1]) <= 100 for row in rows[:3])
    told = run("tune", tmp_path / "in", *pieces[1:], "--match", "lep").stderr.decode()
    assert min(map(float, re.findall(r"([\d.]+) for [SD]W", told))) >= 1


def test_the_verdict_on_the_shape_follows_the_chi2_that_it_shows(pieces, params):
    """25 bins exceed a χ² of 53 once in a thousand times."""
    for start in range(2, 20, 3):
        found = report(*pieces[start : start + 3], "--params", params, "--replicas", 0)
        chi2, headline = found["target"]["chi2"], found["verdict"]["headline"]
        assert ("shape" not in headline or chi2 > 53) and (
            "well behaved" not in headline or chi2 < 53
        )


def test_a_header_carries_cells(tmp_path):
    cells = ROOT / "fixtures" / "stored" / "v5" / "params.toml"
    run("weigh", WW, "--params", cells, "-o", tmp_path / "weighted")
    assert len(report(tmp_path / "weighted")["target"]["cells"]) > 1
    assert table(WW, "--params", tmp_path / "weighted") == table(WW, "--params", cells)


@pytest.mark.parametrize("flags", [[], ["--replicas", 0, "--prefix", "X_"], ["--to", "hepmc2"]])
def test_weights_on_a_thinned_file_are_never_good(flags, pieces, params, tmp_path):
    weighted, thinned, twice = (tmp_path / name for name in ("weighted", "thinned", "twice"))
    run("weigh", pieces[2], "--params", params, "-o", weighted)
    run("unweight", weighted, "--weight", "SW+DW,SW", "--threshold", 1, "-o", thinned)
    run("weigh", thinned, "--params", params, *flags, "--replace", "-o", twice)
    assert "unweighted" not in kinds(report(thinned))
    found = report(twice)
    assert found["verdict"]["grade"] == "bad" and "unweighted" in kinds(found)
    assert "0.4.0" not in json.dumps(found["remarks"])


def test_what_a_replaced_fit_leaves_behind_is_not_taken_for_the_new_one(pieces, params, tmp_path):
    old, new, thinned = (tmp_path / name for name in ("old", "new", "thinned"))
    run("weigh", pieces[2], "--params", params, "-o", old)
    told = run("weigh", old, "--match", "exp:0.5,1", "--replace", "-o", new).stderr.decode()
    assert re.search(r'warning: .*"BE_SW__DMAX=5".*belong to the earlier fit', told)
    found = report(new)
    assert len(report(old)["variations"]) == 1 and found["variations"] == []
    assert "d-max=5 is left out" in json.dumps(found["remarks"])
    run("unweight", new, "-o", thinned)
    assert read_events(thinned)[0].weight_names == ["Weight"]


def test_two_fits_of_one_model_are_called_so(pieces, tmp_path):
    for index in (0, 1):
        run("weigh", pieces[index], "--match", "lep", "-o", tmp_path / str(index))
    assert "the fits differ" in fails(1, "report", tmp_path / "0", tmp_path / "1", "-o", "-")


def test_a_variation_is_thinned_by_its_short_name(pieces, tmp_path):
    run("weigh", pieces[0], "--vary", "flight=sampled", "-o", tmp_path / "weighted")
    thinned = run("unweight", tmp_path / "weighted", "--weight", "sw__FLIGHT=sampled", "-o", "-")
    assert b"unweighted=BE_SW__FLIGHT=sampled " in thinned.stdout


@pytest.mark.parametrize("source", [WW, LHE])
def test_a_summary_does_not_count_events_that_a_skipped_output_lacks(source, tmp_path):
    batch = ["weigh", source, "--out-dir", tmp_path, "--skip-existing"]
    run(*batch, "--max-events", 2)
    assert "holds 2 events, where this run gives 6" in fails(1, *batch, "--summary", "-")
    assert json.loads(run(*batch, "--max-events", 2, "--summary", "-").stdout)["events"] == 2
