"""What lands in `build/fpga/<core>-<board>/`."""

import argparse
import json
import os
import shutil
import sys
from dataclasses import asdict
from pathlib import Path

from ledverif.flows.boards.bitstream import Routed, place_and_route
from ledverif.flows.boards.expected import BUTTON_TICKS, expect, unattended
from ledverif.flows.boards.first_light import write_first_light
from ledverif.flows.boards.pin_table import write_pin_table
from ledverif.flows.boards.script import Script, compile_script
from ledverif.flows.boards.target import Target
from ledverif.models.errors import InputError
from ledverif.scoreboards.fmax import Timing


def add_script_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--script", type=Path, metavar="FILE", help="any file that replay reads (default: a built-in fade)"
    )
    for option, form in (("--pin", "PIN=CHANNEL"), ("--tie", "PIN=0|1")):
        parser.add_argument(option, action="append", default=[], metavar=form, help="for it, as in replay")


def chosen_script(target: Target, args: argparse.Namespace) -> Script:
    if args.script and not args.chip:
        raise InputError("--script needs --chip")
    return compile_script(target, args.script or write_first_light(target), args.pin, args.tie)


def make_artifacts(target: Target, script: Script) -> tuple[Routed, Path | None]:
    """Gives the bitstream's place too. If the build fails there is none, and no older one is left."""
    target.folder.mkdir(parents=True, exist_ok=True)
    for stale in target.folder.glob("bitstream.*"):
        stale.unlink()
    routed = place_and_route(target, script)
    shutil.copyfile(routed.log, target.folder / "nextpnr.log")
    report = {"cells": routed.cells, **asdict(routed.timing)}
    (target.folder / "report.json").write_text(json.dumps(report, indent=2) + "\n")
    if routed.timing.faults:
        return routed, None
    (target.folder / "pinout.txt").write_text(pinout(target))
    _write_expected(target, script)
    return routed, Path(shutil.copy(routed.bitstream, target.folder))


def timing_failure(target: Target, timing: Timing) -> str:
    log = os.path.relpath(target.folder / "nextpnr.log")
    return "\n  ".join([f"{target}: timing FAILED, so there is no bitstream; see {log}", *timing.faults])


def pinout(target: Target) -> str:
    lines = [f"{target}. Every pin is 3.3 V, and 5 V will damage it.", ""]
    for pad, label in zip(target.pads, target.board.header, strict=False):
        is_input, pull = pad in target.socket.inputs, target.pull(pad)
        driver = "open drain" if not pad.level else "tristate" if pad.enable else "output"
        notes = ["input"] * is_input + [driver] * bool(pad.level or pad.enable)
        if pull is not None:
            down = "pulled down" if target.board.pulls_down else "needs 100 kΩ to ground"
            notes.append("pulled up" if pull else down)
        lines.append(f"{label:6} {pad.name:10} {', '.join(notes)}")
    return "\n".join([*lines, "", f"The LEDs show, from the first: {', '.join(target.lamps)}", ""])


def _write_expected(target: Target, script: Script) -> None:
    """The header during first light, from the file's time 0, as an ideal logic analyzer would record it."""
    outside = unattended(target, script)
    expected = expect(target, script, outside)
    origin = expected.clock.fall_of(outside.press + BUTTON_TICKS + script.origin)
    pads = expected.pads.between(origin + 1, expected.pads.end)
    shifted = {name: trace.shifted(-origin) for name, trace in pads.pins.items()}
    write_pin_table(target.folder / "expected.csv", shifted, pads.end - origin)
    for warning in {warning.rule: warning for warning in reversed(expected.warnings)}.values():
        print(f"{target}: the script breaks {warning.rule}: {warning.detail}", file=sys.stderr)
