"""Of the attempts that all fail, the one whose first disagreement best says what is wrong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ledverif.models.trace import Times
from ledverif.scoreboards.fit.attempt import Attempt
from ledverif.scoreboards.fit.capture import Capture, Line

_FEWEST_RISES = 3


def most_telling(
    capture: Capture, furthest: Attempt, retry: Callable[[Line], Attempt], rate: float
) -> Attempt:
    """The clock that goes furthest may have bent to fit one wrong pulse, and so point at a sound light.

    The clock at the PWM's `rate` is preferred, if some phase of it puts more rises where the board's are.
    """
    steady = retry(replace(furthest.line, rate=rate))
    lateness = _lateness_of_rises(capture, steady)
    if len(lateness) < _FEWEST_RISES:
        return furthest
    shift = round(float(np.median(lateness)) * rate)
    aligned = retry(replace(steady.line, chip_time=steady.line.chip_time - shift))
    return max(furthest, aligned, key=lambda tried: _rises_in_step(capture, tried))


def _rises_in_step(capture: Capture, tried: Attempt) -> int:
    return int(np.sum(np.abs(_lateness_of_rises(capture, tried)) <= capture.close_allowance))


def _lateness_of_rises(capture: Capture, tried: Attempt) -> Times:
    """How much later each rise of the board's lights is than the nearest of the model's."""
    parts = [np.empty(0, np.int64)]
    for probe in capture.lights:
        board, model = (
            capture.outputs[probe].between(tried.start, tried.end).rises(),
            tried.expected[probe].rises(),
        )
        if len(model):
            parts.append(board - model[np.searchsorted((model[:-1] + model[1:]) // 2, board)])
    return np.concatenate(parts)
