"""Does `--match` give its target on events that it was not fitted on? Prints two tables.

    scripts/python scripts/matching.py [TABLE.csv]

TABLE.csv is ATLAS's, as for scripts/atlas.py; without it, the table for pp is left out. The pairs
are counted by scripts/correlation.py, not by beweight.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import correlation
import numpy as np
import samples
from common import TARGET, markdown_table, use_module
from correlation import ATLAS, LEP
from generators import Sample
from studies import Chunk, chunks, show
from targets import ATLAS_BINS, CHUNK, FOLDER, PP, Z, atlas_keywords, batches

SCHEMES = ["BE_SW", "BE_DW", "BE_SW+DW"]
# Each sample with the events to fit on, and to test on.
LEPTON_SAMPLES = {
    "PYTHIA 6, Z": (Z, 300_000),
    "PYTHIA 8, Z": (Sample("pythia8", "z", 91.2), 300_000),
    "PYTHIA 6, WW": (Sample("pythia6", "ww", 161.0), 200_000),
    "PYTHIA 8, WW": (Sample("pythia8", "ww", 161.0), 200_000),
}
# The bins of `lep` from 40 to 240 MeV.
PEAK = slice(1, 6)


def halves(sample: Sample, events: int, work: Path) -> tuple[list[Chunk], list[Chunk]]:
    """Neither holds the events that a built-in target was made of."""
    size = min(CHUNK, events)
    used = 1_000_000 // CHUNK if sample == Z else 0
    chosen = [chunk._replace(seed=chunk.seed + used) for chunk in chunks(sample, 2 * events, size)]
    samples.generate(chosen, work)
    return chosen[: len(chosen) // 2], chosen[len(chosen) // 2 :]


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


def lepton_row(name: str, scale: float, work: Path) -> list[str]:
    sample, events = LEPTON_SAMPLES[name]
    chosen = halves(sample, round(scale * events), work)
    fit, fitted, tested = fit_and_weigh(chosen, work, match="lep")
    counts = correlation.count(chosen[1], LEP, work)
    found = correlation.weighted_ratio(counts.like, counts.unlike, tested["BE_SW"])
    wanted = (np.loadtxt(FOLDER / "lep.csv", delimiter=",", skiprows=3)[PEAK, 2] - 1).sum()
    excess = (
        (found.values[PEAK] - 1).sum() / wanted,
        np.sqrt(found.covariance[PEAK, PEAK].sum()) / wanted,
    )
    schemes = SCHEMES if sample.process == "ww" else SCHEMES[:1]
    shifts = [multiplicity_shift(counts.charged, tested[scheme]) for scheme in schemes]
    return [
        name,
        parameters(fit),
        show(*excess),
        ", ".join(effective_share(tested[scheme]) for scheme in schemes),
        ", ".join(f"{np.mean(tested[scheme] == 0):.0%}" for scheme in schemes),
        str(sum(np.count_nonzero(f[scheme] < 0) for f in (fitted, tested) for scheme in schemes)),
        f"{max(abs(fitted[scheme].mean() - 1) for scheme in schemes):.0e}",
        show(*max(shifts, key=lambda shift: abs(shift[0]))),
    ]


def proton_rows(table: Path, scale: float, work: Path) -> list[list[str]]:
    chosen, keywords = halves(PP, round(scale * 150_000), work), atlas_keywords(table)
    data, counts = keywords["match"], correlation.count(chosen[1], ATLAS, work)
    models = {
        "ATLAS's table": keywords,
        "the same, `--signed`": keywords | {"signed": True},
        "`lhc`": {"match": "lhc"},
    }
    rows = []
    for name, model in models.items():
        fit, _, tested = fit_and_weigh(chosen, work, **model)
        factors = tested["BE_SW"]
        found = correlation.delta(counts, factors)
        variances = data["error"] ** 2 + found.errors[:ATLAS_BINS] ** 2
        chi2 = np.sum((found.values[:ATLAS_BINS] - data["value"]) ** 2 / variances)
        shares = [
            effective_share(factors),
            f"{np.mean(factors == 0):.0%}",
            f"{np.mean(factors < 0):.0%}",
        ]
        rows.append(
            [name, parameters(fit), f"{fit['quality']['chi2']:.0f}", f"{chi2:.0f}", *shares]
        )
    return rows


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
    heading = [
        "sample",
        "b, R (fm), α",
        "excess over the target's",
        "effective share",
        "zeros",
        "negative",
        "mean − 1",
        "Δn_ch",
    ]
    print(
        markdown_table(
            heading, [lepton_row(name, args.scale, args.work) for name in LEPTON_SAMPLES]
        )
    )
    if args.table:
        heading = [
            "target",
            "b, R (fm), α",
            "χ² of the fit",
            "χ² against ATLAS, other events",
            "effective share",
            "zeros",
            "negative",
        ]
        print(markdown_table(heading, proton_rows(args.table, args.scale, args.work)))


if __name__ == "__main__":
    main()
