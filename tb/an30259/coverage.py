"""Functional coverage of the AN30259: the bus and the registers here, the fades in `fade_coverage.py`."""

from __future__ import annotations

import numpy as np

from ledverif.models.an30259 import CHIP
from ledverif.models.an30259.fade import Plan
from ledverif.models.an30259.registers import (
    ADDRESS,
    CHANNELS,
    CONTINUOUS,
    DEFAULTS,
    FIELDS,
    PinMode,
    Register,
    channel_codes,
    pointer,
    written,
)
from ledverif.models.chip import Chip, Setup
from ledverif.models.clock import NEVER
from ledverif.models.i2c.decoder import SDA_LEAD, SPIKE, Frame, Framer
from ledverif.models.i2c.transfer import Message
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.scoreboards.checker import Checked
from ledverif.scoreboards.coverage import Point
from ledverif.tb.an30259.bench import ODD_SETTINGS
from ledverif.tb.an30259.fade_coverage import LEDS, FadeCoverage, Lit

BUS_RULES = tuple(rule.name for rule in CHIP.rules)
DIRECTIONS = ("write", "read")
PARTS = ("address", "sub-address", "written data", "read data")
_KEPT = ("POR_N", "SCL", "SDA", "ADSEL1", "ADSEL2", "CLKPWM", *CHANNELS)


