"""The report and the warnings say whether a sample has the correlation that was asked for."""

import json
import re
import shutil
import warnings

import beweight
import numpy as np
import pytest
import uproot
from support import FIXTURES, NAMES, ROOT, assert_same_numbers, read_events, report, run, table
from test_edm4hep import command, write
from test_matching import fails

LEP = ROOT / "src/model/targets/lep.csv"
Z8 = FIXTURES / "z-decays.hepmc3.xz"
PP = FIXTURES / "pythia8-pp13000-minbias.hepmc3.gz"


def kinds(numbers):
    return [remark["kind"] for remark in numbers["remarks"] if remark["level"] == "warning"]


def summary(*arguments):
    return json.loads(run("weigh", *arguments, "--summary", "-").stdout)


@pytest.fixture(scope="module")
def z6(generate):
    return generate("z6.hepmc3", "pythia6", "z", "--events", 12000)


@pytest.fixture(scope="module")
def fit(z6):
    run("tune", z6, "--match", "lep", "-o", z6.with_name("lep.toml"))
    return ["--params", z6.with_name("lep.toml")]


def test_a_fit_on_pythia8_z_decays_is_good_and_shows_one_weight(tmp_path):
    weighted, page = tmp_path / "weighted.hepmc3", tmp_path / "report.html"
    told = run("weigh", Z8, "--match", "lep", "-o", weighted).stderr.decode()
    done = run("report", weighted, "-o", page, "--json", "-")
    numbers = json.loads(done.stdout)
    assert (numbers["verdict"]["grade"], kinds(numbers)) == ("good", [])
    assert re.match(r"The weights give 1\.0\d ± 0\.0\d of the target's", done.stderr.decode())
    for text in (told, done.stderr.decode(), page.read_text()):
        assert set(re.findall(r"BE_[SDW+]+", text)) == {"BE_SW+DW"}
    assert [column["name"] for column in numbers["schemes"]] == NAMES


def test_a_fit_on_another_generator_is_told_and_never_good(z6, fit):
    numbers = report(Z8, *fit)
    assert "other-sample" in kinds(numbers) and numbers["verdict"]["grade"] != "good"
    assert numbers["target"]["reach"]["value"] > 1.15
    (message,) = [r["message"] for r in summary(Z8, *fit)["remarks"] if r["kind"] == "other-sample"]
    means = [np.mean([int(row["participants"]) for row in table(source)]) for source in (z6, Z8)]
    assert (
        "it had {:.2f} participating mesons per event, and these events have {:.2f}".format(*means)
        in message
    )


def test_no_part_of_the_same_sample_passes_for_another_kind(z6):
    events = beweight.Events.from_hepmc(read_events(z6)[:6000])
    with warnings.catch_warnings(action="ignore"):
        params = beweight.tune(events[:1000], match="lep")
        for size in (1, 3, 10, 30, 300, 5000):
            for start in range(1000, 6000, max(size, 50)):
                found = beweight.weigh(events[start : start + size], params, threads=1).summary
                assert "other-sample" not in kinds(found)


def test_a_target_that_is_missed_in_strength_or_in_shape_is_never_good(z6, fit, tmp_path):
    run("weigh", z6, "--match", "lep", "--vary", "strength=0.5", "-o", tmp_path / "half")
    names = "W Weight\\|BE_SW\\|BE_DW\\|BE_SW+DW\\|" + "\\|".join(
        f"{name}__STRENGTH=0.5" for name in NAMES
    )
    text = (
        (tmp_path / "half")
        .read_text()
        .replace(names, "W Weight\\|a\\|b\\|c\\|" + "\\|".join(NAMES), 1)
    )
    (tmp_path / "half").write_text(text)
    found = report(tmp_path / "half")
    assert found["target"]["reach"]["value"] == pytest.approx(0.5, abs=0.05)
    assert found["verdict"]["grade"] == "bad" and "miss the target" in found["verdict"]["headline"]

    bins = np.loadtxt(LEP, delimiter=",", skiprows=3)
    bins[:, 2] += 0.08 * (-1) ** np.arange(len(bins))
    np.savetxt(
        tmp_path / "saw.csv", bins, delimiter=",", header="q_low,q_high,value,error", comments=""
    )
    verdict = report(z6, "--match", tmp_path / "saw.csv")["verdict"]
    assert verdict["grade"] == "caution" and "miss its shape" in verdict["headline"]


def test_a_large_side_effect_is_named_and_never_good(z6, fit):
    flags = ["--match", "lep", "--unbalanced"]
    found, factors = report(z6, *flags), np.array([float(r["BE_SW"]) for r in table(z6, *flags)])
    is_b = [
        any(abs(p.pid) == 5 and p.status == 3 for p in event.particles) for event in read_events(z6)
    ]
    effect = found["schemes"][2]["largest_side_effect"]
    assert effect["quantity"] == "b events"
    assert effect["percent"]["value"] == pytest.approx(
        100 * (factors[is_b].mean() / factors.mean() - 1)
    )
    assert found["verdict"]["grade"] == "caution" and "% b events" in found["verdict"]["headline"]
    assert report(z6, *fit)["verdict"]["grade"] == "good"


