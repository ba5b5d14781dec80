"""Set the two methods side by side, check `lep`, and vary the choices that the paper leaves open.

    scripts/python scripts/studies/compare_methods.py

It takes about five minutes on two cores.
"""

import argparse
import math
from pathlib import Path
from typing import Any

from common.generators import MOMENTUM_SHIFTS, Sample
from common.project import TARGET, markdown_table, use_module

from studies.helpers import paper_figures
from studies.helpers.chunks import Chunk, Task, chunks, estimate, measure, scheme, show

CHUNK = 25_000
SAMPLES = {
    "Z": (Sample("pythia6", "z", 91.2), 200_000),
    "Z, shifted": (Sample("pythia6", "z", 91.2, MOMENTUM_SHIFTS["pythia6"]), 200_000),
    "WW": (Sample("pythia6", "ww", 161.0), 100_000),
    "WW 200": (Sample("pythia6", "ww", 200.0), 100_000),
    "pp": (Sample("pythia8", "pp", 7000.0), 50_000),
}
READINGS: dict[str, dict[str, Any]] = {
    "the defaults": {},
    "`--rapidity-span 12`": {"rapidity_span": 12},
    "`--flight sampled`": {"flight": "sampled"},
    "both": {"rapidity_span": 12, "flight": "sampled"},
    "`--cluster-edge strict`": {"cluster_edge": "strict"},
}
PAIRS, LEP, LHC = {"method": "pairs"}, {"preset": "lep"}, {"preset": "lhc"}
SIDE_BY_SIDE = [
    *((name, label, model) for name in ("Z", "WW") for label, model in [
        ("paper", {}), ("pairs", PAIRS), ("`lep`", LEP)
    ]),
    ("pp", "paper", {}),
    ("pp", "`lhc`", LHC),
]  # fmt: skip
SCHEMES = ["SW", "DW", "SW+DW"]
Q_BINS = [0, 1, 2, 3, 4, 5, 7, 9, 14]


class Results:
    """Every task of the study, measured with one run of each generator."""

    def __init__(self, work: Path, divisor: int) -> None:
        wanted = [(name, Task("report", model)) for name, _, model in SIDE_BY_SIDE]
        wanted.append(("Z, shifted", Task("report", {})))
        for model in READINGS.values():
            wanted += [(name, Task("report", model)) for name in ("Z", "WW", "WW 200")]
            wanted += [(name, Task("tune", model)) for name in ("Z", "WW")]
        wanted += [(name, Task("tune", model)) for name, _, model in SIDE_BY_SIDE if model]

        def chunks_of(name: str) -> list[Chunk]:
            return chunks(SAMPLES[name][0], SAMPLES[name][1] // divisor, CHUNK)

        results = measure([(chunks_of(name), task) for name, task in wanted], work)
        self.results = dict(zip(map(repr, wanted), results, strict=True))

    def of(self, name: str, model: dict[str, Any], command: str = "report") -> Any:
        return self.results[repr((name, Task(command, model)))]


def side_by_side(results: Results) -> str:
    rows = []
    for name, label, model in SIDE_BY_SIDE:
        report = results.of(name, model)
        column = scheme(report, "SW+DW")
        factor, collapsed = column["factor"], column["factor"]["effective_events"] < 100
        fits = [column["like_sign_fit"], report["pair_weight_fit"]]
        values = [*(estimate(fit, "lambda") for fit in fits), estimate(column["shifts"], "charged")]
        rows.append([
            name,
            label,
            f"{factor['mean']:.3g}" if collapsed else show(factor["mean"], factor["error"]),
            *(["–"] * 3 if collapsed else values),
            f"{100 * factor['effective_events'] / report['events']:.2g}%",
            f"{factor['max']:.3g}",
            f"{factor['negative_share']:.1%}",
        ])  # fmt: skip
    heading = ["sample", "model", "mean", "λ out", "λ in", "Δn_ch"]
    return markdown_table([*heading, "effective share", "largest", "negative"], rows)


def tuned_xi(results: Results, model: dict[str, Any], keys: list[tuple[str, str]]) -> list[str]:
    cells = []
    for name, key in keys:
        data = results.of(name, model, "tune").data
        cells.append(show(data["model"]["xi"].get(key), data["tuning"].get(key, {}).get("error")))
    return cells


def tunings(results: Results) -> str:
    keys = [("Z", "single"), ("WW", "sw"), ("WW", "dw"), ("WW", "sw+dw")]
    models = {**READINGS, "pairs": PAIRS, "`lep`": LEP}
    rows = [[label, *tuned_xi(results, model, keys)] for label, model in models.items()]
    rows.insert(0, ["the paper", *(paper_figures.XI[key] for _, key in keys)])
    rows.append(["`lhc`, in pp", *tuned_xi(results, LHC, [("pp", "single")]), "–", "–", "–"])
    return markdown_table(["ξ for a mean of 1", *(key for _, key in keys)], rows)


def double_ratio(column: Any, plain: Any, index: int) -> str:
    """Like-sign over unlike-sign pairs, divided by the same in `plain`."""
    like, unlike = ("like_sign_q", "unlike_sign_q")
    if plain is None:
        terms = [(column["histograms"][key]["ratio"][index], 1 if key == like else -1)
                 for key in (like, unlike)]  # fmt: skip
    else:
        signs = [(column, like, 1), (column, unlike, -1), (plain, like, -1), (plain, unlike, 1)]
        terms = [(of["histograms"][key]["values"][index], power) for of, key, power in signs]
    value = math.prod(term["value"] ** power for term, power in terms)
    return show(value, value * math.hypot(*(term["error"] / term["value"] for term, _ in terms)))


def stand_in(results: Results) -> str:
    plain, shifted = (results.of(name, {})["unweighted"] for name in ("Z", "Z, shifted"))
    weighted = [scheme(results.of("Z", model), "SW+DW") for model in (LEP, {})]
    rows = [
        [
            f"{40 * index} to {40 * index + 40}",
            double_ratio(shifted, plain, index),
            *(double_ratio(column, None, index) for column in weighted),
        ]
        for index in Q_BINS
    ]
    return markdown_table(["Q (MeV)", "stand-in", "`lep`", "paper"], rows)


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
    print(*(table(results) for table in (side_by_side, stand_in, readings, tunings)), sep="\n")


if __name__ == "__main__":
    main()
