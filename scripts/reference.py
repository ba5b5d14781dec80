"""A slow, plain implementation of docs/method.md, which makes the tables in fixtures/.

    python3 scripts/reference.py fixtures/pythia8-ww161.hepmc3.gz > fixtures/pythia8-ww161.csv

It needs only Python, and takes nothing from the Rust program but the table of lifetimes. It covers
`--flight mean`, and no non-hadrons beyond the Standard Model. It does not check its input.
"""

import argparse
import bisect
import csv
import functools
import itertools
import math
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reference_reader import Particle, read_events

HBAR_C = 0.1973269804
SPECIES = [211, 111, -211, 321, 311, -311, -321, 221, 331]
LIFETIMES = Path(__file__).resolve().parent.parent / "src" / "physics" / "lifetimes.csv"
DEFAULT_XI = {
    "clusters": {"single": 1.125, "sw": 1.048, "dw": 1.008, "sw+dw": 1.094},
    "pairs": {"single": 1.12, "sw": 1.12, "dw": 1.18},
}

Vector = list[float]
Source = frozenset[int]
Meson = tuple[Vector, Source]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def total(vectors: list[Vector]) -> Vector:
    return [sum(vector[i] for vector in vectors) for i in range(4)]


def mass2(p: Vector) -> float:
    return p[3] ** 2 - dot(p, p)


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


def source_finder(particles: list[Particle]) -> Callable[[int], Source]:
    """Step 4, as a function of a particle's index."""
    _, flying = copies_and_fliers(particles)
    sources: dict[int, Source] = {}

    def descends_from_a_decay(index: int) -> bool:
        ancestors = set(particles[index].parents)
        while more := {i for known in ancestors for i in particles[known].parents} - ancestors:
            ancestors |= more
        return any(abs(particles[i].pdg) != 13 for i in ancestors & flying)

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


def thrust_axis(particles: list[Particle]) -> Vector:
    """Step 5."""
    momenta = [p.momentum for p in particles if p.status == 1 and abs(p.pdg) not in (12, 14, 16)]
    hardest = sorted(momenta, key=lambda p: -dot(p, p))[:4]

    def signed_sum(signs: list[int], vectors: list[Vector]) -> Vector:
        return total([[sign * x for x in p] for sign, p in zip(signs, vectors, strict=False)])

    best = [0.0] * 4
    for signs in itertools.product([1, -1], repeat=3):
        axis = signed_sum([1, *signs], hardest)
        for _ in range(100):
            previous = axis
            axis = signed_sum([1 if dot(p, previous) > 0 else -1 for p in momenta], momenta)
            if axis == previous:
                break
        best = max(best, axis, key=lambda n: dot(n, n))
    if dot(best, best) == 0:
        return [0.0, 0.0, 1.0]
    length = math.sqrt(dot(best, best)) * (1 if dot(best, hardest[0]) >= 0 else -1)
    return [x / length for x in best[:3]]


def clusters(mesons: list[Meson], axis: Vector, options: argparse.Namespace) -> list[list[Meson]]:
    """Step 6."""

    def rapidity(meson: Meson) -> float:
        return math.atanh(dot(meson[0], axis) / meson[0][3])

    done: list[list[Meson]] = []
    cluster: list[Meson] = []
    for meson in sorted(mesons, key=rapidity):
        limit = options.rapidity_span / len(mesons)
        beyond = bool(cluster) and rapidity(meson) - rapidity(cluster[0]) > limit
        if beyond and options.cluster_edge == "strict":
            done.append(cluster)
            cluster, beyond = [], False
        cluster.append(meson)
        if beyond or len(cluster) == options.n_max:
            done.append(cluster)
            cluster = []
    return [*done, cluster]


def f(cycle: list[Meson], radius: float, xi: float) -> float:
    pairs = itertools.combinations([momentum for momentum, _ in cycle], 2)
    q2 = -sum(mass2([x - y for x, y in zip(a, b, strict=True)]) for a, b in pairs)
    phase = radius * math.sqrt(max(q2, 0)) / HBAR_C
    return math.cos(phase) / math.cosh(min(xi * phase, 700))


def cluster_weight(
    cluster: list[Meson], allowed: Callable[[Source, Source], bool], radius: float, xi: float
) -> float:
    """Step 7, over every permutation."""
    weight = 0.0
    for permutation in itertools.permutations(range(len(cluster))):
        moved = [i for i, j in enumerate(permutation) if i != j]
        if not all(allowed(cluster[i][1], cluster[permutation[i]][1]) for i in moved):
            continue
        term = 1.0
        while moved:
            cycle = [moved[0]]
            while permutation[cycle[-1]] != cycle[0]:
                cycle.append(permutation[cycle[-1]])
            term *= f([cluster[i] for i in cycle], radius, xi)
            moved = [i for i in moved if i not in cycle]
        weight += term
    return weight


def sums_of_g(participants: dict[int, list[Meson]], radius: float, alpha: float) -> list[float]:
    """The matched method's sums over pairs from the same source, and from different ones."""
    sums = [0.0, 0.0]
    for mesons in participants.values():
        for (a, source), (b, other) in itertools.combinations(mesons, 2):
            q = math.sqrt(max(-mass2([x - y for x, y in zip(a, b, strict=True)]), 0))
            if q < 2:
                x = (radius * q / HBAR_C) ** (2 * alpha)
                sums[source != other] += math.cos(math.tan(alpha * math.pi / 2) * x) * math.exp(-x)
    return sums


def is_charged(pdg: int) -> bool:
    """Of the particles that generators leave undecayed."""
    return abs(pdg) in (11, 13, 211, 321, 2212, 3112, 3222, 3312, 3334)


