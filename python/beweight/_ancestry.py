"""True parents from EDM4hep's two sets of links.

k4SimDelphes makes a parent of every particle between a vertex's first and last incoming one. Its
daughter links stay right.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import starts_of
from ._support import Arrays


class Links(NamedTuple):
    """From particles to their relatives. Both are rows of the batch, not indices in the event."""

    owners: NDArray[np.int64]
    relatives: NDArray[np.int64]

    def where(self, chosen: NDArray[np.bool_]) -> Links:
        return Links(self.owners[chosen], self.relatives[chosen])


class Rows:
    """The particles of a batch of events, the first of which has the index `first_index`."""

    def __init__(self, counts: NDArray[Any], first_index: int) -> None:
        self.counts, self.first_index = counts, first_index
        self.events = np.repeat(np.arange(len(counts)), counts)
        self.event_starts = starts_of(counts)[self.events]

    def events_with(self, rows: NDArray[Any]) -> NDArray[np.bool_]:
        return np.bincount(self.events[rows], minlength=len(self.counts)) > 0

    def fault(self, row: int | np.integer[Any], cause: str) -> ValueError:
        event, particle = self.first_index + self.events[row], row - self.event_starts[row]
        return ValueError(f"event {event}: particle {particle} {cause}")

    def links(
        self, kind: str, bounds: NDArray[np.int64], indices: NDArray[Any], link_counts: NDArray[Any]
    ) -> Links:
        """`bounds` are ranges in each event's `indices`, of which it has `link_counts`."""
        begin, end = bounds.T
        for row in np.flatnonzero((begin < 0) | (begin > end) | (end > link_counts[self.events])):
            raise self.fault(row, f"has {kind}s outside the list of {kind}s")
        sizes = end - begin
        owners = np.repeat(np.arange(len(sizes)), sizes)
        shifts = starts_of(link_counts)[self.events] + begin - starts_of(sizes)
        relatives = indices[np.arange(len(owners)) + shifts[owners]].astype(np.int64)
        if kind == "daughter":
            # A negative index stands for a particle that was not stored.
            owners, relatives = owners[relatives >= 0], relatives[relatives >= 0]
        count = self.counts[self.events[owners]]
        for link in np.flatnonzero((relatives < 0) | (relatives >= count)):
            cause = f"has the {kind} {relatives[link]}, but the event has {count[link]} particles"
            raise self.fault(owners[link], cause)
        return Links(owners, relatives + self.event_starts[owners])

    def to_arrays(self, parents: Links) -> Arrays:
        sizes = np.bincount(parents.owners, minlength=len(self.events))
        order = np.argsort(parents.owners, kind="stable")
        return {
            "parent_bounds": np.column_stack([starts_of(sizes), np.cumsum(sizes)]),
            "parent_indices": (parents.relatives - self.event_starts[parents.owners])[order],
        }


def true_parents(parents: Links, daughters: Links) -> Links:
    """The daughter links, inverted. A particle that is nobody's daughter keeps its own links."""
    kept = parents.where(~np.isin(parents.owners, daughters.relatives))
    return Links(
        np.concatenate([daughters.relatives, kept.owners]),
        np.concatenate([daughters.owners, kept.relatives]),
    )
