"""Outputs appear on a mount that has neither hard links nor a rename that refuses to replace."""

import ctypes
import errno
import platform
import struct

import pytest
from support import FIXTURES, run

LINK, LINKAT, RENAMEAT2 = 86, 265, 316
PR_SET_SECCOMP, PR_SET_NO_NEW_PRIVS, MODE_FILTER = 22, 38, 2
LOAD, SKIP_UNLESS_EQUAL, RETURN, FAIL, ALLOW = 0x20, 0x15, 0x06, 0x50000, 0x7FFF0000


def act_like_such_a_mount():
    """Makes this process's own calls fail as they do there."""
    steps = [(LOAD, 0, 0, 0)]
    for call, error in [(LINK, errno.EPERM), (LINKAT, errno.EPERM), (RENAMEAT2, errno.EINVAL)]:
        steps += [(SKIP_UNLESS_EQUAL, 0, 1, call), (RETURN, 0, 0, FAIL | error)]
    steps.append((RETURN, 0, 0, ALLOW))
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program, libc = struct.pack("HP", len(steps), ctypes.addressof(code)), ctypes.CDLL(None)
    assert libc.prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
    assert libc.prctl(PR_SET_SECCOMP, MODE_FILTER, program, 0, 0) == 0


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the calls have other numbers")
def test_a_finished_output_is_renamed_plainly(tmp_path):
    source, outputs = FIXTURES / "small" / "pions.hepmc3", [tmp_path / "out", tmp_path / "table"]
    run("weigh", source, "-o", outputs[0], "--table", outputs[1], preexec_fn=act_like_such_a_mount)
    assert sorted(tmp_path.iterdir()) == outputs
    assert outputs[0].read_bytes() == run("weigh", source, "-o", "-").stdout
