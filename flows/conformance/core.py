"""Any core, wired and built: `load_core(chip).observe(sequence)`."""

from __future__ import annotations

import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ledverif.flows.conformance.harness import Harness
from ledverif.flows.conformance.pads import as_observed, on_the_wires, pads_of, whole_pins, wires_of
from ledverif.flows.conformance.player import Conditions, Player, Progress, Score, build_player
from ledverif.flows.conformance.readout import Lapse, Readout
from ledverif.flows.conformance.request import Setting, WiringRequest
from ledverif.flows.conformance.sources import Sources, find_sources
from ledverif.flows.conformance.starter import refuse_unwired
from ledverif.flows.conformance.terms import parse_number
from ledverif.flows.conformance.wiring import POWER_ON, CoreWiring, wire_up
from ledverif.flows.readers.text import quantity
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.design import core_sources
from ledverif.flows.toolchain.interface import read_interface, tristate_ports
from ledverif.flows.toolchain.tools import BuildError
from ledverif.models.chip import Chip, Parts
from ledverif.models.clock import Clock
from ledverif.models.errors import InputError
from ledverif.models.run import settle_races
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.tb.sequence import HostSequence

_STEP = 10 * NS
_RESET_CYCLES = 64
_RESET_WITHOUT_A_CLOCK = 100 * US


@dataclass(frozen=True)
class Simulated:
    observation: Observation
    lapses: Sequence[Lapse]


@dataclass(frozen=True)
class Core:
    harness: Harness
    player: Player
    simulator: str
    parts: Parts

    @property
    def wiring(self) -> CoreWiring:
        return self.harness.wiring

    @property
    def chip(self) -> Chip:
        return self.wiring.chip

    def observe(self, sequence: HostSequence, conditions: Conditions | None = None) -> Observation:
        """What the judge is told of one sequence."""
        return self.simulate(sequence.make(), conditions or Conditions()).observation

    def simulate(
        self, host: Window, conditions: Conditions, progress: Progress = lambda time: None
    ) -> Simulated:
        """Power the core up, and play it the host's drive. Raises `SimulationError`."""
        chip, wired = self.chip, self.wiring.inputs
        inputs = self._inputs(host)
        clocks = {
            name: c
            for name, c in host.clocks.items()
            if Wire(chip.pin(name), 0) in wired - self.wiring.straps.keys()
        }
        words = self.player.play(
            self._score(Window(0, host.end, inputs, clocks), conditions), conditions, progress
        )
        readout = Readout(self.harness, words, 0 if self.wiring.has_reset else self._reset_time, host.end)
        pins = dict(readout.pins)
        for pin in chip.inputs:
            if bits := [wire.bit for wire in wires_of(pin) if wire in wired]:
                pins |= as_observed(pin, inputs[pin.name], bits)
        pins |= {name: wire for name, wire in on_the_wires(chip, pins).items() if name not in clocks}
        return Simulated(
            Observation(chip.name, host.end, pins, readout.currents, clocks, self.parts), readout.lapses
        )

    @property
    def _reset_time(self) -> int:
        if not self.wiring.clocks:
            return _RESET_WITHOUT_A_CLOCK
        return max(self.chip.reset_time, _RESET_CYCLES * Clock(min(self.wiring.clocks.values())).period)

    def _inputs(self, host: Window) -> dict[str, Trace]:
        """Every input as the core gets it: strapped bits are at their straps, and unwired ones idle."""
        idle, wired, straps = self.chip.idle_levels(self.parts), self.wiring.inputs, self.wiring.straps
        inputs = whole_pins(self.chip.inputs, host.pins, idle)
        for pin in self.chip.inputs:
            held = {
                w.bit: straps.get(w, idle[pin.name] >> w.bit & 1)
                for w in wires_of(pin)
                if w in straps or w not in wired
            }
            if held:
                inputs[pin.name] = _held(inputs[pin.name], held)
        return inputs

    def _score(self, host: Window, conditions: Conditions) -> Score:
        """A simulator needs an edge where hardware needs a level, so each strobe moves before reset."""
        chip = self.chip
        reset = -self._reset_time if self.wiring.has_reset else 0
        start = reset - 3 * _STEP
        released = Trace.of(1, [reset, 0], [0, 1])
        pins = settle_races(chip, host.pins)
        before = Trace.of(0, [start + _STEP, start + 2 * _STEP], [1, 0])
        for pin in chip.inputs:
            if pin.strobe and self.wiring.has_reset:
                pins[pin.name] = Trace.combine(np.bitwise_xor, pins[pin.name], before)
        powered = Trace.of(0, [reset], [1])
        pins[chip.reset] = Trace.combine(
            lambda on, own, rest: np.where(on, own & rest, 1), powered, pins[chip.reset], released
        )
        pins[POWER_ON.name] = released

        phases = random.Random(conditions.seed)
        clocks = {
            place: Clock(hz, reset + 1 + phases.randrange(Clock(hz).period))
            for place, hz in enumerate(self.wiring.clocks.values())
        }
        clocks |= {self.harness.lanes[chip.pin(name)]: clock for name, clock in host.clocks.items()}
        lanes = {(lsb, pin.width): pins[pin.name] for pin, lsb in self.harness.lanes.items()}
        return Score(start, host.end, lanes, clocks)


