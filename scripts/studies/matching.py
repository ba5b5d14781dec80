"""Does `--match` give its target on events that it was not fitted on? Prints two tables.

    scripts/python scripts/studies/matching.py

The first is for large samples. The second is for many fits on small samples, and holds the error
and the held-out reach that they print against other events. NumPy counts the pairs, not beweight.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common.project import table_of_columns, use_module

from studies.helpers import cases, pair_counts, stored_events, stored_results
from studies.helpers.cases import CASES, Case, effective_share, events_in
from studies.helpers.chunks import Chunk, show

SCHEMES = ["BE_SW", "BE_DW", "BE_SW+DW"]
# The number of fits and the events of each, for the target itself and for the same in 200 bins.
SMALL_FITS, SMALL_EVENTS = 60, 2000
FINE_FITS, FINE_EVENTS, FINE_BINS = 8, 24_000, 200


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
        "held-out reach": f"{fit['quality']['held_out_reach']:.3f}",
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
    # With the roles swapped, the fluctuation of the smaller sample enters with the other sign.
    swapped = stored_results.fit(case.tested[: len(case.fitted)], {"": models[""]}, work)
    excess, error = target.excess(
        seen, stored_results.factors(case.fitted, swapped, work)[""]["BE_SW"]
    )
    cells["peak with the samples swapped"] = show(excess, np.sqrt(2) * error)
    cells["peak on the fitted events"] = f"{target.excess(seen, fitted['']['BE_SW'])[0]:.3f}"
    return cells


def many_fits(case: Case, fits: int, events: int, model: dict[str, Any], work: Path) -> Any:
    """By fit: its printed error and held-out reach; its peak and reach elsewhere, with errors."""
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
            printed = [one.data["fit"]["quality"][key] for key in ("reach_error", "held_out_reach")]
            peak = case.target.excess(counts, factors)
            rows.append([*printed, *peak, *case.target.reach(counts, factors, events)])
    return np.array(rows).T


def own_scatter(values: Any, errors: Any) -> float:
    """Without what the test events add."""
    return float(np.sqrt(max(0, values.var(ddof=1) - np.mean(errors**2))))


def mean_cell(values: Any, errors: Any, tested: list[Chunk]) -> str:
    of_tests = np.mean(errors**2) / min(len(tested), len(values))
    return show(values.mean(), np.sqrt(own_scatter(values, errors) ** 2 / len(values) + of_tests))


def small_samples(case: Case, work: Path) -> dict[str, str]:
    # A trial run must still have two fits.
    small, fine = (min(n, case.fitted[0].events // 2) for n in (SMALL_EVENTS, FINE_EVENTS))
    printed, held_out, *found = many_fits(
        case, SMALL_FITS, small, {"match": case.target.name}, work
    )
    in_fine_bins = case.target.keywords(FINE_BINS // len(case.target.table()[0]))
    _, _, *in_200 = many_fits(case, FINE_FITS, fine, in_fine_bins, work)
    scatter = own_scatter(*found[2:])
    return {
        "fits, and the events of each": f"{len(printed)}, {small}",
        "mean peak over the target's": mean_cell(found[0], found[1], case.tested),
        "mean reach": mean_cell(found[2], found[3], case.tested),
        "mean held-out reach": show(held_out.mean(), held_out.std(ddof=1) / np.sqrt(len(held_out))),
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
