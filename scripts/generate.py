"""Generate e+e- or pp samples with PYTHIA 6 or PYTHIA 8, as HepMC3 or HepMC2 text.

Example:
    scripts/python scripts/generate.py pythia8 ww --energy 161 --events 1000 -o ww.hepmc3.gz
"""

import argparse
import gzip
import os
from collections.abc import Iterator
from typing import IO, Any, cast

import numpy as np
import pyhepmc
from common.generators import MOMENTUM_SHIFTS, Sample, pythia6_events, start_pythia8

PB_PER_MB = 1e9
DEFAULT_ENERGY = {"z": 91.2, "ww": 161.0, "pp": 7000.0}


def cross_section(value_mb: float, error_mb: float) -> Any:
    xs = pyhepmc.GenCrossSection()
    xs.set_cross_section(value_mb * PB_PER_MB, error_mb * PB_PER_MB)
    return xs


def pythia6_hepmc(sample: Sample, seed: int) -> Iterator[Any]:
    for lib in pythia6_events(sample, seed):
        record = lib.hepevt
        n = int(record.nhep)
        event = pyhepmc.GenEvent()
        event.from_hepevt(
            0,
            *np.array(record.phep[:, :n]),
            record.idhep[:n],
            record.isthep[:n],
            record.jmohep[:, :n].T,
            None,
            *np.array(record.vhep[:, :n]),
        )
        # PYTHIA 6 gives no error on its running estimate.
        event.cross_section = cross_section(float(lib.pypars.pari[0]), 0.0)
        yield event


def mothers_first(parents: dict[int, list[int]]) -> list[int]:
    """The record's order, except that mothers listed later are moved up."""
    order: dict[int, None] = {}

    def visit(index: int) -> None:
        if index not in order:
            for parent in parents[index]:
                visit(parent)
            order[index] = None

    for index in parents:
        visit(index)
    return list(order)


def pythia8_record(record: Any) -> Any:
    """The PYTHIA 8 event record as a HepMC graph, with positions and colours."""
    event = pyhepmc.GenEvent()
    entries = [record[i] for i in range(1, record.size())]
    parents = {i: [m - 1 for m in entry.motherList() if m > 0] for i, entry in enumerate(entries)}
    particles = {}
    # Older HepMC3 readers need mothers to come before their children.
    for index in mothers_first(parents):
        entry = entries[index]
        momentum = (entry.px(), entry.py(), entry.pz(), entry.e())
        particle = pyhepmc.GenParticle(momentum, entry.id(), entry.statusHepMC())
        particle.generated_mass = entry.m()
        event.add_particle(particle)
        particles[index] = particle
        mothers = [particles[parent] for parent in parents[index]]
        if mothers:
            vertex = next((m.end_vertex for m in mothers if m.end_vertex), None)
            if vertex is None:
                at = (entry.xProd(), entry.yProd(), entry.zProd(), entry.tProd())
                vertex = pyhepmc.GenVertex(at)
                event.add_vertex(vertex)
            for mother in mothers:
                if mother.end_vertex is None:
                    vertex.add_particle_in(mother)
            vertex.add_particle_out(particle)
        if entry.colType() != 0:
            particle.attributes["flow1"] = entry.col()
            particle.attributes["flow2"] = entry.acol()
    return event


def pythia8_hepmc(sample: Sample, seed: int) -> Iterator[Any]:
    pythia = start_pythia8(sample, seed)
    while True:
        if not pythia.next():
            continue
        info = pythia.infoPython()
        event = pythia8_record(pythia.event)
        event.cross_section = cross_section(info.sigmaGen(), info.sigmaErr())
        event.attributes["alphaQCD"] = info.alphaS()
        event.attributes["alphaQED"] = info.alphaEM()
        event.attributes["event_scale"] = info.QRen()
        yield event


def open_output(path: str) -> IO[bytes]:
    """The output stream. Standard output then goes to stderr, as the generators print there."""
    stdout = os.dup(1)
    os.dup2(2, 1)
    if path == "-":
        return os.fdopen(stdout, "wb")
    if path.endswith(".gz"):
        return cast(IO[bytes], gzip.GzipFile(path, "wb", compresslevel=6, mtime=0))
    return open(path, "wb")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("generator", choices=["pythia6", "pythia8"])
    parser.add_argument(
        "process", choices=DEFAULT_ENERGY, help="z and ww decay to quarks; pp is minimum bias"
    )
    parser.add_argument("--energy", type=float, help="GeV (default: z 91.2, ww 161, pp 7000)")
    parser.add_argument(
        "--momentum-shifts", action="store_true", help="turn on PYTHIA's own Bose-Einstein model"
    )
    parser.add_argument(
        "--set", action="append", default=[], help="such as 'MSTJ(53)=1' or 'BoseEinstein:QRef=0.1'"
    )
    parser.add_argument("--events", type=int, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, default=1, help="1 to 900000000 (default: 1)")
    parser.add_argument("--format", choices=["hepmc3", "hepmc2"], default="hepmc3")
    parser.add_argument("-o", "--output", required=True, help="plain, .gz, or - for stdout")
    args = parser.parse_args()
    if not 1 <= args.seed <= 900_000_000:
        parser.error("--seed must be from 1 to 900000000")  # PYTHIA 8 seeds 0 from the clock
    if (args.generator, args.process) == ("pythia6", "pp"):
        parser.error("pp needs pythia8")
    shifts = MOMENTUM_SHIFTS[args.generator] if args.momentum_shifts else ()
    energy = args.energy or DEFAULT_ENERGY[args.process]
    sample = Sample(args.generator, args.process, energy, (*shifts, *args.set))

    source = pythia6_hepmc if args.generator == "pythia6" else pythia8_hepmc
    run_info = pyhepmc.GenRunInfo()
    run_info.weight_names = ["Weight"]
    with (
        open_output(args.output) as stream,
        pyhepmc.open(stream, "w", format=args.format) as writer,
    ):
        events = source(sample, args.seed)
        for number, event in zip(range(args.events), events, strict=False):
            event.event_number = number
            event.run_info = run_info
            event.weights = [1.0]
            writer.write(event)


if __name__ == "__main__":
    main()
