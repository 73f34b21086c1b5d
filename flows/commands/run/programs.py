"""Which programs would not load the library, and so would not see the chip."""

import os
import re
import stat
import struct
from contextlib import suppress
from pathlib import Path

_HEAD = struct.Struct("=4sB13xH12xQ14xHH")
"""Of a 64-bit ELF file: its magic, class and machine, and its segments' place, size and number."""
_SEGMENT, _PT_INTERP = struct.Struct("=I4xQ16xQ"), 3
_HARMLESS = re.compile(r"ldconfig(\.real)?|ld-linux.*")
"""Static, but only the C library's housekeeping. Python's ctypes runs the first, and ldd the second."""
_NESTED_SCRIPTS = 4


def objection(program: Path, library: Path, depth: int = 0) -> str | None:
    """Why a program cannot run here, to follow its name. A file that is no program is left to `exec`."""
    with suppress(OSError, struct.error, ValueError, OverflowError):
        about = program.stat()
        if not stat.S_ISREG(about.st_mode) or _HARMLESS.fullmatch(program.resolve().name):
            return None
        if about.st_mode & stat.S_ISUID and about.st_uid != os.getuid():
            return "would run as another user, who cannot reach the chip; the bus needs no root"
        start = _read(program, 0, 256)
        if (script := re.match(rb"#![ \t]*(\S+)", start)) and depth < _NESTED_SCRIPTS:
            interpreter = Path(os.fsdecode(script[1]))
            reason = objection(interpreter, library, depth + 1)
            return reason and f"is run by {interpreter}, which {reason}"
        if start.startswith(b"\x7fELF"):
            return _objection_to_binary(program, library)
    return None


def _objection_to_binary(program: Path, library: Path) -> str | None:
    *kind, place, size, count = _HEAD.unpack(_read(program, 0, _HEAD.size))
    if tuple(kind) != _HEAD.unpack(_read(library, 0, _HEAD.size))[:3]:
        return "is built for another kind of processor, so it would bypass the chip; build it for this one"
    for index in range(count):
        segment, offset, length = _SEGMENT.unpack(_read(program, place + index * size, _SEGMENT.size))
        if segment == _PT_INTERP:
            musl = b"ld-musl" in _read(program, offset, min(length, 256))
            return "is linked with musl, so it would bypass the chip; link it with glibc" if musl else None
    return "is statically linked, so it would bypass the chip and its clock; link it dynamically"


def _read(path: Path, place: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(place)
        return file.read(count)
