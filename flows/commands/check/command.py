"""The command line of `ledverif check`."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from ledverif.flows.commands.check import summary
from ledverif.flows.playback import run_on_model
from ledverif.flows.readers import Recording
from ledverif.flows.readers.text import UNITS, quote
from ledverif.flows.readers.wiring import Wiring
from ledverif.flows.reports.progress import progress_bar
from ledverif.flows.reports.reporter import Request
from ledverif.flows.stimulus import add_input_arguments, describe, load
from ledverif.models.chip import Chip
from ledverif.models.errors import InputError
from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import US
from ledverif.scoreboards.answers import DIFFERENT_ANSWERS
from ledverif.scoreboards.fit.capture import Capture, Probe
from ledverif.scoreboards.fit.search import fit

_WIDEST_TOLERANCE = 100 * US


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--chips", type=int, metavar="N", help="the probed chip is the first of N, so a cascade's limits hold"
    )
    parser.add_argument(
        "--tolerance",
        default="0ns",
        metavar="TIME",
        help="how much further an edge may be from the model's, as in 100ns, for a real part's own delays",
    )


def run(args: argparse.Namespace) -> int:
    tolerance = _tolerance(args.tolerance)
    stimulus, recording, wiring = load(args, outputs=True)
    chip = stimulus.chip
    outputs = _outputs(args.file, chip, recording, wiring)
    print(*describe(args.file, stimulus, recording, wiring), sep="\n", file=sys.stderr)
    capture = Capture(
        chip,
        next(iter(stimulus.chips().values())).pins,
        outputs,
        stimulus.end,
        stimulus.parts,
        stimulus.parameters,
        stimulus.sample_period,
        tolerance,
    )

    with tempfile.TemporaryDirectory(prefix="ledverif-") as folder, progress_bar(stimulus.end) as progress:
        findings = run_on_model(stimulus, Request(Path(folder)), lambda time: progress(time // 2)).findings
        fits = fit(capture, lambda time: progress((stimulus.end + time) // 2))
    faults, edges = summary.faults(fits), sum(found.edges for found in fits)
    for rule in DIFFERENT_ANSWERS:
        if answer := findings.warnings.pop(rule, None):
            faults.append((answer.time, answer.detail))
    print(*findings.lines(), sep="\n", file=sys.stderr)
    if not faults and not edges:
        raise InputError(
            f"{args.file}: no output is wrong, but none should change: there is nothing to check"
        )
    print(*summary.lines(fits), *summary.verdict(faults, edges), sep="\n")
    return 1 if faults else 0


def _outputs(path: Path, chip: Chip, recording: Recording, wiring: Wiring) -> dict[Probe, Trace]:
    """The captured outputs. A chip starts dark, so lights that all start high are taken as active low."""
    wires = [wire for wire in wiring.found if wire.pin in chip.outputs]
    if not wires:
        cause = f"no channel is an output of the chip, such as {chip.channels[0]}; pins: {wiring}"
        raise InputError(f"{path}: {cause}. Name one with --pin {chip.channels[0]}=CHANNEL")
    lights = [wire for wire in wires if wire.name in chip.channels]
    firsts = {_first_level(recording.channels[wiring.found[wire]]) for wire in lights}
    if firsts - {UNKNOWN} == {1} and wiring.inverted.isdisjoint(lights):
        wiring.inverted.update(lights)
    return {
        Probe(wire.name, wire.pin, wire.bit): wiring.trace(wire, recording.channels, undriven=0)
        for wire in wires
    }


def _first_level(trace: Trace) -> int:
    return int(trace.values[0] if trace.initial == UNKNOWN and len(trace) else trace.initial)


def _tolerance(text: str) -> int:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([nu]s)", text.lower().replace("µ", "u"))
    if not found or float(found[1]) * UNITS[found[2]] > _WIDEST_TOLERANCE:
        raise InputError(f"--tolerance {quote(text)}: expected a time such as 100ns or 1.5us, up to 100us")
    return round(float(found[1]) * UNITS[found[2]])
