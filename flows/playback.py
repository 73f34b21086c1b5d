"""Playing a stimulus to the model alone, or to RTL and model in a simulator."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ledverif.flows.reports.reporter import Report, Reporter, Request
from ledverif.flows.stimulus import Stimulus
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import Checker, MismatchError

if TYPE_CHECKING:
    from ledverif.tb.bench import Bench

Progress = Callable[[int], object]
_CLOCK_PHASE = 0.5
"""The same with and without a simulator, so that both give the same edges."""


def run_on_model(stimulus: Stimulus, request: Request, progress: Progress) -> Report:
    setup = stimulus.chip.setup(stimulus.parameters, clock_phase=_CLOCK_PHASE)
    checker = Checker(stimulus.chip, setup, stimulus.slack)
    with Reporter(stimulus, request) as reporter:
        for window in stimulus.windows(setup):
            reporter.feed(checker.feed(window))
            progress(window.end)
        return reporter.finish(checker)


def run_on_rtl(stimulus: Stimulus, request: Request, progress: Progress, simulator: str) -> Report:
    """Raises `MismatchError` if RTL and model differ."""
    # cocotb takes a while to import, and the model alone does without it.
    from ledverif.flows.toolchain.build import build
    from ledverif.flows.toolchain.design import design_for
    from ledverif.flows.toolchain.simulate import simulate
    from ledverif.tb.case import Case, Job, bench_of

    chip = stimulus.chip
    case = Case(
        "replay",
        f"{__name__}:{play.__name__}",
        bench_of(chip.core),
        {"stimulus": stimulus, "request": request},
        parameters=stimulus.parameters,
        clock_phase=_CLOCK_PHASE,
        levels=chip.idle_levels(stimulus.parts)
        | {name: trace.initial for name, trace in stimulus.pins.items()},
        slack=stimulus.slack,
    )
    program = build(design_for(chip, case), simulator)
    (outcome,) = simulate(program, Job(chip.name, [case]), request.folder / "simulator", progress=progress)
    if outcome.error:
        raise (MismatchError if outcome.mismatch else InputError)(outcome.error)
    report: Report = outcome.value
    return report


async def play(tb: Bench, stimulus: Stimulus, request: Request) -> Report:
    """Runs in the simulator, from time 0."""
    tb.check()
    tb.on_warning = lambda warning: None  # type: ignore[method-assign]  # They are reported, not failed on.
    with Reporter(stimulus, request) as reporter:
        tb.listeners.append(lambda chip, checked: reporter.feed(checked))
        for window in stimulus.windows(tb.setups[0]):
            if window.start >= 0:
                tb.play({name: trace for name, trace in window.pins.items() if len(trace)})
                await tb.wait_until(window.end)
                tb.check()
        return reporter.finish(tb.checkers[0])
