"""How an FST's vectors number their bits, which pywellen does not say: `[8:1]`, `[0:3]`."""

import gzip
import re
import struct
from pathlib import Path
from typing import BinaryIO, cast

import lz4.block

from ledverif.flows.readers.fst import GZIP_WRAPPER, WRAPPER_SIZE

_GZIP, _LZ4, _LZ4_TWICE = 4, 6, 7
"""The three kinds of block that hold the hierarchy."""
_VARINT = rb"[\x80-\xff]*[\x00-\x7f]"
_ENTRY = re.compile(
    rb"\xfe.(?P<scope>[^\0]*)\0[^\0]*\0|(?P<up>\xff)|\xfd"
    rb"|\xfc(?:\0[\4\5]%b\0|..[^\0]*\0)%b|..(?P<variable>[^\0]*)\0%b%b" % ((_VARINT,) * 4),
    re.S,
)
_RANGE = re.compile(r"(.*?) ?\[(-?\d+)(?::(-?\d+))?\]")


def name_key(name: str) -> str:
    """pywellen makes a scope of an array, and drops the escape from a name."""
    return re.sub(r"[. \\]", "", name)


def declared_ranges(path: Path) -> dict[str, str]:
    """By the key of each variable's full name. One that is declared in pieces has their whole range."""
    scopes: list[str] = []
    bounds: dict[str, list[tuple[int, int]]] = {}
    for entry in _ENTRY.finditer(_hierarchy(path)):
        if entry["scope"] is not None:
            scopes.append(entry["scope"].decode(errors="replace"))
        elif entry["up"]:
            del scopes[-1:]
        elif entry["variable"] is not None:
            name = "".join(scopes) + entry["variable"].decode(errors="replace")
            if found := _RANGE.fullmatch(name):
                bounds.setdefault(name_key(found[1]), []).append((int(found[2]), int(found[3] or found[2])))
    return {key: _whole(list(dict.fromkeys(pieces))) for key, pieces in bounds.items()}


def _whole(pieces: list[tuple[int, int]]) -> str:
    left, right = pieces[0] if len(pieces) == 1 else (max(map(max, pieces)), min(map(min, pieces)))
    return f"[{left}:{right}]"


def _hierarchy(path: Path) -> bytes:
    with path.open("rb") as raw:
        wrapped = raw.read(1)[0] == GZIP_WRAPPER
        raw.seek(WRAPPER_SIZE if wrapped else 0)
        file = cast(BinaryIO, gzip.GzipFile(fileobj=raw)) if wrapped else raw
        while True:
            kind, length = struct.unpack(">BQ", file.read(9))
            if kind in (_GZIP, _LZ4, _LZ4_TWICE):
                break
            file.seek(max(length - 8, 0), 1)  # A block's length counts itself.
        (size,) = struct.unpack(">Q", file.read(8))
        packed = file.read(length - 16)
    if kind == _GZIP:
        return gzip.decompress(packed)
    if kind == _LZ4_TWICE and (varint := re.match(_VARINT, packed)):
        between = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(varint[0]))
        packed = lz4.block.decompress(packed[varint.end() :], between)
    return bytes(lz4.block.decompress(packed, size))
