"""The factors of docs/matching.md for reference.py, from the fit in a parameter file."""

import bisect
import itertools
import math
from collections.abc import Callable
from typing import Any

from reference_reader import Particle
from reference_selection import (
    HBAR_C,
    Meson,
    Vector,
    ancestors_of,
    copies_and_fliers,
    dot,
    is_hadron,
    listed_lifetimes,
    mass2,
    q_between,
)

Participants = dict[int, list[Meson]]
Kernel = Callable[[float], float]
# In fm.
LONGEST_FOR_PRIMARIES = 1e13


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


def decayed_hadrons(particles: list[Particle]) -> set[int]:
    _, flying = copies_and_fliers(particles)
    return {i for i in flying if is_hadron(particles[i].pdg) and particles[i].status != 1}


def selected(particles: list[Particle], match: Any) -> list[Particle]:
    """The particles that a target counts."""
    ids = {i: abs(particles[i].pdg) for i in decayed_hadrons(particles)}
    lifetimes = listed_lifetimes()
    long_lived = {
        i for i in ids if ids[i] == 311 or lifetimes.get(ids[i], 0) > LONGEST_FOR_PRIMARIES
    }
    only, found = {"pions": 211, "kaons": 321}.get(match["particles"]), []
    for index, p in enumerate(particles):
        if p.status == 1 and is_charged(p.pdg) and only in (None, abs(p.pdg)):
            pt = math.hypot(*p.momentum[:2])
            eta = math.asinh(abs(p.momentum[2]) / max(pt, 1e-300))
            is_inside = pt >= match["min_pt"] and eta < match.get("max_eta", math.inf)
            if is_inside and not ancestors_of(particles, index) & long_lived:
                found.append(p)
    return found


def b_spline(first: int, degree: int, x: float) -> float:
    """On the knots first, first + 1 and so on, by the recursion of Cox and de Boor."""
    if degree == 0 or not first <= x < first + degree + 1:
        return float(first <= x < first + 1)
    rising = (x - first) * b_spline(first, degree - 1, x)
    return (rising + (first + degree + 1 - x) * b_spline(first + 1, degree - 1, x)) / degree


def spline_kernel(theta: list[float]) -> Kernel:
    coefficients = list(enumerate([theta[0], theta[0], *theta], -3))
    return lambda q: sum(c * b_spline(first, 3, 14 * math.sqrt(q / 2)) for first, c in coefficients)


def curve_kernel(radius: float, alpha: float) -> Kernel:
    """That of the fits which releases 0.3.0 and 0.4.0 stored."""

    def kernel(q: float) -> float:
        x = (radius * q / HBAR_C) ** (2 * alpha)
        return math.cos(math.tan(alpha * math.pi / 2) * x) * math.exp(-x)

    return kernel


def nearest(ranges: list[Any], value: float) -> int:
    distances = [max(float(low) - value, value - float(high), 0) for low, high in ranges]
    return distances.index(min(distances))


def sums_of_g(participants: Participants, kernels: list[Kernel], kts: list[Any]) -> list[float]:
    """Over pairs from the same source, and from different ones. Each kernel has a range of kT."""
    sums = [0.0, 0.0]
    for mesons in participants.values():
        for (a, source), (b, other) in itertools.combinations(mesons, 2):
            if (q := q_between(a, b)) < 2:
                kt = math.hypot(a[0] + b[0], a[1] + b[1]) / 2
                sums[source != other] += kernels[nearest(kts, kt)](q)
    return sums


def scale(particles: list[Particle]) -> float:
    decayed, momenta = decayed_hadrons(particles), list[Vector]()
    for index, p in enumerate(particles):
        if p.status == 1 and (is_hadron(p.pdg) or ancestors_of(particles, index) & decayed):
            momenta.append(p.momentum)
    if any(p.status == 4 and is_hadron(p.pdg) for p in particles):
        return sum(math.hypot(*p[:2]) for p in momenta)
    return sum(p[3] for p in momenta)


def controls(
    particles: list[Particle], participants: Participants, in_scope: Participants
) -> list[float]:
    """The thirteen numbers whose means balanced weights keep."""
    nodes, values = [math.log(momentum) for momentum in (0.15, 0.5, 1.5, 5, 15)], [0.0] * 10
    for p, _ in itertools.chain(*in_scope.values()):
        for index, share in enumerate(shares(0.5 * math.log(max(dot(p, p), 1e-30)), nodes)):
            values[index] += share
    for (a, source), (b, other) in itertools.product(in_scope[211], in_scope[-211]):
        pair = shares(q_between(a, b), [0, 0.5, 2])[:2]
        for index, share in enumerate(pair, 5 if source == other else 7):
            values[index] += share
    for index in {
        boson for _, source in itertools.chain(*participants.values()) for boson in source
    }:
        mass = particles[index].mass or math.sqrt(mass2(particles[index].momentum))
        values[9] += min(max(mass - 80.4, -10), 10)
    kaons = sum(len(in_scope[pdg]) for pdg in (321, -321, 311, -311))
    beauty = any("5" in str(abs(particles[i].pdg))[-4:-1] for i in decayed_hadrons(particles))
    return [*values, kaons, beauty, scale(particles)]


def matched_factors(
    particles: list[Particle], participants: Participants, params: Any
) -> list[float]:
    fit, model, match = params["fit"], params["model"], params["model"]["match"]
    tracks, in_scope = selected(particles, match), participants
    if match.get("scope") == "selected":
        momenta = [p.momentum for p in tracks]
        in_scope = {pdg: [m for m in found if m[0] in momenta] for pdg, found in in_scope.items()}
    cells = match["target"].get("cells", [{"multiplicity": [0, "inf"], "kt": [0, "inf"]}])
    bands = [key for key, _ in itertools.groupby(cell["multiplicity"] for cell in cells)]
    place = nearest(bands, len(tracks))
    band = [fit, *fit.get("further_bands", [])][place]
    kts = [cell["kt"] for cell in cells if cell["multiplicity"] == bands[place]]
    if "splines" in band:
        kernels = list(map(spline_kernel, band["splines"]["kernels"]))
    else:
        kernels = [curve_kernel(fit["radius"], fit["alpha"])]

    sources = len({source for _, source in itertools.chain(*participants.values())})
    group = "one_source" if sources <= 1 else "several_sources"
    if not band[group]:
        return [1.0] * 3
    n = sum(p.status == 1 and is_charged(p.pdg) for p in particles)
    offsets = band[group][nearest([one["charged"] for one in band[group]], n)]["offsets"]
    same, different = sums_of_g(in_scope, kernels, kts)
    sums = [same, model["inter_strength"] * different, same + model["inter_strength"] * different]
    slopes = band.get("splines", fit)["slopes"]
    lines = [a + b * u for a, b, u in zip(offsets, slopes, sums, strict=True)]
    if "coefficients" in band:
        x = controls(particles, participants, in_scope)
        for scheme, coefficients in enumerate(band["coefficients"][group]):
            # Older fits have fewer coefficients.
            lines[scheme] += sum(c * value for c, value in zip(coefficients, x, strict=False))
    factors = lines if match["signed"] else [max(0.0, line) for line in lines]
    return factors if sources > 1 else [factors[0], 1.0, factors[0]]
