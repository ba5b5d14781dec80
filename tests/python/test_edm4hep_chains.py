"""EDM4hep files as simulation chains leave them."""

import pickle

import awkward as ak
import beweight
import numpy as np
import pytest
import uproot
from beweight import Events
from support import FIXTURES, NAMES, read_events
from test_edm4hep import command, rows_of, write

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
Z, WW = "pythia8-z91.csv", "pythia8-ww161.csv"
PION = 0.13957
# 1 + f(Q) at Q = 0.1 GeV, with the paper's R and ξ.
RQ = 0.9 * 0.1 / 0.1973269804
TWO_PIONS = 1 + np.cos(RQ) / np.cosh(1.125 * RQ)


def record(name):
    return FIXTURES / "records" / f"{name}.edm4hep.root"


def branches_of(name):
    tree = uproot.open(record(name))["events"]
    return {key: tree[key].array() for key in tree.keys() if key[0] != "n"}  # noqa: SIM118


def save(path, branches):
    with uproot.recreate(path) as file:
        file.mktree("events", {name: values.type.content for name, values in branches.items()})
        file["events"].extend(branches)
    return path


def assert_rows(found, name, events):
    for column in ["mesons", "participants", "sources", *NAMES]:
        expected = [float(row[column]) for row in rows_of(FIXTURES / name)[:events]]
        assert list(found.table[column]) == pytest.approx(expected, rel=1e-7), column


def remarks(summary, kind):
    return [(r["level"], r["count"]) for r in summary["remarks"] if r["kind"] == kind]


def test_false_parents_are_mended_from_the_daughters(tmp_path):
    older = {
        key.replace("_Particle_parents", "Particle#0").replace(
            "_Particle_daughters", "Particle#1"
        ): v
        for key, v in branches_of("parents-as-ranges").items()
    }
    for path in (record("parents-as-ranges"), save(tmp_path / "old.root", older)):
        found = beweight.weigh(Events.iter_edm4hep(path, batch_size=2))
        assert_rows(found, WW, 5)
        assert remarks(found.summary, "mended-parents") == [("note", 5)]
        assert not remarks(found.summary, "false-parents")


@pytest.mark.parametrize(
    "name,expected", [("parents-as-ranges", [("warning", 5)]), ("weight-zero", [])]
)
def test_without_daughters_false_parents_are_warned_of(name, expected, tmp_path):
    branches = {k: v for k, v in branches_of(name).items() if "daughters" not in k}
    found = beweight.weigh(save(tmp_path / "in.root", branches))
    assert remarks(found.summary, "false-parents") == expected


@pytest.mark.parametrize("kind", ["parent", "daughter"])
def test_a_link_out_of_the_event_is_refused(kind, tmp_path):
    branches = branches_of("weight-zero")
    key = f"_Particle_{kind}s.index"
    branches[key] = branches[key] + np.array([0, 5000, 0])
    with pytest.raises(ValueError, match=rf"in.root: event 1: particle \d+ has the {kind} 5"):
        beweight.weigh(save(tmp_path / "in.root", branches))


def test_a_weight_that_is_never_set_is_one(tmp_path):
    with pytest.warns(beweight.BeweightWarning, match="0 in every event") as caught:
        found = beweight.weigh(Events.iter_edm4hep(record("weight-zero"), batch_size=1))
    assert [w.message.kind for w in caught].count("unset-weight") == 1
    assert_rows(found, Z, 3)
    assert list(found.nominal) == [1, 1, 1]
    assert remarks(found.summary, "unset-weight") == [("warning", 3)]
    assert command(record("weight-zero"), "-o", tmp_path / "t.csv").count("0 in every event") == 1

    branches = branches_of("weight-zero") | {"EventHeader.weight": ak.Array([[0.0], [0.0], [2.0]])}
    found = beweight.weigh(Events.iter_edm4hep(save(tmp_path / "in.root", branches), batch_size=1))
    assert list(found.nominal) == [0, 0, 2]
    assert not remarks(found.summary, "unset-weight")


