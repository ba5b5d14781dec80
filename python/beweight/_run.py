"""`weigh`, `tune`, `report` and `merge`."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _core
from ._events import Events
from ._results import Factors, Params, Report
from ._sources import Source, inputs, is_root_file
from ._support import FilePath, matching_files, warn

MODEL_KEYWORDS = {
    *("preset", "method", "radius", "xi", "d_max", "flight", "seed", "sources", "lifetimes"),
    *("n_max", "cluster_edge", "rapidity_span", "strength", "inter_strength"),
}
RUN_KEYWORDS = {"vary", "schemes", "prefix", "nominal"}
# What the command line stores for an infinite cτ, which JSON cannot hold.
FOREVER = 1e40


def as_list(values: Any) -> list[Any]:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def without_noise(value: Any) -> str:
    """For a weight's name: 0.7 for the 0.7000000000000001 of `linspace`. Typed digits stay."""
    if isinstance(value, (float, np.floating)):
        many, few = (6, 4) if isinstance(value, np.float32) else (15, 12)
        if float(f"{value:.{many}g}") == float(f"{value:.{few}g}"):
            return str(float(f"{value:.{few}g}"))
    return str(value)


def to_choices(keywords: dict[str, Any]) -> str:
    """The JSON of Rust's `Choices`."""
    for name in keywords.keys() - MODEL_KEYWORDS - RUN_KEYWORDS:
        known = ", ".join(sorted(MODEL_KEYWORDS | RUN_KEYWORDS))
        raise TypeError(f"unexpected keyword {name!r}; the model's are {known}")
    given = {name: value for name, value in keywords.items() if value is not None}
    model = {name: given.pop(name) for name in MODEL_KEYWORDS & given.keys()}
    if "xi" in model and not isinstance(model["xi"], Mapping):
        given["every_xi"] = model.pop("xi")
    if model.get("rapidity_span") == math.inf:
        model["rapidity_span"] = "inf"
    if isinstance(model.get("lifetimes"), (str, os.PathLike)):
        model["lifetimes"] = _core.read_lifetimes(model["lifetimes"])
    lifetimes = model.get("lifetimes", {}).items()
    model["lifetimes"] = {str(abs(int(id_))): min(ctau, FOREVER) for id_, ctau in lifetimes}
    if "sources" in model:
        model["sources"] = as_list(model["sources"])
    if "schemes" in given:
        given["schemes"] = as_list(given["schemes"])
    if isinstance(given.get("vary"), Mapping):
        varied = given["vary"].items()
        given["vary"] = [
            f"{name}={without_noise(value)}" for name, values in varied for value in as_list(values)
        ]
    elif "vary" in given:
        given["vary"] = as_list(given["vary"])
    for name, value in keywords.items():
        if isinstance(value, float) and not math.isfinite(value) and name != "rapidity_span":
            raise ValueError(f"{name} must be finite, not {value}")
    return json.dumps({"model": model, **given}, allow_nan=False, default=lambda x: x.tolist())


def protect(source: FilePath, save_part: FilePath | None) -> None:
    if save_part is not None and os.path.exists(save_part) and os.path.samefile(source, save_part):
        raise ValueError(f"{os.fspath(save_part)} is an input, which is never overwritten")


class Run:
    """Feeds batches and files to the engine, one at a time."""

    def __init__(
        self,
        kind: str,
        params: Params | FilePath | None,
        threads: int | None,
        model: dict[str, Any],
        save_part: FilePath | None = None,
        collection: str | None = None,
    ) -> None:
        self.save_part, self.collection = save_part, collection
        for given in (params, model.get("lifetimes")):
            if isinstance(given, (str, os.PathLike)):
                protect(given, save_part)
        if params is not None and not isinstance(params, Params):
            params = Params.load(params)
        toml = None if params is None else str(params)
        self.core = _core.Run(kind, toml, to_choices(model), threads or 0)
        self.has_nominal = model.get("nominal") is not None
        self.batch_names: dict[str, None] = {}

    def rows(self, source: Source) -> Iterator[Any]:
        for item in inputs(source):
            if not isinstance(item, Events):
                protect(item, self.save_part)
                if not is_root_file(item):
                    yield self.core.add_file(item)
                    continue
            if self.has_nominal:
                raise ValueError("nominal= names a weight of a text file; other events have one")
            batches = (
                [item] if isinstance(item, Events) else Events.iter_edm4hep(item, self.collection)
            )
            for batch in batches:
                self.batch_names[batch._name] = None
                yield self.core.add_columns(batch._columns)

    def finish(self) -> _core.Outcome:
        outcome = self.core.finish(", ".join(self.batch_names), self.save_part is not None)
        return conclude(outcome, self.save_part)

    def over(self, source: Source) -> _core.Outcome:
        for _ in self.rows(source):
            pass
        return self.finish()


def conclude(outcome: _core.Outcome, save_part: FilePath | None) -> _core.Outcome:
    if save_part is not None and outcome.part is not None:
        _core.write_file(save_part, outcome.part)
    for remark in json.loads(outcome.remarks):
        if remark["level"] == "warning":
            warn(remark["message"], remark["kind"])
    return outcome


def to_params(outcome: _core.Outcome) -> Params:
    if not outcome.text:
        reasons = [r["message"] for r in json.loads(outcome.remarks) if r["level"] == "warning"]
        raise ValueError(f"no ξ could be tuned: {'; '.join(reasons)}")
    return Params(outcome.text)


def weigh(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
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
        **model: The command line's model flags, with `_` for `-`; they override `params`. Such as
            `preset="lep"`, `radius=0.6`, `xi={"dw": 1.0}` or `vary={"radius": [0.6, 1.2]}`.
    """
    run = Run("weigh", params, threads, model, save_part, collection)
    rows = [(np.zeros(0, np.int64), np.zeros(0)), *run.rows(events)]
    integers, reals = (np.concatenate(column) for column in zip(*rows))
    return Factors(run.core.names, integers, reals, json.loads(run.finish().text))


def tune(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
    **model: Any,
) -> Params:
    """Finds the ξ at which the mean factor is 1. The arguments are those of `weigh`.

    Raises:
        ValueError: if no key can be tuned. The part is saved all the same.
    """
    return to_params(Run("tune", params, threads, model, save_part, collection).over(events))


def report(
    events: Source,
    params: Params | FilePath | None = None,
    *,
    threads: int | None = None,
    save_part: FilePath | None = None,
    collection: str | None = None,
    **model: Any,
) -> Report:
    """Shows what the weights do to a sample. The arguments are those of `weigh`."""
    outcome = Run("report", params, threads, model, save_part, collection).over(events)
    return Report(outcome.html, outcome.text)


def merge(parts: FilePath | Iterable[FilePath], *, save_part: FilePath | None = None) -> Any:
    """Joins parts that `save_part` or `--save-part` wrote. A path may be a pattern.

    Returns:
        `Params` for those of `tune`, a `Report` for those of `report`, or the summary of `weigh`.
    """
    paths = [path for pattern in as_list(parts) for path in matching_files(pattern)]
    for path in paths:
        protect(path, save_part)
    outcome = conclude(_core.merge(paths, save_part is not None), save_part)
    if outcome.kind == "tune":
        return to_params(outcome)
    if outcome.kind == "report":
        return Report(outcome.html, outcome.text)
    return json.loads(outcome.text)
