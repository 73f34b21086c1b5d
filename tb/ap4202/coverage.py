"""What the AP4202's tests have to show on its pins."""

import numpy as np

from ledverif.models.ap4202 import SEND_ORDER, Frame, Line, Load
from ledverif.models.ap4202.commands import Kind, kind_of
from ledverif.models.ap4202.frame import COMMAND_BITS, INSTRUCTION_BITS, targets
from ledverif.models.ap4202.rules import RULES
from ledverif.models.chip import Chip, Setup
from ledverif.models.clock import NEVER
from ledverif.models.trace import Trace
from ledverif.models.units import NS
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked
from ledverif.scoreboards.coverage import Coverage, Point
from ledverif.tb.ap4202.bench import CLRB, ENB, FRAME_WARNINGS, gates

OBEYED = (Kind.NORMAL_WRITE, Kind.UNREFLECTED_WRITE, Kind.READ, Kind.LATCH, Kind.ALL_OFF)
LIGHT = ("dark", "some lit", "all lit")
HOST_RULES = sorted({rule.name for rule in RULES} - {"tPD", "tOZ"})
PLACES = {line: [f"{line.name}[{byte}]" for byte in range(len(targets(line)))] for line in Line}
WRITTEN = [place for line in Line for place in PLACES[line]]
READ = [place for line in Line for place in PLACES[line] if len(targets(line)[0]) == 1]


