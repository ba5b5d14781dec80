"""How far do the weights, and PYTHIA 6's own model, move the W mass? Prints one table.

    scripts/python scripts/w_mass.py

It takes about half an hour on two cores, and goes on where it was if it is stopped.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common import TARGET, markdown_table, use_module
from generators import MOMENTUM_SHIFTS, Sample
from studies import INTER_W, Task, chunks, estimate, measure, scheme, shifts, show

CHUNK = 25_000
TUNING_CHUNKS = 4
SAMPLES = {
    "PYTHIA 6, 161 GeV": Sample("pythia6", "ww", 161.0),
    "PYTHIA 6, 200 GeV": Sample("pythia6", "ww", 200.0),
    "PYTHIA 8, 240 GeV": Sample("pythia8", "ww", 240.0),
}
# Each run carries two models: the central one and a variation.
RUNS: dict[tuple[str, str], dict[str, Any]] = {
    ("paper", "pairs"): {"vary": {"method": "pairs"}},
    ("`lep`", "`lep`, κ = 0.3"): {"preset": "lep", "vary": {"inter_strength": 0.3}},
}
# No correlations; only within each W; between all pairs.
PEERS = [(), *((*MOMENTUM_SHIFTS["pythia6"], f"MSTJ(53)={value}") for value in (1, 0))]
COLUMNS = ["SW", "DW", INTER_W]


def row(sample: str, model: str, result: Any) -> list[str]:
    factor = scheme(result, "SW+DW")["factor"]
    cells = [sample, model, f"{factor['mean']:.3f}"]
    for key in ("w_mass_mev", "jet_mass_mev"):
        cells += [estimate(shifts(result, column), key) for column in COLUMNS]
    return cells


def weight_rows(events: int, size: int, work: Path) -> list[list[str]]:
    cases = [(name, labels) for name in SAMPLES for labels in RUNS]
    every = {name: chunks(sample, events, size) for name, sample in SAMPLES.items()}
    tunings = [(every[name][:TUNING_CHUNKS], Task("tune", RUNS[labels])) for name, labels in cases]
    plan = [
        (every[name], Task("report", {}, str(params)))
        for (name, _), params in zip(cases, measure(tunings, work), strict=True)
    ]
    rows = []
    for (name, (central, varied)), report in zip(cases, measure(plan, work), strict=True):
        rows += [row(name, central, report), row(name, varied, report["variations"][0])]
    return rows


def peer_row(events: int, size: int, work: Path) -> list[str]:
    """The three samples hold the same events, so the errors come from the chunks' differences."""
    samples = [Sample("pythia6", "ww", 200.0, settings, paired=True) for settings in PEERS]
    plan = [([c], Task("report", {})) for one in samples for c in chunks(one, events, size)]
    deltas = [report["unweighted"]["mean_delta_mev"]["value"] for report in measure(plan, work)]
    plain, within, everywhere = np.reshape(deltas, (len(PEERS), -1))

    def difference(values: Any) -> str:
        return show(values.mean(), values.std(ddof=1) / np.sqrt(len(values)))

    from_jets = [difference(within - plain), "–", difference(everywhere - within)]
    return ["PYTHIA 6, 200 GeV", "its momentum shifts", "–", "–", "–", "–", *from_jets]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--events", type=int, default=1_000_000, help="default: 1000000")
    parser.add_argument("--peer-events", type=int, default=400_000, help="default: 400000")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the sums")
    args = parser.parse_args()
    use_module()
    rows = weight_rows(args.events, min(CHUNK, args.events), args.work)
    rows.append(peer_row(args.peer_events, min(CHUNK, args.peer_events // 2), args.work))
    masses = [f"{mass}: {column}" for mass in ("generated", "jets") for column in COLUMNS]
    print(markdown_table(["sample", "model", "mean of SW+DW", *masses], rows))


if __name__ == "__main__":
    main()
