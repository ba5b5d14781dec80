"""How far do the weights, and PYTHIA 6's momentum shifts, move the W mass at 200 GeV?

    scripts/python scripts/studies/w_mass.py

FastJet and NumPy measure the events, not beweight. The weights are tested on events that their
fit has not seen.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import MOMENTUM_SHIFTS
from common.project import markdown_table, use_module

from studies.helpers import cases, pair_counts, stored_results
from studies.helpers.cases import CASES, SMALL_CHUNK, WW, Case, effective_share, events_in
from studies.helpers.chunks import INTER_W, Chunk, chunks, show
from studies.helpers.stored_events import Record
from studies.side_effects import NEUTRINOS, W_POLE, particle_counts

# The same events as WW, with shifts within each W, and with shifts between all pairs.
WITHIN, EVERYWHERE = (
    replace(WW, settings=(*MOMENTUM_SHIFTS["pythia6"], f"MSTJ(53)={n}")) for n in (1, 0)
)
SHIFTS = "PYTHIA's shifts"
# The ends of the replicas' names.
REPLICAS = [f"__REP={number}" for number in range(1, 21)]
FLAGS = {"": {}, " --signed": {"signed": True}, " --unbalanced": {"unbalanced": True}}
# Each label holds the first two cells of a row.
MODELS: stored_results.Models = {
    f"`--match lep{flag}` | {kappa}": {
        "match": "lep",
        "inter_strength": kappa,
        "replicas": len(REPLICAS),
        **more,
    }
    for flag, more in FLAGS.items()
    for kappa in (1, 0.3)
} | {"the paper's method, tuned | 1": {}}
# In GeV: the window of δ, and the Q of close pairs.
WINDOW, CLOSE = 4, 0.2
ACCEPTANCE = 0.98


def jet_mass_delta(record: Record, generator: str) -> Any:
    """By event, in GeV: the mean of the two masses from four jets, minus that of the generated."""
    import awkward as ak
    import fastjet

    events, ids, p = len(record.counts), np.abs(record.id), record.four_momenta()
    event = np.repeat(np.arange(events), record.counts)
    seen = record.is_final(generator) & ~np.isin(ids, NEUTRINOS)
    seen &= np.abs(p[:, 2]) < ACCEPTANCE * np.linalg.norm(p[:, :3], axis=1)
    keys = ("px", "py", "pz", "E")
    particles = ak.zip(dict(zip(keys, p[seen].T.copy(), strict=True)))
    particles = ak.unflatten(particles, np.bincount(event[seen], minlength=events))
    durham = fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm)
    found = fastjet.ClusterSequence(particles, durham).exclusive_jets(n_jets=4)
    jets = np.array([ak.to_numpy(found[key]) for key in keys])
    sums = jets[..., [[0, 2], [0, 1], [0, 1]]] + jets[..., [[1, 3], [2, 3], [3, 2]]]
    masses = np.sqrt(np.maximum(sums[3] ** 2 - (sums[:3] ** 2).sum(axis=0), 0))
    best = masses[np.arange(events), ((masses - W_POLE) ** 2).sum(axis=2).argmin(axis=1)]
    ws = (ids == 24) & (record.status == 3)
    return best.mean(axis=1) - np.bincount(event[ws], record.momentum[ws, 3], events) / 2


def ancestry_mass(record: Record, generator: str) -> Any:
    """By event, in MeV: the mean mass of the two sums of a W's own final particles."""
    events = len(record.counts)
    event, momenta = np.repeat(np.arange(events), record.counts), record.four_momenta()
    boson = record.id[pair_counts.ancestor(record.first_mothers(generator), abs(record.id) == 24)]
    masses = []
    for w in (24, -24):
        own = record.is_final(generator) & (boson == w)
        px, py, pz, energy = (np.bincount(event[own], c, events) for c in momenta[own].T)
        masses.append(np.sqrt(energy**2 - px**2 - py**2 - pz**2))
    return 1e3 * np.mean(masses, axis=0)


