"""The choice of `beweight unweight`, for factors in memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._keywords import whole
from ._support import warn


class Thinned(NamedTuple):
    """`events[keep]` are the kept events. `weights` holds the full weights of those, by name.

    The replicas of a chosen weight are among them, unless `equal` is set.
    `keep` is true for each kept event. With `equal` it holds their indices instead, each once for
    every copy.
    """

    keep: NDArray[Any]
    weights: dict[str, NDArray[np.float64]]


def unweight(
    factors: Mapping[str, NDArray[np.float64]],
    nominal: NDArray[np.float64],
    identities: NDArray[np.int64],
    weight: str | Iterable[str],
    threshold: float,
    seed: int,
    equal: bool,
) -> Thinned:
    wanted = weight.split(",") if isinstance(weight, str) else [*weight]
    names, replicas = _core.weight_names(wanted, list(factors))
    for name in names:
        if name not in factors:
            raise ValueError(f"no weight is named {name!r}; there are {', '.join(factors)}")
    if not 0 <= seed < 2**64:
        raise ValueError(f"the seed must be from 0 to 2**64 - 1, not {seed}")
    columns = np.column_stack([nominal, *(factors[name] for name in names + replicas)])
    reals = np.ascontiguousarray(columns, np.float64)
    copies, weights = _core.unweight(
        warn, names, threshold, whole("seed", seed), equal, identities, reals
    )
    keep = np.repeat(np.arange(len(copies)), copies.astype(np.int64)) if equal else copies > 0
    names += [] if equal else replicas
    return Thinned(keep, dict(zip(names, weights.reshape(-1, len(names)).T.copy())))
