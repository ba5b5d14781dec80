"""Do the replicas of one fit scatter as independent fits do?

    scripts/python scripts/studies/replicas.py

Every fit is made on its own PYTHIA 6 WW events, and all are applied to the same other events, so
that only the fits differ. NumPy and FastJet measure the events, not beweight.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common.project import markdown_table, use_module

from studies import w_mass
from studies.helpers import cases, stored_events, stored_results
from studies.helpers.cases import LEP_TARGET, SMALL_CHUNK, WW, Case
from studies.helpers.chunks import INTER_W, Chunk, chunks, show

# Every so many of the fits get replicas.
STRIDE, REPLICAS = 6, len(w_mass.REPLICAS)
CASE = Case(LEP_TARGET, chunks(WW, 1_200_000, SMALL_CHUNK, 101), chunks(WW, 100_000, SMALL_CHUNK))
QUANTITIES = ["δ from four jets (MeV)", "mass by ancestry (MeV)", "close like-sign pairs"]


def fit_halves(chosen: list[Chunk], work: Path) -> dict[str, str]:
    """Two fits on each chunk."""
    import beweight

    texts: list[str] = []
    for chunk in chosen:
        events, half = stored_events.events_of(chunk, work), chunk.events // 2
        for part in (events[:half], events[half:]):
            replicas = 0 if len(texts) % STRIDE else REPLICAS
            texts.append(str(beweight.tune(part, match="lep", replicas=replicas)))
    return {str(index): text for index, text in enumerate(texts)}


def shifts(terms: list[tuple[Any, Any]], factors: Any, suffix: str = "") -> list[float]:
    """For each quantity, that of SW from no weights, and that of SW+DW from SW."""
    weights = [np.ones(len(factors)), factors[f"BE_SW{suffix}"], factors[f"BE_SW+DW{suffix}"]]
    means = [[w_mass.mean(one, weight)[0] for weight in weights] for one in terms]
    return list(np.diff(means).ravel())


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    _, fitted, others = CASE.scaled(args.scale)
    stored_events.generate(fitted, args.work)
    delta, close, _ = w_mass.quantities(others, args.work)
    ancestry = stored_results.observe(others, w_mass.ancestry_mass, args.work)
    terms = [delta, (ancestry, np.ones(len(ancestry))), close]
    with warnings.catch_warnings(action="ignore"):
        fits = list(
            stored_results.factors(others, fit_halves(fitted, args.work), args.work).values()
        )

    independent = np.std([shifts(terms, factors) for factors in fits], axis=0, ddof=1)
    variances = [
        np.var([shifts(terms, factors, suffix) for suffix in w_mass.REPLICAS], axis=0, ddof=1)
        for factors in fits[::STRIDE]
    ]
    replicated = np.sqrt(np.mean(variances, axis=0))
    # A scatter of n Gaussian numbers has the relative error 1 / √(2 (n − 1)).
    errors = 1 / np.sqrt(2 * np.array([len(fits) - 1, len(variances) * (REPLICAS - 1)]))
    labels = [(quantity, shift) for quantity in QUANTITIES for shift in ("SW", INTER_W)]
    rows = [
        [
            *label,
            show(a, a * errors[0]),
            show(b, b * errors[1]),
            show(b / a, b / a * np.hypot(*errors)),
        ]
        for label, a, b in zip(labels, independent, replicated, strict=True)
    ]
    scatters = [f"scatter of {len(fits)} fits", f"of the replicas of {len(variances)}"]
    print(markdown_table(["quantity", "shift", *scatters, "ratio"], rows))


if __name__ == "__main__":
    main()
