"""The events of one call, which the engine's jobs pull in, one batch or file at a time."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _core
from ._events import Events
from ._keywords import whole
from ._sources import Source, inputs, is_root_file
from ._support import FilePath, matching_files, warn


def protect(source: FilePath, save_part: FilePath | None) -> None:
    if save_part is not None and os.path.exists(save_part) and os.path.samefile(source, save_part):
        raise ValueError(f"{os.fspath(save_part)} is an input, which is never overwritten")


def at_most(most: int | None, batches: Iterable[Events]) -> Iterator[Events]:
    for batch in batches:
        if most is not None and len(batch) >= most:
            yield batch[:most] if len(batch) > most else batch
            return
        yield batch
        most = None if most is None else most - len(batch)


class Feed:
    """`protected` is a file that will be written, and so must not be an input."""

    # Whether warnings name flags, and not keywords.
    is_command = False

    def __init__(
        self,
        source: Source,
        threads: int | None = None,
        collection: str | None = None,
        max_events: int | None = None,
        skip_bad_events: bool = False,
        has_nominal: bool = False,
        protected: FilePath | None = None,
    ) -> None:
        self.source, self.collection = source, collection
        self.has_nominal, self.protected = has_nominal, protected
        self.most = None if max_events is None else whole("max_events", max_events)
        self.reading = (whole("threads", threads or 0), self.most, skip_bad_events)
        self.batch_names: dict[str, None] = {}
        self.rows: list[Any] = [(np.zeros(0, np.int64), np.zeros(0))]

    def inputs(self) -> Iterator[_core.Columns | FilePath]:
        left = self.most
        for item in inputs(self.source):
            if isinstance(item, Events):
                yield from self.columns(at_most(left, [item]))
                left = None if left is None else max(0, left - len(item))
                # A generator of batches need have no end.
                if left == 0 and not isinstance(self.source, Sequence):
                    return
                continue
            protect(item, self.protected)
            if is_root_file(item):
                batches = Events.iter_edm4hep(item, self.collection)
                yield from self.columns(at_most(self.most, batches))
            else:
                yield item

    def columns(self, batches: Iterable[Events]) -> Iterator[_core.Columns]:
        if self.has_nominal:
            raise ValueError("nominal= names a weight of a text file; other events have one")
        for batch in batches:
            self.batch_names[batch._name] = None
            yield batch._columns

    def name(self) -> str:
        """What the results call the batches."""
        return ", ".join(self.batch_names)

    def first_file(self) -> FilePath | None:
        """None for a pipe, which cannot be looked into beforehand."""
        source = self.source
        first = source[0] if isinstance(source, (list, tuple)) and source else source
        paths = matching_files(first) if isinstance(first, (str, os.PathLike)) else []
        return next(filter(os.path.isfile, paths[:1]), None)

    def take(self, integers: Any, reals: Any) -> None:
        """Gets the factors of each batch or file."""
        self.rows.append((integers, reals))

    def warn(self, message: str, kind: str) -> None:
        warn(message, kind)
