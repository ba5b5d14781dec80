"""Tuning makes the mean 1, and variations equal runs of their own."""

import json
import re
import subprocess
import tomllib

import numpy as np
import pytest
from support import BEWEIGHT, FIXTURES, NAMES, read_events, run, table


def tune(*arguments, **options):
    return tomllib.loads(run("tune", *arguments, "-o", "-", **options).stdout.decode())


def test_the_mean_is_one_for_every_variation(ww, tmp_path):
    params = tmp_path / "params.toml"
    with ww.open("rb") as pipe:
        varied = ["--vary", "radius=0.6,1.2", "--vary", "d-max=5,20", "--vary", "flight=sampled"]
        run("tune", "-", *varied, "-o", params, stdin=pipe)
    summary = json.loads(run("weigh", ww, "--params", params, "--summary", "-").stdout)
    assert len(summary["weights"]) == 18
    for weight in summary["weights"]:
        assert re.fullmatch(r"[A-Za-z0-9=_.+-]+", weight["name"])
        assert weight["mean"] == pytest.approx(1, abs=1e-5), weight["name"]


def test_nominal_weights_count_and_both_kinds_of_event_are_tuned(pieces, generate, tmp_path):
    z = generate("z.hepmc3", "pythia8", "z", "--events", 600, "--seed", 5)
    nominals = iter(np.random.default_rng(1).uniform(-0.3, 2, size=1200))
    text = re.sub(
        r"(?m)^W 1.*", lambda _: f"W {next(nominals)}", z.read_text() + pieces[0].read_text()
    )
    mixed, params = tmp_path / "mixed", tmp_path / "params.toml"
    mixed.write_text(text)
    run("tune", mixed, "-o", params)
    rows = table(mixed, "--params", params)
    for name in NAMES:
        for part in (rows[:600], rows[600:]):
            factors, weights = ([float(row[key]) for row in part] for key in (name, "nominal"))
            assert np.average(factors, weights=weights) == pytest.approx(1, abs=1e-5)


def test_a_variation_is_a_run_of_its_own_and_flags_override(pieces, tmp_path):
    params, output = tmp_path / "params.toml", tmp_path / "out.hepmc3"
    run("tune", pieces[0], "--n-max", 3, "--vary", "radius=1.2", "--vary", "d-max=5", "-o", params)
    together = table(pieces[0], "--params", params, "-o", output)
    for flag, value, key in [("--radius", 1.2, "R"), ("--d-max", 5, "DMAX")]:
        xi = tune(pieces[0], "--n-max", 3, flag, value)["model"]["xi"]
        xi = ",".join(f"{name}={value!r}" for name, value in xi.items())
        alone = table(pieces[0], "--n-max", 3, flag, value, "--xi", xi)
        for name in NAMES:
            assert [row[f"{name}__{key}={value}"] for row in together] == [
                row[name] for row in alone
            ]
    assert read_events(output)[0].weight_names[4] == "BE_SW__R=1.2"
    overridden = table(pieces[0], "--params", params, "--n-max", 4, "--xi", 1.1)
    assert [r["BE_DW"] for r in overridden] == [r["BE_DW"] for r in table(pieces[0], "--xi", 1.1)]


def test_the_error_of_xi_is_its_scatter(pieces):
    results = [tune(piece) for piece in pieces]
    for key in ("sw", "dw", "sw+dw"):
        scatter = np.std([result["model"]["xi"][key] for result in results], ddof=1)
        error = np.sqrt(np.mean([result["tuning"][key]["error"] ** 2 for result in results]))
        # Twenty samples fix a scatter to 16%.
        assert 0.55 < scatter / error < 1.5, key


@pytest.mark.parametrize(
    "name,flags,reason",
    [
        ("records/omega-status11-does-not-fly.hepmc3", [], "the factors do not depend on ξ"),
        ("pythia8-ww161.hepmc3.gz", ["--radius", "1e-30"], "the mean does not rise through 1"),
    ],
)
def test_factors_that_ignore_xi_have_no_solution(name, flags, reason, tmp_path):
    command = [BEWEIGHT, "tune", FIXTURES / name, *flags, "-o", tmp_path / "p.toml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert f"no solution: {reason}" in done.stderr
    assert not list(tmp_path.iterdir())
