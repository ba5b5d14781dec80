"""The Python module gives what the command line gives, from every kind of input."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import awkward as ak
import beweight
import numpy as np
import pytest
import reference_reader
from common import generators
from common.generators import Sample
from support import (
    BEWEIGHT,
    FIXTURES,
    ROOT,
    assert_same_factors,
    assert_same_numbers,
    event_files,
    is_lhe,
    read_events,
    report,
    run,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
WW = FIXTURES / "pythia8-ww161.hepmc3.gz"


def columns(path=WW):
    events = [particles for _, _, particles in reference_reader.read_events(path)]
    names = {"id": "pdg", "status": "status", "momentum": "momentum", "mass": "mass"}
    names["parents"] = "parents"
    return {k: [[getattr(p, name) for p in event] for event in events] for k, name in names.items()}


def test_every_form_of_columns_gives_the_files_factors():
    lists = columns()
    jagged = {key: ak.Array(value) for key, value in lists.items()}
    p = jagged["momentum"]
    records = ak.zip({"px": p[..., 0], "py": p[..., 1], "pz": p[..., 2], "E": p[..., 3]})
    padded = ak.fill_none(ak.pad_none(jagged["parents"], 80, axis=2), -1)
    flat = {k: ak.to_numpy(ak.flatten(v)) for k, v in {**jagged, "parents": padded}.items()}
    counts = ak.to_numpy(ak.num(jagged["id"]))
    by_event = {key: np.split(value, np.cumsum(counts)[:-1]) for key, value in flat.items()}
    for form in [
        lists,
        jagged,
        {**jagged, "momentum": records},
        {**jagged, "momentum": p[..., :3]},
        {**flat, "counts": counts},
        by_event,
    ]:
        assert_same_factors(beweight.weigh(beweight.Events(**form)), table(WW))
    one = {key: value[0][None] for key, value in by_event.items()}
    assert_same_factors(beweight.weigh(beweight.Events(**one)), table(WW)[:1])
    assert len(beweight.weigh(beweight.Events([], [], [], [], []))["BE_SW"]) == 0


@pytest.mark.parametrize(
    "name,value,message",
    [
        ("mass", None, "event 2: mass has .* particles, but id has"),
        ("parents", [9999], "event 2: particle 5 has the parent 9999"),
        ("parents", [-2], "event 2: particle 5 has the parent -2"),
        ("parents", [1.5], "event 2: the parent 1.5 is no index"),
        ("momentum", [0, np.nan, 0, 1], "event 2: the momentum of particle 5 is not finite"),
        ("mass", np.inf, "event 2: the mass of particle 5 is not finite"),
        ("id", np.nan, "event 2: id is nan"),
        ("id", 2**32 + 211, "event 2: id is 4294967507"),
    ],
)
@pytest.mark.parametrize("form", [list, ak.Array])
def test_bad_columns_name_the_event_and_the_cause(name, value, message, form):
    lists = columns()
    lists[name][2][5:6] = [] if value is None else [value]
    with pytest.raises(ValueError, match=message):
        beweight.Events(**{key: form(column) for key, column in lists.items()})


def test_bad_weights_and_parameters_are_refused():
    with pytest.raises(ValueError, match="event 1: its weight is not finite"):
        beweight.Events(**columns(), weights=[1, np.nan, 1, 1, 1, 1])
    with pytest.raises(ValueError, match="weights has 2 values, but 6"):
        beweight.Events(**columns(), weights=[1, 1])
    events = beweight.Events(**columns())
    for model, error, message in [
        ({"radios": 1}, TypeError, "radios"),
        ({"radius": -1}, ValueError, "radius must be"),
        ({"strength": 2}, ValueError, "does not use strength"),
        ({"flight": "recorded"}, ValueError, "needs events with positions"),
        ({"params": "missing.toml"}, FileNotFoundError, "missing.toml"),
    ]:
        with pytest.raises(error, match=message):
            beweight.weigh(events, **model)
    with pytest.raises(ValueError, match="no ξ could be tuned: .*effective events"):
        beweight.tune(events)
    with pytest.raises(ValueError, match="README.md: line 1"):
        beweight.weigh(ROOT / "README.md")


@pytest.mark.parametrize("source", event_files())
def test_pyhepmc_events_get_their_files_factors(source):
    if is_lhe(source):
        return assert_same_factors(beweight.weigh(source), table(source))
    events = beweight.Events.from_hepmc(read_events(source))
    assert_same_factors(beweight.weigh(events), table(source))
    if source.parent.name != "public":
        for flight in ("sampled", "recorded"):
            found = beweight.weigh(events, flight=flight)
            assert_same_factors(found, table(source, "--flight", flight))


def test_pyhepmc_events_keep_the_rules_for_units_and_the_nominal():
    for name in ["gev-momenta-labelled-mev.hepmc3", "nominal-not-recognised.hepmc2"]:
        source = FIXTURES / "records" / name
        events = beweight.Events.from_hepmc(read_events(source))
        assert_same_factors(beweight.weigh(events), table(source))


@pytest.mark.parametrize("process,energy", [("z", 91.2), ("ww", 161.0), ("pp", 7000.0)])
def test_pythia8_batches_get_the_factors_of_the_same_events_in_a_file(process, energy, generate):
    source = generate("p8.hepmc3", "pythia8", process, "--events", 60, "--seed", 4)
    (batch,) = generators.records(Sample("pythia8", process, energy), 4, 60)
    for model in ({"method": "pairs"}, {"flight": "sampled"}, {"flight": "recorded"}):
        flags = [f"--{name}={value}" for name, value in model.items()]
        assert_same_factors(
            beweight.weigh([batch[:25], batch[25:]], **model), table(source, *flags)
        )


def in_new_process(code):
    """PYTHIA 6 can be started only once in a process."""
    code = f"import sys, json; sys.path.insert(0, {str(ROOT / 'scripts')!r})\n{code}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_hepevt_blocks_get_the_factors_of_the_same_events_in_a_file(pieces, tmp_path):
    in_new_process(f"""
