"""Merged parts, by hand or through the workflow, give what one run over all files gives."""

import json
import subprocess
import sys
import tarfile
import tomllib

import pytest
from support import BEWEIGHT, ROOT, assert_same_numbers, read_events, report, run


def test_parts_merge_in_any_order_and_in_stages(ww, pieces, tmp_path):
    for command, flag, parse in [
        ("tune", "-o", tomllib.loads),
        ("weigh", "--summary", json.loads),
        ("report", "--json", json.loads),
    ]:
        parts = [tmp_path / f"{command}{index}.json" for index in range(4)]
        for index, part in enumerate(parts):
            run(command, *pieces[index::4], "--save-part", part)
        stage = tmp_path / f"{command}.json.gz"
        run("merge", parts[3], parts[1], "--save-part", stage)
        merged = run(
            "merge", parts[2], stage, parts[0], "--json" if flag == "--json" else "-o", "-"
        )
        single = run(command, ww, flag, "-")
        assert_same_numbers(parse(merged.stdout.decode()), parse(single.stdout.decode()))


@pytest.mark.slow
def test_the_workflow_gives_a_single_runs_results(pieces, tmp_path):
    files, out = pieces[:4], tmp_path / "my campaign"
    (tmp_path / "list").write_text("".join(f"{file}\n" for file in files))
    settings = ["inputs=@list", f"out={out}", f"beweight={BEWEIGHT}", "tune_flags=--vary d-max=5"]
    settings += ["unweight_flags=--threshold 2"]
    workflow = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/campaign/Snakefile"]
    subprocess.run([*workflow, "--cores", "2", "--config", *settings], cwd=tmp_path, check=True)

    params = tmp_path / "params.toml"
    run("tune", *files, "--vary", "d-max=5", "-o", params)
    assert_same_numbers(*(tomllib.loads(p.read_text()) for p in (out / "params.toml", params)))
    single = run("weigh", *files, "--params", params, "--out-dir", tmp_path, "--summary", "-")
    assert_same_numbers(json.loads((out / "summary.json").read_text()), json.loads(single.stdout))
    numbers = json.loads((out / "report.json").read_text())
    assert_same_numbers(numbers, report(*files, "--params", params))
    for file in files:
        assert (out / "weighted" / file.name).read_bytes() == (tmp_path / file.name).read_bytes()
        thinned = run("unweight", tmp_path / file.name, "--threshold", 2, "-o", "-").stdout
        assert (out / "unweighted" / file.name).read_bytes() == thinned


@pytest.mark.slow
def test_the_workflow_matches_in_one_job_on_some_files(pieces, tmp_path):
    (tmp_path / "list").write_text("".join(f"{file}\n" for file in pieces[:4]))
    settings = ["inputs=@list", f"beweight={BEWEIGHT}", "fit_files=2"]
    settings += ["tune_flags=--match lep --replicas 2"]
    workflow = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/campaign/Snakefile"]
    subprocess.run([*workflow, "--cores", "2", "--config", *settings], cwd=tmp_path, check=True)
    expected = run("tune", pieces[0], pieces[2], "--match", "lep", "--replicas", 2, "-o", "-")
    assert (tmp_path / "campaign/params.toml").read_bytes() == expected.stdout
    numbers = json.loads((tmp_path / "campaign/report.json").read_text())
    assert numbers["target"]["name"] == "lep" and numbers["inter_w"]["charged"]["fit_error"] > 0


