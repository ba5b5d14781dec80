"""Does `--match` give its target on events that it was not fitted on? Prints two tables.

    scripts/python scripts/studies/matching.py

The first is for large samples. The second is for many fits on small samples, and holds the error
that they print against their scatter. NumPy counts the pairs, not beweight.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common.project import table_of_columns, use_module

from studies.helpers import cases, pair_counts, stored_events, stored_results
from studies.helpers.cases import CASES, Case, Target, effective_share, events_in, parameters
from studies.helpers.chunks import Chunk, show
from studies.helpers.pair_counts import Counts

SCHEMES = ["BE_SW", "BE_DW", "BE_SW+DW"]
# The number of fits and the events of each, for the target itself and for the same in 200 bins.
SMALL_FITS, SMALL_EVENTS = 60, 2000
FINE_FITS, FINE_EVENTS, FINE_BINS = 8, 24_000, 200


def peak_ratio(target: Target, counts: Counts, factors: Any, chosen: Any) -> str:
    like, unlike = (
        pairs[chosen, target.peak].sum(axis=1, keepdims=True)
        for pairs in (counts.like, counts.unlike)
    )
    found = pair_counts.weighted_ratio(like, unlike, factors[chosen])
    return show(found.values[0], found.errors[0])


def large_sample(case: Case, work: Path) -> dict[str, str]:
    import beweight

    target, process = case.target, case.fitted[0].sample.process
    parts = case.fitted, case.tested
    models: stored_results.Models = {
        "": {"match": target.name},
        ", `--signed`": {"match": target.name, "signed": True},
    }
    params = stored_results.fit(case.fitted, models, work)
    fitted, tested = (stored_results.factors(part, params, work) for part in parts)
    seen, unseen = (pair_counts.count(part, target.definition, work) for part in parts)
    fit, schemes = beweight.Params(params[""]).data["fit"], SCHEMES[: 3 if process == "ww" else 1]
    cells = {
        "fitted, other events (thousands)": ", ".join(f"{events_in(p) / 1000:g}" for p in parts),
        "b, R (fm), α": parameters(fit),
        "χ² of the fit, bins": f"{fit['quality']['chi2']:.0f}, {fit['quality']['bins']}",
    }
    for label in models:
        factors = tested[label]
        # The fit takes up its own events' fluctuation, and so hands it on to all others.
        _, handed_on = target.excess(seen, fitted[label]["BE_SW"])
        excess, error = target.excess(unseen, factors["BE_SW"])
        cells[f"peak over the target's{label}"] = show(excess, np.hypot(error, handed_on))
        cells[f"effective share{label}"] = ", ".join(effective_share(factors[s]) for s in schemes)
        shares = (f"{np.mean(factors[scheme] <= 0):.0%}" for scheme in schemes)
        cells[f"factors of 0 or less{label}"] = ", ".join(shares)
        for name, chosen in [("under 10", unseen.selected < 10), ("70+", unseen.selected >= 70)]:
            is_known = process == "pp" and chosen.any()
            ratio = peak_ratio(target, unseen, factors["BE_SW"], chosen) if is_known else "–"
            cells[f"double ratio in the peak, {name} particles{label}"] = ratio
    return cells


def reach(target: Target, counts: Counts, factors: Any, fit_events: int) -> tuple[float, float]:
    """With the bins' errors as a fit on so many events has them."""
    _, _, wanted, errors = target.table()
    like, unlike = counts.like[:, : len(wanted)], counts.unlike[:, : len(wanted)]
    plain = pair_counts.like_over_unlike(counts._replace(like=like, unlike=unlike))
    variances = errors**2 + (plain.errors / plain.values) ** 2 * len(factors) / fit_events
    stress = (wanted - 1) / variances / np.sum((wanted - 1) ** 2 / variances)
    found = pair_counts.weighted_ratio(like, unlike, factors)
    return stress @ (found.values - 1), np.sqrt(stress @ found.covariance @ stress)


