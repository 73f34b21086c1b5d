"""What `make bench` times: one chip with PWMCLK at 10 MHz and new greys 60 times a second, and the panel."""

import time

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.units import S
from ledverif.tb.cost import peak_memory_mb
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.tb62718af.panel import FRAME, film, show

DURATION = S // 2


async def workload(tb: Tb62718afBench, duration: int) -> None:
    await tb.load_standard(1, 17)
    await tb.load_dots(tb.random_bytes(16))
    tb.start_pwmclk()
    frames = -(-duration // FRAME)
    async for _ in show(tb, np.reshape(tb.random_bytes(16 * frames), (frames, 16))):
        pass


async def time_loading(tb: Tb62718afBench, frames: Words) -> float:
    """CPU seconds to load and latch these frames, with every pin of every chip scoreboarded."""
    port = await tb.select("greys")
    tb.check()
    started = time.process_time()
    await port.load(frames)
    tb.check()
    return time.process_time() - started


async def time_filming(tb: Tb62718afBench, frames: Words) -> tuple[float, float]:
    """CPU seconds and peak MB to load, show, scoreboard and film these frames."""
    started = time.process_time()
    await film(tb, frames, np.linspace(0.5, 1, frames.shape[1]))
    return time.process_time() - started, peak_memory_mb()
