"""Each verdict of the report, on a sample that deserves it."""

import re

import pytest
from support import FIXTURES, report, run


def verdict(*arguments):
    found = report(*arguments)["verdict"]
    return f"{found['grade']}: {found['headline']}"


@pytest.fixture(scope="module")
def tuned(ww):
    params = ww.with_name("verdicts.toml")
    run("tune", ww, "-o", params)
    return ["--params", params]


def test_a_tuned_sample_is_good_unless_there_is_a_warning(ww, tuned):
    assert verdict(ww, *tuned).startswith("good: The weights are well behaved")
    mislabelled = FIXTURES / "records" / "gev-momenta-labelled-mev.hepmc3"
    assert "mind the warnings" in verdict(ww, mislabelled, *tuned)


def test_a_few_events_with_one_source_do_not_spoil_the_verdict(ww):
    found = report(ww, FIXTURES / "pythia8-z91.hepmc3.gz", "--tune")
    assert [r["level"] for r in found["remarks"] if r["kind"] == "not-tuned"] == ["note"]
    assert found["verdict"]["grade"] == "good"


def test_a_mean_that_is_off_needs_tuning(ww):
    assert verdict(ww, "--xi", 1.12).startswith("caution: Tune on events like these")


def test_a_variation_or_a_large_xi_is_not_blamed_on_the_sample(ww, tuned):
    found = report(ww, *tuned, "--vary", "radius=0.2,0.6")
    assert "collapsed" in [remark["kind"] for remark in found["remarks"]]
    assert "mind the warnings" in found["verdict"]["headline"]
    assert verdict(ww, "--xi", 1.4).startswith("caution: Tune on events like these")


def test_a_mean_with_a_large_error_cannot_be_judged(ww):
    assert "cannot tell" in verdict(ww, "--max-events", 250, "--xi", 1.1)


def test_an_undefined_mean_cannot_be_judged(pieces, tmp_path):
    signs = iter([1, -1] * 300)
    source = tmp_path / "in"
    source.write_text(re.sub(r"(?m)^W 1.*", lambda _: f"W {next(signs)}", pieces[0].read_text()))
    assert "cannot tell whether the weights are sound" in verdict(source)


def test_huge_factors_are_bad_in_a_single_event(tmp_path):
    source = FIXTURES / "pythia8-ww161.hepmc3.gz"
    assert "factors are huge" in verdict(source, "--radius", 0.05, "--max-events", 1)


def test_marked_momentum_shifts_are_bad():
    found = verdict(FIXTURES / "pythia8-z91-momenta-shifted.hepmc3.gz")
    assert found.startswith("bad") and "already" in found


@pytest.mark.parametrize("process", ["z", "ww"])
def test_pythia6s_own_model_is_named_before_any_advice_to_tune(process, generate, pieces):
    sample = generate("s.hepmc3", "pythia6", process, "--momentum-shifts", "--events", 1500)
    assert "generator's own Bose-Einstein model" in verdict(sample)
    told = run("weigh", sample, "--table", "/dev/null").stderr.decode()
    assert told.index("MSTJ(51)") < told.index("beweight tune")
    assert "MSTJ(51)" in run("tune", sample).stderr.decode()
    assert "MSTJ" not in run("tune", *pieces[:3], "--xi", 2).stderr.decode()
