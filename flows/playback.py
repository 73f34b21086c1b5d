"""Playing a stimulus to the model alone, or to RTL and model in a simulator."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ledverif.flows.reports.reporter import Report, Reporter, Request
from ledverif.flows.stimulus import Stimulus
from ledverif.models.chain import ChainLoop
from ledverif.models.errors import InputError
from ledverif.scoreboards.checker import Checker, MismatchError

if TYPE_CHECKING:
    from ledverif.tb.bench import Bench

Progress = Callable[[int], object]
_CLOCK_PHASE = 0.5
"""The same with and without a simulator, so that both give the same edges."""


def checkers_for(stimulus: Stimulus) -> list[Checker]:
    """One a chip."""
    chip, names = stimulus.chip, list(stimulus.chips())
    return [
        Checker(
            replace(chip, rules=chip.chain.rules_at(index, len(names), chip.rules)) if chip.chain else chip,
            chip.setup(stimulus.parameters, clock_phase=_CLOCK_PHASE, name=name),
            stimulus.slack,
            stimulus.parts,
        )
        for index, name in enumerate(names)
    ]


def run_on_model(stimulus: Stimulus, request: Request, progress: Progress) -> Report:
    checkers = checkers_for(stimulus)
    setups = [checker.setup for checker in checkers]
    loop = ChainLoop(stimulus.chip, setups) if stimulus.own_pins else None
    with Reporter(stimulus, request) as reporter:
        for driven in stimulus.chain_windows(setups[0]):
            for checker, window in zip(checkers, loop.feed(driven) if loop else driven, strict=True):
                reporter.feed(checker.feed(window))
            progress(driven[0].end)
        return reporter.finish(*checkers)


def run_on_rtl(stimulus: Stimulus, request: Request, progress: Progress, simulator: str) -> Report:
    """Raises `MismatchError` if RTL and model differ."""
    # cocotb takes a while to import, and the model alone does without it.
    from ledverif.flows.chain_bench import ChainBench
    from ledverif.flows.toolchain.build import build
    from ledverif.flows.toolchain.design import design_for
    from ledverif.flows.toolchain.simulate import simulate
    from ledverif.tb.case import Case, Job, bench_of

    chip = stimulus.chip
    case = Case(
        "replay",
        f"{__name__}:{play.__name__}",
        ChainBench if stimulus.own_pins else bench_of(chip.core),
        {"stimulus": stimulus, "request": request},
        chips=len(stimulus.chips()),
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
    tb.parts.update(stimulus.parts)
    tb.check()
    tb.on_warning = lambda warning: None  # type: ignore[method-assign]  # They are reported, not failed on.
    with Reporter(stimulus, request) as reporter:
        tb.listeners.append(lambda chip, checked: reporter.feed(checked))
        own = {name for pins in stimulus.own_pins for name in pins}
        for driven in stimulus.chain_windows(tb.setups[0]):
            if driven[0].start >= 0:
                tb.play(
                    {name: trace for name, trace in driven[0].pins.items() if len(trace) and name not in own}
                )
                for index, window in enumerate(driven):
                    tb.play({name: window[name] for name in own if len(window[name])}, index)
                await tb.wait_until(driven[0].end)
                tb.check()
        return reporter.finish(*tb.checkers)
