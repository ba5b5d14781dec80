"""Thinned files, as pyhepmc reads them, and the same choice in Python."""

import itertools
import warnings

import beweight
import numpy as np
import pyhepmc
import pytest
from support import FIXTURES, read_events, run

EVENTS = 20_000
NAMES = ["up", "Weight", "BE_SW", "BE_DW", "BE_SW+DW"]
SEEDS = 8


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    """A file, and its events' x and weights. A quarter of the nominal weights are negative. The
    factors depend on x in opposite ways; BE_SW is negative in places, and BE_SW+DW has the mean
    1.5, is 0 for a quarter of the events, and reaches 6."""
    random = np.random.default_rng(1)
    x = random.random(EVENTS)
    nominal = random.choice([-0.5, 0.5, 1, 2], EVENTS)
    factors = [
        1 + x,
        np.ones(EVENTS),
        2.5 - 3 * x,
        1 + 0 * x,
        6 * np.maximum(0, (4 * x - 1) / 3) ** 2,
    ]
    weights = (nominal * factors).T
    lines = [
        "HepMC::Version 3.02.05",
        "HepMC::Asciiv3-START_EVENT_LISTING",
        "W " + r"\|".join(NAMES),
    ]
    for number, row in enumerate(weights):
        lines += [
            f"E {number} 1 2\nU GEV MM\nW {' '.join(map(str, row))}",
            f"A 0 GenCrossSection 11 1 {number + 1} {3 * number + 2} 7 0.5 7 0.5 7 0.5 7 0.5",
            f"P 1 0 23 0 0 0 91 91 2\nP 2 1 22 {x[number]} 0 0 {x[number]} 0 1",
        ]
    path = tmp_path_factory.mktemp("unweight") / "weighted.hepmc3"
    path.write_text("\n".join([*lines, "HepMC::Asciiv3-END_EVENT_LISTING\n"]))
    return path, x, dict(zip(NAMES, weights.T, strict=True))


def thin(source, folder, *flags):
    run("unweight", source, "-f", "-o", folder / "thinned.hepmc", *flags)
    return read_events(folder / "thinned.hepmc")


@pytest.mark.parametrize("chosen", [["BE_SW+DW"], ["BE_SW+DW", "BE_SW"], ["BE_SW", "BE_SW+DW"]])
def test_every_sum_keeps_its_expectation(made_up, tmp_path, chosen):
    path, x, given = made_up
    factors = {name: given[name] / given["Weight"] for name in chosen}
    p = np.minimum(1, np.abs(list(factors.values())).max(axis=0) / 4)
    expected = {"up": given["up"] * factors[chosen[0]], "Weight": given[chosen[0]]}
    expected |= {name: given[name] for name in chosen[1:]}
    sums = {name: np.zeros(EVENTS) for name in expected}
    for seed in range(SEEDS):
        events = thin(path, tmp_path, "--weight", ",".join(chosen), "--seed", seed)
        assert events[0].run_info.weight_names == list(expected)
        kept = np.array([event.event_number for event in events])
        found = np.array([event.weights for event in events]).T
        for name, weights in zip(expected, found, strict=True):
            np.testing.assert_allclose(weights, expected[name][kept] / p[kept], rtol=1e-12)
            sums[name][kept] += weights / SEEDS

    bins = (5 * x).astype(int) + 5 * (given["Weight"] < 0)
    for name, weights in expected.items():
        variance = weights**2 * (1 - p) / np.where(p > 0, p, 1) / SEEDS
        shifts, variances = np.bincount(bins, sums[name] - weights), np.bincount(bins, variance)
        assert (np.abs(shifts) <= 4 * np.sqrt(variances) + 1e-9).all(), name


def split_mix(value):
    value = (value + 0x9E3779B97F4A7C15) % 2**64
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)]:
        value = (value ^ value >> shift) * factor % 2**64
    return value ^ value >> 31


def test_every_release_draws_the_same_events(made_up, tmp_path):
    """Each event's final state is one photon along x."""
    path, x, given = made_up
    expected = []
    for number, bits in enumerate(x.astype(np.float32).view(np.uint32).tolist()):
        content = split_mix(split_mix(bits << 32) ^ 22)
        uniform = split_mix(content ^ split_mix(5)) / 2**64
        if uniform < given["BE_SW+DW"][number] / given["Weight"][number] / 4:
            expected.append(number)
    assert [event.event_number for event in thin(path, tmp_path, "--seed", 5)] == expected


