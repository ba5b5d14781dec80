"""What the validation scripts share: generated events go through the Python module in chunks.

Each chunk runs in a process of its own and leaves only its sums in the work directory, so a study
that was stopped goes on where it was.
"""

import hashlib
import math
import multiprocessing
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from common import generators
from common.generators import Sample
from common.project import say

INTER_W = "(SW+DW) − (SW)"


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:8]


class Chunk(NamedTuple):
    sample: Sample
    seed: int
    events: int

    def folder(self, work: Path) -> Path:
        sample = self.sample
        name = f"{sample.generator}-{sample.process}-{sample.energy:g}-{digest(sample)}"
        return work / name / f"seed{self.seed}-n{self.events}"


def chunks(sample: Sample, events: int, size: int, first_seed: int = 1) -> list[Chunk]:
    """Their seeds count up, so a larger sample holds a smaller one."""
    return [
        Chunk(sample, seed, min(size, events - done))
        for seed, done in enumerate(range(0, events, size), first_seed)
    ]


Source = Callable[[Chunk, Path], Any]


class Task(NamedTuple):
    command: str
    """`tune` or `report`."""
    model: dict[str, Any]
    params: str | None = None
    """The text of a parameter file."""

    def part(self, chunk: Chunk, work: Path) -> Path:
        return chunk.folder(work) / f"{self.command}-{digest(self)}.json.gz"


def silence() -> None:
    """The generators print to stdout, which is for the tables."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def in_processes(function: Callable[..., None], jobs: Sequence[tuple[Any, ...]]) -> None:
    """A new process for each job, since PYTHIA 6 can be started only once in one."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(None, context, silence, max_tasks_per_child=1) as pool:
        try:
            for done, future in enumerate([pool.submit(function, *job) for job in jobs], 1):
                future.result()
                say(f"{done} of {len(jobs)} chunks")
        finally:
            pool.shutdown(cancel_futures=True)


def fresh_events(chunk: Chunk, work: Path) -> Any:
    """For a chunk that is read only once, and so need not fill the disk."""
    import beweight

    chunk.folder(work).mkdir(parents=True, exist_ok=True)
    is_pythia6 = chunk.sample.generator == "pythia6"
    convert = beweight.Events.from_hepevt if is_pythia6 else beweight.Events.from_pythia8
    events = [convert(batch) for batch in generators.records(*chunk)]
    if is_pythia6:
        (chunk.folder(work) / "mb").write_text(repr(generators.pythia6_cross_section()))
    return events


def measure_chunk(chunk: Chunk, tasks: list[Task], work: Path, events_of: Source) -> None:
    import beweight

    warnings.simplefilter("ignore", beweight.BeweightWarning)
    events = events_of(chunk, work)
    for task in tasks:
        params = beweight.Params(task.params) if task.params else None
        part = task.part(chunk, work)
        try:
            getattr(beweight, task.command)(events, params, threads=1, save_part=part, **task.model)
        except ValueError:
            # A chunk alone may be too small to tune; its sums are saved all the same.
            if not part.exists():
                raise


def measure(
    plan: Sequence[tuple[Sequence[Chunk], Task]], work: Path, events_of: Source = fresh_events
) -> list[Any]:
    """For each entry, the parameters or the report's numbers over its chunks."""
    import beweight

    missing: dict[Chunk, list[Task]] = {}
    for chosen, task in plan:
        for chunk in chosen:
            if not task.part(chunk, work).exists():
                missing.setdefault(chunk, []).append(task)
    in_processes(
        measure_chunk, [(chunk, tasks, work, events_of) for chunk, tasks in missing.items()]
    )
    results = []
    with warnings.catch_warnings(action="ignore", category=beweight.BeweightWarning):
        for chosen, task in plan:
            merged = beweight.merge([task.part(chunk, work) for chunk in chosen])
            results.append(merged if task.command == "tune" else merged.data)
    return results


def scheme(report: Any, name: str) -> Any:
    """A column of a report, or of one of its variations."""
    return next(column for column in report["schemes"] if column["scheme"] == name)


def shifts(report: Any, name: str) -> Any:
    return report["inter_w"] if name == INTER_W else scheme(report, name)["shifts"]


def show(value: float | None, error: float | None) -> str:
    if value is None or not error:
        return "–"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{round(value, decimals) + 0.0:.{decimals}f} ± {error:.{decimals}f}"


def estimate(entry: Any, key: str) -> str:
    """One value of a report, which small samples can lack."""
    return show(**entry[key]) if entry and entry[key] else "–"
