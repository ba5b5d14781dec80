"""Converted files hold the same events, as pyhepmc and pylhe read source and result."""

from collections import Counter

import pyhepmc
import pylhe
import pytest
from support import FIXTURES, NAMES, event_files, is_lhe, read_events, run, table, text_of

SMALL = FIXTURES / "small"


def identity(particle):
    p = particle.momentum
    return (particle.pid, particle.status, p.x, p.y, p.z, p.t, particle.generated_mass)


def graph(event):
    """Each particle with its parents and where it starts, whatever the order."""

    identities, origins = {particle.id: identity(particle) for particle in event.particles}, {}

    def describe(particle):
        vertex = particle.production_vertex
        key = vertex and vertex.id
        if key not in origins:
            parents = tuple(sorted(identities[parent.id] for parent in particle.parents))
            at = vertex.position if parents else None
            origins[key] = parents, parents and (vertex.status, at.x, at.y, at.z, at.t)
        return identities[particle.id], *origins[key]

    return Counter(map(describe, event.particles))


def convert(source, target, folder):
    output = folder / f"out.{target}"
    return output, run("convert", source, "-o", output, "--force").stderr.decode()


@pytest.mark.parametrize("target", ["hepmc3", "hepmc2"])
@pytest.mark.parametrize("source", event_files())
def test_events_and_factors_survive(source, target, tmp_path):
    output, _ = convert(source, target, tmp_path)
    before, after = table(source), table(output)
    for old, new in zip(before, after, strict=True):
        for key in ["event", "mesons", "participants", "sources", "nominal", *NAMES]:
            assert float(new[key]) == pytest.approx(float(old[key]), rel=1e-10)
    events = read_events(output)
    assert len(events) == len(before)
    if is_lhe(source):
        for old, new in zip(pylhe.LHEFile.fromfile(source).events, events, strict=True):
            compare_with_lhe(old, new)
        return
    assert text_of(output).count(b"\nP ") == text_of(source).count(b"\nP ")
    for old, new in zip(read_events(source), events, strict=True):
        assert (new.momentum_unit, new.length_unit) == (old.momentum_unit, old.length_unit)
        assert list(new.weights) == list(old.weights) or list(new.weights) == [1.0]
        # pyhepmc skips what comes from a HepMC2 vertex without parents and goes nowhere.
        written, given = graph(new), graph(old)
        differences = (written - given) + (given - written)
        assert all(not parents for _, parents, _ in differences)
        if old.cross_section:
            assert new.cross_section.xsec() == old.cross_section.xsec()
        if old.pdf_info:
            assert (new.pdf_info.x1, new.pdf_info.xf2) == (old.pdf_info.x1, old.pdf_info.xf2)


def compare_with_lhe(old, new):
    def row(p):
        return (int(p.id), 4 if p.status == -1 else int(p.status), p.px, p.py, p.pz, p.e, p.m)

    def mothers(p):
        first, last = int(p.mother1), int(p.mother2)
        return old.particles[first - 1 : max(first, last)] if first else []

    expected = Counter((row(p), tuple(sorted(map(row, mothers(p))))) for p in old.particles)
    assert Counter(key[:2] for key in graph(new).elements()) == expected
    assert list(new.weights) == [old.eventinfo.weight, *old.weights.values()]


def lines_of(path):
    return text_of(path).decode().splitlines()


@pytest.mark.parametrize("source", ["hepmc3", "hepmc2", "lhe"])
@pytest.mark.parametrize("target", ["hepmc3", "hepmc2"])
def test_event_data_is_carried_over(source, target, tmp_path):
    output, _ = convert(SMALL / f"pions.{source}", target, tmp_path)
    event = read_events(output)[0]
    assert sorted(event.weights)[-2:] == [2.0, 3.0]
    assert 20.0 in [event.cross_section.xsec(index) for index in range(2)]
    pdf = event.pdf_info
    assert (pdf.parton_id1, pdf.parton_id2, pdf.x2, pdf.scale, pdf.xf2) == (11, -11, 0.8, 91.2, 2.5)
    if source != "lhe":
        ions = event.heavy_ion
        assert (ions.Ncoll, ions.impact_parameter, ions.sigma_inel_NN) == (4, 1.5, 4.5)
        assert read_events(output)[1].momentum_unit == pyhepmc.Units.MEV


def test_attributes_find_their_fields_and_come_back(tmp_path):
    output, _ = convert(SMALL / "pions.hepmc2", "hepmc3", tmp_path)
    attributes = {"0 mpi 2", "0 event_scale 91.2", "0 alphaQCD 0.118", "0 alphaQED 0.0078"}
    attributes |= {"0 signal_process_id 221", "0 signal_process_vertex -1", "-1 weights 0.25"}
    attributes |= {"0 random_states 4294967297 12", "3 flow2 502", "3 theta 0.5"}
    assert {f"A {attribute}" for attribute in attributes} <= set(lines_of(output))
    back = lines_of(convert(output, "hepmc2", tmp_path)[0])
    assert "E 7 2 91.2 0.118 0.0078 221 -1 2 10001 10002 2 4294967297 12 2 3.0 2.0" in back
    assert "V -1 5 0.0 0.0 0.0 0.0 2 1 1 0.25" in back
    assert "P 10003 113 0.0 0.0 0.0 0.77 0.77 2 0.5 0 -2 1 2 502" in back
    assert "H 1 2 3 4 5 6 7 8 9 1.5 2.5 3.5 4.5" in back


def test_lhe_gives_colours_couplings_and_positions(tmp_path):
    source = tmp_path / "in.lhe"
    moving = text_of(SMALL / "pions.lhe").replace(b"0 0 0 0.77 0.77 2e-12", b"0 0 3 5 4 2")
    source.write_bytes(moving)
    lines = lines_of(convert(source, "hepmc3", tmp_path)[0])
    expected = {"A 3 flow2 502", "A 5 spin -1.0", "A 0 alphaQED 0.0078", "A 0 alphaQCD 0.118"}
    assert expected | {"V -2 0 [3] @ 0.0 0.0 1.5 2.5", r"W Weight\|loose\|up"} <= set(lines)


def test_losses_are_told_once(tmp_path):
    source = tmp_path / "in"
    source.write_bytes(text_of(SMALL / "pions.hepmc3") * 3)
    _, messages = convert(source, "hepmc2", tmp_path)
    for loss in ['attribute "remark"', "cross section per weight", "centrality", "T and A lines"]:
        assert messages.count(loss) == 1


def test_names_that_change_open_a_new_block(tmp_path):
    source = tmp_path / "in"
    first, second = text_of(SMALL / "pions.hepmc2").split(b"E 8")
    source.write_bytes(first + b"E 8" + second.replace(b"MUR 2", b"other"))
    output = tmp_path / "out.hepmc3"
    rows = table(source, "--to", "hepmc3", "-o", output)
    with pyhepmc.open(output) as file:
        found = [(list(event.weight_names), event.weights[2]) for event in file]
    assert found == [
        (["MUR_2", "Weight", *NAMES], 2 * float(rows[0]["BE_SW"])),
        (["other", "Weight", *NAMES], -2.0),
    ]
