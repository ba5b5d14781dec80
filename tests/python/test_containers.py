"""The module among the tools of its users: pandas, vector, pickle and multiprocessing."""

import copy
import multiprocessing
import pickle

import awkward as ak
import beweight
import numpy as np
import pandas as pd
import pytest
import vector
from beweight import Events
from common import generators
from common.generators import Sample
from support import NAMES, assert_same_factors, read_events, table
from test_edm4hep_chains import TWO_PIONS
from test_module import WW, columns

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")


@pytest.fixture(scope="module")
def batch():
    (batch,) = generators.records(Sample("pythia8", "ww", 161.0), 4, 6)
    return batch


@pytest.fixture(scope="module")
def flat():
    lists = columns()
    arrays = {key: [x for event in value for x in event] for key, value in lists.items()}
    return arrays | {"counts": [len(event) for event in lists["id"]]}


@pytest.mark.parametrize("reader", ["arrays", "hepmc", "pythia8"])
def test_selections_and_copies_keep_their_factors(reader, batch):
    events = {
        "arrays": lambda: Events(**columns(), weights=np.arange(1, 7)),
        "hepmc": lambda: Events.from_hepmc(read_events(WW)),
        "pythia8": lambda: Events.from_pythia8(batch),
    }[reader]()
    mask = np.array([0, 1, 0, 0, 1, 1], dtype=bool)
    for flight in ["sampled"] if reader == "arrays" else ["sampled", "recorded"]:
        whole = pd.DataFrame(beweight.weigh(events, flight=flight).table).drop(columns="index")

        def check(chosen, rows, whole=whole, flight=flight):
            found = pd.DataFrame(beweight.weigh(chosen, flight=flight).table).drop(columns="index")
            assert found.to_numpy().tolist() == whole.to_numpy()[rows].tolist()

        for which in (slice(2, 5), slice(None, None, -2), slice(0), mask, [5, 0, 0, -2], []):
            check(events[which], which)
        check(events[-1], [5])
        check(events[ak.Array(mask)][1:], [4, 5])
        check(list(events), slice(None))
        for clone in (copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))):
            check(clone(events), slice(None))
            check(clone(events[3:]), slice(3, None))
    for bad in (6, mask[:3], [0.5]):
        with pytest.raises(IndexError):
            events[bad]
    with pytest.raises(TypeError, match="an integer, a slice"):
        events["id"]


def test_events_and_results_pass_between_processes():
    events = Events(**columns())
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        first, second = pool.map(beweight.weigh, [events[:2], events[2:]])
        report = pool.apply(beweight.report, [events, beweight.Params("[model]\nradius = 0.8")])
    assert_same_factors(first, table(WW)[:2])
    assert_same_factors(second, table(WW)[2:])
    assert second.summary["events"] == 4
    assert report.html == beweight.report(events, radius=0.8).html
    warning = pickle.loads(pickle.dumps(beweight.BeweightWarning("text", "pile-up")))
    assert (str(warning), warning.kind) == ("text", "pile-up")


def test_factors_make_a_data_frame():
    factors, rows = beweight.weigh(WW), pd.DataFrame(table(WW)).drop(columns="file").astype(float)
    pd.testing.assert_frame_equal(pd.DataFrame(factors), rows[NAMES])
    pd.testing.assert_frame_equal(pd.DataFrame(factors.table), rows, check_dtype=False)


@pytest.mark.parametrize(
    "values,names",
    [
        (np.linspace(0.4, 0.8, 5), "0.4 0.5 0.6 0.7 0.8"),
        (np.arange(0.4, 0.85, 0.1, dtype=np.float32), "0.4 0.5 0.6 0.7 0.8"),
        ([0.1234567890123, 1 / 3, 2], "0.1234567890123 0.3333333333333333 2"),
        (["0.7000000000000001", np.float32(0.12345)], "0.7000000000000001 0.12345"),
    ],
)
def test_variations_lose_rounding_noise_but_no_typed_digit(values, names):
    found = beweight.weigh(WW, vary={"radius": values}, schemes="sw")
    assert list(found)[1:] == [f"BE_SW__R={name}" for name in names.split()]


def test_named_components_are_taken_by_name(flat):
    px, py, pz, e = np.array(flat["momentum"]).T
    frame = pd.DataFrame({"E": e, "Px": px, "Py": py, "Pz": pz})
    cartesian = vector.array({"px": px, "py": py, "pz": pz, "E": e})
    with np.errstate(all="ignore"):
        polar = {"pt": cartesian.pt, "eta": cartesian.eta, "phi": cartesian.phi}
    expected = table(WW)
    for momentum in [
        frame,
        frame.assign(charge=0),
        frame.to_records(index=False),
        frame.to_dict("list"),
        frame.to_dict("records"),
        pd.DataFrame(flat["momentum"]),
        pd.DataFrame(flat["momentum"], columns=["p1", "p2", "p3", "p0"]),
        cartesian,
        pd.DataFrame(polar | {"energy": e}),
        vector.array(polar | {"E": e}),
        vector.zip(polar | {"E": e}),
    ]:
        assert_same_factors(beweight.weigh(Events(**flat | {"momentum": momentum})), expected)
    jagged = {key: ak.unflatten(frame[key].to_numpy(), flat["counts"]) for key in frame}
    by_event = [part for _, part in frame.groupby(np.repeat(range(6), flat["counts"]))]
    cells = pd.DataFrame({key: value.tolist() for key, value in jagged.items()})
    for momentum in (jagged, ak.zip(jagged), by_event, cells):
        assert_same_factors(beweight.weigh(Events(**columns() | {"momentum": momentum})), expected)
    with pytest.raises(ValueError, match="needs px, py and pz, or pt, eta and phi"):
        Events(**flat | {"momentum": pd.DataFrame({"pt": px, "rap": py, "phi": pz})})


