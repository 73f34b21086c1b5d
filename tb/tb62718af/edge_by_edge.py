"""An ordinary cocotb test that loads a TB62718AF panel. Python drives every edge, and runs no model."""

import json
import pickle
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer


async def load(dut: Any, frames: list[list[int]], outputs: list[Any]) -> float:
    """CPU seconds to load the frames, checking these PO DATA ports, one for each chip, on every clock."""
    half_period = Timer(50, "ns")
    clock, data, latch, reset = dut.pi_clk_i, dut.pi_data_i, dut.pi_latch_i, dut.rst_ni
    for level in (1, 0, 1):
        reset.value = level
        await half_period
    sent = [0] * len(frames[0])
    started = time.process_time()
    for frame in frames:
        for word in frame:
            data.value = word
            await half_period
            clock.value = 1
            await half_period
            clock.value = 0
            sent.append(word)
            for chip, output in enumerate(outputs, 1):
                assert int(output.value) == sent[-16 * chip]
        for level in (0, 1):
            latch.value = level
            await half_period
        latch.value = 0
    return time.process_time() - started


@cocotb.test
async def load_with_and_without_checks(dut: Any) -> None:
    frames = pickle.loads(Path("arguments.pickle").read_bytes())["frames"].tolist()
    chips = len(frames[0]) // 16
    dut.doe_i.value = (1 << chips) - 1
    outputs = [dut.g_chip[chip].u_core.po_data_o for chip in range(chips)]
    times = [await load(dut, frames, outputs), await load(dut, frames, [])]
    Path("result.json").write_text(json.dumps(times))
