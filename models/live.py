"""Running any chip's model on inputs that are still arriving."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass

from ledverif.models.chip import Chip, Parts, Pin, Responder, Setup
from ledverif.models.clock import NEVER
from ledverif.models.loop import ClosedLoop
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US
from ledverif.models.window import Window

_SHORTEST_FORECAST, _LONGEST_FORECAST = 16 * US, 16 * MS


@dataclass(frozen=True)
class Mounted:
    """One chip on its board, at power-on."""

    chip: Chip
    setup: Setup
    parts: Parts
    levels: Mapping[str, int]
    """Each input's first level."""
    driven: Collection[str]
    """The inputs that the user drives. The board answers for the other flags."""

    def board(self) -> ClosedLoop:
        return ClosedLoop(self.chip, self.setup, self.parts, self.driven)


class Backlog:
    """The edges of the inputs that a model has yet to be given."""

    def __init__(self, mounted: Mounted) -> None:
        self.start = mounted.chip.power_on
        self._steady = {name: Trace.constant(level) for name, level in mounted.levels.items()}
        self._edges: dict[str, tuple[list[int], list[int]]] = {name: ([], []) for name in self._steady}

    def add(self, pin: str, time: int, level: int) -> None:
        times, levels = self._edges[pin]
        times.append(time)
        levels.append(level)

    def peek(self, end: int) -> Window:
        """The inputs from `start` up to `end`."""
        pins = dict(self._steady)
        for name, (times, levels) in self._edges.items():
            if count := bisect_left(times, end):
                pins[name] = Trace.of(pins[name].initial, times[:count], levels[:count])
        return Window(self.start, end, pins)

    def take(self, end: int) -> Window:
        """As `peek`, and `start` moves to `end`."""
        window, self.start = self.peek(end), end
        for name, (times, levels) in self._edges.items():
            if count := bisect_left(times, end):
                self._steady[name] = Trace.constant(levels[count - 1])
                del times[:count], levels[:count]
        return window


def responders(mounted: Mounted, outputs: Collection[Pin]) -> list[Responder]:
    """The cheapest responders that, between them, give these outputs."""
    found: list[Responder] = []
    if mounted.chip.responder:
        own = mounted.chip.responder(mounted.setup, mounted.levels)
        others = [pin for pin in outputs if pin.name not in own.outputs]
        found += [own] if len(others) < len(outputs) else []
        outputs = others
    for delay in sorted({pin.delay for pin in outputs}):
        pins = [pin for pin in outputs if pin.delay == delay]
        found.append(_Follower(mounted, pins) if delay else _Forecaster(mounted, pins))
    return found


class _OwnModel:
    """A model for some outputs alone. Its warnings are dropped."""

    def __init__(self, mounted: Mounted, pins: Sequence[Pin]) -> None:
        self.outputs = tuple(pin.name for pin in pins)
        self.due = NEVER
        self._causes = {name for pin in pins for name in pin.follows or mounted.levels}
        self._backlog = Backlog(mounted)
        self._board, self._model = mounted.board(), mounted.chip.model(mounted.setup)
        self._reached: dict[str, int] = {}

    def _advance(self, end: int) -> None:
        if end > self._backlog.start:
            outputs = self._model.advance(self._board.feed(self._backlog.take(end)))
            self._model.warnings.clear()
            self._reached = {name: outputs[name].final for name in self.outputs}


class _Follower(_OwnModel):
    """For data outputs, which change only a delay after an input does. The model runs that far behind."""

    def __init__(self, mounted: Mounted, pins: Sequence[Pin]) -> None:
        super().__init__(mounted, pins)
        self._delay = pins[0].delay
        self._dues: deque[int] = deque()

    def change(self, pin: str, time: int, level: int) -> None:
        self._backlog.add(pin, time, level)
        if pin in self._causes:
            self._dues.append(time + self._delay)
            self.due = self._dues[0]

    def levels(self, now: int) -> dict[str, int]:
        self._advance(now - self._delay + 1)
        while self._dues and self._dues[0] <= now:
            self._dues.popleft()
        self.due = self._dues[0] if self._dues else NEVER
        return self._reached


class _Forecaster(_OwnModel):
    """For any output. A copy of the model runs ahead as if no input will change, until one does."""

    def __init__(self, mounted: Mounted, pins: Sequence[Pin]) -> None:
        super().__init__(mounted, pins)
        self._copies = self._board, self._model
        self._ahead: Window | None = None
        """The inputs and outputs of the latest forecast, while it holds."""

    def change(self, pin: str, time: int, level: int) -> None:
        self._backlog.add(pin, time, level)
        self._ahead = None
        if pin in self._causes:
            self.due = min(self.due, time)

    def levels(self, now: int) -> dict[str, int]:
        if self._ahead is None:
            self._advance(now)
            self._copies = deepcopy((self._board, self._model))
            self._ahead = self._forecast(self._backlog.peek(now + _SHORTEST_FORECAST))
        while (last := self._ahead).end <= now:
            span = min(4 * (last.end - last.start), _LONGEST_FORECAST)
            held = {name: Trace.constant(trace.final) for name, trace in last.pins.items()}
            self._ahead = self._forecast(Window(last.end, last.end + span, held))
        traces = {name: last[name].between(now + 1, last.end) for name in self.outputs}
        self.due = min((int(trace.times[0]) for trace in traces.values() if len(trace)), default=last.end)
        return {name: trace.initial for name, trace in traces.items()}

    def _forecast(self, inputs: Window) -> Window:
        board, model = self._copies
        outputs = model.advance(board.feed(inputs))
        return inputs.plus({name: outputs[name] for name in self.outputs})
