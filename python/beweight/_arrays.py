"""From the user's Awkward or NumPy columns to flat ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _vectors
from ._support import Arrays, require

FINAL, DOCUMENTATION, BEAM = 1, 3, 4
NO_EVENTS: Arrays = {
    name: np.zeros(0)
    for name in ("counts", "id", "status", "momentum", "mass", "parent_bounds", "parent_indices")
}


def concatenate(events: list[Arrays]) -> Arrays:
    if not events:
        return NO_EVENTS
    names = set.intersection(*map(set, events))
    return {name: np.concatenate([event[name] for event in events]) for name in names}


def starts_of(counts: NDArray[Any]) -> NDArray[np.int64]:
    return np.asarray(np.cumsum(counts) - counts, dtype=np.int64)


def event_of(row: int, counts: NDArray[Any]) -> int:
    return int(np.searchsorted(np.cumsum(counts), row, side="right"))


def with_energy(arrays: Arrays, first_index: int = 0) -> NDArray[np.float64]:
    """The four-momenta from three components and the mass, in double precision."""
    mass = arrays["mass"]
    for row in np.flatnonzero((np.abs(arrays["id"]) == 211) & (mass == 0))[:1]:
        raise ValueError(
            f"event {first_index + event_of(row, arrays['counts'])}: the masses are missing: a "
            "charged pion has the mass 0, and without an energy its four-momentum is unknown. "
            "Fill in the masses, or weigh the generator's own file"
        )
    p = np.asarray(arrays["momentum"], dtype=np.float64)
    energy = np.sqrt(np.einsum("ij,ij->i", p, p) + np.square(mass, dtype=np.float64))
    return np.column_stack([p, energy])


def is_awkward(array: Any) -> bool:
    return type(array).__module__.startswith("awkward") or hasattr(array, "layout")


def missing_rows(values: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that are masked, None or pandas's NA."""
    missing = np.ma.getmaskarray(values)
    if values.dtype == object:
        flags = [value is None or type(value).__name__ == "NAType" for value in values.flat]
        missing = missing | np.array(flags, dtype=bool).reshape(values.shape)
    return np.nonzero(missing)[0]


def by_event(name: str, column: Any) -> NDArray[Any]:
    if is_awkward(column):
        column = require("awkward", "awkward").to_numpy(column)
    values = np.atleast_1d(np.asanyarray(column))
    for event in missing_rows(values)[:1]:
        raise ValueError(f"event {event}: {name} has a missing value")
    return np.asarray(values)


def masked_event(event: int, name: str) -> ValueError:
    return ValueError(
        f"event {event}: {name} is None, as in a masked event; select events with array[chosen], "
        "not array.mask[chosen]"
    )


