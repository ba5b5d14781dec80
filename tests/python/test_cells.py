"""Targets by kT and multiplicity, the scope, and what the report makes of them."""

import json
import re
import tomllib

import beweight
import numpy as np
import pytest
from studies import cells as study
from studies.helpers import pair_counts, stored_events
from studies.helpers.cases import Z
from studies.helpers.chunks import Chunk
from support import FIXTURES, NAMES, SAMPLES, report, run, table
from test_edm4hep import command, rows_of, write

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
# With gaps between the ranges, and beyond them.
CELLS = """
[[cell]]
multiplicity = [0, 27]
kt = [0.05, 0.3]
match = "exp:0.6,1.2"

[[cell]]
multiplicity = [0, 27]
kt = [0.4, 2]
match = "levy:0.3,0.7,1.5"

[[cell]]
multiplicity = [31, inf]
match = "lep"
"""


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "cells.toml"
    path.write_text(CELLS)
    return path


@pytest.fixture(scope="module")
def params(cells, pieces):
    path = cells.with_name("p.toml")
    run("tune", *pieces[:10], "--match", cells, "--match-scope", "selected", "-o", path)
    return path


def test_each_cell_gives_back_its_formula_on_other_events():
    """Neighbouring cells differ widely, so no mixture of them passes."""
    fitted, tested = Chunk(Z, 98, 20_000), Chunk(Z, 99, 20_000)
    stored_events.generate([fitted, tested], SAMPLES)
    asked = {(0, 0): (0.9, 1.2), (0, 1): (0.2, 0.7), (1, 0): (0.2, 0.7), (1, 1): (0.6, 1.2)}
    cells = [
        {
            "multiplicity": [(0, 15), (16, np.inf)][band],
            "kt": [(0, 0.3), (0.3, np.inf)][place],
            "match": "exp:{},{}".format(*formula),
        }
        for (band, place), formula in asked.items()
    ]
    events = [stored_events.events_of(chunk, SAMPLES) for chunk in (fitted, tested)]
    params = beweight.tune(events[0], match=cells, match_max_q=2, match_scope="selected")
    factors = beweight.weigh(events[1], params)["BE_SW"]
    definition = pair_counts.Definition(tuple(study.EDGES), kt_starts=(0.0, 0.3))
    counts = pair_counts.count([tested], definition, SAMPLES)
    shown = beweight.report(events[1], params).data["target"]["cells"]
    for cell, ((_, place), formula), own in zip(cells, asked.items(), shown, strict=True):
        values, errors = study.in_cell(cell, place, counts, factors)
        assert (abs(values - formula) < 3 * np.sqrt(2) * errors).all(), (cell, values, errors)
        assert own["asked"] == list(formula)
        found = [own["formula"][key]["value"] for key in ("lambda", "radius")]
        assert (abs(values - found) < errors).all(), (cell, values, found)


def test_every_front_end_takes_cells(cells, params, pieces, tmp_path):
    listed = tomllib.loads(CELLS)["cell"]
    expected = beweight.weigh(pieces[0], params)
    for match in (cells, listed[::-1]):
        own = beweight.tune(pieces[:10], match=match, match_scope="selected")
        assert all(np.array_equal(beweight.weigh(pieces[0], own)[n], expected[n]) for n in NAMES)
    command(
        write(tmp_path / "in.root", source=pieces[0]), "--params", params, "-o", tmp_path / "o.csv"
    )
    from_root = [float(row["BE_SW+DW"]) for row in rows_of(tmp_path / "o.csv")]
    assert from_root == pytest.approx(expected["BE_SW+DW"], abs=1e-3)
    for fault, words in [({"pt": 1}, "cell 2: unknown key 'pt'"), ({}, "cell 2.*overlaps cell 1")]:
        with pytest.raises(ValueError, match=words):
            beweight.tune(pieces[0], match=[listed[0], listed[0] | fault])


def test_cells_depend_on_neither_threads_nor_files_and_take_variations(cells, pieces):
    flags = ["--match", cells, "--vary", "strength=0.5", "--vary", "d-max=5", "-o", "-"]
    one, other = (
        tomllib.loads(run("tune", *files, *flags, "-j", threads).stdout.decode())
        for files, threads in [(pieces[:5], 1), (pieces[4::-1], 3)]
    )
    assert one["fit"] == other["fit"] and one["variation"] == other["variation"]
    weak, near = (variation["fit"]["quality"]["cells"] for variation in one["variation"])
    assert [cell["reach"] for cell in weak] == pytest.approx([0.5] * 3, abs=0.12)
    assert [cell["reach"] for cell in near] == pytest.approx([1] * 3, abs=0.01)


