"""The library's example programs run, and give what the command line gives."""

import json
import subprocess

import pytest
from support import BEWEIGHT, FIXTURES, run

EXAMPLES = BEWEIGHT.parent / "examples"


def test_the_gzip_batch_writes_the_commands_bytes(pieces, tmp_path):
    inputs, folder = pieces[:2], tmp_path / "out"
    printed = subprocess.check_output([EXAMPLES / "gzip_batch", folder, *inputs], text=True)
    params = run("tune", *inputs, "--vary", "radius=0.6", "-o", "-").stdout
    assert (folder / "params.toml").read_bytes() == params
    outputs = [folder / f"weighted_{index}.hepmc3.gz" for index in range(2)]
    for source, output in zip(inputs, outputs, strict=True):
        flags = ["--params", folder / "params.toml", "--to", "hepmc3", "--compress", "gzip"]
        assert output.read_bytes() == run("weigh", source, *flags, "-o", "-").stdout
    report = run("report", *outputs, "-o", "-")
    assert (folder / "report.html").read_bytes() == report.stdout
    assert printed.splitlines()[-1].split(": ", 1)[1] in report.stderr.decode().splitlines()


def test_matching_in_memory_gives_the_commands_fit(tmp_path):
    source, params = FIXTURES / "z-decays.hepmc3.xz", tmp_path / "params.toml"
    printed = subprocess.check_output([EXAMPLES / "match_in_memory", source, "lep"], text=True)
    mean, headline = printed.splitlines()
    run("tune", source, "--max-events", 2500, "--match", "lep", "-o", params)
    others = run("report", source, "--skip", 2500, "--params", params, "--json", "-")
    expected = json.loads(others.stdout)
    assert headline == expected["verdict"]["headline"]
    assert float(mean.split()[-1]) == pytest.approx(expected["schemes"][2]["factor"]["mean"], 1e-6)
