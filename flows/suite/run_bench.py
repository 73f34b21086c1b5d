"""`run_bench`: one `async def`, on one bench, from a plain script."""

from collections.abc import Awaitable, Callable, Mapping
from os import PathLike
from pathlib import Path
from shutil import move, rmtree
from typing import Any, TypeVar, cast

from ledverif.flows.suite.plan import Plan, Run
from ledverif.flows.toolchain.build import build
from ledverif.flows.toolchain.user_rtl import missing_parameters, user_sources
from ledverif.models.chips import find_chip
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import MismatchError
from ledverif.tb.bench import Bench
from ledverif.tb.case import SIMULATORS, Case, bench_of, chip_of

T = TypeVar("T")


def run_bench(
    chip: str | type[Bench],
    function: Callable[..., Awaitable[T]],
    arguments: Mapping[str, Any] | None = None,
    *,
    sim: str = "verilator",
    seed: int = 0,
    rtl: str | PathLike[str] | None = None,
    waves: str | PathLike[str] | None = None,
    timeout: float | None = None,
    **options: Any,
) -> T:
    """Run `function(tb, **arguments)` in a simulator, with every cycle checked, and give what it returns.

    `chip` is a name or a bench class, and `options` are those of `Bench.test`. It raises `MismatchError`
    if RTL and model differ, and `AssertionError` for any other failure.
    """
    if sim not in SIMULATORS:
        raise InputError(f"unknown simulator {sim!r}; the simulators are {', '.join(SIMULATORS)}")
    part = find_chip(chip if isinstance(chip, str) else chip_of(chip))
    bench = bench_of(part.core) if isinstance(chip, str) else chip
    case = Case(getattr(function, "__name__", "run_bench"), function, bench, arguments or {}, **options)
    sources = user_sources(Path(rtl), part) if rtl else None
    missing = missing_parameters(sources, part)
    plan = Plan(seed, bool(waves), timeout, sources, repeat_with=None, missing_parameters=missing)
    run = Run(part.name, sim, case)
    if reason := plan.why_not(run):
        raise InputError(f"{rtl}: {case.name} cannot run: {reason}")

    result = plan.execute(run, build(plan.design(run), sim))
    print(result.outcome.printed, end="")
    report = result.report
    if waves and result.waves:
        move(result.waves[0], waves)
        report = report.replace(str(result.waves[0]), str(waves))
        if not report:
            rmtree(result.waves[0].parent)
    if report:
        raise (MismatchError if result.outcome.mismatch else AssertionError)(report)
    return cast(T, result.outcome.value)