def test_a_table_is_found_beside_the_file_that_names_it(pieces, tmp_path):
    lep = (FIXTURES.parent / "src/model/targets/lep.csv").read_text()
    (tmp_path / "own.csv").write_text(lep)
    (tmp_path / "c.toml").write_text("[[cell]]\nmatch = 'own.csv'\nmax_q = 0.6")
    by_flags = table(pieces[0], "--match", "lep", "--match-max-q", 0.6)
    assert table(pieces[0], "--match", tmp_path / "c.toml") == by_flags


def test_header_summary_and_report_name_the_scope(params, pieces, tmp_path):
    out, summary, page = (tmp_path / name for name in ("w.hepmc3", "s.json", "r.html"))
    run("weigh", pieces[10], "--params", params, "-o", out, "--summary", summary)
    assert "match-scope=selected" in out.read_text()[:3000]
    assert "scope" in [remark["kind"] for remark in json.loads(summary.read_text())["remarks"]]
    run("report", out, "--params", params, "-o", page)
    assert "all other pairs get no correlation" in page.read_text()
    assert "multiplicity 0 to 27, kT 0.4 to 2 GeV" in page.read_text()


def test_a_cell_that_is_missed_is_never_good(params, pieces, tmp_path):
    """The weights lose one kernel of the three, which holds little of the whole target's χ²."""
    sound = report(*pieces[10:], "--params", params)
    assert [cell["reach"]["value"] for cell in sound["target"]["cells"]] == pytest.approx(
        [1] * 3, abs=0.25
    )
    flat = tmp_path / "flat.toml"
    flat.write_text(CELLS.replace("levy:0.3,", "levy:0.01,"))
    weights = tmp_path / "mixed.toml"
    run(
        "tune",
        *pieces[:10],
        "--match",
        flat,
        "--match-scope",
        "selected",
        "-fo",
        flat.with_name("p.toml"),
    )
    fit = flat.with_name("p.toml").read_text().partition("\n[fit]\n")[2]
    weights.write_text(params.read_text().partition("\n[fit]\n")[0] + "\n[fit]\n" + fit)
    found = report(*pieces[10:], "--params", weights)["verdict"]
    assert found["grade"] != "good" and "kT 0.4 to 2 GeV" in found["headline"]


def test_one_cell_shows_the_trends_that_came_unasked(ww):
    target = report(ww, "--match", "exp:0.5,1")["target"]
    for trend in (target["trend_in_kt"], target["trend_in_multiplicity"]):
        strengths = [one["formula"]["lambda"]["value"] for one in trend if one["formula"]]
        assert len(strengths) >= 3 and min(strengths) < 0.5 < max(strengths)


def test_the_scope_is_advised_where_it_saves_events(ww, pieces):
    flags = ["--match", "gauss:0.8,0.9", "--match-min-pt", 1.5]
    told = run("tune", *pieces[:8], *flags).stderr.decode()
    promised, before = re.search(r"selected correlates.* leave (\d+)%.* of (\d+)%", told).groups()
    rows = table(*pieces[:8], *flags, "--match-scope", "selected")
    factors = np.array([float(row["BE_SW"]) for row in rows])
    assert 100 / np.mean(factors**2) == pytest.approx(int(promised), abs=1)
    assert int(promised) > 2 * int(before)
    assert b"--match-scope" not in run("tune", ww, "--match", "lep").stderr


def test_the_held_out_reach_shows_a_fit_that_has_learnt_its_own_events(pieces):
    flags = ["--match", "gauss:0.5,0.9", "--match-min-pt", 1.5, "-o", "-"]
    done = run("tune", *pieces[:2], *flags)
    quality = tomllib.loads(done.stdout.decode())["fit"]["quality"]
    assert quality["reach"] > 0.9 and quality["held_out_reach"] < 0.7
    assert b"held out of the fit, so they will miss it" in done.stderr
    untested = run("tune", pieces[0], "--max-events", 230, "--match", "lep").stderr
    assert b"too few events to test the fit" in untested


def test_a_function_that_few_pairs_touch_gives_no_huge_factors():
    """Close kaons are so rare that 3000 Z decays leave the lowest functions nearly free."""
    source, kaons = (
        FIXTURES / "z-decays.hepmc3.xz",
        ["--match-particles=kaons", "--match-scope=selected"],
    )
    fitted = run(
        "tune", source, "--max-events", 3000, "--match", "gauss:0.8,0.6", *kaons, "-o", "-"
    )
    factors = beweight.weigh(source, beweight.Params(fitted.stdout.decode()))["BE_SW"]
    assert factors.max() < 20
