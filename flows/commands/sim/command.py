"""`ledverif sim`: the chips' test suites."""

import argparse
import os
import pickle
import random
import re
import sys
import tempfile
from pathlib import Path

from ledverif.flows.toolchain.cache import build_root
from ledverif.models.chips import find_chip, one_name_per_core
from ledverif.models.errors import InputError
from ledverif.tb.case import SIMULATORS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", help="one chip (default: every core)")
    parser.add_argument("--sim", choices=[*SIMULATORS, "all"], default="verilator", help="default: verilator")
    parser.add_argument(
        "--seed", type=int, help="for stimulus, clock phase and start state (default: random)"
    )
    parser.add_argument(
        "-k", dest="keyword", default="", metavar="NAME", help="only tests with this in their name"
    )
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
        "--jobs", type=int, default=os.cpu_count(), help="simulators at once (default: one a core)"
    )
    parser.add_argument("--shard", default="1/1", metavar="I/N", help="run the I-th of N shares of the tests")
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="SECONDS", help="for one test (default: 600)"
    )


def run(args: argparse.Namespace) -> int:
    import pytest

    from ledverif.flows.commands.sim.suite import Plan
    from ledverif.flows.toolchain.tools import compiler, icarus
    from ledverif.flows.toolchain.user_rtl import latency_changes, user_sources
    from ledverif.flows.toolchain.yosys import yosys_version

    if (args.rtl or args.latency) and not args.chip:
        raise InputError("--rtl and --latency need --chip")
    chips = [find_chip(name) for name in ([args.chip] if args.chip else one_name_per_core())]
    plan = Plan(
        chips=[chip.name for chip in chips],
        simulators=SIMULATORS if args.sim == "all" else [args.sim],
        seed=random.randrange(1_000_000) if args.seed is None else args.seed,
        keyword=args.keyword,
        long=args.long,
        shard=_parse_shard(args.shard),
        waves=args.waves,
        gates=args.gates,
        timeout=args.timeout,
        rtl=user_sources(args.rtl, chips[0]) if args.rtl else None,
        latency_changes=latency_changes(args.latency, chips[0]),
        repeat_with=[
            *([f"--rtl={args.rtl}"] if args.rtl else []),
            *(f"--latency={text}" for text in args.latency),
        ],
    )
    runs = plan.runs()
    if not runs:
        raise InputError("no test is selected; `ledverif sim --long --list` names them all")
    if args.list:
        print(*(f"{run.chip} {run.simulator} {run.case.name}" for run in runs), sep="\n")
        return 0
    compiler()
    if "icarus" in plan.simulators:
        icarus()
    if plan.gates:
        yosys_version()

    print(f"{len(runs)} tests, seed {plan.seed}", file=sys.stderr)
    results = build_root() / "results"
    results.mkdir(parents=True, exist_ok=True)
    kind = f"{args.sim}-gates" if plan.gates else args.sim
    report = results / f"{args.chip or 'all'}-{kind}-{args.shard.replace('/', 'of')}.xml"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "suite.plan")
        path.write_bytes(pickle.dumps(plan))
        # Keep out the configuration and plugins of whatever project the user is standing in.
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        os.environ.pop("PYTEST_ADDOPTS", None)
        options = [
            "-c",
            os.devnull,
            "--rootdir",
            folder,
            "--noconftest",
            "-p",
            "no:cacheprovider",
            "-q",
            "-rN",
        ]
        options += [
            "-p",
            "ledverif.flows.commands.sim.suite",
            "-W",
            "ignore::pytest.PytestAssertRewriteWarning",
        ]
        if (jobs := min(args.jobs, len(runs))) > 1:
            options += ["-p", "xdist.plugin", "-n", str(jobs), "--maxschedchunk", "1"]
        status = pytest.main([str(path), *options, f"--junitxml={report}"])
    if status == pytest.ExitCode.INTERRUPTED:
        raise KeyboardInterrupt
    return 0 if status == pytest.ExitCode.OK else 1


def _parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard {text}: expected I/N with I from 1 to N, such as 2/3")
    return int(match[1]), int(match[2])
