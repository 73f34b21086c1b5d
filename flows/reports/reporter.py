"""Turns checked windows into a run's files, as they come. With a simulator, it runs inside that process."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from ledverif.flows.reports.envelope import Envelopes
from ledverif.flows.reports.findings import Findings, I2cLog, PlainLog
from ledverif.flows.stimulus import Stimulus, speaks_i2c
from ledverif.models.i2c.decoder import I2cDecoder
from ledverif.models.trace import Trace
from ledverif.models.units import NS, S
from ledverif.models.warning import ChipWarning
from ledverif.scoreboards.checker import Checked, Checker

READS, BUS_LOG, EDGES = "reads.txt", "bus.txt", "edges.csv"


@dataclass(frozen=True)
class Request:
    """Where the files go, and which of the costly ones are wanted."""

    folder: Path
    edges: bool = False
    plot: bool = False


@dataclass(frozen=True)
class Report:
    findings: Findings
    envelopes: Envelopes | None


class Reporter(ExitStack):
    def __init__(self, stimulus: Stimulus, request: Request) -> None:
        super().__init__()
        self._stimulus, self._chip = stimulus, stimulus.chip
        self._findings = Findings()
        broken = self._chip.check_parts(stimulus.parts)
        self._findings.warn(ChipWarning(0, self._chip.name, rule, detail) for rule, detail in broken)
        log, reads = self._open(request.folder / BUS_LOG), self._open(request.folder / READS)
        self._log = (
            I2cLog(self._findings, log, reads, stimulus)
            if speaks_i2c(self._chip)
            else PlainLog(self._findings, log)
        )
        self._edges = _EdgeTable(self._open(request.folder / EDGES)) if request.edges else None
        self._envelopes = Envelopes(self._chip.channels, stimulus.end) if request.plot else None

    def feed(self, checked: Checked) -> None:
        self._findings.warn(checked.warnings)
        for transaction in checked.transactions:
            self._log.add(transaction)
        if checked.pins.end > 0 and (self._edges or self._envelopes):
            currents = self._chip.currents(checked.pins, self._stimulus.parts)
            for sink in (self._edges, self._envelopes):
                if sink:
                    sink.feed(currents)

    def finish(self, checker: Checker) -> Report:
        if isinstance(checker.decoder, I2cDecoder):
            for transfer in checker.decoder.finish():
                self._log.add(transfer)
        self._log.finish(self._stimulus.end)
        self._findings.compared_edges = checker.compared_edges
        return Report(self._findings, self._envelopes)

    def _open(self, path: Path) -> TextIO:
        return self.enter_context(path.open("w", encoding="utf-8"))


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
