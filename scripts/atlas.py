"""Compare Δ(Q) in pp minimum bias at 7 TeV with ATLAS's measurement, and print each χ².

    scripts/python scripts/atlas.py TABLE.csv --plot docs/atlas.png

TABLE.csv holds table 1 of doi:10.17182/hepdata.77268.v1 (ATLAS, arXiv:1709.07384), with the
columns xlo, xhi, y and err_up. It is not part of beweight. The run takes about half an hour on
two cores, and goes on where it was if it is stopped.
"""

import argparse
import itertools
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import generators
import numpy as np
from common import TARGET, markdown_table, use_module
from generators import MOMENTUM_SHIFTS, Sample
from studies import Chunk, chunks, in_processes

PION_MASS = 0.13957
EDGES = np.linspace(0.02, 0.42, 21)
# Primary particles are those left when nothing with cτ above 10 mm decays.
PRIMARY = ("ParticleDecays:limitTau0 = on", "ParticleDecays:tau0Max = 10")
CHARGED = [11, 13, 211, 321, 2212, 3112, 3222, 3312, 3334]
NEGATIVE = [11, 13, 3112, 3312, 3334]
CHUNK = 10_000
# PYTHIA's lambda and QRef: over their range, and more closely where χ² is low.
SCAN = sorted({
    *itertools.product((0.5, 1.0, 1.5, 2.0), (0.05, 0.08, 0.12, 0.2)),
    *itertools.product((0.75, 1.0, 1.25), (0.12, 0.15)),
})  # fmt: skip


class Curve(NamedTuple):
    """Δ(Q) per 10 MeV, in the bins of EDGES."""

    values: Any
    errors: Any
    effective_share: float = 1.0
    covariance: Any = None

    def chi2(self, data: "Curve") -> float:
        return float(np.sum((self.values - data.values) ** 2 / (self.errors**2 + data.errors**2)))

    def chi2_scatter(self, data: "Curve") -> float:
        """By how much χ² varies between simulated samples of this size."""
        slope = 2 * (self.values - data.values) / (self.errors**2 + data.errors**2)
        return float(np.sqrt(slope @ self.covariance @ slope))


def read_data(path: Path) -> Curve:
    """Averages the values, and the errors, of neighbouring bins."""
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    centres = (table["xlo"] + table["xhi"]) / 2
    if not np.all(np.histogram(centres, EDGES)[0] == 2):
        raise SystemExit(f"{path} does not have bins of 10 MeV from 0.02 to 0.42 GeV")
    values, errors = (
        np.histogram(centres, EDGES, weights=table[k])[0] / 2 for k in ("y", "err_up")
    )
    return Curve(values, errors)


def pair_excess(momenta: Any, charges: Any) -> Any:
    """Opposite-sign minus like-sign pairs by Q, with every particle taken as a pion."""
    energies = np.sqrt((momenta**2).sum(axis=1) + PION_MASS**2)
    q2 = 2 * (np.outer(energies, energies) - momenta @ momenta.T - PION_MASS**2)
    a, b = np.nonzero(np.triu(q2 < EDGES[-1] ** 2, 1))
    return np.histogram(np.sqrt(np.abs(q2[a, b])), EDGES, weights=-charges[a] * charges[b])[0]


def observe(batch: Any) -> tuple[Any, Any]:
    """Each event's excess of pairs, and its number of selected particles; 0 if under three."""
    import awkward as ak

    particles = ak.flatten(batch.prt)
    ids, status = ak.to_numpy(particles["id"]), ak.to_numpy(particles["status"])
    momenta = np.column_stack([ak.to_numpy(particles["p"][key]) for key in ("px", "py", "pz")])
    pt = np.hypot(momenta[:, 0], momenta[:, 1])
    selected = (status > 0) & np.isin(abs(ids), CHARGED)
    selected &= (pt >= 0.1) & (abs(momenta[:, 2]) < pt * np.sinh(2.5))
    charges = np.sign(ids) * np.where(np.isin(abs(ids), NEGATIVE), -1, 1)
    excess, counts = np.zeros((len(batch), len(EDGES) - 1)), np.zeros(len(batch))
    stops = np.cumsum(ak.to_numpy(ak.num(batch.prt)))
    for event, (start, stop) in enumerate(itertools.pairwise([0, *stops])):
        rows = start + np.flatnonzero(selected[start:stop])
        if len(rows) >= 3:
            excess[event], counts[event] = pair_excess(momenta[rows], charges[rows]), len(rows)
    return excess, counts


def path_of(chunk: Chunk, work: Path) -> Path:
    return chunk.folder(work) / "delta-q.npz"


