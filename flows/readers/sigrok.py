"""sigrok sessions (`.sr`): a zip of metadata and raw samples."""

from __future__ import annotations

import configparser
import lzma
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np

from ledverif.flows.readers import limits
from ledverif.flows.readers.foreign import name_archive
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Channel, Choose, EdgeCollector, Recording
from ledverif.flows.readers.sample_rate import parse_rate, period_of, sample_times
from ledverif.flows.readers.text import quote
from ledverif.models.errors import InputError
from ledverif.models.units import S

_BLOCK = 1 << 21
_WIDEST_SAMPLE = 64


def read_sigrok(path: Path, choose: Choose, hints: Hints) -> Recording:
    try:
        with ZipFile(path) as archive:
            return _read(path, archive, choose, hints)
    except (BadZipFile, EOFError, zlib.error, lzma.LZMAError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: the zip archive is damaged or cut short ({error})") from None


def _read(path: Path, archive: ZipFile, choose: Choose, hints: Hints) -> Recording:
    device = _device(path, archive)
    stated = device.get("samplerate", "")
    cause = f"the samplerate is {quote(stated) if stated else 'missing'}"
    rate = parse_rate(stated) or hints.needed_rate(f"{path}: metadata", cause)
    unit_size = device.get("unitsize", "1")
    size = int(unit_size) if re.fullmatch("[0-9]{1,2}", unit_size) else 0
    if not 0 < size <= _WIDEST_SAMPLE:
        raise InputError(f"{path}: metadata: the unitsize is {quote(unit_size)}, not 1 to {_WIDEST_SAMPLE}")
    chunks = _chunks(path, archive, device.get("capturefile", "logic-1"))
    unpacked = sum(chunk.file_size for chunk in chunks)
    limits.check_size(unpacked, limits.UNPACKED_BYTES, f"{path}: the samples unpack to")
    limits.check_time(unpacked // size / rate * S, f"{path}: the last sample")
    if not unpacked or unpacked % size:
        raise InputError(f"{path}: the samples are cut short")

    probes = {bit: name for bit in range(8 * size) if (name := device.get(f"probe{bit + 1}"))}
    # A repeated name is kept apart, so that it is an error only if a pin asks for it.
    repeated = {name for name, count in Counter(probes.values()).items() if count > 1}
    bits = {f"probe{bit + 1}.{name}" if name in repeated else name: bit for bit, name in probes.items()}
    bits = {name: bits[name] for name in choose([Channel(name) for name in bits])}
    edges = EdgeCollector(bits, str(path))
    count = 0
    for samples in _samples(archive, chunks, size):
        for byte in {bit // 8 for bit in bits.values()}:
            here = {name: bit % 8 for name, bit in bits.items() if bit // 8 == byte}
            column = samples[:, byte] & sum({1 << bit for bit in here.values()})
            changes = np.concatenate(([0], np.flatnonzero(column[1:] != column[:-1]) + 1))
            times = sample_times(count + changes, rate)
            for name, bit in here.items():
                edges.add(name, times, column[changes] >> bit & 1)
        count += len(samples)
    return Recording("sigrok session", edges.traces(), round(count * S / rate), period_of(rate))


def _device(path: Path, archive: ZipFile) -> dict[str, str]:
    """The metadata's section on the device."""
    if "metadata" not in archive.namelist():
        raise InputError(f"{path}: {name_archive(archive.namelist())}")
    with archive.open("metadata") as file:
        lines = file.read(limits.LINE_CHARACTERS).decode("utf-8-sig", "replace").splitlines()
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters=["="])
    try:
        parser.read_file(line.strip() for line in lines)  # sigrok indents some keys, which would join lines.
        return dict(parser["device 1"])
    except (configparser.Error, KeyError):
        raise InputError(f"{path}: metadata: not an INI file with a [device 1] section") from None


def _chunks(path: Path, archive: ZipFile, stem: str) -> list[ZipInfo]:
    numbered = {
        int(found[1] or 1): member
        for member in archive.infolist()
        if (found := re.fullmatch(re.escape(stem) + "(?:-([0-9]{1,9}))?", member.filename))
    }
    if not numbered:
        raise InputError(f"{path}: the session holds no logic samples")
    for number in range(1, len(numbered) + 1):
        if number not in numbered:
            raise InputError(f"{path}: the samples in {quote(f'{stem}-{number}')} are missing")
    return [numbered[number] for number in sorted(numbered)]


def _samples(archive: ZipFile, chunks: list[ZipInfo], size: int) -> Iterator[np.ndarray]:
    """Blocks with a row a sample. A sample may straddle two chunks."""
    rest = b""
    for chunk in chunks:
        with archive.open(chunk) as file:
            while more := file.read(_BLOCK):
                data = rest + more
                whole = len(data) - len(data) % size
                rest = data[whole:]
                if whole:
                    yield np.frombuffer(data, np.uint8, whole).reshape(-1, size)
