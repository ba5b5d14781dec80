"""`weigh`, `tune`, `report` and `merge`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from . import _core
from ._core import Command
from ._keywords import as_list, errors_in_keywords, in_keywords, to_choices
from ._results import Factors, Params, Report
from ._run import Reading, Run, protect, warnings_of
from ._sources import Source, is_pipe
from ._support import FilePath, matching_files, warn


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
        params = Params.load(params)
    return _core.Setup(None if params is None else str(params), to_choices(model))


def setup_of_weighted(events: Source, model: dict[str, Any]) -> _core.Setup | None:
    """That of the first file's own weights. A pipe cannot be looked into beforehand."""
    first = events[0] if isinstance(events, (list, tuple)) and events else events
    if not isinstance(first, (str, os.PathLike)):
        return None
    path = matching_files(first)[0]
    return _core.Setup.of_weighted(path, to_choices(model)) if os.path.isfile(path) else None


def fit_first(setup: _core.Setup, events: Source, reading: Reading) -> _core.Setup:
    """`match=` implies the fit. Its warnings come with those of the run that follows."""
    if isinstance(events, Iterator) or any(
        map(is_pipe, events if isinstance(events, (list, tuple)) else [events])
    ):
        raise ValueError(
            "match= reads the events twice, but these come only once; make a list of them, or take "
            "two steps: params = beweight.tune(some, match=...), then weigh(events, params)"
        )
    outcome = Run(Command.Tune, setup, reading).over(events)
    outcome.to_hand_over()
    return outcome.to_apply()


def conclude(outcome: _core.Outcome, save_part: FilePath | None) -> Any:
    """Saves the part, warns, and returns the result."""
    if save_part is not None and outcome.part is not None:
        _core.write_file(save_part, outcome.part)
    for remark in warnings_of(outcome):
        warn(in_keywords(remark["message"]), remark["kind"])
    if outcome.command == Command.Tune:
        return Params(outcome.to_hand_over().to_toml())
    if outcome.command == Command.Report:
        return Report(outcome.html, outcome.text)
    return json.loads(outcome.text)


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
        params: What `tune` returned, or the path of a parameter file. Default: the paper's.
        threads: Default: one per core.
        save_part: Also write the sums to this file, for `merge`.
        collection: The generated particles, for EDM4hep files with several collections of them.
        max_events: At most so many of each file, and of all batches in memory together.
        skip_bad_events: Drop the damaged events of text files, with a warning.
        **model: The command line's model flags, with `_` for `-`; they override `params`. Such as
            `match="lep"`, `radius=0.6`, `xi={"dw": 1.0}` or `vary={"radius": [0.6, 1.2]}`.
            `match` also takes a table as a dict or DataFrame. It fits first, so it reads twice.
    """
    reading = Reading(
        threads,
        collection,
        max_events,
        skip_bad_events,
        model.get("nominal") is not None,
        save_part,
    )
    with errors_in_keywords():
        setup = to_setup(params, model, save_part)
        if model.get("match") is not None:
            setup = fit_first(setup, events, reading)
        run = Run(Command.Weigh, setup, reading)
        rows = [(np.zeros(0, np.int64), np.zeros(0)), *run.rows(events)]
        summary = conclude(run.finish(save_part is not None), save_part)
    integers, reals = (np.concatenate(column) for column in zip(*rows))
    return Factors(setup.names, integers, reals, summary)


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
    reading = Reading(
        threads,
        collection,
        max_events,
        skip_bad_events,
        model.get("nominal") is not None,
        save_part,
    )
    with errors_in_keywords():
        setup = to_setup(params, model, save_part)
        if save_part is not None:
            setup.check_fit_has_parts()
        outcome = Run(Command.Tune, setup, reading).over(events, save_part is not None)
        fitted: Params = conclude(outcome, save_part)
    return fitted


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
    reading = Reading(
        threads,
        collection,
        max_events,
        skip_bad_events,
        model.get("nominal") is not None,
        save_part,
    )
    with errors_in_keywords():
        setup = to_setup(params, model, save_part)
        if model.get("match") is not None:
            setup = fit_first(setup, events, reading)
        elif params is None:
            setup = setup_of_weighted(events, model) or setup
        outcome = Run(Command.Report, setup, reading).over(events, save_part is not None)
        result: Report = conclude(outcome, save_part)
    return result


def merge(parts: FilePath | Iterable[FilePath], *, save_part: FilePath | None = None) -> Any:
    """Joins parts that `save_part` or `--save-part` wrote. A path may be a pattern.

    Returns:
        `Params` for those of `tune`, a `Report` for those of `report`, or the summary of `weigh`.
    """
    paths = [path for pattern in as_list(parts) for path in matching_files(pattern)]
    for path in paths:
        protect(path, save_part)
    with errors_in_keywords():
        return conclude(_core.merge(paths, save_part is not None), save_part)
