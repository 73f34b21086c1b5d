"""The two things that can be judged, a core and a capture, and how each was understood."""

import argparse
import shlex
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path

from ledverif.flows.conformance.capture import judge_capture, read_capture
from ledverif.flows.conformance.core import Core, load_core
from ledverif.flows.conformance.export import RealPartStimulus
from ledverif.flows.conformance.host_rules import part_warnings, timing_warnings
from ledverif.flows.conformance.player import Conditions
from ledverif.flows.conformance.request import FORMS, WiringRequest
from ledverif.flows.conformance.starter import UnwiredError, has_likely_matches, starter_file, unwired_pins
from ledverif.flows.conformance.terms import name_bits
from ledverif.flows.conformance.verdicts import choose_sequences, judge_core
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.settings import parse_settings
from ledverif.flows.reports.conformance.result import Result
from ledverif.flows.reports.progress import progress_bar
from ledverif.models.chip import Chip, Parts
from ledverif.models.errors import InputError
from ledverif.models.units import NS, US, S, format_time


def judge_rtl(chip: Chip, args: argparse.Namespace) -> Result:
    parts = _parts(chip, args)
    warnings = part_warnings(chip, parts)
    request = WiringRequest.from_flags(args.top, **{kind: getattr(args, kind) for kind in FORMS})
    if args.wiring:
        request = WiringRequest.from_file(args.wiring).overridden_by(request)
    sequences = choose_sequences(chip, args.k or "", args.long)
    try:
        core = load_core(chip, args.rtl, request, args.sim or "verilator", parts)
    except UnwiredError as error:
        print(error.starter, end="", flush=True)
        advice = "A starter wiring file is on standard output: save it, check it, and give it with --wiring"
        raise InputError(f"{error}\n{advice}") from None
    if has_likely_matches(core.wiring):
        print(starter_file(core.wiring, core.harness.top, request), file=sys.stderr)

    hosts = {sequence.name: sequence.make() for sequence in sequences}
    total = sum(host.end for host in hosts.values())
    seed = 1 if args.seed is None else args.seed
    count = f"{len(hosts)} sequence{'s' * (len(hosts) > 1)}"
    facts = _wiring_facts(core, args.rtl)
    facts["run"] = f"{count}, {format_time(total // US * US)} of chip time, on {core.simulator}, seed {seed}"
    _tell(facts)
    with progress_bar(total) as progress:
        ledger = judge_core(core, hosts, Conditions(seed, timeout=args.timeout), args.jobs, progress)
    return Result(chip.name, core.harness.top, ledger, facts, warnings)


def judge_file(chip: Chip, args: argparse.Namespace) -> Result:
    parts = _parts(chip, args)
    warnings = part_warnings(chip, parts)
    hints = Hints.of(args)
    capture = read_capture(
        chip, args.file, args.pin, args.tie, parts, hints.resolution, args.from_power_on, hints
    )
    seen, ledger = judge_capture(capture, {"low": 0, "high": 1}.get(args.lit))
    recording = capture.recording
    told = [str(args.file), recording.kind, format_time(seen.end // NS * NS), f"{recording.edges:,} edges"]
    told += [f"sampled at {_rate(S / seen.resolution, 4)}"] if seen.resolution else []
    told += [f"time 0 is the file's {recording.origin}"] if recording.origin else []
    facts = {"capture": ", ".join([*told, *recording.remarks]), "pins": str(capture.wiring)}
    facts["start"] = "fresh from reset" if seen.from_power_on else "unknown; see --from-power-on"
    facts |= {"warning": "; ".join(recording.warnings)} if recording.warnings else {}
    _tell(facts)
    warnings += timing_warnings(chip, seen.pins, seen.end, seen.resolution)
    return Result(chip.name, args.file.name, ledger, facts, warnings)


def stimulus_guide(chip: Chip, stimulus: RealPartStimulus, path: Path) -> str:
    ties = [f"{name}={level}" for name, level in stimulus.straps.items()]
    command = f"ledverif conform capture.csv --chip {chip.name} --from-power-on"
    strapped = f", with {', '.join(ties)}" if ties else ""
    played, pulse = ", ".join(stimulus.played), format_time(stimulus.shortest_pulse)
    steps = [
        f"Wire the part up{strapped}. Its page in the manual, docs/{chip.core}.md, says how to probe it.",
        f"Probe these pins, the most telling first, and name the channels so: {', '.join(stimulus.probes)}.",
        f"Power it up, start the capture, and play {played}. The shortest pulse is {pulse}.",
    ]
    lines = [f"{path}: {format_time(stimulus.end // US * US)} of stimulus. No real part has been tried."]
    for number, step in enumerate(steps, 1):
        lines += textwrap.wrap(f"{number}. {step}", 100, subsequent_indent="   ")
    return "\n".join([*lines, f"4. {command}{''.join(f' --tie {shlex.quote(tie)}' for tie in ties)}"])


def _wiring_facts(core: Core, folder: Path | None) -> dict[str, str]:
    wiring = core.wiring
    parameters = [f"{name}={value}" for name, value in core.harness.parameters.items()]
    clocks = [f"{bit} at {_rate(hz, 9)}" for bit, hz in wiring.clocks.items()] or ["no clock"]
    name = f"{core.harness.top} in {folder}" if folder else f"our {core.harness.top}"
    facts = {
        "core": ", ".join([name, *parameters, *clocks, *["no reset"] * (not wiring.has_reset)]),
        "unwired ports": ", ".join(name_bits(wiring.unwired("output", "inout"))),
        "unwired pins": ", ".join(unwired_pins(wiring)),
    }
    return {name: fact for name, fact in facts.items() if fact}


def _tell(facts: Mapping[str, str]) -> None:
    print(*(f"{name}: {fact}" for name, fact in facts.items()), "", sep="\n", file=sys.stderr)


def _rate(hz: float, digits: int) -> str:
    return f"{hz / 1e6:.{digits}g} MHz" if hz > 999e3 else f"{hz / 1e3:.{digits}g} kHz"


def _parts(chip: Chip, args: argparse.Namespace) -> Parts:
    parts, parameters = parse_settings(chip, args.set)
    if parameters and not args.file:
        raise InputError(f"--set takes only parts here; use --param {next(iter(parameters))}=VALUE")
    return parts
