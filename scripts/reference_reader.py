"""The least that reference.py needs to read well-formed event files."""

import gzip
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Particle:
    pdg: int
    status: int
    momentum: list[float]
    mass: float
    parents: list[int]
    position: tuple[float, ...] = (0.0, 0.0, 0.0)
    """Of its own vertex in a HepMC file, as written there. Lengths are taken to be in mm."""


def particle(pdg: str, status: str, kinematics: list[str], parents: list[int]) -> Particle:
    *momentum, mass = map(float, kinematics)
    return Particle(int(pdg), int(status), momentum, mass, parents)


def hepmc3_particles(lines: list[list[str]]) -> list[Particle]:
    entering = {
        int(words[1]): [int(id_) - 1 for id_ in words[3].strip("[]").split(",") if id_ != "0"]
        for words in lines
        if words[0] == "V"
    }
    places = {int(w[1]): tuple(map(float, w[5:8])) for w in lines if w[0] == "V" and "@" in w}
    particles = []
    for words in lines:
        if words[0] == "P":
            parent = int(words[2])
            parents = entering[parent] if parent < 0 else [parent - 1] * (parent > 0)
            particles.append(particle(words[3], words[9], words[4:9], parents))
            particles[-1].position = places.get(parent, particles[-1].position)
    return particles


def hepmc2_particles(lines: list[list[str]]) -> list[Particle]:
    entering: dict[str, list[int]] = defaultdict(list)
    particles: list[Particle] = []
    vertex, place = "", Particle.position
    for words in lines:
        if words[0] == "V":
            vertex, place = words[1], tuple(map(float, words[3:6]))
        elif words[0] == "P":
            end = words[11]
            if end != "0":
                entering[end].append(len(particles))
            parents = [] if end == vertex else entering[vertex]
            particles.append(particle(words[2], words[8], words[3:8], parents))
            particles[-1].position = place
    return particles


def lhe_particles(lines: list[list[str]]) -> list[Particle]:
    particles = []
    for words in lines[1 : 1 + int(lines[0][0])]:
        first, last = int(words[2]), int(words[3])
        mothers = range(first, last + 1) if 0 < first < last else {first, last} - {0}
        status = "4" if words[1] == "-1" else words[1]
        particles.append(particle(words[0], status, words[6:11], [m - 1 for m in mothers]))
    return particles


def split(text: str) -> list[list[str]]:
    return [line.split() for line in text.splitlines() if line.strip()]


def read_events(path: Path) -> Iterator[tuple[int, bool, list[Particle]]]:
    """Each event's number, whether it is labelled MeV, and its particles."""
    data = path.read_bytes()
    text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode(errors="replace")
    if "<LesHouchesEvents" in text:
        events = re.findall(r"(?s)<event\b[^>]*>(.*?)</event>", text.split("</init>")[-1])
        for index, event in enumerate(events):
            yield index, False, lhe_particles(split(event))
        return
    read = hepmc3_particles if "Asciiv3" in text else hepmc2_particles
    for event in text.split("\nE ")[1:]:
        first, *lines = split(event)
        yield int(first[0]), "\nU MEV" in event, read(lines)
