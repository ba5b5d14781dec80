"""How far do the weights, and PYTHIA 6's momentum shifts, move the W mass at 200 GeV?

    scripts/python scripts/studies/w_mass.py              # four tables
    scripts/python scripts/studies/w_mass.py --survey     # the unmatched models at three energies

It goes on where it was if it is stopped.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common.generators import MOMENTUM_SHIFTS, Sample
from common.project import TARGET, markdown_table, use_module

from studies.helpers import pair_counts, stored_events, stored_results
from studies.helpers.chunks import (
    INTER_W,
    Chunk,
    Task,
    chunks,
    estimate,
    measure,
    scheme,
    shifts,
    show,
)

CHUNK = 25_000
TUNING_CHUNKS = 4
# The same events: without correlations; with shifts within each W; and between all pairs.
PLAIN, WITHIN, EVERYWHERE = (
    Sample("pythia6", "ww", 200.0, settings, paired=True)
    for settings in [(), *((*MOMENTUM_SHIFTS["pythia6"], f"MSTJ(53)={n}") for n in (1, 0))]
)
PEER = "PYTHIA's shifts"
CUT, SIGNED = "`--match lep`", "`--match lep --signed`"
LEP_LIMIT = {"vary": {"inter_strength": 0.3}}
MODELS: stored_results.Models = {
    CUT: {"match": "lep", **LEP_LIMIT},
    SIGNED: {"match": "lep", "signed": True, **LEP_LIMIT},
    "`--preset lep`": {"preset": "lep", **LEP_LIMIT},
}
# In the report's bins of 40 MeV.
Q_RANGES = {"below 0.2": slice(0, 5), "0.2 to 0.4": slice(5, 10), "0.4 to 1": slice(10, 25)}
COLUMNS = ["SW", "DW", INTER_W]
SIGNS = ["like", "unlike"]

SURVEY_SAMPLES = {
    "PYTHIA 6, 161 GeV": Sample("pythia6", "ww", 161.0),
    "PYTHIA 6, 200 GeV": Sample("pythia6", "ww", 200.0),
    "PYTHIA 8, 240 GeV": Sample("pythia8", "ww", 240.0),
}
# Each run carries two models: the central one and a variation.
SURVEY_RUNS: dict[tuple[str, str], dict[str, Any]] = {
    ("paper", "pairs"): {"vary": {"method": "pairs"}},
    ("`--preset lep`", "the same, κ = 0.3"): {"preset": "lep", **LEP_LIMIT},
}


def mean_of(by_chunk: Any) -> tuple[float, float]:
    """Paired samples are correlated, so errors come from the scatter of their chunks."""
    return np.mean(by_chunk), np.std(by_chunk, ddof=1) / np.sqrt(len(by_chunk))


def ancestry_mass(record: stored_events.Record, generator: str) -> Any:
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


def pion_pairs(column: Any) -> Any:
    """Per event, by sign and range of Q."""
    sums = []
    for sign in SIGNS:
        values = [entry["value"] for entry in column["histograms"][f"{sign}_sign_q"]["values"]]
        sums.append([sum(values[bins]) for bins in Q_RANGES.values()])
    return np.array(sums)


class Study:
    """The weighted models and the peer, on the same events."""

    def __init__(self, events: int, peer_events: int, work: Path) -> None:
        size = min(CHUNK, peer_events // 2)
        plain = chunks(PLAIN, events, size)
        paired = [chunks(sample, peer_events, size) for sample in (PLAIN, WITHIN, EVERYWHERE)]
        stored_events.generate([chunk for chosen in [plain, *paired] for chunk in chosen], work)
        params = stored_results.fit(plain[:TUNING_CHUNKS], MODELS, work)
        tasks = {label: Task("report", {}, text) for label, text in params.items()}

        def each(chosen: list[Chunk], task: Task) -> list[Any]:
            return measure([([chunk], task) for chunk in chosen], work, stored_events.events_of)

        whole = measure([(plain, task) for task in tasks.values()], work, stored_events.events_of)
        self.reports = dict(zip(tasks, whole, strict=True))
        self.by_chunk = {label: each(plain, task) for label, task in tasks.items()}
        # For each of the three paired samples, by chunk. Any model gives the unweighted column.
        reports = [each(paired[0], tasks[CUT])]
        reports += [each(chosen, Task("report", {"method": "pairs"})) for chosen in paired[1:]]
        self.peer = [[report["unweighted"] for report in one] for one in reports]
        self.ancestry = [stored_results.observe(chosen, ancestry_mass, work) for chosen in paired]

    def chunk_shifts(self, label: str, column: str) -> Any:
        return np.array([shifts(r, column)["jet_mass_mev"]["value"] for r in self.by_chunk[label]])

    def masses(self) -> str:
        rows = []
        for label, report in self.reports.items():
            for kappa, result in [("1", report), ("0.3", report["variations"][0])]:
                cells = [estimate(shifts(result, s), "jet_mass_mev") for s in COLUMNS]
                share = scheme(result, "SW+DW")["factor"]["effective_events"] / report["events"]
                rows.append([label, kappa, *cells, f"{share:.0%}"])
        cut_alone = [self.chunk_shifts(CUT, s) - self.chunk_shifts(SIGNED, s) for s in COLUMNS]
        rows.append(["first minus third row", "1", *(show(*mean_of(d)) for d in cut_alone), "–"])
        jets = [[column["mean_delta_mev"]["value"] for column in one] for one in self.peer]
        within, between = (show(*mean_of(step)) for step in np.diff(jets, axis=0))
        rows.append([PEER, "–", within, "–", between, "100%"])
        return markdown_table(["model", "κ", *COLUMNS, "effective share"], rows)

    def pairs_between(self) -> str:
        """The sums of Δρ, and the κ at which a model has the peer's like-sign peak."""
        within, everywhere = (np.array([pion_pairs(c) for c in one]) for one in self.peer[1:])
        added = {PEER: everywhere - within}
        for label, reports in self.by_chunk.items():
            added[label] = np.array(
                [pion_pairs(scheme(r, "SW+DW")) - pion_pairs(scheme(r, "SW")) for r in reports]
            )
        rows = []
        for i, sign in enumerate(SIGNS):
            for j, name in enumerate(Q_RANGES):
                cells = [show(*mean_of(values[:, i, j])) for values in added.values()]
                rows.append([f"{sign}-sign, Q {name} GeV", *cells])
        kappas, scaled = ["–"], ["–"]
        for label, report in self.reports.items():
            peer, peer_error = mean_of(added[PEER][:, 0, 0])
            own, own_error = mean_of(added[label][:, 0, 0])
            kappa, relative = peer / own, np.hypot(peer_error / peer, own_error / own)
            kappas.append(show(kappa, abs(kappa) * relative))
            shift = report["inter_w"]["jet_mass_mev"]
            error = np.hypot(shift["error"], shift["value"] * relative)
            scaled.append(show(kappa * shift["value"], abs(kappa) * error))
        rows += [
            ["κ for the peer's first row", *kappas],
            ["mass shift times that κ (MeV)", *scaled],
        ]
        return markdown_table(["pairs added per event", *added], rows)

    def moved_momentum(self) -> str:
        steps = np.diff(self.ancestry, axis=0)
        rows = [["mass by ancestry (MeV)", *(show(*mean_of(step)) for step in steps)]]
        return markdown_table([PEER, "within each W", "between the Ws"], rows)

    def unlike_sign(self) -> str:
        plain = pion_pairs(next(iter(self.reports.values()))["unweighted"])
        row = ["unlike-sign pairs below 0.2 GeV, under SW+DW"]
        everywhere = np.mean([pion_pairs(column) for column in self.peer[2]], axis=0)
        for pairs in [everywhere, *(pion_pairs(scheme(r, "SW+DW")) for r in self.reports.values())]:
            row.append(f"{pairs[1, 0] / plain[1, 0] - 1:+.0%}")
        return markdown_table(["", PEER, *self.reports], [row])