@pytest.mark.slow
def test_the_workflow_takes_tarballs_of_one_name_and_no_urls(pieces, tmp_path):
    for run_name, piece in zip(["run_01", "run_02"], pieces, strict=False):
        (tmp_path / run_name).mkdir()
        with tarfile.open(tmp_path / run_name / "ev.tar.gz.1", "w:gz", compresslevel=1) as tarball:
            tarball.add(piece, "events")
    settings = ["inputs=run_*/ev*", f"beweight={BEWEIGHT}", "unweight_flags=--equal"]
    workflow = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/campaign/Snakefile"]
    thinned = tmp_path / "campaign/unweighted/run_02/ev.gz.1"
    workflow += [thinned, "--cores", "2", "--config", *settings]
    subprocess.run(workflow, cwd=tmp_path, check=True)
    (tmp_path / "thinned.hepmc3.gz").symlink_to(thinned)
    weights = [event.weights[0] for event in read_events(tmp_path / "thinned.hepmc3.gz")]
    counts = json.loads((tmp_path / "campaign/counts/run_02/ev.gz.1.json").read_text())
    assert weights == [1] * counts["outputs"][0]["events"] and len(weights) > 100
    done = subprocess.run([*workflow, "out=root://host//eos"], cwd=tmp_path, capture_output=True)
    assert done.returncode and b"is a URL" in done.stderr + done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["slurm", "htcondor"])
def test_a_profile_survives_a_lost_job_and_lost_quotes(profile, pieces, tmp_path):
    """The made-up cluster evicts the first job. Like HTCondor's plugin, it removes every single
    quote from a job's command."""
    submit = tmp_path / "submit"
    submit.write_text(
        '#!/bin/sh\necho "$1" >>submitted\n'
        'tr -d "\'" <"$2" >"$2.sh"\n'
        'mkdir evicted 2>/dev/null && sed -i "s/-m snakemake/-m absent/" "$2.sh"\n'
        'sh "$2.sh" >&2\necho 1\n'
    )
    submit.chmod(0o755)
    (tmp_path / "in.hepmc3").symlink_to(pieces[0])
    (tmp_path / "list").write_text("File\r\nin.hepmc3\r\n", encoding="utf-16")
    settings = ["inputs=@list", f"beweight={BEWEIGHT}", "tune_flags=--n-max 3 --vary d-max=5"]
    workflow = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/campaign/Snakefile"]
    resource, expected = {
        "slurm": ("runtime", "120"),
        "htcondor": ("requirements", "TARGET.FileSystemDomain == MY.FileSystemDomain"),
    }[profile]
    cluster = ["--profile", ROOT / "scripts/campaign/profiles" / profile]
    cluster += ["--executor", "cluster-generic", "--seconds-between-status-checks", "1"]
    cluster += ["--cluster-generic-submit-cmd", f'{submit} "{{resources.{resource}}}"']
    part = tmp_path / "campaign/parts/tune/in.hepmc3.json.gz"
    subprocess.run([*workflow, part, *cluster, "--config", *settings], cwd=tmp_path, check=True)
    params = tomllib.loads(run("merge", part, "-o", "-").stdout.decode())
    assert (params["model"]["n_max"], params["variation"][0]["setting"]) == (3, "d-max=5")
    assert (tmp_path / "submitted").read_text().splitlines() == [expected] * 2


@pytest.mark.slow
def test_the_workflow_thins_hepmc2_with_the_nominal_that_it_has_weighed(pieces, tmp_path):
    source = tmp_path / "in.hepmc2"
    run("weigh", pieces[0], "--to", "hepmc2", "--prefix", "own", "-o", source)
    source.write_text(source.read_text().replace("ownSW", "up").replace("ownDW", "down"))
    settings = [f"inputs={source}", f"beweight={BEWEIGHT}", "all_flags=--nominal up"]
    settings += ["tune_flags=--method pairs --schemes SW", "unweight_flags=--weight SW"]
    workflow = [sys.executable, "-m", "snakemake", "-s", ROOT / "scripts/campaign/Snakefile"]
    thinned = tmp_path / "campaign/unweighted" / source.name
    subprocess.run([*workflow, thinned, "-c2", "--config", *settings], cwd=tmp_path, check=True)
    by_hand = [
        "unweight",
        tmp_path / "campaign/weighted" / source.name,
        "--weight",
        "SW",
        "-o",
        "-",
    ]
    assert thinned.read_bytes() == run(*by_hand, "--nominal", "up").stdout != run(*by_hand).stdout