def test_a_readers_remarks_reach_slices_pickles_parts_and_reports(tmp_path):
    events = pickle.loads(pickle.dumps(Events.from_edm4hep(record("weight-zero"))[1:]))
    beweight.weigh(events, save_part=tmp_path / "part.json")
    for summary in (beweight.merge(tmp_path / "par*"), beweight.report(events).data):
        assert remarks(summary, "unset-weight") == [("warning", 2)]


def test_missing_masses_are_named():
    with pytest.raises(ValueError, match="masses-zero.edm4hep.root: event 0: the masses are miss"):
        beweight.weigh(record("masses-zero"))


def test_the_collection_is_found_by_its_fields(tmp_path):
    assert_rows(beweight.weigh(record("other-collection")), Z, 3)
    z = branches_of("other-collection")

    def with_ww_as(name):
        ww = branches_of("parents-as-ranges").items()
        return save(tmp_path / "in.root", z | {k.replace("Particle", name): v[:3] for k, v in ww})

    path = with_ww_as("Signal")
    with pytest.raises(ValueError, match="GenParticles, Signal; choose one with --collection"):
        beweight.weigh(path)
    with pytest.raises(ValueError, match="named Typo, only GenParticles, Signal"):
        beweight.report(path, collection="Typo")
    assert_rows(beweight.weigh(path, collection="Signal"), WW, 3)
    command(path, "--collection", "GenParticles", "-o", tmp_path / "t.csv")
    assert [row["mesons"] for row in rows_of(tmp_path / "t.csv")] == ["31", "31", "28"]

    found = beweight.weigh(with_ww_as("MCParticles"))
    assert_rows(found, WW, 3)
    assert remarks(found.summary, "other-collections") == [("note", 3)]


def made_up(path, events, **more):
    """Each particle is (id, status, momentum, mass, parent or None, vertex, time)."""

    def column(pick):
        return ak.Array([[pick(p) for p in event] for event in events])

    sizes = column(lambda p: int(p[4] is not None))
    ends = ak.Array([np.cumsum(event).tolist() for event in sizes.tolist()])
    fields = {"parents_begin": ends - sizes, "parents_end": ends, **more}
    for name, place in {"PDG": 0, "generatorStatus": 1, "mass": 3, "time": 6}.items():
        fields[name] = column(lambda p, place=place: p[place])
    for name, place in {"momentum": 2, "vertex": 5}.items():
        vectors = column(lambda p, place=place: [float(x) for x in p[place]])
        fields |= {f"{name}.{axis}": vectors[..., i] for i, axis in enumerate("xyz")}
    links = ak.Array([[p[4] for p in event if p[4] is not None] for event in events])
    branches = {f"Particle.{name}": values for name, values in fields.items()}
    return save(path, branches | {"_Particle_parents.index": links})


def test_overlaid_particles_are_left_out(tmp_path):
    pions = [(211, 1, [x, 0, 0], PION, 0, [0, 0, 0], 0.0) for x in (0.05, -0.05)]
    event = [(23, 2, [0, 0, 0], 0.3, None, [0, 0, 0], 0.0), *pions]
    flags = ak.Array([[0, 0, 1 << 24], [0, 0, 1 << 23]])
    found = beweight.weigh(made_up(tmp_path / "in.root", [event, event], simulatorStatus=flags))
    assert list(found.mesons) == [2, 1]
    assert list(found["BE_SW"]) == pytest.approx([TWO_PIONS, 1])


def boosted_decay(flight_fm, per_mm):
    """In the event's rest frame an ω flies that far along z. The file's frame has γ = 10."""
    gamma, fast = 10, np.sqrt(99)

    def boost(z, t):
        return gamma * z + fast * t, gamma * t + fast * z

    def particle(pdg, status, x, z, mass, parent, point=(0.0, 0.0)):
        pz, _ = boost(z, np.sqrt(x * x + z * z + mass * mass))
        return pdg, status, [x, 0, pz], mass, parent, [0, 0, point[0]], point[1] * per_mm

    end = boost(flight_fm * 1e-12, flight_fm * 1e-12 * np.hypot(0.5, 0.783) / 0.5)
    return [
        particle(11, 4, 0, 5, 0.0005, None),
        particle(-11, 4, 0, -5, 0.0005, None),
        particle(23, 2, 0, 0, 10.0, 0),
        particle(223, 2, 0, 0.5, 0.783, 2),
        particle(211, 1, 0.05, 0.25, PION, 2),
        particle(211, 1, -0.05, 0.25, PION, 3, end),
    ]


