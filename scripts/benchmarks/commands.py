"""Compare beweight with other tools, and its commands with each other, and print the ratios.

    scripts/python scripts/benchmarks/commands.py

Installs missing Debian packages (as root, or through sudo). At the default size it needs 8 GB in
the work directory and 1 GB in /dev/shm.
"""

import argparse
import os
import platform
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from common.project import BEWEIGHT, ROOT, TARGET, build, markdown_table, say

from benchmarks import inputs

PACKAGES = ["libhepmc3-dev", "g++", "pigz", "time"]
# Each is the time of the first job over that of the second.
RATIOS = [
    ("P6: HepMC3 C++", "P6: weigh -j 1"),
    ("P6: HepMC3 C++", "P6: weigh -j 2"),
    ("P6: HepMC3 C++", "P6: convert --to hepmc2 -j 1"),
    ("P6: pigz pipe", "P6: gzip to gzip -j 2"),
    ("P8: hepmc2 crate", "P8: HepMC2 -j 1"),
    ("pp: HepMC3 C++", "pp: weigh -j 1"),
    ("P6: weigh -j 2", "P6: dd bs=1M"),
    ("P6: report -j 1", "P6: weigh -j 1"),
    ("P6: tune -j 1", "P6: weigh -j 1"),
    ("P6: pairs -j 1", "P6: weigh -j 1"),
    ("P6: tune pairs -j 1", "P6: pairs -j 1"),
    ("pp: pairs -j 1", "pp: weigh -j 1"),
    ("pp: tune pairs -j 1", "pp: pairs -j 1"),
    ("P8: output of convert -j 1", "P8: weigh -j 1"),
    ("P8: small files -j 2", "P8: weigh -j 2"),
    ("P8: 10 × events, discarded -j 2", "P8: discarded -j 2"),
    ("P8: a tenth, 10 × particles -j 1", "P8: a tenth of the events -j 1"),
]


@dataclass
class Cost:
    seconds: float
    megabytes: float
    output_bytes: int


def install_packages() -> None:
    if subprocess.run(["dpkg", "-s", *PACKAGES], capture_output=True).returncode == 0:
        return
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    for step in (["update"], ["install", "-y", *PACKAGES]):
        subprocess.run([*sudo, "apt-get", "-qq", *step], check=True, stdout=sys.stderr)


