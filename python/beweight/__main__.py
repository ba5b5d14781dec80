"""The `beweight` command."""

import signal
import sys

from . import _core


def main() -> int:
    # The Rust program handles signals itself, and would call Python's handler too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["beweight", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
