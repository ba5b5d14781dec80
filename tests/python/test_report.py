"""The report's numbers against numpy, scipy, PYTHIA's own jet finder and independent samples."""

import ctypes
import itertools
import re
import shutil
from collections import Counter
from html.parser import HTMLParser

import generate as generator
import numpy as np
import particle
import pytest
import reference
import reference_reader
from common.generators import Sample
from scipy.optimize import curve_fit
from support import FIXTURES, NAMES, read_events, report, run, table

OTHERS = ("factor", "participant_q", "jet_mass_delta")  # they have tests of their own
TIGHT = {"xtol": 1e-14, "ftol": 1e-14}


def values(estimates, key="value"):
    return np.array([estimate[key] for estimate in estimates], dtype=float)


def centres(histogram):
    edges = np.array(histogram["edges"])
    return (edges[1:] + edges[:-1]) / 2


@pytest.fixture(scope="module")
def whole(ww):
    return report(ww)


def test_histograms_and_shifts_match_numpy(pieces):
    found = report(pieces[0])["schemes"][2]
    factors = np.array([float(row["BE_SW+DW"]) for row in table(pieces[0])])
    edges = {key: histogram["edges"] for key, histogram in found["histograms"].items()}
    counts, charged = {key: [] for key in edges if key not in OTHERS}, []
    for event in read_events(pieces[0]):
        final = [p for p in event.particles if p.status == 1]
        charged.append(sum(particle.PDGID(p.pid).three_charge != 0 for p in final))
        pions = np.array([[*p.momentum, p.pid] for p in final if abs(p.pid) == 211])
        a, b = (pions[index] for index in np.triu_indices(len(pions), 1))
        q = np.sqrt(((a - b)[:, :3] ** 2).sum(axis=1) - (a - b)[:, 3] ** 2)
        entries = {
            "charged_multiplicity": charged[-1:],
            "like_sign_q": q[a[:, 4] == b[:, 4]],
            "unlike_sign_q": q[a[:, 4] != b[:, 4]],
            "log10_pion_momentum": np.log10(np.linalg.norm(pions[pions[:, 4] > 0, :3], axis=1)),
            "w_mass": [
                p.generated_mass for p in event.particles if (abs(p.pid), p.status) == (24, 3)
            ],
        }
        for key, rows in counts.items():
            rows.append(np.histogram(entries[key], edges[key])[0])
    for key, rows in counts.items():
        expected = np.average(rows, axis=0, weights=factors)
        assert values(found["histograms"][key]["values"]) == pytest.approx(expected), key
    like = np.array(counts["like_sign_q"])
    ratio = np.average(like, axis=0, weights=factors) / like.mean(axis=0)
    assert values(found["histograms"]["like_sign_q"]["ratio"]) == pytest.approx(ratio)
    shares = np.histogram(factors, edges["factor"])[0] / len(factors)
    assert values(found["histograms"]["factor"]["values"]) == pytest.approx(shares)
    by_class = np.searchsorted([0, 10, 20, 30, 40, 60, 80], charged, side="right")
    means = [factors[by_class == index].mean() for index in np.unique(by_class)]
    assert values(entry["mean"] for entry in found["by_multiplicity"]) == pytest.approx(means)
    shift = np.average(charged, weights=factors) - np.mean(charged)
    assert found["shifts"]["charged"]["value"] == pytest.approx(shift)
    # Photons from the beams add no charged particles.
    assert found["shifts"]["charged_per_w"]["value"] == pytest.approx(shift / 2)


def correlation(q, norm, beta, strength, radius=0.9):
    return norm * (1 + beta * q) * (1 + strength * np.exp(-((q * radius / 0.1973269804) ** 2)))


def assert_fit(found, histogram, ratio, start):
    """Fits `ratio` with the errors of the histogram's own."""
    inside = centres(histogram) < 1
    errors = values(histogram["ratio"], "error")[inside]
    points = [centres(histogram)[inside], ratio[inside]]
    expected = curve_fit(correlation, *points, start, errors, **TIGHT)[0]
    keys = ["norm", "beta", "lambda", "radius"][: len(start)]
    assert values(found[key] for key in keys) == pytest.approx(expected, rel=1e-5, abs=1e-6)


def test_the_correlation_fits_match_scipy(whole):
    for column in whole["schemes"]:
        for pairs, start in [("like_sign", [1, 0, 0.2, 1]), ("unlike_sign", [1, 0, 0])]:
            histogram = column["histograms"][f"{pairs}_q"]
            assert_fit(column[f"{pairs}_fit"], histogram, values(histogram["ratio"]), start)


def test_participant_pairs_and_their_input_fit_match_the_reference(pieces):
    found = report(pieces[0])
    both, distances = found["schemes"][2], []
    for _, mev, particles in reference_reader.read_events(pieces[0]):
        reference.to_frame(particles, mev)
        participants = reference.select(particles, d_max=10)[1]
        distances.append([])
        for species in (211, -211):
            for (a, _), (b, _) in itertools.combinations(participants[species], 2):
                distances[-1].append(np.sqrt(-reference.mass2(np.subtract(a, b))))
    like = both["histograms"]["like_sign_q"]
    counts = [np.histogram(q, like["edges"])[0] for q in distances]
    expected = np.average(counts, axis=0, weights=[float(r["BE_SW+DW"]) for r in table(pieces[0])])
    assert values(both["histograms"]["participant_q"]["values"]) == pytest.approx(expected)

    q = np.concatenate(distances)
    phase = np.minimum(0.9 * q / 0.1973269804, 100)
    added = np.histogram(q, like["edges"], weights=np.cos(phase) / np.cosh(1.125 * phase))[0]
    pairs = len(counts) * values(found["unweighted"]["histograms"]["like_sign_q"]["values"])
    assert_fit(found["pair_weight_fit"], like, 1 + added / pairs, [1, 0, 0.2, 1])


