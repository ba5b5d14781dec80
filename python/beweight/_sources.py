"""What counts as a source of events, and what to tell about anything else."""

from __future__ import annotations

import glob
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Union

from ._events import Events
from ._support import FilePath, matching_files

Source = Union[Events, FilePath, Iterable[Any]]


def inputs(source: Any, nested: bool = False) -> Iterator[Events | FilePath]:
    """Batches and files, one at a time."""
    if isinstance(source, Events):
        yield source
    elif isinstance(source, (str, os.PathLike)):
        yield from matching_files(source)
    elif "prt" in getattr(source, "fields", []):
        yield Events.from_pythia8(source)
    elif holds_columns(source):
        raise TypeError(
            f"this {type(source).__name__} holds columns, which do not say what they are; "
            "pass them to beweight.Events(id, status, momentum, mass, parents) first"
        )
    elif isinstance(source, Iterable) and not nested:
        for item in source:
            yield from inputs(item, nested=True)
    else:
        kind = type(source).__name__
        advice = "; pass them to Events.from_hepmc first" if kind == "GenEvent" else ""
        raise TypeError(f"expected Events, a path, or an iterable of those, not {kind}{advice}")


def holds_columns(source: Any) -> bool:
    """Iterating over a table gives the names of its columns, which would pass for paths."""
    if isinstance(source, Mapping):
        return not any(isinstance(key, Events) or glob.glob(str(key)) for key in source)
    names = getattr(getattr(source, "dtype", None), "names", None)
    return bool(names or getattr(source, "fields", None)) or hasattr(source, "columns")


def is_root_file(path: FilePath) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(5) == b"root\0"


def is_pipe(source: Any) -> bool:
    is_path = isinstance(source, (str, os.PathLike))
    return is_path and os.path.exists(source) and stat.S_ISFIFO(os.stat(source).st_mode)
