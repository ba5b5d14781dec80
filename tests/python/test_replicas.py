"""Replicas give the error of a fit, in every front end, and survive thinning."""

import json
import re
import tomllib

import beweight
import numpy as np
import pytest
from support import NAMES, assert_same_numbers, read_events, report, run, table
from test_edm4hep import command, rows_of, write
from test_matching import columns, fails

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
COUNT = 6
REPLICAS = [f"{name}__REP={number}" for number in range(1, COUNT + 1) for name in NAMES]
FLAGS = ["--match", "lep", "--replicas", COUNT]


@pytest.fixture(scope="module")
def params(pieces):
    path = pieces[0].with_name("replicas.toml")
    run("tune", *pieces[:4], *FLAGS, "-o", path)
    return path


@pytest.fixture(scope="module")
def weighted(pieces, params):
    path = params.with_name("replicas.hepmc3")
    run("weigh", pieces[4], "--params", params, "-o", path)
    return path


def names_in(row):
    return [name for name in row if name.startswith("BE_")]


def test_replicas_come_last_and_leave_the_other_weights_alone(pieces):
    flags = [pieces[0], "--match", "lep", "--vary", "d-max=5"]
    plain, more = columns(*flags), columns(*flags, "--replicas", COUNT)
    assert names_in(more) == names_in(plain) + REPLICAS
    assert all((more[name] == plain[name]).all() for name in plain)
    assert len({more[name].tobytes() for name in NAMES + REPLICAS}) == len(NAMES + REPLICAS)


def test_a_replica_depends_on_the_events_and_its_number_alone(pieces, params):
    fewer = run("tune", *pieces[3::-1], *FLAGS[:3], 2, "-j", 1, "-o", "-").stdout.decode()
    whole = tomllib.loads(params.read_text())
    assert tomllib.loads(fewer)["fit"]["replicas"] == whole["fit"]["replicas"][:2]
    assert names_in(table(pieces[4], "--params", params, "--replicas", 1)[0])[3:] == REPLICAS[:3]
    assert names_in(table(pieces[4], "--params", params, "--replicas", 0)[0]) == NAMES
    more = ["weigh", pieces[4], "--table", "-", "--replicas", COUNT + 1]
    assert f"has {COUNT} replicas" in fails(2, *more, "--params", params)
    assert "--match" in fails(2, *more)


def test_replicas_scatter_as_independent_fits_do(pieces):
    """Sixteen fits know their scatter to 18%, so a factor of 1.7 is three standard deviations."""
    others = beweight.Events.from_hepmc([e for piece in pieces[16:] for e in read_events(piece)])
    direction = beweight.weigh(others, method="pairs")["BE_SW"]

    def scatter(all_factors):
        return np.std([np.average(direction, weights=one) for one in all_factors], ddof=1)

    fits = [beweight.weigh(others, beweight.tune(p, match="lep", replicas=4)) for p in pieces[:16]]
    within = [scatter([fit[f"BE_SW__REP={n}"] for n in range(1, 5)]) for fit in fits]
    ratio = np.sqrt(np.mean(np.square(within))) / scatter([fit["BE_SW"] for fit in fits])
    assert 1 / 1.7 < ratio < 1.7


def test_python_and_edm4hep_give_the_commands_replicas(pieces, params, tmp_path):
    expected = columns(pieces[4], "--params", params)
    own = beweight.tune(pieces[:4], match="lep", replicas=COUNT)
    found = beweight.weigh(pieces[4], own)
    root = write(tmp_path / "in.root", source=pieces[4])
    command(root, "--params", params, "-o", tmp_path / "out.csv")
    rows = rows_of(tmp_path / "out.csv")
    for name in REPLICAS:
        assert found[name] == pytest.approx(expected[name], abs=1e-9)
        assert [float(row[name]) for row in rows] == pytest.approx(expected[name], abs=1e-4)
    command(root, *FLAGS, "-o", tmp_path / "own.csv")
    assert names_in(rows_of(tmp_path / "own.csv")[0]) == NAMES + REPLICAS


