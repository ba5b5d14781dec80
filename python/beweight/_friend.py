"""The `beweight-edm4hep` command: a friend tree or a CSV for each EDM4hep file."""

from __future__ import annotations

import csv
import json
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import _core, _edm4hep
from ._events import Events
from ._feed import Feed
from ._results import Factors, Params
from ._support import Arrays, matching_files, require

TREE = "beweight"
Write = Callable[[Arrays], None]


def say(text: str) -> None:
    """Names in files and paths could otherwise steer the terminal."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in text), file=sys.stderr)


def branch_name(weight: str) -> str:
    """A C++ identifier, so that RDataFrame expressions can use it."""
    name = weight.translate(str.maketrans("+=.-", "__pm"))
    return f"_{name}" if name[0].isdigit() else name


def batches(path: Path, collection: str | None, quiet: bool) -> Iterator[Events]:
    with _edm4hep.open_tree(path, collection) as tree:
        total = tree.events
    # disable=None draws only on a terminal.
    options = {"total": total, "unit": " events", "leave": False, "disable": quiet or None}
    with require("tqdm", "edm4hep").tqdm(**options) as bar:
        for batch in Events.iter_edm4hep(path, collection):
            yield batch
            bar.update(len(batch))


class CommandFeed(Feed):
    """Prints its warnings, and writes the factors of each batch as soon as they are known."""

    is_command = True

    def __init__(self, paths: list[Path], request: dict[str, Any], told: set[str]) -> None:
        options = request["collection"], request["quiet"]
        super().__init__((b for path in paths for b in batches(path, *options)), request["threads"])
        self.told, self.done = told, 0

    def write_to(self, write: Write, names: list[str]) -> None:
        self.write, self.names = write, names
        # An empty table gives the names of the columns.
        self.take(*self.rows[0])

    def take(self, integers: Any, reals: Any) -> None:
        table = Factors(self.names, integers, reals, {}).table
        table["index"] += self.done
        self.done += len(table["index"])
        self.write(table)

    def warn(self, message: str, kind: str) -> None:
        if message not in self.told:
            self.told.add(message)
            say(f"warning: {message}")


@contextmanager
def whole_or_nothing(target: Path) -> Iterator[Path]:
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".beweight-{os.urandom(6).hex()}.tmp")
    try:
        yield temporary
        if target.exists():
            temporary.chmod(target.stat().st_mode & 0o777)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def csv_writer(path: Path, params: str) -> Iterator[Write]:
    def write(table: Arrays) -> None:
        writer = csv.writer(file, lineterminator="\n")
        if file.tell() == 0:
            writer.writerow(table)
        writer.writerows(zip(*(column.tolist() for column in table.values())))

    with path.open("w", newline="") as file:
        yield write


@contextmanager
def tree_writer(path: Path, params: str) -> Iterator[Write]:
    def write(table: Arrays) -> None:
        branches = {branch_name(name): column for name, column in table.items()}
        if trees:
            trees[0].extend(branches)
        else:
            trees.append(file.mktree(TREE, {name: row.dtype for name, row in branches.items()}))

    trees: list[Any] = []
    with path.open("w+b") as stream, require("uproot", "edm4hep").recreate(stream) as file:
        file["beweight_params"] = params
        yield write


def show_fit(setup: _core.Setup) -> None:
    params = Params(setup.to_toml())
    tuned = [k for k, found in params.data.get("tuning", {}).items() if found["status"] == "tuned"]
    values = ", ".join(f"{key}={params.xi[key]:.4f}" for key in tuned)
    for line in setup.describe() or [f"tuned ξ: {values}"]:
        say(line)


def show(summary: dict[str, Any], source: Path, target: Path) -> None:
    say(f"{source}: {summary['events']} events written to {target}")
    for weight in summary["weights"]:
        is_shown = weight["distinct"] and "replica" not in weight
        if is_shown and weight["mean"] is not None and weight["error"] is not None:
            mean = f"{weight['mean']:.4f} ± {weight['error']:.4f}"
            effective = f"{weight['effective_events'] or 0:.0f} effective events"
            negative = f"{weight['negative_share']:.1%} negative"
            say(f"  {weight['name']}: mean factor {mean}, {effective}, {negative}")
    for remark in summary["remarks"]:
        if remark["level"] == "note" and remark["kind"] != "no-source":
            say(f"note: {remark['message']}")


def work(request: dict[str, Any], setup: _core.Setup) -> int:
    for package in ("uproot", "tqdm"):
        require(package, "edm4hep")
    jobs, told = [(Path(source), Path(target)) for source, target in request["jobs"]], set[str]()
    if setup.fits_first:
        for source, _ in jobs:
            source.stat()
        every_file = CommandFeed([source for source, _ in jobs], request, told)
        setup = _core.prepare(setup, every_file, request["save_params"])
        if not request["quiet"]:
            show_fit(setup)
    elif request["save_params"]:
        Params(setup.to_toml()).save(request["save_params"])
    failures, writer = 0, csv_writer if request["csv"] else tree_writer
    for source, target in jobs:
        feed = CommandFeed([source], request, told)
        try:
            with whole_or_nothing(target) as temporary, writer(temporary, setup.to_toml()) as write:
                feed.write_to(write, setup.names)
                _, summary, _ = _core.run("weigh", setup, feed, None)
        except (OSError, ValueError) as error:
            named = isinstance(error, OSError) or str(error).startswith(str(source))
            say(f"error: {error}" if named else f"error: {source}: {error}")
            failures += 1
            continue
        if not request["quiet"]:
            show(json.loads(summary), source, target)
    return 1 if failures else 0


def main() -> int:
    def stop(number: int, _: Any) -> None:
        say(f"error: interrupted by {signal.Signals(number).name}; unfinished output is removed")
        raise SystemExit(128 + number)

    # Before the handlers, since help and usage errors end the process there.
    request = _core.edm4hep_request(["beweight-edm4hep", *sys.argv[1:]], matching_files)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        return work(*request)
    except (ImportError, OSError, ValueError) as error:
        say(f"error: {error}")
        return 1


if __name__ == "__main__":
    sys.exit(main())
