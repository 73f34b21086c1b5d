"""Python's side of the native clocks, player and recorder in `native/engine.h`."""

import ctypes
import os
from ctypes import c_char_p, c_int, c_int64, c_void_p

import numpy as np
from cocotb.simtime import get_sim_time
from cocotb.triggers import Event, First, Timer

from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.tb.variables import LIBRARY_VARIABLE

_SIGNATURES = {
    "lv_width": (c_int, [c_char_p]),
    "lv_lane": (c_int, [c_char_p, c_int, c_int]),
    "lv_read": (c_int64, [c_int]),
    "lv_clock": (None, [c_int, c_int64, c_int64, c_int]),
    "lv_python_wakes": (None, [c_int64]),
    "lv_play": (None, [c_int, c_void_p, c_void_p, c_int64, c_int64, c_int]),
    "lv_next_edge": (c_int64, []),
    "lv_last_edge": (c_int64, []),
    "lv_watch": (c_int64, [c_int, c_int]),
    "lv_mute": (None, [c_int, c_int]),
    "lv_count": (None, [c_void_p]),
    "lv_drain": (None, [c_void_p, c_int64, c_void_p, c_void_p]),
    "lv_clear": (None, []),
}


class Engine:
    """Signals are named by their path below the top level. Times count from a chosen origin."""

    def __init__(self, top: str, now: int) -> None:
        """Start afresh, and call the present moment `now`."""
        self._native = ctypes.PyDLL(os.environ.get(LIBRARY_VARIABLE))
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(self._native, name)
            function.restype, function.argtypes = result, arguments
        self._native.lv_clear()
        self._top = top
        self.origin = int(get_sim_time("step")) - now
        """Time 0, in the simulator's time."""
        self._lanes: dict[tuple[str, int, int], int] = {}
        self._flat: list[Trace] = []
        self._queued = Event()

    @property
    def now(self) -> int:
        return int(get_sim_time("step")) - self.origin

    @property
    def playing(self) -> bool:
        """Whether edges remain to be played later than now."""
        return bool(self._native.lv_last_edge() - self.origin > self.now)

    def timer(self, duration: int) -> Timer:
        """One that fires before anything else happens at its instant."""
        self._native.lv_python_wakes(duration)
        return Timer(duration, "step")

    def width(self, path: str) -> int:
        """A signal's width, or 0 if there is none."""
        return int(self._native.lv_width(f"{self._top}.{path}".encode()))

    def lane(self, path: str, lsb: int, width: int) -> int:
        """A handle on up to 32 bits of a signal."""
        key = path, lsb, width
        if key not in self._lanes:
            if not 0 < width <= 32 or lsb + width > self.width(path):
                raise LookupError(f"{self._top}.{path} has no bits {lsb + width - 1}:{lsb}")
            self._lanes[key] = self._native.lv_lane(f"{self._top}.{path}".encode(), lsb, width)
        return self._lanes[key]

    def read(self, lane: int) -> int:
        return int(self._native.lv_read(lane))

    def run_clock(self, lane: int, clock: Clock | None, on_pin: bool = False) -> None:
        """Start a clock on a lane that is low, or stop the one there. At a tie, one `on_pin` goes second."""
        hz, start = (clock.hz, clock.start + self.origin) if clock else (0, 0)
        self._native.lv_clock(lane, hz, start, on_pin)

    def play(self, lane: int, trace: Trace, strobe: bool = False) -> None:
        """Queue a trace's changes. A strobe's rise settles before the data that changes with it."""
        if not len(trace):
            return
        if trace.times[0] < self.now:
            raise ValueError(f"cannot play an edge at {trace.times[0]} ps: it is already {self.now} ps")
        times, values = (np.ascontiguousarray(array, np.int64) for array in (trace.times, trace.values))
        self._native.lv_play(lane, times.ctypes.data, values.ctypes.data, len(times), self.origin, strobe)
        self._queued.set()

    async def played_within(self, duration: int) -> bool:
        """Wait until the next edge is played, but no longer than this. Gives whether one was."""
        deadline = self.now + duration
        while (due := min(self._native.lv_next_edge() - self.origin, deadline)) > self.now:
            self._queued.clear()
            await First(self.timer(due - self.now), self._queued.wait())
        return self.now < deadline or bool(self._native.lv_next_edge() - self.origin <= self.now)

    def watch(self, lane: int, gated_by: int = -1) -> int:
        """Record a lane from now on. Gives its place in what `drain` returns."""
        self._flat.append(Trace.constant(self._native.lv_watch(lane, gated_by)))
        return len(self._flat) - 1

    def mute(self, watch: int, muted: bool) -> None:
        self._native.lv_mute(watch, muted)

    def drain(self) -> list[Trace]:
        """What every watch recorded between the last call and now."""
        counts = np.empty(len(self._flat), np.int64)
        self._native.lv_count(counts.ctypes.data)
        times, values = np.empty((2, counts.sum()), np.int64)
        self._native.lv_drain(counts.ctypes.data, self.origin, times.ctypes.data, values.ctypes.data)
        traces, first = list(self._flat), 0
        for watch in np.flatnonzero(counts).tolist():
            last = first + int(counts[watch])
            traces[watch] = Trace(traces[watch].initial, times[first:last], values[first:last])
            self._flat[watch] = Trace.constant(traces[watch].final)
            first = last
        return traces
