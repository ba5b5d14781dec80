"""Steps 1 to 4 of docs/method.md for reference.py: the frame, the participants, their sources."""

import csv
import functools
import math
from collections.abc import Callable
from pathlib import Path

from reference_reader import Particle

HBAR_C = 0.1973269804
SPECIES = [211, 111, -211, 321, 311, -311, -321, 221, 331]
LIFETIMES = Path(__file__).resolve().parent.parent / "src" / "physics" / "lifetimes.csv"

Vector = list[float]
Source = frozenset[int]
Meson = tuple[Vector, Source]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def total(vectors: list[Vector]) -> Vector:
    return [sum(vector[i] for vector in vectors) for i in range(4)]


def mass2(p: Vector) -> float:
    return p[3] ** 2 - dot(p, p)


def q_between(a: Vector, b: Vector) -> float:
    return math.sqrt(max(-mass2([x - y for x, y in zip(a, b, strict=True)]), 0))


def with_usual_statuses(particles: list[Particle]) -> list[Particle]:
    """Step 1: LHCb's marks on what EvtGen has made become HepMC's statuses."""
    parents = {parent for p in particles for parent in p.parents}
    for index, p in enumerate(particles):
        if index in parents and p.status in (777, 888, 889):
            p.status = 2
        elif index not in parents and p.status == 999:
            p.status = 1
    return particles


def without_pile_up(particles: list[Particle]) -> list[Particle]:
    """Step 1: the particles of other collisions become blanks."""
    beams = [i for i, p in enumerate(particles) if p.status == 4 and not p.parents]
    ends = {i: p.position for p in particles for i in p.parents if i in beams}
    if len(beams) <= 2 or not ends:
        return particles
    overlaid = {i for i, end in ends.items() if math.dist(end, ends[min(ends)]) > 1e-3}
    while more := {i for i, p in enumerate(particles) if overlaid & set(p.parents)} - overlaid:
        overlaid |= more
    blank = Particle(0, 0, [0.0] * 4, 0.0, [])
    return [blank if i in overlaid else p for i, p in enumerate(particles)]


def to_frame(particles: list[Particle], labelled_mev: bool) -> None:
    """Step 1: GeV, and the rest frame of the beams or of the final state."""
    pion = next((p.mass for p in particles if abs(p.pdg) == 211 and p.mass > 0), 0)
    unit = 1e-3 if 100 <= pion <= 200 or (labelled_mev and not 0.1 <= pion <= 0.2) else 1
    for particle in particles:
        particle.momentum = [unit * value for value in particle.momentum]
        particle.mass *= unit
    beams = [p.momentum for p in particles if p.status == 4]
    frame = total(beams if len(beams) == 2 else [p.momentum for p in particles if p.status == 1])
    if mass2(frame) <= 1e-14 * frame[3] ** 2:
        return
    mass = math.sqrt(mass2(frame))
    for particle in particles:
        p = particle.momentum
        energy = (frame[3] * p[3] - dot(frame, p)) / mass
        shift = (p[3] + energy) / (frame[3] + mass)
        particle.momentum = [p[i] - shift * frame[i] for i in range(3)] + [energy]


def is_hadron(pdg: int) -> bool:
    return abs(pdg) >= 10**9 or (abs(pdg) // 10 % 10 != 0 and abs(pdg) // 100 % 10 != 0)


def flies(particle: Particle, is_only_parent: bool) -> bool:
    pdg = abs(particle.pdg)
    decayed = particle.status > 20 and is_only_parent
    if is_hadron(pdg):
        known = pdg in listed_lifetimes() or 1_000_000 <= pdg <= 1_099_999
        stable = pdg == 2212 or pdg >= 10**9
        return (particle.status in (1, 2, 11) or (decayed and known)) and not stable
    return (pdg in (13, 15) and particle.status in (1, 2)) or (pdg == 15 and decayed)


@functools.cache
def listed_lifetimes() -> dict[int, float]:
    rows = csv.DictReader(line for line in LIFETIMES.read_text().splitlines() if line[0] != "#")
    return {int(row["pdg"]): float(row["ctau_fm"]) for row in rows}


def ctau(pdg: int) -> float:
    excited = 10_000 <= pdg <= 999_999 or 9_000_000 <= pdg <= 9_899_999
    heavy = sum(digit >= "4" for digit in str(pdg)[-4:-1])
    return listed_lifetimes().get(pdg, 1.3 if excited and heavy <= 1 else math.inf)


def copies_and_fliers(particles: list[Particle]) -> tuple[set[int], set[int]]:
    """The indices of the earlier copies, and of the particles that fly."""
    copies = {i for p in particles for i in p.parents if particles[i].pdg == p.pdg}
    only_parents = {p.parents[0] for p in particles if len(p.parents) == 1}
    return copies, {i for i, p in enumerate(particles) if flies(p, i in only_parents)} - copies


def ancestors_of(particles: list[Particle], index: int) -> set[int]:
    ancestors = set(particles[index].parents)
    while more := {i for known in ancestors for i in particles[known].parents} - ancestors:
        ancestors |= more
    return ancestors


def source_finder(particles: list[Particle]) -> Callable[[int], Source]:
    """Step 4, as a function of a particle's index."""
    _, flying = copies_and_fliers(particles)
    sources: dict[int, Source] = {}

    def descends_from_a_decay(index: int) -> bool:
        return any(abs(particles[i].pdg) != 13 for i in ancestors_of(particles, index) & flying)

    def source(index: int) -> Source:
        if index not in sources:
            particle, sources[index] = particles[index], frozenset()
            parents = particle.parents
            alike = [i for i in parents if particles[i].pdg == particle.pdg]
            if len(parents) == 1 and particles[parents[0]].pdg == 94:
                entering = particles[parents[0]].parents
                alike = [i for i in entering if particles[i].pdg == particle.pdg]
                parents = alike or parents
            elif len(alike) == 1 and abs(particle.pdg) in (*range(1, 7), *range(11, 17)):
                parents = alike
            if abs(particle.pdg) == 24 and not descends_from_a_decay(index):
                sources[index] = source(alike[0]) if alike else frozenset([index])
            else:
                sources[index] = frozenset().union(*map(source, parents))
        return sources[index]

    return source


def select(particles: list[Particle], d_max: float) -> tuple[int, dict[int, list[Meson]]]:
    """Steps 2 to 4: the number of candidates, and the participants by species."""
    copies, flying = copies_and_fliers(particles)
    # Sherpa's records have loops, so each entry gets a first value before its parents are asked.
    starts: dict[int, Vector] = {}
    source = source_finder(particles)

    def start(index: int) -> Vector:
        if index not in starts:
            starts[index] = [0.0] * 3
            ends = [starts[index], *map(end, particles[index].parents)]
            starts[index] = max(ends, key=lambda point: dot(point, point))
        return starts[index]

    def end(index: int) -> Vector:
        particle = particles[index]
        if index not in flying:
            return start(index)
        mass = particle.mass or math.sqrt(max(mass2(particle.momentum), 0))
        length = ctau(abs(particle.pdg))
        if length == math.inf or mass == 0:
            return [math.inf] * 3
        return [start(index)[i] + length * particle.momentum[i] / mass for i in range(3)]

    candidates = 0
    participants: dict[int, list[Meson]] = {species: [] for species in SPECIES}
    for index, particle in enumerate(particles):
        if particle.pdg in SPECIES and index in flying:
            candidates += 1
            if math.sqrt(dot(start(index), start(index))) < d_max:
                participants[particle.pdg].append((particle.momentum, source(index)))
    return candidates, participants
