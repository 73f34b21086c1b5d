"""FST waveforms. pywellen reads them in a process of its own, since a damaged file can make it abort."""

from __future__ import annotations

import pickle
import struct
import subprocess
import sys
import zlib
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.vectors import bit_channels, levels_of
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.models.units import format_time

_HEADER = b"\0" + (329).to_bytes(8, "big")
GZIP_WRAPPER = 0xFE
WRAPPER_SIZE = 17
_CHANGES_AT_ONCE = 1 << 16
_CHILD = "from ledverif.flows.readers.fst import serve; serve()"


def is_fst(magic: bytes) -> bool:
    return magic.startswith((_HEADER, bytes([GZIP_WRAPPER, 0, 0])))


def read_fst(path: Path, choose: Choose) -> Recording:
    for package in ("pywellen", "lz4"):
        if not find_spec(package):
            raise InputError(f"{path}: reading FST needs {package}: pip install 'ledverif[waves]'")
    first, last, tick = _span(path)
    limits.check_time((last - first) * tick, f"{path}: the end")
    names = choose(_ask(path, "channels"))
    channels = _ask(path, "traces", list(names), first, last, tick)
    origin = format_time(round(first * tick)) if first else ""
    return Recording("FST", channels, round((last - first) * tick) + 1, origin=origin)


def _span(path: Path) -> tuple[int, int, float]:
    """The first and last tick, which pywellen does not give, and a tick in picoseconds."""
    with path.open("rb") as file:
        header = file.read(4096)
    try:
        if header[0] == GZIP_WRAPPER:
            (unpacked,) = struct.unpack_from(">Q", header, 9)
            limits.check_size(unpacked, limits.UNPACKED_BYTES, f"{path}: the file unpacks to")
            header = zlib.decompressobj(wbits=31).decompress(header[WRAPPER_SIZE:], 330)
        first, last, exponent = struct.unpack_from(">QQ48xb", header, 9)
    except (struct.error, zlib.error):
        raise _damaged(path) from None
    if last < first:
        raise _damaged(path)
    return first, last, 10.0 ** (exponent + 12)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: the FST file is damaged or cut short; was the simulation still running?")


def _ask(path: Path, *request: object) -> Any:
    # A reader that loops on a damaged file is stopped after far longer than a sound one takes.
    patience = 60 + path.stat().st_size / 10_000
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=pickle.dumps((path, *request)),
            capture_output=True,
            check=True,
            timeout=patience,
        )
    except subprocess.SubprocessError:
        raise _damaged(path) from None
    answer = pickle.loads(child.stdout)
    if isinstance(answer, InputError):
        raise answer
    return answer


def serve() -> None:
    """The child: one request on standard input, one answer on standard output."""
    import os
    import resource

    import pywellen

    from ledverif.flows.readers.fst_ranges import declared_ranges, name_key

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux" and resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (limits.UNPACKED_BYTES, limits.UNPACKED_BYTES))
    path, request, *arguments = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # pywellen prints its own warnings there.
        waveform = pywellen.Waveform(str(path), multi_threaded=False)  # type: ignore[attr-defined]
        ranges = declared_ranges(path)
        variables = {
            channel: variable
            for variable in waveform.all_vars()
            if variable.is_bit_vector and variable.var_type != "Parameter"
            for channel in bit_channels(
                variable.full_name + ranges.get(name_key(variable.full_name), ""),
                variable.bitwidth,
                str(variable.signal_id),
            )
        }
        try:
            answer: object = (
                list(variables) if request == "channels" else _traces(path, variables, *arguments)
            )
        except InputError as error:
            answer = error
        pickle.dump(answer, answers, protocol=5)


def _traces(
    path: Path, variables: dict[Channel, Any], names: list[str], first: int, last: int, tick: float
) -> dict[str, Trace]:
    chosen: dict[str, list[Channel]] = {}
    for channel, variable in variables.items():
        if channel.name in names:
            chosen.setdefault(f"{variable.full_name} {variable.signal_id}", []).append(channel)
    edges = EdgeCollector(names, str(path))
    for channels in chosen.values():
        variable = variables[channels[0]]
        signal = variable.signal
        limits.check_edges(len(signal), str(path))
        changes = iter(signal)
        while block := list(islice(changes, _CHANGES_AT_ONCE)):
            ticks, values = zip(*block, strict=True)
            times = np.rint((np.array(ticks, np.int64) - first) * tick).astype(np.int64)
            if (np.diff(times) < 0).any() or ticks[-1] > last:
                raise _damaged(path)
            texts = [value if isinstance(value, str) else f"{value:b}" for value in values]
            levels = levels_of(texts, variable.bitwidth)
            for channel in channels:
                edges.add(channel.name, times, levels[:, channel.bit or 0])
    return edges.traces()
