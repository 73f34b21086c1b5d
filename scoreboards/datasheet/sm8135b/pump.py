"""The clock of the flying capacitors."""

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.figures import PROMPT, PUMP_KHZ
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins

_PERIODS_AVERAGED = 500
_STEADY = (0.6, 1.6)


def judge(outputs: Outputs, ledger: Ledger) -> None:
    mode = outputs.pins.mode
    if mode is not None and (pump := outputs.pump_beside(mode.map(lambda now: 1 << now))):
        pump.enter(ledger, required.PUMP_RUNS, Trace.constant(1))


def judge_clock(pins: Pins, ledger: Ledger) -> None:
    if pins.pump is None:
        return
    rises = pins.pump.rises()
    for burst in np.split(rises, np.flatnonzero(np.diff(rises) > PROMPT) + 1):
        # The first and the last period of a burst may be cut short.
        if len(burst) > _PERIODS_AVERAGED + 2:
            _judge_burst(burst[1:-1], pins, ledger)


def _judge_burst(rises: Times, pins: Pins, ledger: Ledger) -> None:
    resolution = pins.resolution
    marks = rises[::_PERIODS_AVERAGED]
    spans = np.diff(marks)
    khz = _PERIODS_AVERAGED * MS / spans
    ledger.within(
        required.PUMP_FREQUENCY, marks[:-1], khz.round(2), *PUMP_KHZ, error=khz * resolution / spans
    )
    periods, usual = np.diff(rises), np.median(spans) / _PERIODS_AVERAGED
    # An input may stop the pump and start it again within a few periods.
    causes = pins.deadlines.causes
    for cause in causes[(causes > rises[0] - pins.prompt) & (causes < rises[-1])]:
        periods[max(rises.searchsorted(cause) - 1, 0) : rises.searchsorted(cause + pins.prompt)] = usual
    extremes = np.sort([periods.argmin(), periods.argmax()])
    low, high = (usual * share for share in _STEADY)
    ledger.within(required.PUMP_STEADY, rises[extremes], periods[extremes], low, high, error=resolution)