import itertools, beweight, numpy
from common import generators
source = generators.pythia6_events(generators.Sample("pythia6", "ww", 200.0), 1)
events = beweight.Events.from_hepevt(lib.hepevt for lib in itertools.islice(source, 100))
numpy.save("{tmp_path}/found", beweight.weigh(events)["BE_DW"])
""")
    expected = [float(row["BE_DW"]) for row in table(pieces[0])[:100]]
    assert np.load(tmp_path / "found.npy") == pytest.approx(expected, rel=1e-9)


def test_chromo_events_get_the_factors_of_the_same_events_in_a_file(tmp_path):
    in_new_process(f"""
import beweight, chromo, numpy, pyhepmc
generator = chromo.models.Pythia6(chromo.kinematics.CenterOfMass(200, "p", "p"), seed=1)
def written():
    with pyhepmc.open("{tmp_path}/pp.hepmc3", "w") as file:
        for event in generator(30):
            file.write(event.to_hepmc3())
            yield event
numpy.save("{tmp_path}/found", beweight.weigh(beweight.Events.from_hepevt(written()))["BE_SW"])
""")
    expected = [float(row["BE_SW"]) for row in table(tmp_path / "pp.hepmc3")]
    assert np.std(expected) > 0.01
    assert np.load(tmp_path / "found.npy") == pytest.approx(expected, rel=1e-6)


def test_keywords_are_the_flags(tmp_path):
    (tmp_path / "life.csv").write_text("223,inf\n")
    for model, flags in [
        ({"preset": "lep", "vary": {"inter_strength": [0.3, 0]}}, "--preset lep"),
        ({"radius": np.float32(0.5), "xi": {"dw": 2}}, "--radius 0.5 --xi dw=2"),
        (
            {"xi": 1.2, "rapidity_span": np.inf, "sources": 23},
            "--xi 1.2 --rapidity-span inf --sources 23",
        ),
        ({"lifetimes": {-223: np.inf}}, f"--lifetimes {tmp_path}/life.csv"),
        ({"lifetimes": tmp_path / "life.csv"}, f"--lifetimes {tmp_path}/life.csv"),
    ]:
        found = beweight.weigh(WW, **model)
        assert_same_factors(found, table(WW, *flags.split()))
        assert len(found) == (9 if "vary" in model else 3)


def test_parameters_and_parts_pass_both_ways(pieces, tmp_path):
    first, second = pieces[:2]
    events = read_events(first)
    batches = [beweight.Events.from_hepmc(events[at : at + 250]) for at in range(0, 600, 250)]
    ours, theirs = tmp_path / "ours.json.gz", tmp_path / "theirs.json"

    params = beweight.tune(iter([*batches, second]), method="pairs")
    params.save(tmp_path / "p.toml")
    run("tune", first, second, "--method", "pairs", "-o", tmp_path / "cli.toml")
    assert_same_numbers(
        *(tomllib.loads((tmp_path / n).read_text()) for n in ("p.toml", "cli.toml"))
    )
    found = beweight.weigh(batches, tmp_path / "cli.toml", threads=3)
    assert_same_factors(found, table(first, "--params", tmp_path / "p.toml"))

    beweight.report(batches, params, save_part=ours)
    run("report", second, "--params", tmp_path / "p.toml", "--save-part", theirs)
    expected = report(first, second, "--params", tmp_path / "p.toml")
    assert_same_numbers(json.loads(run("merge", ours, theirs, "--json", "-").stdout), expected)
    merged = beweight.merge([theirs, ours])
    assert_same_numbers(merged.data, expected)
    merged.save(tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text() == merged.html
    assert "<svg" in merged.html and "<svg" not in merged._repr_html_()

    run("report", first, "--params", tmp_path / "p.toml", "-f", "--save-part", theirs)
    with pytest.raises(ValueError, match="the same events"):
        beweight.merge([ours, theirs])


def test_a_part_never_overwrites_an_input(tmp_path):
    source, part, params = tmp_path / "in.gz", tmp_path / "part.json", tmp_path / "p.toml"
    source.write_bytes((FIXTURES / "pythia8-ww161.hepmc3.gz").read_bytes())
    params.write_text("[model]\nradius = 0.8\n")
    beweight.weigh(source, save_part=part)
    before = [path.read_bytes() for path in (source, part, params)]
    for call in [
        lambda: beweight.weigh(source, save_part=source),
        lambda: beweight.report([str(source)], params, save_part=params),
        lambda: beweight.merge([part], save_part=part),
    ]:
        with pytest.raises(ValueError, match="never overwritten"):
            call()
    assert [path.read_bytes() for path in (source, part, params)] == before


def test_our_warnings_are_pythons():
    with pytest.warns(beweight.BeweightWarning, match="cannot tell the Ws apart") as caught:
        beweight.weigh(FIXTURES / "sherpa3-ww200.hepmc3.gz")
    assert [(w.message.kind, w.filename) for w in caught] == [("one-vertex", __file__)]


def test_a_missing_extra_is_named_and_numpy_is_enough():
    told = in_new_process("""
