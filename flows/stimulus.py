"""From the command line and a file to a chip's inputs. `replay` and `check` share this."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from ledverif.flows.readers import Recording, read_recording
from ledverif.flows.readers.hints import Hints, add_hint_arguments
from ledverif.flows.readers.recording import Channel, levels_only
from ledverif.flows.readers.sda import split_sda
from ledverif.flows.readers.settings import parse_settings
from ledverif.flows.readers.wiring import Wiring
from ledverif.flows.straps import own_inputs, split_ties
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
    add_hint_arguments(parser)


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
    own_pins: Sequence[Mapping[str, Trace]] = ()
    """For each chip of a chain, the inputs in which it differs from `pins`. Empty for a chip by itself."""

    @property
    def chip(self) -> Chip:
        return find_chip(self.chip_name)

    @property
    def slack(self) -> int:
        """Two sampled edges are less than a sample further apart, or closer, than the true ones."""
        return max(self.sample_period - 1, 0)

    def chips(self) -> dict[str, Stimulus]:
        """Each chip's name, and what the host plays to it. In a chain, its number follows in brackets."""
        return {
            f"{self.chip_name}[{index}]": replace(self, pins={**self.pins, **own}, own_pins=())
            for index, own in enumerate(self.own_pins)
        } or {self.chip_name: self}

    def has_address(self, address: int, time: int) -> bool:
        """Whether the straps give a chip this I²C address at that time."""
        return self.name_at(address, time) is not None

    def name_at(self, address: int, time: int) -> str | None:
        """The first chip that has this I²C address at that time."""
        for name, own in self.chips().items():
            if _has_address(self.chip_name, _straps(self.chip, own.pins, time), address):
                return name
        return None

    def windows(self, setup: Setup, cut_like: Stimulus | None = None) -> Iterator[Window]:
        """Every input: first the power-up, and then from time 0, in windows of bounded size."""
        chip = self.chip
        inputs = Window(chip.power_on, self.end, powered_up(chip, self.pins, self.parts))
        board = ClosedLoop(chip, setup, self.parts, driven=self.pins.keys())
        cuts = [np.array([chip.power_on, self.end]), np.arange(0, self.end, CHUNK)]
        busy = (cut_like or self).pins.values()
        cuts += [trace.times[_EDGES_IN_A_WINDOW::_EDGES_IN_A_WINDOW] for trace in busy]
        for start, end in pairwise(np.unique(np.minimum(np.concatenate(cuts), self.end)).tolist()):
            yield board.feed(inputs.between(start, end))

    def chain_windows(self, setup: Setup) -> Iterator[Sequence[Window]]:
        """As `windows`, with one for each chip: what the host drives, before the chips feed each other."""
        return zip(*(own.windows(setup, self) for own in self.chips().values()), strict=True)


def speaks_i2c(chip: Chip) -> bool:
    return {"SCL", "SDA"} <= {pin.name for pin in chip.inputs}


def load(args: argparse.Namespace, outputs: bool = False) -> tuple[Stimulus, Recording, Wiring]:
    """Read the file. With `outputs`, channels are matched to the chip's outputs too."""
    chip = find_chip(args.chip)
    parts, parameters = parse_settings(chip, args.set)
    chip.check_parts(parts)
    idle = chip.idle_levels(parts)
    hints = Hints.of(args)
    watched: list[Pin] = [pin for pin in chip.outputs if outputs and not pin.gated_clock]
    common_ties, own_ties = split_ties(chip, getattr(args, "chips", None), args.tie)
    wiring = Wiring(str(args.file), [*chip.inputs, *watched], args.pin, common_ties)
    if tied := [wire.name for wire in wiring.tied if wire.pin in watched]:
        raise InputError(f"--tie: {tied[0]} is an output")

    def stimulus_of(pins: Mapping[str, Trace], end: int) -> Stimulus:
        return Stimulus(
            chip.name, pins, end, parts, parameters, own_pins=own_inputs(chip, pins, idle, own_ties)
        )

    def choose(channels: Sequence[Channel]) -> set[str]:
        if not (speaks_i2c(chip) or args.pin) and any(channel.decoded for channel in channels):
            cause = f"the file holds no pin levels, only I²C transfers, and the {chip.name} has no I²C"
            raise InputError(f"{args.file}: {cause}; export its pins' levels as CSV or VCD")
        return wiring.choose(channels)

    if speaks_i2c(chip):
        strapped = stimulus_of(wiring.inputs({}, idle), 0)
        wiring.answers = lambda address: strapped.has_address(address, 0)
    recording = read_recording(args.file, levels_only(args.file, choose) if outputs else choose, hints)
    pins = wiring.inputs(recording.channels, idle)
    answers = recording.answers
    if answers is None and speaks_i2c(chip):
        scl, sda = pins["SCL"], pins["SDA"]
        pins["SDA"], answers = split_sda(scl, sda, recording.end)
        if cause := _why_no_traffic(scl, sda, recording.end, answers, wiring):
            recording = replace(recording, warnings=[*recording.warnings, f"no-transfer: {cause}"])
    period = recording.sample_period if hints.resolution is None else hints.resolution
    stimulus = replace(stimulus_of(pins, recording.end), sample_period=period, answers=answers or ())
    return stimulus, recording, wiring


def _why_no_traffic(scl: Trace, sda: Trace, end: int, found: Sequence[Transfer], wiring: Wiring) -> str:
    """Nothing if the edges make transfers, or there are none."""
    if found or not len(scl) + len(sda):
        return ""
    cause = f"the {len(scl) + len(sda):,} edges on SCL and SDA make no I²C transfer"
    named = {wire.name: "!" * (wire in wiring.inverted) + channel for wire, channel in wiring.found.items()}
    if {"SCL", "SDA"} <= named.keys() and (swapped := split_sda(sda, scl, end)[1]):
        options = shlex.join(["--pin", f"SCL={named['SDA']}", "--pin", f"SDA={named['SCL']}"])
        return f"{cause}; swapping the pins would make {len(swapped):,}: {options}"
    return f"{cause}; check the channels, their polarity, and the sample rate"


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
    straps = [
        f"{name}: {', '.join(f'{pin}={trace.initial}' for pin, trace in own.items())}"
        for name, own in zip(stimulus.chips(), stimulus.own_pins, strict=False)
        if own
    ]
    warnings = [f"warning: {path}: {warning}" for warning in recording.warnings]
    return [f"{path}: {', '.join([*facts, *recording.remarks])}", f"pins: {wiring}", *straps, *warnings]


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
