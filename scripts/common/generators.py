"""PYTHIA 6, PYTHIA 8 and SIBYLL, set up for the samples that the other scripts use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

BOSON = {"z": 23, "ww": 24}
BATCH = 1000
# PYTHIA's own Bose-Einstein models, which shift momenta. PYTHIA 6 has DELPHI's λ and scale.
MOMENTUM_SHIFTS = {
    "pythia6": ("MSTJ(51)=2", "MSTJ(54)=2", "PARJ(92)=1.35", "PARJ(93)=0.34"),
    "pythia8": ("HadronLevel:BoseEinstein = on",),
}
# For PYTHIA 8. Primary particles are those left when nothing with cτ above 10 mm decays.
PRIMARY = ("ParticleDecays:limitTau0 = on", "ParticleDecays:tau0Max = 10")
# More random numbers than any event draws.
EVENT_STRIDE = 1 << 40


@dataclass(frozen=True)
class Sample:
    generator: str
    """`pythia6` or `pythia8`; for pp also `sibyll`."""
    process: str
    """`z` or `ww`, with decays to quarks; `pp`, minimum bias; or for PYTHIA 8, `dijets`."""
    energy: float
    settings: tuple[str, ...] = ()
    paired: bool = False
    """PYTHIA 6 only. Each event gets random numbers of its own, so that samples with the same
    seed hold the same events up to the step that their settings change."""


class Hepevt(NamedTuple):
    """A copy of the HEPEVT common block."""

    nhep: int
    isthep: Any
    idhep: Any
    jmohep: Any
    phep: Any


def start_pythia6(sample: Sample, seed: int) -> Any:
    """PYTHIA 6.428. It can be started only once in a process."""
    from chromo.common import MCRun
    from chromo.models import Pythia6

    if sample.process not in BOSON:
        raise ValueError("pp is set up for pythia8 only")
    # chromo's own constructor sets up hadron beams and makes K_S and hyperons stable.
    generator = Pythia6.__new__(Pythia6)
    MCRun.__init__(generator, seed)
    lib = generator._lib
    lib.pysubs.msel = 0
    lib.pysubs.msub[{"z": 1, "ww": 25}[sample.process] - 1] = 1
    code = lib.pycomp(BOSON[sample.process]) - 1
    first, count = lib.pydat3.mdcy[code, 1] - 1, lib.pydat3.mdcy[code, 2]
    for channel in range(first, first + count):
        to_quarks = abs(lib.pydat3.kfdp[channel, 0]) <= 5
        if not to_quarks and lib.pydat3.mdme[channel, 0] > 0:
            lib.pydat3.mdme[channel, 0] = 0
    for setting in sample.settings:
        match = re.fullmatch(r"(mstj|parj)\((\d+)\)=(.+)", setting.lower().replace(" ", ""))
        if not match:
            raise ValueError(f"{setting!r} is neither MSTJ(N)=VALUE nor PARJ(N)=VALUE")
        getattr(lib.pydat1, match[1])[int(match[2]) - 1] = float(match[3])
    lib.pyinit("CMS", "e+", "e-", sample.energy)
    return generator


def pythia6_events(sample: Sample, seed: int) -> Iterator[Any]:
    """Yields PYTHIA's common blocks, each time with a new event in HEPEVT."""
    generator = start_pythia6(sample, seed)  # must outlive the loop
    lib, random = generator._lib, generator._rng.bit_generator
    start, number = random.state, 0
    while True:
        if sample.paired:
            random.state = start
            random.advance(number * EVENT_STRIDE)
        lib.pyevnt()
        lib.pyhepc(1)
        lib.hepevt.isthep[:2] = 4
        number += 1
        yield lib


def pythia6_cross_section() -> float:
    """The estimate so far, in mb, of the PYTHIA 6 that runs in this process."""
    import chromo.models._pythia6 as lib

    return float(lib.pypars.pari[0])


def copy_hepevt(record: Any) -> Hepevt:
    n = int(record.nhep)
    columns = (record.isthep, record.idhep, record.jmohep, record.phep)
    return Hepevt(n, *(np.array(column[..., :n]) for column in columns))


def chromo_events(sample: Sample, seed: int, events: int) -> Iterator[Hepevt]:
    """pp events as chromo sets them up and hands them out, with only primary particles final."""
    from chromo.kinematics import CenterOfMass
    from chromo.models import Pythia6, Sibyll23d

    model = {"pythia6": Pythia6, "sibyll": Sibyll23d}[sample.generator]
    for event in model(CenterOfMass(sample.energy, "p", "p"), seed=seed)(events):
        momenta = np.array([event.px, event.py, event.pz, event.en, event.m])
        yield Hepevt(
            len(event), event.status.copy(), event.pid.copy(), event.mothers.T + 1, momenta
        )


def start_pythia8(sample: Sample, seed: int) -> Any:
    import pythia8mc

    if sample.process == "pp":
        process = ["SoftQCD:inelastic = on"]
    elif sample.process == "dijets":
        process = ["HardQCD:all = on"]
    else:
        hard = {"z": "WeakSingleBoson:ffbar2gmZ", "ww": "WeakDoubleBoson:ffbar2WW"}
        process = [
            "Beams:idA = -11",
            "Beams:idB = 11",
            f"{hard[sample.process]} = on",
            f"{BOSON[sample.process]}:onMode = off",
            f"{BOSON[sample.process]}:onIfAny = 1 2 3 4 5",
        ]
    run = [f"Beams:eCM = {sample.energy}", "Random:setSeed = on", f"Random:seed = {seed}"]
    pythia = pythia8mc.Pythia("", False)
    for setting in ["Print:quiet = on", *process, *run, *sample.settings]:
        if not pythia.readString(setting):
            raise ValueError(f"PYTHIA 8 does not know {setting!r}")
    if not pythia.init():
        raise ValueError(f"PYTHIA 8 cannot make {sample.process} events at {sample.energy} GeV")
    return pythia


def records(sample: Sample, seed: int, events: int) -> Iterator[Any]:
    """Batches as the generator has them: lists of HEPEVT copies, or results of `nextBatch`."""
    sizes = [min(BATCH, events - done) for done in range(0, events, BATCH)]
    if sample.generator == "pythia8":
        pythia = start_pythia8(sample, seed)
        for size in sizes:
            yield pythia.nextBatch(size)
        return
    if sample.process == "pp":
        source = chromo_events(sample, seed, events)
    else:
        source = (copy_hepevt(lib.hepevt) for lib in pythia6_events(sample, seed))
    for size in sizes:
        yield [next(source) for _ in range(size)]
