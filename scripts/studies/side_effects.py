"""What else do the weights change? Prints a table for balanced weights, and one for unbalanced.

    scripts/python scripts/studies/side_effects.py

Everything is counted with NumPy and FastJet, not by beweight, on events that no fit has seen.
"""

from pathlib import Path
from typing import Any

import numpy as np
from common.project import table_of_columns, use_module

from studies.helpers import cases, pair_counts, stored_results
from studies.helpers.cases import CASES, CHUNK, SHIFTED_Z, Case, events_in
from studies.helpers.chunks import Chunk, chunks, show
from studies.helpers.pair_counts import CHARGES
from studies.helpers.stored_events import Record, first_quark

NEUTRINOS = [12, 14, 16]
Y_CUT = 0.01
# In GeV.
SOFT, W_POLE, W_WINDOW = 0.5, 80.4, 10
# More chunks would hardly lower the errors, which include those of the fits.
MOST_TEST_CHUNKS = 8
HEAVY, SOFT_ROW = "b events; in pp, events with charm or beauty", "charged particles below 0.5 GeV"
CENTRAL, PAIRS = "particles that the target selects", "their unlike-sign pairs below 1 GeV"
TWO_JETS, THRUST = "two-jet events", "1 − thrust"
W_MASS = "generated W mass under DW, in MeV"
PARTICLES = ["charged particles", SOFT_ROW, "charged kaons", "protons"]
ROWS = [HEAVY, *PARTICLES, CENTRAL, PAIRS, TWO_JETS, THRUST, W_MASS]


def thrust(momenta: Any, counts: Any) -> Any:
    """Climbs from each of an event's four fastest particles, and takes the highest summit."""
    starts, event = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts)
    sizes = np.linalg.norm(momenta, axis=1)
    fastest_first = np.lexsort((-sizes, event))
    best = np.zeros(len(counts))
    for rank in range(4):
        axes = momenta[fastest_first[starts + np.minimum(rank, counts - 1)]]
        for _ in range(4):
            sides = np.sign(np.einsum("ij,ij->i", momenta, axes[event]))
            axes = np.add.reduceat(sides[:, None] * momenta, starts)
        best = np.maximum(best, np.linalg.norm(axes, axis=1))
    return best / np.add.reduceat(sizes, starts)


def durham_jets(momenta: Any, counts: Any) -> Any:
    import awkward as ak
    import fastjet

    particles = ak.zip(dict(zip(("px", "py", "pz", "E"), momenta.T.copy(), strict=True)))
    definition = fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm)
    sequence = fastjet.ClusterSequence(ak.unflatten(particles, counts), definition)
    return ak.to_numpy(ak.num(sequence.exclusive_jets_ycut(Y_CUT)))


def z_properties(record: Record, generator: str) -> Any:
    """By event: whether it has b quarks, whether it has two jets, and 1 − thrust."""
    events, p = len(record.counts), record.four_momenta()
    visible = record.is_final(generator) & ~np.isin(np.abs(record.id), NEUTRINOS)
    counts = np.bincount(np.repeat(np.arange(events), record.counts)[visible], minlength=events)
    shapes = [durham_jets(p[visible], counts) == 2, 1 - thrust(p[visible, :3], counts)]
    return np.column_stack([first_quark(record, generator) == 5, *shapes])


