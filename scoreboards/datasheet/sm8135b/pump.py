"""The clock of the flying capacitors."""

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.sm8135b import requirements as required
from ledverif.scoreboards.datasheet.sm8135b.figures import PUMP_KHZ
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins

_PERIODS_AVERAGED = 500
_STEADY = (0.6, 1.6)


def judge(outputs: Outputs, ledger: Ledger) -> None:
    mode = outputs.pins.mode
    if mode is not None and (pump := outputs.pump_beside(mode.map(lambda now: 1 << now))):
        pump.enter(ledger, required.PUMP_RUNS, Trace.constant(1))


def judge_clock(pins: Pins, ledger: Ledger) -> None:
    if pins.pump is None or pins.pumping is None:
        return
    rises = pins.pump.rises()
    for start, width in zip(*pins.pumping.pulses(), strict=True):
        # The first and the last period of a burst may be cut short.
        burst = rises[rises.searchsorted(start) + 1 : max(rises.searchsorted(start + width) - 1, 0)]
        if len(burst) > _PERIODS_AVERAGED:
            _judge_burst(burst, pins.resolution, ledger)


def _judge_burst(rises: Times, resolution: int, ledger: Ledger) -> None:
    marks = rises[::_PERIODS_AVERAGED]
    spans = np.diff(marks)
    khz = _PERIODS_AVERAGED * MS / spans
    ledger.within(
        required.PUMP_FREQUENCY, marks[:-1], khz.round(2), *PUMP_KHZ, error=khz * resolution / spans
    )
    periods, usual = np.diff(rises), np.median(spans) / _PERIODS_AVERAGED
    extremes = np.sort([periods.argmin(), periods.argmax()])
    low, high = (usual * share for share in _STEADY)
    ledger.within(required.PUMP_STEADY, rises[extremes], periods[extremes], low, high, error=resolution)
