"""Any core, wired and built: `load_core(chip).observe(sequence)`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ledverif.flows.conformance.drive import as_wired, reset_time, score_for
from ledverif.flows.conformance.harness import Harness
from ledverif.flows.conformance.pads import as_observed, on_the_wires, pads_of, wires_of
from ledverif.flows.conformance.player import Conditions, Player, Progress, build_player
from ledverif.flows.conformance.readout import Lapse, Readout
from ledverif.flows.conformance.request import WiringRequest
from ledverif.flows.conformance.sources import Sources, find_sources
from ledverif.flows.conformance.starter import refuse_unwired
from ledverif.flows.conformance.terms import FASTEST_CLOCK, SLOWEST_CLOCK, parse_number, parse_parameter
from ledverif.flows.conformance.wiring import CoreWiring, wire_up
from ledverif.flows.readers.wiring import Wire
from ledverif.flows.toolchain.design import core_sources
from ledverif.flows.toolchain.interface import Interface, read_interface, tristate_ports
from ledverif.flows.toolchain.tools import BuildError
from ledverif.models.chip import Chip, Parts
from ledverif.models.errors import InputError
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.tb.sequence import HostSequence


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

    @property
    def levels_due_from(self) -> int:
        return 0 if self.wiring.has_reset else reset_time(self.wiring)

    def observe(self, sequence: HostSequence, conditions: Conditions | None = None) -> Observation:
        """What the judge is told of one sequence."""
        return self.simulate(sequence.make(), conditions or Conditions()).observation

    def simulate(
        self, host: Window, conditions: Conditions, progress: Progress = lambda time: None
    ) -> Simulated:
        """Power the core up, and play it the host's drive. Raises `SimulationError`."""
        wiring, inputs = self.wiring, as_wired(self.wiring, host, self.parts)
        if conditions.start_state == "random" and not wiring.has_reset:
            # Such a core counts on an FPGA's configuration, which clears its flip-flops.
            conditions = replace(conditions, start_state="zeros")
        words = self.player.play(score_for(self.harness, inputs, conditions.seed), conditions, progress)
        readout = Readout(self.harness, words, self.levels_due_from, host.end)
        pins, wired = dict(readout.pins), wiring.inputs
        for pin in self.chip.inputs:
            if bits := [wire.bit for wire in wires_of(pin) if wire in wired]:
                pins |= as_observed(pin, inputs[pin.name], bits)
        shared = on_the_wires(self.chip, pins)
        pins |= {name: wire for name, wire in shared.items() if name not in inputs.clocks}
        seen = Observation(self.chip.name, host.end, pins, readout.currents, inputs.clocks, self.parts)
        return Simulated(seen, readout.lapses)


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
    parameters = {setting.name: parse_parameter(setting) for setting in request.of("param")}
    try:
        sources, interface = _read(sources)
        for setting in request.of("param"):
            if setting.name not in interface.parameters:
                known = ", ".join(sorted(interface.parameters)) or "none"
                raise setting.error(f"{sources.top} has no such parameter; it has {known}")
        harness = Harness(_wire_up(chip, sources, interface, request, parameters), sources.top, parameters)
        refuse_unwired(harness.wiring, sources.top, request)
        player = build_player(harness, sources, simulator, compiler_flags)
    except BuildError as error:
        raise InputError(f"{rtl if isinstance(rtl, Path) else sources.top}: {error}") from None
    return Core(harness, player, simulator, {**chip.parts, **(parts or {})})


def _read(sources: Sources) -> tuple[Sources, Interface]:
    """As SystemVerilog. Failing that, as Verilog, in which `bit`, `do` and `logic` are only names."""
    try:
        return sources, read_interface(sources.top, sources.arguments)
    except BuildError:
        older = sources.as_verilog_2005()
        with suppress(BuildError):
            return older, read_interface(older.top, older.arguments)
        raise


def _wire_up(
    chip: Chip, sources: Sources, interface: Interface, request: WiringRequest, parameters: Mapping[str, str]
) -> CoreWiring:
    arguments = [*(f"-G{name}={value}" for name, value in parameters.items()), *sources.arguments]
    if parameters:
        interface = read_interface(sources.top, arguments)
    numbers = {name: number for name, text in parameters.items() if (number := parse_number(text))}
    page_hz = chip.clock_hz({**chip.parameters, **numbers}) if chip.clock_hz else 0
    wiring = wire_up(chip, interface.ports, request, page_hz)
    if not all(SLOWEST_CLOCK <= hz <= FASTEST_CLOCK for hz in wiring.clocks.values()):
        raise InputError(f"--param: the clock would run at {page_hz} Hz; give its rate with --clock")
    lone = [pad.data for pad in pads_of(chip) if Wire(pad.enable, 0) not in wiring.outputs]
    if ports := {wire: terminal.bit.port for wire, terminal in wiring.outputs.items() if wire.pin in lone}:
        able = tristate_ports(sources.top, arguments)
        wiring.tristates = {w for w, port in ports.items() if port.direction == "inout" or port.name in able}
    return wiring
