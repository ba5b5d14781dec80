"""The executable gives the stored tables. So does the plain Python implementation, their source."""

import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from support import FIXTURES, ROOT, event_files, table

VARIANTS = {
    "csv": "",
    "strict.csv": "--cluster-edge strict",
    "r0.6-d25-n6.csv": "--radius 0.6 --d-max 25 --n-max 6",
    "span12.csv": "--rapidity-span 12",
    "pairs.csv": "--method pairs",
    "lhc.csv": "--method pairs --radius 1.3 --xi 1.38",
    "pairs-scaled.csv": "--method pairs --radius 0.8 --xi 1.05 --strength 1.7 --inter-strength 0.3",
}


def tables():
    for case in event_files():
        if (source := case.values[0]) is None:
            yield pytest.param(None, None, None, id=case.id, marks=case.marks)
            continue
        for suffix, flags in VARIANTS.items():
            path = source.with_name(f"{source.with_suffix('').stem}.{suffix}")
            if path.exists():
                yield pytest.param(source, flags, path, id=f"{case.id} {suffix}")


@pytest.mark.parametrize("source,flags,path", list(tables()))
def test_the_reference_gives_the_table(source, flags, path):
    command = [sys.executable, ROOT / "scripts" / "reference.py", source, *flags.split()]
    printed = io.StringIO(subprocess.check_output(command, text=True))
    found, expected = (np.loadtxt(text, delimiter=",", skiprows=1) for text in (printed, path))
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("source,flags,path", list(tables()))
def test_the_executable_gives_the_table(source, flags, path):
    found = table(source, *("--preset lhc" if path.name.endswith(".lhc.csv") else flags).split())
    expected = list(csv.DictReader(io.StringIO(path.read_text())))
    assert list(found[0]) == [*expected[0], "nominal", "file"]
    for name in expected[0]:
        ours, theirs = ([float(row[name]) for row in rows] for rows in (found, expected))
        assert ours == pytest.approx(theirs, rel=1e-8, abs=1e-8), name


@pytest.mark.parametrize(
    "name,right",
    [
        ("pile-up", [1, 1, 1]),
        ("b-meson-status83", [2, 1, 1]),
        ("tau-status22", [2, 1, 1]),
        ("r-hadron-status104", [2, 1, 1]),
        ("pythia6-top-entry94", [4, 4, 1.80415296944]),
        ("run-level-n-line", [4, 4, 1.79115748547]),
        ("lhcb-statuses", [4, 2, 1.79130601743]),
        ("vincia-photon-between-ws", [60, 40, 0.648150336647]),
    ],
)
def test_the_reference_gives_each_record_its_right_result(name, right):
    (source,) = (FIXTURES / "records").glob(f"{name}.hepmc3*")
    printed = subprocess.check_output([sys.executable, ROOT / "scripts" / "reference.py", source])
    row = np.loadtxt(io.BytesIO(printed), delimiter=",", skiprows=1)
    assert row[[2, 3, 5]] == pytest.approx(right, rel=1e-10)
