"""Warnings, optional packages and the types that the other modules share."""

from __future__ import annotations

import glob
import importlib
import os
import sys
import warnings
from typing import Any, TypedDict, Union

from numpy.typing import NDArray

from . import _core

FilePath = Union[str, "os.PathLike[str]"]
Arrays = dict[str, NDArray[Any]]
"""Flat columns by name, as `_core.Columns` takes them."""


class Finding(TypedDict):
    """A reader's remark. It travels with the events, and becomes a remark of each run on them."""

    is_warning: bool
    kind: str
    message: str
    events: list[bool]
    """By event: whether it is concerned."""


def finding(kind: str, message: str, events: NDArray[Any], is_warning: bool = True) -> Finding:
    return Finding(is_warning=is_warning, kind=kind, message=message, events=events.tolist())


class BeweightWarning(UserWarning):
    """What the command line prints as a warning. `kind` is the word that its JSON files use."""

    def __init__(self, message: str, kind: str = "file") -> None:
        super().__init__(message)
        self.kind = kind


def warn(message: str, kind: str = "file") -> None:
    """Points at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(BeweightWarning(message, kind), stacklevel=level)


def matching_files(pattern: FilePath) -> list[FilePath]:
    """The file of that name, or else all that match it, sorted."""
    _core.refuse_url(pattern)
    name = os.fspath(pattern)
    if os.path.lexists(name) or not any(sign in name for sign in "*?["):
        return [pattern]
    files: list[FilePath] = [*sorted(glob.glob(name, recursive=True))]
    if not files:
        raise FileNotFoundError(f"{name}: no file matches")
    return files


def require(package: str, extra: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(
            f"this needs the package {package}: pip install {package}, "
            f"or install beweight with its extra [{extra}]",
            name=package,
        ) from error
