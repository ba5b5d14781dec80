"""Generate the paper's samples, and print its tables beside ours as Markdown.

    scripts/python scripts/studies/paper_tables.py [--quick]

It takes about three minutes on two cores.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import Sample
from common.project import TARGET, markdown_table, use_module
from scipy.optimize import curve_fit

from studies.helpers import paper_figures
from studies.helpers.chunks import Chunk, Task, estimate, measure, scheme, shifts, show

Z_PEAK = 91.2
LINE_SHAPE = [87.2, 89.2, Z_PEAK, 93.2, 95.2]
EVENTS = {"z": 100_000, "ww": 25_000}
QUICK_DIVISOR = 50


# A sample's seed is its place in this list, from 1.
SAMPLES = [
    *(Sample("pythia6", "z", e) for e in (Z_PEAK, 30, 131, 161, 200, 87.2, 89.2, 93.2, 95.2)),
    Sample("pythia6", "ww", 161),
    Sample("pythia6", "ww", 200),
    Sample("pythia8", "ww", 161),
    Sample("pythia8", "z", Z_PEAK),
]


class Study:
    """What beweight makes of the samples."""

    def __init__(self, work: Path, divisor: int) -> None:
        self.work = work
        self.chunks = {
            sample: Chunk(sample, seed, EVENTS[sample.process] // divisor)
            for seed, sample in enumerate(SAMPLES, 1)
        }
        reported = [sample for sample in SAMPLES if sample.generator == "pythia6"]
        tuned = [s for s in SAMPLES if (s.process, s.energy) in (("z", Z_PEAK), ("ww", 161))]
        plan = [([self.chunks[sample]], Task("report", {})) for sample in reported]
        plan += [([self.chunks[s]], Task("tune", {"vary": {"radius": 0.6}})) for s in tuned]
        results = measure(plan, work)
        self.reports = dict(zip(reported, results, strict=False))
        self.params = dict(zip(tuned, results[len(reported) :], strict=True))

    def z(self, energy: float = Z_PEAK) -> Any:
        return scheme(self.reports[Sample("pythia6", "z", energy)], "SW+DW")

    def ww(self, energy: float) -> Any:
        return self.reports[Sample("pythia6", "ww", energy)]

    def cross_section(self, energy: float) -> float:
        chunk = self.chunks[Sample("pythia6", "z", energy)]
        return float((chunk.folder(self.work) / "mb").read_text())


def mean_row(label: str, theirs: tuple[float, float, float], mean: str, rms: str) -> list[str]:
    return [label, f"{theirs[0]:.3f} ± {theirs[1]:.3f}", mean, f"{theirs[2]:.3f}", rms]


def whole_row(label: str, theirs: tuple[float, float, float], column: Any) -> list[str]:
    factor = column["factor"]
    rms = show(factor["rms"], column["rms_error"])
    return mean_row(label, theirs, show(factor["mean"], factor["error"]), rms)


def class_rows(
    pattern: str, theirs: dict[str, tuple[float, float, float]], classes: Any
) -> list[list[str]]:
    ours = {entry["label"]: entry for entry in classes}
    return [
        mean_row(pattern.format(key), row, *(estimate(ours.get(key), k) for k in ("mean", "rms")))
        for key, row in theirs.items()
    ]


def shift_rows(study: Study) -> list[list[str]]:
    rows = []
    for (energy, name), theirs in paper_figures.TABLE_3_SHIFTS.items():
        found = shifts(study.ww(energy), name)
        ours = [estimate(found, key) for key in ("w_mass_mev", "w_width_mev", "charged_per_w")]
        both = [cell for pair in zip(theirs, ours, strict=True) for cell in pair]
        rows.append([f"{energy:g} GeV, {name}", *both])
    return rows


def line_shape_shifts(
    cross_sections: list[float], means: list[float], errors: list[float]
) -> list[str]:
    """ΔM and ΔΓ in MeV. Both fits share the cross sections, so only the means' errors count."""

    def shape(energy: Any, height: float, mass: float, width: float) -> Any:
        s = energy**2
        return height * s * width**2 / ((s - mass**2) ** 2 + (mass * width) ** 2)

    plain = np.array(cross_sections)

    def fit(factors: Any) -> Any:
        start, tight = [plain.max(), Z_PEAK, 2.5], {"xtol": 1e-14, "ftol": 1e-14}
        found = curve_fit(shape, np.array(LINE_SHAPE), plain * factors, start, plain, **tight)
        return 1e3 * found[0][1:]

    weighted = fit(np.array(means))
    moved = [fit(np.array(means) + step) - weighted for step in np.diag(errors)]
    spread = np.sqrt(np.sum(np.square(moved), axis=0))
    return [show(value, error) for value, error in zip(weighted - fit(1.0), spread, strict=True)]


