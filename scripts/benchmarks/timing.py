"""What one run of the executable costs."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from common.project import BEWEIGHT


class Cost(NamedTuple):
    processor_seconds: float
    clock_seconds: float
    megabytes: float


def cost(command: list[object], threads: int = 1, executable: Path = BEWEIGHT) -> Cost:
    start, words = time.monotonic(), [str(executable), *map(str, command), f"-qj{threads}"]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[:2]} failed")
    megabytes = usage.ru_maxrss * 1024 / 1e6
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, megabytes)
