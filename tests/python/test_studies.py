"""The validation studies run on small samples, and their own arithmetic is right."""

import sys

import numpy as np
import pytest
from studies import (
    alice,
    atlas,
    cells,
    hard_events,
    lhc_on_other_generators,
    matching,
    replicas,
    side_effects,
    w_mass,
)
from studies.helpers.pair_counts import Curve
from studies.helpers.stored_events import Record


@pytest.fixture
def tables_of(monkeypatch, capsys, tmp_path):
    """Runs a script with the tests' own module, and gives the cells of its tables' rows."""

    def run(script, *arguments):
        monkeypatch.setattr(script, "use_module", lambda: None)
        monkeypatch.setattr(sys, "argv", ["", *map(str, arguments), "--work", str(tmp_path)])
        script.main()
        tables = [text.splitlines()[2:] for text in capsys.readouterr().out.strip().split("\n\n")]
        return [[line[2:-2].split(" | ") for line in table] for table in tables]

    return run


def value(cell):
    return float(cell.split()[0])


def final_particles(ids, momenta):
    ones = np.ones(len(ids), dtype=int)
    return Record(np.array([len(ids)]), np.array(ids), ones, np.zeros((len(ids), 2)), momenta)


def test_the_misfit_does_not_reward_noise_and_knows_its_scatter():
    data = Curve(np.zeros(20), 4 * np.eye(20))
    covariance = 4 * np.eye(20) + 1
    draws = np.random.default_rng(1).multivariate_normal(np.full(20, 4.0), covariance, 4000)
    misfits, scatters = np.array([atlas.misfit(Curve(d, covariance), data, 20) for d in draws]).T
    assert misfits.mean() == pytest.approx(20 * (4 / 2) ** 2, abs=2.5)
    assert np.sqrt(np.mean(scatters**2)) == pytest.approx(misfits.std(), rel=0.05)


def test_thrust_of_two_and_of_three_equal_jets():
    angles = np.array([0, 180, 0, 120, 240]) * np.pi / 180
    momenta = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(5)])
    assert side_effects.thrust(momenta, np.array([2, 3])) == pytest.approx([1, 2 / 3])


@pytest.mark.filterwarnings("ignore:dcut and exclusive")
def test_the_studys_four_jet_mass_is_that_of_two_pairs_of_jets():
    # Pairs of 40 GeV along x and of 41 GeV along y, from Ws of 80 and 81 GeV.
    momenta = np.array([[40.0, 0, 0, 0], [0, 41, 0, 0], [-40, 0, 0, 0], [0, -41, 0, 0]])
    momenta = np.vstack([momenta, [[0, 0, 0, 80], [0, 0, 0, 81]]])
    record = final_particles([22, 22, 22, 22, 24, -24], momenta)
    record.status[4:] = 3
    assert w_mass.jet_mass_delta(record, "pythia6") == pytest.approx([0.5])


def test_alices_pairs_need_both_triggers_and_wrap_around():
    # Two π+ at 0.2 from each other across φ = π, a π− opposite, and a proton in each trigger.
    phi, eta = np.array([3.0416, -3.0416, 0, 0, 0]), np.array([0, 0.5, -0.7, 4, -2])
    momenta = np.column_stack([np.cos(phi), np.sin(phi), np.sinh(eta), np.zeros(5)])
    ids = [211, 211, -211, 2212, 2212]
    ((like, unlike),) = alice.pion_angles(final_particles(ids, momenta), "pythia8")
    assert list(like) == [0, 1] + [0] * 13 and list(unlike) == [0] * 14 + [2]
    assert not alice.pion_angles(final_particles(ids[:4], momenta[:4]), "pythia8").any()
    flat = alice.angular_correlation(np.tile(alice.FOLDS, (3, 1)), np.ones(3))
    assert flat.values == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_w_mass_study_finds_the_momentum_that_shifts_move(tables_of):
    masses, ((_, within, between),) = tables_of(w_mass, "--scale", 0.005)
    assert [" | ".join(row[:2]) for row in masses[:-1]] == list(w_mass.MODELS)
    assert abs(value(within)) < 1 and value(between) < -10


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_study_of_replicas_compares_two_scatters(tables_of):
    (rows,) = tables_of(replicas, "--scale", 0.003)
    assert [row[0] for row in rows[::2]] == replicas.QUANTITIES
    for *_, independent, replicated, ratio in rows:
        assert value(ratio) == pytest.approx(value(replicated) / value(independent), rel=0.2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_studies_of_matching_fill_their_tables(tables_of):
    large, small = tables_of(matching, "--scale", 0.003)
    assert {cell.split(",")[0] for cell in small[0][1:]} == {"2"} and "±" in large[2][1]
    balanced, unbalanced = tables_of(side_effects, "--scale", 0.003)
    assert (
        [row[0] for row in balanced[:-1]]
        == [row[0] for row in unbalanced[:-1]]
        == side_effects.ROWS
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_pp_studies_run_on_made_up_data(tables_of, tmp_path):
    delta, angles, plot = tmp_path / "delta.csv", tmp_path / "angles.csv", tmp_path / "plot.png"
    # Like-sign pairs abound below 0.2 GeV, and nothing is known above.
    bins = [(k / 100, (k + 1) / 100, -0.002, 5e-4 if k < 20 else 1) for k in range(2, 200)]
    np.savetxt(delta, bins, delimiter=",", header="xlo,xhi,y,err_up", comments="")
    angles.write_text(
        "dphi,C,err_up\n" + "".join(f"{n * alice.WIDTH},1,0.01\n" for n in range(-6, 23))
    )
    sizes = ["--events", 500, "--fit-events", 3000]
    (rows,) = tables_of(atlas, delta, "--plot", plot, *sizes)
    assert [row[-1] == "100%" for row in rows] == [True] * 2 + [False] * 4
    assert plot.read_bytes().startswith(b"\x89PNG")
    (rows,) = tables_of(alice, angles, angles, *sizes)
    assert [row[1] for row in rows][0] == "1.000 ± 0.010" and len(rows) == 6
    (rows,) = tables_of(lhc_on_other_generators, delta, *sizes, "--events", 3000)
    without, matched = ([value(cell) for cell in rows[row][1:]] for row in (0, 4))
    assert all(after < 0.5 * before for before, after in zip(without, matched, strict=True))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_studies_of_cells_and_of_hard_events_fill_their_tables(tables_of):
    (rows,) = tables_of(cells, "--scale", 0.02)
    assert [row[2] for row in rows[::11]] == ["0.90, 1.81", "0.35, 1.45"]
    # So few events give weak weights, but still the trend in kT that was asked for.
    asked, unasked = (np.array([value(row[column]) for row in rows]) for column in (3, 5))
    assert np.median(asked[::4]) > np.median(asked[3::4]) and np.median(unasked) > 0
    jets, (ww,) = tables_of(hard_events, "--scale", 0.03)
    wide, narrow = (np.array([int(row[3][:-1]) for row in jets[first::2]]) for first in (0, 1))
    assert narrow.mean() > wide.mean() and all("±" in cell for cell in ww[1:])
