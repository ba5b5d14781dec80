"""What does our own code on the hot paths gain? Times whole jobs with it and without.

    scripts/python scripts/benchmarks/own_code.py

Each piece is switched off in a copy of the source, which is then built. Times are the processor's
on one thread, as the median of rounds in which the builds take turns.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from common.project import BEWEIGHT, ROOT, TARGET, build, generate, markdown_table

from benchmarks.timing import cost

# A file under src/, a piece of its text, and what replaces that.
Edit = tuple[str, str, str]
NO_DEFLATE = [("stream/encoder.rs", "if self.level == 1 {", "if false {")]
NO_TIDY = [("format/tidy/mod.rs", "= text.get(start..) {", "= text.get(start..start) {")]
NO_SCIENTIFIC = [("format/cursor.rs", "Precision::of(rest) {", "Precision::of(&rest[..0]) {")]
NO_ELEMENTARY = [
    ("physics/elementary.rs", f"fn {name}(x: f64) -> f64 {{", f"fn {name}(x: f64) -> f64 {{{body};")
    for name, body in [("decay", "return (-x.min(300.0)).exp()"), ("cosine", "return x.cos()")]
]


def build_without(edits: list[Edit], executable: Path) -> Path:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "source"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".*", "fixtures"))
        for name, old, new in edits:
            text = (copy / "src" / name).read_text()
            if text.count(old) != 1:
                raise SystemExit(f"src/{name} no longer has one {old!r}")
            (copy / "src" / name).write_text(text.replace(old, new))
        # The dependencies of the checkout's own build serve the copy too.
        folders = {"CARGO_BUILD_BUILD_DIR": str(TARGET), "CARGO_TARGET_DIR": f"{folder}/built"}
        command = ["cargo", "build", "--quiet", "--release", "--locked"]
        subprocess.run(command, cwd=copy, env=os.environ | folders, check=True, capture_output=True)
        return Path(shutil.copy(f"{folder}/built/release/beweight", executable))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="default: 7")
    parser.add_argument("--work", type=Path, default=TARGET / "benchmark", help="keeps the inputs")
    args = parser.parse_args()
    build()
    ww = generate(args.work / "match-ww.hepmc3", "pythia6", "ww", "--events", 5000)
    pp = generate(args.work / "match-pp.hepmc3", "pythia8", "pp", "--events", 3000)
    ours = Path(shutil.copy(BEWEIGHT, args.work / "with-all"))
    # No job below uses both of the first two, so one build serves for them.
    plain = build_without(NO_DEFLATE + NO_ELEMENTARY, args.work / "plain-arithmetic")
    untidy = build_without(NO_TIDY, args.work / "no-tidy")
    general = build_without(NO_TIDY + NO_SCIENTIFIC, args.work / "no-scientific")
    packed = args.work / "own-code.gz"
    gzip: list[object] = ["convert", ww, "-fo", packed]
    weigh: list[object] = ["weigh", ww, "-o", "/dev/null"]
    pairs: list[object] = ["weigh", pp, "-o", "/dev/null", "--method=pairs"]
    jobs = [
        ("`stream/deflate/`", "`convert` to gzip", gzip, ours, plain),
        ("`format/tidy/`", "`weigh`, WW", weigh, ours, untidy),
        ("`format/scientific/`", "the same, without `tidy/`", weigh, untidy, general),
        ("`physics/elementary.rs`", "`weigh`, WW", weigh, ours, plain),
        ("`physics/elementary.rs`", "`weigh --method pairs`, pp", pairs, ours, plain),
    ]
    rows = []
    for piece, title, command, with_it, without in jobs:
        ratios = []
        for _ in range(args.rounds):
            before, after = (cost(command, 1, one).processor_seconds for one in (with_it, without))
            ratios.append(after / before)
        rows.append([piece, title, f"{statistics.median(ratios):.2f}"])
    sizes = []
    for executable in (ours, plain):
        cost(gzip, 1, executable)
        sizes.append(packed.stat().st_size)
    rows.append(["`stream/deflate/`", "the size of that gzip file", f"{sizes[1] / sizes[0]:.2f}"])
    print(markdown_table(["without", "job", "over the same with it"], rows))


if __name__ == "__main__":
    main()
