"""One pass over events, for the functions and for `beweight-edm4hep`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from . import _core
from ._events import Events
from ._keywords import whole
from ._sources import Source, inputs, is_root_file
from ._support import FilePath


@dataclass(frozen=True)
class Reading:
    """How the events are read."""

    threads: int | None = None
    collection: str | None = None
    max_events: int | None = None
    skip_bad_events: bool = False
    has_nominal: bool = False
    protected: FilePath | None = None
    """A file that will be written, and so must not be an input."""


def protect(source: FilePath, save_part: FilePath | None) -> None:
    if save_part is not None and os.path.exists(save_part) and os.path.samefile(source, save_part):
        raise ValueError(f"{os.fspath(save_part)} is an input, which is never overwritten")


def warnings_of(outcome: _core.Outcome) -> list[Any]:
    return [remark for remark in json.loads(outcome.remarks()) if remark["level"] == "warning"]


def at_most(most: int | None, batches: Iterable[Events]) -> Iterator[Events]:
    for batch in batches:
        if most is not None and len(batch) >= most:
            yield batch[:most] if len(batch) > most else batch
            return
        yield batch
        most = None if most is None else most - len(batch)


class Run:
    """Feeds batches and files to the engine, one at a time."""

    def __init__(self, command: _core.Command, setup: _core.Setup, reading: Reading) -> None:
        most = None if reading.max_events is None else whole("max_events", reading.max_events)
        threads = whole("threads", reading.threads or 0)
        self.core = _core.Run(command, setup, threads, most, reading.skip_bad_events)
        self.reading = replace(reading, max_events=most)
        self.batch_names: dict[str, None] = {}

    def rows(self, source: Source) -> Iterator[Any]:
        left = self.reading.max_events
        for item in inputs(source):
            if isinstance(item, Events):
                yield from self.add(at_most(left, [item]))
                left = None if left is None else max(0, left - len(item))
                # A generator of batches need have no end.
                if left == 0 and not isinstance(source, Sequence):
                    return
                continue
            protect(item, self.reading.protected)
            if is_root_file(item):
                batches = Events.iter_edm4hep(item, self.reading.collection)
                yield from self.add(at_most(self.reading.max_events, batches))
            else:
                yield self.core.add_file(item)

    def add(self, batches: Iterable[Events]) -> Iterator[Any]:
        if self.reading.has_nominal:
            raise ValueError("nominal= names a weight of a text file; other events have one")
        for batch in batches:
            self.batch_names[batch._name] = None
            yield self.core.add_columns(batch._columns)

    def finish(self, with_part: bool = False) -> _core.Outcome:
        return self.core.finish(", ".join(self.batch_names), with_part)

    def over(self, source: Source, with_part: bool = False) -> _core.Outcome:
        for _ in self.rows(source):
            pass
        return self.finish(with_part)