def many_fits(case: Case, fits: int, events: int, model: dict[str, Any], work: Path) -> Any:
    """For each fit: its printed error; then its peak and its reach on other events, with errors."""
    import beweight

    params: list[Any] = []
    for chunk in case.fitted:
        source = stored_events.events_of(chunk, work) if len(params) < fits else []
        starts = range(0, len(source) - events + 1, events)[: fits - len(params)]
        params += [beweight.tune(source[start : start + events], **model) for start in starts]
    rows = []
    # The fits share the chunks out among them, so that their mean rests on many test events.
    for index, chunk in enumerate(case.tested[: len(params)]):
        source = stored_events.events_of(chunk, work)
        counts = pair_counts.count([chunk], case.target.definition, work)
        for one in params[index :: len(case.tested)]:
            factors = beweight.weigh(source, one)["BE_SW"]
            peak, whole = (
                case.target.excess(counts, factors),
                reach(case.target, counts, factors, events),
            )
            rows.append([one.data["fit"]["quality"]["reach_error"], *peak, *whole])
    return np.array(rows).T


def own_scatter(values: Any, errors: Any) -> float:
    """Without what the test events add."""
    return float(np.sqrt(max(0, values.var(ddof=1) - np.mean(errors**2))))


def mean_cell(values: Any, errors: Any, tested: list[Chunk]) -> str:
    of_tests = np.mean(errors**2) / min(len(tested), len(values))
    return show(values.mean(), np.sqrt(own_scatter(values, errors) ** 2 / len(values) + of_tests))


def in_fine_bins(target: Target) -> dict[str, Any]:
    """Each bin is cut into equal parts, which keep its value and together its error."""
    low, high, values, errors = target.table()
    edges, parts = np.linspace(low[0], high[-1], FINE_BINS + 1), FINE_BINS // len(values)
    table = {"q_low": edges[:-1], "q_high": edges[1:], "value": values.repeat(parts)}
    model: dict[str, Any] = {"match": table | {"error": errors.repeat(parts) * np.sqrt(parts)}}
    if not (cuts := target.definition).only_pions:
        model |= {"match_min_pt": cuts.min_pt, "match_max_eta": cuts.max_eta}
        model["match_particles"] = "primaries"
    return model


def small_samples(case: Case, work: Path) -> dict[str, str]:
    # A trial run must still have two fits.
    small, fine = (min(n, case.fitted[0].events // 2) for n in (SMALL_EVENTS, FINE_EVENTS))
    printed, *found = many_fits(case, SMALL_FITS, small, {"match": case.target.name}, work)
    _, *in_200 = many_fits(case, FINE_FITS, fine, in_fine_bins(case.target), work)
    scatter = own_scatter(*found[2:])
    return {
        "fits, and the events of each": f"{len(printed)}, {small}",
        "mean peak over the target's": mean_cell(found[0], found[1], case.tested),
        "mean reach": mean_cell(found[2], found[3], case.tested),
        "scatter of the reach": show(scatter, scatter / np.sqrt(2 * (len(printed) - 1))),
        "printed error, rms": f"{np.sqrt(np.mean(printed**2)):.3f}",
        f"{FINE_BINS} bins: mean peak": mean_cell(in_200[0], in_200[1], case.tested),
        f"{FINE_BINS} bins: mean reach": mean_cell(in_200[2], in_200[3], case.tested),
    }


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    chosen = {name: case.scaled(args.scale) for name, case in CASES.items()}
    print(table_of_columns({name: large_sample(case, args.work) for name, case in chosen.items()}))
    # Small samples are meant to get the warning that they are small.
    with warnings.catch_warnings(action="ignore"):
        columns = {name: small_samples(case, args.work) for name, case in chosen.items()}
    print(table_of_columns(columns))


if __name__ == "__main__":
    main()
