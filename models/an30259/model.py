"""The chip at its pins: what every output does on every cycle, given the inputs."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from ledverif.models.an30259 import registers
from ledverif.models.an30259.clkpwm import Oscillator, pin_level
from ledverif.models.an30259.clkpwm_rules import Breach, ClockInput, PwmInput
from ledverif.models.an30259.lights import OSCILLATOR_HZ, Lights
from ledverif.models.an30259.registers import ADDRESS, CHANNELS, DEFAULTS, FIELDS, PinMode
from ledverif.models.chip import Setup
from ledverif.models.clock import RecordedClock
from ledverif.models.i2c.target import I2cTarget
from ledverif.models.schedule import Sampler, Schedule, in_time
from ledverif.models.trace import Trace
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

_FIELD_OUTPUTS = ("LED1CC", "LED2CC", "LED3CC", "IMAX")


class PinModel:
    """Within a window it counts cycles. The bus runs first, and the lights follow the writes that it made."""

    def __init__(self, setup: Setup) -> None:
        assert setup.clock, "the AN30259 core has a clock"
        self.warnings: list[ChipWarning] = []
        self._name, self._clock, self._latencies = setup.name, setup.clock, setup.latencies
        clock_hz = setup.parameters["CLK_HZ"]
        self._samplers = {name: Sampler(self._clock, 0, 1) for name in ("POR_N", "SCL", "SDA")} | {
            name: Sampler(self._clock, self._latencies["pin"], 0) for name in ("ADSEL1", "ADSEL2", "CLKPWM")
        }
        self._seen: dict[str, Trace] = {}
        self._target = I2cTarget(self, clock_hz, self._latencies["bus"])
        self._sub_address = 0
        self._bus_image = DEFAULTS
        self._writes: deque[tuple[int, bytes]] = deque()
        """Register values on their way from the bus to the lights."""
        self._cycle = 0
        self._mode = PinMode.OFF
        self._oscillator = Oscillator(OSCILLATOR_HZ, clock_hz, origin=-1)
        self._lights = Lights(setup.parameters, self._latencies["led"])
        self._pwm_mode = Schedule()
        # The gate acts in the register of `led_o`, so it passes through any further ones.
        self._pwm_gate = Sampler(self._clock, max(self._latencies["pin"] + self._latencies["led"] - 1, 0), 0)
        self._needs_clock = Schedule()
        self._pwm_input, self._clock_input = PwmInput(), ClockInput()
        self._outputs = {
            "SDA_OE": self._target.sda_oe,
            "CLKPWM_OUT": Schedule(),
            "CLKPWM_OE": Schedule(),
            **self._lights.gates,
            **{name: Schedule(FIELDS[name].of(DEFAULTS)) for name in _FIELD_OUTPUTS},
        }

    def advance(self, inputs: Window) -> dict[str, Trace]:
        """Every output over the window, given every input over it."""
        end = self._clock.first_after(inputs.end - 1)
        pins = {**inputs.pins, "CLKPWM": pin_level(inputs)}
        known = len(self.warnings)
        self._seen = {name: pin.feed(pins[name], inputs.start, end) for name, pin in self._samplers.items()}
        self._target.feed(self._seen["SCL"], self._seen["SDA"])
        for cycle, released in self._seen["POR_N"]:
            self._run(cycle)
            self._target.set_reset(cycle, not released)
            if released:
                self._oscillator = replace(self._oscillator, origin=cycle - 1)
            else:
                self._reset(cycle)
        self._run(end)

        outputs = {name: schedule.take(end) for name, schedule in self._outputs.items()}
        pwm_mode, needs_clock = self._pwm_mode.take(end), self._needs_clock.take(end)
        pwm_level = self._pwm_gate.feed(pins["CLKPWM"], inputs.start, end)
        breaches: list[Breach] = []
        if pwm_mode.initial or len(pwm_mode):
            gate = Trace.combine(lambda mode, level: level | 1 - mode, pwm_mode, pwm_level)
            outputs |= {name: Trace.combine(lambda a, b: a & b, outputs[name], gate) for name in CHANNELS}
            breaches += self._pwm_input.breaches(pins["CLKPWM"], in_time(self._clock, pwm_mode))
        if needs_clock.initial or len(needs_clock):
            needed = in_time(self._clock, needs_clock)
            breaches += self._clock_input.breaches(pins["CLKPWM"], needed, inputs.start, inputs.end)
        if breaches:
            self.warnings += [ChipWarning(time, self._name, rule, detail) for time, rule, detail in breaches]
            self.warnings[known:] = sorted(self.warnings[known:], key=lambda warning: warning.time)
        return {name: in_time(self._clock, trace) for name, trace in outputs.items()}

    def answers(self, cycle: int, address: int) -> bool:
        """For the I²C target: whether this address is ours."""
        return bool(address == ADDRESS + 2 * self._seen["ADSEL2"].at(cycle) + self._seen["ADSEL1"].at(cycle))

    def write(self, cycle: int, index: int, byte: int) -> None:
        """For the I²C target: take a sub-address or a data byte."""
        if index == 0:
            self._sub_address = byte
            return
        register = registers.pointer(self._sub_address, index - 1)
        image = registers.written(self._bus_image, register, byte)
        self._warn(cycle, register, image)
        if image != self._bus_image:
            self._bus_image = image
            self._writes.append((cycle + self._latencies["write"], image))

    def read(self, cycle: int, index: int) -> int:
        """For the I²C target: give a data byte."""
        register = registers.pointer(self._sub_address, index)
        self._warn(cycle, register, self._bus_image)
        return self._bus_image[register] if register < len(DEFAULTS) else 0

    def _warn(self, cycle: int, register: int, image: bytes) -> None:
        for rule, detail in registers.access_warnings(register, self._bus_image, image):
            self.warnings.append(ChipWarning(self._clock.time_of(cycle), self._name, rule, detail))

    def _run(self, end: int) -> None:
        self._target.run(end)
        while self._writes and self._writes[0][0] < end:
            cycle, image = self._writes.popleft()
            self._pass_ticks(cycle + 1)
            self._load(cycle, image)
        self._pass_ticks(end)

    def _pass_ticks(self, end: int) -> None:
        start, self._cycle = self._cycle, end
        if start == end:
            return
        if self._lights.any_on and self._mode is PinMode.CLOCK_OUT:
            self._outputs["CLKPWM_OUT"].extend(*self._oscillator.square_wave(start, end))
        else:
            self._outputs["CLKPWM_OUT"].put(start, 0)
        if self._lights.any_on:
            external = self._mode is PinMode.CLOCK_IN
            reference = RecordedClock(self._seen["CLKPWM"].rises()) if external else self._oscillator
            self._lights.run(reference, start, end)

    def _load(self, cycle: int, image: bytes) -> None:
        self._mode = PinMode.of(image)
        self._lights.load(cycle, image)
        self._pwm_mode.put(cycle + self._latencies["led"], int(self._mode is PinMode.PWM_IN))
        self._needs_clock.put(cycle, int(self._mode is PinMode.CLOCK_IN and self._lights.any_on))
        self._outputs["CLKPWM_OE"].put(cycle, int(self._mode is PinMode.CLOCK_OUT))
        for name in _FIELD_OUTPUTS:
            self._outputs[name].put(cycle, FIELDS[name].of(image))

    def _reset(self, cycle: int) -> None:
        self._sub_address, self._bus_image = 0, DEFAULTS
        self._writes.clear()
        self._load(cycle, DEFAULTS)
        for gate in self._lights.gates.values():
            gate.force(cycle, 0)
