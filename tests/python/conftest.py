import fcntl
import hashlib
import subprocess
import sys

import pytest
from common.project import install_module
from support import BEWEIGHT, ROOT, SAMPLES, run

PIECES = 20
PIECE_EVENTS = 600


def pytest_sessionstart(session):
    # Workers inherit the module's path from the process that starts them.
    if not hasattr(session.config, "workerinput"):
        command = ["cargo", "test", "--no-run", "--quiet", "--locked", "--release"]
        command += ["--features", "python", "--config", "scripts/test.toml"]
        subprocess.run(command, cwd=ROOT, check=True)
    install_module(BEWEIGHT.parent)


@pytest.fixture(scope="session")
def generate(tmp_path_factory):
    """Generates a sample once for all runs and workers, unless it is to be `fresh`."""
    sources = ["generate.py", "common/generators.py", "requirements.txt"]
    recipe = [(ROOT / "scripts" / name).read_text() for name in sources]

    def make(name, *options, fresh=False):
        path = tmp_path_factory.mktemp("sample") / name
        key = hashlib.sha256(repr([recipe, name, options]).encode()).hexdigest()[:16]
        stored = path.with_name("fresh") if fresh else SAMPLES / key
        SAMPLES.mkdir(parents=True, exist_ok=True)
        with (SAMPLES / f"{key}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not stored.exists():
                unfinished = stored.with_name(f"{key}-{name}")
                command = [sys.executable, ROOT / "scripts" / "generate.py", *map(str, options)]
                subprocess.run([*command, "-o", unfinished], check=True, capture_output=True)
                unfinished.rename(stored)
        path.symlink_to(stored)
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
