"""Does `--match` work on jets, and does it leave the hard process alone? Prints two tables.

    scripts/python scripts/studies/hard_events.py

NumPy counts the pairs and measures the events, not beweight. No fit has seen those events.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import PRIMARY, Sample
from common.project import markdown_table, use_module

from studies.helpers import cases, pair_counts, stored_results
from studies.helpers.cases import LHC_TARGET, SMALL_CHUNK, Case, effective_share, events_in
from studies.helpers.chunks import chunks, show
from studies.helpers.stored_events import Record
from studies.side_effects import NEUTRINOS

FLATTENED, HARD = "dijets above 15 GeV at 7 TeV, flattened", "dijets above 200 GeV at 13 TeV"
SCOPES = ["all", "selected"]


def dijet_case(energy: float, *settings: str) -> Case:
    # Every event counts as 1, also where PYTHIA has flattened the spectrum.
    every = chunks(Sample("pythia8", "dijets", energy, (*PRIMARY, *settings)), 30_000, 5000)
    return Case(LHC_TARGET, every[:3], every[3:])


JETS = {
    FLATTENED: dijet_case(7000.0, "PhaseSpace:pTHatMin = 15", "PhaseSpace:bias2Selection = on"),
    HARD: dijet_case(13000.0, "PhaseSpace:pTHatMin = 200"),
}
# Each sample with the least pT of its tracks, in GeV.
CUTS = [(FLATTENED, 0.1), (FLATTENED, 0.5), (FLATTENED, 1.0), (HARD, 0.5)]
WW = cases.lepton_case(Sample("pythia6", "ww", 240.0), 100_000, 100_000, SMALL_CHUNK)


def scalar_pt(record: Record, generator: str) -> Any:
    """By event, over the final particles that are no neutrinos."""
    seen = record.is_final(generator) & ~np.isin(np.abs(record.id), NEUTRINOS)
    event = np.repeat(np.arange(len(record.counts)), record.counts)
    return np.bincount(event, seen * np.hypot(*record.momentum[:, :2].T), len(record.counts))


def mass_of_both_ws(record: Record, generator: str) -> Any:
    """By event, √s′ in MeV."""
    ws = record.four_momenta()[(np.abs(record.id) == 24) & (record.status == 3)]
    px, py, pz, energy = (ws[::2] + ws[1::2]).T
    return 1e3 * np.sqrt(energy**2 - px**2 - py**2 - pz**2)


def change(values: list[Any], factors: list[Any], unit: float) -> str:
    """Of a mean on the tested events. Each list has the fitted events, and then those."""
    ones = [np.ones((len(part), 1)) for part in values]
    seen, unseen = map(pair_counts.weighted_ratio, (v[:, None] for v in values), ones, factors)
    # A fit can hand on at most the whole fluctuation of its own events.
    return show(unit * (unseen.values[0] - 1), unit * np.hypot(seen.errors[0], unseen.errors[0]))


def jet_rows(case: Case, min_pt: float, work: Path) -> list[list[str]]:
    import beweight

    target = case.target._replace(definition=case.target.definition._replace(min_pt=min_pt))
    models = {scope: target.keywords() | {"match_scope": scope} for scope in SCOPES}
    params, parts = stored_results.fit(case.fitted, models, work), [case.fitted, case.tested]
    counts = pair_counts.count(case.tested, target.definition, work)
    scales = [stored_results.observe(part, scalar_pt, work) for part in parts]
    hardest = [scale > np.quantile(scales[0], 0.95) for scale in scales]
    weights, rows = [stored_results.factors(part, params, work) for part in parts], []
    for scope in SCOPES:
        quality = beweight.Params(params[scope]).data["fit"]["quality"]
        factors = [part[scope]["BE_SW"] for part in weights]
        reaches = [f"{quality.get(key, np.nan):.2f}" for key in ("reach", "held_out_reach")]
        reach, error = target.reach(counts, factors[1], events_in(case.fitted))
        reaches.append(show(reach, np.hypot(error, quality.get("reach_error", 0))))
        changes = [change(values, factors, 100) for values in (scales, hardest)]
        rows.append([f"{min_pt:g}", f"`{scope}`", effective_share(factors[1]), *reaches, *changes])
    return rows


def ww_row(case: Case, work: Path) -> list[str]:
    params, parts = stored_results.fit(case.fitted, {"": {"match": "lep"}}, work), case[1:]
    masses = [stored_results.observe(part, mass_of_both_ws, work) for part in parts]
    weights = [stored_results.factors(part, params, work)[""] for part in parts]
    by_scheme = ([part[name] for part in weights] for name in weights[0].dtype.names)
    return ["√s′ (MeV)", *(change(masses, factors, masses[1].mean()) for factors in by_scheme)]


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    rows = []
    # The table itself says where the scope `all` fails.
    with warnings.catch_warnings(action="ignore"):
        for name, min_pt in CUTS:
            rows += [
                [name, *row] for row in jet_rows(JETS[name].scaled(args.scale), min_pt, args.work)
            ]
    heading = ["sample", "tracks above (GeV)", "scope", "effective", "reach: fitted", "held out"]
    heading += ["on other events", "scalar pT (%)", "hardest twentieth (%)"]
    print(markdown_table(heading, rows))
    heading = ["WW at 240 GeV", "SW", "DW", "SW+DW"]
    print(markdown_table(heading, [ww_row(WW.scaled(args.scale), args.work)]))


if __name__ == "__main__":
    main()
