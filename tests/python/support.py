"""Running beweight, and reading its results with other people's readers."""

import csv
import gzip
import io
import json
import math
import subprocess
from pathlib import Path

import pyhepmc
import pytest

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"
BEWEIGHT = ROOT / "target" / "tests" / "release" / "beweight"
SAMPLES = ROOT / "target" / "tests" / "samples"
NAMES = ["BE_SW", "BE_DW", "BE_SW+DW"]


def event_files():
    """The real fixtures, and the samples beside the project if they are there."""
    shared = sorted(SHARED.glob("samples/*.gz")) + sorted(SHARED.glob("public/*.gz"))
    files = sorted(FIXTURES.glob("*.gz")) + shared
    cases = [pytest.param(file, id=f"{file.parent.name}/{file.name}") for file in files]
    missing = pytest.param(None, id="shared", marks=pytest.mark.skip(reason="no ../shared"))
    return cases if shared else [*cases, missing]


def run(*arguments, **options):
    done = subprocess.run([BEWEIGHT, *map(str, arguments)], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done


def table(*arguments):
    text = run("weigh", *arguments, "--table", "-").stdout.decode()
    return list(csv.DictReader(io.StringIO(text)))


def report(*arguments):
    return json.loads(run("report", *arguments, "--json", "-").stdout)


def text_of(path):
    data = Path(path).read_bytes()
    return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data


def is_lhe(path):
    return ".lhe" in path.name


def read_events(path):
    with pyhepmc.open(path) as file:
        return list(file)


def assert_same_numbers(found, expected, where=""):
    """Values agree to 1e-9. Errors and χ² are sums of differences, and get 1e-6."""
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), where
        for key in expected.keys() - {"inputs", "files"}:
            assert_same_numbers(found[key], expected[key], f"{where}.{key}")
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_same_numbers(*pair, where)
    elif isinstance(expected, float):
        tolerance = 1e-6 if where.endswith(("error", "chi2")) else 1e-9
        assert math.isclose(found, expected, rel_tol=tolerance, abs_tol=1e-11), where
    else:
        assert found == expected, where


def assert_same_factors(found, rows):
    """`found` is what the Python module returns, and `rows` the command line's table."""
    columns = {name: found[name] for name in NAMES} | {"event": found.numbers}
    columns |= {k: getattr(found, k) for k in ("mesons", "participants", "sources", "nominal")}
    for name, values in columns.items():
        expected = [float(row[name]) for row in rows]
        assert list(values) == pytest.approx(expected, rel=1e-7, abs=1e-9), name
