"""The module that cocotb loads for mutation. It forks the simulator for each trial, before time 0.

So a trial needs no start of Python, begins from the same state as every other, and is free to crash.
"""

import os
import signal
import traceback
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from pickle import loads

import cocotb
from cocotb.handle import HierarchyObject

from ledverif.flows.signoff.mutation.netlist import MUTANT_VARIABLE
from ledverif.flows.signoff.mutation.replay import Player
from ledverif.flows.signoff.mutation.trials import DIFFERS, SOCKET_VARIABLE, Trial
from ledverif.flows.signoff.pin_log import CaseLog
from ledverif.models.chips import find_chip
from ledverif.tb import entry

CHIP = find_chip(entry.JOB.chip)


@cache
def _case_log(path: Path) -> CaseLog:
    case_log: CaseLog = loads(path.read_bytes())
    return case_log


@cocotb.test()
async def serve(dut: HierarchyObject) -> None:
    connection = Connection(int(os.environ[SOCKET_VARIABLE]))
    while True:
        try:
            trial: Trial = connection.recv()
        except EOFError:
            os._exit(0)
        # Loaded here, they are there for every later trial too.
        pin_log = _case_log(trial.case_log).pin_logs[trial.chip] if trial.case_log else None
        if not pin_log:
            trial.case.load()
        if child := os.fork():
            connection.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
            continue

        status = 1
        try:
            os.environ[MUTANT_VARIABLE] = str(trial.mutant)
            signal.alarm(trial.timeout)
            if pin_log:
                status = DIFFERS * await Player(dut._name, CHIP, 1).differs(
                    pin_log, trial.case.bench.harness_inputs
                )
            else:
                await entry.run_case(dut, trial.case)
                status = 0
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(status)
