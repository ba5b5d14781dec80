"""Compare Δ(Q) in pp minimum bias at 7 TeV with ATLAS's measurement, and print each misfit.

    scripts/python scripts/studies/atlas.py TABLE.csv --plot docs/atlas.png

TABLE.csv holds table 1 of doi:10.17182/hepdata.77268.v1 (ATLAS, arXiv:1709.07384), with the
columns xlo, xhi, y and err_up. It is not part of beweight.
"""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from common.project import markdown_table, use_module

from studies.helpers import pair_counts, pp_models, stored_events
from studies.helpers.cases import effective_share
from studies.helpers.chunks import chunks
from studies.helpers.pair_counts import ATLAS, Curve
from studies.targets import atlas_keywords, read_atlas

# The bins up to 0.42 GeV, which hold the peak and its dip; up to 1 GeV; and all.
PEAK_BINS, MIDDLE_BINS, ALL_BINS = 20, 49, 99
# PYTHIA's lambda and QRef: over their range, and more closely where χ² is low.
SCAN = sorted({
    *itertools.product((0.5, 1.0, 1.5, 2.0), (0.05, 0.08, 0.12, 0.2)),
    *itertools.product((0.75, 1.0, 1.25), (0.12, 0.15)),
})  # fmt: skip
SCAN_CHUNK = 10_000
LINES = {
    pp_models.PLAIN: ("PYTHIA 8 alone", "#777777", ":"),
    pp_models.SHIFTS: ("with its own momentum shifts, fitted", "#e69f00", "--"),
    pp_models.MATCH: ("with beweight --match lhc", "#0072b2", "-"),
}


def misfit(model: Curve, data: Curve, bins: int) -> tuple[float, float]:
    """The χ² that an endless simulated sample would have, and the scatter of this estimate."""
    errors = data.errors[:bins]
    pulls = (model.values - data.values)[:bins] / errors
    noise = model.covariance[:bins, :bins] / np.outer(errors, errors)
    # The variance is 4 bᵀNb + 2 tr N² for true pulls b. Noisy ones overstate bᵀNb by tr N².
    square = np.sum(noise**2)
    variance = 4 * max(0.0, pulls @ noise @ pulls - square) + 2 * square
    return pulls @ pulls - np.trace(noise), np.sqrt(variance)


def misfit_cell(model: Curve, data: Curve, bins: int) -> str:
    return "{:.0f} ± {:.0f}".format(*misfit(model, data, bins))


def scan(data: Curve, events: int, work: Path) -> str:
    every = {point: chunks(pp_models.shifted(*point), events, SCAN_CHUNK) for point in SCAN}
    stored_events.generate([chunk for chosen in every.values() for chunk in chosen], work)
    cells = {}
    for point, chosen in every.items():
        model = pair_counts.delta(pair_counts.count(chosen, ATLAS, work), np.ones(events))
        terms = (model.values - data.values) ** 2 / (model.errors**2 + data.errors**2)
        cells[point] = f"{terms[:PEAK_BINS].sum():.0f}"
    lambdas, q_refs = (sorted(set(values)) for values in zip(*SCAN, strict=True))
    rows = [[str(x), *(cells.get((x, q), "") for q in q_refs)] for x in lambdas]
    return markdown_table(["χ² for lambda", *(f"QRef = {q}" for q in q_refs)], rows)


def plot(data: Curve, models: dict[str, Curve], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    axes = figure.subplots()
    edges = np.array(ATLAS.edges)
    centres = (edges[1:] + edges[:-1]) / 2
    label = "ATLAS data, arXiv:1709.07384"
    shown: list[Any] = [
        axes.errorbar(
            centres, 1e3 * data.values, 1e3 * data.errors, fmt="ko", ms=2.5, label=label, zorder=3
        )
    ]
    for name, (label, colour, line) in LINES.items():
        shown += axes.plot(
            centres, 1e3 * models[name].values, line, color=colour, lw=2, label=label
        )
    axes.set_xlabel("Q, the momentum difference of a pair (GeV)")
    axes.set_ylabel("opposite-sign − like-sign pairs\nper 1000 particles and 20 MeV")
    axes.set(xlim=(0, edges[-1]), title="Bose-Einstein correlations in pp collisions at 7 TeV")
    axes.legend(handles=shown, loc="upper right", frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = pp_models.parser(__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--plot", type=Path, help="a PNG file")
    parser.add_argument(
        "--scan", type=int, nargs="?", const=20_000, metavar="EVENTS",
        help="instead, scan PYTHIA's shifts (default: 20000 events a point)",
    )  # fmt: skip
    args = parser.parse_args()
    data = read_atlas(args.table)
    if args.scan:
        print(scan(data, args.scan, args.work))
        return
    use_module()
    further = {"`--match` to the table": atlas_keywords(args.table)}
    curves, rows = {}, []
    for name, (chosen, factors) in pp_models.models(args, further).items():
        curves[name] = pair_counts.delta(pair_counts.count(chosen, ATLAS, args.work), factors)
        cells = [misfit_cell(curves[name], data, n) for n in (PEAK_BINS, MIDDLE_BINS, ALL_BINS)]
        rows.append([name, *cells, effective_share(factors)])
    heading = ["misfit to 0.42 GeV (20 bins)", "to 1 GeV (49 bins)", "to 2 GeV (99 bins)"]
    print(markdown_table(["PYTHIA 8 with", *heading, "effective share"], rows))
    if args.plot:
        plot(data, curves, args.plot)


if __name__ == "__main__":
    main()