def test_pt_eta_phi_and_mass_give_the_hand_value():
    # Two pions with Q = 0.1 GeV, and two beams whose momenta these components cannot hold.
    event = {"id": [211, 211, 11, -11], "status": [1, 1, 4, 4], "parents": [-1] * 4, "counts": [4]}
    polar = {"pt": [0.05, 0.05, 0, 0], "eta": [0, 0, np.inf, -np.inf], "phi": [0, np.pi, 0, 0]}
    mass = [0.13957, 0.13957, 0.0005, 0.0005]
    for momentum, masses in [(polar, mass), (vector.array(polar | {"M": mass}), [0] * 4)]:
        found = beweight.weigh(Events(**event, momentum=momentum, mass=masses))
        assert found["BE_SW"] == pytest.approx([TWO_PIONS])
    with pytest.raises(ValueError, match="event 0: the masses are missing"):
        Events(**event, momentum=polar, mass=[0] * 4)
    with pytest.raises(ValueError, match="event 0: a final particle has pt = 0"):
        Events(**event | {"status": [1] * 4}, momentum=polar, mass=mass)


def test_series_of_parent_lists_work(flat):
    arrays = pd.Series([np.array(parents, dtype=int) for parents in flat["parents"]])
    for form in [
        {key: pd.Series(value) for key, value in flat.items()},
        flat | {"parents": arrays},
        {key: pd.Series(value) for key, value in columns().items()},
    ]:
        assert_same_factors(beweight.weigh(Events(**form)), table(WW))


def test_mistakes_get_a_true_message(batch, flat):
    chosen = np.arange(6) != 2
    masked = {key: ak.mask(value, chosen) for key, value in columns().items()}
    own = {"id": batch.prt.id, "status": batch.prt.status, "momentum": batch.prt.p}
    own |= {"mass": batch.prt.m, "parents": batch.prt.mother1}
    three = np.array(flat["momentum"])[:, :3]
    for call, error, message in [
        (lambda: beweight.weigh(batch[0]), TypeError, "one event of a batch"),
        (lambda: beweight.weigh(batch.mask[chosen]), ValueError, "event 2 is None: it is masked"),
        (lambda: Events(**masked), ValueError, "event 2: id is None, as in a masked event"),
        (lambda: beweight.weigh(pd.DataFrame(columns())), TypeError, "DataFrame holds columns"),
        (lambda: beweight.weigh(columns()), TypeError, "dict holds columns"),
        (lambda: beweight.weigh(batch.prt), TypeError, "Array holds columns"),
        (lambda: beweight.weigh(read_events(WW)), TypeError, "from_hepmc"),
        (lambda: Events(**own), ValueError, "PYTHIA 8's own codes"),
        (
            lambda: Events(**flat | {"momentum": three, "mass": 0 * three[:, 0]}),
            ValueError,
            "masses",
        ),
    ]:
        with pytest.raises(error, match=message):
            call()
    for form in (list, ak.Array, lambda values: pd.Series(values, dtype=object)):
        with pytest.raises(ValueError, match="event 1: weights has a missing value"):
            Events(**flat, weights=form([1, None, 1, 1, 1, 1]))
    kept = beweight.weigh(ak.drop_none(batch.mask[chosen], axis=0))
    assert list(kept["BE_SW"]) == list(beweight.weigh(batch)["BE_SW"][chosen])


def test_an_empty_batch_has_no_events():
    import pythia8mc

    with pytest.warns(beweight.BeweightWarning, match="no event was found"):
        assert len(beweight.weigh(pythia8mc.Pythia("", False).nextBatch(0))["BE_SW"]) == 0


def test_batches_as_pythia_8_316_makes_them_are_warned_of(batch):
    def kinds(source):
        return [remark["kind"] for remark in beweight.weigh(source).summary["remarks"]]

    no_weights = ak.with_field(batch, batch.info.weights[:, :0], ("info", "weights"))
    shifted = ak.concatenate([batch.prt.vProd[:, -1:], batch.prt.vProd[:, :-1]], axis=1)
    assert "pythia-8.316" not in kinds(batch)
    for faulty in (no_weights, ak.with_field(batch, shifted, ("prt", "vProd"))):
        assert "pythia-8.316" in kinds(faulty)
        with pytest.raises(ValueError, match="PYTHIA 8.316"):
            beweight.weigh(faulty, flight="recorded")
