"""Two AP4202 board tops in a cascade, with every rule checked on each one's pads as they are."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ledverif import US, Trace, run_model
from ledverif.flows.boards.script import Script
from ledverif.flows.boards.simulation import rtl_design
from ledverif.flows.boards.target import select_targets
from ledverif.flows.toolchain.build import compile_icarus
from ledverif.flows.toolchain.tools import icarus, run_tool
from ledverif.models.ap4202 import SEND_ORDER
from ledverif.scoreboards.timing import TimingChecker

LEVELS = bytes.fromhex("81 42 24 18 f0 0f cc 33 a7"), bytes.fromhex("7e bd db e7 0e f1 35 ca 58")
STEP = 2 * 9 * US / 12
"""Two cycles of the oscillator, which is 12 MHz divided by 9."""


def simulate(target, folder):
    """Each board's pads, from a time at which both have powered up."""
    idle = Script(
        Trace.constant(1), {pad.name: Trace.constant(0) for pad in target.socket.inputs}, 0, 2 << 20
    )
    idle.write_rom(folder)
    design = rtl_design(target, idle)
    design = replace(
        design, top="two_boards", sources=(*design.sources, Path(__file__).with_name("two_boards.v"))
    )
    printed = run_tool([*icarus().vvp, compile_icarus(design)], folder)
    times, *headers = np.array([line.split() for line in printed.splitlines()], np.int64).T
    words = [Trace.of(int(header[0]), times[1:] - times[0], header[1:]) for header in headers]
    return [
        {pad.name: word.map(lambda pads, bit=bit: pads >> bit & 1) for bit, pad in enumerate(target.pads)}
        for word in words
    ]


def test_two_boards_in_a_cascade_break_no_rule_at_10_mhz(tmp_path):
    [target] = select_targets("ap4202", "icebreaker")
    chip, parameters = target.chip, target.socket.parameters
    for pads, levels in zip(simulate(target, tmp_path), LEVELS, strict=True):
        inputs = {pad.name: pads[pad.name] for pad in target.socket.inputs}
        modelled, warnings = run_model(chip, inputs, 20 * US, chip.setup(parameters))
        on_the_pads = modelled.plus({"RxD": pads["RxD"]})
        assert warnings + TimingChecker(chip.name, chip.rules, 0, parameters).feed(on_the_pads) == []
        assert pads["RxD"] == modelled["RxD"]

        sinks = {name: level for name, level in zip(SEND_ORDER, levels, strict=True) if name in pads}
        lit = {name: pads[name].map(lambda level: 1 - level).pulses()[1] for name in sinks}
        assert sinks and {name: round(widths[0] / STEP) for name, widths in lit.items()} == sinks