class An30259Coverage(FadeCoverage):
    """It follows the registers from the bytes on the bus, and gives up on a bus that breaks its timing."""

    address = Point("Each address strap", adsel=range(4), direction=DIRECTIONS, address=("own", "other"))
    access = Point("Each register", register=(*Register, "past 14h"), direction=DIRECTIONS)
    stored_bit = Point(
        "Each stored bit read as 0 and as 1",
        register=list(Register)[1:],
        bit=range(8),
        level=(0, 1),
        impossible={
            "it is reserved": lambda at, bit, level: level and at == Register.LEDON and bit in (3, 7)
        },
    )
    value = Point("Each value written to each register", register=Register, value=range(256))
    burst = Point(
        "Single and continuous access", direction=DIRECTIONS, continuous=(0, 1), bytes=("1", "more")
    )
    wrap = Point("The pointer wraps from 7Fh", direction=DIRECTIONS)
    read_start = Point("A read with and without a sub-address", after=("START", "repeated START"))
    speed = Point("The rate of SCL", khz=(100, 400))
    skew = Point("When SDA moves, for a fall of SCL", sda=("before", "together", "at set-up time"))
    spike = Point("A 50 ns spike", line=("SCL", "SDA"), level=(0, 1), sampled=(False, True))
    cut = Point(
        "A START or a STOP × the bits of a byte that came before it",
        condition=("START", "STOP"),
        part=PARTS,
        bits=range(9),
        impossible={"the chip holds SDA": lambda _, part, bits: bits == 8 and part != "read data"},
    )
    reset = Point("A reset × the bits of a byte that came before it", part=PARTS, bits=range(9))
    warning = Point(
        "Each warning", rule=(*ODD_SETTINGS, "no-such-register", "fPWM", "WPWM", "no-clock", *BUS_RULES)
    )
    current = Point("Each current, on a channel that is lit", led=LEDS, imax=range(4), code=range(256))
    pin_mode = Point("CLKPWM's mode changes, with a channel on", old=PinMode, new=PinMode)
    pin_signal = Point("CLKPWM moves × its mode × a channel's", pin=PinMode, slope_mode=(0, 1))

    def __init__(self, chip: Chip, setup: Setup) -> None:
        super().__init__(chip, setup)
        assert setup.clock
        self._clock = setup.clock
        self._framer = Framer()
        self._pins: dict[str, Trace] = {}
        """From `_time` on. A frame is known only when it is over, so the pins wait for it."""
        self._time = self._frame_end = 0
        self._image, self._sub_address = DEFAULTS, 0
        self._lit: dict[int, Lit] = {}
        self._repeated = self._lost = False

    def sample(self, checked: Checked) -> None:
        pins = checked.pins
        for warning in checked.warnings:
            self.hit(self.warning, warning.rule)
            self._lost |= warning.rule in BUS_RULES and warning.rule != "tHD:STA"
        if self._lost:
            return
        for name in _KEPT:
            self._pins[name] = (
                Trace.join([self._pins[name], pins[name]]) if name in self._pins else pins[name]
            )
        for frame in self._framer.feed(pins["SCL"], pins["SDA"], pins.end):
            self._frame(frame)
        if not len(self._pins["SCL"].between(self._frame_end, pins.end)):
            self._pass(pins.end - US)

    def _frame(self, frame: Frame) -> None:
        self._pass(frame.start)
        self._edges(frame)
        adsel = 2 * self._pins["ADSEL2"].at(frame.start) + self._pins["ADSEL1"].at(frame.start)
        message = frame.message()
        reading = bool(message and message.read)
        resets = self._pins["POR_N"].between(frame.start, frame.end).falls()
        if message and not len(resets):
            own = message.address == ADDRESS + adsel
            self.hit(self.address, adsel, DIRECTIONS[reading], "own" if own else "other")
            if own:
                self._message(frame, message)
        if not message or message.address == ADDRESS + adsel:
            if len(resets):
                self.hit(self.reset, *_place(int(frame.rises.searchsorted(resets[0])), reading))
            elif len(frame.rises):
                # The last rise of SCL belongs to the START or the STOP.
                place = _place(len(frame.rises) - 1, reading)
                self.hit(self.cut, "STOP" if frame.stopped else "START", *place)
        self._repeated, self._frame_end = not frame.stopped, frame.end

    def _edges(self, frame: Frame) -> None:
        lines = {name: self._pins[name].between(frame.start + 1, frame.end) for name in ("SCL", "SDA")}
        for name, line in lines.items():
            for index in np.flatnonzero(np.diff(line.times) == SPIKE):
                first, last = self._clock.first_after(line.times[index : index + 2])
                self.hit(self.spike, name, int(line.values[index]), bool(last > first))
        periods, moves = np.diff(frame.rises), lines["SDA"].times
        for khz in (100, 400):
            self.hit(self.speed, khz, count=int(np.sum(periods == 1000 * US // khz)))
        for name, times in (
            ("before", frame.falls - SDA_LEAD),
            ("together", frame.falls),
            ("at set-up time", frame.rises - 100 * NS),
        ):
            self.hit(self.skew, name, count=len(set(times.tolist()) & set(moves.tolist())))

    def _message(self, frame: Frame, message: Message) -> None:
        direction, data = DIRECTIONS[message.read], message.data
        if message.read:
            self.hit(self.read_start, "repeated START" if self._repeated else "START")
        elif data:
            self._sub_address, data = data[0], data[1:]
        if data:
            continuous = int(self._sub_address >= CONTINUOUS)
            self.hit(self.burst, direction, continuous, "more" if data[1:] else "1")
        for index, byte in enumerate(data):
            register = pointer(self._sub_address, index)
            self.hit(self.access, register if register < len(DEFAULTS) else "past 14h", direction)
            self.hit(self.wrap, direction, count=register < self._sub_address & 0x7F)
            if not message.read:
                self._write(int(frame.falls[9 * index + 26]), register, byte)
            elif 0 < register < len(DEFAULTS) and 9 * index + 17 < len(frame.rises):
                for bit in range(8):
                    self.hit(self.stored_bit, register, bit, byte >> bit & 1)

    def _write(self, time: int, register: int, byte: int) -> None:
        self._pass(time)
        old, self._image = self._image, written(self._image, register, byte)
        if register < len(DEFAULTS):
            self.hit(self.value, register, byte)
        mode = PinMode.of(self._image)
        if register == Register.SEL and old[Register.LEDON] & 7:
            self.hit(self.pin_mode, PinMode.of(old), mode)
        for led in LEDS:
            codes, lit = channel_codes(self._image, led), self._lit.get(led)
            if lit and codes != lit.codes:
                self.rewritten(lit, time, codes)
            # Pulses give duties only while they come from the nominal oscillator, ungated.
            nominal = self._clock.hz == self.setup.parameters["CLK_HZ"]
            if not codes.on or not nominal or mode in (PinMode.PWM_IN, PinMode.CLOCK_IN):
                self._lit.pop(led, None)
            elif not channel_codes(old, led).on:
                self._lit[led] = Lit(led, time, codes, Plan.of(codes, self.setup.parameters))

    def _pass(self, end: int) -> None:
        """Sample the lights up to here, under the registers as they stand."""
        if end <= self._time:
            return
        pins = {name: trace.between(self._time, end) for name, trace in self._pins.items()}
        self._pins = {name: trace.between(end, NEVER) for name, trace in self._pins.items()}
        self._time = end
        if len(pins["POR_N"].falls()):
            self._image, self._sub_address, self._lit = DEFAULTS, 0, {}
        for led, name in zip(LEDS, CHANNELS, strict=True):
            if led in self._lit:
                self.follow(self._lit[led], pins[name], end)
            if pins[name].final and FIELDS[f"{name}ON"].of(self._image):
                self.hit(
                    self.current, led, FIELDS["IMAX"].of(self._image), FIELDS[f"{name}CC"].of(self._image)
                )
                if len(pins["CLKPWM"]):
                    self.hit(self.pin_signal, PinMode.of(self._image), FIELDS[f"{name}MD"].of(self._image))


def _place(pulses: int, reading: bool) -> tuple[str, int]:
    """Which byte of a message so many clock pulses reach, and how far into it."""
    byte, bits = divmod(pulses, 9)
    return PARTS[3 if reading and byte else min(byte, 2)], bits


COVERAGE = An30259Coverage
