"""A VCD of named traces, written a window at a time, for GTKWave or Surfer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TextIO

import numpy as np
from vcd.writer import Variable, VCDWriter

from ledverif.models.trace import UNKNOWN, Trace


class WaveWriter:
    """A name such as `chip.LED1` holds its scopes. Those in `widths` are wires, and all others are reals.

    Every window has the same names, and the first starts at `start`, which is 0 or later.
    """

    def __init__(self, file: TextIO, widths: Mapping[str, int], start: int = 0) -> None:
        self._writer = VCDWriter(file, timescale="1 ps", date="", version="ledverif", init_timestamp=start)
        self._widths = widths
        self._variables: dict[str, Variable[Any]] = {}

    def feed(self, traces: Mapping[str, Trace]) -> None:
        self._variables = self._variables or {name: self._declare(name, traces[name]) for name in traces}
        variables = list(self._variables.values())
        ordered = [traces[name] for name in self._variables]
        times = np.concatenate([trace.times for trace in ordered])
        owners = np.repeat(np.arange(len(ordered)), [len(trace) for trace in ordered])
        values = [value for name in self._variables for value in self._values(name, traces[name].values)]
        order = np.argsort(times, kind="stable")
        for index, owner, time in zip(
            order.tolist(), owners[order].tolist(), times[order].tolist(), strict=True
        ):
            self._writer.change(variables[owner], time, values[index])

    def finish(self, end: int) -> None:
        """The file is left open."""
        self._writer.close(end)

    def _declare(self, name: str, trace: Trace) -> Variable[Any]:
        scope, _, own = name.replace(" ", "_").rpartition(".")
        (first,) = self._values(name, np.array([trace.initial]))
        if (width := self._widths.get(name)) is None:
            return self._writer.register_var(scope or "top", own, "real", init=first)
        bits = f" [{width - 1}:0]" if width > 1 else ""
        return self._writer.register_var(scope or "top", own + bits, "wire", width, first)

    def _values(self, name: str, levels: np.ndarray) -> list[Any]:
        if name not in self._widths:
            return list(levels.astype(float).round(6).tolist())
        return ["x" if level == UNKNOWN else level for level in levels.astype(np.int64).tolist()]