def test_the_mass_shifts_match_scipy(whole):
    def shape(m, height, mass, width):
        return height * (mass * width) ** 2 / ((m**2 - mass**2) ** 2 + (mass * width) ** 2)

    def fit(column):
        histogram = column["histograms"]["w_mass"]
        inside = abs(centres(histogram) - 80) < 5
        points = [centres(histogram)[inside], values(histogram["values"])[inside]]
        return 1e3 * curve_fit(shape, *points, [0.1, 80, 2], **TIGHT)[0][1:]

    same, _, both = columns = whole["schemes"]
    pairs = [(column["shifts"], column, whole["unweighted"]) for column in columns]
    for shifts, column, base in [*pairs, (whole["inter_w"], both, same)]:
        found = values([shifts["w_mass_mev"], shifts["w_width_mev"]])
        assert found == pytest.approx(fit(column) - fit(base), abs=0.01)


def test_errors_match_the_scatter_of_independent_samples(pieces):
    reports = [report(piece) for piece in pieces]
    paths = {
        "multiplicity": lambda c: c["shifts"]["charged"],
        "mass": lambda c: c["shifts"]["w_mass_mev"],
        "jet mass": lambda c: c["shifts"]["jet_mass_mev"],
        "width": lambda c: c["shifts"]["w_width_mev"],
        "C(Q)": lambda c: c["histograms"]["like_sign_q"]["ratio"][3],
        "spectrum": lambda c: c["histograms"]["log10_pion_momentum"]["ratio"][15],
        "flavour": lambda c: c["by_flavour"][1]["mean"],
    }
    for name, pick in paths.items():
        ratios = []
        for scheme in range(3):
            estimates = [pick(one["schemes"][scheme]) for one in reports]
            error = np.sqrt(np.mean(values(estimates, "error") ** 2))
            ratios.append(values(estimates).std(ddof=1) / error)
        # Twenty samples fix a scatter to 16%.
        assert 0.6 < np.mean(ratios) < 1.4, name


def test_errors_of_lambda_and_radius_match_their_scatter(pieces):
    # A single piece has too weak a peak for a fit that is linear in its errors.
    reports = [report(*pieces[index::10]) for index in range(10)]
    for key in ("lambda", "radius"):
        ratios = []
        for scheme in range(3):
            fits = [one["schemes"][scheme]["like_sign_fit"] for one in reports]
            estimates = [fit[key] for fit in fits if fit]
            assert len(estimates) >= 8
            error = np.sqrt(np.mean(values(estimates, "error") ** 2))
            ratios.append(values(estimates).std(ddof=1) / error)
        # Ten samples fix a scatter to 24%, and three schemes are not independent.
        assert 0.55 < np.mean(ratios) < 1.45, key


def test_jets_and_flavours_match_pythia(tmp_path):
    import chromo.models._pythia6 as lib
    import pyhepmc

    pyclus, jets, flavours = ctypes.CDLL(lib.__file__).pyclus_, Counter(), Counter()
    sample, events = tmp_path / "z.hepmc3", generator.pythia6_hepmc(Sample("pythia6", "z", 91.2), 3)
    with pyhepmc.open(sample, "w") as writer:
        for _ in range(1000):
            writer.write(next(events))
            count = ctypes.c_int()
            pyclus(ctypes.byref(count))
            jets[str(count.value)] += 1
            flavours["duscb"[abs(lib.pyjets.k[7, 1]) - 1]] += 1  # the Z decays in line 8
    found = report(sample)["unweighted"]
    assert {entry["label"]: entry["events"] for entry in found["by_flavour"]} == flavours
    assert {entry["label"]: entry["events"] for entry in found["by_jets"]} == jets


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = Counter(), ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags[tag] += 1

    def handle_data(self, data):
        self.text += data


def test_the_page_stands_alone_and_names_stay_text(pieces, tmp_path):
    source = shutil.copy(pieces[0], tmp_path / '<script>&"x')
    html = run("report", source, "-o", "-").stdout.decode()
    page = Page(html)
    assert (page.tags["svg"], page.tags["script"]) == (12, 0)
    assert not re.search(r"https?:|NaN|\binf\b", html)
    for text in [str(source), *NAMES, "Q (GeV)", "(SW+DW) − (SW)", "0.9 fm"]:
        assert text in page.text


@pytest.mark.parametrize(
    "name,flags,verdict",
    [
        ("pythia8-ww161.hepmc3.gz", [], "too few events"),
        ("pythia8-z91.hepmc3.gz", ["--max-events", 1], "too few events"),
        ("pythia8-ww161.hepmc3.gz", ["--radius", 0.05], "Do not use"),
        ("small/pions.lhe", ["--skip", 1], "no hadrons"),
        ("small/pions.lhe", ["--skip", 2], "no events"),
        ("small/pions.hepmc3", [], "too few events"),
    ],
)
def test_odd_samples_get_a_page_that_says_so(name, flags, verdict):
    html = run("report", FIXTURES / name, *flags, "-o", "-").stdout.decode()
    assert verdict in html
    assert not re.search(r"NaN|\binf\b|could not be drawn", html)
