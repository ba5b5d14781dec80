"""Fits, factors and measurements of stored events. Each is made once and kept beside them."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from studies.helpers import stored_events
from studies.helpers.chunks import Chunk, digest, in_processes

Models = dict[str, dict[str, Any]]
"""By label, the keywords of `beweight.tune`."""
Observable = Callable[[stored_events.Record, str], Any]
"""Takes a record and its generator, and gives a row for each event."""


def fit(chosen: Sequence[Chunk], models: Models, work: Path) -> dict[str, str]:
    """By label, the text of the parameter file. Warnings show when a fit is made."""
    import beweight

    stored_events.generate(chosen, work)
    events: list[Any] = []
    texts = {}
    for label, model in models.items():
        path = chosen[0].folder(work) / f"params-{digest((chosen, model))}.toml"
        if not path.exists():
            events = events or [stored_events.events_of(chunk, work) for chunk in chosen]
            beweight.tune(events, **model).save(path)
        texts[label] = path.read_text()
    return texts


def save(path: Path, values: Any) -> None:
    unfinished = path.with_suffix(".unfinished.npy")
    np.save(unfinished, values)
    unfinished.replace(path)


def factors(chosen: Sequence[Chunk], params: dict[str, str], work: Path) -> dict[str, Any]:
    """By label and by the name of a weight, the factor of each event."""
    import beweight

    stored_events.generate(chosen, work)
    parts: dict[str, list[Any]] = {label: [] for label in params}
    for chunk in chosen:
        events = None
        for label, text in params.items():
            path = chunk.folder(work) / f"weights-{digest(text)}.npy"
            if not path.exists():
                events = events or stored_events.events_of(chunk, work)
                with warnings.catch_warnings(action="ignore", category=beweight.BeweightWarning):
                    found = beweight.weigh(events, beweight.Params(text))
                save(
                    path, np.rec.fromarrays(list(found.values()), dtype=[(n, "f8") for n in found])
                )
            parts[label].append(np.load(path))
    return {label: np.concatenate(values) for label, values in parts.items()}


def observe_chunk(chunk: Chunk, observable: Observable, path: Path, work: Path) -> None:
    save(path, observable(stored_events.load(chunk, work), chunk.sample.generator))


def observe(chosen: Sequence[Chunk], observable: Observable, work: Path) -> Any:
    stored_events.generate(chosen, work)
    paths = {chunk: chunk.folder(work) / f"{observable.__name__}.npy" for chunk in chosen}
    jobs = [(chunk, observable, path, work) for chunk, path in paths.items() if not path.exists()]
    in_processes(observe_chunk, jobs)
    return np.concatenate([np.load(path) for path in paths.values()])