def measure(command: list[object], scratch: Path) -> Cost:
    """Runs a command in an empty directory on tmpfs."""
    with (
        tempfile.TemporaryDirectory(dir=scratch) as folder,
        tempfile.NamedTemporaryFile("r") as rss,
    ):
        timed = ["/usr/bin/time", "-f", "%M", "-o", rss.name, *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(timed, cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{command} failed: {done.stderr}")
        size = sum(file.stat().st_size for file in Path(folder).rglob("*") if file.is_file())
        return Cost(seconds, int(rss.read()) * 1024 / 1e6, size)


def prepare_jobs(work: Path, divisor: int) -> dict[str, list[object]]:
    install_packages()
    build("--example", "hepmc2_copy")
    inputs.prepare(work, divisor)
    derived, peer = work / "derived", work / "hepmc3_copy"
    source = ROOT / "benches" / "peers" / "hepmc3_copy.cc"
    subprocess.run(["g++", "-O2", source, "-o", peer, "-lHepMC3"], check=True)
    os.sync()

    def run(command: str, path: Path, threads: int, *flags: str) -> list[object]:
        output = "--save-part" if command == "tune" else "-o"
        return [BEWEIGHT, command, path, output, "out", "-j", threads, *flags]

    def discard(path: Path) -> list[object]:
        """Gigabytes in tmpfs would time a virtual machine's host as it hands out fresh memory."""
        return [BEWEIGHT, "weigh", path, "-o", "/dev/null", "-j", 2]

    p6, p8, pp = (work / f"{name}.hepmc3" for name in ("pythia6", "pythia8", "pp"))
    hepmc2, packed = work / "pythia8.hepmc2", derived / "pythia6.hepmc3.gz"
    small, pairs = sorted((derived / "small").iterdir()), "--method=pairs"
    return {
        "P6: dd bs=1M": ["dd", f"if={p6}", "of=out", "bs=1M"],
        "P6: HepMC3 C++": [peer, p6, "out"],
        "P6: weigh -j 1": run("weigh", p6, 1),
        "P6: weigh -j 2": run("weigh", p6, 2),
        "P6: pairs -j 1": run("weigh", p6, 1, pairs),
        "P6: tune -j 1": run("tune", p6, 1),
        "P6: tune pairs -j 1": run("tune", p6, 1, pairs),
        "P6: report -j 1": run("report", p6, 1),
        "P6: convert --to hepmc2 -j 1": run("convert", p6, 1, "--to=hepmc2"),
        "P6: pigz pipe": ["sh", "-c", 'pigz -dc "$0" | pigz -6 > out', packed],
        "P6: gzip to gzip -j 2": run("weigh", packed, 2, "--compress=gzip"),
        "pp: HepMC3 C++": [peer, pp, "out"],
        "pp: weigh -j 1": run("weigh", pp, 1),
        "pp: pairs -j 1": run("weigh", pp, 1, pairs),
        "pp: tune pairs -j 1": run("tune", pp, 1, pairs),
        "P8: hepmc2 crate": [TARGET / "release" / "examples" / "hepmc2_copy", hepmc2, "out"],
        "P8: HepMC2 -j 1": run("weigh", hepmc2, 1),
        "P8: weigh -j 1": run("weigh", p8, 1),
        "P8: weigh -j 2": run("weigh", p8, 2),
        "P8: output of convert -j 1": run("weigh", work / "converted.hepmc3", 1),
        "P8: small files -j 2": [BEWEIGHT, "weigh", *small, "--out-dir", ".", "-j", 2],
        "P8: discarded -j 2": discard(p8),
        "P8: 10 × events, discarded -j 2": discard(derived / "long.hepmc3"),
        "P8: a tenth of the events -j 1": run("weigh", derived / "tenth.hepmc3", 1),
        "P8: a tenth, 10 × particles -j 1": run("weigh", derived / "dense.hepmc3", 1),
    }


def ratios(cost: dict[str, Cost]) -> list[list[str]]:
    rows = [[a, b, f"{cost[a].seconds / cost[b].seconds:.2f}"] for a, b in RATIOS]
    ours, theirs = "P6: gzip to gzip -j 2", "P6: pigz pipe"
    size = cost[ours].output_bytes / cost[theirs].output_bytes
    return [*rows, [f"size of {ours}", theirs, f"{size:.3f}"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="1/10 of the events")
    parser.add_argument("--rounds", type=int, default=5, help="the median counts (default: 5)")
    parser.add_argument("--work", type=Path, default=TARGET / "benchmark", help="keeps the inputs")
    parser.add_argument("--scratch", type=Path, default=Path("/dev/shm"), help="takes the outputs")
    args = parser.parse_args()
    divisor = 10 if args.quick else 1
    jobs = prepare_jobs(args.work.resolve() / f"1-in-{divisor}", divisor)

    # Taking turns spreads a shared machine's slow moments over all jobs. The order changes,
    # since slow writes to tmpfs can recur at the same point of each round.
    order, shuffler = list(jobs), random.Random(0)
    runs: dict[str, list[Cost]] = {name: [] for name in jobs}
    for round_ in range(args.rounds):
        say(f"round {round_ + 1} of {args.rounds}")
        shuffler.shuffle(order)
        for name in order:
            runs[name].append(measure(jobs[name], args.scratch))
    cost, rows = {}, []
    for name, costs in runs.items():
        seconds = [run.seconds for run in costs]
        peak, size = max(run.megabytes for run in costs), costs[0].output_bytes
        cost[name] = Cost(statistics.median(seconds), peak, size)
        spread = f"{min(seconds):.2f} to {max(seconds):.2f}"
        rows.append([name, f"{cost[name].seconds:.2f}", spread, f"{peak:.0f}", f"{size / 1e6:.0f}"])
    # HepMC3 stops at a parse error without failing, which would make it look fast.
    for name in ("P6", "pp"):
        if (
            cost[f"{name}: HepMC3 C++"].output_bytes
            < 0.9 * cost[f"{name}: weigh -j 1"].output_bytes
        ):
            sys.exit(f"HepMC3 did not copy the whole file for {name}")

    print(f"{os.cpu_count()} cores, {platform.machine()}\n")
    print(markdown_table(["time of", "over that of", "ratio"], ratios(cost)))
    print(markdown_table(["job", "median (s)", "range (s)", "memory (MB)", "output (MB)"], rows))


if __name__ == "__main__":
    main()
