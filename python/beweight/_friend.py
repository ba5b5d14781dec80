"""The `beweight-edm4hep` command: a friend tree or a CSV for each EDM4hep file."""

from __future__ import annotations

import csv
import json
import os
import signal
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from . import _core, _edm4hep
from ._events import Events
from ._results import Factors, Params
from ._run import Reading, Run, warnings_of
from ._support import Arrays, matching_files, require

TREE = "beweight"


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


def tables(run: Run, names: list[str], events: Iterable[Events]) -> Iterator[Arrays]:
    """One for each batch, after an empty one that gives the names."""
    yield Factors(names, np.zeros(0, np.int64), np.zeros(0), {}).table
    done = 0
    for integers, reals in run.rows(events):
        table = Factors(names, integers, reals, {}).table
        table["index"] += done
        done += len(table["index"])
        yield table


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


def write_csv(path: Path, parts: Iterable[Arrays]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, table in enumerate(parts):
            if number == 0:
                writer.writerow(table)
            writer.writerows(zip(*(column.tolist() for column in table.values())))


def write_tree(path: Path, parts: Iterable[Arrays], params: str) -> None:
    with path.open("w+b") as stream, require("uproot", "edm4hep").recreate(stream) as file:
        file["beweight_params"] = params
        for number, table in enumerate(parts):
            branches = {branch_name(name): column for name, column in table.items()}
            if number == 0:
                tree = file.mktree(TREE, {name: column.dtype for name, column in branches.items()})
            else:
                tree.extend(branches)


def show(outcome: _core.Outcome, source: Path, target: Path) -> None:
    summary = json.loads(outcome.text)
    say(f"{source}: {summary['events']} events written to {target}")
    for weight in summary["weights"]:
        if weight["distinct"] and weight["mean"] is not None and weight["error"] is not None:
            mean = f"{weight['mean']:.4f} ± {weight['error']:.4f}"
            effective = f"{weight['effective_events'] or 0:.0f} effective events"
            negative = f"{weight['negative_share']:.1%} negative"
            say(f"  {weight['name']}: mean factor {mean}, {effective}, {negative}")
    for remark in summary["remarks"]:
        if remark["level"] == "note":
            say(f"note: {remark['message']}")


def warn_once(outcome: _core.Outcome, told: set[str]) -> None:
    for remark in warnings_of(outcome):
        if remark["message"] not in told:
            told.add(remark["message"])
            say(f"warning: {remark['message']}")


def work(request: dict[str, Any], setup: _core.Setup) -> int:
    for package in ("uproot", "tqdm"):
        require(package, "edm4hep")
    collection, quiet = request["collection"], request["quiet"]
    reading, told = Reading(request["threads"]), set[str]()
    jobs = [(Path(source), Path(target)) for source, target in request["jobs"]]
    if request["tune"]:
        for source, _ in jobs:
            source.stat()
        every_batch = (batch for source, _ in jobs for batch in batches(source, collection, quiet))
        outcome = Run(_core.Command.Tune, setup, reading).over(every_batch)
        warn_once(outcome, told)
        try:
            setup = outcome.to_apply()
        except ValueError as error:
            raise ValueError(f"{error}, so nothing is written") from error
        params = Params(setup.to_toml())
        if request["save_params"]:
            params.save(request["save_params"])
        if not quiet:
            tuned = [
                k
                for k, found in params.data.get("tuning", {}).items()
                if found["status"] == "tuned"
            ]
            values = ", ".join(f"{key}={params.xi[key]:.4f}" for key in tuned)
            for line in setup.describe() or [f"tuned ξ: {values}"]:
                say(line)
    failures = 0
    for source, target in jobs:
        run = Run(_core.Command.Weigh, setup, reading)
        try:
            parts = tables(run, setup.names, batches(source, collection, quiet))
            with whole_or_nothing(target) as temporary:
                if request["csv"]:
                    write_csv(temporary, parts)
                else:
                    write_tree(temporary, parts, setup.to_toml())
        except (OSError, ValueError) as error:
            named = isinstance(error, OSError) or str(error).startswith(str(source))
            say(f"error: {error}" if named else f"error: {source}: {error}")
            failures += 1
            continue
        outcome = run.finish()
        warn_once(outcome, told)
        if not quiet:
            show(outcome, source, target)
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
