"""`ledverif fpga`: bitstreams with their size and timing, or simulations of the board tops."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor

from ledverif.flows.boards.artifacts import (
    add_script_arguments,
    chosen_script,
    make_artifacts,
    timing_failure,
)
from ledverif.flows.boards.boards import BOARDS, MAIN_BOARDS
from ledverif.flows.boards.script import Script
from ledverif.flows.boards.simulation import gate_design, rtl_design, simulate_board
from ledverif.flows.boards.target import Target, select_targets
from ledverif.flows.toolchain.size import HX1K_CELLS, core_size
from ledverif.models.errors import InputError
from ledverif.models.units import MS, format_time
from ledverif.scoreboards.checker import MismatchError

_DESIGNS = {"rtl": rtl_design, "gates": gate_design}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    defaults = " and ".join(board.name for board in MAIN_BOARDS)
    parser.add_argument("--chip", help="one chip (default: every core)")
    parser.add_argument("--board", help=f"{', '.join(BOARDS)} (default: {defaults})")
    add_script_arguments(parser)
    parser.add_argument(
        "--simulate", choices=_DESIGNS, help="build nothing: run each board top from power-on to first light"
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="at once (default: one a core)")


def run(args: argparse.Namespace) -> int:
    if args.jobs < 1:
        raise InputError(f"--jobs {args.jobs}: expected 1 or more")
    targets = select_targets(args.chip, args.board)
    scripts = [chosen_script(target, args) for target in targets]

    def work(target: Target, script: Script) -> tuple[bool, str]:
        return _simulate(target, script, args.simulate) if args.simulate else _build(target, script)

    status = 0
    pool = ThreadPoolExecutor(args.jobs)
    try:
        for passed, text in pool.map(work, targets, scripts):
            print(text, flush=True)
            status |= not passed
    finally:
        pool.shutdown(cancel_futures=True)
    if not args.simulate:
        print(f"\nAlone on an iCE40    LUTs  Flip-flops  Logic cells, of an HX1K's {HX1K_CELLS}")
        for core, chip in {target.chip.core: target.chip for target in targets}.items():
            size = core_size(chip)
            print(f"{core:19} {size.luts:5} {size.flip_flops:11} {size.logic_cells:12}", flush=True)
    return status


def _build(target: Target, script: Script) -> tuple[bool, str]:
    routed, bitstream = make_artifacts(target, script)
    if not bitstream:
        return False, timing_failure(target, routed.timing)
    timing = routed.timing
    lines = [f"{target}: timing met: {os.path.relpath(bitstream)}"]
    for clock, needed in timing.needed_mhz.items():
        reached = timing.reached_mhz.get(clock)
        fmax = f"reaches {reached:.1f}" if reached else "has no path to itself"
        lines.append(f"  {clock:12} needs {needed:g} MHz, {fmax}")
    crossing = f"{timing.crossing_ns:.1f} ns between clocks, " if timing.crossing_ns else ""
    return True, "\n".join([*lines, f"  longest path {crossing}{timing.pad_ns:.1f} ns at a pad"])


def _simulate(target: Target, script: Script, level: str) -> tuple[bool, str]:
    try:
        pads = simulate_board(target, script, _DESIGNS[level](target, script)).pads
    except MismatchError as error:
        return False, f"FAILED {error}"
    edges, time = sum(map(len, pads.pins.values())), format_time(pads.end // MS * MS)
    return True, f"{target} ({level}): the LEDs and {edges:,} edges on the header match the model for {time}"
