"""The cocotb tests that `attach.py` times: one for each run in `runs.json`."""

import json
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

from ledverif.models.chips import find_chip
from ledverif.tb.device import attach
from ledverif.tb.device.traffic import traffic_of

_JOB = json.loads(Path("runs.json").read_text())


@cocotb.test
@cocotb.parametrize((("run", "rounds"), _JOB["runs"]))
async def timed(dut: Any, run: str, rounds: int) -> None:
    """Ours is timed until it has caught up, and given its warnings, transactions and currents."""
    traffic = traffic_of(find_chip(_JOB["chip"]))
    await Timer(1, "us")
    start, device = time.process_time(), None
    if run == "rival" and traffic.rival:
        traffic.rival.start(dut)
    else:
        signals = {name: dut[name] for name in (*traffic.pins, traffic.output)}
        device = attach(_JOB["chip"], fail_on_warning=True, **signals)
    dut.rounds.value, dut.busy.value = rounds, 1
    await dut.busy.falling_edge
    if device:
        assert device.currents()
        assert device.transactions
    result = {"run": run, "cpu_s": time.process_time() - start, "heard": int(dut.heard.value)}
    with Path("results.jsonl").open("a") as results:
        print(json.dumps(result), file=results)
