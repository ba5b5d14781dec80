"""Bose-Einstein correlations as event weights, for arrays, generators in memory and files.

events = beweight.Events.from_edm4hep("p8_ee_WW.root")
params = beweight.tune(events, match="lep")
factors = beweight.weigh(events, params)
factors["BE_SW+DW"]
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._core import __version__

if TYPE_CHECKING:
    from ._api import merge, report, tune, weigh
    from ._events import Events
    from ._results import Factors, Params, Report
    from ._support import BeweightWarning

__all__ = [
    "BeweightWarning",
    "Events",
    "Factors",
    "Params",
    "Report",
    "__version__",
    "merge",
    "report",
    "tune",
    "weigh",
]

# Loaded on first use, so that the `beweight` command does not wait for NumPy.
_HOMES = {
    "_events": ["Events"],
    "_results": ["Factors", "Params", "Report"],
    "_api": ["merge", "report", "tune", "weigh"],
    "_support": ["BeweightWarning"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
