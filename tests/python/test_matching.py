"""The matched method against plain implementations of its factors, its fit and its targets."""

import io
import itertools
import json
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import beweight
import numpy as np
import pandas as pd
import pytest
import reference_matched as matched
import reference_reader
import reference_selection as reference
from scipy.interpolate import BSpline
from scipy.optimize import minimize
from studies.helpers import pair_counts
from support import BEWEIGHT, FIXTURES, NAMES, ROOT, assert_same_numbers, report, run, table
from test_cells import CELLS
from test_edm4hep import command, rows_of, write

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
EDGES = np.arange(1, 17) / 20
LONG_LIVED = (130, 310, 3112, 3122, 3222, 3312, 3322, 3334)


def tune(*arguments):
    return tomllib.loads(run("tune", *arguments, "-o", "-").stdout.decode())


def fails(code, *arguments, **options):
    done = subprocess.run(
        [BEWEIGHT, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == code, done.stderr
    return done.stderr


def columns(*arguments):
    rows = table(*arguments)
    return {
        name: np.array([float(row[name]) for row in rows]) for name in rows[0] if name != "file"
    }


def count_pairs(particles, wanted):
    """Like-sign and unlike-sign pairs by Q, and the number of particles."""

    def is_primary(p):
        parents = [particles[i] for i in p.parents]
        hadrons = [parent for parent in parents if reference.is_hadron(parent.pdg)]
        return all(abs(h.pdg) not in LONG_LIVED and is_primary(h) for h in hadrons)

    source, tracks, counts = reference.source_finder(particles), [], np.zeros((2, len(EDGES) - 1))
    for index, p in enumerate(particles):
        if p.status == 1 and matched.is_charged(p.pdg) and wanted(p) and is_primary(p):
            sign = np.sign(p.pdg) * (-1 if abs(p.pdg) in (11, 13, 3112, 3312, 3334) else 1)
            energy = np.sqrt(reference.dot(p.momentum, p.momentum) + 0.13957**2)
            tracks.append(([*p.momentum[:3], energy], sign, source(index)))
    qs = [[], []]
    for (a, sign, own), (b, other, theirs) in itertools.combinations(tracks, 2):
        if own == theirs:
            qs[int(sign != other)].append(
                -reference.mass2([x - y for x, y in zip(a, b, strict=True)])
            )
    counts[:] = [np.histogram(np.sqrt(np.abs(q2)), EDGES)[0] for q2 in qs]
    return counts, len(tracks)


def is_central(p):
    pt = np.hypot(*p.momentum[:2])
    return pt >= 0.2 and abs(np.arcsinh(p.momentum[2] / pt)) < 1.5


def function_sums(participants):
    """Of SciPy's B-splines, over the pairs from the same source and from different ones."""
    pairs = [pair for mesons in participants.values() for pair in itertools.combinations(mesons, 2)]
    q = np.array([reference.q_between(a, b) for (a, _), (b, _) in pairs])
    is_same = np.array([own == other for (_, own), (_, other) in pairs])
    splines = BSpline(np.arange(-3, 18) / 14, np.eye(17), 3)(np.sqrt(np.minimum(q / 2, 1)))
    functions = np.column_stack([splines[:, :3].sum(axis=1), splines[:, 3:14]])
    return np.array([is_same, ~is_same]) @ functions


@pytest.fixture(scope="module")
def sample(pieces):
    """1800 WW events, as the reference sees them."""
    sys.setrecursionlimit(10_000)
    events = [
        particles for path in pieces[:3] for _, _, particles in reference_reader.read_events(path)
    ]
    participants = [reference.select(particles, 10)[1] for particles in events]
    return SimpleNamespace(
        files=pieces[:3],
        participants=participants,
        controls=np.array(list(map(matched.controls, events, participants, participants))),
        functions=np.array(list(map(function_sums, participants))),
        several=np.array(
            [len({s for mesons in p.values() for _, s in mesons}) > 1 for p in participants]
        ),
        charged=np.array(
            [sum(p.status == 1 and matched.is_charged(p.pdg) for p in e) for e in events]
        ),
        pions=[count_pairs(e, lambda p: abs(p.pdg) == 211) for e in events],
        central=[count_pairs(e, is_central) for e in events],
    )


@pytest.fixture(scope="module")
def z_decays(generate):
    return generate("z.hepmc3", "pythia6", "z", "--events", 1000)


def classes_of(sample):
    """The events of each class, by the rule of docs/matching.md."""
    classes = []
    for group in (~sample.several, sample.several):
        closed, current = [], np.zeros_like(group)
        for n in np.unique(sample.charged[group]):
            current = current | (group & (sample.charged == n))
            if current.sum() >= 200:
                closed, current = [*closed, current], np.zeros_like(group)
        classes += [*closed[:-1], closed[-1] | current] if closed else []
    return classes


def kept_quantities(sample, balanced=True):
    """By event with several sources: whether it is in each class, and then its controls."""
    columns = [*classes_of(sample), *(sample.controls.T if balanced else [])]
    # The beauty drops out, since few Ws decay to a b quark.
    kept = np.column_stack(columns)[sample.several].astype(float)
    return np.delete(kept, -2, axis=1) if balanced else kept


def calibrated(line, z):
    """The factors max(0, line + z · plane) that keep the sums of z."""
    plane, is_above = np.zeros(z.shape[1]), np.ones(len(line), dtype=bool)
    for _ in range(8):
        own = z[is_above]
        plane = np.linalg.solve(own.T @ own, z.sum(axis=0) - line[is_above] @ own)
        is_above = line + z @ plane > 0
    return np.maximum(0, line + z @ plane)


@pytest.mark.parametrize(
    "observable,balanced",
    [("double-ratio", True), ("like-sign", True), ("delta", True), ("double-ratio", False)],
)
def test_the_fit_ends_where_scipy_does(observable, balanced, sample, tmp_path):
    counted, flags = sample.pions, ["--unbalanced"] * (not balanced)
    if observable == "delta":
        counted = [(pairs * (n >= 3), n * (n >= 3)) for pairs, n in sample.central]
        flags = ["--match-particles=primaries", "--match-min-pt=0.2", "--match-max-eta=1.5"]
    pairs, tracks = (np.array(column) for column in zip(*counted, strict=True))
    like, unlike, ones = pairs[:, 0], pairs[:, 1], np.ones(len(tracks))
    above, below = {
        "double-ratio": (like, unlike),
        "like-sign": (like, ones[:, None]),
        "delta": (unlike - like, tracks[:, None]),
    }[observable]
    plain, by_event = pair_counts.quotient(above, below, ones)
    unit, z = 1 if observable == "delta" else plain, kept_quantities(sample, balanced)

    def factors_at(theta):
        """Stray events with one source keep the factor 1."""
        factors = ones.copy()
        factors[sample.several] = calibrated(sample.functions[sample.several, 0] @ theta, z)
        return factors

    def values_at(theta):
        return factors_at(theta) @ above / (factors_at(theta) @ below) / unit

    values = values_at(np.array([1.5, 1.2, 0.8, 0.3, 0, -0.1, -0.1, 0, 0, 0, 0, 0]))
    errors = np.hypot(np.linalg.norm(by_event, axis=0) / unit, 0.005 * abs(values))
    before = (plain / unit - values) / errors

    def pulls(theta):
        return (values_at(theta) - values) / errors

    def objective(theta):
        steps = np.diff(theta)
        return pulls(theta) @ pulls(theta) + 100 * factors_at(theta).var() + 0.02 * steps @ steps

    best = minimize(
        objective,
        np.zeros(12),
        constraints={"type": "eq", "fun": lambda theta: pulls(theta) @ before / (before @ before)},
    ).x
    target = tmp_path / "target.csv"
    bins = {"q_low": EDGES[:-1], "q_high": EDGES[1:], "value": values, "error": 0.005 * abs(values)}
    pd.DataFrame(bins).to_csv(target)
    flags += ["--match", target, "--match-observable", observable]
    fit = tune(*sample.files, *flags)["fit"]
    assert fit["quality"]["chi2"] == pytest.approx(pulls(best) @ pulls(best), rel=0.05)
    assert ("coefficients" in fit) == balanced
    assert columns(*sample.files, *flags)["BE_SW"] == pytest.approx(factors_at(best), abs=0.05)
    shown = [one["weighted"]["value"] for one in report(*sample.files, *flags)["target"]["bins"]]
    assert shown == pytest.approx(values_at(fit["splines"]["kernels"][0]), rel=2e-3, abs=1e-5)


@pytest.mark.parametrize(
    "flags",
    [
        ["--match", "lep", "--signed", "--inter-strength", 0.3],
        ["--match", "cells.toml"],
        [
            "--match",
            "exp:0.6,1",
            "--match-scope=selected",
            "--match-particles=primaries",
            "--match-min-pt=0.2",
            "--match-max-eta=2",
        ],
        ["--match", "gauss:0.5,0.5", "--match-scope=selected", "--match-particles=kaons"],
    ],
)
def test_the_factors_are_the_references(flags, pieces, z_decays, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    params = tmp_path / "p.toml"
    (tmp_path / "cells.toml").write_text(CELLS)
    run("tune", *pieces[:4], z_decays, *flags, "-o", params)
    for source in (
        pieces[4],
        FIXTURES / "pythia8-pp13000-minbias.hepmc3.gz",
        FIXTURES / "pythia8-ww161.hepmc3.gz",
        FIXTURES / "pythia8-ww189-reconnected.hepmc3.gz",
        FIXTURES / "pythia8-ww240-all-decays-multiweight.hepmc3.gz",
        FIXTURES / "sherpa3-z91.hepmc3.gz",
    ):
        script = [sys.executable, ROOT / "scripts" / "reference.py", source, "--matched", params]
        expected = np.loadtxt(
            io.BytesIO(subprocess.check_output(script)), delimiter=",", skiprows=1
        )
        found = columns(source, "--params", params)
        assert np.column_stack([found[name] for name in NAMES]) == pytest.approx(
            expected[:, 5:], abs=1e-8
        )
    assert (columns(pieces[4], "--params", params)["BE_SW"].min() < 0) == ("--signed" in flags)


def test_classes_and_controls_keep_their_means_and_each_scheme_has_its_strength(sample, tmp_path):
    vary = ["--vary", "strength=0.8", "--vary", "inter-strength=0.3", "--vary", "d-max=5"]
    found = columns(*sample.files, "--match", "lep", *vary, "--save-params", tmp_path / "p.toml")
    params = tomllib.loads((tmp_path / "p.toml").read_text())
    same, different = (sample.functions @ params["fit"]["splines"]["kernels"][0]).T
    z = kept_quantities(sample)

    def strength(name, sums):
        factors, sums = found[name][sample.several], sums[sample.several]
        assert factors @ z == pytest.approx(z.sum(axis=0), rel=1e-3, abs=1), name
        left = sums - z @ np.linalg.lstsq(z, sums)[0]
        return factors @ left / (left @ left)

    wanted = strength("BE_SW", same)
    for name, sums, share in [
        ("BE_DW", different, 1),
        ("BE_SW+DW", same + different, 1),
        ("BE_DW__INTER=0.3", 0.3 * different, 1),
        ("BE_SW+DW__INTER=0.3", same + 0.3 * different, 1),
        ("BE_SW__STRENGTH=0.8", same, 0.8),
        ("BE_SW+DW__STRENGTH=0.8", same + different, 0.8),
    ]:
        assert strength(name, sums) == pytest.approx(share * wanted, rel=2e-3), name
    assert (
        params["variation"][2]["fit"] == tune(*sample.files, "--match", "lep", "--d-max", 5)["fit"]
    )
    assert min(values.min() for values in found.values()) == 0
    again = columns(*sample.files, "--params", tmp_path / "p.toml")
    assert all(np.array_equal(again[name], found[name]) for name in found)


def test_both_groups_keep_their_means_with_nominal_weights_of_both_signs(pieces, z_decays):
    events = [
        p for path in [*pieces[:3], z_decays] for _, _, p in reference_reader.read_events(path)
    ]
    lists = [
        [[getattr(p, name) for p in e] for e in events]
        for name in ("pdg", "status", "momentum", "mass", "parents")
    ]
    nominal = np.random.default_rng(1).choice([-1.0, 1.0, 3.0], len(events), p=[0.1, 0.6, 0.3])
    factors = beweight.weigh(beweight.Events(*lists, nominal), match="lep")
    z = np.array([[1, *matched.controls(e, *[reference.select(e, 10)[1]] * 2)] for e in events])
    # Too few of these events have beauty for it to be a control.
    z = np.delete(z, -2, axis=1)
    for group, name in itertools.product((factors.sources > 1, factors.sources <= 1), NAMES):
        kept = (nominal * factors[name])[group] @ z[group]
        assert kept == pytest.approx(nominal[group] @ z[group], rel=1e-3, abs=1)
    assert [factors[name][factors.sources > 1].min() for name in NAMES] == [0, 0, 0]
    assert factors["BE_SW"][factors.sources <= 1].std() > 0.3


def test_a_few_events_of_the_other_group_get_no_class(pieces, z_decays):
    strays = {
        z_decays: FIXTURES / "pythia8-ww161.hepmc3.gz",
        pieces[0]: FIXTURES / "pythia8-z91.hepmc3.gz",
    }
    for most, few in strays.items():
        told = run("tune", most, few, "--match", "lep").stderr.decode()
        assert "get the factor 1, since the fit saw too few" in told
        rows = table(most, few, "--match", "lep")
        assert {row[name] for row in rows if row["file"] == str(few) for name in NAMES} == {"1.0"}


def test_warnings_concern_only_the_schemes_in_use(pieces, tmp_path):
    params, flags = tmp_path / "p.toml", ["--match", "lep", "--inter-strength", 15]
    assert b"weights of DW leave only" in run("tune", *pieces[:8], *flags).stderr
    assert b"DW" not in run("tune", *pieces[:8], *flags, "--schemes", "SW", "-o", params).stderr
    weigh = ["weigh", pieces[9], "--params", params, "--table", "-"]
    assert b"DW" not in run(*weigh).stderr
    assert b"weights of DW leave only" in run(*weigh, "--schemes", "DW").stderr


def test_the_kept_events_depend_on_neither_threads_nor_files(ww, pieces):
    flags = ["--match", "exp:0.5,1.2", "--match-events", 9000]
    fit = tune(*pieces, *flags, "-j", 1)["fit"]
    assert fit["quality"]["events"] == 9000
    assert fit == tune(*reversed(pieces), *flags, "-j", 3)["fit"] == tune(ww, *flags)["fit"]
    assert fit != tune(*pieces[:3], *flags)["fit"]


def test_a_formula_is_matched_up_to_a_straight_baseline(ww):
    found = report(ww, "--match", "gauss:0.4,0.9")["target"]
    q = np.array([(bin_["q_low"] + bin_["q_high"]) / 2 for bin_ in found["bins"]])
    baseline = np.array([bin_["target"]["value"] for bin_ in found["bins"]])
    baseline /= 1 + 0.4 * np.exp(-((0.9 * q / reference.HBAR_C) ** 2))
    assert np.diff(baseline, 2) == pytest.approx(0, abs=1e-12)
    assert found["chi2"] < 100 and found["bins"][3]["weighted"]["value"] > 1.2 * baseline[3]


def test_every_front_end_gives_the_same_factors(pieces, tmp_path):
    expected = columns(pieces[0], "--match", "lep", "--match-max-q", 0.6)
    lep = pd.read_csv(ROOT / "src/model/targets/lep.csv", comment="#")
    command(
        write(tmp_path / "in.root", source=pieces[0]),
        "--match",
        "lep",
        "--match-max-q",
        0.6,
        "-o",
        tmp_path / "out.csv",
    )
    from_root = [float(row["BE_SW+DW"]) for row in rows_of(tmp_path / "out.csv")]
    assert from_root == pytest.approx(expected["BE_SW+DW"], abs=1e-3)
    params = beweight.tune(pieces[0], match=lep, match_max_q=0.6)
    for factors in (
        beweight.weigh(pieces[0], match="lep", match_max_q=0.6),
        beweight.weigh(pieces[0], params),
    ):
        assert np.array_equal(factors["BE_SW+DW"], expected["BE_SW+DW"])
    with pytest.raises(ValueError, match="two steps"):
        beweight.weigh(iter([pieces[0]]), match="lep")
    with pytest.raises(ValueError, match="fit it with beweight.tune"):
        beweight.weigh(pieces[0], params, d_max=5)


def test_parts_of_weigh_and_report_merge(pieces, tmp_path):
    params = tmp_path / "p.toml"
    run("tune", pieces[0], "--match", "lep", "--vary", "strength=1.2", "-o", params)
    for name, flag, merged_flag in [("weigh", "--summary", "-o"), ("report", "--json", "--json")]:
        for index in (1, 2):
            run(name, pieces[index], "--params", params, "-f", "--save-part", tmp_path / str(index))
        merged = run("merge", tmp_path / "1", tmp_path / "2", merged_flag, "-")
        single = run(name, *pieces[1:3], "--params", params, flag, "-")
        assert_same_numbers(json.loads(merged.stdout), json.loads(single.stdout))
    run(
        "report",
        pieces[2],
        "--match",
        "lep",
        "--vary",
        "strength=1.2",
        "-f",
        "--save-part",
        tmp_path / "2",
    )
    assert "different parameters" in fails(
        1, "merge", tmp_path / "1", tmp_path / "2", "--json", "-"
    )


def test_doubtful_fits_warn_and_a_sound_one_does_not(ww, pieces):
    def told(*arguments):
        return run("tune", *arguments).stderr.decode()

    sound = told(ww, "--match", "lep")
    assert "warning" not in sound and all(
        word in sound for word in ("strength", "held-out", "larger by a factor")
    )
    assert "sample is too small" in told(pieces[0], "--match", "lep")
    strong = told(ww, "--match", "gauss:2,0.9")
    assert "--signed would" in strong


def test_the_report_opens_with_the_target_and_keeps_its_name_as_text(ww, tmp_path):
    target = tmp_path / "<b>&.csv"
    target.write_text((ROOT / "src/model/targets/lep.csv").read_text(), encoding="utf-16")
    run("report", ww, "--match", target, "-o", tmp_path / "r.html", "--json", tmp_path / "r.json")
    page, numbers = (tmp_path / "r.html").read_text(), json.loads((tmp_path / "r.json").read_text())
    assert page.split("<h2>")[1].startswith("The target: ") and "<b>" not in page
    assert len(numbers["target"]["by_multiplicity"]) >= 4
    # PYTHIA 6's WW events pay for the correlation with most of their statistics. That is no fault.
    share = numbers["schemes"][2]["factor"]["effective_events"] / numbers["events"]
    verdict = numbers["verdict"]
    assert share < 1 / 3 and verdict["grade"] == "good"
    assert f"{1 / share:.1f} for BE_SW+DW" in " ".join(verdict["context"])


def test_the_verdict_tells_of_negative_factors_and_lost_events(ww):
    verdict = report(ww, "--preset", "lep", "--tune")["verdict"]
    assert verdict["grade"] == "caution" and "well behaved" not in verdict["headline"]
    assert any("effective" in text and "negative" in text for text in verdict["findings"])


def test_a_fits_warnings_are_repeated_wherever_it_is_applied(pieces, tmp_path):
    params, parts = tmp_path / "p.toml", [tmp_path / "1", tmp_path / "2"]
    told = run("tune", pieces[0], "--match", "lep", "-o", params).stderr.decode()
    (warning,) = [line for line in told.splitlines() if "too small" in line]
    for name, flag in [("weigh", "--summary"), ("report", "--json")]:
        single = run(name, *pieces[1:3], "--params", params, flag, "-")
        for piece, part in zip(pieces[1:], parts, strict=False):
            run(name, piece, "--params", params, "-f", "--save-part", part)
        merged = run("merge", *parts, flag.replace("--summary", "-o"), "-")
        for done in (single, merged):
            assert done.stderr.decode().splitlines().count(warning) == 1
        assert json.loads(merged.stdout)["remarks"] == json.loads(single.stdout)["remarks"]
    with pytest.warns(beweight.BeweightWarning, match="too small"):
        beweight.weigh(pieces[1], params)
    source = write(tmp_path / "in.root")
    assert warning in command(source, "--params", params, "-o", tmp_path / "out.csv")


def test_ctrl_c_stops_a_fit(ww):
    """The signal comes once the events are read. So many variations would outlast the timeout."""
    code = f"""
import signal, threading, beweight
signal.signal(signal.SIGINT, signal.default_int_handler)
def events():
    yield from [{str(ww)!r}] * 5
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
try:
    beweight.tune(events(), match="lep", vary={{"strength": [n / 1e4 for n in range(1, 2000)]}})
except KeyboardInterrupt:
    print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.stdout == "stopped\n", done.stderr
