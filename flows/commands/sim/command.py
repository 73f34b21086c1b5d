"""`ledverif sim`: the chips' test suites, and users' own."""

import argparse
import os
import random
import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from ledverif.flows.reports.junit import JunitCase, junit_xml
from ledverif.flows.suite.plan import Plan, Result, Run, select
from ledverif.flows.suite.progress import Durations, Progress
from ledverif.flows.suite.schedule import Schedule
from ledverif.flows.suite.user_tests import cases_in
from ledverif.flows.toolchain.cache import build_root
from ledverif.flows.toolchain.tools import compiler, icarus, verilator
from ledverif.flows.toolchain.user_rtl import latency_changes, missing_parameters, user_sources
from ledverif.flows.toolchain.yosys import yosys_version
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.errors import InputError
from ledverif.tb.case import SIMULATORS, Case, cases_of, chip_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE.py", help="your own tests (default: ours)"
    )
    parser.add_argument("--chip", help="one chip (default: every core)")
    parser.add_argument("--sim", choices=[*SIMULATORS, "all"], default="verilator", help="default: verilator")
    parser.add_argument(
        "--seed", type=int, help="for stimulus, clock phase and start state (default: random)"
    )
    parser.add_argument(
        "-k", dest="keyword", default="", metavar="NAME", help="only tests with this in their name"
    )
    parser.add_argument("-x", "--exitfirst", action="store_true", help="stop at the first failure")
    parser.add_argument("--waves", action="store_true", help="write a waveform file for each test")
    parser.add_argument("--rtl", type=Path, metavar="DIR", help="test the core in this folder, not ours")
    parser.add_argument(
        "--latency",
        action="append",
        default=[],
        metavar="NAME=CYCLES",
        help="where that core's differs from ours",
    )
    parser.add_argument("--gates", action="store_true", help="simulate the core's iCE40 netlist, not its RTL")
    parser.add_argument("--long", action="store_true", help="add the runs of many chip seconds")
    parser.add_argument("--list", action="store_true", help="name the selected tests, and run none")
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count() or 1, help="simulators at once (default: one a core)"
    )
    parser.add_argument("--shard", default="1/1", metavar="I/N", help="run the I-th of N shares of the tests")
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="SECONDS", help="for one test (default: 600)"
    )


def run(args: argparse.Namespace) -> int:
    if args.jobs < 0:
        raise InputError(f"--jobs {args.jobs}: expected a number of simulators")
    simulators = SIMULATORS if args.sim == "all" else [args.sim]
    cases = list(_cases(args))
    every = [Run(chip, simulator, case, file) for simulator in simulators for chip, case, file in cases]
    runs = select(every, args.keyword, args.long, _parse_shard(args.shard))
    plan = _plan(args, {chip for chip, _, _ in cases})
    if not runs:
        raise InputError("no test is selected; `ledverif sim --long --list` names them all")
    if args.list:
        print(*(f"{run.chip} {run.simulator} {run.case.name}" for run in runs), sep="\n")
        return 0
    compiler()
    if plan.gates:
        yosys_version()
    tools = [str(verilator()) if simulator == "verilator" else str(icarus()) for simulator in simulators]
    print(
        f"{len(runs)} test{'s' * (len(runs) != 1)}, seed {plan.seed}, on {' and '.join(tools)}",
        file=sys.stderr,
    )

    folder = build_root() / "results"
    folder.mkdir(parents=True, exist_ok=True)
    kind = f"{args.sim}-gates" if plan.gates else args.sim
    subject = args.files[0].stem if args.files else args.chip or "all"
    report = folder / f"{subject}-{kind}-{args.shard.replace('/', 'of')}.xml"
    report.unlink(missing_ok=True)
    skipped = _skip(plan, runs)
    runs = [run for run in runs if not plan.why_not(run)]
    started = time.monotonic()
    results = _run_all(plan, runs, Durations(folder / "durations.json"), max(args.jobs, 1), args.exitfirst)
    entries = [*map(_junit_case, results), *skipped]
    report.write_text(junit_xml("ledverif", entries, {"seed": plan.seed}), "utf-8")

    failed = sum(bool(result.report) for result in results)
    counts = {"failed": failed, "passed": len(results) - failed, "skipped": len(skipped)}
    counts["not run"] = len(runs) - len(results)
    tally = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    print(f"{tally} in {time.monotonic() - started:.2f}s")
    return int(failed > 0)


def _cases(args: argparse.Namespace) -> Iterator[tuple[str, Case, Path | None]]:
    """Each with its chip, and the user's file that it is in."""
    chosen = find_chip(args.chip) if args.chip else None
    for file in args.files:
        for case in cases_in(file):
            chip = find_chip(chip_of(case.bench))
            if not chosen or chosen.core == chip.core:
                yield (chosen or chip).name, case, file
    if not args.files:
        for chip in [chosen] if chosen else map(find_chip, one_name_per_core()):
            yield from ((chip.name, case, None) for case in cases_of(chip.core))


def _plan(args: argparse.Namespace, chips: set[str]) -> Plan:
    if (args.rtl or args.latency) and len(chips) > 1:
        raise InputError("--rtl and --latency need --chip")
    chip = find_chip(min(chips, default=args.chip))
    rtl = user_sources(args.rtl, chip) if args.rtl else None
    return Plan(
        seed=random.randrange(1_000_000) if args.seed is None else args.seed,
        waves=args.waves,
        gates=args.gates,
        timeout=args.timeout,
        rtl=rtl,
        missing_parameters=missing_parameters(rtl, chip),
        latency_changes=latency_changes(args.latency, chip),
        repeat_with=[
            *[f"--rtl={args.rtl}"] * bool(args.rtl),
            *(f"--latency={text}" for text in args.latency),
        ],
    )


def _skip(plan: Plan, runs: Sequence[Run]) -> list[JunitCase]:
    """Say which runs the core cannot make, and why."""
    skipped = [JunitCase(run.chip, run.name, skipped=why) for run in runs if (why := plan.why_not(run))]
    for case in skipped:
        print(f"SKIPPED {case.group}: {case.name}: {case.skipped}")
    return skipped


def _run_all(
    plan: Plan, runs: Sequence[Run], durations: Durations, jobs: int, exit_first: bool
) -> list[Result]:
    """Failures are printed as they come."""
    # The slowest first, so that no simulator is left with one at the end; but for an early answer, last.
    schedule = Schedule(plan, sorted(runs, key=durations.of, reverse=not exit_first), jobs)
    results = []
    with closing(Progress(runs, durations, jobs)) as progress, schedule.results() as arriving:
        for result in arriving:
            if result:
                results.append(result)
                progress.add(result)
                if text := _describe(result):
                    progress.print(text)
                if result.report and exit_first:
                    break
            progress.show(list(schedule.building))
    durations.save(results)
    places = {id(run): place for place, run in enumerate(runs)}
    return sorted(results, key=lambda result: places[id(result.run)])


def _describe(result: Result) -> str:
    if result.report:
        return f"\nFAILED {result.run.chip}: {result.run.name}\n{result.outcome.printed}{result.report}\n"
    return "\n".join([*result.outcome.printed.splitlines(), *(f"waves: {path}" for path in result.waves)])


def _junit_case(result: Result) -> JunitCase:
    return JunitCase(
        result.run.chip, result.run.name, result.seconds, result.report, output=result.outcome.printed
    )


def _parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard {text}: expected I/N with I from 1 to N, such as 2/3")
    return int(match[1]), int(match[2])
