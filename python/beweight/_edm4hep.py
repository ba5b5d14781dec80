"""From EDM4hep ROOT files to flat columns."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import starts_of, with_energy
from ._support import Arrays, FilePath, require

COLLECTIONS = ["Particle", "MCParticles", "MCParticle"]
MM_PER_NS = 299.792458


class Tree:
    """The generated particles in the tree `events`."""

    def __init__(self, file: Any, collection: str | None) -> None:
        if "events" not in file:
            raise ValueError("it has no tree named events, so it is not EDM4hep")
        self.tree = file["events"]
        self.branches = {key.rsplit("/", 1)[-1]: key for key in self.tree.keys()}  # noqa: SIM118
        wanted = [collection] if collection else COLLECTIONS
        found = [name for name in wanted if f"{name}.generatorStatus" in self.branches]
        if not found:
            raise ValueError(f"it has no generated particles: none of {', '.join(wanted)}")
        self.collection = found[0]
        layouts = [f"_{self.collection}_parents.index", f"{self.collection}#0.index"]
        self.links = next((name for name in layouts if name in self.branches), layouts[0])
        self.events = int(self.tree.num_entries)

    def read(self, start: int, stop: int) -> Arrays:
        ak = require("awkward", "edm4hep")

        def lists(branch: str) -> Any:
            if branch not in self.branches:
                raise ValueError(f"it lacks the branch {branch}")
            return self.tree[self.branches[branch]].array(entry_start=start, entry_stop=stop)

        def flat(field: str) -> NDArray[Any]:
            return np.array(ak.flatten(lists(f"{self.collection}.{field}")))

        ids, links = lists(f"{self.collection}.PDG"), lists(self.links)
        counts, link_counts = ak.to_numpy(ak.num(ids)), ak.to_numpy(ak.num(links))
        bounds = np.column_stack([flat("parents_begin"), flat("parents_end")]).astype(np.int64)
        # A range beyond its event's links would otherwise reach into the next event's.
        beyond = bounds[:, 1] > np.repeat(link_counts, counts)
        bounds += np.repeat(starts_of(link_counts), counts)[:, None]
        bounds[beyond] = -1
        mass = flat("mass")
        arrays = {
            "counts": counts,
            "id": np.array(ak.flatten(ids)),
            "status": flat("generatorStatus"),
            "momentum": with_energy(np.column_stack([flat(f"momentum.{c}") for c in "xyz"]), mass),
            "mass": mass,
            "parent_bounds": bounds,
            "parent_indices": ak.to_numpy(ak.flatten(links)),
        }
        if all(f"{self.collection}.{field}" in self.branches for field in ("vertex.x", "time")):
            time = MM_PER_NS * flat("time").astype(np.float64)
            arrays["positions"] = np.column_stack([*(flat(f"vertex.{c}") for c in "xyz"), time])
        # What the detector simulation made keeps its place, so that indices hold, but nothing else.
        simulated = arrays["status"] == 0
        for name in arrays.keys() - {"counts", "parent_indices"}:
            arrays[name][simulated] = 0
        for name, branch, default in [("weights", "weight", 1.0), ("numbers", "eventNumber", 0)]:
            if f"EventHeader.{branch}" in self.branches:
                values = lists(f"EventHeader.{branch}")
                values = ak.fill_none(ak.firsts(values), default) if values.ndim > 1 else values
                arrays[name] = ak.to_numpy(values)
        return arrays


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
                yield Tree(file, collection)
        except ValueError as error:
            raise ValueError(f"{os.fspath(path)}: {error}") from error
        except (ImportError, MemoryError):
            raise
        except Exception as error:  # uproot and its decompressors raise many kinds
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise ValueError(f"{os.fspath(path)}: it is damaged or cut off ({cause})") from error
