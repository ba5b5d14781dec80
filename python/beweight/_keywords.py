"""From keywords to the engine's choices."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core

MATCH_KEYWORDS = {
    *("match", "match_observable", "match_particles", "match_min_pt", "match_max_eta"),
    *("match_max_q", "match_events", "signed", "unbalanced"),
    *("match_axis", "match_set", "match_baseline", "match_scope"),
}
MODEL_KEYWORDS = {
    *MATCH_KEYWORDS,
    *("preset", "method", "radius", "xi", "d_max", "flight", "seed", "sources", "lifetimes"),
    *("n_max", "cluster_edge", "rapidity_span", "strength", "inter_strength"),
}
RUN_KEYWORDS = {"vary", "replicas", "schemes", "prefix", "nominal"}
CELL_KEYS = ["match", "multiplicity", "kt", "max_q", "baseline", "axis", "set"]
WHOLE_KEYWORDS = {"match_events", "match_set", "n_max", "replicas", "seed"}
# What the command line stores for an infinite cτ, which JSON cannot hold.
FOREVER = 1e40


def as_list(values: Any) -> list[Any]:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def whole(name: str, value: Any) -> int:
    """A count or a seed, which may be written as 1e5."""
    if isinstance(value, (bool, str)) or not hasattr(value, "__float__") or value % 1 or value < 0:
        raise ValueError(f"{name} must be a whole number of 0 or more, not {value!r}")
    return int(value)


def without_noise(value: Any) -> str:
    """For a weight's name: 0.7 for the 0.7000000000000001 of `linspace`. Typed digits stay."""
    if isinstance(value, (float, np.floating)):
        many, few = (6, 4) if isinstance(value, np.float32) else (15, 12)
        if float(f"{value:.{many}g}") == float(f"{value:.{few}g}"):
            return str(float(f"{value:.{few}g}"))
    return str(value)


def to_target(given: Any) -> Any:
    """From a name, a path, columns by name as in a dict or a DataFrame, or a list of cells."""
    if isinstance(given, (str, os.PathLike)):
        return json.loads(_core.find_target(given))
    if isinstance(given, (list, tuple)) and all(isinstance(cell, Mapping) for cell in given):
        return {"name": "cells", "cells": [to_cell(*cell) for cell in enumerate(given, 1)]}
    if not hasattr(given, "keys"):
        kind = type(given).__name__
        raise TypeError(f"match takes a name, a path, a table or a list of cells, not {kind}")
    if "match" in given:
        return to_target([given])
    table = io.StringIO()
    columns = [as_list(given[name]) for name in given]
    if len(set(map(len, columns))) > 1:
        raise ValueError("the columns of match have different lengths")
    csv.writer(table).writerows([list(given), *(map(str, row) for row in zip(*columns))])
    return {"name": "table", "text": table.getvalue()}


def to_cell(number: int, given: Mapping[str, Any]) -> dict[str, Any]:
    cell = {key: value for key, value in given.items() if value is not None}
    try:
        for key in sorted(cell.keys() - CELL_KEYS):
            raise ValueError(f"unknown key {key!r}; there are {', '.join(CELL_KEYS)}")
        if "match" not in cell:
            raise ValueError("it needs the key match, which gives its values")
        for key in cell.keys() & {"multiplicity", "kt"}:
            # As text, since JSON has no number for infinity.
            cell[key] = [str(float(end)) for end in as_list(cell[key])]
            if len(cell[key]) != 2:
                raise ValueError(f"{key} takes two numbers")
        return cell | {"match": to_target(cell["match"])}
    except (TypeError, ValueError) as error:
        raise ValueError(f"cell {number}: {error}") from None


def to_choices(keywords: dict[str, Any]) -> str:
    """The JSON of Rust's `Choices`."""
    for name in keywords.keys() - MODEL_KEYWORDS - RUN_KEYWORDS:
        known = ", ".join(sorted(MODEL_KEYWORDS | RUN_KEYWORDS))
        raise TypeError(f"unexpected keyword {name!r}; the model's are {known}")
    given = {name: value for name, value in keywords.items() if value is not None}
    given |= {name: whole(name, given[name]) for name in WHOLE_KEYWORDS & given.keys()}
    model = {name: given.pop(name) for name in MODEL_KEYWORDS & given.keys()}
    match = {name.removeprefix("match_"): model.pop(name) for name in MATCH_KEYWORDS & model.keys()}
    if "match" in match:
        given["target"] = to_target(match.pop("match"))
    given |= {name: match.pop(name) for name in ("axis", "set") if name in match}
    model["match"] = match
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