class Ap4202Coverage(Coverage):
    line = Point(
        "A write or a read × its line address",
        kind=OBEYED[:3],
        line=Line,
        impossible={
            "these lines cannot be read": lambda kind, line: (
                kind == Kind.READ and line in (Line.EACH_COLOUR, Line.EVERY_CHANNEL)
            )
        },
    )
    prohibited = Point("Each prohibited line address", line=set(range(16)) - set(Line), rw=(0, 1))
    instruction = Point("Each instruction code, at the chip's address", code=range(16))
    address = Point("A write and a read at each address", address=range(32), rw=(0, 1))
    cut_command = Point("A frame cut short at each bit of its command", clocks=range(1, 16))
    cut_data = Point("A write or a read cut short at each bit of its data", clocks=range(16, 88), rw=(0, 1))
    pair = Point("A command × the next, with CSB high for only 100 ns", first=OBEYED, second=OBEYED)
    moment = Point("A command × the LEDs as it ends", kind=OBEYED, light=LIGHT)
    rest = Point("A command × the level at which SCK rests", kind=OBEYED, sck=(0, 1))
    level = Point(
        "Each dimmed level × the channel × the PWM period",
        level=range(1, 255),
        channel=SEND_ORDER,
        cycles=(765, 510),
    )
    written = Point("Each level × each byte of each line address, written", level=range(256), place=WRITTEN)
    read = Point("Each level × each byte of each line address, read", level=range(256), place=READ)
    loaded = Point("Each level × the channel, in the cascade", level=range(256), channel=SEND_ORDER)
    table_9 = Point("A rising edge in the cascade × CLRB × ENB", edge=("SCK", "CSB"), clrb=(0, 1), enb=(0, 1))
    fault = Point("What darkens the LEDs × the LEDs", fault=("UVLO", "TSD", "POR_N", CLRB, ENB), light=LIGHT)
    trip = Point("Each over-current trip in a row × the channel", trip=(1, 2, 3, 4), channel=SEND_ORDER)
    warning = Point(
        "Each warning that a host can cause",
        rule=(*FRAME_WARNINGS, "address-changed", "too-early", "supply-down", "latch-overlap", *HOST_RULES),
    )

    def __init__(self, chip: Chip, setup: Setup) -> None:
        super().__init__(chip, setup)
        assert setup.clock
        self._clock = setup.clock
        self._last: tuple[Kind, int] = (Kind.LATCH, -NEVER)
        self._trips = dict.fromkeys(SEND_ORDER, (0, -NEVER))

    def sample(self, checked: Checked) -> None:
        pins = checked.pins
        ends = pins["CSB"].rises()
        for frame in checked.transactions:
            if isinstance(frame, Frame):
                self._frame(frame, int(ends[ends.searchsorted(frame.time)]), pins)
            elif isinstance(frame, Load):
                for level, channel in zip(frame.data, SEND_ORDER, strict=True):
                    self.hit(self.loaded, level, channel)
        for warning in checked.warnings:
            if (warning.rule,) in self.warning.bins:
                self.hit(self.warning, warning.rule, count=warning.count)
        if not pins["SCIEN"].final:
            self._cascade(pins)
        for fault, times in (("UVLO", pins["UVLO"].rises()), ("TSD", pins["TSD"].rises())):
            for time in times.tolist():
                self.hit(self.fault, fault, _light(pins, time))
        for time in pins["POR_N"].falls().tolist():
            self.hit(self.fault, "POR_N", _light(pins, time))
        self._levels(pins["LED"])
        self._over_currents(pins)

    def _frame(self, frame: Frame, end: int, pins: Window) -> None:
        kind = kind_of(frame, bool(self.setup.parameters["TABLE8_CODES"]))
        clocks = len(frame.bits())
        is_latch = kind == Kind.LATCH and clocks >= INSTRUCTION_BITS
        if clocks < COMMAND_BITS and not is_latch:
            self.hit(self.cut_command, clocks)
            return
        if not is_latch and frame.address != sum(pins[f"A{bit}"].before(end) << bit for bit in range(5)):
            return
        self.hit(self.instruction, frame.instruction)
        if kind == Kind.PROHIBITED_LINE:
            self.hit(self.prohibited, frame.line, frame.rw)
        if kind in OBEYED[:3]:
            if len(frame.data) < len(targets(frame.line)):
                self.hit(self.cut_data, clocks, frame.rw)
                return
            line = Line(min(frame.line, Line.ALL))
            self.hit(self.line, kind, line)
            for level, place in zip(frame.data, PLACES[line], strict=False):
                self.hit(self.written if frame.rw else self.read, level, place)
            self.hit(self.address, frame.address, frame.rw)
        if kind in OBEYED:
            self.hit(self.moment, kind, _light(pins, end))
            self.hit(self.rest, kind, pins["SCK"].before(frame.time), count=frame.time >= pins.start)
            self.hit(self.pair, self._last[0], kind, count=frame.time - self._last[1] <= 100 * NS)
            self._last = kind, end

    def _cascade(self, pins: Window) -> None:
        for edge in ("SCK", "CSB"):
            rises = pins[edge].rises()
            for row in np.unique(2 * pins[CLRB].before(rises) + pins[ENB].before(rises)).tolist():
                self.hit(self.table_9, edge, *divmod(row, 2))
        for fault, times in ((CLRB, pins[CLRB].falls()), (ENB, pins[ENB].rises())):
            for time in times.tolist():
                self.hit(self.fault, fault, _light(pins, time))

    def _levels(self, led: Trace) -> None:
        for channel, gate in zip(SEND_ORDER, gates(led), strict=True):
            starts, widths = gate.pulses()
            first, last = self._clock.first_after(starts - 1), self._clock.first_after(starts + widths - 1)
            for cycles in (765, 510):
                for width in np.unique((last - first)[:-1][np.diff(first) == cycles]).tolist():
                    level, rest = divmod(255 * width, cycles)
                    self.hit(self.level, level, channel, cycles, count=0 < level < 255 and not rest)

    def _over_currents(self, pins: Window) -> None:
        retry = self.setup.parameters["RETRY_CYCLES"]
        if len(pins["POR_N"]):
            self._trips = dict.fromkeys(SEND_ORDER, (0, -NEVER))
        sources = (pins[name] for name in ("LED", "OVERLOAD", "DRSET"))
        faults = self._clock.sample(Trace.combine(lambda on, over, fixed: on & over * (1 - fixed), *sources))
        for channel, fault in zip(SEND_ORDER, gates(faults), strict=True):
            for cycle in fault.rises().tolist():
                count, last = self._trips[channel]
                if cycle > last + retry:
                    count = count % 4 + 1 if cycle <= last + 2 * retry else 1
                    self._trips[channel] = count, cycle
                    self.hit(self.trip, count, channel)


def _light(pins: Window, time: int) -> str:
    return {0: "dark", 0x1FF: "all lit"}.get(pins["LED"].before(time), "some lit")


COVERAGE = Ap4202Coverage
