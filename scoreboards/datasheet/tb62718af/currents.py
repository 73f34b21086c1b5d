"""The four DACs: their codes where a core has pins for them, and the currents where it gives those."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ledverif.models.shift import Words, regroup
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import CHANNELS, PATIENCE, any_between, control, lacks
from ledverif.scoreboards.datasheet.tb62718af.levels import ALWAYS, LONGEST_DELAY, Case, Cause, hold_to
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading, best_reading
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, SERIAL, Held, Register

Floats = NDArray[np.float64]

_DOT_PINS = "DAC4_00", "DAC4_04", "DAC4_08", "DAC4_12"
_CODE_PINS = "DAC1", "DAC2", "DAC3", *_DOT_PINS
_BY_CAUSE = needs.RESET_CURRENTS, needs.STANDARD, needs.DOTS, needs.BRIGHTNESS, needs.DCEN, needs.BCEN

_REXT, _FULL_SCALE = 2700, 71.0
_TYPICAL = np.array((7.1, 10.0, 19.9, 40.1, 60.2, 71.0))
_LEAST = np.array((4.54, 7.8, 16.5, 34.1, 51.2, 60.4))
_MOST = np.array((9.65, 12.2, 23.2, 46.1, 69.2, 81.6))
"""In mA, with that REXT. Between and beyond these settings, the limits keep the same proportions."""


@dataclass(frozen=True)
class _Dac:
    """The code that the host has asked of one DAC."""

    held: Held
    latched: Words
    full: int
    requirement: Requirement
    enable: Trace = field(default_factory=lambda: ALWAYS)
    override: Requirement | None = None

    @property
    def code(self) -> Trace:
        return Trace.combine(
            lambda on, code: np.where(on, code, self.full), self.enable, self.held.trace(self.latched)
        )

    def hold(self, seen: Observation, ledger: Ledger, name: str, actual: Trace) -> None:
        code = self.code
        cases = [
            Case(self.enable.map(np.logical_not), code, self.override),
            Case(self.held.trace(self.held.from_reset), code, needs.RESET_CURRENTS, True),
            Case(ALWAYS, code, self.requirement),
        ]
        # Only changes are causes, so that latching the same data again gives a wrong code no more time.
        hold_to(seen, ledger, name, actual, cases, [Cause(np.append(0, code.times), PATIENCE)])


def judge_currents(seen: Observation, ledger: Ledger) -> None:
    if not seen.currents:
        for requirement in needs.LEVEL, needs.MATCHING:
            ledger.unseen(requirement, "needs the outputs' currents, in mA")
        if not any(map(seen.has, _CODE_PINS)):
            for requirement in *_BY_CAUSE, needs.DOT_BITS, needs.SERIAL_ORDER:
                ledger.unseen(requirement, "needs the DACs' codes, or the outputs' currents")
            return
    alternatives = {}
    if not lacks(seen, ledger, SERIAL.pins, needs.STANDARD, needs.DOTS, needs.DCEN):
        alternatives = {needs.SERIAL_ORDER: "the bottom bit first", needs.DOT_BITS: "the high six"}
        alternatives |= SERIAL.alternatives(seen)
    if not lacks(seen, ledger, PARALLEL.pins, needs.BRIGHTNESS, needs.BCEN):
        alternatives |= PARALLEL.alternatives(seen)
        alternatives[needs.RESET_BRIGHTNESS] = "00h"
    best_reading(ledger, alternatives, partial(_judge, seen), doubtful=False)


def _judge(seen: Observation, ledger: Ledger, reading: Reading) -> None:
    shared: dict[str, _Dac] = {}
    dots: list[_Dac] = []
    if seen.has(*SERIAL.pins):
        held, byte = _serial_bytes(seen, 1, reading)
        shared["DAC1"] = _Dac(held, _field(byte[:, 0], 6, 2), 3, needs.STANDARD)
        shared["DAC2"] = _Dac(held, _field(byte[:, 0], 0, 6), 63, needs.STANDARD)
        held, byte = _serial_bytes(seen, 0, reading)
        codes = _field(byte, 2 if needs.DOT_BITS in reading else 0, 6)
        dots = [_Dac(held, code, 63, needs.DOTS, control(seen, "DCEN"), needs.DCEN) for code in codes.T]
    if seen.has(*PARALLEL.pins):
        held = Register(seen, PARALLEL, 1, reading).held
        code = _field(held.words[:, 0], 0, 5)
        shared["DAC3"] = _Dac(held, code, 31, needs.BRIGHTNESS, control(seen, "BCEN"), needs.BCEN)

    for pin, dac in shared.items():
        if seen.has(pin):
            dac.hold(seen, ledger, pin, seen.pins[pin])
    for group, pin in enumerate(_DOT_PINS):
        if dots and seen.has(pin):
            _joined(dots[4 * group : 4 * group + 4]).hold(seen, ledger, pin, seen.pins[pin])
    if seen.currents and len(shared) == 3:
        _judge_milliamps(seen, ledger, list(shared.values()), dots)


def _serial_bytes(seen: Observation, select: int, reading: Reading) -> tuple[Held, Words]:
    """A serial register's bytes, the lowest first."""
    held = Register(seen, SERIAL, select, reading).held
    bits = held.words[:, ::-1] if needs.SERIAL_ORDER in reading else held.words
    unknown = regroup(bits == UNKNOWN, 1, 8) != 0
    return held, np.where(unknown, UNKNOWN, regroup(bits, 1, 8))[:, ::-1]


