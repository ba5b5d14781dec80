"""Predict ALICE's angular correlations of pions in pp at 7 TeV. Nothing is fitted to them.

    scripts/python scripts/studies/alice.py LIKE.csv UNLIKE.csv

The files hold tables 5 and 4 of doi:10.17182/hepdata.78803.v1 (ALICE, arXiv:1612.08975), with the
columns dphi, C and err_up. They are not part of beweight. The cuts are those of Rivet's analysis
ALICE_2016_I1507157.
"""

from pathlib import Path
from typing import Any

import numpy as np
from common.project import markdown_table, use_module

from studies.atlas import misfit_cell
from studies.helpers import pair_counts, pp_models, stored_results
from studies.helpers.chunks import show
from studies.helpers.pair_counts import CHARGES, Curve
from studies.helpers.stored_events import Record

# ALICE has 29 bins around the circle, one of them centred on 0. The others mirror each other.
WIDTH = 2 * np.pi / 29
BINS = 15
FOLDS = np.array([1] + [2] * (BINS - 1))
TRIGGERS = [(2.8, 5.1), (-3.7, -1.7)]


def bin_of(angle: Any) -> Any:
    return (
        np.rint(np.abs((angle + np.pi) % (2 * np.pi) - np.pi) / WIDTH)
        .astype(int)
        .clip(max=BINS - 1)
    )


def read_alice(path: Path) -> Curve:
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    place = bin_of(table["dphi"])
    if not np.array_equal(np.bincount(place), FOLDS):
        raise SystemExit(f"{path} does not have 29 bins around the circle, with one centred on 0")
    values, errors = (np.bincount(place, table[key]) / FOLDS for key in ("C", "err_up"))
    return Curve(values, np.diag(errors**2))


def pion_angles(record: Record, generator: str) -> Any:
    """By event, its like-sign and its unlike-sign pairs in bins of |Δφ|."""
    events = len(record.counts)
    rows = np.flatnonzero(record.is_final(generator) & np.isin(np.abs(record.id), list(CHARGES)))
    event, ids = np.repeat(np.arange(events), record.counts)[rows], record.id[rows]
    px, py, pz = record.momentum[rows, :3].astype(np.float64).T
    pt = np.hypot(px, py)
    eta = np.arcsinh(pz / np.maximum(pt, 1e-30))
    kept = (np.abs(ids) == 211) & (np.abs(eta) < 0.8) & (pt > 0.2) & (pt < 2.5)
    for low, high in TRIGGERS:
        kept &= np.isin(event, event[(low < eta) & (eta < high)])
    ids, eta, phi = ids[kept], eta[kept], np.arctan2(py, px)[kept]
    pairs = np.zeros((events, 2, BINS), dtype=np.uint16)
    for chosen, a, b in pair_counts.pairs_of(np.bincount(event[kept], minlength=events)):
        slots = (np.arange(len(chosen))[:, None] * 2 + (ids[a] != ids[b])) * BINS + bin_of(
            phi[a] - phi[b]
        )
        near = np.abs(eta[a] - eta[b]) < 1.3
        pairs[chosen] = np.bincount(slots[near], minlength=len(chosen) * 2 * BINS).reshape(
            -1, 2, BINS
        )
    return pairs


def angular_correlation(pairs: Any, factors: Any) -> Curve:
    """Mixed events are flat in Δφ, so this is the distribution scaled to a mean of 1."""
    mean = pairs.sum(axis=1, keepdims=True) / FOLDS.sum()
    values, pulls = pair_counts.quotient(pairs / FOLDS, mean, factors)
    return Curve(values, pulls.T @ pulls)


def main() -> None:
    parser = pp_models.parser(__doc__)
    parser.add_argument("like", type=Path)
    parser.add_argument("unlike", type=Path)
    args = parser.parse_args()
    data = [read_alice(args.like), read_alice(args.unlike)]
    use_module()
    rows = [
        ["ALICE", *(cell for one in data for cell in (show(one.values[0], one.errors[0]), "–"))]
    ]
    for name, (chosen, factors) in pp_models.models(args, {}).items():
        pairs, cells = stored_results.observe(chosen, pion_angles, args.work), [name]
        for sign, measured in enumerate(data):
            found = angular_correlation(pairs[:, sign], factors)
            cells += [show(found.values[0], found.errors[0]), misfit_cell(found, measured, BINS)]
        rows.append(cells)
    heading = ["", "like-sign: C(0)", "misfit", "unlike-sign: C(0)", "misfit"]
    print(markdown_table(heading, rows))


if __name__ == "__main__":
    main()
