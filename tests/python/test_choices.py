"""Flags, a parameter file, keywords and merged parts are one way to the same models."""

import itertools
import json
import random
import warnings

import beweight
import pytest
from support import FIXTURES, run, table, text_of
from test_edm4hep import command, write

WW = FIXTURES / "pythia8-ww161.hepmc3.gz"
OTHER = FIXTURES / "pythia6-ww161.lhe.gz"
COMMON = {"radius": [0.6, 1.2], "d_max": [5.0, 10.0], "flight": ["sampled", "mean"]}
OWN = {
    "clusters": {"n_max": [3, 5], "cluster_edge": ["strict"], "rapidity_span": [12.0]},
    "pairs": {"strength": [0.5, 2.0], "inter_strength": [0.3]},
}


def random_choices(seed):
    """Keywords for the model, and its variations."""
    dice = random.Random(seed)
    start = dice.choice(
        [{}, {"method": "pairs"}, *({"preset": p} for p in ("paper", "lep", "lhc"))]
    )
    method, other = "pairs", "clusters"
    if start.get("preset", "paper") == "paper" and "method" not in start:
        method, other = other, method
    varied = COMMON | OWN[method] | {"method": [other]}
    vary = {
        name: dice.choice(varied[name]) for name in dice.sample(sorted(varied), dice.randint(0, 3))
    }
    options = COMMON | OWN[method] | (OWN[other] if "method" in vary else {})
    options |= {"seed": [7], "xi": [{"sw": 0.9}, {"single": 1.3, "dw": 1.2}]}
    model = {name: dice.choice(values) for name, values in options.items() if dice.random() < 0.4}
    return start | model, vary


def as_flags(model, vary):
    def value(given):
        return ",".join(f"{k}={v}" for k, v in given.items()) if isinstance(given, dict) else given

    flags = [f"--{name.replace('_', '-')}={value(given)}" for name, given in model.items()]
    return flags + [f"--vary={name}={given}" for name, given in vary.items()]


def as_toml(model, vary):
    lines = ["[model]"]
    for name, given in model.items():
        entries = {f"xi.{k}": v for k, v in given.items()} if name == "xi" else {name: given}
        lines += [f"{key} = {json.dumps(value)}" for key, value in entries.items()]
    lines += [f'[[variation]]\nsetting = "{name}={given}"' for name, given in vary.items()]
    return "\n".join(lines)


def summary(*arguments):
    return json.loads(run("weigh", *arguments, "--summary", "-").stdout)


def essence(found):
    """The models, the statistics of the factors, and what the user is told."""
    keys = ("mean", "rms", "min", "max")
    factors = {w["name"]: [round(w[key], 10) for key in keys] for w in found["weights"]}
    return found["parameters"], factors, sorted(remark["message"] for remark in found["remarks"])


def warned(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return call(), [str(warning.message) for warning in caught]


@pytest.mark.parametrize("seed", range(40))
def test_every_way_to_choose_gives_the_same_models_factors_and_warnings(seed, tmp_path):
    model, vary = random_choices(seed)
    flags, file = as_flags(model, vary), tmp_path / "p.toml"
    file.write_text(as_toml(model, vary))
    expected = summary(WW, OTHER, *flags)
    assert essence(summary(WW, OTHER, "--params", file)) == essence(expected)

    factors, told = warned(lambda: beweight.weigh([WW, OTHER], vary=vary, **model))
    assert essence(factors.summary) == essence(expected)
    assert len(told) == sum(remark["level"] == "warning" for remark in expected["remarks"])
    assert "--" not in "".join(told)
    rows = table(WW, OTHER, "--params", file)
    assert all(list(factors[name]) == [float(row[name]) for row in rows] for name in factors)

    run("weigh", WW, *flags, "--save-part", tmp_path / "a")
    warned(lambda: beweight.weigh(OTHER, file, save_part=tmp_path / "b"))
    merged = json.loads(run("merge", tmp_path / "a", tmp_path / "b", "-o", "-").stdout)
    assert essence(merged) == essence(expected)


def test_a_xi_that_was_tuned_on_other_events_is_told_by_every_front_end(tmp_path):
    params, part = tmp_path / "z.toml", tmp_path / "part"
    (tmp_path / "z").write_bytes(text_of(FIXTURES / "pythia8-z91.hepmc3.gz") * 20)
    run("tune", tmp_path / "z", "--method", "pairs", "-o", params)
    told = [command(write(tmp_path / "ww.root"), "--params", params, "-o", tmp_path / "out.csv")]
    for name in ("weigh", "report"):
        outputs = ["-o", "/dev/null", "-f", "--save-part", part]
        told.append(run(name, WW, "--params", params, *outputs).stderr.decode())
        told.append(run("merge", part, "-o", "/dev/null").stderr.decode())
        told.append("".join(warned(lambda: beweight.merge([part]))[1]))
    assert all("6 of 6 events use an untuned ξ" in text for text in told), told


def test_messages_name_keywords():
    _, told = warned(lambda: beweight.weigh(WW, flight="recorded", vary={"radius": 0.6}))
    assert 'Use flight="mean"' in told[0] and "beweight.tune finds" in told[1]
    for model, message in [
        ({"d_max": -1}, "^d_max must"),
        ({"inter_strength": 1}, "use inter_strength"),
    ]:
        with pytest.raises(ValueError, match=message):
            beweight.weigh(WW, **model)


@pytest.mark.filterwarnings("ignore::beweight.BeweightWarning")
def test_max_events_ends_files_and_endless_batches(tmp_path):
    root = write(tmp_path / "ww.root")
    expected = [float(row["BE_SW"]) for row in table(WW)]
    endless = itertools.repeat(beweight.Events.from_edm4hep(root))
    for source, most, rows in [([WW, root], 2, [0, 1, 0, 1]), (endless, 8, [*range(6), 0, 1])]:
        found = beweight.weigh(source, max_events=most)["BE_SW"]
        assert found == pytest.approx([expected[row] for row in rows])


def test_bad_events_can_be_skipped(tmp_path):
    (tmp_path / "in").write_bytes(text_of(WW).replace(b"\nP 9 ", b"\nP x ", 1))
    with pytest.raises(ValueError, match="line .*, event 0"):
        beweight.weigh(tmp_path / "in")
    with pytest.warns(beweight.BeweightWarning, match="1 damaged event is dropped"):
        assert len(beweight.weigh(tmp_path / "in", skip_bad_events=True).nominal) == 5


@pytest.mark.parametrize(
    "suffix,tool", [("gz", "gzip"), ("xz", "lzma"), ("bz2", "bz2"), ("zst", "")]
)
def test_a_report_is_json_under_any_compression(suffix, tool, tmp_path):
    report, path = beweight.report(WW), tmp_path / f"r.json.{suffix}"
    report.save(path)
    opener = __import__(tool).open if tool else None
    packed = path.read_bytes()
    text = opener(path).read() if opener else bytes(__import__("cramjam").zstd.decompress(packed))
    assert json.loads(text) == report.data
