"""What `make bench` times: one chip with PWMCLK at 10 MHz and new greys 60 times a second, and the panel."""

import time
from typing import Any

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.units import S
from ledverif.tb.case import Case
from ledverif.tb.cost import Runner, peak_memory_mb
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.tb62718af.panel import FRAME, film, show

DURATION = S // 2
PANEL, SHORT = 48, 5
FRAMES = 12
_EDGE_BY_EDGE = "ledverif.tb.tb62718af.edge_by_edge"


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


def extra_figures(run: Runner) -> dict[str, Any]:
    """How fast a panel's frames load, and how cost grows with the length of the cascade."""
    loading = _case("time_loading", PANEL)
    loads = [
        (run.on_our_bench(loading), *run.on_plain_cocotb(loading, _EDGE_BY_EDGE)) for _ in range(run.rounds)
    ]
    ours, checked, unchecked = np.min(loads, axis=0).tolist()
    sizes = (SHORT, PANEL)
    films = [[run.on_our_bench(_case("time_filming", chips)) for chips in sizes] for _ in range(run.rounds)]
    filming = dict(zip(sizes, np.min(films, axis=0).tolist(), strict=True))
    return {
        "panel_loading": {
            "vs_edge_by_edge": checked / ours,
            "vs_edge_by_edge_unchecked": unchecked / ours,
            "frames_per_s": FRAMES / ours,
            "edge_by_edge_frames_per_s": FRAMES / checked,
        },
        "panel_scaling": {
            "chips_ratio": PANEL / SHORT,
            "time_ratio": filming[PANEL][0] / filming[SHORT][0],
            "memory_ratio": filming[PANEL][1] / filming[SHORT][1],
            **{
                f"{chips}_chips": {"ms_per_frame": 1000 * cpu / FRAMES, "peak_mb": memory}
                for chips, (cpu, memory) in filming.items()
            },
        },
    }


def _case(function: str, chips: int) -> Case:
    frames: Words = np.random.default_rng(0).integers(256, size=(FRAMES, 16 * chips))
    return Case(function, f"{__name__}:{function}", Tb62718afBench, {"frames": frames}, chips=chips)
