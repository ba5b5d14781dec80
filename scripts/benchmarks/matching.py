"""Time the matched method beside the pair method, and its fit beside mere reading.

    scripts/python scripts/benchmarks/matching.py

The fit's 300,000 and 600,000 pp events are one file of 3000, named again and again. Times are the
processor's, of one thread, and medians of rounds in which the jobs take turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
from pathlib import Path

from common.project import BEWEIGHT, TARGET, build, generate, markdown_table


def cost(command: list[object]) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    process = subprocess.Popen(
        [BEWEIGHT, *map(str, command), "-qj1"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[:2]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="of weighing (default: 7)")
    parser.add_argument("--work", type=Path, default=TARGET / "benchmark", help="keeps the inputs")
    args = parser.parse_args()
    build()
    ww = generate(args.work / "match-ww.hepmc3", "pythia6", "ww", "--events", 5000)
    pp = generate(args.work / "match-pp.hepmc3", "pythia8", "pp", "--events", 3000)
    rows = []
    for name, source, target in [("WW", ww, "lep"), ("pp", pp, "lhc")]:
        params = source.with_suffix(".toml")
        cost(["tune", source, "--match", target, "-fo", params])
        jobs = [
            ["weigh", source, "-o", "/dev/null", *model]
            for model in (["--params", params], ["--method=pairs"])
        ]
        rounds = [[cost(list(job))[0] for job in jobs] for _ in range(args.rounds)]
        ratio = statistics.median(matched / pairs for matched, pairs in rounds)
        rows.append([f"{name}: `weigh --params` over `--method pairs`", f"{ratio:.2f}"])

    # As many bins as ATLAS's table has. Each takes memory in every kept event.
    wide = args.work / "match-wide.csv"
    bins = [f"{k / 100},{(k + 1) / 100},{1 + 0.3 / (1 + (k / 12) ** 2)},0.01" for k in range(200)]
    wide.write_text("\n".join(["q_low,q_high,value,error", *bins]))
    reading = cost(["info", "--json", *[pp] * 100])[0]
    rows.append(["reading 300,000 pp events", f"{reading:.0f} s"])
    for name, target, copies in [
        ("`lhc`", "lhc", 100),
        ("200 bins", wide, 100),
        ("200 bins", wide, 200),
    ]:
        seconds, megabytes = cost(
            ["tune", *[pp] * copies, "--match", target, "--match-particles=primaries"]
        )
        added = seconds - reading * copies / 100
        rows.append(
            [
                f"{name}, {3000 * copies:,} events: added by the fit",
                f"{added:.0f} s, {megabytes:.0f} MB",
            ]
        )
    print(markdown_table(["job", "result"], rows))


if __name__ == "__main__":
    main()
