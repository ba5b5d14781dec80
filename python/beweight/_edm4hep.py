"""From EDM4hep ROOT files to flat columns."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _marks
from ._ancestry import Links, Rows, true_parents
from ._arrays import concatenate, starts_of, with_energy
from ._support import Arrays, FilePath, Finding, finding, require

# Of several collections, the first of these is taken.
USUAL_COLLECTIONS = ["Particle", "MCParticles", "MCParticle"]
OVERLAY_BIT = 1 << 23
MM_PER_NS = 299.792458
# In ns, ct spans at least the distance flown; in seconds, about 1e-9 of it. This lies halfway.
LEAST_CT_PER_DISTANCE = 3e-5


def events_of(file: Any) -> Any:
    classes = file.classnames(recursive=False, cycle=False)
    if "hepmc3_tree" in classes or any("GenEventData" in name for name in classes.values()):
        raise ValueError(
            "it holds HepMC3 events in ROOT's format, which beweight does not read; "
            "write them as HepMC3 text with HepMC3's convert_example"
        )
    if "events" not in classes:
        raise ValueError("it has no tree named events, so it is not EDM4hep")
    if classes["events"] == "ROOT::Experimental::RNTuple":
        raise ValueError(
            "it is an RNTuple from before format 1.0 (ROOT 6.34), which uproot does not read; "
            "write it as a TTree with podio, in the release that made it"
        )
    return file["events"]


def times_in_mm(
    time: NDArray[Any], points: NDArray[Any], rows: Rows, final: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """EDM4hep asks for ns, but k4SimDelphes writes seconds. Each event tells which it has."""
    ct = MM_PER_NS * time.astype(np.float64)
    events, firsts = np.unique(rows.events[final], return_index=True)
    values = np.column_stack([points, ct])[final]
    spans = np.maximum.reduceat(values, firsts) - np.minimum.reduceat(values, firsts)
    ct_span, distance = spans[:, 3], spans[:, :3].max(axis=1)
    in_seconds = (ct_span > 0) & (ct_span < LEAST_CT_PER_DISTANCE * distance)
    ct[np.isin(rows.events, events[in_seconds])] *= 1e9
    return ct


class Tree:
    """The generated particles in the tree `events`."""

    def __init__(self, file: Any, name: str, collection: str | None) -> None:
        self.ak = require("awkward", "edm4hep")
        self.name, self.tree = name, events_of(file)
        self.branches = {key.rsplit("/", 1)[-1]: key for key in self.tree.keys()}  # noqa: SIM118
        self.is_thinned = _marks.in_edm4hep(file)
        self.events = int(self.tree.num_entries)
        found = self.collections()
        usual = [name for name in USUAL_COLLECTIONS if name in found]
        if not found:
            raise ValueError("it has no generated particles: no collection has a generatorStatus")
        if collection and collection not in found:
            listed = ", ".join(found)
            raise ValueError(f"it has no generated particles named {collection}, only {listed}")
        if not collection and not usual and len(found) > 1:
            raise ValueError(
                f"it has several collections of generated particles: {', '.join(found)}; "
                "choose one with --collection, or collection= in Python"
            )
        self.collection = collection or (usual or found)[0]
        self.passed_over = [] if collection else [n for n in found if n != self.collection]

    def collections(self) -> list[str]:
        fields = [branch.rpartition(".") for branch in self.branches]
        names = [name for name, _, field in fields if name and field == "generatorStatus"]
        # uproot writes the lengths of a branch X as the branch nX.
        return sorted(name for name in names if not (name[0] == "n" and name[1:] in names))

    def has(self, field: str) -> bool:
        return f"{self.collection}.{field}" in self.branches

    def lists(self, branch: str, entries: range) -> Any:
        if branch not in self.branches:
            raise ValueError(f"it lacks the branch {branch}")
        column = self.tree[self.branches[branch]]
        return column.array(entry_start=entries.start, entry_stop=entries.stop)

    def flat(self, field: str, entries: range) -> NDArray[Any]:
        return np.array(self.ak.flatten(self.lists(f"{self.collection}.{field}", entries)))

    def header(self, field: str, default: float, entries: range) -> NDArray[Any]:
        if f"EventHeader.{field}" not in self.branches:
            return np.full(len(entries), default)
        values = self.lists(f"EventHeader.{field}", entries)
        if values.ndim > 1:
            values = self.ak.fill_none(self.ak.firsts(values), default)
        return np.asarray(self.ak.to_numpy(values))

    @cached_property
    def has_unset_weights(self) -> bool:
        return not self.header("weight", 1.0, range(self.events)).any()

    def links(self, kind: str, rows: Rows, generated: NDArray[np.bool_], entries: range) -> Links:
        """The parents or the daughters of the generated particles."""
        is_parent = kind == "parent"
        newer = f"_{self.collection}_{kind}s.index"
        older = f"{self.collection}#{0 if is_parent else 1}.index"
        branch = older if older in self.branches and newer not in self.branches else newer
        if not is_parent and not (branch in self.branches and self.has("daughters_begin")):
            return Links(np.zeros(0, np.int64), np.zeros(0, np.int64))
        lists = self.lists(branch, entries)
        bounds = np.column_stack([self.flat(f"{kind}s_{end}", entries) for end in ("begin", "end")])
        bounds[~generated] = 0
        indices, counts = np.array(self.ak.flatten(lists)), np.array(self.ak.num(lists))
        return rows.links(kind, bounds.astype(np.int64), indices, counts)

    def parents(
        self, rows: Rows, status: NDArray[Any], entries: range
    ) -> tuple[Arrays, list[Finding]]:
        generated = status != 0
        stored = self.links("parent", rows, generated, entries)
        daughters = self.links("daughter", rows, generated, entries)
        daughters = daughters.where(generated[daughters.relatives])
        damaged = rows.events_with(stored.owners[status[stored.relatives] == 1])
        has_daughters = rows.events_with(daughters.owners)
        sign = f"{self.name}: final particles are listed as parents, a known fault of k4SimDelphes"
        mended = f"{sign}. The parents are taken from the daughter links"
        wrong = (
            f"{sign}, and there are no daughter links to mend it. The factors of those events are "
            "probably wrong: weigh the generator's own file"
        )
        return rows.to_arrays(true_parents(stored, daughters)), [
            finding("mended-parents", mended, damaged & has_daughters, is_warning=False),
            finding("false-parents", wrong, damaged & ~has_daughters),
        ]

    def particles(self, rows: Rows, entries: range) -> Arrays:
        def vectors(field: str) -> NDArray[Any]:
            return np.column_stack([self.flat(f"{field}.{axis}", entries) for axis in "xyz"])

        # What the detector simulation made or overlaid keeps its place, so that indices hold.
        status = self.flat("generatorStatus", entries)
        if self.has("simulatorStatus"):
            status[self.flat("simulatorStatus", entries).astype(np.int64) & OVERLAY_BIT != 0] = 0
        arrays = {
            "id": self.flat("PDG", entries),
            "status": status,
            "momentum": vectors("momentum"),
            "mass": self.flat("mass", entries),
        }
        if self.has("vertex.x"):
            points = vectors("vertex")
            time = self.flat("time", entries) if self.has("time") else np.zeros(len(points))
            ct = times_in_mm(time, points, rows, status == 1)
            arrays["positions"] = np.column_stack([points, ct])
        for values in arrays.values():
            values[status == 0] = 0
        return arrays

    def read(self, start: int, stop: int) -> tuple[Arrays, list[Finding]]:
        entries = range(start, min(stop, self.events))
        counts = np.array(self.ak.num(self.lists(f"{self.collection}.PDG", entries)))
        rows, every = Rows(counts, start), np.ones(len(counts), dtype=bool)
        arrays = {"counts": counts, **self.particles(rows, entries)}
        arrays["momentum"] = with_energy(arrays, start)
        parents, findings = self.parents(rows, arrays["status"], entries)
        if "EventHeader.eventNumber" in self.branches:
            arrays["numbers"] = self.header("eventNumber", 0, entries)
        arrays["weights"] = self.header("weight", 1.0, entries)
        if not arrays["weights"].any() and self.has_unset_weights:
            arrays["weights"] = np.ones(len(counts))
            message = (
                f"{self.name}: EventHeader.weight is 0 in every event, so nothing has set it. The "
                "nominal weight is taken as 1, which is wrong if the generator's events had weights"
            )
            findings.append(finding("unset-weight", message, every))
        if self.is_thinned:
            findings.append(_marks.as_finding(every))
        if self.passed_over:
            message = (
                f"{self.name}: the particles are those of {self.collection}; "
                f"--collection can choose {' or '.join(self.passed_over)}"
            )
            findings.append(finding("other-collections", message, every, is_warning=False))
        return {**arrays, **parents}, findings


def join(files: list[tuple[Arrays, list[Finding]]]) -> tuple[Arrays, list[Finding]]:
    """What was read from several files, as one batch."""
    sizes = np.array([len(arrays["counts"]) for arrays, _ in files])
    findings, links = [], 0
    for (arrays, found), first, size in zip(files, starts_of(sizes), sizes):
        arrays.setdefault("numbers", np.arange(first, first + size))
        arrays["parent_bounds"] += links
        links += len(arrays["parent_indices"])
        for one in found:
            if any(one["events"]):
                one["events"] = np.pad(one["events"], (first, sizes.sum() - first - size)).tolist()
                findings.append(one)
    return concatenate([arrays for arrays, _ in files]), findings


@contextmanager
def open_tree(path: FilePath, collection: str | None = None) -> Iterator[Tree]:
    """Any fault of the file becomes an error that names it."""
    uproot = require("uproot", "edm4hep")
    # Given a name, uproot would take what follows a colon for an object in the file.
    with open(path, "rb") as stream:
        try:
            if stream.read(4) != b"root":
                raise ValueError("it is not a ROOT file")
            with uproot.open(stream, array_cache=None) as file:
                yield Tree(file, os.fspath(path), collection)
        except ValueError as error:
            raise ValueError(f"{os.fspath(path)}: {error}") from error
        except (ImportError, MemoryError):
            raise
        except Exception as error:  # uproot and its decompressors raise many kinds
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise ValueError(f"{os.fspath(path)}: it is damaged or cut off ({cause})") from error