def survey(events: int, work: Path) -> list[str]:
    """A table for the four-jet mass, and one for the generated mass."""
    cases = [(name, labels) for name in SURVEY_SAMPLES for labels in SURVEY_RUNS]
    every = {name: chunks(sample, events, CHUNK) for name, sample in SURVEY_SAMPLES.items()}
    tunings = [(every[n][:TUNING_CHUNKS], Task("tune", SURVEY_RUNS[labels])) for n, labels in cases]
    plan = [
        (every[name], Task("report", {}, str(params)))
        for (name, _), params in zip(cases, measure(tunings, work), strict=True)
    ]
    results = {}
    for (name, (central, varied)), report in zip(cases, measure(plan, work), strict=True):
        results[name, central], results[name, varied] = report, report["variations"][0]
    tables = []
    for mass, key in [("four-jet mass", "jet_mass_mev"), ("generated mass", "w_mass_mev")]:
        rows = [
            [*labels, *(estimate(shifts(result, s), key) for s in COLUMNS)]
            for labels, result in results.items()
        ]
        tables.append(markdown_table([mass, "model", *COLUMNS], rows))
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--events", type=int, default=600_000, help="default: 600000")
    parser.add_argument("--peer-events", type=int, default=200_000, help="default: 200000")
    parser.add_argument(
        "--survey", type=int, nargs="?", const=1_000_000, metavar="EVENTS",
        help="default: 1000000 a sample",
    )  # fmt: skip
    parser.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    args = parser.parse_args()
    use_module()
    if args.survey:
        print(*survey(args.survey, args.work), sep="\n")
        return
    study = Study(args.events, args.peer_events, args.work)
    tables = [study.masses(), study.pairs_between(), study.moved_momentum(), study.unlike_sign()]
    print(*tables, sep="\n")


if __name__ == "__main__":
    main()
