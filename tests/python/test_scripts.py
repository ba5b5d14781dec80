"""The tutorial's commands run, and the generator does what it is asked."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from studies import paper_tables
from support import BEWEIGHT, ROOT, read_events


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.S)
    for folder in ("scripts", "fixtures"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    path = os.pathsep.join(
        [str(BEWEIGHT.parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    shell = ["bash", "-euo", "pipefail", "-c", "".join(blocks)]
    subprocess.run(shell, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    for result in [
        "thinned.hepmc3",
        "report.html",
        "weighted/b.hepmc3.gz",
        "campaign/report.html",
    ]:
        assert (tmp_path / "tutorial" / result).stat().st_size > 0


def test_the_python_page_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)
    command = [sys.executable, "-c", "".join(blocks)]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert float(lines[0].split()[-1]) == pytest.approx(1, abs=0.002)
    assert "5000" in lines
    x = 0.9 * 0.1 / 0.1973269804
    assert float(lines[-1].strip("[]")) == pytest.approx(1 + math.cos(x) / math.cosh(1.125 * x))
    assert "four jets" in (tmp_path / "report.html").read_text()


def test_the_manuals_parameter_file_is_read(tmp_path):
    (block,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "reference.md").read_text(), re.S)
    (tmp_path / "p.toml").write_text(block)
    source = ROOT / "fixtures" / "pythia8-z91.hepmc3.gz"
    command = [BEWEIGHT, "weigh", source, "--params", tmp_path / "p.toml", "--table", "-"]
    assert "BE_SW__R=1.2" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize("program", ["pythia6", "pythia8"])
def test_the_generator_follows_seed_energy_and_format(program, generate):
    def sample(seed):
        options = ["--energy", 189, "--events", 3, "--seed", seed, "--format", "hepmc2"]
        return generate("ww.hepmc2.gz", program, "ww", *options, fresh=True)

    first = sample(1)
    assert first.read_bytes() == sample(1).read_bytes() != sample(2).read_bytes()
    energies = [sum(p.momentum.e for p in e.particles if p.status == 1) for e in read_events(first)]
    assert energies == pytest.approx([189] * 3)


def test_the_line_shape_check_finds_a_known_shift():
    def shape(mass):
        return [e**2 / ((e**2 - mass**2) ** 2 + (mass * 2.5) ** 2) for e in paper_tables.LINE_SHAPE]

    factors = [moved / plain for moved, plain in zip(shape(91.21), shape(91.2), strict=True)]
    shifts = paper_tables.line_shape_shifts(shape(91.2), factors, [0.002] * 5)
    assert [float(shift.split()[0]) for shift in shifts] == pytest.approx([10, 0], abs=0.1)
