"""Does `--match` give its target on events that it was not fitted on? Prints two tables.

    scripts/python scripts/studies/matching.py [TABLE.csv]

TABLE.csv is ATLAS's, as for scripts/studies/atlas.py; without it, the table for pp is left out.
The pairs are counted by scripts/studies/helpers/pair_counts.py, not by beweight.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import Sample
from common.project import TARGET, table_of_columns, use_module

from studies.helpers import pair_counts, stored_events, stored_results
from studies.helpers.chunks import Chunk, chunks, show
from studies.helpers.pair_counts import ATLAS, LEP, Counts
from studies.targets import ATLAS_BINS, CHUNK, FOLDER, PP, Z, atlas_keywords, batches

SCHEMES = ["BE_SW", "BE_DW", "BE_SW+DW"]
# Each sample with the events to fit on, and to test on.
LEPTON_SAMPLES = {
    "PYTHIA 6, Z": (Z, 300_000, 300_000),
    "PYTHIA 8, Z": (Sample("pythia8", "z", 91.2), 300_000, 900_000),
    "PYTHIA 6, WW": (Sample("pythia6", "ww", 161.0), 200_000, 200_000),
    "PYTHIA 8, WW": (Sample("pythia8", "ww", 161.0), 200_000, 200_000),
}
PROTON_EVENTS = 150_000
# The bins of `lep` from 40 to 240 MeV, and those of `lhc` from 20 to 140 MeV.
LEP_PEAK, LHC_PEAK = slice(1, 6), slice(0, 6)


def split(sample: Sample, fitted: int, tested: int, work: Path) -> tuple[list[Chunk], list[Chunk]]:
    """Chunks to fit on and to test on. None holds events that the target `lep` was made of."""
    first_seed = 1 + (1_000_000 // CHUNK if sample == Z else 0)
    first = chunks(sample, fitted, CHUNK, first_seed)
    second = chunks(sample, tested, CHUNK, first_seed + len(first))
    stored_events.generate([*first, *second], work)
    return first, second


def fit_and_weigh(
    chosen: tuple[list[Chunk], list[Chunk]], work: Path, **model: Any
) -> tuple[Any, Any, Any]:
    """The fit, and the factors of the fitted and of the other events."""
    import beweight

    fitted = list(batches(chosen[0], work))
    params = beweight.tune(fitted, **model)
    return (
        params.data["fit"],
        beweight.weigh(fitted, params),
        beweight.weigh(batches(chosen[1], work), params),
    )


def parameters(fit: Any) -> str:
    return f"{fit['slopes'][0]:.2f}, {fit['radius']:.2f}, {fit['alpha']:.2f}"


def effective_share(factors: Any) -> str:
    return f"{factors.sum() ** 2 / (factors @ factors) / len(factors):.0%}"


def multiplicity_shift(charged: Any, factors: Any) -> tuple[float, float]:
    pulls = (factors / factors.mean() - 1) * (charged - charged.mean())
    return pulls.mean(), pulls.std() / np.sqrt(len(pulls))


def excess(counts: Counts, factors: Any, target: str, peak: slice) -> tuple[float, float]:
    """The double ratio minus 1, summed over the peak, over the same in a built-in target."""
    found = pair_counts.weighted_ratio(counts.like[:, peak], counts.unlike[:, peak], factors)
    wanted = (np.loadtxt(FOLDER / f"{target}.csv", delimiter=",", skiprows=3)[peak, 2] - 1).sum()
    return (found.values - 1).sum() / wanted, np.sqrt(found.covariance.sum()) / wanted


def both_cells(fitted: tuple[float, float], tested: tuple[float, float]) -> list[str]:
    """The fit takes up its own events' fluctuation, and so hands it on to all others."""
    return [f"{round(fitted[0], 3) + 0.0:.3f}", show(tested[0], np.hypot(fitted[1], tested[1]))]


