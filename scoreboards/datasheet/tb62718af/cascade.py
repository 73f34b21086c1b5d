"""What the chip passes on to the next one: SO DATA, PO DATA and its enable."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.host import (
    PATIENCE,
    bus,
    control,
    lacks,
    next_from,
    numbered,
    sampling_of,
)
from ledverif.scoreboards.datasheet.tb62718af.levels import ALWAYS, Case, Cause, hold_to
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading, best_reading
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, SERIAL, Port, Register

_ENABLE_DELAYS = 8 * NS, 30 * NS


@dataclass(frozen=True)
class _Output:
    name: str
    bits: tuple[str, ...]
    port: Port
    data: Requirement
    edge: Requirement
    delay: Requirement
    shortest: int
    longest: int


_SO = _Output(
    "SO_DATA", ("SO_DATA",), SERIAL, needs.SERIAL_OUT, needs.SERIAL_EDGE, needs.SERIAL_DELAY, 10 * NS, 40 * NS
)
_PO = _Output(
    "PO_DATA",
    numbered("PO_DATA", 8),
    PARALLEL,
    needs.PARALLEL_OUT,
    needs.PARALLEL_EDGE,
    needs.PARALLEL_DELAY,
    20 * NS,
    70 * NS,
)


def judge_cascade(seen: Observation, ledger: Ledger) -> None:
    for output in _SO, _PO:
        bits = [bit for bit in output.bits if seen.has(bit)] or output.bits
        concerned = output.data, output.edge, output.delay, needs.RESET_SHIFTS
        if lacks(seen, ledger, (*bits, *output.port.pins), *concerned):
            continue
        alternatives = {output.edge: "the fall", **output.port.alternatives(seen)}
        if output is _PO:
            alternatives[needs.RESET_BRIGHTNESS] = "00h"
        sampling = sampling_of(seen, (*output.port.pins, "RESET", "DOE"))
        best_reading(ledger, alternatives, partial(_judge_output, seen, output), sampling)

    if not lacks(seen, ledger, ("PO_DATA_OE", "DOE"), needs.ENABLE, needs.ENABLE_DELAY):
        enable = seen.pins["DOE"]
        cause = Cause(enable.times, _ENABLE_DELAYS[1], needs.ENABLE_DELAY, _ENABLE_DELAYS[0])
        hold_to(
            seen, ledger, "PO_DATA_OE", seen.pins["PO_DATA_OE"], [Case(ALWAYS, enable, needs.ENABLE)], [cause]
        )


def _judge_output(seen: Observation, output: _Output, ledger: Ledger, reading: Reading) -> None:
    port = output.port
    clock, select = seen.pins[port.strobes[0]], seen.pins[port.select]
    ends = [Register(seen, port, level, reading).far_end() for level in (0, 1)]
    words, cleared = map(list, zip(*ends, strict=True))
    edges = clock.rises()
    unjudged = []
    if output.edge in reading:
        edges = clock.falls()
        words, cleared = ([_at_falls(clock, trace) for trace in pair] for pair in (words, cleared))
        # Such a chip may retime the data after SEL has chosen it.
        unjudged.append(Case(Trace.combine(np.not_equal, select, _retimed(select, clock))))

    probed = sum(1 << n for n, bit in enumerate(output.bits) if seen.has(bit))
    word = Trace.combine(np.where, select, words[1], words[0])
    word = word.map(lambda value: np.where(value == UNKNOWN, UNKNOWN, value & probed))
    causes = [
        Cause(np.union1d(edges, select.times), output.longest, output.delay, output.shortest),
        Cause(control(seen, "RESET").falls(), PATIENCE),
    ]
    if output is _PO:
        enable = control(seen, "DOE")
        unjudged.append(Case(enable.map(np.logical_not)))
        causes.append(Cause(enable.rises(), output.longest))
    cases = [
        *unjudged,
        Case(Trace.combine(np.where, select, cleared[1], cleared[0]), word, needs.RESET_SHIFTS, True),
        Case(ALWAYS, word, output.data),
    ]
    hold_to(seen, ledger, output.name, bus(seen, output.bits), cases, causes)


def _at_falls(clock: Trace, trace: Trace) -> Trace:
    """The changes that came as the clock rose, put off until it falls."""
    times = np.where(np.isin(trace.times, clock.rises()), next_from(clock.falls(), trace.times), trace.times)
    return Trace.of(trace.initial, np.maximum.accumulate(times), trace.values)


def _retimed(trace: Trace, clock: Trace) -> Trace:
    return Trace.of(trace.initial, clock.falls(), trace.before(clock.falls()))
