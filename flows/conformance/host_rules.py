"""The datasheet's rules for a host. Breaking one earns a warning, and is never held against the chip."""

from collections.abc import Mapping

from ledverif.flows.conformance.pads import whole_pins
from ledverif.models.chip import Chip, Parts
from ledverif.models.timing_checker import TimingChecker
from ledverif.models.trace import Trace
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window


def timing_warnings(
    chip: Chip, pins: Mapping[str, Trace], end: int, resolution: int = 0
) -> list[ChipWarning]:
    """Some of a chip's rules time its outputs. Those are the judge's, so the outputs are left flat here."""
    inputs = whole_pins(chip.inputs, pins, chip.idle_levels())
    window = Window(0, end, inputs | {pin.name: Trace.constant(0) for pin in chip.outputs})
    return sorted(TimingChecker(chip.name, chip.rules, max(resolution - 1, 0)).feed(window))


def part_warnings(chip: Chip, parts: Parts) -> list[ChipWarning]:
    return [ChipWarning(0, chip.name, rule, detail) for rule, detail in chip.check_parts(parts)]
