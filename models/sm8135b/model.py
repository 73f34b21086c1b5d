"""The SM8135B at its pins: what each oscillator edge sees, and when the outputs answer."""

from bisect import bisect_left
from operator import itemgetter

from ledverif.models.chip import Setup
from ledverif.models.clock import Clock
from ledverif.models.sm8135b.control import Control, Mode, State
from ledverif.models.trace import Trace
from ledverif.models.units import US, format_time
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

SYNCHRONISED = ("EN", "LOW_CURRENT", "GROUNDED", "ABOVE_170", "ABOVE_150")
SHORTEST_PULSE = 3 * US
LONGEST_DIMMING_LOW = 500 * US
SHORTEST_STANDBY_LOW = 1500 * US


class Output:
    """One output's changes, each kept until the window that holds its edge."""

    def __init__(self, clock: Clock, latency: int = 0) -> None:
        self._clock = clock
        self._latency = latency
        self._steady = Trace.constant(0)
        self._latest = 0
        self._changes: list[tuple[int, int]] = []

    def set(self, edge: int, value: int) -> None:
        if value != self._latest:
            self._latest = value
            self._changes.append((self._clock.time_of(edge + self._latency), int(value)))

    def take(self, end: int) -> Trace:
        """The trace from where the last one ended until the time `end`."""
        if not self._changes:
            return self._steady
        due = bisect_left(self._changes, end, key=itemgetter(0))
        trace = Trace.from_points(self._steady.initial, self._changes[:due])
        del self._changes[:due]
        self._steady = Trace.constant(trace.final)
        return trace


class Sm8135b:
    """The reference model. Its cost follows the changes on the pins, not the cycles between them."""

    def __init__(self, setup: Setup, control: Control | None = None) -> None:
        assert setup.clock, "the SM8135B runs on its oscillator"
        self.warnings: list[ChipWarning] = []
        self._name = setup.name
        self._clock = clock = setup.clock
        self._latencies = {"POR_N": 0} | dict.fromkeys(SYNCHRONISED, setup.latencies["pin"])
        self._control = control or Control(setup.parameters)
        self._outputs = {name: Output(clock) for name in ("MODE", "LEVEL", "SINK")}
        self._outputs["PUMP"] = Output(clock, setup.latencies["pump"])
        self._seen: dict[str, int] = {}
        self._arriving: dict[int, dict[str, int]] = {}  # for each edge to come, the new levels that it sees
        self._deadline = 0
        self._en_fell: int | None = None

    def advance(self, inputs: Window) -> dict[str, Trace]:
        known = len(self.warnings)
        self._sample(inputs)
        self._check_low_times(inputs["EN"])
        end = self._clock.first_after(inputs.end - 1)
        for edge in sorted(self._arriving):
            if edge >= end:
                break
            self._meet_deadlines(edge)
            self._step(edge, self._seen | self._arriving.pop(edge))
        self._meet_deadlines(end)
        self.warnings[known:] = sorted(self.warnings[known:])
        return {name: output.take(inputs.end) for name, output in self._outputs.items()}

    def _sample(self, inputs: Window) -> None:
        if not self._seen:
            self._seen = {name: inputs[name].initial for name in self._latencies}
        for name, latency in self._latencies.items():
            pin = inputs.pins[name]
            if len(pin.times):
                for time, level in pin:
                    self._arriving.setdefault(self._clock.first_after(time) + latency, {})[name] = level

    def _meet_deadlines(self, end: int) -> None:
        while self._deadline < end:
            self._step(self._deadline, self._seen)

    def _step(self, edge: int, seen: dict[str, int]) -> None:
        control, before = self._control, self._seen
        was_lit = control.state is State.LIT
        control.step(edge, seen, before)
        self._seen = seen
        self._deadline = control.deadline(edge, seen)
        self._outputs["MODE"].set(edge, control.mode)
        self._outputs["LEVEL"].set(edge, control.level)
        self._outputs["SINK"].set(edge, control.sink)
        self._outputs["PUMP"].set(edge, control.mode > Mode.X1)
        if seen["GROUNDED"] != before["GROUNDED"] and was_lit and control.state is State.LIT:
            detail = "an LED was connected or grounded after start-up, which upsets the choice of mode"
            self._warn(self._clock.time_of(edge), "led-switched", detail)

    def _check_low_times(self, en: Trace) -> None:
        for time, high in en:
            if not high:
                self._en_fell = time
            elif self._en_fell is not None:
                low = time - self._en_fell
                if LONGEST_DIMMING_LOW < low < SHORTEST_STANDBY_LOW:
                    detail = (
                        f"EN was low for {format_time(low)}; a chip is sure to dim only up to "
                        f"{format_time(LONGEST_DIMMING_LOW)}, "
                        f"and to enter standby only from {format_time(SHORTEST_STANDBY_LOW)}"
                    )
                    self._warn(time, "tCEH", detail)

    def _warn(self, time: int, rule: str, detail: str) -> None:
        self.warnings.append(ChipWarning(time, self._name, rule, detail))
