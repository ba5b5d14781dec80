"""The manual's commands run, and the generator does what it is asked."""

import gzip
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from studies import paper_tables
from support import BEWEIGHT, ROOT, read_events, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
# By page, a file that its last command writes.
TASKS = {
    "add-weights": "paper.html",
    "w-mass": "report.html",
    "lhc": "closure.html",
    "simulation": "check.html",
    "batches": "campaign/report.html",
}


@pytest.mark.slow
@pytest.mark.parametrize("task", TASKS)
def test_each_task_runs_as_its_page_says(task, pieces, generate, tmp_path):
    """The pages begin with the user's own events, for which small samples stand in."""
    text = (ROOT / "docs" / f"{task}.md").read_text()
    ww, pp = b"".join(piece.read_bytes() for piece in pieces[:5]), b""
    if task == "lhc":
        pp = generate("pp.hepmc3", "pythia8", "pp", "--events", 1500).read_bytes()
        for name, content in re.findall(r"`(\S+\.toml)`:\n\n```toml\n(.*?)```", text, re.S):
            (tmp_path / name).write_text(content)
    inputs = {"ww.hepmc3.gz": ww, "pp.hepmc3.gz": pp, "dijets.hepmc3.gz": pp, "other.hepmc3.gz": pp}
    inputs |= {f"events/run_0{n}/ev.hepmc.gz": pieces[n].read_bytes() for n in (1, 2)}
    for name, content in inputs.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(gzip.compress(content, 1))
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    path = os.pathsep.join(
        [str(BEWEIGHT.parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    shell = ["bash", "-euo", "pipefail", "-c", "".join(re.findall(r"```sh\n(.*?)```", text, re.S))]
    subprocess.run(shell, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert (tmp_path / TASKS[task]).stat().st_size > 0


def test_the_readme_shows_what_ww_events_give(ww):
    """Another processor can make PYTHIA draw other events, so the numbers need only be near."""
    shown = re.search(r"(?ms)^      weight[^\n]*\n      BE_SW .*?\n\n", PAGES[0].read_text())[0]
    told = run("weigh", ww, "--match", "lep", "-o", "/dev/null").stderr.decode()
    expected, found = (list(map(int, re.findall(r"\((\d+)%\)", text))) for text in (shown, told))
    assert len(expected) == 3 and found == pytest.approx(expected, abs=3)


def test_every_link_of_the_manual_leads_somewhere():
    def anchors(page):
        titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
        return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}

    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                name,
                anchor,
            )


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
