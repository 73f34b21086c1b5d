"""From a file of pin levels to what a judge is told, and to its verdicts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ledverif.flows.conformance.pads import as_observed, on_the_wires, pads_of, wires_of
from ledverif.flows.conformance.verdicts import judge_observation
from ledverif.flows.readers import Recording, read_recording
from ledverif.flows.readers.hints import NO_HINTS, Hints
from ledverif.flows.readers.recording import levels_only
from ledverif.flows.readers.wiring import Wire, Wiring
from ledverif.models.chip import Chip, Parts, Pin
from ledverif.models.errors import InputError
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Verdict


@dataclass(frozen=True)
class Capture:
    chip: Chip
    recording: Recording
    wiring: Wiring
    parts: Parts
    resolution: int
    from_power_on: bool

    @property
    def lights(self) -> list[Wire]:
        return [wire for wire in self.wiring.found if wire.name in self.chip.channels]

    def flip_lights(self) -> None:
        self.wiring.inverted ^= set(self.lights)

    def observation(self) -> Observation:
        chip, wiring, channels = self.chip, self.wiring, self.recording.channels
        known = {*wiring.found, *wiring.tied}
        idle = {pin.name: 0 for pin in chip.outputs} | chip.idle_levels(self.parts)
        whole = wiring.inputs(channels, idle)
        pins: dict[str, Trace] = {}
        for pin in chip.inputs + chip.outputs:
            bits = [wire.bit for wire in wires_of(pin) if wire in known]
            if len(bits) == pin.width or (bits and (pin.bit_names or pin in chip.inputs)):
                pins |= as_observed(pin, whole[pin.name], bits)
        for drain in _open_drains(chip):
            if Wire(drain, 0) in wiring.found:
                pins[f"{drain.name}_OE"] = wiring.trace(Wire(drain, 0), channels, 1).map(
                    lambda level: 1 - level
                )
        pins |= on_the_wires(chip, pins)
        seen = Observation(chip.name, self.recording.end, pins, parts=self.parts, resolution=self.resolution)
        return replace(seen, captured=True, from_power_on=self.from_power_on)


def read_capture(
    chip: Chip,
    path: Path,
    named: Sequence[str],
    ties: Sequence[str],
    parts: Parts,
    resolution: int | None,
    from_power_on: bool,
    hints: Hints = NO_HINTS,
) -> Capture:
    """`named` and `ties` are as for `replay`. With no `resolution`, the file's is taken."""
    outputs = [*chip.outputs, *_open_drains(chip)]
    wiring = Wiring(str(path), [*chip.inputs, *outputs], named, ties)
    if tied := [wire.name for wire in wiring.tied if wire.pin in outputs]:
        raise InputError(f"--tie: {tied[0]} is an output")
    recording = read_recording(path, levels_only(path, wiring.choose), hints)
    period = recording.sample_period if resolution is None else resolution
    return Capture(chip, recording, wiring, parts, period, from_power_on)


def judge_capture(capture: Capture, lit: int | None = None) -> tuple[Observation, Ledger]:
    """`lit` is the level of a lit channel, where no `!` says so. With None it is worked out.

    Lights that all start high are taken as lit when low. But a capture from mid-run may start anywhere in a
    pulse. So if its lights move, and fail, the other reading is tried too. `capture.wiring` says which stood.
    """
    traces = [capture.recording.channels[capture.wiring.found[wire]] for wire in capture.lights]
    firsts = {_first_level(trace) for trace in traces} - {UNKNOWN}
    unsaid = lit is None and capture.wiring.inverted.isdisjoint(capture.lights)
    if lit == 0:
        capture.wiring.inverted.update(capture.lights)
    elif unsaid and firsts == {1}:
        capture.flip_lights()
    first = _judged(capture)
    if not unsaid or capture.from_power_on or not any(map(len, traces)) or not _fails(first[1]):
        return first
    capture.flip_lights()
    second = _judged(capture)
    if not _fails(second[1]):
        return second
    capture.flip_lights()
    return first


def _judged(capture: Capture) -> tuple[Observation, Ledger]:
    observation = capture.observation()
    return observation, judge_observation(capture.chip, observation)


def _fails(ledger: Ledger) -> bool:
    return any(finding.verdict is Verdict.FAIL for finding in ledger.findings.values())


def _open_drains(chip: Chip) -> list[Pin]:
    """The wire of each, which is all that a probe can see."""
    return [Pin(pad.name, pad.name, idle=1) for pad in pads_of(chip) if not pad.data and not pad.input]


def _first_level(trace: Trace) -> int:
    return int(trace.values[0] if trace.initial == UNKNOWN and len(trace) else trace.initial)
