"""From the command line and a file to a chip's inputs. `replay` and `check` share this."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from ledverif.flows.readers import Recording, read_recording
from ledverif.flows.readers.sample_rate import parse_rate, period_of
from ledverif.flows.readers.sda import split_sda
from ledverif.flows.readers.settings import parse_settings
from ledverif.flows.readers.text import quote
from ledverif.flows.readers.wiring import Wiring
from ledverif.models.chip import Chip, Pin, Setup
from ledverif.models.chips import CORES, find_chip
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import I2cWaveform
from ledverif.models.loop import ClosedLoop
from ledverif.models.run import CHUNK, powered_up, run_model
from ledverif.models.trace import Trace
from ledverif.models.units import US, S, format_time
from ledverif.models.window import Window

Straps = tuple[tuple[str, int], ...]
_EDGES_IN_A_WINDOW = 50_000


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="its format is told from its content")
    parser.add_argument("--chip", required=True, help=", ".join(CORES))
    for option, form, meaning in (
        ("--pin", "PIN=CHANNEL", "the file's channel for a pin, as in SCL=0; '!0' inverts it"),
        ("--tie", "PIN=0|1", "strap an input, as in ADSEL1=1"),
        ("--set", "NAME=VALUE", "a part around the chip, as in rset=120k or vin=3.6"),
    ):
        parser.add_argument(option, action="append", default=[], metavar=form, help=meaning)
    parser.add_argument(
        "--sample-rate", metavar="RATE", help="as in 24MHz, or 'exact' (default: from the file)"
    )


@dataclass(frozen=True)
class Stimulus:
    """All that is played to a chip, from time 0 to `end`. It can be pickled, for a simulator."""

    chip_name: str
    pins: Mapping[str, Trace]
    """The inputs that the file has, or that are tied."""
    end: int
    parts: Mapping[str, float]
    parameters: Mapping[str, int]
    sample_period: int = 0
    answers: Sequence[Transfer] = ()
    """What a real I²C bus carried."""

    @property
    def chip(self) -> Chip:
        return find_chip(self.chip_name)

    @property
    def slack(self) -> int:
        """Two sampled edges are less than a sample further apart, or closer, than the true ones."""
        return max(self.sample_period - 1, 0)

    def has_address(self, address: int, time: int) -> bool:
        """Whether the chip's straps give it this I²C address at that time."""
        return _has_address(self.chip_name, _straps(self.chip, self.pins, time), address)

    def windows(self, setup: Setup) -> Iterator[Window]:
        """Every input: first the power-up, and then from time 0, in windows of bounded size."""
        chip = self.chip
        inputs = Window(chip.power_on, self.end, powered_up(chip, self.pins, self.parts))
        board = ClosedLoop(chip, setup, self.parts, driven=self.pins.keys())
        cuts = [np.array([chip.power_on, self.end]), np.arange(0, self.end, CHUNK)]
        cuts += [trace.times[_EDGES_IN_A_WINDOW::_EDGES_IN_A_WINDOW] for trace in self.pins.values()]
        for start, end in pairwise(np.unique(np.minimum(np.concatenate(cuts), self.end)).tolist()):
            yield board.feed(inputs.between(start, end))


def speaks_i2c(chip: Chip) -> bool:
    return {"SCL", "SDA"} <= {pin.name for pin in chip.inputs}


def load(args: argparse.Namespace, outputs: bool = False) -> tuple[Stimulus, Recording, Wiring]:
    """Read the file. With `outputs`, channels are matched to the chip's outputs too."""
    chip = find_chip(args.chip)
    parts, parameters = parse_settings(chip, args.set)
    chip.check_parts(parts)
    idle = chip.idle_levels(parts)
    sample_period = _sample_period(args.sample_rate)
    watched: list[Pin] = [pin for pin in chip.outputs if outputs and not pin.gated_clock]
    wiring = Wiring(str(args.file), [*chip.inputs, *watched], args.pin, args.tie)
    if tied := [wire.name for wire in wiring.tied if wire.pin in watched]:
        raise InputError(f"--tie: {tied[0]} is an output")
    if speaks_i2c(chip):
        wiring.answers = partial(_has_address, chip.name, _straps(chip, wiring.inputs({}, idle), 0))

    recording = read_recording(args.file, wiring.choose)
    pins = wiring.inputs(recording.channels, idle)
    answers = recording.answers
    if answers is None and speaks_i2c(chip):
        pins["SDA"], answers = split_sda(pins["SCL"], pins["SDA"], recording.end)
    period = recording.sample_period if sample_period is None else sample_period
    return (
        Stimulus(chip.name, pins, recording.end, parts, parameters, period, answers or ()),
        recording,
        wiring,
    )


def describe(path: Path, stimulus: Stimulus, recording: Recording, wiring: Wiring) -> list[str]:
    """How the file was understood."""
    facts = [recording.kind, format_time(stimulus.end // 1000 * 1000), f"{recording.edges:,} edges"]
    if stimulus.sample_period:
        rate = S / stimulus.sample_period
        facts.append(
            f"sampled at {rate / 1e6:.4g} MHz" if rate > 999e3 else f"sampled at {rate / 1e3:.4g} kHz"
        )
    if recording.origin:
        facts.append(f"time 0 is the file's {recording.origin}")
    return [f"{path}: {', '.join(facts)}", f"pins: {wiring}"]


def _sample_period(text: str | None) -> int | None:
    if text is None or text.lower() == "exact":
        return None if text is None else 0
    if not (rate := parse_rate(text)):
        raise InputError(f"--sample-rate {quote(text)}: expected a rate such as 24MHz, or exact")
    return period_of(rate)


def _straps(chip: Chip, pins: Mapping[str, Trace], time: int) -> Straps:
    return tuple((name, pins[name].at(time)) for name in pins if name not in ("SCL", "SDA", chip.reset))


@cache
def _has_address(chip_name: str, straps: Straps, address: int) -> bool:
    """The model is asked, so that no chip's addresses need be listed here."""
    levels = {name: Trace.constant(level) for name, level in straps}
    wave = I2cWaveform(time=US)
    wave.transfer(Transfer((Message(address, False, b""),)))
    pins, _ = run_model(find_chip(chip_name), levels | wave.take(), wave.time)
    return bool(len(pins["SDA_OE"]))
