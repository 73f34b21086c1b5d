"""What `make bench` times: a 60 Hz colour wheel, sent over the SCI at 5 MHz, that dims all nine channels."""

import numpy as np

from ledverif.models.ap4202 import Frame
from ledverif.models.units import S
from ledverif.tb.ap4202.bench import ADDRESS, Ap4202Bench

DURATION = 10 * S
RATE = 60


async def workload(tb: Ap4202Bench, duration: int) -> None:
    turns = np.arange(RATE)[:, None] / RATE + np.arange(9) / 9
    wheel = np.rint(127.5 + 127.5 * np.sin(2 * np.pi * turns)).astype(int)
    frames = [Frame.write(ADDRESS, levels) for levels in wheel.tolist()]
    for start in range(0, duration, S):
        await tb.wait_until(start)
        await tb.sci.stream(frames[: max((duration - start) * RATE // S, 1)], S // RATE)
    await tb.wait_until(duration)