def observe_chunk(chunk: Chunk, work: Path) -> None:
    columns: dict[str, list[Any]] = {"excess": [], "counts": [], "lhc": []}
    for batch in generators.records(*chunk):
        excess, counts = observe(batch)
        columns["excess"].append(excess)
        columns["counts"].append(counts)
        if chunk.sample.settings == PRIMARY:
            import beweight

            warnings.simplefilter("ignore", beweight.BeweightWarning)
            columns["lhc"].append(beweight.weigh(batch, preset="lhc", threads=1)["BE_SW+DW"])
    path = path_of(chunk, work)
    path.parent.mkdir(parents=True, exist_ok=True)
    arrays: Any = {name: np.concatenate(parts) for name, parts in columns.items() if parts}
    np.savez_compressed(path.with_name("unfinished.npz"), **arrays)
    path.with_name("unfinished.npz").replace(path)


def sample(*settings: str) -> Sample:
    return Sample("pythia8", "pp", 7000.0, (*PRIMARY, *settings))


def shifted(strength: float, scale: float) -> Sample:
    tuning = (f"BoseEinstein:lambda = {strength}", f"BoseEinstein:QRef = {scale}")
    return sample(*MOMENTUM_SHIFTS["pythia8"], *tuning)


def generate(samples: list[Sample], events: int, work: Path) -> None:
    wanted = [chunk for one in dict.fromkeys(samples) for chunk in chunks(one, events, CHUNK)]
    in_processes(observe_chunk, [(c, work) for c in wanted if not path_of(c, work).exists()])


def curve(of: Sample, events: int, work: Path, weight: str | None = None) -> Curve:
    saved = [np.load(path_of(chunk, work)) for chunk in chunks(of, events, CHUNK)]
    excess, counts = (np.concatenate([one[key] for one in saved]) for key in ("excess", "counts"))
    w = np.concatenate([one[weight] for one in saved]) if weight else np.ones(len(counts))
    ratio = w @ excess / (w @ counts)
    pulls = w[:, None] * (excess - np.outer(counts, ratio)) / (w @ counts) / 2
    covariance = pulls.T @ pulls
    share = w.sum() ** 2 / (w @ w) / len(w)
    return Curve(ratio / 2, np.sqrt(np.diag(covariance)), share, covariance)


def plot(data: Curve, models: dict[str, Curve], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    styles = [("#777777", ":"), ("#e69f00", "--"), ("#cc79a7", "-."), ("#0072b2", "-")]
    for (name, model), (colour, line) in zip(models.items(), styles, strict=True):
        label = f"{name.replace('`', '')}: χ² = {model.chi2(data):.0f}"
        axes.stairs(1e3 * model.values, EDGES, baseline=None, color=colour, ls=line, label=label)
    centres = (EDGES[1:] + EDGES[:-1]) / 2
    label = "ATLAS, arXiv:1709.07384"
    axes.errorbar(centres, 1e3 * data.values, 1e3 * data.errors, fmt="ko", ms=4, label=label)
    axes.set(xlabel="Q (GeV)", ylabel="1000 Δ(Q) per 10 MeV", ylim=(-2.5, 7))
    axes.set_title("Opposite-sign minus like-sign pairs per particle; pp at 7 TeV, PYTHIA 8")
    axes.legend(loc="upper left", fontsize=9, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path)
    parser.add_argument("--events", type=int, default=160_000, help="per model (default: 160000)")
    parser.add_argument("--scan-events", type=int, default=20_000, help="default: 20000")
    parser.add_argument("--plot", type=Path, help="a PNG file")
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the sums")
    args = parser.parse_args()
    data, work = read_data(args.table), args.work
    use_module()

    generate([shifted(*point) for point in SCAN], args.scan_events, work)
    scan = {point: curve(shifted(*point), args.scan_events, work).chi2(data) for point in SCAN}
    best = min(SCAN, key=scan.__getitem__)
    generate([shifted(1.0, 0.2), shifted(*best), sample()], args.events, work)
    tuned = f"momentum shifts, lambda = {best[0]}, QRef = {best[1]}"
    models = {
        "no correlations": curve(sample(), args.events, work),
        "momentum shifts at their defaults": curve(shifted(1.0, 0.2), args.events, work),
        tuned: curve(shifted(*best), args.events, work),
        "beweight, `--preset lhc`": curve(sample(), args.events, work, "lhc"),
    }
    rows = [
        [name, f"{m.chi2(data):.0f} ± {m.chi2_scatter(data):.0f}", f"{m.effective_share:.0%}"]
        for name, m in models.items()
    ]
    print(markdown_table(["PYTHIA 8 with", "χ² of 20 bins", "effective share"], rows))
    lambdas, q_refs = (sorted(set(values)) for values in zip(*SCAN, strict=True))
    cells = {point: f"{chi2:.0f}" for point, chi2 in scan.items()}
    rows = [[str(x), *(cells.get((x, q), "") for q in q_refs)] for x in lambdas]
    print(markdown_table(["χ² for lambda", *(f"QRef = {q}" for q in q_refs)], rows))
    if args.plot:
        plot(data, models, args.plot)


if __name__ == "__main__":
    main()
