"""A slow, plain implementation of docs/method.md, which makes the tables in fixtures/.

    python3 scripts/reference.py fixtures/pythia8-ww161.hepmc3.gz > fixtures/pythia8-ww161.csv

It needs only Python, and takes nothing from the Rust program but the table of lifetimes. It covers
`--flight mean`, and no non-hadrons beyond the Standard Model. It does not check its input.
"""

import argparse
import itertools
import math
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path

from reference_matched import matched_factors
from reference_reader import Particle, read_events
from reference_selection import (
    HBAR_C,
    Meson,
    Source,
    Vector,
    dot,
    mass2,
    select,
    to_frame,
    total,
    with_usual_statuses,
    without_pile_up,
)

DEFAULT_XI = {
    "clusters": {"single": 1.125, "sw": 1.048, "dw": 1.008, "sw+dw": 1.094},
    "pairs": {"single": 1.12, "sw": 1.12, "dw": 1.18},
}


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


def weigh(particles: list[Particle], mev: bool, options: argparse.Namespace) -> list[float]:
    """The counts of candidates, participants and sources, then SW, DW and SW+DW."""
    particles = without_pile_up(with_usual_statuses(particles))
    to_frame(particles, mev)
    candidates, participants = select(particles, options.d_max)
    sources = len({source for mesons in participants.values() for _, source in mesons})
    counts = [candidates, sum(map(len, participants.values())), sources]
    if options.matched:
        return [*counts, *matched_factors(particles, participants, options.matched)]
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
