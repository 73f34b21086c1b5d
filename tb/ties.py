"""Forcing two things onto one picosecond, and onto its neighbours. Each chip's `test_ties.py` uses these."""

from collections.abc import Awaitable, Callable, Sequence
from itertools import product

import numpy as np

from ledverif.models.clock import Clock
from ledverif.models.trace import Trace
from ledverif.models.units import US
from ledverif.tb.bench import Bench
from ledverif.tb.shift import pulse_train

OFFSETS = (-1, 0, 1)
_REST = 8
"""Cycles: more than any chip's latency from a pin, or least pulse width."""


async def a_tie_goes_to_the_clock(
    tb: Bench,
    clock: Clock,
    pin: str,
    level: int,
    output: str,
    arm: Callable[[], Awaitable[None]] | None = None,
) -> None:
    """A pin that goes to `level` on a rise of the clock is sampled by the next rise, as one just after is.

    That must hold whether the pin is played or set, and wherever a window ends. `output` answers the pin,
    once `arm` has run.
    """
    for played, cut in product((True, False), (None, *OFFSETS)):
        delays = []
        for offset in OFFSETS:
            if arm:
                await arm()
            delays.append(await _delay(tb, clock, pin, level, output, offset, played, cut))
        assert delays == [delays[0], delays[0] + 1, delays[0] + 1], f"{delays=}, {played=}, {cut=}"


async def _delay(
    tb: Bench, clock: Clock, pin: str, level: int, output: str, offset: int, played: bool, cut: int | None
) -> int:
    """In cycles, from the rise to the output's answer. The pin goes back as near to a fall of the clock."""
    cycle = clock.first_after(tb.now) + _REST
    change, back = clock.time_of(cycle) + offset, clock.fall_of(cycle + _REST) + offset
    cuts = [] if cut is None else [change - offset + cut, back - offset + cut]
    levels = {change: level, back: 1 - level}
    with tb.recording() as pins:
        if played:
            tb.play({pin: Trace.from_points(1 - level, levels.items())})
        for time in sorted({*cuts, *(() if played else levels)}):
            await tb.wait_until(time)
            if time in levels and not played:
                tb.set(pin, levels[time])
            if time in cuts:
                tb.check()
        await tb.wait_until(clock.time_of(cycle + 2 * _REST))
    return int(clock.first_after(pins[output].times[0] - 1) - cycle)


async def levels_around_a_rise(tb: Bench, clock: Clock, pin: str) -> list[int]:
    """What Python sees of a pin that follows the clock, when it wakes at each offset from a rise."""
    rise, seen = clock.time_of(clock.first_after(tb.now) + 1), []
    for offset in OFFSETS:
        await tb.wait_until(rise + offset)
        seen.append(tb.level(pin))
    return seen


async def shift_with_ties(tb: Bench, clock: str, data: str, words: Sequence[int], offset: int) -> None:
    """Shift words in on a played clock, with the data set at `offset` from each rise.

    Data that is set on the rise, or after it, is for the next one.
    """
    first, *rest = words
    rises = tb.now + US * np.arange(1, len(words) + 1)
    tb.set(data, first)
    tb.play({clock: pulse_train(rises, US // 2)})
    for rise, word in zip(rises[1:] if offset < 0 else rises[:-1], rest, strict=True):
        await tb.wait_until(int(rise) + offset)
        tb.set(data, word)
        tb.check()
    await tb.wait_until(int(rises[-1]) + US)
