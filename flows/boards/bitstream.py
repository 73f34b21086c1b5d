"""From a board top to its bitstream, with Yosys and nextpnr."""

import json
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from ledverif.flows.boards import constraints
from ledverif.flows.boards.script import Script
from ledverif.flows.boards.target import Target
from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.synthesis import ICE40, synthesize
from ledverif.flows.toolchain.tools import run_tool
from ledverif.flows.toolchain.yosys import copy_sources, synth_tool
from ledverif.scoreboards.fmax import Timing, judge


@dataclass(frozen=True)
class Routed:
    bitstream: Path
    log: Path
    timing: Timing
    cells: dict[str, int]
    """How many of each kind the whole board top takes."""


def synthesize_board(target: Target, script: Script) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        return synthesize(
            target.board.family,
            target.board.top,
            [*target.sources, script.write_rom(Path(scratch))],
            target.parameters(len(script.steps())),
            target.defines,
            keep=list(constraints.core_clock_nets(target)),
        )


def place_and_route(target: Target, script: Script) -> Routed:
    """The bitstream is made even if timing fails: see `Timing.faults`."""
    board, netlist = target.board, synthesize_board(target, script) / "netlist.json"
    clocks = constraints.find_clocks(target, json.loads(netlist.read_text())["modules"][board.top])
    files = {"clocks.sdc": constraints.sdc(clocks)}
    if board.family is ICE40:
        files["pins.pcf"] = constraints.pcf(target)
        options = ["--pcf", "pins.pcf", "--asc", "routed.txt"]
        packer = ["yowasp-icepack", "routed.txt", "bitstream.bin"]
    else:
        files["pins.lpf"] = constraints.lpf(target)
        options = ["--lpf", "pins.lpf", "--textcfg", "routed.txt"]
        packer = ["yowasp-ecppack", "--compress", "routed.txt", "bitstream.bit"]
    options += [*board.device, "--json", "netlist.json", "--sdc", "clocks.sdc", "--report", "report.json"]
    # The default rate is out of reach, so that a clock which missed its constraint cannot pass.
    options += ["--freq", "1000", "--timing-allow-fail", "--seed", "1", "--quiet", "--log", "nextpnr.log"]
    nextpnr = f"yowasp-nextpnr-{board.family.name}"
    program = synth_tool(nextpnr)

    def make(folder: Path) -> None:
        copy_sources([netlist], folder)
        for name, text in files.items():
            (folder / name).write_text(text)
        run_tool([program, *options], folder)
        run_tool([synth_tool(packer[0]), *packer[1:]], folder)

    folder = cached(f"{board.top}-routed", [netlist, files, options, packer, version(nextpnr)], make)
    report = json.loads((folder / "report.json").read_text())
    cells = {kind: count["used"] for kind, count in report["utilization"].items() if count["used"]}
    return Routed(folder / packer[-1], folder / "nextpnr.log", judge(clocks, report), cells)
