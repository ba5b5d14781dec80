"""Time the Python module on one thread: on PYTHIA 8's arrays, and on one huge event.

scripts/python scripts/benchmarks/python_module.py
"""

import statistics
import time
import warnings
from collections.abc import Callable

import numpy as np
from common import generators
from common.project import markdown_table, use_module

ROUNDS = 7
EVENTS = 2000
PARTICIPANTS = 10_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    use_module()
    import beweight

    warnings.simplefilter("ignore", beweight.BeweightWarning)
    pythia = generators.start_pythia8(generators.Sample("pythia8", "ww", 161.0), seed=1)
    batch = pythia.nextBatch(EVENTS)
    events = beweight.Events.from_pythia8(batch)
    same = np.ones(PARTICIPANTS, dtype=int)
    momenta = np.random.default_rng(1).normal(scale=0.3, size=(PARTICIPANTS, 3))
    huge = beweight.Events(211 * same, same, momenta, 0.14 * same, -same, counts=[PARTICIPANTS])
    jobs: dict[str, Callable[[], object]] = {
        "generate": lambda: pythia.nextBatch(EVENTS),
        "weigh": lambda: beweight.weigh(events, threads=1),
        "both steps": lambda: beweight.weigh(beweight.Events.from_pythia8(batch), threads=1),
        "huge": lambda: beweight.weigh(huge, method="pairs", threads=1),
    }
    rounds = [{name: seconds(job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    cost = {name: statistics.median(times[name] for times in rounds) for name in jobs}
    rows = [
        ["WW events a second, from `Events`", f"{EVENTS / cost['weigh']:.0f}"],
        ["the same from a `nextBatch` result", f"{EVENTS / cost['both steps']:.0f}"],
        ["that time over PYTHIA 8's own", f"{cost['both steps'] / cost['generate']:.1%}"],
        [f"one event of {PARTICIPANTS} participating π+, by pairs", f"{cost['huge']:.2f} s"],
    ]
    print(markdown_table(["one thread", "median"], rows))


if __name__ == "__main__":
    main()