@pytest.mark.parametrize("target", ["hepmc3", "hepmc2"])
def test_the_cross_section_and_its_counts_stay_the_generators(made_up, tmp_path, target):
    path, _, given = made_up
    done = run("unweight", path, "--to", target, "-o", tmp_path / "thinned.hepmc")
    assert b"warning: the mean factor of BE_SW+DW is 1." in done.stderr
    events = read_events(tmp_path / "thinned.hepmc")
    # The sum of weights keeps the mean factor, which is 6 * 3/4 * 1/3.
    total = sum(event.weight("Weight") for event in events)
    assert total / given["Weight"].sum() == pytest.approx(1.5, abs=0.1)
    for event in events[::100]:
        section, number = event.cross_section, event.event_number
        if target == "hepmc2":
            assert section.xsec() == 7
        else:
            assert [section.xsec("up"), section.xsec("Weight")] == [11, 7]
            counts = section.accepted_events, section.attempted_events
            assert counts == (number + 1, 3 * number + 2)


def test_sherpas_weights_over_its_trials_stay_the_cross_section(tmp_path):
    source = FIXTURES / "sherpa3-z91.hepmc3.gz"
    run("weigh", source, "-o", tmp_path / "weighted.hepmc3")
    events = thin(tmp_path / "weighted.hepmc3", tmp_path, "--threshold", 0.1)
    for event, original in zip(events, read_events(source), strict=True):
        assert event.run_info.weight_names == original.run_info.weight_names
        per_trial = [e.weight("Weight") / e.weight("EXTRA__NTrials") for e in (event, original)]
        assert per_trial[0] == pytest.approx(per_trial[1])
        assert event.cross_section.xsec() == original.cross_section.xsec()
        assert event.particles == original.particles


def renumbered(source, path, number):
    """In MeV, and with nominal weights of both signs and of 0."""
    with pyhepmc.open(path, "w") as file:
        for index, event in enumerate(read_events(source)):
            event.event_number = number(index)
            event.weights = [[1, -0.5, 3, 0, 1][index % 5]]
            event.set_units(pyhepmc.Units.MEV, pyhepmc.Units.MM)
            file.write(event)
    return path


@pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
@pytest.mark.parametrize("number", [lambda i: i, lambda i: i // 3, lambda i: 0])
def test_python_picks_the_commands_events(pieces, tmp_path, number):
    source = renumbered(pieces[0], tmp_path / "mev.hepmc3", number)
    chosen = ["BE_SW+DW", "BE_SW"]
    run("weigh", source, "--preset", "lep", "--to", "hepmc2", "-o", tmp_path / "weighted")
    flags = ["--weight", ",".join(chosen), "--threshold", 5, "--seed", 7]
    events = thin(tmp_path / "weighted", tmp_path, *flags)
    assert 50 < len(events) < 550

    in_gev = read_events(source)
    for event in in_gev:
        event.set_units(pyhepmc.Units.GEV, pyhepmc.Units.MM)
    batches = [beweight.Events.from_hepmc(part) for part in (in_gev[:100], in_gev[100:])]
    for given in (source, batches):
        factors = beweight.weigh(given, preset="lep")
        keep, weights = factors.unweight(chosen, threshold=5, seed=7)
        assert list(factors.numbers[keep]) == [event.event_number for event in events]
        for index, name in enumerate(chosen):
            expected = [event.weights[index] for event in events]
            assert list(weights[name]) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_python_keeps_joined_files_apart_and_refuses_wrong_choices(pieces, tmp_path):
    """The second file starts with the number that the first ends with."""
    joined = tmp_path / "joined.hepmc3"
    parts = [
        renumbered(piece, tmp_path / f"{start}.hepmc3", lambda i, start=start: start + i // 50)
        for piece, start in zip(pieces, [0, 11], strict=False)
    ]
    joined.write_bytes(b"".join(part.read_bytes() for part in parts))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beweight.BeweightWarning)
        factors, singles = beweight.weigh(joined), [beweight.weigh(part) for part in parts]
        for seed in range(20):
            apart = [single.unweight(threshold=10, seed=seed).keep for single in singles]
            assert list(factors.unweight(threshold=10, seed=seed).keep) == list(np.hstack(apart))
    with pytest.warns(beweight.BeweightWarning, match="above the threshold"):
        singles[0].unweight(threshold=0.5)
    with pytest.raises(ValueError, match="threshold must be positive"):
        factors.unweight(threshold=0)
    with pytest.raises(ValueError, match="there are BE_SW, BE_DW"):
        factors.unweight("HBT_SW")


def test_python_gives_the_commands_warnings(pieces, tmp_path):
    source = renumbered(pieces[0], tmp_path / "two-numbers.hepmc3", lambda index: index % 2)
    run("weigh", source, "-o", tmp_path / "weighted")
    told = run("unweight", tmp_path / "weighted", "-qo", tmp_path / "thinned").stderr.decode()
    with pytest.warns(beweight.BeweightWarning) as caught:
        beweight.weigh(source).unweight()
    found = [f"warning: {w.message}" for w in caught if w.message.kind == "equal-numbers"]
    assert len(found) == 1 and found[0] in told.splitlines()


def test_equal_weights_keep_every_sum_but_for_the_threshold(made_up, tmp_path):
    path, x, given = made_up
    events = thin(path, tmp_path, "--equal", "--weight", "SW", "--threshold", 0.7)
    numbers, factors = np.array([event.event_number for event in events]), 2.5 - 3 * x
    for name in ("up", "Weight"):
        own = given[name][numbers] * np.sign(factors[numbers])
        assert [event.weight(name) for event in events] == list(own)
    wanted, copies = np.abs(factors) / 0.7, np.bincount(numbers, minlength=EVENTS)
    assert (np.abs(copies - wanted) < 1).all() and (np.diff(numbers) >= 0).all()
    bins, rest = (10 * x).astype(int), wanted % 1
    shifts, variances = np.bincount(bins, copies - wanted), np.bincount(bins, rest * (1 - rest))
    assert (np.abs(shifts) < 4 * np.sqrt(variances)).all()


@pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
def test_python_makes_the_commands_copies(pieces, tmp_path):
    run("weigh", pieces[0], "-o", tmp_path / "weighted")
    events = thin(tmp_path / "weighted", tmp_path, "--equal", "--threshold", 1)
    factors = beweight.weigh(pieces[0])
    keep, weights = factors.unweight("sw+dw", threshold=1, equal=True)
    assert list(factors.numbers[keep]) == [event.event_number for event in events]
    assert len(set(keep)) < len(keep) and list(weights["BE_SW+DW"]) == [1] * len(keep)
    with pytest.raises(ValueError, match="equal=True takes one weight"):
        factors.unweight("SW,DW", equal=True)


@pytest.mark.parametrize("form", ["hepmc3", "hepmc2"])
@pytest.mark.parametrize("size", [1, 2])
def test_renumbered_copies_repeat_each_group_whole(form, size, pieces, tmp_path):
    first = 5 * 2**20 + 7
    source = renumbered(pieces[0], tmp_path / "in.hepmc3", lambda index: first + index // size)
    run("weigh", source, "-o", tmp_path / "weighted")
    flags = ["--equal", "--threshold", 0.5, "--to", form]

    def identities(events):
        return [(e.event_number, e.particles[-1].momentum.px, list(e.weights)) for e in events]

    expected = []
    plain = identities(thin(tmp_path / "weighted", tmp_path, *flags))
    for number, group in itertools.groupby(plain, lambda row: row[0]):
        rows = list(group)
        copies = len(rows) // size
        for copy in range(copies):
            own = 2**30 + (number % 2**20) * 1024 + copy if copy else number
            expected += [(own, *row[1:]) for row in rows[::copies]]
    assert identities(thin(tmp_path / "weighted", tmp_path, *flags, "--renumber")) == expected
    assert any(number > 2**30 and number % 1024 > 2 for number, *_ in expected)


@pytest.mark.parametrize(
    "number,warns",
    [
        (lambda i: i, False),
        (lambda i: i % 300, True),
        (lambda i: 2000 * i, True),
        (lambda i: 2**30 + i, True),
    ],
)
def test_numbers_that_cannot_be_set_apart_get_a_warning(number, warns, pieces, tmp_path):
    weighted = run("weigh", renumbered(pieces[0], tmp_path / "in", number), "-o", "-").stdout
    done = run(
        "unweight", "-", "--equal", "--renumber", "--threshold", 1, "-o", "-", input=weighted
    )
    assert (b"may still repeat" in done.stderr) == warns


@pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
def test_equal_warns_of_the_generators_own_weights(made_up, pieces, tmp_path):
    told = run("unweight", made_up[0], "--equal", "-o", "-").stderr.decode()
    assert "warning: the generator's own weights run from -5.000e-1 to 2.000e0" in told
    weighted = run("weigh", pieces[0], "-o", "-").stdout
    assert (
        b"generator's own" not in run("unweight", "-", "--equal", "-o", "-", input=weighted).stderr
    )
    with pytest.warns(beweight.BeweightWarning, match="generator's own weights"):
        beweight.weigh(made_up[0], prefix="X_").unweight("X_SW", equal=True)
