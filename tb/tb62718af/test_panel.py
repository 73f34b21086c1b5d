"""A row of RGB pixels at 60 frames a second, seen as current × time."""

import numpy as np
import pytest

from ledverif.models.units import S
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.tb62718af.panel import film

test = Tb62718afBench.test


@test(chips=3)
async def dot_correction_makes_unequal_leds_show_the_frames_as_sent(tb):
    frames = np.reshape(tb.random_bytes(2 * 48), (2, 48))
    efficiency = np.linspace(0.65, 1, 48)
    # Half a step of DAC4 is 0.63 % of full scale, and so 1 % of the most that is taken off.
    assert await film(tb, frames, efficiency) == pytest.approx(frames, rel=0.01)
    latches = [transfer.time for transfer in tb.monitors[2].transactions if transfer.register == "greys"]
    assert np.diff(latches).tolist() == [S // 60]
    assert await film(tb, frames[:1], efficiency, corrected=False) == pytest.approx(
        frames[:1] * efficiency / 0.65
    )
