"""From the user's Awkward or NumPy columns to flat ones."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._support import Arrays, require

# The last of each may be absent.
MOMENTUM_FIELDS = [("px", "x"), ("py", "y"), ("pz", "z"), ("e", "E", "energy", "t")]
POSITION_FIELDS = [("x", "px"), ("y", "py"), ("z", "pz"), ("t", "e")]


def starts_of(counts: NDArray[Any]) -> NDArray[np.int64]:
    return np.asarray(np.cumsum(counts) - counts, dtype=np.int64)


def with_energy(momentum: NDArray[Any], mass: NDArray[Any]) -> NDArray[np.float64]:
    """In double precision, whatever the input has."""
    p = np.asarray(momentum, dtype=np.float64)
    energy = np.sqrt(np.einsum("ij,ij->i", p, p) + np.square(mass, dtype=np.float64))
    return np.column_stack([p, energy])


def is_awkward(array: Any) -> bool:
    return type(array).__module__.startswith("awkward") or hasattr(array, "layout")


class Flattener:
    """Flattens one column after another, and checks that all have the same particles."""

    def __init__(self, counts: Any) -> None:
        self.is_flat = counts is not None
        self.counts = None if counts is None else self.integers("counts", np.asarray(counts))

    def where(self, row: int) -> str:
        if self.counts is None:
            return f"entry {row}"
        event = int(np.searchsorted(np.cumsum(self.counts), row, side="right"))
        return f"event {event}"

    def flat(self, name: str, column: Any) -> Any:
        """One entry per particle: as a NumPy or an Awkward array."""
        if self.is_flat:
            assert self.counts is not None
            if len(column) != self.counts.sum():
                where = self.where(min(len(column), int(self.counts.sum()) - 1))
                total = self.counts.sum()
                raise ValueError(f"{where}: {name} has {len(column)} entries for {total} particles")
            return column if is_awkward(column) else self.regular(column)
        if isinstance(column, np.ndarray) and column.ndim > 1:
            self.check_counts(name, np.full(len(column), column.shape[1]))
            return column.reshape(column.shape[0] * column.shape[1], *column.shape[2:])
        if is_awkward(column):
            ak = require("awkward", "awkward")
            if column.ndim < 2:
                raise ValueError(f"{name} needs a list for each event, or give counts=")
            self.check_counts(name, ak.to_numpy(ak.fill_none(ak.num(column, axis=1), -1)))
            return ak.flatten(column, axis=1)
        if not all(hasattr(event, "__len__") for event in column):
            raise ValueError(f"{name} needs a list for each event, or give counts=")
        self.check_counts(name, np.array([len(event) for event in column], dtype=np.int64))
        filled = [event for event in column if len(event)]
        if filled and all(isinstance(event, np.ndarray) for event in filled):
            return np.concatenate(filled)
        return self.regular([entry for event in filled for entry in event])

    @staticmethod
    def regular(entries: Any) -> Any:
        """Lists of different lengths, as parents have them, are padded with -1."""
        if isinstance(entries, (list, tuple)) and entries and hasattr(entries[0], "__len__"):
            width = max(map(len, entries))
            if min(map(len, entries)) < width:
                return Padded([[*row, *[-1] * (width - len(row))] for row in entries])
        return np.asarray(entries)

    def check_counts(self, name: str, counts: NDArray[Any]) -> None:
        if self.counts is None:
            self.counts = counts
        if len(counts) != len(self.counts):
            raise ValueError(f"{name} has {len(counts)} events, but id has {len(self.counts)}")
        for event in np.flatnonzero(counts != self.counts)[:1]:
            found, expected = counts[event], self.counts[event]
            raise ValueError(f"event {event}: {name} has {found} particles, but id has {expected}")

    def dense(self, name: str, flat: Any) -> NDArray[Any]:
        if is_awkward(flat):
            flat = require("awkward", "awkward").to_numpy(flat)
        if isinstance(flat, Padded):
            raise ValueError(f"the entries of {name} have different lengths")
        for row in np.argwhere(np.ma.getmask(flat))[:1] if np.ma.is_masked(flat) else []:
            raise ValueError(f"{self.where(row[0])}: {name} has a missing value")
        return np.asarray(flat)

    def integers(self, name: str, values: NDArray[Any]) -> NDArray[np.int64]:
        """Refuses what a cast would change without a word."""
        with np.errstate(invalid="ignore"):
            whole = values.astype(np.int32)
        for row in np.argwhere(whole != values)[:1]:
            where = self.where(row[0]) if name != "counts" else f"event {row[0]}"
            raise ValueError(f"{where}: {name} is {values[tuple(row)]}, which is no 32-bit integer")
        return whole.astype(np.int64)

    def scalars(self, name: str, column: Any) -> NDArray[Any]:
        values = self.dense(name, self.flat(name, column))
        if values.ndim != 1:
            raise ValueError(f"{name} needs one number for each particle")
        return values

    def vectors(self, name: str, column: Any, fields: list[Any]) -> NDArray[Any]:
        """Three or four components, from records or from a last axis."""
        flat = self.flat(name, column)
        present = (
            flat.fields if is_awkward(flat) else getattr(flat, "dtype", None) and flat.dtype.names
        )
        if present:
            found = [next((key for key in keys if key in present), None) for keys in fields]
            if None in found[:3]:
                wanted = ", ".join(keys[0] for keys in fields)
                raise ValueError(f"{name} has the fields {list(present)}, but needs {wanted}")
            return np.column_stack([self.dense(name, flat[key]) for key in found if key])
        values = self.dense(name, flat)
        if len(values) and (values.ndim != 2 or values.shape[1] not in (3, 4)):
            raise ValueError(f"{name} needs three or four components for each particle")
        return values if len(values) else np.zeros((0, 4))

    def parents(self, column: Any) -> Arrays:
        flat = self.flat("parents", column)
        if is_awkward(flat) and flat.ndim > 1:
            ak = require("awkward", "awkward")
            sizes = ak.to_numpy(ak.fill_none(ak.num(flat, axis=1), 0))
            indices = ak.to_numpy(ak.fill_none(ak.flatten(flat, axis=1), -1))
        else:
            table = np.asarray(flat) if isinstance(flat, Padded) else self.dense("parents", flat)
            sizes = np.full(len(table), table.shape[1] if table.ndim > 1 else 1)
            indices = table.ravel()
        owners = np.repeat(np.arange(len(sizes)), sizes)
        for link in np.flatnonzero(indices != np.floor(indices))[:1]:
            raise ValueError(f"{self.where(owners[link])}: the parent {indices[link]} is no index")
        real = indices != -1
        sizes = np.bincount(owners[real], minlength=len(sizes))
        starts = starts_of(sizes)
        bounds = np.column_stack([starts, starts + sizes])
        return {"parent_bounds": bounds, "parent_indices": indices[real]}


class Padded(list[Any]):
    """Rows that were filled up to the same length."""


def flatten(
    id: Any, status: Any, momentum: Any, mass: Any, parents: Any, counts: Any, positions: Any
) -> Arrays:
    columns = Flattener(counts)
    arrays = {
        "id": columns.integers("id", columns.scalars("id", id)),
        "status": columns.integers("status", columns.scalars("status", status)),
        "mass": columns.scalars("mass", mass),
        "momentum": columns.vectors("momentum", momentum, MOMENTUM_FIELDS),
        **columns.parents(parents),
    }
    if arrays["momentum"].shape[1] == 3:
        arrays["momentum"] = with_energy(arrays["momentum"], arrays["mass"])
    if positions is not None:
        points = columns.vectors("positions", positions, POSITION_FIELDS)
        arrays["positions"] = np.pad(points, [(0, 0), (0, 4 - points.shape[1])])
    assert columns.counts is not None
    return {**arrays, "counts": columns.counts}
