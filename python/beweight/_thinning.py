"""The choice of `beweight unweight`, for factors in memory."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._keywords import in_keywords, whole
from ._support import warn


class Thinned(NamedTuple):
    """`keep` is true for each kept event. `weights` holds the full weights of those, by name."""

    keep: NDArray[np.bool_]
    weights: dict[str, NDArray[np.float64]]


def unweight(
    factors: Mapping[str, NDArray[np.float64]],
    nominal: NDArray[np.float64],
    identities: NDArray[np.int64],
    weight: str | Iterable[str],
    threshold: float,
    seed: int,
) -> Thinned:
    names = [name.strip() for name in weight.split(",")] if isinstance(weight, str) else [*weight]
    for name in names:
        if name not in factors:
            raise ValueError(f"no weight is named {name!r}; there are {', '.join(factors)}")
    if not 0 <= seed < 2**64:
        raise ValueError(f"the seed must be from 0 to 2**64 - 1, not {seed}")
    reals = np.column_stack([nominal, *(factors[name] for name in names)])
    keep, weights, remarks = _core.unweight(
        names, threshold, whole("seed", seed), identities, np.ascontiguousarray(reals, np.float64)
    )
    for remark in json.loads(remarks):
        if remark["level"] == "warning":
            warn(in_keywords(remark["message"]), remark["kind"])
    return Thinned(keep, dict(zip(names, weights.reshape(-1, len(names)).T.copy())))
