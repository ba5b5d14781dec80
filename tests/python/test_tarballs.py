"""Random tarballs, whole and damaged, give the events that `tarfile` finds, or say what is lost."""

import gzip
import io
import lzma
import random
import re
import subprocess
import tarfile

import pytest
from support import BEWEIGHT, FIXTURES

FOOTER = b"HepMC::Asciiv3-END_EVENT_LISTING\n"
HEADER, EVENT = re.match(
    rb"(?s)(.*?)E \d+( .*?\n)E ", (FIXTURES / "small" / "pions.hepmc3").read_bytes()
).groups()
# No event has this word, and every other member has it.
FOREIGN = b"foreign"
PACKERS = {"": bytes, ".gz": gzip.compress, ".xz": lambda data: lzma.compress(data, preset=0)}
FLAGS = [[], ["--allow-truncated"], ["--skip-bad-events"]]


def numbers_in(text):
    return [int(number) for number in re.findall(rb"(?m)^E (\d+) ", text)]


def draw_members(rng):
    """Each as its name and its bytes. At least one has events, and all events have own numbers."""
    members = []
    for index in range(rng.randint(1, 5)):
        numbers = range(1000 * index, 1000 * index + rng.choice([1, 3, 200]))
        events = HEADER + b"".join(b"E %d%s" % (number, EVENT) for number in numbers) + FOOTER
        others = [
            ("log", (FOREIGN + b"\nE 0.1 2.3 45.6\n") * rng.choice([1, 60_000])),
            ("a.hepmc.png", b"\x89PNG\r\n\x1a\n\0" + FOREIGN + rng.randbytes(2000)),
            ("banner", HEADER + FOREIGN),
        ]
        own = (rng.choice(["ev", "ev.hepmc", "long" * 40]), events)
        name, data = own if index == 0 or rng.random() < 0.5 else rng.choice(others)
        suffix = rng.choice(list(PACKERS))
        members.append((f"{index}/{name}{suffix}", PACKERS[suffix](data)))
    rng.shuffle(members)
    return members


def archive_of(members, form):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=form) as archive:
        for name, data in members:
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return stream.getvalue()


def events_by_tarfile(data):
    unpackers, texts = {".gz": gzip.decompress, ".xz": lzma.decompress}, []
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        for entry in archive:
            texts.append(unpackers.get(entry.name[-3:], bytes)(archive.extractfile(entry).read()))
    return b"".join(text for text in texts if FOREIGN not in text)


def damaged(members, form, rng):
    """With up to two faults: a member is cut or repeated, a header is hit, or the archive ends."""
    faults = rng.sample(["cut", "repeat", "flip", "zero", "end"], rng.randint(1, 2))
    if "cut" in faults:
        name, data = members[place := rng.randrange(len(members))]
        # An event file without any event is no different from a log.
        first = len(HEADER) + 20 if data.startswith(HEADER + b"E ") else 1
        members[place] = name, data[: rng.randrange(first, len(data))]
    if "repeat" in faults:
        members.append(rng.choice(members))
    data = bytearray(archive_of(members, form))
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        start = rng.choice([entry.offset for entry in archive])
    if "flip" in faults:
        data[start + rng.randrange(148)] ^= 1
    if "zero" in faults:
        data[start : start + 512] = bytes(512)
    if "end" in faults:
        del data[rng.choice([start, rng.randrange(len(data))]) :]
    return bytes(data)


def convert(data, flags):
    command = [BEWEIGHT, "convert", "-", "-qo", "-", *flags]
    return subprocess.run(command, input=data, capture_output=True, timeout=60)


@pytest.mark.parametrize("seed", range(100))
def test_no_event_is_lost_or_doubled_without_a_word(seed):
    rng = random.Random(seed)
    members, form = draw_members(rng), rng.choice([tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
    pack, whole = PACKERS[rng.choice(["", ".gz"])], archive_of(members, form)
    expected = events_by_tarfile(whole)
    done = convert(pack(whole), rng.choice(FLAGS))
    assert (done.returncode, done.stderr, done.stdout) == (0, b"", expected)

    broken = pack(damaged(members, form, rng))
    for flags in FLAGS:
        done = convert(broken, flags)
        assert done.returncode in (0, 1) and FOREIGN not in done.stdout
        assert set(numbers_in(done.stdout)) <= set(numbers_in(expected))
        if numbers_in(done.stdout) != numbers_in(expected):
            assert (b"error: " if done.returncode else b"warning: ") in done.stderr
