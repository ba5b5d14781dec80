"""The files that commands.py reads: generated samples, and the same events in other shapes."""

import shutil
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common.project import BEWEIGHT, generate

SMALL_FILE_EVENTS = 20
# Generator, process, events and further options.
SAMPLES: dict[str, tuple[str, str, int, list[str]]] = {
    "pythia6.hepmc3": ("pythia6", "ww", 25_000, []),
    "pythia8.hepmc3": ("pythia8", "ww", 10_000, []),
    "pythia8.hepmc2": ("pythia8", "ww", 10_000, ["--format", "hepmc2"]),
    "pp.hepmc3": ("pythia8", "pp", 3000, ["--energy", "13000"]),
}


def read_events(path: Path) -> Iterator[list[str]]:
    """The header's lines, then each event's."""
    lines: list[str] = []
    with path.open() as file:
        for line in file:
            if line.startswith("E ") or "END_EVENT" in line:
                yield lines
                lines = []
            lines.append(line)


def overlay(events: list[list[str]]) -> list[str]:
    """One Asciiv3 event with the particles of all, each with its own Ws and decay chains."""
    vertices = particles = 0
    attributes, body = [], []

    def moved(id_: str) -> str:
        number = int(id_)
        return str(number + (particles if number > 0 else -vertices if number < 0 else 0))

    for event in events:
        for line in event[3:]:
            key, first, second, *rest = line.split()
            if key == "A" and (first != "0" or particles == 0):
                attributes.append(" ".join([key, moved(first), second, *rest]) + "\n")
            elif key == "P":
                body.append(" ".join([key, moved(first), moved(second), *rest]) + "\n")
            elif key == "V":
                rest[0] = f"[{','.join(map(moved, rest[0][1:-1].split(',')))}]"
                body.append(" ".join([key, moved(first), second, *rest]) + "\n")
        vertices += int(event[0].split()[2])
        particles += int(event[0].split()[3])
    return [f"E 0 {vertices} {particles}\n", *events[0][1:3], *attributes, *body]


def derive(work: Path, folder: Path) -> None:
    (folder / "small").mkdir(parents=True)
    header, *events = read_events(work / "pythia8.hepmc3")

    def write(name: str, chosen: list[list[str]], copies: int = 1) -> None:
        text = "".join(line for event in chosen for line in event)
        with (folder / name).open("w") as file:
            file.writelines([*header, *[text] * copies, "HepMC::Asciiv3-END_EVENT_LISTING\n"])

    write("long.hepmc3", events, copies=10)
    write("tenth.hepmc3", events[: len(events) // 10])
    write("dense.hepmc3", [overlay(events[i : i + 10]) for i in range(0, len(events) - 9, 10)])
    for i in range(0, len(events), SMALL_FILE_EVENTS):
        write(f"small/{i}.hepmc3", events[i : i + SMALL_FILE_EVENTS])
    source = work / "pythia6.hepmc3"
    with (folder / "pythia6.hepmc3.gz").open("wb") as packed:
        subprocess.run(["pigz", "-6", "-c", source], stdout=packed, check=True)


def prepare(work: Path, divisor: int) -> None:
    """Makes what is missing in `work` and in `work`/derived."""

    def make(name: str) -> None:
        generator, process, events, options = SAMPLES[name]
        generate(work / name, generator, process, "--events", events // divisor, *options)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(make, SAMPLES))
    if not (work / "derived").exists():
        shutil.rmtree(work / "unfinished", ignore_errors=True)
        derive(work, work / "unfinished")
        (work / "unfinished").rename(work / "derived")
    # This release's own output, which may differ from the last one's.
    command = [BEWEIGHT, "convert", "-qf", work / "pythia8.hepmc2", "-o", work / "converted.hepmc3"]
    subprocess.run(list(map(str, command)), check=True)
