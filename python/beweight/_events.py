"""A batch of events in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _arrays, _core, _edm4hep, _generators
from ._support import Arrays, FilePath, Finding, matching_files

TYPES: dict[str, Any] = {
    "id": np.int32,
    "status": np.int32,
    "counts": np.int64,
    "mothers": np.int64,
    "numbers": np.int64,
    "parent_bounds": np.int64,
    "parent_indices": np.int64,
    "is_range": np.bool_,
    "in_mev": np.bool_,
}


class Events:
    """Events from Awkward or NumPy columns. The data is checked and copied.

    Each particle column holds a list for each event. With `counts`, the number of particles in
    each event, the columns are flat instead.

    Events can be pickled and copied. `events[10:20]`, `events[3]`, `events[mask]` and
    `events[indices]` are `Events` again, and keep their event numbers.

    Args:
        id: PDG ids.
        status: HepMC's codes: 1 final, 2 decayed, 4 beam.
        momentum: In GeV: (px, py, pz, E) along the last axis. Named components (a DataFrame, a
            dict, records, a `vector` array) are taken by name, in any letter case: px, py and pz,
            or pt, eta and phi; and e or energy. Without an energy, it follows from the mass.
        mass: The generated mass in GeV; 0 where unknown, if `momentum` has an energy or a mass.
        parents: For each particle, its parents' indices in the event, from 0. -1 is padding.
        weights: The nominal weight of each event. Default: 1.
        numbers: Event numbers, on which only `flight="sampled"` depends. Default: 0, 1, ...
        positions: Where each particle is produced: (x, y, z, ct) in mm. Only `flight="recorded"`
            and long-lived particles beyond the Standard Model need them.

    Raises:
        ValueError: with the event and the cause, for columns of different lengths, a parent out
            of range, or a number that is not finite.
    """

    def __init__(
        self,
        id: Any,
        status: Any,
        momentum: Any,
        mass: Any,
        parents: Any,
        weights: Any = None,
        *,
        counts: Any = None,
        numbers: Any = None,
        positions: Any = None,
    ) -> None:
        arrays = _arrays.flatten(id, status, momentum, mass, parents, counts, positions)
        for name, values in [("weights", weights), ("numbers", numbers)]:
            if values is not None:
                arrays[name] = _arrays.by_event(name, values)
        self._fill(arrays, "arrays")

    def _fill(
        self, arrays: Arrays, name: str, findings: Sequence[Finding] = (), first_index: int = 0
    ) -> Events:
        typed = {key: np.ascontiguousarray(arrays[key], TYPES.get(key, float)) for key in arrays}
        self._columns = _core.Columns(typed, first_index, list(findings))
        self._name = name
        return self

    @classmethod
    def _of(
        cls, arrays: Arrays, name: str, findings: Sequence[Finding] = (), first_index: int = 0
    ) -> Events:
        return cls.__new__(cls)._fill(arrays, name, findings, first_index)

    def __getitem__(self, which: Any) -> Events:
        if isinstance(which, slice):
            chosen = list(range(len(self))[which])
        elif isinstance(which, (str, tuple)) or np.ndim(which) > 1:
            raise TypeError("Events take an integer, a slice, a mask or an array of indices")
        else:
            index = _arrays.by_event("the selection", which)
            chosen = np.arange(len(self))[index].tolist() if len(index) else []
        selected = type(self).__new__(type(self))
        selected._columns, selected._name = self._columns.select(chosen), self._name
        return selected

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<beweight.Events: {len(self)} from {self._name}>"

    @classmethod
    def from_hepmc(cls, events: Iterable[Any], nominal: str | None = None) -> Events:
        """From pyhepmc events. The nominal weight is found by name, as in files."""
        arrays, findings = _generators.from_hepmc(events, nominal)
        return cls._of(arrays, "pyhepmc", findings)

    @classmethod
    def from_pythia8(cls, batch: Any) -> Events:
        """From what `Pythia.nextBatch` returns."""
        arrays, findings = _generators.from_pythia8(batch)
        return cls._of(arrays, "PYTHIA 8", findings)

    @classmethod
    def from_hepevt(cls, records: Any) -> Events:
        """From chromo events, or HEPEVT blocks with `nhep`, `isthep`, `idhep`, `jmohep` and `phep`.

        Each is copied as it is yielded, so a generator function may yield the same block again.
        """
        return cls._of(_generators.from_hepevt(records), "HEPEVT")

    @classmethod
    def from_edm4hep(cls, path: FilePath, collection: str | None = None) -> Events:
        """All events of an EDM4hep file, or of those that match a pattern such as `"*.root"`.

        What the detector simulation made or overlaid is left out. `collection` names the
        generated particles, for files with several collections of them.
        """
        files = []
        for file in matching_files(path):
            with _edm4hep.open_tree(file, collection) as tree:
                files.append(tree.read(0, tree.events))
        arrays, findings = files[0] if len(files) == 1 else _edm4hep.join(files)
        try:
            return cls._of(arrays, os.fspath(path), findings)
        except ValueError as error:
            raise ValueError(f"{os.fspath(path)}: {error}") from None

    @classmethod
    def iter_edm4hep(
        cls, path: FilePath, collection: str | None = None, batch_size: int = 2000
    ) -> Iterator[Events]:
        """The same in batches, for a file that does not fit in memory."""
        for file in matching_files(path):
            with _edm4hep.open_tree(file, collection) as tree:
                for start in range(0, tree.events, batch_size):
                    arrays, findings = tree.read(start, start + batch_size)
                    yield cls._of(arrays, os.fspath(file), findings, start)
