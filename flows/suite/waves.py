"""Adding the model's outputs, and a mismatch marker, to the waveform that a simulator wrote."""

import mmap
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from ledverif.models.chip import Chip, Pin
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.tb.comparison_log import Compared

_TIME = re.compile(rb"\n#(\d+)\n")
_PREFIX = "~~~~~"
"""Of our signals' codes. A simulator's own are shorter."""


def add_model(path: Path, chip: Chip, chips: int, compared: Iterable[Compared]) -> None:
    """Gives a VCD the scope `ledverif`: `mismatch`, and each output as `PIN_model` and `PIN_rtl`."""
    if not path.stat().st_size:
        return
    merged = path.with_suffix(".merging")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as dump:
        done = dump.find(b"$enddefinitions")
        if done < 0:
            return
        with merged.open("wb") as out, memoryview(dump) as view:
            out.write(dump[:done] + _declarations(chip, chips).encode())
            for time, changes in groupby(_changes(chip, compared), key=lambda change: change[0]):
                place = _first_after(dump, done, time)
                out.write(view[done:place])
                if dump.rfind(b"\n#%d\n" % time, done, place) < 0:
                    out.write(b"#%d\n" % time)
                out.write("".join(line for _, line in changes).encode())
                done = place
            out.write(view[done:])
    merged.replace(path)


def _first_after(dump: mmap.mmap, start: int, time: int) -> int:
    """Where the first instant later than `time` begins. The file is large, so it is bisected, not read."""

    def later(place: int) -> bool:
        found = _TIME.search(dump, place)
        return not found or int(found[1]) > time

    found = _TIME.search(dump, bisect_left(range(len(dump)), True, start - 1, key=later))
    return found.start() + 1 if found else len(dump)


def _width(pin: Pin) -> int:
    return 2 if pin.gated_clock else pin.width


def _code(chip: int, pin: Pin, side: str) -> str:
    return f"{_PREFIX}{chip}{pin.name}.{side}"


def _declarations(chip: Chip, chips: int) -> str:
    lines = ["$scope module ledverif $end", f"$var wire 1 {_PREFIX} mismatch $end"]
    for index in range(chips):
        signals = [
            f"$var wire {_width(pin)} {_code(index, pin, side)} {pin.name}_{side} $end"
            for pin in chip.outputs
            for side in ("model", "rtl")
        ]
        lines += [f"$scope module chip{index} $end", *signals, "$upscope $end"] if chips > 1 else signals
    return "\n".join([*lines, "$upscope $end", ""])


def _changes(chip: Chip, compared: Iterable[Compared]) -> Iterator[tuple[int, str]]:
    """Each time with a line of the file, in order."""
    for start, together in groupby(compared, key=lambda each: each.actual.start):
        signals, differs = [], Trace.constant(0)
        for each in together:
            for pin in chip.outputs:
                model, rtl = each.expected[pin.name], each.actual[pin.name]
                signals += [(_code(each.chip, pin, "model"), _width(pin), model)]
                signals += [(_code(each.chip, pin, "rtl"), _width(pin), rtl)]
                if model != rtl:
                    differs = Trace.combine(np.logical_or, differs, Trace.combine(np.not_equal, model, rtl))
        changes = [
            (time, _line(code, width, level))
            for code, width, trace in [*signals, (_PREFIX, 1, differs)]
            for time, level in [(start, trace.initial), *trace]
        ]
        yield from sorted(changes, key=lambda change: change[0])


def _line(code: str, width: int, level: int) -> str:
    bits = "x" if level == UNKNOWN else f"{level:b}"
    return f"{bits}{code}\n" if width == 1 else f"b{bits} {code}\n"