def _field(words: Words, lsb: int, width: int) -> Words:
    return np.where(words == UNKNOWN, UNKNOWN, words >> lsb & (1 << width) - 1)


def _joined(dots: list[_Dac]) -> _Dac:
    """Four dots as the one pin that carries them."""
    codes = np.column_stack([dot.latched for dot in reversed(dots)])
    latched = np.where((codes == UNKNOWN).any(axis=1), UNKNOWN, regroup(codes, 6, 24)[:, 0])
    return _Dac(dots[0].held, latched, 0xFFFFFF, needs.DOTS, dots[0].enable, needs.DCEN)


def _judge_milliamps(seen: Observation, ledger: Ledger, shared: list[_Dac], dots: list[_Dac]) -> None:
    """Each current is read just before anything changes, wherever the codes have had time to show."""
    channels = [n for n, name in enumerate(CHANNELS) if name in seen.currents]
    currents = [seen.currents[CHANNELS[n]] for n in channels]
    gates = [seen.pins.get(CHANNELS[n], current) for n, current in zip(channels, currents, strict=True)]
    changes, causes = _changes([*shared, *dots])
    times = np.unique(np.concatenate([[seen.end], changes, *(t.times for t in (*currents, *gates))])) - 1
    times = times[(times >= PATIENCE) & ~any_between(changes, times - PATIENCE, times)]

    dac1, dac2, dac3 = (dac.code.at(times)[:, None] for dac in shared)
    dac4 = np.column_stack([dots[n].code.at(times) for n in channels])
    full_scale = _FULL_SCALE * _REXT / seen.parts.get("rext", _REXT)
    typical = (
        full_scale * (dac1 + 1) / 4 * _rate(0.4, dac2 / 63) * _rate(0.5, dac3 / 31) * _rate(0.2, dac4 / 63)
    )
    found = np.column_stack([current.at(times) for current in currents]).astype(float)
    lit = np.column_stack(
        [(g.at(times) != 0) & ~any_between(g.rises(), times - LONGEST_DELAY, times) for g in gates]
    )
    told = lit & (dac1 >= 0) & (dac2 >= 0) & (dac3 >= 0) & (dac4 >= 0)

    low, high = (typical * np.interp(typical, _TYPICAL, limit / _TYPICAL) for limit in (_LEAST, _MOST))
    rows, columns = told.nonzero()
    at, found_ma, low, high = times[rows], found[told], low[told], high[told]
    names = [CHANNELS[channels[column]] for column in columns]
    ledger.within(needs.LEVEL, at, found_ma, low - 1e-9, high + 1e-9, what=names.__getitem__)
    cause, wrong = causes[changes.searchsorted(at)], (found_ma < low - 1e-9) | (found_ma > high + 1e-9)
    for index in np.unique(cause):
        first = int(np.argmax((cause == index) * (1 + wrong)))
        detail = f"{names[first]} carries {found_ma[first]:.3g} mA, not {low[first]:.3g} to {high[first]:.3g}"
        ledger.holds(_BY_CAUSE[index], at[first], not wrong[first], detail)

    alike = told.all(axis=1) & (dac4 == dac4[:, :1]).all(axis=1) & (typical[:, 0] >= 5) & (len(channels) > 1)
    _judge_matching(ledger, times[alike], found[alike], typical[alike, 0])


def _rate(least: float, fraction: Floats) -> Floats:
    return least + (1 - least) * fraction


def _changes(dacs: list[_Dac]) -> tuple[Times, Words]:
    """When any code changed; and the cause of each state, from the first, as an index of `_BY_CAUSE`."""
    causes = {}
    for dac in dacs:
        for time, _ in dac.code:
            reset = dac.held.from_reset[dac.held.times.searchsorted(time, "right")]
            requirement = needs.RESET_CURRENTS if reset else dac.requirement
            causes[time] = _BY_CAUSE.index(dac.override if time in dac.enable.times else requirement)
    times = sorted(causes)
    return np.array(times, np.int64), np.array([0, *(causes[time] for time in times)])


def _judge_matching(ledger: Ledger, times: Times, found: Floats, typical: Floats) -> None:
    least, most = found.min(axis=1), found.max(axis=1)
    spread = 100 * (most - least) / np.maximum(most + least, 1e-9)
    limit = np.select((typical >= 40, typical >= 20), (6, 7), 12)
    ledger.within(needs.MATCHING, times, spread, high=limit, what="half the spread of the outputs")
