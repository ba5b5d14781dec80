"""The four-jet mass against FastJet, and the other WW results against their definitions."""

import fastjet
import numpy as np
import pytest
from support import FIXTURES, NAMES, read_events, report, run, table

DURHAM = fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm)


def values(estimates):
    return np.array([estimate["value"] for estimate in estimates])


def delta(event):
    particles = [
        fastjet.PseudoJet(*p.momentum)
        for p in event.particles
        if p.status == 1
        and abs(p.pid) not in (12, 14, 16)
        and abs(p.momentum.pz) < 0.98 * p.momentum.p3mod()
    ]
    sequence = fastjet.ClusterSequence(particles, DURHAM)
    a, b, c, d = sequence.exclusive_jets(4)
    pairings = np.array([[(a + b).m(), (c + d).m()], [(a + c).m(), (b + d).m()]])
    pairings = np.vstack([pairings, [(a + d).m(), (b + c).m()]])
    best = pairings[((pairings - 80.4) ** 2).sum(axis=1).argmin()]
    generated = [p.generated_mass for p in event.particles if (abs(p.pid), p.status) == (24, 3)]
    return best.mean() - np.mean(generated)


def test_the_four_jet_mass_matches_fastjet(pieces):
    found, rows = report(pieces[0]), table(pieces[0])
    deltas = np.array([delta(event) for event in read_events(pieces[0])])
    inside, means = abs(deltas) < 4, []
    assert 0.3 < inside.mean() < 0.95
    for column, name in zip(found["schemes"], NAMES, strict=True):
        factors = np.array([float(row[name]) for row in rows])
        histogram = column["histograms"]["jet_mass_delta"]
        expected = np.histogram(deltas, histogram["edges"], weights=factors)[0] / factors.sum()
        assert values(histogram["values"]) == pytest.approx(expected)
        means.append(1e3 * np.average(deltas[inside], weights=factors[inside]))
        shift = means[-1] - 1e3 * deltas[inside].mean()
        assert column["shifts"]["jet_mass_mev"]["value"] == pytest.approx(shift, abs=1e-4)
    assert found["inter_w"]["jet_mass_mev"]["value"] == pytest.approx(means[2] - means[0], abs=1e-4)


def test_inter_w_densities_are_those_of_events_with_two_hadronic_ws(pieces):
    alone = report(pieces[0])
    with_z = report(pieces[0], FIXTURES / "pythia8-z91.hepmc3.gz")["inter_w_pairs"]
    for sign in ("like_sign", "unlike_sign"):
        same, _, both = (values(c["histograms"][f"{sign}_q"]["values"]) for c in alone["schemes"])
        assert values(with_z[sign]["d"]) == pytest.approx(both / same)
        assert values(with_z[sign]["delta_rho"]) == pytest.approx((both - same) / 0.04)
    z = report(FIXTURES / "pythia8-z91.hepmc3.gz")
    assert z["inter_w_pairs"] is None and z["schemes"][0]["shifts"]["jet_mass_mev"] is None


def test_each_variation_is_a_report_of_its_own_and_the_envelope_spans_them(pieces):
    files, flags = pieces[:2], ["--preset", "lep"]
    varied = [*flags, "--vary", "inter-strength=0.3", "--vary", "d-max=5"]
    found = report(*files, *varied)
    alone = [report(*files, *flags, *f) for f in (["--inter-strength", 0.3], ["--d-max", 5])]
    for variation, expected in zip(found["variations"], alone, strict=True):
        assert variation["inter_w"] == expected["inter_w"]
        for scheme, column in zip(variation["schemes"], expected["schemes"], strict=True):
            for key in ("factor", "like_sign_fit", "shifts"):
                assert scheme[key] == column[key]
    shifts = [one["schemes"][2]["shifts"]["jet_mass_mev"]["value"] for one in [found, *alone]]
    span = {"central": shifts[0], "low": min(shifts), "high": max(shifts)}
    assert found["envelope"][2]["jet_mass_mev"] == span
    assert [entry["name"] for entry in found["envelope"]] == [*NAMES, "(SW+DW) − (SW)"]
    page = run("report", *files, *varied, "-o", "-").stdout.decode()
    for text in ["inter-strength=0.3", "envelope", "event mixing", "generated W mass", "four jets"]:
        assert text in page
