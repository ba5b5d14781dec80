"""Make the built-in targets `lep` and `lhc`, from a large sample each.

    scripts/python scripts/studies/targets.py lep
    scripts/python scripts/studies/targets.py lhc TABLE.csv

TABLE.csv is ATLAS's, as for scripts/studies/atlas.py.
The events stay in the work directory, about 20 GB.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from common.project import TARGET, say, use_module

from studies.helpers import pair_counts, stored_events
from studies.helpers.cases import CHUNK, PP, SHIFTED_Z, TARGETS, Z
from studies.helpers.chunks import Chunk, chunks
from studies.helpers.pair_counts import ATLAS, LEP, Curve

EVENTS = {"lep": 1_000_000, "lhc": 600_000}


def batches(chosen: Sequence[Chunk], work: Path) -> Iterator[Any]:
    return (stored_events.events_of(chunk, work) for chunk in chosen)


def read_atlas(path: Path) -> Curve:
    """Δ(Q) per bin of ATLAS.edges. The errors of neighbours add, since most are systematic."""
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    centres = (table["xlo"] + table["xhi"]) / 2
    if not np.all(np.histogram(centres, ATLAS.edges)[0] == 2):
        raise SystemExit(f"{path} does not have bins of 10 MeV from 0.02 to 2 GeV")
    values, errors = (
        np.histogram(centres, ATLAS.edges, weights=table[key])[0] for key in ("y", "err_up")
    )
    return Curve(values, np.diag(errors**2))


def atlas_keywords(table: Path) -> dict[str, Any]:
    """For a fit to ATLAS's Δ(Q) in bins of 20 MeV."""
    data, edges = read_atlas(table), np.array(ATLAS.edges)
    bins = {"q_low": edges[:-1], "q_high": edges[1:], "value": data.values, "error": data.errors}
    cuts = {"match_min_pt": ATLAS.min_pt, "match_max_eta": ATLAS.max_eta}
    return {"match": bins, "match_observable": "delta", "match_particles": "primaries", **cuts}


def lep(events: int, work: Path) -> Curve:
    both = [chunks(sample, events, CHUNK) for sample in (SHIFTED_Z, Z)]
    stored_events.generate([*both[0], *both[1]], work)
    shifted, plain = (pair_counts.like_over_unlike(pair_counts.count(c, LEP, work)) for c in both)
    ratio = shifted.values / plain.values
    relative = np.hypot(shifted.errors / shifted.values, plain.errors / plain.values)
    return Curve(ratio, np.diag((ratio * relative) ** 2))


def lhc(table: Path, events: int, work: Path) -> Curve:
    import beweight

    chosen = chunks(PP, events, CHUNK)
    stored_events.generate(chosen, work)
    params = beweight.tune(batches(chosen, work), match_events=events, **atlas_keywords(table))
    say(repr(params))
    factors = beweight.weigh(batches(chosen, work), params)["BE_SW"]
    counts = pair_counts.count(chosen, ATLAS, work)
    return pair_counts.weighted_ratio(counts.like, counts.unlike, factors)


def write(name: str, origin: str, edges: Sequence[float], curve: Curve) -> None:
    lines = [
        f"# {origin}",
        f"# Made by scripts/studies/targets.py {name}.",
        "q_low,q_high,value,error",
    ]
    for low, high, value, error in zip(edges, edges[1:], curve.values, curve.errors, strict=False):
        lines.append(f"{low:.2f},{high:.2f},{value:.4f},{error:.4f}")
    (TARGETS / f"{name}.csv").write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", choices=EVENTS)
    parser.add_argument("table", type=Path, nargs="?")
    parser.add_argument("--events", type=int, help=f"default: {EVENTS}")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    args = parser.parse_args()
    args.events = args.events or EVENTS[args.name]
    if args.name == "lep":
        origin = f"{args.events} Z decays of PYTHIA 6.428 with DELPHI's momentum shifts"
        origin += ", over as many without."
        return write("lep", origin, LEP.edges, lep(args.events, args.work))
    if args.table is None:
        parser.error("lhc needs ATLAS's table")
    use_module()
    origin = f"{args.events} pp events of PYTHIA 8.317 at 7 TeV"
    origin += ", matched to ATLAS's Δ(Q) (arXiv:1709.07384)."
    write("lhc", origin, ATLAS.edges, lhc(args.table, args.events, args.work))


if __name__ == "__main__":
    main()
