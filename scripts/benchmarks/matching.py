"""Time the fit to a target, and weighing with it, beside an earlier release.

    scripts/python scripts/benchmarks/matching.py OLD

OLD is the executable of release 0.4.0. The fit's 300,000 pp events are one file of 10,000, named
again and again. The fit is timed by the clock, on two threads, so the machine must be idle.
Weighing is timed by the processor, on one thread, as the median of rounds in which the jobs take
turns.
"""

import argparse
import statistics
from pathlib import Path

from common.project import BEWEIGHT, ROOT, TARGET, build, generate, markdown_table

from benchmarks.timing import cost

TWELVE_CELLS = ROOT / "examples" / "twelve-cells.toml"


def weighing(source: Path, target: str | Path, old: Path, old_target: str, rounds: int) -> str:
    jobs: list[tuple[list[object], Path]] = []
    for index, (executable, own) in enumerate([(BEWEIGHT, target), (old, old_target)]):
        params = source.with_suffix(f".{index}.toml")
        cost(["tune", source, "--match", own, "-fo", params], 2, executable)
        jobs.append((["weigh", source, "--params", params, "-o", "/dev/null"], executable))
    times = [[cost(job, 1, by).processor_seconds for job, by in jobs] for _ in range(rounds)]
    return f"{statistics.median(new / before for new, before in times):.2f}"


def with_replicas(source: Path, target: str, copies: int, rounds: int) -> list[str]:
    """The times with twenty replicas over those without. A summary has no bytes to write."""
    fits, jobs = [], []
    for replicas in (20, 0):
        params = source.with_suffix(f".{replicas}-replicas.toml")
        fit = ["--match", target, "--replicas", replicas, "-fo", params]
        fits.append(cost(["tune", *[source] * copies, *fit], 2).clock_seconds)
        jobs.append(["weigh", source, "--params", params])
    cells = [f"`{target}`, fitted on {copies}0,000 events", f"{fits[0] / fits[1]:.1f}"]
    for output in ("--summary", "-o"):
        times = [
            [cost([*job, output, "/dev/null"]).processor_seconds for job in jobs]
            for _ in range(rounds)
        ]
        cells.append(f"{statistics.median(more / plain for more, plain in times):.2f}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("--rounds", type=int, default=7, help="of weighing (default: 7)")
    parser.add_argument("--work", type=Path, default=TARGET / "benchmark", help="keeps the inputs")
    args = parser.parse_args()
    build()
    ww = generate(args.work / "match-ww-10000.hepmc3", "pythia6", "ww", "--events", 10_000)
    pp = generate(args.work / "match-pp-10000.hepmc3", "pythia8", "pp", "--events", 10_000)
    weighed: list[tuple[str, Path, str | Path, str]] = [
        ("WW, `lep`", ww, "lep", "lep"),
        ("pp, `lhc`", pp, "lhc", "lhc"),
        ("pp, twelve cells", pp, TWELVE_CELLS, "lhc"),
    ]
    rows = [
        [f"`weigh --params`: {name}", weighing(source, own, args.old, other, args.rounds), "", ""]
        for name, source, own, other in weighed
    ]
    fitted: list[tuple[str, list[Path], str | Path, str]] = [
        ("100,000 WW events, `lep`", [ww] * 10, "lep", "lep"),
        ("300,000 pp events, `lhc`", [pp] * 30, "lhc", "lhc"),
        ("300,000 pp events, twelve cells", [pp] * 30, TWELVE_CELLS, "lhc"),
    ]
    before: dict[str, float] = {}
    for name, files, own, other in fitted:
        _, seconds, megabytes = cost(["tune", *files, "--match", own], 2)
        if other not in before:
            before[other] = cost(["tune", *files, "--match", other], 2, args.old).clock_seconds
        ratio = f"{seconds / before[other]:.2f}"
        rows.append([f"`tune`: {name}", ratio, f"{seconds:.0f} s", f"{megabytes:.0f} MB"])
    print(markdown_table(["job", "time over that of 0.4.0", "time", "memory"], rows))
    rows = [with_replicas(ww, "lep", 10, args.rounds), with_replicas(pp, "lhc", 10, args.rounds)]
    print(markdown_table(["with 20 replicas", "`tune`", "`weigh --summary`", "`weigh -o`"], rows))


if __name__ == "__main__":
    main()
