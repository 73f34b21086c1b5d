"""The module that cocotb loads: it turns the job that a flow left for it into cocotb tests."""

import gc
import io
import os
import pickle
import sys
import traceback
from asyncio import CancelledError
from dataclasses import replace
from pathlib import Path

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.simtime import time_precision

from ledverif.scoreboards.checker import MismatchError
from ledverif.tb.bench import Bench
from ledverif.tb.case import Case, Job, Outcome
from ledverif.tb.comparison_log import log_comparisons
from ledverif.tb.pickling import dumps
from ledverif.tb.variables import JOB_VARIABLE

FOLDER = Path(os.environ[JOB_VARIABLE])
JOB: Job = pickle.loads((FOLDER / "job.pickle").read_bytes())


class _Printed(io.StringIO):
    """What a test prints goes to the log, and also back to whoever ran it."""

    def write(self, text: str) -> int:
        assert sys.__stdout__
        sys.__stdout__.write(text)
        return super().write(text)


async def run_case(dut: HierarchyObject, case: Case) -> None:
    bench: Bench | None = None
    sys.stdout = printed = _Printed()
    try:
        if time_precision != -12:
            raise ValueError("the RTL sets a time precision finer than 1 ps")
        bench = case.bench(dut, JOB, case)
        bench.report_progress = _report_progress
        if JOB.log_comparisons:
            log_comparisons(bench, FOLDER)
        observers = [make(bench) for make in JOB.observers]
        bench.listeners += [observer.feed for observer in observers]
        await bench.power_up()
        value = await case.load()(bench, **case.arguments)
        bench.close()
        _report(Outcome(case.name, None, value, [observer.result() for observer in observers]), printed)
    except BaseException as error:
        cause = _root_cause(bench, error)
        mismatch = isinstance(cause, MismatchError)
        # A test is cancelled when another of its tasks fails. Only cocotb knows why, and logs it.
        if not isinstance(cause, CancelledError):
            _report(
                Outcome(case.name, str(cause) if mismatch else _describe(cause), mismatch=mismatch), printed
            )
        raise


def _root_cause(bench: Bench | None, error: BaseException) -> BaseException:
    """A mismatch says more than the error that it went on to cause."""
    if bench and isinstance(error, Exception):
        try:
            bench.check()
        except Exception as earlier:
            return earlier if isinstance(earlier, MismatchError) else error
    return (bench and bench.failure) or error


def _describe(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    return "".join(traceback.format_list(frames) + traceback.format_exception_only(error)).rstrip()


def _report(outcome: Outcome, printed: _Printed) -> None:
    with (FOLDER / "outcomes.pickle").open("ab") as file:
        file.write(dumps(replace(outcome, printed=printed.getvalue())))


def _report_progress(time: int) -> None:
    with (FOLDER / "progress").open("r+b") as file:
        file.write(time.to_bytes(8, "little", signed=True))


def _declare(index: int, case: Case) -> None:
    async def test(dut: HierarchyObject) -> None:
        await run_case(dut, case)

    globals()[f"case_{index}"] = cocotb.test(name=case.name, stage=index)(test)


for _index, _case in enumerate(JOB.cases):
    _declare(_index, _case)

gc.freeze()  # what was imported lives to the end, so spare the collector from visiting it
