"""`weigh`, `tune`, `report` and `merge`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np

from . import _core
from ._feed import Feed, protect
from ._keywords import as_list, to_choices
from ._results import Factors, Params, Report
from ._sources import Source, is_pipe
from ._support import FilePath, matching_files


def to_setup(
    params: Params | FilePath | None, model: dict[str, Any], save_part: FilePath | None
) -> _core.Setup:
    for given in (params, model.get("lifetimes"), model.get("match")):
        if isinstance(given, (str, os.PathLike)) and os.path.exists(given):
            protect(given, save_part)
    if params is not None and not isinstance(params, (Params, str, os.PathLike)):
        factors = "; a report computes the factors itself, or reads those of a weighted file"
        raise TypeError(
            f"params takes what tune returns, or the path of a parameter file, not "
            f"{type(params).__name__}{factors if isinstance(params, Factors) else ''}"
        )
    if params is not None and not isinstance(params, Params):
        params = Params(_core.read_params(params, model.get("prefix")))
    return _core.Setup(None if params is None else str(params), to_choices(model))


def run(
    job: str,
    events: Source,
    params: Params | FilePath | None,
    save_part: FilePath | None,
    model: dict[str, Any],
    reading: tuple[int | None, str | None, int | None, bool],
) -> Any:
    """`reading` holds the threads, the collection, max_events and skip_bad_events."""
    setup = to_setup(params, model, save_part)
    items = events if isinstance(events, (list, tuple)) else [events]
    comes_once = isinstance(events, Iterator) or any(map(is_pipe, items))
    if job != "tune" and setup.fits_first and comes_once:
        raise ValueError(
            "match= reads the events twice, but these come only once; make a list of them, or take "
            "two steps: params = beweight.tune(some, match=...), then weigh(events, params)"
        )
    feed = Feed(events, *reading, model.get("nominal") is not None, save_part)
    result = to_result(*_core.run(job, setup, feed, save_part))
    if job != "weigh":
        return result
    integers, reals = (np.concatenate(column) for column in zip(*feed.rows))
    return Factors(setup.names, integers, reals, result)


def to_result(job: str, text: str, page: str) -> Any:
    if job == "weigh":
        return json.loads(text)
    return Params(text) if job == "tune" else Report(page, text)


def weigh(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
    max_events: int | None = None,
    skip_bad_events: bool = False,
    **model: Any,
) -> Factors:
    """The Bose-Einstein factors of each event, in order.

    Args:
        events: `Events`, the path of a HepMC3, HepMC2, LHE or EDM4hep file, a result of
            `Pythia.nextBatch`, or an iterable of those. An iterable is read one item at a time.
            A path may be a pattern such as `"run*.root"`.
        params: What `tune` returned, or the path of a parameter file or of a weighted file.
            Default: the paper's.
        threads: Default: one per core.
        save_part: Also write the sums to this file, for `merge`.
        collection: The generated particles, for EDM4hep files with several collections of them.
        max_events: At most so many of each file, and of all batches in memory together.
        skip_bad_events: Drop the damaged events of text files, with a warning.
        **model: The command line's model flags, with `_` for `-`; they override `params`. Such as
            `match="lep"`, `replicas=20`, `xi={"dw": 1.0}` or `vary={"radius": [0.6, 1.2]}`.
            `match` also takes a table as a dict or DataFrame. It fits first, so it reads twice.
    """
    reading = (threads, collection, max_events, skip_bad_events)
    return cast(Factors, run("weigh", events, params, save_part, model, reading))


def tune(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
    max_events: int | None = None,
    skip_bad_events: bool = False,
    **model: Any,
) -> Params:
    """Fits the model: its match to a target, or else the ξ at which the mean factor is 1.

    The arguments are those of `weigh`.

    Raises:
        ValueError: if nothing can be fitted. The part is saved all the same.
    """
    reading = (threads, collection, max_events, skip_bad_events)
    return cast(Params, run("tune", events, params, save_part, model, reading))


def report(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
    max_events: int | None = None,
    skip_bad_events: bool = False,
    **model: Any,
) -> Report:
    """Shows what the weights do to a sample. The arguments are those of `weigh`.

    Without `params` and model keywords, it takes the weights that a weighted file has.
    """
    reading = (threads, collection, max_events, skip_bad_events)
    return cast(Report, run("report", events, params, save_part, model, reading))


def merge(parts: FilePath | Iterable[FilePath], *, save_part: FilePath | None = None) -> Any:
    """Joins parts that `save_part` or `--save-part` wrote. A path may be a pattern.

    Returns:
        `Params` for those of `tune`, a `Report` for those of `report`, or the summary of `weigh`.
    """
    paths = [path for pattern in as_list(parts) for path in matching_files(pattern)]
    for path in paths:
        protect(path, save_part)
    return to_result(*_core.merge(paths, Feed([]), save_part))
