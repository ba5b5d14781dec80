"""Time the matched method beside the pair method, and its fit beside mere reading.

    scripts/python scripts/benchmarks/matching.py

The fit's 300,000 pp events are one file of 3000, named again and again. The fit is timed by the
clock, on two threads, so the machine must be idle. Weighing is timed by the processor, on one
thread, as the median of rounds in which the jobs take turns.
"""

import argparse
import statistics
from itertools import pairwise
from pathlib import Path

from common.project import ROOT, TARGET, build, generate, markdown_table

from benchmarks.timing import cost

ATLAS_CUTS = ["--match-min-pt=0.1", "--match-max-eta=2.5"]


def lhc_in_200_bins() -> str:
    """Each bin is cut into ten, which keep its value and together its error."""
    rows = ["q_low,q_high,value,error"]
    for line in (ROOT / "src/model/targets/lhc.csv").read_text().splitlines()[3:]:
        low, high, value, error = map(float, line.split(","))
        edges = [round(low + (high - low) * part / 10, 6) for part in range(11)]
        rows += [f"{a},{b},{value},{error * 10**0.5}" for a, b in pairwise(edges)]
    return "\n".join(rows)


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
        rounds = [[cost(list(job)).processor_seconds for job in jobs] for _ in range(args.rounds)]
        ratio = statistics.median(matched / pairs for matched, pairs in rounds)
        rows.append([f"{name}: `weigh --params` over `--method pairs`", f"{ratio:.2f}"])

    fine = args.work / "match-fine.csv"
    fine.write_text(lhc_in_200_bins())
    # The worst case: it has no dip, so the fit misses it and makes two trials for its advice.
    wide = args.work / "match-wide.csv"
    bins = [f"{k / 100},{(k + 1) / 100},{1 + 0.3 / (1 + (k / 12) ** 2)},0.01" for k in range(200)]
    wide.write_text("\n".join(["q_low,q_high,value,error", *bins]))
    files = [pp] * 100
    reading = cost(["info", "--json", *files], 2).clock_seconds
    rows.append(["reading 300,000 pp events", f"{reading:.1f} s"])
    fits: dict[str, list[object]] = {
        "`lhc`": ["lhc"],
        "`lhc` in 200 bins": [fine, "--match-particles=primaries", *ATLAS_CUTS],
        "200 bins that are out of reach, without cuts": [wide, "--match-particles=primaries"],
        "`lhc`, keeping a tenth of the events": ["lhc", "--match-events=30000"],
    }
    for name, flags in fits.items():
        _, seconds, megabytes = cost(["tune", *files, "--match", *flags], 2)
        added = f"{seconds / reading:.1f} times the reading, or {seconds - reading:.1f} s more"
        rows.append([f"the fit to {name}", f"{added}; {megabytes:.0f} MB"])
    print(markdown_table(["job", "result"], rows))


if __name__ == "__main__":
    main()