def test_recorded_flight_takes_times_in_ns_in_seconds_or_unset(tmp_path):
    units = [1 / 299.792458, 1e-9 / 299.792458, 0.0]
    events = [boosted_decay(flight, unit) for unit in units for flight in (9, 11)]
    found = beweight.weigh(made_up(tmp_path / "in.root", events), flight="recorded", d_max=10)
    assert list(found.participants) == [2, 1] * 3


def test_other_root_formats_are_named(tmp_path, monkeypatch):
    with uproot.recreate(tmp_path / "hepmc.root") as file:
        file.mktree("hepmc3_tree", {"event_number": int})
    with pytest.raises(ValueError, match="HepMC3 events in ROOT's format.*convert_example"):
        beweight.weigh(tmp_path / "hepmc.root")
    # No library at hand writes the old format, so only its class name is stood in for.
    classes = {"events": "ROOT::Experimental::RNTuple"}
    monkeypatch.setattr(uproot.ReadOnlyDirectory, "classnames", lambda *_, **__: classes)
    with pytest.raises(ValueError, match="RNTuple from before format 1.0.*TTree"):
        beweight.weigh(record("weight-zero"))


def test_an_rntuple_is_read(tmp_path):
    flat = branches_of("parents-as-ranges")
    fields = {key.removeprefix("Particle."): v for key, v in flat.items() if key[0] == "P"}
    fields["momentum"] = ak.zip({axis: fields.pop(f"momentum.{axis}") for axis in "xyz"})
    links = {key[:-6]: ak.zip({"index": v}) for key, v in flat.items() if key.endswith(".index")}
    with uproot.recreate(tmp_path / "in.root") as file:
        file.mkrntuple("events", {"Particle": ak.zip(fields), **links})
    assert_rows(beweight.weigh(tmp_path / "in.root"), WW, 5)


def test_patterns_are_expanded_in_order(tmp_path):
    for name, source in [
        ("b", "weight-zero"),
        ("a", "parents-as-ranges"),
        ("[a]", "other-collection"),
    ]:
        (tmp_path / f"{name}.root").write_bytes(record(source).read_bytes())
    pattern = tmp_path / "?.root"
    expected = [float(r["BE_SW"]) for r in rows_of(FIXTURES / WW)[:5] + rows_of(FIXTURES / Z)[:3]]
    for source in (
        pattern,
        [str(pattern)],
        Events.from_edm4hep(pattern),
        Events.iter_edm4hep(pattern),
    ):
        found = beweight.weigh(source)
        assert list(found["BE_SW"]) == pytest.approx(expected, rel=1e-7)
        assert remarks(found.summary, "unset-weight") == [("warning", 3)]
    assert_rows(beweight.weigh(tmp_path / "[a].root"), Z, 3)
    with pytest.raises(FileNotFoundError, match="no file matches"):
        beweight.weigh(tmp_path / "*.lhe")
    command(pattern, "--out-dir", tmp_path / "out", "--csv")
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == [
        "a.beweight.csv",
        "b.beweight.csv",
    ]
    assert "no file matches" in command(tmp_path / "x*", "-o", tmp_path / "x.csv", code=1)
    assert "never overwritten" in command(tmp_path / "a.r*", "-fo", tmp_path / "a.root", code=1)


def test_lhcbs_statuses_count_in_memory_and_in_edm4hep(tmp_path):
    source = FIXTURES / "records" / "lhcb-statuses.hepmc3"
    for events in (
        beweight.Events.from_hepmc(read_events(source)),
        write(tmp_path / "in.root", source=source),
    ):
        assert beweight.weigh(events)["BE_SW"] == pytest.approx([1.79130601743])
