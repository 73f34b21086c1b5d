"""Turns checked windows into a run's files, as they come. With a simulator, it runs inside that process."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

import numpy as np

from ledverif.flows.reports.envelope import Envelopes
from ledverif.flows.reports.findings import Findings, I2cLog, PlainLog
from ledverif.flows.reports.waves import WaveWriter
from ledverif.flows.stimulus import Stimulus, speaks_i2c
from ledverif.models.chip import Pin
from ledverif.models.i2c.decoder import I2cDecoder
from ledverif.models.trace import Trace
from ledverif.models.units import NS, S
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked, Checker

READS, BUS_LOG, EDGES, WAVES = "reads.txt", "bus.txt", "edges.csv", "waves.vcd"


@dataclass(frozen=True)
class Request:
    """Where the files go, and which of the costly ones are wanted."""

    folder: Path
    edges: bool = False
    plot: bool = False
    waves: bool = False


@dataclass(frozen=True)
class Report:
    findings: Findings
    envelopes: Envelopes | None


class Reporter(ExitStack):
    """Takes each window of one chip, or of each chip of a chain in turn."""

    def __init__(self, stimulus: Stimulus, request: Request) -> None:
        super().__init__()
        self._stimulus, self._chip = stimulus, stimulus.chip
        self._names = list(stimulus.chips())
        self._findings = Findings(chips=len(stimulus.own_pins))
        broken = self._chip.check_parts(stimulus.parts)
        self._findings.warn(ChipWarning(0, self._chip.name, rule, detail) for rule, detail in broken)
        log, reads = self._open(request.folder / BUS_LOG), self._open(request.folder / READS)
        self._log = (
            I2cLog(self._findings, log, reads, stimulus)
            if speaks_i2c(self._chip)
            else PlainLog(self._findings, log)
        )
        self._edges = _EdgeTable(self._open(request.folder / EDGES)) if request.edges else None
        self._envelopes = Envelopes(channel_names(stimulus), stimulus.end) if request.plot else None
        self._waves = (
            WaveWriter(self._open(request.folder / WAVES), self._widths()) if request.waves else None
        )
        self._shared_decoder = self._chip.decoder()
        self._waiting: list[Checked] = []

    def feed(self, checked: Checked) -> None:
        self._findings.warn(_as_sampled(warning, self._stimulus) for warning in checked.warnings)
        self._waiting.append(checked)
        if len(self._waiting) < len(self._names):
            return
        chips, self._waiting = self._waiting, []
        self._log_bus(chips)
        if checked.pins.end > 0 and (self._edges or self._envelopes or self._waves):
            self._record([chip.pins for chip in chips])

    def finish(self, *checkers: Checker) -> Report:
        decoder = self._shared_decoder if self._stimulus.own_pins else checkers[0].decoder
        if isinstance(decoder, I2cDecoder):
            for transfer in decoder.finish():
                self._log.add(transfer)
        self._log.finish(self._stimulus.end)
        self._warn_of_no_transfer()
        if self._waves:
            self._waves.finish(self._stimulus.end)
        self._findings.compared_edges = sum(checker.compared_edges for checker in checkers)
        return Report(self._findings, self._envelopes)

    def _warn_of_no_transfer(self) -> None:
        """On I²C, `load` has said so already. On a lone wire, an edge may only switch the chip on."""
        bus = {pin.name for pin in self._chip.inputs if pin.sampled_by or pin.needed}
        bus |= {pin.sampled_by for pin in self._chip.inputs if pin.sampled_by}
        busy = {name: trace for name, trace in self._stimulus.pins.items() if name in bus and len(trace)}
        if busy and len(bus) > 1 and not self._findings.transactions and not speaks_i2c(self._chip):
            first = min(int(trace.times[0]) for trace in busy.values())
            detail = f"the edges on {', '.join(busy)} make no transfer; check the channels and their polarity"
            self._findings.warn([ChipWarning(first, self._chip.name, "no-transfer", detail)])

    def _log_bus(self, chips: Sequence[Checked]) -> None:
        """A shared bus is logged once. In a cascade, each chip has its own part of the data."""
        if not (self._stimulus.own_pins and self._chip.chain):
            for transaction in chips[0].transactions:
                self._log.add(transaction)
        elif bus := self._chip.chain.shared_bus([chip.pins for chip in chips]):
            for transaction in self._shared_decoder.feed(bus) if bus.start < bus.end else ():
                self._log.add(transaction)
        else:
            named = [
                (own, name)
                for name, chip in zip(self._names, chips, strict=True)
                for own in chip.transactions
            ]
            for transaction, name in sorted(named, key=lambda pair: pair[0].time):
                self._log.add(transaction, name)

    def _record(self, chips: Sequence[Window]) -> None:
        currents = [self._chip.currents(pins, self._stimulus.parts) for pins in chips]
        flat = {
            _channel_name(self._stimulus, index, channel): trace
            for index, own in enumerate(currents)
            for channel, trace in own.items()
        }
        for sink in (self._edges, self._envelopes):
            if sink:
                sink.feed(flat)
        if self._waves:
            traces: dict[str, Trace] = {}
            for index, (name, pins) in enumerate(zip(self._names, chips, strict=True)):
                # A model by itself is fed only the host's side of a wire that the chip drives too.
                if self._chip.chain and not self._stimulus.own_pins:
                    pins = pins.plus(self._chip.chain.links(0, pins, [pins.pins]))
                traces |= {f"{_scope(name)}.{pin.name}": pins[pin.name] for pin in self._pins()}
                traces |= {
                    f"{_scope(name)}.current_ma.{own}": trace for own, trace in currents[index].items()
                }
            self._waves.feed(traces)

    def _pins(self) -> tuple[Pin, ...]:
        return self._chip.inputs + self._chip.outputs

    def _widths(self) -> dict[str, int]:
        return {
            f"{_scope(name)}.{pin.name}": 2 if pin.gated_clock else pin.width
            for name in self._names
            for pin in self._pins()
        }

    def _open(self, path: Path) -> TextIO:
        return self.enter_context(path.open("w", encoding="utf-8"))


def channel_names(stimulus: Stimulus) -> list[str]:
    """`LED1`, or in a chain `0:LED1`, `1:LED1`..."""
    count, channels = len(stimulus.chips()), stimulus.chip.channels
    return [_channel_name(stimulus, index, channel) for index in range(count) for channel in channels]


def _channel_name(stimulus: Stimulus, index: int, channel: str) -> str:
    return f"{index}:{channel}" if stimulus.own_pins else channel


def _scope(chip: str) -> str:
    """A viewer would take `chip[1]` for a bit of a vector."""
    return chip.replace("[", "_").removesuffix("]")


def _as_sampled(warning: ChipWarning, stimulus: Stimulus) -> ChipWarning:
    """Edges at one instant are played a picosecond or two apart, and the first levels before time 0."""
    true = "under one sample" if stimulus.sample_period else "0 ns"
    detail = re.sub(r"(?<= is )0(\.00[12])? ns(?=, and must be)", true, warning.detail)
    return replace(warning, time=max(warning.time, 0), detail=detail)


class _EdgeTable:
    """`time_s,channel,current_ma`: a row a channel at time 0, then a row a change."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._started = False

    def feed(self, currents: Mapping[str, Trace]) -> None:
        rounded = {
            name: Trace.of(trace.initial, (trace.times + NS // 2) // NS, trace.values)
            for name, trace in currents.items()
        }
        if not self._started:
            self._started = True
            self._file.write("time_s,channel,current_ma\n")
            self._file.writelines(f"0.000000000{_tail(name, trace.at(0))}" for name, trace in rounded.items())
            rounded = {name: trace.between(1, 2**62) for name, trace in rounded.items()}
        tails = []
        for name, trace in rounded.items():
            levels, which = np.unique(trace.values, return_inverse=True)
            tails.append(np.array([_tail(name, level) for level in levels], object)[which])
        times = np.concatenate([trace.times for trace in rounded.values()])
        order = np.argsort(times, kind="stable")
        rows = zip((times[order] / (S // NS)).tolist(), np.concatenate(tails)[order], strict=True)
        self._file.writelines(f"{time:.9f}{tail}" for time, tail in rows)


def _tail(channel: str, milliamps: float) -> str:
    return f",{channel},{np.format_float_positional(float(milliamps), 6, trim='0')}\n"