sys.modules.update(awkward=None, uproot=None, pyhepmc=None)
import beweight
pions = [[[0.05, 0, 0], [-0.05, 0, 0]]]
events = beweight.Events([[211, 211]], [[1, 1]], pions, [[0.14] * 2], [[[], []]])
assert beweight.weigh(events)["BE_SW"] > 1.7
try:
    beweight.Events.from_edm4hep("any.root")
except ImportError as error:
    print(error, file=sys.stderr)
""")
    assert "pip install uproot" in told and "[edm4hep]" in told


@pytest.mark.parametrize("kind", ["file", "batch"])
def test_ctrl_c_stops_a_call_that_would_never_end(kind, tmp_path):
    """A call that ignored the signal would run into the timeout: the batch alone takes hours."""
    os.mkfifo(tmp_path / "endless")
    code = f"""
import signal, threading, beweight, gzip, numpy as np
signal.signal(signal.SIGINT, signal.default_int_handler)
def feed():
    text = gzip.open({str(WW)!r}).read()
    with open({str(tmp_path / "endless")!r}, "wb") as pipe:
        while True:
            pipe.write(text)
if {kind!r} == "file":
    threading.Thread(target=feed, daemon=True).start()
    source, vary = {str(tmp_path / "endless")!r}, None
else:
    n, events = 500, 4000
    same, momenta = np.ones(n * events, int), np.random.default_rng(1).normal(size=(n * events, 3))
    source = beweight.Events(211 * same, same, momenta, 0.14 * same, -same, counts=[n] * events)
    vary = {{"radius": np.arange(1, 500) / 100}}
threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
try:
    beweight.weigh(source, method="pairs", vary=vary, threads=1)
except KeyboardInterrupt:
    print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.stdout == "stopped\n", done.stderr


def test_the_packages_command_is_the_rust_program(tmp_path):
    def both(line):
        results = []
        for command in (BEWEIGHT, f"{sys.executable} -m beweight"):
            shell = ["bash", "-o", "pipefail", "-c", line.replace("beweight", str(command))]
            done = subprocess.run(shell, capture_output=True, cwd=tmp_path)
            results.append((done.returncode, done.stdout, done.stderr))
        assert results[0] == results[1]
        return results[0][0]

    assert both(f"beweight weigh - -o - <{WW}") == 0
    assert both("beweight weigh missing -o x") == 1
    assert both("beweight weigh --nonsense") == 2
    assert both(f"beweight weigh {WW} -o - --table t.csv | head -c 10") == 141
    wait = "until ls -A | grep -q tmp$; do sleep 0.05; done"
    for name, code in [("INT", 130), ("TERM", 143)]:
        line = f"beweight weigh - -o out < <(sleep 5 2>&-) & {wait}; kill -{name} $!; wait $!"
        assert both(line) == code
    assert not list(tmp_path.iterdir())


def test_urls_are_refused_wherever_a_path_is_taken(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source, params = (
        FIXTURES / "pythia8-ww161.hepmc3.gz",
        beweight.Params.load(FIXTURES / "stored/v1/params.toml"),
    )
    for url in ["root://host//eos/x*", Path("root://host//eos/x")]:
        for use in [
            beweight.weigh,
            beweight.Events.from_edm4hep,
            beweight.Params.load,
            params.save,
            lambda url: beweight.merge([url]),
            lambda url: beweight.tune(source, match=url),
            lambda url: beweight.weigh(source, lifetimes=url),
        ]:
            with pytest.raises((OSError, ValueError), match="this is a URL"):
                use(url)
    assert not list(tmp_path.iterdir())