def particle_counts(record: Record, generator: str) -> Any:
    """By event: each of PARTICLES; the charm and beauty hadrons; the Ws near the pole, and the sum
    of their masses. Each W is taken from its first entry in the record."""
    ids, mass = np.abs(record.id), record.momentum[:, 3].astype(np.float64)
    charged = record.is_final(generator) & np.isin(ids, list(CHARGES))
    soft = charged & (np.linalg.norm(record.momentum[:, :3], axis=1) < SOFT)
    is_hadron = (ids // 10 % 10 != 0) & (ids // 100 % 10 != 0)
    heavy = is_hadron & (np.isin(ids // 100 % 10, [4, 5]) | np.isin(ids // 1000 % 10, [4, 5]))
    ws = (
        (ids == 24) & (ids[record.first_mothers(generator)] != 24) & (abs(mass - W_POLE) < W_WINDOW)
    )
    amounts = [charged, soft, charged & (ids == 321), charged & (ids == 2212), heavy, ws, ws * mass]
    event = np.repeat(np.arange(len(record.counts)), record.counts)
    return np.column_stack([np.bincount(event, amount, len(record.counts)) for amount in amounts])


def quantities(case: Case, chosen: list[Chunk], work: Path) -> dict[str, tuple[Any, Any]]:
    """By row, each event's terms in the numerator and in the denominator of a mean."""
    *particles, heavy, ws, masses = stored_results.observe(chosen, particle_counts, work).T
    counts = pair_counts.count(chosen, case.target.definition, work)
    values = dict(zip(PARTICLES, particles, strict=True))
    below_1_gev = case.target.definition.edges.index(1.0)
    values |= {CENTRAL: counts.selected, PAIRS: counts.unlike[:, :below_1_gev].sum(axis=1)}
    process = chosen[0].sample.process
    if process == "z":
        found = stored_results.observe(chosen, z_properties, work).T
        values |= dict(zip([HEAVY, TWO_JETS, THRUST], found, strict=True))
    elif process == "pp":
        values[HEAVY] = heavy > 0
    terms = {row: (one.astype(float), np.ones(len(one))) for row, one in values.items()}
    return terms | ({W_MASS: (masses, ws)} if process == "ww" else {})


def shift(row: str, terms: tuple[Any, Any], factors: Any) -> tuple[float, float]:
    """In percent, or for the mass in MeV."""
    weights = factors["BE_DW" if row == W_MASS else "BE_SW+DW"]
    found = pair_counts.weighted_ratio(terms[0][:, None], terms[1][:, None], weights)
    unit = 1e3 * terms[0].sum() / terms[1].sum() if row == W_MASS else 100
    return unit * (found.values[0] - 1), unit * found.errors[0]


def weighted_columns(case: Case, work: Path) -> list[dict[str, str]]:
    """With balanced and with unbalanced weights."""
    target, parts = {"match": case.target.name}, [case.fitted, case.tested[:MOST_TEST_CHUNKS]]
    models: stored_results.Models = {"balanced": target, "not": target | {"unbalanced": True}}
    params = stored_results.fit(case.fitted, models, work)
    seen, unseen = (quantities(case, part, work) for part in parts)
    fitted, tested = (stored_results.factors(part, params, work) for part in parts)
    columns = []
    for label in models:
        cells = dict.fromkeys(ROWS, "–")
        for row in unseen:
            value, error = shift(row, unseen[row], tested[label])
            # A fit can hand on at most the whole fluctuation of its own events.
            cells[row] = show(value, np.hypot(error, shift(row, seen[row], fitted[label])[1]))
        shares = cases.effective_share(tested[label]["BE_SW+DW"])
        columns.append(cells | {"effective share": shares})
    return columns


def shifted_column(case: Case, work: Path) -> dict[str, str]:
    """PYTHIA 6's momentum shifts in Z decays, against the case's events without them."""
    plain = quantities(case, [*case.fitted, *case.tested], work)
    moved = quantities(case, chunks(SHIFTED_Z, events_in(case.tested), CHUNK), work)
    cells = dict.fromkeys(ROWS, "–")
    for row, (values, _) in plain.items():
        ratio = moved[row][0].mean() / values.mean()
        variance = sum(one.var() / one.mean() ** 2 / len(one) for one in (values, moved[row][0]))
        cells[row] = show(100 * (ratio - 1), 100 * ratio * variance**0.5)
    return cells | {"effective share": "100%"}


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    chosen = {name: case.scaled(args.scale) for name, case in CASES.items()}
    both = {name: weighted_columns(case, args.work) for name, case in chosen.items()}
    balanced, unbalanced = ({name: pair[i] for name, pair in both.items()} for i in (0, 1))
    balanced["PYTHIA 6's shifts, Z"] = shifted_column(chosen["PYTHIA 6, Z"], args.work)
    print(table_of_columns(balanced), table_of_columns(unbalanced), sep="\n")


if __name__ == "__main__":
    main()
