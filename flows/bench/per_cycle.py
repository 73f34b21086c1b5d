"""An ordinary cocotb test, which wakes on every clock. It is handed what to expect, so it runs no model."""

import pickle
import time
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge, Timer

from ledverif.flows.bench.workload import Workload


async def drive(dut: Any, workload: Workload) -> None:
    now = workload.inputs[0][0]
    for when, port, value in workload.inputs:
        if when > now:
            await Timer(when - now, "step")
            now = when
        dut[port].value = value


@cocotb.test
async def compare_on_every_clock(dut: Any) -> None:
    workload: Workload = pickle.loads(Path("arguments.pickle").read_bytes())
    edges = (np.arange(workload.cycles) + 1) * workload.period
    expected: dict[str, Any] = {}
    for pin, trace in workload.outputs.items():
        expected[pin.port] = expected.get(pin.port, 0) | trace.before(edges).astype(object) << pin.lsb
    outputs = [(dut[port], levels.tolist()) for port, levels in expected.items()]
    first = max(workload.clock.first_after(0), 0)

    clock = dut[workload.clock_port]
    clock.value = 0
    cocotb.start_soon(drive(dut, workload))
    await Timer(workload.period - workload.inputs[0][0], "step")
    Clock(clock, workload.period, "step").start()
    started = time.process_time()
    for cycle in range(workload.cycles):
        await RisingEdge(clock)
        if cycle >= first:
            for handle, levels in outputs:
                assert int(handle.value) == levels[cycle], f"{handle} at cycle {cycle}"
    Path("result.json").write_text(str(time.process_time() - started))