def shares(x: float, nodes: list[float]) -> list[float]:
    """Linear between the two nearest nodes; beyond the ends, the nearest takes all."""
    x = min(max(x, nodes[0]), nodes[-1])
    upper = max(1, bisect.bisect_left(nodes, x))
    result = [0.0] * len(nodes)
    result[upper] = (x - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1])
    result[upper - 1] = 1 - result[upper]
    return result


def controls(particles: list[Particle], participants: dict[int, list[Meson]]) -> list[float]:
    """The ten numbers whose means balanced weights keep."""
    mesons, values = [meson for found in participants.values() for meson in found], [0.0] * 10
    nodes = [math.log(momentum) for momentum in (0.15, 0.5, 1.5, 5, 15)]
    for p, _ in mesons:
        for index, share in enumerate(shares(0.5 * math.log(max(dot(p, p), 1e-30)), nodes)):
            values[index] += share
    for (a, source), (b, other) in itertools.product(participants[211], participants[-211]):
        q = math.sqrt(max(-mass2([x - y for x, y in zip(a, b, strict=True)]), 0))
        for index, share in enumerate(shares(q, [0, 0.5, 2])[:2], 5 if source == other else 7):
            values[index] += share
    for index in {boson for _, source in mesons for boson in source}:
        mass = particles[index].mass or math.sqrt(mass2(particles[index].momentum))
        values[9] += min(max(mass - 80.4, -10), 10)
    return values


def matched_factors(
    particles: list[Particle], participants: dict[int, list[Meson]], sources: int, params: Any
) -> list[float]:
    fit, model = params["fit"], params["model"]
    group = "one_source" if sources <= 1 else "several_sources"
    classes = fit[group]
    if not classes:
        return [1.0] * 3
    n = sum(p.status == 1 and is_charged(p.pdg) for p in particles)
    nearest = min(classes, key=lambda c: max(c["charged"][0] - n, n - c["charged"][1], 0))
    same, different = sums_of_g(participants, fit["radius"], fit["alpha"])
    sums = [same, model["inter_strength"] * different, same + model["inter_strength"] * different]
    lines = [a + b * u for a, b, u in zip(nearest["offsets"], fit["slopes"], sums, strict=True)]
    if "coefficients" in fit:
        x = controls(particles, participants)
        for scheme, coefficients in enumerate(fit["coefficients"][group]):
            lines[scheme] += sum(c * value for c, value in zip(coefficients, x, strict=True))
    factors = lines if model["match"]["signed"] else [max(0.0, line) for line in lines]
    return factors if sources > 1 else [factors[0], 1.0, factors[0]]


def weigh(particles: list[Particle], mev: bool, options: argparse.Namespace) -> list[float]:
    """The counts of candidates, participants and sources, then SW, DW and SW+DW."""
    particles = without_pile_up(particles)
    to_frame(particles, mev)
    candidates, participants = select(particles, options.d_max)
    sources = len({source for mesons in participants.values() for _, source in mesons})
    counts = [candidates, sum(map(len, participants.values())), sources]
    if options.matched:
        return [*counts, *matched_factors(particles, participants, sources, options.matched)]
    values = DEFAULT_XI[options.method]

    def xi(key: str) -> float:
        return float(options.xi or values[key if sources > 1 else "single"])

    if options.method == "pairs":
        same = different = 0.0
        for mesons in participants.values():
            for a, b in itertools.combinations(mesons, 2):
                if a[1] == b[1]:
                    same += options.strength * f([a, b], options.radius, xi("sw"))
                else:
                    strength = options.strength * options.inter_strength
                    different += strength * f([a, b], options.radius, xi("dw"))
        return [*counts, 1 + same, 1 + different, 1 + same + different]

    axis = thrust_axis(particles)
    found = [c for mesons in participants.values() for c in clusters(mesons, axis, options)]
    schemes: dict[str, Callable[[Source, Source], bool]] = {
        "sw": lambda a, b: a == b,
        "dw": lambda a, b: a != b,
        "sw+dw": lambda a, b: True,
    }
    factors = [
        math.prod(cluster_weight(cluster, allowed, options.radius, xi(key)) for cluster in found)
        for key, allowed in schemes.items()
    ]
    return [*counts, *factors]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("events", type=Path, help="HepMC3, HepMC2 or LHE, plain or gzip")
    parser.add_argument("--method", choices=DEFAULT_XI, default="clusters")
    parser.add_argument("--radius", type=float, default=0.9)
    parser.add_argument("--xi", type=float, help="one value for all keys")
    parser.add_argument("--d-max", type=float, default=10)
    parser.add_argument("--n-max", type=int, default=4)
    parser.add_argument("--cluster-edge", choices=["inclusive", "strict"], default="inclusive")
    parser.add_argument("--rapidity-span", type=float, default=6)
    parser.add_argument("--strength", type=float, default=1)
    parser.add_argument("--inter-strength", type=float, default=1)
    parser.add_argument(
        "--matched",
        type=lambda path: tomllib.loads(Path(path).read_text()),
        help="a parameter file from `tune --match`, whose fit is applied",
    )
    options = parser.parse_args()
    sys.setrecursionlimit(10_000)
    print("index,event,mesons,participants,sources,BE_SW,BE_DW,BE_SW+DW")
    for index, (number, mev, particles) in enumerate(read_events(options.events)):
        print(index, number, *(f"{x:.12g}" for x in weigh(particles, mev, options)), sep=",")


if __name__ == "__main__":
    main()
