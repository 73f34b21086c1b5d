"""The shift-register interface: what LAT, CLRB and ENB ask of the light, and what SO must carry."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Times, Values
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.clocks import read_clocks
from ledverif.scoreboards.datasheet.ap4202.figures import (
    CASCADE_TIMING,
    CHAIN_BITS,
    EVERY_CHANNEL,
    FEW_CYCLES,
    SO_DELAY,
)
from ledverif.scoreboards.datasheet.ap4202.levels import Due, Level, Memory, grounds_of
from ledverif.scoreboards.datasheet.ap4202.run import Run, earliest, latest
from ledverif.scoreboards.datasheet.ap4202.rxd import Bits, data_wire, sample_bits
from ledverif.scoreboards.datasheet.ledger import Ledger


class Chain:
    """What the register holds at any time. A reset fills it with 0, and a broken rule with `UNKNOWN`."""

    def __init__(self, run: Run) -> None:
        self.clocks = clocks = read_clocks(run, CASCADE_TIMING)
        self.clears = run.spans(run["A3"].map(lambda level: 1 - level))
        unsure = clocks.broken | clocks.blurred | run.in_outage(clocks.times, clocks.times)
        unsure |= run["CSB"].before(clocks.times) == 1
        unsure |= clocks.times - latest(run["A3"].rises(), clocks.times) < FEW_CYCLES
        cleared = run["A3"].at(clocks.times) == 0
        fills = [(run.start - 1, 0 if run.from_power_on else UNKNOWN)]
        fills += [(time, UNKNOWN) for time in clocks.times[unsure & ~cleared].tolist()]
        fills += [(time, 0) for time in [*clocks.times[cleared].tolist(), *run["POR_N"].times.tolist()]]
        fills += [(time, UNKNOWN) for pin in ("UVLO", "TSD") for time in run[pin].times.tolist()]
        for start, end in self.clears:
            fills += [(start, 0), (end, 0 if end - start >= FEW_CYCLES else UNKNOWN)]
        self._filled_at, self._fills = np.array(sorted(fills), np.int64).T

    def bits(self, times: Times, places: Values) -> Values:
        """A row for each time. Place 0 is the oldest bit."""
        fill = self._filled_at.searchsorted(times, "right")[:, None] - 1
        counted = self.clocks.times.searchsorted
        shifted = counted(times, "right")[:, None] - CHAIN_BITS + places
        kept = shifted >= counted(self._filled_at[fill], "right")
        return np.where(kept, np.append(self.clocks.bits, 0)[np.maximum(shifted, 0)], self._fills[fill])


def light_due(run: Run, chain: Chain) -> list[Due]:
    memory, latches = Memory(run), run["CSB"].rises()
    widths = earliest(run["CSB"].falls(), latches) - latches
    unsure = (widths + run.resolution < CASCADE_TIMING.strobe_high) | (run["SCK"].at(latches) == 1)
    unsure |= (earliest(chain.clocks.times, latches) < latches + widths) | run.in_outage(latches, latches)
    unsure |= earliest(run["A3"].rises(), latches - FEW_CYCLES) < latches + widths
    contents = chain.bits(latches, np.arange(CHAIN_BITS)).reshape(-1, len(EVERY_CHANNEL), 8)
    values = np.where((contents < 0).any(axis=2), UNKNOWN, contents @ (1 << np.arange(7, -1, -1)))
    values[unsure] = UNKNOWN
    counts = chain.clocks.times.searchsorted(latches)
    events = [(start, -1, end) for start, end in chain.clears]
    events += [(time, index, 0) for index, time in enumerate(latches.tolist())]
    settled = run.start
    for time, index, end in sorted(events):
        count = counts[index] if index >= 0 else 0
        shifting = int(chain.clocks.times[count - 1]) if count else run.start
        if shifting > settled:
            memory.advance(shifting)
            for channel in EVERY_CHANNEL:
                if memory.shown[channel].tells_from(values[index, channel]):
                    memory.keep(shifting, channel, grounds_of(r.HOLD))
        memory.advance(time)
        settled = time
        if index >= 0:
            fast = chain.clocks.at_limits[max(count - CHAIN_BITS, 0) : count].any()
            grounds = grounds_of(r.LOAD, r.CASCADE_LIMITS) if fast else grounds_of(r.LOAD)
            levels = [Level(value, grounds) for value in values[index].tolist()]
        else:
            levels = [Level(0, grounds_of(r.CLEAR)) if end - time >= FEW_CYCLES else Level()] * len(
                EVERY_CHANNEL
            )
        for channel, level in enumerate(levels):
            memory.load(time, channel, level)
    return memory.dues(run.end)


def judge_so(run: Run, chain: Chain, ledger: Ledger) -> None:
    """The datasheet points to both edges of CLK, so SO is held to the one that it fits better."""
    rising, falling = _Output(run, chain, run["SCK"].rises()), _Output(run, chain, run["SCK"].falls())
    so = falling if falling.misfit < rising.misfit else rising
    wrong = so.bits.values != so.wanted
    if wrong.any():
        first = wrong.argmax()
        detail = f"SO is {'01Z'[so.bits.values[first]]}, not {so.wanted[first]}"
        ledger.holds(r.SO_DATA, so.starts[first], False, detail)
    elif len(np.unique(so.wanted)) > 1:
        ledger.holds(r.SO_DATA, run.start, True, "")
        ledger.holds(r.SO_EDGE, so.starts[so.wanted.argmax()], so is rising, "SO changes as CLK falls")
    timed = so.bits.delays >= 0
    ledger.within(r.SO_TIMING, so.starts[timed], so.bits.delays[timed], high=SO_DELAY, error=run.resolution)


class _Output:
    """SO in the slots that start at these edges, or once a clear has acted. Any outage or clear ends one."""

    def __init__(self, run: Run, chain: Chain, edges: Times) -> None:
        outages = [start for start, _ in run.outages()]
        cuts = np.unique(np.array([*outages, *(start for start, _ in chain.clears), run.end], np.int64))
        cleared = np.array([start + FEW_CYCLES for start, _ in chain.clears], np.int64)
        starts = np.union1d(edges[edges - latest(cuts, edges) > FEW_CYCLES], cleared)
        ends = np.minimum(earliest(edges, starts, inclusive=False), earliest(cuts, starts))
        wanted = chain.bits(starts, np.zeros(1, np.int64))[:, 0]
        # A broken rule at the next rise must not count against the slot that this rise ends.
        known = (wanted != UNKNOWN) & (chain.bits(ends - 1, np.zeros(1, np.int64))[:, 0] != UNKNOWN)
        known &= (
            ~run.in_outage(starts, starts) & (starts < run.end) & (ends - starts > SO_DELAY + run.resolution)
        )
        self.starts, self.wanted = starts[known], wanted[known]
        self.bits: Bits = sample_bits(run, data_wire(run), self.starts, ends[known], SO_DELAY)
        late = int(self.bits.delays.max(initial=0)) - SO_DELAY - run.resolution
        self.misfit = (int((self.bits.values != self.wanted).sum()), max(late, 0))