def close_like_sign_pairs(record: Record, generator: str) -> Any:
    """By event, those of all charged pions, from either W."""
    event, p = np.repeat(np.arange(len(record.counts)), record.counts), record.four_momenta()
    pairs = np.zeros(len(record.counts))
    for pion in (211, -211):
        rows = np.flatnonzero(record.is_final(generator) & (record.id == pion))
        for events, a, b in pair_counts.pairs_of(np.bincount(event[rows], minlength=len(pairs))):
            squares = (p[rows[a]] - p[rows[b]]) ** 2
            pairs[events] += (squares[..., :3].sum(axis=2) - squares[..., 3] < CLOSE**2).sum(axis=1)
    return pairs


def quantities(chosen: list[Chunk], work: Path) -> list[tuple[Any, Any]]:
    """The terms of three means: δ in MeV, close pairs, and soft particles."""
    delta = stored_results.observe(chosen, jet_mass_delta, work)
    inside, ones = np.abs(delta) < WINDOW, np.ones(len(delta))
    return [
        (1e3 * delta * inside, inside),
        (stored_results.observe(chosen, close_like_sign_pairs, work), ones),
        (stored_results.observe(chosen, particle_counts, work)[:, 1], ones),
    ]


def mean(terms: tuple[Any, Any], weights: Any) -> tuple[float, Any]:
    values, pulls = pair_counts.quotient(terms[0][:, None], terms[1][:, None], weights)
    return values[0], pulls[:, 0]


def difference(new: tuple[float, Any], old: tuple[float, Any]) -> tuple[float, float]:
    """Of two means over the same events."""
    return new[0] - old[0], float(np.linalg.norm(new[1] - old[1]))


def weighted_shifts(terms: list[tuple[Any, Any]], factors: Any, suffix: str) -> Any:
    """The value and the error of each column."""
    same, different, both = (factors[f"BE_{name}{suffix}"] for name in ("SW", "DW", "SW+DW"))
    plain = mean(terms[0], np.ones(len(same)))
    alone = [difference(mean(terms[0], weights), plain) for weights in (same, different)]
    return np.array([*alone, *(difference(mean(one, both), mean(one, same)) for one in terms)])


def weighted_rows(case: Case, work: Path) -> list[list[str]]:
    """The errors of a fit to a target include its own, which is the scatter of its replicas."""
    terms, rows = quantities(case.tested, work), []
    for label, text in stored_results.fit(case.fitted, MODELS, work).items():
        factors = stored_results.factors(case.tested, {label: text}, work)[label]
        values, errors = weighted_shifts(terms, factors, "").T
        if "replicas" in MODELS[label]:
            replicated = [weighted_shifts(terms, factors, suffix)[:, 0] for suffix in REPLICAS]
            errors = np.hypot(errors, np.std(replicated, axis=0, ddof=1))
        rows.append([label, *map(show, values, errors), effective_share(factors["BE_SW+DW"])])
    return rows


def shifted_rows(case: Case, work: Path) -> tuple[list[str], list[str]]:
    """PYTHIA's row of the first table, and the shifts of the mass by ancestry."""
    events = events_in(case.fitted)
    paired = [chunks(sample, events, SMALL_CHUNK) for sample in (WW, WITHIN, EVERYWHERE)]
    plain, within, everywhere = (
        [mean(terms, np.ones(events)) for terms in quantities(chosen, work)] for chosen in paired
    )
    between = [show(*difference(*pair)) for pair in zip(everywhere, within, strict=True)]
    row = [SHIFTS, "–", show(*difference(within[0], plain[0])), "–", *between, "100%"]
    steps = np.diff([stored_results.observe(one, ancestry_mass, work) for one in paired], axis=0)
    return row, [show(step.mean(), step.std() / np.sqrt(events)) for step in steps]


def main() -> None:
    args = cases.parser(__doc__).parse_args()
    use_module()
    case = CASES["PYTHIA 6, WW"].scaled(args.scale)
    row, ancestry = shifted_rows(case, args.work)
    added = ["close like-sign pairs added", "soft particles added", "effective share"]
    heading = ["model", "κ", "SW", "DW", INTER_W, *added]
    print(markdown_table(heading, [*weighted_rows(case, args.work), row]))
    heading = [SHIFTS, "within each W", "between the Ws"]
    print(markdown_table(heading, [["mass by ancestry (MeV)", *ancestry]]))


if __name__ == "__main__":
    main()
