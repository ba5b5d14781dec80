"""Does each of twelve cells give back its λ and R, on other events? Prints one table.

    scripts/python scripts/studies/cells.py

Beside them stand the trends that the single cell of `lhc` has. NumPy counts the pairs and SciPy
fits the formula, not beweight.
"""

import tomllib
from typing import Any

import numpy as np
from common.project import markdown_table, say, use_module
from scipy.optimize import curve_fit

from studies.helpers import cases, pair_counts, stored_results
from studies.helpers.cases import CASES, TWELVE_CELLS, effective_share
from studies.helpers.chunks import show
from studies.helpers.pair_counts import ATLAS, Counts

HBAR_C = 0.19733
EDGES = np.arange(101) / 50
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
FEWEST_PAIRS = 10


def exponential(q: Any, strength: float, radius: float, norm: float, slope: float) -> Any:
    return norm * (1 + slope * q) * (1 + strength * np.exp(-radius * q / HBAR_C))


def fitted_formula(like: Any, unlike: Any, factors: Any) -> tuple[Any, Any]:
    """λ and R of the double ratio, and their errors, which allow for correlated bins."""
    filled = np.minimum(like.sum(axis=0), unlike.sum(axis=0)) >= FEWEST_PAIRS
    ratio = pair_counts.weighted_ratio(like[:, filled], unlike[:, filled], factors)
    q, errors = CENTRES[filled], ratio.errors
    best, _ = curve_fit(exponential, q, ratio.values, [0.7, 2, 1, 0], errors, maxfev=100_000)
    steps = [exponential(q, *(best + 1e-6 * unit)) - exponential(q, *best) for unit in np.eye(4)]
    by_bin = np.linalg.pinv(1e6 * np.array(steps).T / errors[:, None]) / errors
    return best[:2], np.sqrt(np.diag(by_bin @ ratio.covariance @ by_bin.T))[:2]


def in_cell(cell: Any, place: int, counts: Counts, factors: Any) -> tuple[Any, Any]:
    """`place` is that of the cell's range of kT."""
    low, high = cell["multiplicity"]
    events = (low <= counts.selected) & (counts.selected <= high)
    bins = slice(place * len(CENTRES), (place + 1) * len(CENTRES))
    return fitted_formula(counts.like[events, bins], counts.unlike[events, bins], factors[events])


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    case, cells = CASES["PYTHIA 8, pp"].scaled(args.scale), tomllib.loads(TWELVE_CELLS.read_text())
    starts = tuple(sorted({float(cell["kt"][0]) for cell in cells["cell"]}))
    definition = ATLAS._replace(edges=tuple(EDGES), kt_starts=starts)
    counts = pair_counts.count(case.tested, definition, args.work)
    models: stored_results.Models = {"cells": {"match": TWELVE_CELLS}, "lhc": {"match": "lhc"}}
    params = stored_results.fit(case.fitted, models, args.work)
    weights = stored_results.factors(case.tested, params, args.work)
    say(f"the twelve cells leave {effective_share(weights['cells']['BE_SW'])} effective")
    # The fit hands on the fluctuation of its own events.
    with_fit = np.sqrt(1 + len(counts.selected) / cases.events_in(case.fitted))
    rows = []
    for cell in cells["cell"]:
        row = ["{:g} to {:g}".format(*cell[key]) for key in ("multiplicity", "kt")]
        row.append(cell["match"].removeprefix("exp:").replace(",", ", "))
        for factors in weights.values():
            values, errors = in_cell(cell, starts.index(cell["kt"][0]), counts, factors["BE_SW"])
            row += map(show, values, with_fit * errors)
        rows.append([text.replace("to inf", "and above") for text in row])
    heading = ["multiplicity", "kT (GeV)", "λ, R (fm) asked for", "λ found", "R found"]
    print(markdown_table([*heading, "λ under `lhc`", "R under `lhc`"], rows))


if __name__ == "__main__":
    main()
