"""Fills in the inputs that were not wired or probed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.ap4202 import figures as f
from ledverif.scoreboards.datasheet.ap4202.frames import read_frames
from ledverif.scoreboards.datasheet.ap4202.periods import usual_period
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.observation import Observation

BUS_PINS = ("SCK", "CSB", "TxD")
_OPEN_LEVELS = {"POR_N": 1, "UVLO": 0, "TSD": 0, "OVERLOAD": 0, **dict.fromkeys(f.ADDRESS_PINS, 1)}


def runs_of(seen: Observation) -> Iterator[Run]:
    """One run for each level of SCIEN. A change of it leaves the chip in no known state."""
    mode_changes = seen.pins["SCIEN"].between(1, seen.end).times.tolist() if seen.has("SCIEN") else []
    for start, end in pairwise([0, *mode_changes, seen.end]):
        pins = {name: trace.between(start + 1, end) for name, trace in seen.pins.items()}
        run = Run(start, end, pins, seen.resolution, seen.captured, seen.from_power_on and not start)
        run = _tied(run, {name: level for name, level in _OPEN_LEVELS.items() if name not in run})
        if "PWMSET" not in run:
            fast = (usual_period(run) or f.PERIODS[0][0]) < (f.PERIODS[1][1] + f.PERIODS[0][0]) / 2
            run = _tied(run, {"PWMSET": int(fast)})
        if "SCIEN" not in run:
            run = _tied(run, {"SCIEN": int(not (seen.has(*BUS_PINS) and _is_cascade_traffic(run)))})
        if not run["SCIEN"].initial and not seen.has("A4"):
            run = _tied(
                run, {"A4": int(not any(run[name].levels.any() for name in f.CHANNELS if name in run))}
            )
        yield run


def other_addresses(seen: Observation, run: Run) -> Iterator[Run]:
    """The run at each address that the host names and the probed pins allow."""
    missing = {pin: bit for bit, pin in enumerate(f.ADDRESS_PINS) if not seen.has(pin)}
    frames = read_frames(run) if missing else []
    named = [frame.address for frame in frames if len(frame.bits) >= f.COMMAND_BITS and not frame.is_latch]
    for levels in dict.fromkeys(tuple(address >> bit & 1 for bit in missing.values()) for address in named):
        yield _tied(run, dict(zip(missing, levels, strict=True)))


def _is_cascade_traffic(run: Run) -> bool:
    frames = read_frames(run)
    commands = sum(frame.surplus == 0 for frame in frames)
    return sum(len(frame.bits) > 0 and len(frame.bits) % f.CHAIN_BITS == 0 for frame in frames) > commands


def _tied(run: Run, levels: dict[str, int]) -> Run:
    return replace(run, pins={**run.pins, **{name: Trace.constant(level) for name, level in levels.items()}})
