"""From the event records of pyhepmc, PYTHIA 8 and HEPEVT to flat columns."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from . import _core, _marks
from ._arrays import NO_EVENTS, concatenate, starts_of
from ._support import Arrays, Finding, finding, require, warn


def from_hepmc(events: Iterable[Any], nominal: str | None) -> tuple[Arrays, list[Finding]]:
    pyhepmc = require("pyhepmc", "hepmc")
    rows: list[Arrays] = []
    places: dict[tuple[str, ...], int] = {}
    links, marked, run_info, is_marked = 0, [], None, False
    for event in [events] if isinstance(events, pyhepmc.GenEvent) else events:
        names = tuple(event.run_info.weight_names) if event.run_info else ()
        if event.run_info is not run_info:
            run_info = event.run_info
            is_marked = bool(run_info) and _marks.in_run_info(run_info)
        marked.append(is_marked)
        if names not in places:
            places[names], doubt = _core.find_nominal([*names] or ["Weight"], nominal)
            if doubt:
                warn(doubt)
        data = pyhepmc.GenEventData()
        event.write_data(data)
        weights = list(data.weights)
        row = hepmc_graph(data, event.numpy.vertices, links)
        if data.length_unit == pyhepmc.Units.CM:
            row["positions"] *= 10
        row["weights"] = np.array([weights[places[names]] if weights else 1.0])
        row["numbers"] = np.array([data.event_number])
        row["in_mev"] = np.array([data.momentum_unit == pyhepmc.Units.MEV])
        links += len(row["parent_indices"])
        rows.append(row)
    return concatenate(rows), [_marks.as_finding(np.array(marked, dtype=bool))]


def hepmc_graph(data: Any, vertices: Any, earlier_links: int) -> Arrays:
    """A link leads from a particle, counted from 1, to a vertex, counted from -1, or back."""
    particles = data.particles
    tails, heads = np.asarray(data.links1, dtype=np.int64), np.asarray(data.links2, dtype=np.int64)
    entering = tails > 0
    # Vertex 0 stands for none. HepMC3's reader leaves the vertices out of the order of their ids.
    places = -np.asarray(vertices.id, dtype=np.int64)
    sizes = np.bincount(-heads[entering], minlength=places.max(initial=0) + 1)
    origins = np.zeros(len(particles), dtype=np.int64)
    origins[heads[~entering] - 1] = -tails[~entering]
    starts = earlier_links + starts_of(sizes)[origins]
    # Unlike those in `data`, these are filled in where the file leaves them unset.
    points = np.tile(list(data.event_pos), (len(sizes), 1))
    points[places] = np.column_stack([getattr(vertices, key) for key in "xyzt"])
    return {
        "counts": np.array([len(particles)]),
        "id": particles["pid"].copy(),
        "status": particles["status"].copy(),
        "momentum": np.column_stack([particles[key] for key in ("px", "py", "pz", "e")]),
        "mass": np.where(particles["is_mass_set"], particles["mass"], 0),
        "parent_bounds": np.column_stack([starts, starts + sizes[origins]]),
        "parent_indices": tails[entering][np.argsort(-heads[entering], kind="stable")] - 1,
        "positions": points[origins],
    }


@cache
def has_pythia8_316() -> bool:
    try:
        return metadata.version("pythia8mc").startswith("8.316")
    except metadata.PackageNotFoundError:
        return False


def is_from_pythia8_316(batch: Any) -> bool:
    """That release gives no nominal weight, and its vertices belong to other particles."""
    ak = require("awkward", "awkward")
    if "info" in batch.fields and ak.any(ak.num(batch.info["weights"]) == 0):
        return True
    if "vProd" in batch.prt.fields:
        # It gives entry 0, the event as a whole, a vertex even where the beams have none.
        lacks = ak.is_none(batch.prt["vProd"][:, :2], axis=1)
        if ak.any(~lacks[:, :1] & ak.any(lacks[:, 1:], axis=1, keepdims=True)):
            return True
    return "pythia8mc" in sys.modules and has_pythia8_316()


def from_pythia8(batch: Any) -> tuple[Arrays, list[Finding]]:
    ak = require("awkward", "awkward")
    if "prt" not in getattr(batch, "fields", []):
        raise TypeError("expected what Pythia.nextBatch returns")
    if isinstance(batch, ak.Record):
        raise TypeError("this is one event of a batch; take batch[i : i + 1] in place of batch[i]")
    if len(batch) == 0:
        return NO_EVENTS, []
    for event in np.flatnonzero(ak.to_numpy(ak.is_none(batch.prt)))[:1]:
        raise ValueError(
            f"event {event} is None: it is masked, or PYTHIA failed to make it; "
            "ak.drop_none(batch, axis=0) leaves such events out"
        )
    counts, particles = ak.to_numpy(ak.num(batch.prt)), ak.flatten(batch.prt)

    def four(vectors: Any) -> Any:
        return np.column_stack([ak.to_numpy(vectors[key]) for key in ("px", "py", "pz", "e")])

    code = ak.to_numpy(particles["status"])
    step = np.abs(code)
    first, second = (ak.to_numpy(particles[key]) for key in ("mother1", "mother2"))
    beams = np.flatnonzero(code == -12)
    # Entry 0 is the event as a whole, so as a mother it means none.
    mothers = np.empty((len(code), 2), dtype=np.int64)
    mothers[:, 0], mothers[:, 1] = first - (first == 0), second - (second == 0)
    mothers[beams] = -1
    status = np.maximum(-code, 1)
    status[beams] = 4
    products = np.flatnonzero((step >= 91) & (step <= 94) & (first > 0))
    events = np.repeat(np.arange(len(counts), dtype=np.int32), counts)[products]
    mother = first[products]
    decayed = (starts_of(counts)[events] + mother)[mother < counts[events]]
    status[decayed[code[decayed] < 0]] = 2
    arrays = {
        "counts": counts,
        "id": ak.to_numpy(particles["id"]),
        "status": status,
        "momentum": four(particles["p"]),
        "mass": ak.to_numpy(particles["m"]),
        "mothers": mothers,
        # Hadrons from a string, and R-hadrons.
        "is_range": ((step > 80) & (step < 90)) | ((step > 100) & (step < 107)),
    }
    if is_from_pythia8_316(batch):
        message = (
            "nextBatch of PYTHIA 8.316 gives no nominal weights and misplaces the vertices. The "
            "nominal weight is taken as 1, which is wrong for weighted events, and the vertices "
            "are left out. PYTHIA 8.317 gives both"
        )
        return arrays, [finding("pythia-8.316", message, np.ones(len(counts), dtype=bool))]
    if "vProd" in particles.fields:
        vertices = particles["vProd"].layout
        if vertices.is_option:
            # Awkward's own ways to fill the gaps take longer than the weighing.
            vertices = vertices.to_IndexedOptionArray64()
            points = np.vstack([four(ak.Array(vertices.content)), np.zeros(4)])
            rows = np.asarray(vertices.index)
            arrays["positions"] = points.take(np.maximum(rows, -1), axis=0)
        else:
            arrays["positions"] = four(particles["vProd"])
    if "info" in batch.fields:
        arrays["weights"] = ak.to_numpy(ak.firsts(batch.info["weights"]))
    return arrays, []


def from_hepevt(records: Iterable[Any]) -> Arrays:
    single = hasattr(records, "nhep") or hasattr(records, "pid")
    events = [
        copy_common_block(record) if hasattr(record, "nhep") else copy_chromo_event(record)
        for record in ([records] if single else records)
    ]
    arrays = concatenate(events)
    if events and "is_range" not in arrays:
        arrays["is_range"] = np.ones(len(arrays["id"]), dtype=bool)
    return arrays


def copy_common_block(record: Any) -> Arrays:
    """A copy is needed, since the generator overwrites the block with the next event."""
    n = int(record.nhep)
    kinematics = np.array(record.phep[:, :n].T)
    arrays = {
        "counts": np.array([n]),
        "id": record.idhep[:n].copy(),
        "status": record.isthep[:n].copy(),
        "momentum": kinematics[:, :4],
        "mass": kinematics[:, 4],
        "mothers": record.jmohep[:, :n].T - 1,
    }
    if hasattr(record, "vhep"):
        arrays["positions"] = np.array(record.vhep[:, :n].T)
    return arrays


def copy_chromo_event(event: Any) -> Arrays:
    if not hasattr(event, "pid"):
        raise TypeError(f"expected a HEPEVT block or a chromo event, not {type(event).__name__}")
    n = len(event.pid)
    name, version = event.generator
    # In PYTHIA 8 only the hadrons of a string have a range of mothers.
    is_pythia8 = name == "Pythia" and version.startswith("8")
    return {
        "counts": np.array([n]),
        "id": event.pid.copy(),
        "status": event.status.copy(),
        "momentum": np.column_stack([event.px, event.py, event.pz, event.en]),
        "mass": event.m.copy(),
        "mothers": np.full((n, 2), -1) if event.mothers is None else np.maximum(event.mothers, -1),
        "is_range": np.abs(event.pid) > 100 if is_pythia8 else np.ones(n, dtype=bool),
        "positions": np.column_stack([event.vx, event.vy, event.vz, event.vt]),
    }
