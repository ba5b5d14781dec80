"""Fits on small samples give their target on events that they have not seen."""

import beweight
import numpy as np
import pytest
from common.generators import Sample
from studies.helpers import pair_counts, stored_events
from studies.helpers.cases import LEP_TARGET, LHC_TARGET, PP
from studies.helpers.chunks import Chunk
from support import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
FITS = 8
# The target, its sample, and the events of each fit.
CASES = {"lep": (LEP_TARGET, Sample("pythia8", "z", 91.2), 2000), "lhc": (LHC_TARGET, PP, 1000)}


@pytest.fixture(scope="module")
def samples():
    chunks = {name: Chunk(sample, 99, FITS * size) for name, (_, sample, size) in CASES.items()}
    stored_events.generate(list(chunks.values()), SAMPLES)
    return {
        name: (
            stored_events.events_of(chunk, SAMPLES),
            pair_counts.count([chunk], CASES[name][0].definition, SAMPLES),
        )
        for name, chunk in chunks.items()
    }


def small_fits(name, samples):
    """By fit: its reach on the events of all the others, its held-out reach, and its error."""
    (events, counts), (target, _, size), rows = samples[name], CASES[name], []
    for part in range(FITS):
        seen = np.arange(len(events)) // size == part
        params = beweight.tune(events[seen], match=name)
        factors = beweight.weigh(events[~seen], params)["BE_SW"]
        unseen = pair_counts.Counts(*(column[~seen] for column in counts))
        quality = params.data["fit"]["quality"]
        reach, _ = target.reach(unseen, factors, size)
        rows.append([reach, quality["held_out_reach"], quality["reach_error"]])
    return np.array(rows).T


def test_the_strength_is_the_targets_and_scatters_by_the_printed_error(samples):
    reaches, held_out, printed = small_fits("lep", samples)
    assert reaches.mean() == pytest.approx(1, abs=0.08)
    assert held_out.mean() == pytest.approx(reaches.mean(), abs=0.05)
    assert 0.5 < reaches.std(ddof=1) / printed.mean() < 2


def test_the_held_out_reach_shows_that_a_thousand_pp_events_are_too_few(samples):
    reaches, held_out, _ = small_fits("lhc", samples)
    assert held_out.mean() == pytest.approx(reaches.mean(), abs=0.15) and held_out.mean() < 0.85


def test_the_solver_keeps_the_sum_of_weights_or_says_that_it_fails(samples):
    """A target far too strong, on few events whose nominal weights nearly cancel."""
    columns, solved = samples["lhc"][0][:1500]._columns.__getnewargs__()[0], 0
    for seed in range(6):
        nominal = np.random.default_rng(seed).choice([-1.0, 1.0], 1500, p=[0.3, 0.7])
        events = beweight.Events._of(columns | {"weights": nominal}, "signed")
        try:
            factors = beweight.weigh(events, match="gauss:2,0.9")["BE_SW"]
        except ValueError as error:
            assert "the solver finds no weights" in str(error)
        else:
            assert nominal @ factors == pytest.approx(nominal.sum(), rel=0.05)
            solved += 1
    assert solved