def lepton_column(name: str, scale: float, work: Path) -> dict[str, str]:
    sample, *sizes = LEPTON_SAMPLES[name]
    fit_events, test_events = (round(scale * size) for size in sizes)
    chosen = split(sample, fit_events, test_events, work)
    fit, fitted, tested = fit_and_weigh(chosen, work, match="lep")
    schemes = SCHEMES if sample.process == "ww" else SCHEMES[:1]
    excesses, shifts, negative = [], [], 0
    for part, factors in zip(chosen, (fitted, tested), strict=True):
        counts = pair_counts.count(part, LEP, work)
        excesses.append(excess(counts, factors["BE_SW"], "lep", LEP_PEAK))
        shifts.append(multiplicity_shift(counts.charged, factors["BE_SW+DW"]))
        negative += sum(int(np.sum(factors[scheme] < 0)) for scheme in schemes)
    cells = {
        "fitted, other events (thousands)": f"{fit_events / 1000:g}, {test_events / 1000:g}",
        "b, R (fm), α": parameters(fit),
        "χ² of the fit, 25 bins": f"{fit['quality']['chi2']:.0f}",
    }
    for title, values in [("excess", excesses), ("Δn_ch", shifts)]:
        cells[f"{title}, fitted events"], cells[f"{title}, other events"] = both_cells(*values)
    cells["mean factor of b events"] = "–"
    if sample.process == "z":
        of_b = fitted["BE_SW"][
            stored_results.observe(chosen[0], stored_events.first_quark, work) == 5
        ]
        cells["mean factor of b events"] = show(of_b.mean(), of_b.std() / np.sqrt(len(of_b)))
    return cells | {
        "mean − 1, fitted events": f"{max(abs(fitted[s].mean() - 1) for s in schemes):.0e}",
        "effective share": ", ".join(effective_share(tested[scheme]) for scheme in schemes),
        "factors of 0": ", ".join(f"{np.mean(tested[scheme] == 0):.0%}" for scheme in schemes),
        "negative factors": str(negative),
    }


def peak_ratio(counts: Counts, factors: Any, chosen: Any) -> str:
    like, unlike = (
        pairs[chosen, LHC_PEAK].sum(axis=1, keepdims=True) for pairs in (counts.like, counts.unlike)
    )
    found = pair_counts.weighted_ratio(like, unlike, factors[chosen])
    return show(found.values[0], found.errors[0])


def proton_columns(table: Path, scale: float, work: Path) -> dict[str, dict[str, str]]:
    events, keywords = round(scale * PROTON_EVENTS), atlas_keywords(table)
    chosen = split(PP, events, events, work)
    data, counts = keywords["match"], pair_counts.count(chosen[1], ATLAS, work)
    columns = {}
    for name, signed in [("ATLAS's table", False), ("the same, `--signed`", True)]:
        fit, _, tested = fit_and_weigh(chosen, work, signed=signed, **keywords)
        factors = tested["BE_SW"]
        found = pair_counts.delta(counts, factors)
        variances = data["error"] ** 2 + found.errors[:ATLAS_BINS] ** 2
        chi2 = np.sum((found.values[:ATLAS_BINS] - data["value"]) ** 2 / variances)
        columns[name] = {
            "b, R (fm), α": parameters(fit),
            "χ² of the fit, 20 bins": f"{fit['quality']['chi2']:.0f}",
            "χ², other events": f"{chi2:.0f}",
            "effective share": effective_share(factors),
            "factors of 0": f"{np.mean(factors == 0):.0%}",
            "negative factors": f"{np.mean(factors < 0):.1%}",
            "peak, under 10 particles": peak_ratio(counts, factors, counts.selected < 10),
            "peak, 70 or more": peak_ratio(counts, factors, counts.selected >= 70),
        }
    return columns


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path, nargs="?")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of events")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    args = parser.parse_args()
    use_module()
    warnings.simplefilter("once")
    print(table_of_columns({n: lepton_column(n, args.scale, args.work) for n in LEPTON_SAMPLES}))
    if args.table:
        print(table_of_columns(proton_columns(args.table, args.scale, args.work)))


if __name__ == "__main__":
    main()
