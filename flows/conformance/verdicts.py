"""Handing observations to a chip's judge, and gathering what it finds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from threading import Event

import numpy as np

from ledverif.flows.conformance.core import Core
from ledverif.flows.conformance.excerpt import excerpt
from ledverif.flows.conformance.player import Conditions, Progress, SimulationError
from ledverif.flows.conformance.readout import Lapse
from ledverif.flows.readers.text import quote
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError
from ledverif.models.trace import Trace
from ledverif.models.units import MS, S
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ledger import Judge, Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.tb.sequence import HostSequence, sequences_of

LEVELS = Requirement(
    "pins.levels",
    "An output is at 0 or 1 wherever a level is due, and a shared open drain is never driven high",
    "Pin descriptions",
    "no X; Z only on a pin that is let go",
)
_CYCLES_PROBED = 500_000
_LONGEST_PROBE = 20 * MS


def judge_of(chip: Chip) -> Judge:
    package = f"ledverif.scoreboards.datasheet.{chip.core}"
    if not find_spec(package):
        raise InputError(f"{chip.name} has no datasheet judge")
    judge: Judge = import_module(package).JUDGE
    return judge


def new_ledger(chip: Chip, run: str = "") -> Ledger:
    return Ledger([*judge_of(chip).requirements(chip.name), LEVELS], run)


def judge_observation(
    chip: Chip, observation: Observation, run: str = "", lapses: Sequence[Lapse] | None = None
) -> Ledger:
    """`lapses` is None where X and Z could not be seen."""
    ledger = new_ledger(chip, run)
    judge_of(chip).judge(observation, ledger)
    if lapses is None:
        ledger.unseen(LEVELS, "a capture shows only 0 and 1")
    else:
        first = min(lapses, default=Lapse(0, ""))
        ledger.holds(LEVELS, first.time, not lapses, first.detail)
    for finding in ledger.findings.values():
        if finding.breach:
            finding.breach = replace(finding.breach, pins=excerpt(observation, finding.breach))
    return ledger


def choose_sequences(chip: Chip, keyword: str = "", long: bool = False) -> list[HostSequence]:
    """A sequence's whole name chooses it alone, even if it is long."""
    every = sequences_of(chip.core)
    named = [sequence for sequence in every if sequence.name == keyword]
    if chosen := named or [each for each in every if keyword in each.name and (long or not each.long)]:
        return chosen
    names = ", ".join(sequence.name + " (long)" * sequence.long for sequence in every)
    raise InputError(f"-k {quote(keyword)}: no sequence has that in its name; there are {names}")


def judge_run(
    core: Core,
    name: str,
    host: Window,
    conditions: Conditions,
    progress: Progress = lambda time: None,
    probe_x: bool = False,
) -> Ledger:
    """One sequence, given its name and what it makes. Raises `SimulationError`."""
    try:
        simulated = core.simulate(host, conditions, progress)
        lapses = list(simulated.lapses)
        if probe_x and core.simulator == "verilator":
            lapses += hidden_x(core, host, conditions)
    except SimulationError as error:
        raise SimulationError(f"{core.harness.top}: sequence {name}: {error}") from None
    return judge_observation(core.chip, simulated.observation, name, lapses)


def judge_core(
    core: Core,
    hosts: dict[str, Window],
    conditions: Conditions,
    jobs: int = 1,
    progress: Callable[[int], object] = lambda time: None,
) -> Ledger:
    """Several sequences, `jobs` at a time. `progress` is told the chip time that is done, of them all."""
    reached, stopping = dict.fromkeys(hosts, 0), Event()

    def run(name: str) -> Ledger:
        def advance(time: int) -> None:
            if stopping.is_set():
                raise SimulationError("stopped")
            reached[name] = max(time, 0)
            progress(sum(reached.values()))

        return judge_run(core, name, hosts[name], conditions, advance, probe_x=True)

    whole = new_ledger(core.chip)
    with ThreadPoolExecutor(jobs) as pool:
        try:
            runs = {name: pool.submit(run, name) for name in sorted(hosts, key=lambda name: -hosts[name].end)}
            for finished in as_completed(runs.values()):
                finished.result()  # The first error stops the rest.
            for name in hosts:
                whole.merge(runs[name].result())
        finally:
            stopping.set()
            pool.shutdown(cancel_futures=True)
    return whole


def hidden_x(core: Core, host: Window, conditions: Conditions) -> Sequence[Lapse]:
    """Verilator has no X. But an output is X if it changes when every X is taken as 1, and not as 0."""
    rates = [*core.wiring.clocks.values(), *(clock.hz for clock in host.clocks.values())]
    head = host.between(0, min(host.end, _LONGEST_PROBE, _CYCLES_PROBED * S // max(rates, default=1)))
    zeros, ones = (
        core.simulate(head, replace(conditions, start_state=state)).observation for state in ("zeros", "ones")
    )
    lapses, due = [], core.levels_due_from
    for name, trace in zeros.pins.items():
        apart = Trace.combine(np.not_equal, trace, ones.pins[name]).between(due + 1, head.end)
        if due < head.end and (apart.initial or len(apart)):
            detail = f"{name} is X: its level depends on a value that nothing has set"
            lapses.append(Lapse(due if apart.initial else int(apart.times[0]), detail))
    return lapses
