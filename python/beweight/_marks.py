"""The mark that `beweight unweight` leaves, as other readers and formats show it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._support import Finding, finding

# A run attribute of HepMC3, and the start of a weight's name in HepMC2.
ATTRIBUTE, WEIGHT = "beweight_unweighted", "IRREG__unweighted="
# Where podio keeps the keys and texts of a frame's parameters: from version 1 on, and before.
PODIO_BRANCHES = ("GPStringKeys", "GPStringValues", "_stringMap")


def in_run_info(run_info: Any) -> bool:
    """Whether pyhepmc's run info has the mark. Release 0.3.0 wrote no attribute, but a tool."""
    tools = [tool.description for tool in run_info.tools if tool.name == "beweight"]
    return (
        ATTRIBUTE in run_info.attributes
        or any(text.startswith("unweighted=") for text in tools)
        or any(name.startswith(WEIGHT) for name in run_info.weight_names)
    )


def in_edm4hep(file: Any) -> bool:
    """ddsim copies run attributes to the frame `runs`, and the names of weights to each event."""
    for name in {"runs", "metadata", "events"} & set(file.keys(recursive=False, cycle=False)):
        for key in file[name].keys():  # noqa: SIM118
            if any(branch in key for branch in PODIO_BRANCHES):
                text = text_of(file[name][key], 1 if name == "events" else None)
                if ATTRIBUTE in text or WEIGHT in text:
                    return True
    return False


def text_of(branch: Any, entries: int | None) -> str:
    """Parameters that uproot cannot read must not keep the events from being weighed."""
    try:
        return str(branch.array(entry_stop=entries).to_list())
    except Exception:  # uproot raises many kinds
        return ""


def as_finding(marked: NDArray[np.bool_]) -> Finding:
    return finding("unweighted", _core.THINNED_WARNING, marked)
