"""Simulating a board top from power-on, for the scoreboard of its pads and LEDs.

A host outside sends the start of the script, the heat button is pressed, and then comes first light.
"""

import re
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledverif.flows.boards.bitstream import synthesize_board
from ledverif.flows.boards.expected import BUTTON_TICKS, POWERED, Surroundings, expect
from ledverif.flows.boards.script import Script
from ledverif.flows.boards.target import Target
from ledverif.flows.toolchain.build import compile_verilator
from ledverif.flows.toolchain.cache import cached
from ledverif.flows.toolchain.design import Design
from ledverif.flows.toolchain.tools import package_folder, run_tool
from ledverif.models.clock import Clock
from ledverif.models.trace import Times, Trace
from ledverif.scoreboards.board import Expected, compare_lamps, compare_pads

HARNESS = package_folder("ledverif.tb") / "boards"

Table = NDArray[np.int64]


def rtl_design(target: Target, script: Script) -> Design:
    """The board top as written."""
    values = ",".join(f".{name}({value})" for name, value in target.parameters(len(script.steps())).items())
    return _harnessed(target, target.sources, (*target.defines, f"BOARD={target.board.top}#({values})"))


def gate_design(target: Target, script: Script) -> Design:
    """The netlist that goes into the bitstream, on Yosys's models of the cells."""
    family, netlist = target.board.family, synthesize_board(target, script) / "netlist.v"
    sources: tuple[Path, ...] = (netlist,)
    if not family.has_ram_model:
        rom = next(source for source in target.sources if source.name == "script_rom.v")
        shape = f"#(.WIDTH({script.step_bits}), .STEPS({len(script.steps())}))"

        def make(folder: Path) -> None:
            text = re.sub(r"^module \S*script_rom .*?^endmodule", "", netlist.read_text(), flags=re.M | re.S)
            (folder / "gates.v").write_text(re.sub(r"\\\S*script_rom ", f"script_rom {shape} ", text))

        sources = cached(f"{target.board.top}-gates", [Path(__file__), netlist], make) / "gates.v", rom
    return _harnessed(
        target, (*sources, *family.models), (*family.model_defines, f"BOARD={target.board.top}")
    )


def _harnessed(target: Target, sources: tuple[Path, ...], defines: tuple[str, ...]) -> Design:
    return Design(
        top="board_harness",
        sources=(*sources, HARNESS / "board_harness.v"),
        parameters={"PADS": len(target.pads), "LEDS": len(target.board.leds)},
        defines=defines,
        # An asynchronous reset that is asserted from the start acts in hardware, though it has no edge.
        verilator_flags=("--x-initial-edge",),
        compiler_flags=("-O1",),
    )


def simulate_board(target: Target, script: Script, design: Design, seed: int = 1) -> Expected:
    """Raises `MismatchError` unless every pad is right at every instant, and every LED in every 10 ms."""
    outside = _surroundings(target, script)
    expected = expect(target, script, outside)
    glances = np.append(np.arange(0, outside.end, target.board.hz // 100), outside.end)
    rows = _host_rows(target, outside, glances)

    program = compile_verilator(design, [HARNESS / "board_main.cpp"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script.write_rom(folder)
        rows.tofile(folder / "host.bin")
        run_tool([program, "+verilator+rand+reset+2", f"+verilator+seed+{seed}"], folder)
        header = np.fromfile(folder / "header.bin", np.int64).reshape(-1, 2)
        lit = np.fromfile(folder / "leds.bin", np.int64).reshape(len(rows), -1)

    compare_pads(str(target), expected, _pads(target, expected, header))
    compare_lamps(str(target), expected, glances, lit[np.searchsorted(rows[:, 0], glances)])
    return expected


def _surroundings(target: Target, script: Script) -> Surroundings:
    ms = target.board.hz // 1000
    heat = POWERED + script.origin + 15 * ms
    press = heat + 5 * ms
    start = press + BUTTON_TICKS
    end = start + script.length + 5 * ms

    host = {}
    for pad in target.socket.inputs:
        sent = script.pads[pad.name].shifted(POWERED).between(0, press)
        # While the script resets the chip, the host tugs at every input. Only open-drain ones may follow.
        tugs = Trace.of(sent.final, start + np.array([10, 20, 30]), [0, 1, target.pull(pad) or 0])
        host[pad.name] = Trace.join([sent, tugs])
    # An output's pull keeps flipping, which tells a pad that floats from one that is driven.
    flips = np.arange(500, end, ms * 7 // 10)
    host |= {pad.name: Trace.of(0, flips, np.arange(len(flips)) + 1 & 1) for pad in target.pads[len(host) :]}
    return Surroundings(host, Trace.of(0, [heat, heat + ms], [1, 0]), press, end)


def _host_rows(target: Target, outside: Surroundings, glances: Times) -> Table:
    pressed = target.board.play_pressed
    bounces = outside.press + np.array([0, 5, 9, 200, 203, 205])
    play = Trace.of(1 - pressed, bounces, [pressed, 1 - pressed] * 3)
    changes = [trace.times for trace in (*outside.host.values(), play, outside.heat)]
    ticks = np.unique(np.concatenate([[-1], glances, *changes]))
    host = sum(outside.host[pad.name].at(ticks) << bit for bit, pad in enumerate(target.pads))
    return np.stack([ticks, host, play.at(ticks), outside.heat.at(ticks)], axis=1).astype(np.int64)


def _pads(target: Target, expected: Expected, header: Table) -> dict[str, Trace]:
    times = Clock(2 * expected.clock.hz, expected.clock.start).time_of(header[:, 0])
    word = Trace(int(header[0, 1]), times[1:], header[1:, 1]).between(0, expected.pads.end)
    return {
        pad.name: Trace.of(word.initial >> bit & 1, word.times, word.values >> bit & 1)
        for bit, pad in enumerate(target.pads)
    }
