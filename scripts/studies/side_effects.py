"""What else do the models change in Z decays? Prints one table.

    scripts/python scripts/studies/side_effects.py

Everything is counted with NumPy and FastJet, not by beweight, on events that no fit has seen.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common.project import TARGET, markdown_table, use_module

from studies.helpers import pair_counts, stored_results
from studies.helpers.chunks import Chunk, chunks, show
from studies.helpers.pair_counts import CHARGES, LEP
from studies.helpers.stored_events import Record, first_quark
from studies.targets import CHUNK, SHIFTED_Z, Z

MODELS: stored_results.Models = {
    "paper": {},
    "`--preset lep`": {"preset": "lep"},
    "`--match lep`": {"match": "lep"},
    "the same, `--signed`": {"match": "lep", "signed": True},
}
# The seeds below it made the target `lep`.
FIRST_SEED = 21
NEUTRINOS = [12, 14, 16]
Y_CUT = 0.01
# In bins of `lep`.
Q_RANGES = {"below 0.2": slice(0, 5), "0.2 to 0.4": slice(5, 10), "0.4 to 1": slice(10, 25)}
MOMENTA = {
    "below 0.5": (0, 0.5),
    "0.5 to 2": (0.5, 2),
    "2 to 10": (2, 10),
    "above 10": (10, np.inf),
}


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
    """By event: the first quark, jets, thrust, and the charged particles in each of MOMENTA."""
    events, ids = len(record.counts), np.abs(record.id)
    event, p = np.repeat(np.arange(events), record.counts), record.four_momenta()
    visible = record.is_final(generator) & ~np.isin(ids, NEUTRINOS)
    counts = np.bincount(event[visible], minlength=events)
    columns = [
        first_quark(record, generator),
        durham_jets(p[visible], counts),
        thrust(p[visible, :3], counts),
    ]
    charged = visible & np.isin(ids, list(CHARGES))
    sizes = np.linalg.norm(p[charged, :3], axis=1)
    for low, high in MOMENTA.values():
        columns.append(np.bincount(event[charged], (low <= sizes) & (sizes < high), events))
    return np.column_stack(columns)


def quantities(chosen: list[Chunk], work: Path) -> dict[str, Any]:
    """By row of the table, each event's value."""
    flavour, jets, thrusts, *spectrum = stored_results.observe(chosen, z_properties, work).T
    counts = pair_counts.count(chosen, LEP, work)
    rows = {}
    for sign, pairs in [("like", counts.like), ("unlike", counts.unlike)]:
        for name, bins in Q_RANGES.items():
            rows[f"{sign}-sign pairs, Q {name} GeV"] = pairs[:, bins].sum(axis=1)
    rows["charged particles"] = counts.charged
    rows |= {f"those with p {name} GeV": n for name, n in zip(MOMENTA, spectrum, strict=True)}
    rows |= {"u, d or s events": flavour <= 3, "c events": flavour == 4, "b events": flavour == 5}
    rows |= {"2 jets": jets == 2, "3 jets": jets == 3, "4 or more jets": jets >= 4}
    rows["1 − thrust"] = 1 - thrusts
    return rows


def table(events: int, fit_events: int, work: Path) -> str:
    fitted = chunks(Z, fit_events, CHUNK, FIRST_SEED)
    tested = chunks(Z, events, CHUNK, FIRST_SEED + len(fitted))
    factors = stored_results.factors(tested, stored_results.fit(fitted, MODELS, work), work)
    plain, shifted = quantities(tested, work), quantities(chunks(SHIFTED_Z, events, CHUNK), work)
    rows = []
    for name in plain:
        values, moved = plain[name].astype(float), shifted[name].astype(float)
        ratio = moved.mean() / values.mean()
        variance = sum(one.var() / one.mean() ** 2 / len(one) for one in (values, moved))
        cells = [name, f"{values.mean():.3g}", show(100 * (ratio - 1), 100 * ratio * variance**0.5)]
        for weights in factors.values():
            found = pair_counts.weighted_ratio(values[:, None], np.ones((events, 1)), weights)
            cells.append(show(100 * (found.values[0] - 1), 100 * found.errors[0]))
        rows.append(cells)
    return markdown_table(["change in %", "per event", "PYTHIA's shifts", *MODELS], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--events", type=int, default=400_000, help="default: 400000")
    parser.add_argument("--fit-events", type=int, default=200_000, help="default: 200000")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    args = parser.parse_args()
    use_module()
    print(table(args.events, args.fit_events, args.work))


if __name__ == "__main__":
    main()
