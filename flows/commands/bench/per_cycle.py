"""An ordinary cocotb test, which wakes on every clock. It is handed what to expect, so it runs no model."""

import pickle
import time
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge, Timer

from ledverif.flows.commands.bench.stimulus import Stimulus


async def drive(dut: Any, stimulus: Stimulus) -> None:
    now = stimulus.inputs[0][0]
    for when, port, value in stimulus.inputs:
        if when > now:
            await Timer(when - now, "step")
            now = when
        dut[port].value = value


@cocotb.test
async def compare_on_every_clock(dut: Any) -> None:
    stimulus: Stimulus = pickle.loads(Path("stimulus.pickle").read_bytes())
    edges = (np.arange(stimulus.cycles) + 1) * stimulus.period
    expected: dict[str, Any] = {}
    for pin, trace in stimulus.outputs.items():
        expected[pin.port] = expected.get(pin.port, 0) | trace.before(edges).astype(object) << pin.lsb
    outputs = [(dut[port], levels.tolist()) for port, levels in expected.items()]
    first = max(stimulus.clock.first_after(0), 0)

    clock = dut[stimulus.clock_port]
    clock.value = 0
    cocotb.start_soon(drive(dut, stimulus))
    await Timer(stimulus.period - stimulus.inputs[0][0], "step")
    Clock(clock, stimulus.period, "step").start()
    started = time.process_time()
    for cycle in range(stimulus.cycles):
        await RisingEdge(clock)
        if cycle >= first:
            for handle, levels in outputs:
                assert int(handle.value) == levels[cycle], f"{handle} at cycle {cycle}"
    Path("per_cycle.json").write_text(str(time.process_time() - started))
