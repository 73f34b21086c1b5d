"""What the host did on the bus: its messages, the limits that it went to, and the rules that it broke."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.i2c.decoder import SPIKE, Frame, Framer
from ledverif.models.i2c.transfer import Message
from ledverif.models.spikes import SpikeFilter
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS, US
from ledverif.scoreboards.datasheet.i2c import requirements as asks
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement

_AT_A_LIMIT = 50 * NS
"""A time this near its limit counts as a trial of that limit."""
_LEAST_HIGH = 600 * NS
SPIKE_TRIALS = (asks.SPIKES_IN_SETUP, asks.SPIKES)


@dataclass(frozen=True)
class Exchange:
    """One frame, and what it asked of a target."""

    frame: Frame
    message: Message | None
    done: int
    """When its transfer ended."""
    legal: bool
    """Whether the host kept the rules, so that the target's response may be judged."""
    trials: tuple[Requirement, ...]
    """The limits that the host went to."""

    @property
    def spikes(self) -> Requirement | None:
        """What to blame for any fault, if the frame held spikes."""
        return next((trial for trial in SPIKE_TRIALS if trial in self.trials), None)

    @property
    def repeated(self) -> bool:
        """Whether a repeated START began it."""
        return asks.REPEATED_START in self.trials


def target_bits(frame: Frame) -> Times:
    """The numbers of the bits that are the addressed target's to drive."""
    bits = np.arange(len(frame.rises))
    if len(bits) < 9 or not frame.bits[7]:
        return bits[8::9]
    refusals = np.flatnonzero(frame.bits[17::9])
    last = 17 + 9 * refusals[0] if len(refusals) else len(bits)
    owned: Times = bits[(bits == 8) | ((bits > 8) & (bits < last) & (bits % 9 != 8))]
    return owned


def since(events: Times, marks: Times) -> Times:
    """How long before each mark the latest event came."""
    elapsed: Times = marks - np.append(-NEVER, events)[events.searchsorted(marks, "right")]
    return elapsed


def _joined(times: list[Times]) -> Times:
    return np.sort(np.concatenate([np.empty(0, np.int64), *times]))


class Host:
    """The bus of one observation, which has `SCL` and `SDA`."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self.scl, self.sda = (
            SpikeFilter(seen.pins[line].initial, SPIKE).feed(seen.pins[line], NEVER)
            for line in ("SCL", "SDA")
        )
        framer = Framer()
        self._frames = framer.feed(seen.pins["SCL"], seen.pins["SDA"], seen.end) + framer.finish()
        self._faults: list[Times] = []
        self._trials: dict[Requirement, list[Times]] = {}
        self._time_clock()
        self._time_conditions()
        self._time_data()
        self._find_spikes()

    @property
    def too_coarse(self) -> bool:
        """Whether pulses of SCL may have fallen between two samples."""
        sample = self._seen.resolution
        return sample > _LEAST_HIGH and (len(self.scl) < 2 or np.diff(self.scl.times).min() < 1.5 * sample)

    @cached_property
    def exchanges(self) -> list[Exchange]:
        faults = _joined(self._faults)
        trials = {trial: _joined(times) for trial, times in self._trials.items()}
        found, done = [], self._seen.end
        for frame in reversed(self._frames):
            done = frame.end if frame.stopped else done
            legal = len(frame.falls) % 9 == 1 and not _any_in(faults, frame)
            tried = [trial for trial, times in trials.items() if _any_in(times, frame)]
            if len(frame.rises) > 1 and np.diff(frame.rises).min() > 10 * US - self._seen.resolution - NS:
                tried.append(asks.STANDARD_MODE)
            found.append(Exchange(frame, frame.message(), done, legal, tuple(tried)))
        return found[::-1]

    def _rule(self, trial: Requirement, marks: Times, elapsed: Times, least: int) -> None:
        sample = self._seen.resolution
        self._faults.append(marks[elapsed + sample < least])
        self._trials.setdefault(trial, []).append(marks[elapsed + sample <= least + _AT_A_LIMIT])

    def _time_clock(self) -> None:
        rises, falls = self.scl.rises(), self.scl.falls()
        self._rule(asks.FAST_MODE, rises[1:], np.diff(rises), 2500 * NS)
        self._rule(asks.LEAST_LOW, rises, since(falls, rises), 1300 * NS)
        self._rule(asks.LEAST_HIGH, falls, since(rises, falls), _LEAST_HIGH)

    def _time_conditions(self) -> None:
        frames, rises, falls = self._frames, self.scl.rises(), self.scl.falls()
        starts = np.array([frame.start for frame in frames], np.int64)
        stops = np.array([frame.end for frame in frames if frame.stopped], np.int64)
        for events, marks, least in (
            (starts, falls, 600 * NS),
            (rises, starts, 600 * NS),
            (rises, stops, 600 * NS),
            (stops, starts, 1300 * NS),
        ):
            self._rule(asks.LEAST_CONDITIONS, marks, since(events, marks), least)
        repeated = [frame.end + 1 for frame in frames[:-1] if not frame.stopped]
        self._trials[asks.REPEATED_START] = [np.array(repeated, np.int64)]

    def _time_data(self) -> None:
        seen, scl = self._seen, self.scl
        edges = self.sda.times
        if seen.has("SDA_OE"):
            edges = np.setdiff1d(edges, seen.pins["SDA_OE"].times)
        theirs = _joined([frame.rises[target_bits(frame)] for frame in self._frames])
        rises = np.setdiff1d(scl.rises(), theirs)
        self._rule(asks.LEAST_SETUP, rises, since(edges, rises), 100 * NS)
        conditions = [time for frame in self._frames for time in (frame.start, frame.end)]
        data = np.setdiff1d(edges, conditions)
        next_edge = np.append(scl.times, NEVER)[scl.times.searchsorted(data)]
        early = (scl.before(data) == 1) & (next_edge - data > seen.resolution)
        self._faults.append(data[early])
        prompt = since(scl.falls(), data) + seen.resolution <= _AT_A_LIMIT
        self._trials[asks.LEAST_HOLD] = [data[prompt]]

    def _find_spikes(self) -> None:
        on_scl, on_sda = (self._spikes(line) for line in ("SCL", "SDA"))
        # While SCL is low, SDA flickers harmlessly as it passes between host and target.
        on_sda = on_sda[(self.scl.at(on_sda) == 1) | (self.scl.at(on_sda + 2 * SPIKE) == 1)]
        in_setup = since(self.sda.times[self.scl.at(self.sda.times) == 0], on_sda) < 200 * NS
        if self._seen.resolution > SPIKE // 2:
            self._faults += [on_scl, on_sda]  # They may have been longer than they look.
        self._trials[asks.SPIKES_IN_SETUP] = [on_sda[in_setup]]
        self._trials[asks.SPIKES] = [on_scl, on_sda[~in_setup]]

    def _spikes(self, line: str) -> Times:
        raw: Trace = self._seen.pins[line]
        spikes: Times = raw.times[:-1][np.diff(raw.times) <= SPIKE]
        return spikes


def _any_in(times: Times, frame: Frame) -> bool:
    return bool(times.searchsorted(frame.start) < times.searchsorted(frame.end, "right"))