def _held(trace: Trace, bits: Mapping[int, int]) -> Trace:
    mask, levels = sum(1 << bit for bit in bits), sum(level << bit for bit, level in bits.items())
    return trace.map(lambda word: word & ~mask | levels)


def load_core(
    chip: Chip,
    rtl: Path | Sources | None = None,
    request: WiringRequest | None = None,
    simulator: str = "verilator",
    parts: Parts | None = None,
    compiler_flags: Sequence[str] = ("-O2",),
) -> Core:
    """Our core, or the one in a folder or in given files. A new clock rate needs no new build."""
    request = request or WiringRequest()
    if isinstance(rtl, Path):
        sources = find_sources(rtl, request.top, chip.core)
    else:
        sources = rtl or Sources(request.top or chip.core, core_sources(chip.core))
    parameters = {setting.name: _parameter(setting) for setting in request.of("param")}
    try:
        interface = read_interface(sources.top, sources.arguments)
        for setting in request.of("param"):
            if setting.name not in interface.parameters:
                known = ", ".join(sorted(interface.parameters)) or "none"
                raise setting.error(f"{sources.top} has no such parameter; it has {known}")
        arguments = [*(f"-G{name}={value}" for name, value in parameters.items()), *sources.arguments]
        if parameters:
            interface = read_interface(sources.top, arguments)
        numbers = {name: number for name, text in parameters.items() if (number := parse_number(text))}
        page_hz = chip.clock_hz({**chip.parameters, **numbers}) if chip.clock_hz else 0
        wiring = wire_up(chip, interface.ports, request, page_hz)
        if lone := _data_without_enables(wiring):
            able = tristate_ports(sources.top, arguments)
            ports = {wire: wiring.outputs[wire].bit.port for wire in lone}
            wiring.tristates = {
                w for w, port in ports.items() if port.direction == "inout" or port.name in able
            }
        refuse_unwired(wiring, sources.top, request)
        harness = Harness(wiring, sources.top, parameters)
        player = build_player(harness, sources, simulator, compiler_flags)
    except BuildError as error:
        raise InputError(f"{rtl if isinstance(rtl, Path) else sources.top}: {error}") from None
    return Core(harness, player, simulator, {**chip.parts, **(parts or {})})


def _data_without_enables(wiring: CoreWiring) -> list[Wire]:
    data = [pad.data for pad in pads_of(wiring.chip) if Wire(pad.enable, 0) not in wiring.outputs]
    return [wire for wire in wiring.outputs if wire.pin in data]


def _parameter(setting: Setting) -> str:
    """Its value as Verilog."""
    text = setting.value
    if re.fullmatch(r"""\d*'[sS]?[bodhBODH][0-9a-fA-F_]+|-?\d+\.\d+|"[\w ./-]*\"""", text):
        return text
    number = parse_number(text)
    if number is None and (scaled := quantity(text, "hz")) is not None and abs(scaled - round(scaled)) < 1e-6:
        number = round(scaled)
    if number is None:
        raise setting.error("expected a number, such as 50000000 or 8'h3f, or a string in double quotes")
    return (
        str(number)
        if abs(number) < 2**31
        else f"{'-' * (number < 0)}{abs(number).bit_length() + 1}'sd{abs(number)}"
    )
