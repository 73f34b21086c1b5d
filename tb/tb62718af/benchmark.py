"""What `make bench` times: one chip with PWMCLK at 10 MHz, and new greys 60 times a second."""

import numpy as np

from ledverif.models.units import S
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.tb62718af.panel import FRAME, show

DURATION = 1 * S


async def workload(tb: Tb62718afBench, duration: int) -> None:
    await tb.load_standard(1, 17)
    await tb.load_dots(tb.random_bytes(16))
    tb.start_pwmclk()
    frames = -(-duration // FRAME)
    async for _ in show(tb, np.reshape(tb.random_bytes(16 * frames), (frames, 16))):
        pass
