"""The pp samples and models that are compared with ATLAS and with ALICE."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common.generators import MOMENTUM_SHIFTS, PRIMARY, Sample
from common.project import TARGET

from studies.helpers import stored_events, stored_results
from studies.helpers.cases import CHUNK, FIRST_FREE_SEED, PP, SMALL_CHUNK, TWELVE_CELLS
from studies.helpers.chunks import Chunk, chunks

# PYTHIA's lambda and QRef: the best point of `atlas.py --scan`.
FITTED_SHIFTS = (1.0, 0.15)
PLAIN, SHIFTS, MATCH = "no correlations", "PYTHIA's shifts, fitted", "`--match lhc`"
UNBALANCED = "`--match lhc --unbalanced`"
CELLS = "the example of twelve cells"


class Weighted(NamedTuple):
    chunks: list[Chunk]
    factors: Any


def shifted(strength: float, scale: float) -> Sample:
    tuning = (f"BoseEinstein:lambda = {strength}", f"BoseEinstein:QRef = {scale}")
    return Sample("pythia8", "pp", 7000.0, (*PRIMARY, *MOMENTUM_SHIFTS["pythia8"], *tuning))


def parser(
    description: str | None, events: int = 200_000, fit_events: int = 300_000
) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument(
        "--events", type=int, default=events, help="to test on (default: %(default)s)"
    )
    made.add_argument("--fit-events", type=int, default=fit_events, help="default: %(default)s")
    made.add_argument("--work", type=Path, default=TARGET / "studies", help="keeps the events")
    return made


def models(args: argparse.Namespace, further: stored_results.Models) -> dict[str, Weighted]:
    """By label, PYTHIA 8 events that no fit has seen."""
    plain, moved = (
        chunks(sample, args.events, SMALL_CHUNK, FIRST_FREE_SEED)
        for sample in (PP, shifted(*FITTED_SHIFTS))
    )
    stored_events.generate([*plain, *moved], args.work)
    keywords: stored_results.Models = {
        MATCH: {"match": "lhc"},
        UNBALANCED: {"match": "lhc", "unbalanced": True},
        **further,
        CELLS: {"match": TWELVE_CELLS},
    }
    params = stored_results.fit(chunks(PP, args.fit_events, CHUNK), keywords, args.work)
    ones = np.ones(args.events)
    found = {PLAIN: Weighted(plain, ones), SHIFTS: Weighted(moved, ones)}
    for label, factors in stored_results.factors(plain, params, args.work).items():
        found[label] = Weighted(plain, factors["BE_SW"])
    return found
