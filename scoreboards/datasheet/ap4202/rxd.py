"""The data output: a read's bits, their delay, and when the pin is driven."""

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Trace, Values
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.figures import COMMAND_BITS, RELEASE_DELAY, RXD_DELAY
from ledverif.scoreboards.datasheet.ap4202.levels import OPEN, Level, requirements_in
from ledverif.scoreboards.datasheet.ap4202.run import Flags, Run, earliest, latest
from ledverif.scoreboards.datasheet.ap4202.sci import Read, SciHost
from ledverif.scoreboards.datasheet.ledger import Ledger

FLOATING = 2


@dataclass(frozen=True)
class Bits:
    """An output, in the slots from one edge of the clock to the next."""

    values: Values
    """At the end of each slot."""
    settled: Flags
    """Whether the slot is longer than the output may take."""
    delays: Times
    """To the slot's last change; negative if it has none."""


def data_wire(run: Run) -> Trace:
    if "RxD_OE" not in run:
        return run["RxD"]
    return Trace.combine(lambda level, driven: np.where(driven, level, FLOATING), run["RxD"], run["RxD_OE"])


def sample_bits(run: Run, wire: Trace, starts: Times, ends: Times, longest_delay: int) -> Bits:
    return Bits(
        wire.before(ends),
        settled=ends - starts > longest_delay + run.resolution,
        delays=latest(wire.times, ends, inclusive=False) - starts,
    )


def judge_reads(run: Run, reads: list[Read], ledger: Ledger) -> None:
    wire, falls = data_wire(run), run["SCK"].falls()
    for read in reads:
        frame, count = read.frame, 8 * len(read.levels)
        starts = earliest(falls, frame.clocks[COMMAND_BITS - 1 : COMMAND_BITS - 1 + count])
        starts = starts[starts < frame.end]
        ends = np.minimum(earliest(falls, starts, inclusive=False), frame.end)
        if len(frame.clocks) >= COMMAND_BITS + count:
            # Once the host has had time to take the last bit, the chip may let go.
            taken = max(frame.clocks[COMMAND_BITS + count - 1], starts[-1] + RXD_DELAY + 1)
            ends[-1] = min(ends[-1], taken)
        bits = sample_bits(run, wire, starts, ends, RXD_DELAY)
        for index, level in enumerate(read.levels):
            byte = slice(8 * index, 8 * index + 8)
            if level.value != UNKNOWN and bits.settled[byte].sum() >= 7:
                _judge_byte(ledger, int(starts[byte][0]), level, bits.values[byte], bits.settled[byte])
        timed = bits.settled & (bits.delays >= 0)
        # Without its enable, the first bit cannot be told from the floating wire.
        timed[:1] &= "RxD_OE" in run
        ledger.within(r.READ_DELAY, starts[timed], bits.delays[timed], high=RXD_DELAY, error=run.resolution)


def _judge_byte(ledger: Ledger, time: int, level: Level, values: Values, settled: Flags) -> None:
    wanted = np.unpackbits(np.array([level.value], np.uint8))[: len(values)]
    met = bool((values == wanted)[settled].all())
    seen = "".join("01Z"[value] if sure else "?" for value, sure in zip(values, settled, strict=True))
    detail = f"a read gave {seen}, not {level.value:08b}"
    if not level.grounds & OPEN:
        ledger.holds(r.READ, time, met, detail)
    for requirement in requirements_in(level.grounds & OPEN or level.grounds):
        ledger.holds(requirement, time, met, detail)


def judge_drive(run: Run, host: SciHost, ledger: Ledger) -> None:
    """Every moment for which RxD is driven must belong to a read."""
    driven = run["RxD_OE"]
    reads = [read.frame for read in host.reads]
    for frame in reads:
        if len(frame.clocks) > COMMAND_BITS and driven.at(int(frame.clocks[COMMAND_BITS])):
            let_go = min(earliest(driven.falls(), frame.clocks[COMMAND_BITS : COMMAND_BITS + 1])[0], run.end)
            if let_go < run.end or let_go > frame.end + RELEASE_DELAY:
                delay = max(let_go - frame.end, 0)
                ledger.within(r.RELEASE, frame.end, delay, high=RELEASE_DELAY, error=run.resolution)
    for frame, doubt in host.excused:
        if doubt and not frame.writes:
            met = not driven.between(int(frame.clocks[COMMAND_BITS - 1]), frame.end).levels.any()
            ledger.holds(doubt, frame.start, met, "the chip answered a read")
    allowed = sorted(
        [(int(frame.clocks[COMMAND_BITS - 1]), frame.end) for frame in reads]
        + [(frame.start, frame.end) for frame, _ in host.excused]
    )
    starts, ends = np.array(allowed, np.int64).reshape(-1, 2).T
    rises = np.array([start for start, _ in run.spans(driven)], np.int64)
    if not run.from_power_on:
        rises = rises[rises > run.start]
    stray = rises[rises > latest(ends, earliest(ends, latest(starts, rises))) + RELEASE_DELAY]
    stray = np.union1d(stray, rises[rises < starts[0]] if len(starts) else rises)
    if len(stray) or len(run["SCK"]):
        ledger.holds(r.HIGH_Z, stray[0] if len(stray) else 0, not len(stray), "driven outside a read's data")