@pytest.mark.parametrize(
    "flags",
    [
        "--match lep --match-max-q 0.6 --vary strength=0.8 --vary d-max=5",
        "--match exp:0.5,1.2 --signed --schemes SW,SW+DW --prefix my_",
        "--radius 0.7 --vary method=pairs --vary rapidity-span=inf --nominal Weight",
    ],
)
def test_a_weighted_file_is_reported_with_its_own_weights(flags, pieces, tmp_path):
    weighted = tmp_path / "weighted.gz"
    run("weigh", pieces[0], *flags.split(), "-o", weighted)
    expected, own = report(pieces[0], *flags.split()), report(weighted)
    assert "file's own weights" in own["verdict"]["context"][0]
    for key in ("schemes", "variations", "inter_w", "target", "envelope"):
        assert_same_numbers(own.get(key), expected.get(key), key)
    piped = run("report", "-", "--json", "-", input=weighted.read_bytes())
    assert json.loads(piped.stdout)["schemes"] == own["schemes"]
    assert all(
        column["name"].encode() in piped.stderr
        for v in own["variations"]
        for column in v["schemes"]
    )
    with warnings.catch_warnings(action="ignore"):
        assert beweight.report(weighted).data["schemes"] == own["schemes"]
    run("report", weighted, "--save-part", tmp_path / "part")
    merged = json.loads(run("merge", tmp_path / "part", "--json", "-").stdout)
    assert_same_numbers(merged, own)


def test_a_file_that_lacks_its_fit_or_its_model_asks_for_the_parameters(pieces, tmp_path):
    mine, params = shutil.copy(LEP, tmp_path / "a <table> & #1.csv"), tmp_path / "p.toml"
    run("tune", pieces[0], "--match", mine, "-o", params)
    expected = report(pieces[0], "--params", params)["schemes"][2]["charged"]
    for form, cause in [("hepmc3", f"values of the target {mine}"), ("hepmc2", "does not record")]:
        path = tmp_path / form
        run("weigh", pieces[0], "--params", params, "--to", form, "-o", path)
        # As release 0.4.0 wrote it.
        path.write_text(re.sub(r"(?m)^T beweight.*params prefix=.*\n", "", path.read_text()))
        found = report(path)
        assert_same_numbers(found["schemes"][2]["charged"], expected)
        (message,) = [r["message"] for r in found["remarks"] if r["kind"] == "unknown-target"]
        assert cause in message and "--params" in message and "target" not in found
        assert (found["parameters"] is None) == (form == "hepmc2")
        assert "fit" not in (found["parameters"] or {})
        checked = report(path, "--params", params)
        assert "target" in checked and "other-weights" not in kinds(checked)
        assert str(path) in fails(1, "weigh", pieces[1], "--params", path, "--table", "-")
    assert "a%20%3Ctable%3E%20%26%20%231.csv" in (tmp_path / "hepmc3").read_text()[:2000]


def test_files_with_other_weights_are_not_mixed_in_silence(pieces, tmp_path):
    run("weigh", pieces[0], "-o", tmp_path / "paper")
    run("weigh", pieces[1], "--radius", 0.6, "-o", tmp_path / "smaller")
    both = ["report", tmp_path / "paper", "--json", "-"]
    assert "radius=0.9 against radius=0.6" in fails(1, *both, tmp_path / "smaller")
    assert "lacks the weight BE_SW" in fails(1, *both, pieces[1])
    assert "other-weights" in kinds(report(pieces[0], tmp_path / "smaller"))


def test_a_formula_is_reported_in_its_own_terms(z6):
    done = run("report", z6, "--match", "gauss:0.6,0.8", "--json", "-")
    formula = json.loads(done.stdout)["target"]["formula"]
    assert [formula[key]["value"] for key in ("lambda", "radius")] == pytest.approx(
        [0.6, 0.8], rel=0.08
    )
    printed = [float(value) for value in re.findall(r"λ = ([\d.]+)", done.stderr.decode())]
    assert printed == pytest.approx([formula["lambda"]["value"]] * 2, abs=0.01)


def test_a_target_for_other_beams_names_the_right_one(z6, fit):
    assert (
        "--match lep is made for"
        in run("tune", z6, "--match", "lhc", "--match-events", 2000).stderr.decode()
    )
    assert "--match lhc is made for" in run("weigh", PP, *fit, "--table", "-").stderr.decode()
    assert "--match lhc is made for" in fails(1, "weigh", PP, "--match", "lep", "--table", "-")
    assert kinds(summary(z6, "--match", "lhc", "--max-events", 2000)).count("wrong-target") == 1


