"""Building the checkout, generating event files with it, and printing tables."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "target"
BEWEIGHT = TARGET / "release" / "beweight"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def build(*targets: str) -> None:
    command = ["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", str(TARGET)]
    subprocess.run([*command, "--bin", "beweight", *targets], cwd=ROOT, check=True)


def use_module() -> None:
    """Builds the checkout's Python package, and lets this process and its children import it."""
    os.environ.update(PYO3_BUILD_EXTENSION_MODULE="1", PYO3_NO_PYTHON="1")
    build("--features", "python", "--example", "extension")
    install_module(BEWEIGHT.parent)


def install_module(built: Path) -> None:
    """Puts the package together from the extension in cargo's folder `built`."""
    folder = built / "python"
    if str(folder) not in os.environ.get("PYTHONPATH", "").split(os.pathsep):
        # New files, since a running process may have the old ones loaded.
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(ROOT / "python", folder)
        shutil.copy(built / "examples" / "libextension.so", folder / "beweight" / "_core.abi3.so")
        paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
        os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()


def generate(path: Path, *options: object) -> Path:
    """Makes a sample unless it exists. beweight compresses it, and names it only when whole."""
    if path.exists():
        return path
    say(f"generating {path.name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, str(ROOT / "scripts" / "generate.py"), *map(str, options), "-o", "-"]
    log_path = path.with_suffix(".log")
    with (
        log_path.open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as generator,
    ):
        stored = subprocess.run(
            [BEWEIGHT, "convert", "-q", "-", "-o", path], stdin=generator.stdout
        )
    if generator.returncode or stored.returncode:
        path.unlink(missing_ok=True)
        sys.exit(f"generating {path.name} failed; see {log_path}")
    return path


def markdown_table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def table_of_columns(columns: dict[str, dict[str, str]]) -> str:
    """By heading, each column's cells by the title of their row."""
    titles = next(iter(columns.values()))
    rows = [[title, *(cells[title] for cells in columns.values())] for title in titles]
    return markdown_table(["", *columns], rows)