class Flattener:
    """Flattens one column after another, and checks that all have the same particles."""

    def __init__(self, counts: Any) -> None:
        self.is_flat = counts is not None
        self.counts = None if counts is None else self.integers("counts", np.asarray(counts))

    def where(self, row: int) -> str:
        if self.counts is None:
            return f"entry {row}"
        return f"event {event_of(row, self.counts)}"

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
            for event in np.flatnonzero(ak.to_numpy(ak.is_none(column)))[:1]:
                raise masked_event(event, name)
            self.check_counts(name, np.asarray(ak.to_numpy(ak.num(column, axis=1))))
            return ak.flatten(column, axis=1)
        for index, entries in enumerate(column):
            if entries is None:
                raise masked_event(index, name)
            if not hasattr(entries, "__len__"):
                raise ValueError(f"{name} needs a list for each event, or give counts=")
        self.check_counts(name, np.array([len(event) for event in column], dtype=np.int64))
        filled = [event for event in column if len(event)]
        if filled and all(hasattr(event, "columns") for event in filled):
            return {key: np.concatenate([event[key] for event in filled]) for key in filled[0]}
        if filled and all(isinstance(event, np.ndarray) for event in filled):
            return self.regular(np.concatenate([np.asarray(event) for event in filled]))
        return self.regular([entry for event in filled for entry in event])

    @staticmethod
    def regular(entries: Any) -> Any:
        """Lists of different lengths, as parents have them, are padded with -1."""
        if hasattr(entries, "columns"):
            return entries
        if getattr(entries, "dtype", None) == np.dtype(object) and np.ndim(entries) == 1:
            entries = list(entries)
        if isinstance(entries, (list, tuple)) and entries and hasattr(entries[0], "__len__"):
            if isinstance(entries[0], Mapping):
                return {key: np.array([row[key] for row in entries]) for key in entries[0]}
            rows = [row if hasattr(row, "__len__") else [row] for row in entries]
            width = max(map(len, rows))
            if min(map(len, rows)) < width:
                return Padded([[*row, *[-1] * (width - len(row))] for row in rows])
            entries = rows
        return entries if np.ma.isMaskedArray(entries) else np.asarray(entries)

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
        for row in missing_rows(np.asanyarray(flat))[:1]:
            raise ValueError(f"{self.where(row)}: {name} has a missing value")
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

    def vectors(self, name: str, column: Any) -> NDArray[Any] | _vectors.Components:
        """Components with names, or three or four along a last axis."""
        if isinstance(column, Mapping):
            return _vectors.Components(name, list(column), lambda k: self.scalars(name, column[k]))
        is_table = hasattr(column, "columns") and not is_awkward(column)
        if is_table and not self.is_flat:
            # A row for each event, with a list in each cell.
            return self.vectors(name, {key: column[key] for key in column.columns})
        flat = self.flat(name, column)
        if is_awkward(flat):
            names = flat.fields
        elif is_table:
            names = [] if _vectors.is_positional(flat.columns) else list(flat.columns)
        elif isinstance(flat, Mapping):
            names = list(flat)
        else:
            names = getattr(getattr(flat, "dtype", None), "names", None)
        if names:
            return _vectors.Components(name, names, lambda key: self.dense(name, flat[key]))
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
            table = self.dense("parents", np.asarray(flat) if isinstance(flat, Padded) else flat)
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


def refuse_pythia_statuses(status: NDArray[Any]) -> None:
    if (status < -10).any() and (status > 10).any() and not (status == FINAL).any():
        raise ValueError(
            "status holds PYTHIA 8's own codes, but HepMC's are needed: 1 final, 2 decayed, 4 "
            "beam. Use Events.from_pythia8, or each particle's statusHepMC()"
        )


def flatten(
    id: Any, status: Any, momentum: Any, mass: Any, parents: Any, counts: Any, positions: Any
) -> Arrays:
    columns = Flattener(counts)
    arrays = {
        "id": columns.integers("id", columns.scalars("id", id)),
        "status": columns.integers("status", columns.scalars("status", status)),
        "mass": columns.scalars("mass", mass),
    }
    assert columns.counts is not None
    arrays["counts"] = columns.counts
    refuse_pythia_statuses(arrays["status"])
    momenta = columns.vectors("momentum", momentum)
    if isinstance(momenta, _vectors.Components):
        momenta, arrays["mass"], lost = _vectors.momenta(momenta, arrays["mass"])
        for row in np.flatnonzero(lost & (arrays["status"] == FINAL))[:1]:
            raise ValueError(
                f"{columns.where(row)}: a final particle has pt = 0, so eta does not give its pz; "
                "give momentum an energy, or px, py and pz"
            )
        # Beams without momenta cannot set the frame, so the final state does.
        arrays["status"][lost & (arrays["status"] == BEAM)] = DOCUMENTATION
    arrays["momentum"] = momenta
    if momenta.shape[1] == 3:
        arrays["momentum"] = with_energy(arrays)
    if positions is not None:
        points = columns.vectors("positions", positions)
        if isinstance(points, _vectors.Components):
            points = _vectors.positions(points)
        arrays["positions"] = np.pad(points, [(0, 0), (0, 4 - points.shape[1])])
    return {**arrays, **columns.parents(parents)}
