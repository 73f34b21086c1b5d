"""Writing traces as each kind of capture, for measuring and testing the readers."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from ledverif.models.trace import Times, Trace, Values
from ledverif.models.units import NS, S

Channels = Mapping[str, Trace]
_ROWS_AT_ONCE = 1 << 18


def sampled(trace: Trace, rate: int) -> Trace:
    """As an analyser sees it: each edge at the first sample that shows it."""
    samples = np.ceil((trace.times - 0.5) * (rate / S))
    return Trace.of(trace.initial, np.rint(samples * (S / rate)), trace.values).between(1, 2**62)


def write_saleae_csv(path: Path, channels: Channels, end: int) -> None:
    """A row a change, to the nanosecond."""
    with path.open("w") as file:
        file.write(f"Time [s],{','.join(channels)}\n")
        for times in _instants(channels, end):
            rows = zip((times / S).tolist(), _rows(channels, times), strict=True)
            file.writelines(f"{time:.9f},{row}\n" for time, row in rows)


def write_sigrok_csv(path: Path, channels: Channels, end: int, rate: int) -> None:
    """A row a sample."""
    with path.open("w") as file:
        file.write(
            f"; Channels ({len(channels)}/32): {', '.join(channels)}\n; Samplerate: {rate / 1e3:g} kHz\n"
        )
        file.write(",".join(["logic"] * len(channels)) + "\n")
        for times in _samples(end, rate, _ROWS_AT_ONCE):
            file.writelines(f"{row}\n" for row in _rows(channels, times))


def write_sigrok_session(path: Path, channels: Channels, end: int, rate: int, chunk: int = 1 << 20) -> None:
    """With `chunk` samples in each member of the archive."""
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(channels, 1))
    size = -(-len(channels) // 8)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate={rate} Hz\n{probes}unitsize={size}"
        )
        for number, times in enumerate(_samples(end, rate, chunk), 1):
            archive.writestr(
                f"logic-1-{number}", np.packbits(_levels(channels, times), 1, "little").tobytes()
            )


def write_vcd(path: Path, channels: Channels, end: int) -> None:
    """To the nanosecond, with a line for each instant, as sigrok writes it."""
    codes = [chr(ord("!") + index) for index in range(len(channels))]
    with path.open("w") as file:
        file.write("$timescale 1 ns $end\n$scope module top $end\n")
        file.writelines(
            f"$var wire 1 {code} {name} $end\n" for code, name in zip(codes, channels, strict=True)
        )
        file.write("$upscope $end\n$enddefinitions $end\n")
        for times in _instants(channels, end):
            lines = np.array([f"#{time}" for time in ((times + NS // 2) // NS).tolist()], object)
            for code, trace in zip(codes, channels.values(), strict=True):
                levels = trace.at(times)
                changes = np.array([f" 0{code}", f" 1{code}", f" x{code}"], object)[levels]
                lines += np.where((levels != trace.before(times)) | (times == 0), changes, "")
            file.writelines(f"{line}\n" for line in lines)


def _instants(channels: Channels, end: int) -> Iterator[Times]:
    times = np.unique(np.concatenate([[0, end], *(trace.times for trace in channels.values())]))
    return (times[first : first + _ROWS_AT_ONCE] for first in range(0, len(times), _ROWS_AT_ONCE))


def _samples(end: int, rate: int, count: int) -> Iterator[Times]:
    total = -(-end * rate // S)
    for first in range(0, total, count):
        yield np.rint(np.arange(first, min(first + count, total)) * (S / rate)).astype(np.int64)


def _levels(channels: Channels, times: Times) -> Values:
    parts = [trace.between(times[0], times[-1] + 1) for trace in channels.values()]
    return np.stack([part.at(times) for part in parts], axis=1).astype(np.uint8)


def _rows(channels: Channels, times: Times) -> list[str]:
    characters = np.full((len(times), 2 * len(channels)), ord(","), np.uint8)
    characters[:, ::2] = _levels(channels, times) + ord("0")
    characters[:, -1] = ord("\n")
    return characters.tobytes().decode().split()
