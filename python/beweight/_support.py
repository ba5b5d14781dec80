"""Warnings, optional packages and the types that the other modules share."""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from typing import Any, Union

from numpy.typing import NDArray

FilePath = Union[str, "os.PathLike[str]"]
Arrays = dict[str, NDArray[Any]]
"""Flat columns by name, as `_core.Columns` takes them."""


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


def require(package: str, extra: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(
            f"this needs the package {package}: pip install {package}, "
            f"or install beweight with its extra [{extra}]",
            name=package,
        ) from error