def z_rows(study: Study) -> list[list[str]]:
    factors = [study.z(energy)["factor"] for energy in LINE_SHAPE]
    mass, width = line_shape_shifts(
        [study.cross_section(energy) for energy in LINE_SHAPE],
        [factor["mean"] for factor in factors],
        [factor["error"] for factor in factors],
    )
    share = study.reports[SAMPLES[0]]["participating_share"]
    return [
        ["ΔM (MeV)", paper_figures.Z_MASS_SHIFT, mass],
        ["ΔΓ (MeV)", paper_figures.Z_WIDTH_SHIFT, width],
        ["Δn_ch", paper_figures.Z_MULTIPLICITY_SHIFT, estimate(study.z()["shifts"], "charged")],
        ["participating mesons", paper_figures.Z_PARTICIPATING, f"{share:.1%}"],
    ]


def tuned_rows(study: Study) -> list[list[str]]:
    rows = {key: [key, value] for key, value in paper_figures.XI.items()}
    for generator in ("pythia6", "pythia8"):
        z = study.params[Sample(generator, "z", Z_PEAK)].data
        ww, varied = study.params[Sample(generator, "ww", 161)].data, z["variation"][0]
        for key in ("single", "sw", "dw", "sw+dw"):
            params = z if key == "single" else ww
            rows[key].append(show(params["model"]["xi"][key], params["tuning"][key].get("error")))
        error = varied["tuning"]["single"].get("error")
        rows["radius=0.6"].append(show(varied["xi"]["single"], error))
    rows["radius=0.6"][0] = "single, R = 0.6 fm"
    return list(rows.values())


def beside(*names: str) -> list[str]:
    return ["", *(f"{name}, {who}" for name in names for who in ("paper", "ours"))]


def tables(study: Study) -> list[tuple[str, list[str], list[list[str]]]]:
    z, means, moved = study.z(), beside("mean", "rms"), ["ΔM (MeV)", "ΔΓ (MeV)", "Δn_ch per W"]
    table_1 = class_rows("{} quarks", paper_figures.TABLE_1_FLAVOURS, z["by_flavour"])
    table_1 += class_rows("{} jets", paper_figures.TABLE_1_JETS, z["by_jets"])
    table_1 += [
        whole_row(f"{e:g} GeV", r, study.z(e)) for e, r in paper_figures.TABLE_1_ENERGIES.items()
    ]
    pair_fit = study.reports[SAMPLES[0]]["pair_weight_fit"]
    names = {"lambda": "λ", "norm": "N", "beta": "β (1/GeV)", "radius": "R (fm)"}
    table_2 = [
        [names[key], event, estimate(z["like_sign_fit"], key), pair, estimate(pair_fit, key)]
        for key, (event, pair) in paper_figures.TABLE_2.items()
    ]
    table_3 = [
        whole_row(f"{energy:g} GeV, {name}", row, scheme(study.ww(energy), name))
        for (energy, name), row in paper_figures.TABLE_3_MEANS.items()
    ]
    table_4, table_5 = [], []
    for energy, theirs in paper_figures.TABLE_4.items():
        classes = scheme(study.ww(energy), "DW")["by_jets"]
        table_4 += class_rows(f"{energy:g} GeV, {{}} jets", theirs, classes)
    for (energy, name), (strength, radius) in paper_figures.TABLE_5.items():
        fit = scheme(study.ww(energy), name)["like_sign_fit"]
        cells = [strength, estimate(fit, "lambda"), radius, estimate(fit, "radius")]
        table_5.append([f"{energy:g} GeV, {name}", *cells])
    xi = tuned_rows(study)
    return [
        ("Table 1: Z decays", means, table_1),
        ("Table 2: correlation function at the Z", beside("event weight", "pair weight"), table_2),
        ("Z line shape and multiplicity", ["", "paper", "ours"], z_rows(study)),
        ("Table 3: WW factors", means, table_3),
        ("Table 3: WW shifts", beside(*moved), shift_rows(study)),
        ("Table 4: DW by number of jets", means, table_4),
        ("Table 5: correlation functions in WW", beside("λ", "R (fm)"), table_5),
        ("Tuned ξ, at the Z peak and for WW at 161 GeV", ["", "paper", "PYTHIA 6", "PYTHIA 8"], xi),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help=f"1/{QUICK_DIVISOR} of the events")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the sums")
    args = parser.parse_args()
    use_module()
    for title, heading, rows in tables(Study(args.work, QUICK_DIVISOR if args.quick else 1)):
        print(f"### {title}\n\n{markdown_table(heading, rows)}")


if __name__ == "__main__":
    main()
