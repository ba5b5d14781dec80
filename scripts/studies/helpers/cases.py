"""The samples on which `--match` is judged, each with events to fit on and others to test on."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common.generators import MOMENTUM_SHIFTS, PRIMARY, Sample
from common.project import ROOT, TARGET

from studies.helpers import pair_counts
from studies.helpers.chunks import Chunk, chunks
from studies.helpers.pair_counts import ATLAS, LEP, Counts, Definition

CHUNK, SMALL_CHUNK = 50_000, 25_000
TARGETS = ROOT / "src" / "model" / "targets"
Z = Sample("pythia6", "z", 91.2)
SHIFTED_Z = Sample("pythia6", "z", 91.2, MOMENTUM_SHIFTS["pythia6"])
WW = Sample("pythia6", "ww", 200.0, paired=True)
PP = Sample("pythia8", "pp", 7000.0, PRIMARY)
TWELVE_CELLS = ROOT / "examples" / "twelve-cells.toml"
# The seeds below it made the built-in targets.
FIRST_FREE_SEED = 21


class Target(NamedTuple):
    name: str
    definition: Definition
    peak: slice
    """The bins from 40 to 240 MeV of `lep`, and from 20 to 140 MeV of `lhc`."""

    def table(self) -> Any:
        """The columns q_low, q_high, value and error."""
        return np.loadtxt(TARGETS / f"{self.name}.csv", delimiter=",", skiprows=3).T

    def excess(self, counts: Counts, factors: Any) -> tuple[float, float]:
        """The double ratio minus 1, summed over the peak, over the same in the target."""
        like, unlike = counts.like[:, self.peak], counts.unlike[:, self.peak]
        found = pair_counts.weighted_ratio(like, unlike, factors)
        wanted = (self.table()[2][self.peak] - 1).sum()
        return (found.values - 1).sum() / wanted, np.sqrt(found.covariance.sum()) / wanted

    def reach(self, counts: Counts, factors: Any, fit_events: int) -> tuple[float, float]:
        """With the bins' errors as a fit on so many events has them."""
        _, _, wanted, errors = self.table()
        like, unlike = counts.like[:, : len(wanted)], counts.unlike[:, : len(wanted)]
        plain = pair_counts.like_over_unlike(counts._replace(like=like, unlike=unlike))
        variances = errors**2 + (plain.errors / plain.values) ** 2 * len(factors) / fit_events
        stress = (wanted - 1) / variances / np.sum((wanted - 1) ** 2 / variances)
        found = pair_counts.weighted_ratio(like, unlike, factors)
        return stress @ (found.values - 1), np.sqrt(stress @ found.covariance @ stress)

    def keywords(self, parts: int = 1) -> dict[str, Any]:
        """For a fit to the table at this definition's cuts. Each bin is cut into equal parts,
        which keep its value and together its error."""
        low, high, values, errors = self.table()
        edges, cuts = np.linspace(low[0], high[-1], parts * len(values) + 1), self.definition
        table = {"q_low": edges[:-1], "q_high": edges[1:], "value": values.repeat(parts)}
        model: dict[str, Any] = {"match": table | {"error": errors.repeat(parts) * np.sqrt(parts)}}
        if not cuts.only_pions:
            model |= {"match_min_pt": cuts.min_pt, "match_max_eta": cuts.max_eta}
            model["match_particles"] = "primaries"
        return model


LEP_TARGET, LHC_TARGET = Target("lep", LEP, slice(1, 6)), Target("lhc", ATLAS, slice(0, 6))


class Case(NamedTuple):
    target: Target
    fitted: list[Chunk]
    tested: list[Chunk]

    def scaled(self, scale: float) -> "Case":
        def shrunk(chosen: list[Chunk]) -> list[Chunk]:
            """A trial run has one small chunk of each."""
            return (
                chosen
                if scale == 1
                else chunks(chosen[0].sample, size(chosen), CHUNK, chosen[0].seed)
            )

        def size(chosen: list[Chunk]) -> int:
            return round(scale * events_in(chosen))

        return Case(self.target, shrunk(self.fitted), shrunk(self.tested))


def events_in(chosen: list[Chunk]) -> int:
    return sum(chunk.events for chunk in chosen)


def lepton_case(sample: Sample, fitted: int, tested: int, size: int = CHUNK, seed: int = 1) -> Case:
    first = chunks(sample, fitted, size, seed)
    return Case(LEP_TARGET, first, chunks(sample, tested, size, seed + len(first)))


CASES = {
    "PYTHIA 6, Z": lepton_case(Z, 300_000, 300_000, seed=FIRST_FREE_SEED),
    "PYTHIA 8, Z": lepton_case(Sample("pythia8", "z", 91.2), 300_000, 900_000),
    "PYTHIA 6, WW": lepton_case(WW, 200_000, 600_000, SMALL_CHUNK),
    "PYTHIA 8, WW": lepton_case(Sample("pythia8", "ww", 161.0), 200_000, 200_000),
    "PYTHIA 8, pp": Case(
        LHC_TARGET, chunks(PP, 300_000, CHUNK), chunks(PP, 200_000, SMALL_CHUNK, FIRST_FREE_SEED)
    ),
}


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of events")
    made.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    return made


def effective_share(factors: Any) -> str:
    return f"{factors.sum() ** 2 / (factors @ factors) / len(factors):.0%}"
