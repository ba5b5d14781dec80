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
# The target, its sample, and the number of fits, each on 1000 events.
CASES = {"lep": (LEP_TARGET, Sample("pythia8", "z", 91.2), 12), "lhc": (LHC_TARGET, PP, 8)}


@pytest.fixture(scope="module")
def samples():
    chunks = {name: Chunk(sample, 99, 1000 * fits) for name, (_, sample, fits) in CASES.items()}
    stored_events.generate(list(chunks.values()), SAMPLES)
    return {
        name: (
            stored_events.events_of(chunk, SAMPLES),
            pair_counts.count([chunk], CASES[name][0].definition, SAMPLES),
        )
        for name, chunk in chunks.items()
    }


@pytest.mark.parametrize("name", CASES)
def test_the_strength_is_the_targets_and_scatters_by_the_printed_error(name, samples):
    """Each fit is tested on the events of all the others. The least χ² alone gives under 0.7."""
    (events, counts), reaches, printed = samples[name], [], []
    for part in range(CASES[name][2]):
        seen = np.arange(len(events)) // 1000 == part
        params = beweight.tune(events[seen], match=name)
        factors = beweight.weigh(events[~seen], params)["BE_SW"]
        unseen = pair_counts.Counts(*(column[~seen] for column in counts))
        reaches.append(CASES[name][0].reach(unseen, factors, 1000)[0])
        printed.append(params.data["fit"]["quality"]["reach_error"])
    assert np.mean(reaches) == pytest.approx(1, abs=0.07)
    assert 0.5 < np.std(reaches, ddof=1) / np.mean(printed) < 2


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
