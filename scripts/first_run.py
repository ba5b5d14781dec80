"""Make what the README's first run shows: its sample, and the picture of its report.

scripts/python scripts/first_run.py sample     # fixtures/z-decays.hepmc3.xz
scripts/python scripts/first_run.py picture    # docs/report.png; needs Chromium on the PATH
"""

import argparse
import lzma
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from common.generators import Sample, start_pythia8
from common.project import BEWEIGHT, ROOT, build
from reference_selection import is_hadron

SAMPLE, PICTURE = ROOT / "fixtures" / "z-decays.hepmc3.xz", ROOT / "docs" / "report.png"
EVENTS, SEED = 5000, 1
# PYTHIA's statuses of the beams, and of the quarks that the Z decays to.
BEAM, HARD_QUARK = 12, 23
TAU = 15
WINDOW = "1180,900"


def event_text(number: int, record: Any) -> str:
    """The beams, the first two quarks, and the hadrons with their decay products, to 0.1 MeV."""
    entries = [record[index] for index in range(record.size())]
    beams = [i for i, entry in enumerate(entries) if entry.statusAbs() == BEAM]
    quarks = [i for i, entry in enumerate(entries) if entry.statusAbs() == HARD_QUARK]
    decaying = {
        i
        for i, entry in enumerate(entries)
        if not entry.isFinal() and (is_hadron(entry.id()) or entry.idAbs() == TAU)
    }
    others = [i for i, entry in enumerate(entries) if entry.isFinal() or i in decaying]
    ids = {index: id_ for id_, index in enumerate([*beams, *quarks, *others], 1)}
    lines, vertices = [], set()
    for index, id_ in ids.items():
        entry, mother = entries[index], entries[index].mother1()
        while mother and mother not in decaying:
            mother = entries[mother].mother1()
        # Vertex -1 joins the beams, and vertex -2 stands for the shower and its strings.
        parent = 0 if index in beams else -1 if index in quarks else ids.get(mother, -2)
        if parent < 0 and parent not in vertices:
            lines.append(f"V {parent} 0 {'[1,2]' if parent == -1 else '[3,4]'}")
        vertices.add(parent)
        values = (entry.px(), entry.py(), entry.pz(), entry.e(), entry.m())
        numbers = " ".join(f"{round(value, 4) + 0.0:g}" for value in values)
        lines.append(f"P {id_} {parent} {entry.id()} {numbers} {entry.statusHepMC()}")
    return "\n".join([f"E {number} {len(vertices) - 1} {len(ids)}", "U GEV MM", "W 1", *lines, ""])


def make_sample() -> None:
    pythia = start_pythia8(Sample("pythia8", "z", 91.2), SEED)
    events: list[str] = []
    while len(events) < EVENTS:
        if pythia.next():
            events.append(event_text(len(events), pythia.event))
    version = f"{pythia.settings.parm('Pythia:versionNumber'):.3f}"
    header = "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Weight\n"
    header += f"T PYTHIA\\|{version}\\|Z decays to quarks, without the shower\n"
    text = header + "".join(events) + "HepMC::Asciiv3-END_EVENT_LISTING\n"
    SAMPLE.write_bytes(lzma.compress(text.encode(), preset=9 | lzma.PRESET_EXTREME))


def make_picture() -> None:
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        sys.exit("neither chromium nor google-chrome is on the PATH")
    build()
    with tempfile.TemporaryDirectory() as folder:
        weighted, page = Path(folder) / "weighted.hepmc3", Path(folder) / "report.html"
        subprocess.run([BEWEIGHT, "weigh", SAMPLE, "--match", "lep", "-o", weighted], check=True)
        subprocess.run([BEWEIGHT, "report", weighted, "-o", page], check=True)
        flags = ["--headless", "--disable-gpu", "--hide-scrollbars", "--no-first-run"]
        flags += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        # Chromium's sandbox does not start for root.
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        flags += [f"--user-data-dir={folder}/profile", f"--window-size={WINDOW}"]
        command = [browser, *flags, f"--screenshot={PICTURE}", page.as_uri()]
        subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["sample", "picture"])
    {"sample": make_sample, "picture": make_picture}[parser.parse_args().what]()


if __name__ == "__main__":
    main()
