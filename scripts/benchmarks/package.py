"""Time the executable that scripts/package has built beside a plain build, and compare their bytes.

    scripts/python scripts/benchmarks/package.py

Times are the processor's, on one thread, as the median ratio of rounds in which the two take turns.
"""

import argparse
import filecmp
import statistics
import tarfile
import tempfile
from pathlib import Path

from common.project import BEWEIGHT, TARGET, build, generate, markdown_table

from benchmarks.timing import cost

JOBS = [
    "weigh",
    "weigh --match lep",
    "weigh --compress gzip",
    "convert --compress zstd",
    "report",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="default: 7")
    parser.add_argument("--work", type=Path, default=TARGET / "benchmark", help="keeps the input")
    args = parser.parse_args()
    build()
    source = generate(args.work / "match-ww-10000.hepmc3", "pythia6", "ww", "--events", 10_000)
    (package,) = (TARGET / "dist").glob("*.tar.gz")
    with tempfile.TemporaryDirectory() as name, tarfile.open(package) as archive:
        archive.extractall(name, filter="data")
        (packaged,) = Path(name).glob("*/bin/beweight")
        outputs, rows = {packaged: Path(name, "packaged"), BEWEIGHT: Path(name, "plain")}, []
        for job in JOBS:
            ratios = []
            for _ in range(args.rounds):
                own, plain = (
                    cost([*job.split(), source, "-fo", output], 1, executable).processor_seconds
                    for executable, output in outputs.items()
                )
                ratios.append(own / plain)
            is_same = filecmp.cmp(outputs[packaged], outputs[BEWEIGHT], shallow=False)
            rows.append(
                [f"`{job}`", f"{statistics.median(ratios):.2f}", "yes" if is_same else "NO"]
            )
    print(markdown_table(["job", "time over that of a plain build", "the same bytes"], rows))


if __name__ == "__main__":
    main()
