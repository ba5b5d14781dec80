import subprocess
import sys

import pytest
from common.project import use_module
from support import ROOT, run

PIECES = 20
PIECE_EVENTS = 600


def pytest_sessionstart():
    use_module(release=False)


@pytest.fixture(scope="session", autouse=True)
def executable():
    # `cargo build` gives some dependencies other features, and would compile them all again.
    command = ["cargo", "test", "--no-run", "--test", "cli", "--quiet", "--locked"]
    subprocess.run([*command, "--target-dir", ROOT / "target"], cwd=ROOT, check=True)


@pytest.fixture(scope="session")
def generate(tmp_path_factory):
    def make(name, *options):
        path = tmp_path_factory.mktemp("sample") / name
        command = [sys.executable, ROOT / "scripts" / "generate.py", *map(str, options), "-o", path]
        subprocess.run(command, check=True, capture_output=True)
        return path

    return make


@pytest.fixture(scope="session")
def ww(generate):
    return generate(
        "ww.hepmc3", "pythia6", "ww", "--energy", 200, "--events", PIECES * PIECE_EVENTS
    )


@pytest.fixture(scope="session")
def pieces(ww):
    """The WW sample as independent files."""
    paths = [ww.with_name(f"piece {index:02}.hepmc3") for index in range(PIECES)]
    for index, path in enumerate(paths):
        run("convert", ww, "--skip", index * PIECE_EVENTS, "--max-events", PIECE_EVENTS, "-o", path)
    return paths