def test_every_reader_sees_the_mark_of_a_thinned_sample(pieces, tmp_path):
    run("weigh", pieces[0], "-o", tmp_path / "weighted")
    for form in ("hepmc3", "hepmc2"):
        run("unweight", tmp_path / "weighted", "--to", form, "-o", tmp_path / form)
    text = (tmp_path / "hepmc3").read_text()
    (tmp_path / "attribute").write_text(re.sub(r"(?m)^T .*\n", "", text))
    (tmp_path / "tool").write_text(text.replace("A beweight_unweighted 1\n", ""))
    files = [tmp_path / name for name in ("hepmc3", "hepmc2", "attribute", "tool")]
    # A stand-in for ddsim's frame of run parameters.
    with uproot.update(root := write(tmp_path / "simulated.root")) as file:
        file.mktree("runs", {"GPStringKeys": "string"}).extend(
            {"GPStringKeys": ["beweight_unweighted"]}
        )
    # And one for the names of weights, which it keeps with each event.
    named = write(tmp_path / "named.root", parameters=["IRREG__unweighted=BE_SW"])
    assert "count twice" in command(named, "-o", tmp_path / "named.csv")
    for file in files:
        assert "is thinned for its weights" in report(file)["verdict"]["context"][0]
    for source in [
        root,
        *files,
        *(beweight.Events.from_hepmc(read_events(file)) for file in files),
    ]:
        with pytest.warns(beweight.BeweightWarning) as caught:
            verdict = beweight.report(source, radius=0.6).data["verdict"]
        assert "unweighted" in [warning.message.kind for warning in caught]
        assert verdict["grade"] == "bad" and "thinned" in verdict["headline"]
    assert "count twice" in command(root, "-o", tmp_path / "out.csv")


def test_only_a_record_that_can_be_pythia6s_is_suspected_of_its_shifts(generate, tmp_path):
    shifted = generate("s.hepmc3", "pythia6", "ww", "--momentum-shifts", "--events", 600)
    (tmp_path / "sherpa").write_text(re.sub(r"(?m)^(P .*) 3$", r"\1 20", shifted.read_text()))
    assert "maybe-shifted" in kinds(summary(shifted))
    assert {"mean-off", "maybe-shifted"} & {*kinds(summary(tmp_path / "sherpa"))} == {"mean-off"}


def test_factors_of_1_are_not_held_against_the_papers_bound(pieces):
    assert "paper's bound" in " ".join(report(pieces[0])["verdict"]["findings"])
    assert report(pieces[0], "--method", "pairs", "--strength", 0)["verdict"]["findings"] == []


def test_unlisted_lifetimes_are_told_only_where_they_decide(pieces):
    assert "unlisted-hadrons" not in [remark["kind"] for remark in summary(*pieces[:5])["remarks"]]


def test_no_point_of_the_target_is_off_its_plot(z6, fit):
    page = run("report", z6, *fit, "-o", "-").stdout.decode()
    plot = page.split("Target and sample")[1].split("</figure>")[0]
    assert "<svg" in plot and "↑" not in plot and "↓" not in plot


def test_python_takes_1e5_for_a_count_and_explains_misplaced_factors(pieces):
    with warnings.catch_warnings(action="ignore"):
        params = beweight.tune(pieces[0], match="lep", match_events=3e2, max_events=5e2)
        factors = beweight.weigh(pieces[0], params)
    assert (params.data["fit"]["quality"]["events"], params.data["events"]) == (300, 500)
    with pytest.raises(ValueError, match="match_events must be a whole number"):
        beweight.tune(pieces[0], match="lep", match_events=0.5)
    with pytest.raises(TypeError, match="not Factors; a report computes"):
        beweight.report(pieces[0], factors)


def test_a_table_that_is_scaled_to_1_gets_the_advice_to_free_its_baseline():
    scaled = FIXTURES / "records" / "tables" / "normalised-to-one.csv"
    with pytest.warns(beweight.BeweightWarning) as caught:
        fixed = beweight.tune(Z8, match=scaled)
    (advice,) = [str(warning.message) for warning in caught if warning.message.kind == "baseline"]
    with warnings.catch_warnings(action="error", category=beweight.BeweightWarning):
        free = beweight.tune(Z8, match=scaled, match_baseline="free")
        two_sets = beweight.tune(
            Z8, match=scaled.with_name("two-sets.csv"), match_set=2, match_axis="q"
        )
    shares = [one.data["fit"]["quality"]["effective_share"][0] for one in (fixed, free)]
    assert shares[0] < 0.35 and shares[1] > 0.5
    assert 'match_baseline="free"' in advice and f"leave {shares[1]:.0%}" in advice
    assert "in 10 bins" in repr(two_sets)


def test_the_page_leads_with_the_target_and_shows_no_other_lambda(ww):
    page = run("report", ww, "--match", "gauss:0.6,0.8", "-o", "-").stdout.decode()
    assert re.findall(r"(?m)^<h2>(.*?)[:<]", page) == ["The target"]
    assert page.count("<summary><h2>") >= 8
    assert len(set(re.findall(r"λ = ([\d.]+)", page))) == 1 and "χ² / ndf" not in page
