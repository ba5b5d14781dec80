"""Generated events, kept on disk in chunks, so that several studies and fits can share them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import generators

from studies.helpers.chunks import Chunk, in_processes


class Record(NamedTuple):
    """The generator's own entries, one event after another, with its statuses and mothers."""

    counts: Any
    id: Any
    status: Any
    mothers: Any
    """Two for each entry. PYTHIA 8 counts them from 0 and the others from 1; 0 is none in all."""
    momentum: Any
    """px, py, pz and the mass. In single precision, an energy would lose the mass."""

    def four_momenta(self) -> Any:
        p = self.momentum.astype(np.float64)
        p[:, 3] = np.sqrt(np.einsum("ij,ij->i", p, p))
        return p

    def first_mothers(self, generator: str) -> Any:
        """By entry, the row of its first mother; its own if it has none."""
        starts = np.repeat(np.cumsum(self.counts) - self.counts, self.counts)
        first = self.mothers[:, 0].astype(np.int64)
        rows = starts + first - (generator != "pythia8")
        return np.where(first > 0, rows, np.arange(len(first)))

    def is_final(self, generator: str) -> Any:
        return self.status == 1 if generator != "pythia8" else self.status > 0


def first_quark(record: Record, generator: str) -> Any:
    """By event, the flavour that its Z decays to."""
    ids, flavour = np.abs(record.id), np.zeros(len(record.counts))
    quarks = (ids >= 1) & (ids <= 5) & (ids[record.first_mothers(generator)] == 23)
    flavour[np.repeat(np.arange(len(flavour)), record.counts)[quarks]] = ids[quarks]
    return flavour


def from_hepevt(blocks: list[generators.Hepevt]) -> Record:
    return Record(
        np.array([block.nhep for block in blocks]),
        np.concatenate([block.idhep for block in blocks]),
        np.concatenate([block.isthep for block in blocks]),
        np.concatenate([block.jmohep.T for block in blocks]),
        np.concatenate([block.phep[[0, 1, 2, 4]].T for block in blocks]),
    )


def from_pythia8(batch: Any) -> Record:
    import awkward as ak

    entries = ak.flatten(batch.prt)
    momentum = [*(entries["p"][key] for key in ("px", "py", "pz")), entries["m"]]
    return Record(
        ak.to_numpy(ak.num(batch.prt)),
        ak.to_numpy(entries["id"]),
        ak.to_numpy(entries["status"]),
        np.column_stack([ak.to_numpy(entries[key]) for key in ("mother1", "mother2")]),
        np.column_stack([ak.to_numpy(column) for column in momentum]),
    )


def path_of(chunk: Chunk, work: Path) -> Path:
    return chunk.folder(work) / "events.npz"


def store_chunk(chunk: Chunk, work: Path) -> None:
    convert: Any = from_pythia8 if chunk.sample.generator == "pythia8" else from_hepevt
    batches = [convert(batch) for batch in generators.records(*chunk)]
    types = [np.int32, np.int32, np.int16, np.int16, np.float32]
    columns: Any = {
        name: np.concatenate(parts).astype(kind)
        for name, parts, kind in zip(Record._fields, zip(*batches, strict=True), types, strict=True)
    }
    path = path_of(chunk, work)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path.with_name("unfinished.npz"), **columns)
    path.with_name("unfinished.npz").replace(path)


def generate(wanted: Sequence[Chunk], work: Path) -> None:
    missing = [chunk for chunk in dict.fromkeys(wanted) if not path_of(chunk, work).exists()]
    in_processes(store_chunk, [(chunk, work) for chunk in missing])


def load(chunk: Chunk, work: Path) -> Record:
    return Record(**np.load(path_of(chunk, work)))


def events_of(chunk: Chunk, work: Path) -> Any:
    """As `beweight.Events`."""
    import awkward as ak
    import beweight

    record = load(chunk, work)
    p, mass = record.four_momenta(), record.momentum[:, 3].astype(np.float64)
    if chunk.sample.generator != "pythia8":
        columns = [record.status, record.id, record.mothers.astype(int), np.column_stack([p, mass])]
        ends = np.cumsum(record.counts)
        return beweight.Events.from_hepevt(
            generators.Hepevt(n, *(column[end - n : end].T for column in columns))
            for n, end in zip(record.counts, ends, strict=True)
        )
    entries = {"id": record.id, "status": record.status.astype(int), "m": mass}
    entries |= dict(zip(("mother1", "mother2"), record.mothers.T.astype(int), strict=True))
    entries["p"] = ak.zip(dict(zip(("px", "py", "pz", "e"), p.T, strict=True)))
    particles = ak.unflatten(ak.zip(entries, depth_limit=1), record.counts)
    return beweight.Events.from_pythia8(ak.zip({"prt": particles}, depth_limit=1))