def test_the_report_gives_the_scatter_of_each_shift_and_no_columns(
    pieces, params, weighted, tmp_path
):
    events = read_events(weighted)
    # Of the final particles, only photons, neutrinos, neutral kaons and neutrons have no charge.
    neutral = (12, 14, 16, 22, 130, 310, 2112)
    charged = [
        sum(p.status == 1 and abs(p.pid) not in neutral for p in e.particles) for e in events
    ]

    def mean(name):
        return np.average(charged, weights=[event.weight(name) for event in events])

    found = report(weighted, "-o", tmp_path / "page.html")
    suffixes = [f"__REP={number}" for number in range(1, COUNT + 1)]
    same, both = (np.array([mean(name + end) for end in suffixes]) for name in NAMES[::2])
    shifts = [found["schemes"][0]["shifts"]["charged"], found["inter_w"]["charged"]]
    assert [shift["fit_error"] for shift in shifts] == pytest.approx(
        [same.std(ddof=1), (both - same).std(ddof=1)]
    )
    assert found["inter_w"]["jet_mass_mev"]["fit_error"] > 0
    assert [column["name"] for column in found["schemes"]] == NAMES and not found["variations"]
    assert "__REP" not in (tmp_path / "page.html").read_text()

    parts = [tmp_path / "1", tmp_path / "2"]
    for part, share in zip(parts, [["--max-events", 200], ["--skip", 200]], strict=True):
        run("report", pieces[4], *share, "--params", params, "--save-part", part)
    merged = json.loads(run("merge", *parts, "--json", "-").stdout)
    assert_same_numbers(merged["inter_w"], found["inter_w"])
    without = report(weighted, "--replicas", 0)
    assert "fit_error" not in without["inter_w"]["charged"]
    assert "leave out that of the fit" in without["verdict"]["context"][-1]


def test_thinning_keeps_the_expectation_of_each_replica(pieces, params, weighted, tmp_path):
    names, given = ["BE_SW+DW", *REPLICAS[2::3]], read_events(weighted)
    factors = {e.event_number: np.array([e.weight(name) for name in names]) for e in given}
    run("unweight", weighted, "--threshold", 4, "-o", tmp_path / "thinned.hepmc3")
    events = read_events(tmp_path / "thinned.hepmc3")
    assert events[0].weight_names == ["Weight", *names[1:]]
    for event in events:
        own = factors[event.event_number]
        assert list(event.weights) == pytest.approx(own / min(1, own.max() / 4))
    # Without these, a replica would lose the events that the central fit gives up.
    assert any(event.weights[0] == 0 for event in events)
    keep, weights = beweight.weigh(pieces[4], params).unweight(threshold=4)
    assert list(weights) == names and sum(keep) == len(events)
    assert weights[names[-1]] == pytest.approx([event.weights[-1] for event in events])


def test_equal_weights_drop_the_replicas_and_say_so(pieces, params, weighted, tmp_path):
    told = run("unweight", weighted, "--equal", "-o", tmp_path / "equal.hepmc3").stderr.decode()
    assert "warning: --equal drops the replicas" in told
    assert read_events(tmp_path / "equal.hepmc3")[0].weight_names == ["Weight"]
    with pytest.warns(beweight.BeweightWarning, match="equal=True drops the replicas"):
        _, weights = beweight.weigh(pieces[4], params).unweight(equal=True)
    assert list(weights) == ["BE_SW+DW"]


def test_replicas_of_a_replaced_fit_are_told_and_not_reported(weighted, tmp_path):
    told = run("weigh", weighted, "--match", "lep", "--replace", "-o", tmp_path / "new").stderr
    assert re.search(r"warning: .*belong to the earlier fit", told.decode())
    assert "fit_error" not in report(tmp_path / "new")["inter_w"]["charged"]


def test_one_pass_gives_the_unbalanced_and_the_signed_fit(pieces):
    flags = [*pieces[:2], "--match", "lep", "--inter-strength", 0.3]
    together = columns(*flags, "--vary", "unbalanced", "--vary", "signed")
    for flag in ("unbalanced", "signed"):
        alone = columns(*flags, f"--{flag}")
        for name in NAMES:
            assert together[f"{name}__{flag.upper()}=true"] == pytest.approx(alone[name], abs=1e-9)
    found = beweight.weigh(pieces[:2], match="lep", inter_strength=0.3, vary={"signed": True})
    assert found["BE_DW__SIGNED=true"] == pytest.approx(together["BE_DW__SIGNED=true"], abs=1e-9)
