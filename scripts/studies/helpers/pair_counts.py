"""Pair counts in generated events, with NumPy alone, so that they can check beweight's own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from studies.helpers import stored_events
from studies.helpers.chunks import Chunk, digest, in_processes

PION_MASS = 0.13957
# The charge of each positive id that can be final.
CHARGES = {11: -1, 13: -1, 211: 1, 321: 1, 2212: 1, 3112: -1, 3222: 1, 3312: -1, 3334: -1}
# The hadrons with cτ above 10 mm that generators decay.
LONG_LIVED = [130, 310, 3112, 3122, 3222, 3312, 3322, 3334]


class Definition(NamedTuple):
    edges: tuple[float, ...]
    """Of Q, in GeV."""
    only_pions: bool = True
    min_pt: float = 0.0
    max_eta: float = np.inf
    kt_starts: tuple[float, ...] = (0.0,)
    """The ranges of kT, in GeV. Each has all bins of Q, one range after another."""


LEP = Definition(tuple(np.arange(26) / 25))
# ATLAS's particles and its bins of 10 MeV, joined in twos, up to 2 GeV.
ATLAS = Definition(tuple(np.arange(1, 101) / 50), False, 0.1, 2.5)


class Counts(NamedTuple):
    """By event. The pairs are of primary particles from one source, by bin."""

    like: Any
    unlike: Any
    selected: Any
    charged: Any
    """All final charged particles."""


def ancestor(mothers: Any, is_wanted: Any) -> Any:
    """By entry, the nearest wanted one along its first mothers, itself included, or the last."""
    found = np.where(is_wanted, np.arange(len(mothers)), mothers)
    for _ in range(10):
        found = found[found]
    return found


def pairs_of(counts: Any) -> Any:
    """Yields the events that have n particles, and the two rows of each of their pairs."""
    starts = np.cumsum(counts) - counts
    for n in np.unique(counts[counts > 1]):
        events = np.flatnonzero(counts == n)
        first, second = np.triu_indices(n, 1)
        yield events, starts[events, None] + first, starts[events, None] + second


def count_chunk(chunk: Chunk, definition: Definition, work: Path) -> Counts:
    record, generator = stored_events.load(chunk, work), chunk.sample.generator
    ids, mothers = np.abs(record.id), record.first_mothers(generator)
    event = np.repeat(np.arange(len(record.counts)), record.counts)
    charged = record.is_final(generator) & np.isin(ids, list(CHARGES))
    rows = np.flatnonzero(charged & ((ids == 211) | (not definition.only_pions)))
    is_long_lived = np.isin(ids, LONG_LIVED)
    px, py, pz = record.momentum[rows, :3].astype(np.float64).T
    pt = np.hypot(px, py)
    kept = ~is_long_lived[ancestor(mothers, is_long_lived)[mothers[rows]]] & (
        pt >= definition.min_pt
    )
    kept &= np.abs(np.arcsinh(pz / np.maximum(pt, 1e-300))) < definition.max_eta
    rows, p = rows[kept], np.stack([px, py, pz])[:, kept]
    energy = np.sqrt((p**2).sum(axis=0) + PION_MASS**2)
    sign = np.sign(record.id[rows]) * np.where(
        np.isin(ids[rows], [i for i in CHARGES if CHARGES[i] < 0]), -1, 1
    )
    boson = record.id[ancestor(mothers, ids == 24)[rows]]
    source = np.where(np.abs(boson) == 24, boson, 0)

    selected = np.bincount(event[rows], minlength=len(record.counts))
    q_bins = len(definition.edges) - 1
    bins = q_bins * len(definition.kt_starts)
    pairs = np.zeros((len(selected), bins, 2), dtype=np.uint16)
    for events, a, b in pairs_of(selected):
        q2 = 2 * (energy[a] * energy[b] - sum(c[a] * c[b] for c in p) - PION_MASS**2)
        near = (q2 < definition.edges[-1] ** 2) & (source[a] == source[b])
        place = np.searchsorted(definition.edges, np.sqrt(np.abs(q2[near])), side="right") - 1
        a, b = a[near], b[near]
        kt = np.hypot(p[0, a] + p[0, b], p[1, a] + p[1, b]) / 2
        start = q_bins * (np.searchsorted(definition.kt_starts, kt, side="right") - 1)
        slots = (np.nonzero(near)[0] * bins + start + place) * 2 + (sign[a] != sign[b])
        pairs[events] = np.bincount(slots[place >= 0], minlength=len(events) * bins * 2).reshape(
            -1, bins, 2
        )
    return Counts(
        pairs[..., 0], pairs[..., 1], selected, np.bincount(event[charged], minlength=len(selected))
    )


def store_counts(chunk: Chunk, path: Path, definition: Definition, work: Path) -> None:
    unfinished = path.with_name("unfinished.npz")
    np.savez(unfinished, **count_chunk(chunk, definition, work)._asdict())
    unfinished.replace(path)


def count(chunks: Sequence[Chunk], definition: Definition, work: Path) -> Counts:
    stored_events.generate(chunks, work)
    paths = {chunk: chunk.folder(work) / f"pairs-{digest(definition)}.npz" for chunk in chunks}
    missing = [(chunk, path) for chunk, path in paths.items() if not path.exists()]
    in_processes(store_counts, [(*job, definition, work) for job in missing])
    parts = [Counts(**np.load(path)) for path in paths.values()]
    return Counts(*map(np.concatenate, zip(*parts, strict=True)))


class Curve(NamedTuple):
    values: Any
    covariance: Any

    @property
    def errors(self) -> Any:
        return np.sqrt(np.diag(self.covariance))


def quotient(above: Any, below: Any, weights: Any) -> tuple[Any, Any]:
    """Σw·above / Σw·below by bin, and what each event adds to its error."""
    total = weights @ below
    values = weights @ above / total
    return values, weights[:, None] * (above - values * below) / total


def like_over_unlike(counts: Counts) -> Curve:
    values, pulls = quotient(counts.like, counts.unlike, np.ones(len(counts.like)))
    return Curve(values, pulls.T @ pulls)


def weighted_ratio(above: Any, below: Any, weights: Any) -> Curve:
    """The quotient with weights over that without, on the same events."""
    weighted, pulls = quotient(above, below, weights)
    plain, plain_pulls = quotient(above, below, np.ones(len(weights)))
    pulls = (pulls / weighted - plain_pulls / plain) * weighted / plain
    return Curve(weighted / plain, pulls.T @ pulls)


def delta(counts: Counts, weights: Any) -> Curve:
    """ATLAS's Δ(Q), per bin."""
    taken = counts.selected >= 3
    excess = counts.unlike[taken].astype(np.float64) - counts.like[taken]
    values, pulls = quotient(excess, counts.selected[taken, None], weights[taken])
    return Curve(values, pulls.T @ pulls)
