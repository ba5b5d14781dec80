"""Thin Z, WW and pp samples with `beweight unweight`, and compare them with the weighted ones.

    scripts/python scripts/studies/thinning.py

Prints the table of docs/validation.md. Both files are read with pyhepmc, so that no code of
beweight judges its own output. It needs 4 GB in the work directory.
"""

import argparse
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyhepmc
from common.project import BEWEIGHT, TARGET, build, generate, say, table_of_columns
from numpy.typing import NDArray

Array = NDArray[np.float64]
# The defaults of `unweight`. All nominal weights are 1.
CHOSEN, THRESHOLD = "BE_SW+DW", 4
CHARGED = [11, 13, 211, 321, 2212]
# Of Q, in GeV. The first bins make up the peak.
EDGES = np.linspace(0, 0.5, 11)
PEAK_BINS = 3


@dataclass
class Case:
    title: str
    generator: str
    process: str
    events: int
    target: str


CASES = [
    Case("Z", "pythia6", "z", 40_000, "lep"),
    Case("WW, 161 GeV", "pythia6", "ww", 20_000, "lep"),
    Case("pp, 7 TeV", "pythia8", "pp", 30_000, "lhc"),
]


@dataclass
class Sample:
    """One row for each event."""

    numbers: Array
    weights: Array
    charged: Array
    like: Array
    unlike: Array


def pion_pairs(particles: Any, in_tracker: bool) -> tuple[Array, Array]:
    """The like-sign and the unlike-sign pairs of an event, in bins of Q."""
    chosen = (particles.status == 1) & (np.abs(particles.pid) == 211)
    if in_tracker:
        pt = np.hypot(particles.px, particles.py)
        chosen &= (pt > 0.1) & (np.abs(particles.pz) < pt * np.sinh(2.5))
    first, second = np.triu_indices(chosen.sum(), 1)
    momenta = np.array([particles.px, particles.py, particles.pz, particles.e])[:, chosen]
    squares = (momenta[:, first] - momenta[:, second]) ** 2
    q = np.sqrt(np.maximum(squares[:3].sum(axis=0) - squares[3], 0))
    ids = particles.pid[chosen]
    like = ids[first] == ids[second]
    return np.histogram(q[like], EDGES)[0], np.histogram(q[~like], EDGES)[0]


def read(path: Path, weight: str, in_tracker: bool) -> Sample:
    rows = []
    with pyhepmc.open(path) as file:
        for event in file:
            particles = event.numpy.particles
            charged = np.isin(np.abs(particles.pid[particles.status == 1]), CHARGED).sum()
            pairs = pion_pairs(particles, in_tracker)
            rows.append((event.event_number, event.weight(weight), charged, *pairs))
    return Sample(*map(np.array, zip(*rows, strict=True)))


def peak(pairs: Array) -> Array:
    return np.asarray(pairs[:, :PEAK_BINS].sum(axis=1, keepdims=True))


def ratio_terms(sample: Sample, quantity: str) -> tuple[Array, Array]:
    """Each quantity is a ratio of weighted sums. These are the events' terms, a column per bin."""
    if quantity == "charged":
        return sample.charged[:, None], np.ones((len(sample.charged), 1))
    if quantity == "peak":
        return peak(sample.like), peak(sample.unlike)
    return sample.like, sample.unlike


def ratio(sample: Sample, quantity: str, weights: Array) -> Array:
    above, below = ratio_terms(sample, quantity)
    return np.asarray(weights @ above / (weights @ below))


def spreads(weighted: Sample, equal: bool = False) -> Array:
    """How much the draw makes each weight vary. Its last part r, below t, has the chance r/t."""
    sizes = np.abs(weighted.weights)
    rest = sizes % THRESHOLD if equal else np.minimum(sizes, THRESHOLD)
    return np.asarray(np.sqrt(rest * (THRESHOLD - rest)))


def covariance(weighted: Sample, quantity: str, equal: bool = False) -> Array:
    """Of thinned minus weighted. The samples share their events, so only the draws vary, each
    by its event's pull on the ratio."""
    above, below = ratio_terms(weighted, quantity)
    pulls = above - ratio(weighted, quantity, weighted.weights) * below
    terms = spreads(weighted, equal)[:, None] * pulls / (weighted.weights @ below)
    return np.asarray(terms.T @ terms)


def effective_share(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum() / len(weights))


def compare(weighted: Sample, thinned: Sample, equal: Sample) -> dict[str, str]:
    events, total = len(weighted.weights), weighted.weights.sum()
    spread = np.linalg.norm(spreads(weighted))
    cells = {
        "events": f"{events:,}",
        "effective share, weighted": f"{effective_share(weighted.weights):.1%}",
        "share kept": f"{len(thinned.weights) / events:.1%}",
        "effective share of those": f"{effective_share(thinned.weights):.1%}",
        "`--equal`: share written": f"{len(equal.numbers) / events:.1%}",
        "`--equal`: copies among those": f"{np.mean(np.diff(equal.numbers) == 0):.1%}",
        "sum of weights, thinned over weighted": (
            f"{thinned.weights.sum() / total:.3f} ± {spread / total:.3f}"
        ),
    }
    for quantity, digits in [("peak", 3), ("charged", 2)]:
        plain = ratio(weighted, quantity, np.ones(events)).item()
        unit = plain if quantity == "peak" else 1
        error, equal_error = (
            np.sqrt(covariance(weighted, quantity, flag).item()) / unit for flag in (False, True)
        )
        ones, equal_ones = (np.ones(len(sample.weights)) for sample in (thinned, equal))
        for title, sample, weights, scatter in [
            ("weighted", weighted, weighted.weights, None),
            ("thinned", thinned, thinned.weights, error),
            ("thinned, weights ignored", thinned, ones, error),
            ("`--equal`, weights ignored", equal, equal_ones, equal_error),
        ]:
            value = ratio(sample, quantity, weights).item() / unit
            suffix = f" ± {scatter:.{digits}f}" if scatter else ""
            cells[f"{quantity}, {title}"] = f"{value:.{digits}f}{suffix}"
    shift = ratio(thinned, "bins", thinned.weights) - ratio(weighted, "bins", weighted.weights)
    chi2 = shift @ np.linalg.solve(covariance(weighted, "bins"), shift)
    cells[f"χ² of thinned against weighted, {len(shift)} bins"] = f"{chi2:.1f}"
    return cells


def study(case: Case, args: argparse.Namespace) -> dict[str, str]:
    events = round(case.events * args.scale)
    name = args.work / f"{case.process}-{events}"
    source = generate(
        name.with_suffix(".hepmc3.gz"), case.generator, case.process, "--events", events
    )
    steps = ("weighted", "thinned", "equal")
    weighted, thinned, equal = (name.with_suffix(f".{step}.hepmc3.gz") for step in steps)
    say(f"{case.title}: weighing and thinning")
    commands: list[list[object]] = [
        ["weigh", source, "--match", case.target, "-o", weighted],
        ["unweight", weighted, "-o", thinned],
        ["unweight", weighted, "--equal", "-o", equal],
    ]
    for command in commands:
        subprocess.run([BEWEIGHT, *map(str, command), "--force"], check=True)
    in_tracker = case.process == "pp"
    return compare(
        read(weighted, CHOSEN, in_tracker),
        *(read(path, "Weight", in_tracker) for path in (thinned, equal)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--work", type=Path, default=TARGET / "unweighting", help="for the samples")
    parser.add_argument("--scale", type=float, default=1, help="times the number of events")
    args = parser.parse_args()
    build()
    print(table_of_columns({case.title: study(case, args) for case in CASES}))


if __name__ == "__main__":
    main()
