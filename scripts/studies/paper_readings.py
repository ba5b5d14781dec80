"""Vary the choices that the paper leaves open, and print what each does to its figures.

    scripts/python scripts/studies/paper_readings.py

It takes about five minutes on two cores.
"""

import argparse
from pathlib import Path
from typing import Any

from common.generators import Sample
from common.project import TARGET, markdown_table, use_module

from studies.helpers import paper_figures
from studies.helpers.chunks import Chunk, Task, chunks, estimate, measure, scheme, show

CHUNK = 25_000
SAMPLES = {
    "Z": (Sample("pythia6", "z", 91.2), 200_000),
    "WW": (Sample("pythia6", "ww", 161.0), 100_000),
    "WW 200": (Sample("pythia6", "ww", 200.0), 100_000),
}
READINGS: dict[str, dict[str, Any]] = {
    "the defaults": {},
    "`--rapidity-span 12`": {"rapidity_span": 12},
    "`--flight sampled`": {"flight": "sampled"},
    "both": {"rapidity_span": 12, "flight": "sampled"},
    "`--cluster-edge strict`": {"cluster_edge": "strict"},
}
SCHEMES = ["SW", "DW", "SW+DW"]


class Results:
    """Every task of the study, measured with one run of each generator."""

    def __init__(self, work: Path, divisor: int) -> None:
        wanted = []
        for model in READINGS.values():
            wanted += [(name, Task("report", model)) for name in ("Z", "WW", "WW 200")]
            wanted += [(name, Task("tune", model)) for name in ("Z", "WW")]

        def chunks_of(name: str) -> list[Chunk]:
            return chunks(SAMPLES[name][0], SAMPLES[name][1] // divisor, CHUNK)

        results = measure([(chunks_of(name), task) for name, task in wanted], work)
        self.results = dict(zip(map(repr, wanted), results, strict=True))

    def of(self, name: str, model: dict[str, Any], command: str = "report") -> Any:
        return self.results[repr((name, Task(command, model)))]


def tuned_xi(results: Results, model: dict[str, Any], keys: list[tuple[str, str]]) -> list[str]:
    cells = []
    for name, key in keys:
        data = results.of(name, model, "tune").data
        cells.append(show(data["model"]["xi"].get(key), data["tuning"].get(key, {}).get("error")))
    return cells


def tunings(results: Results) -> str:
    keys = [("Z", "single"), ("WW", "sw"), ("WW", "dw"), ("WW", "sw+dw")]
    rows = [[label, *tuned_xi(results, model, keys)] for label, model in READINGS.items()]
    rows.insert(0, ["the paper", *(paper_figures.XI[key] for _, key in keys)])
    return markdown_table(["ξ for a mean of 1", *(key for _, key in keys)], rows)


def readings(results: Results) -> str:
    def listed(values: list[float], decimals: int) -> str:
        return ", ".join(f"{value:.{decimals}f}" for value in values)

    theirs = [
        f"{paper_figures.TABLE_1_ENERGIES[91.2][0]:.3f}",
        paper_figures.TABLE_2["lambda"][0],
        paper_figures.Z_MULTIPLICITY_SHIFT,
        *(
            listed([paper_figures.TABLE_3_MEANS[e, s][0] for s in SCHEMES], 3)
            for e in (161.0, 200.0)
        ),
        listed(
            [2 * float(paper_figures.TABLE_3_SHIFTS[161.0, s][2].split()[0]) for s in SCHEMES], 2
        ),
    ]
    rows = [["the paper", *theirs]]
    for label, model in READINGS.items():
        z = scheme(results.of("Z", model), "SW+DW")
        ww = [[scheme(results.of(name, model), s) for s in SCHEMES] for name in ("WW", "WW 200")]
        rows.append([
            label,
            f"{z['factor']['mean']:.3f}",
            estimate(z["like_sign_fit"], "lambda"),
            estimate(z["shifts"], "charged"),
            *(listed([column["factor"]["mean"] for column in columns], 3) for columns in ww),
            listed([column["shifts"]["charged"]["value"] for column in ww[0]], 2),
        ])  # fmt: skip
    heading = ["", "Z: mean", "Z: λ", "Z: Δn_ch", "WW 161: means", "WW 200: means", "WW 161: Δn_ch"]
    return markdown_table(heading, rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true", help="1/50 of the events")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the sums")
    args = parser.parse_args()
    use_module()
    results = Results(args.work, 50 if args.quick else 1)
    print(readings(results), tunings(results), sep="\n")


if __name__ == "__main__":
    main()
