"""Each pulse's start and width, counted in edges of PWMCLK."""

from collections.abc import Callable, Sequence

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.shift import Words
from ledverif.models.trace import UNKNOWN, Times, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.divider import Divider
from ledverif.scoreboards.datasheet.tb62718af.frames import START_COUNTS, Frames
from ledverif.scoreboards.datasheet.tb62718af.host import CHANNELS, Mask, control, next_from, pwm_clock
from ledverif.scoreboards.datasheet.tb62718af.levels import LONGEST_DELAY, Cause, too_fast
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, Register

BLANK_DELAYS = 30 * NS, 120 * NS
_CLOCK_DELAYS = 40 * NS, LONGEST_DELAY
"""The widest of the table's two rows, as it does not say whether "high" is the voltage or the current."""
_TICKS_TO_SEE_BLANK = 3
"""With fewer while BLANK is high, a chip that samples it may miss the frame."""
_SAMPLES_A_CYCLE = 4
"""With fewer to a PWMCLK, a width can be found wrong, but not right."""


def judge_pulses(
    seen: Observation, ledger: Ledger, frames: Frames, shutdown: Trace, reading: Reading
) -> None:
    clock = pwm_clock(seen)
    pulses = _Pulses(seen, frames, clock.falls() if needs.PWM_EDGE in reading else clock.rises())
    if not len(pulses.grey):
        return
    held = Register(seen, PARALLEL, 1, reading).held
    code = held.trace(np.where(held.words[:, 0] == UNKNOWN, UNKNOWN, held.words[:, 0] >> 5))
    if code.initial == UNKNOWN:
        # The capture began after the divider was set, so any one code may explain it.
        guesses = (Trace.of(guess, code.times, code.values) for guess in range(8))
        code = min(guesses, key=lambda guess: int(pulses.misfits(Divider(guess, pulses.ticks)).sum()))
    divider = Divider(code, pulses.ticks)
    pulses.enter_starts(ledger, divider, shutdown)
    pulses.enter_spreads(ledger)
    pulses.enter_widths(ledger, divider, code)
    pulses.enter_delays(ledger, divider)


class _Pulses:
    """Every pulse that is due, in time order. With a fast PWMCLK, any of several edges may be a cause."""

    def __init__(self, seen: Observation, frames: Frames, ticks: Times) -> None:
        self.seen, self.frames, self.ticks = seen, frames, ticks
        probed = np.array([seen.has(name) for name in CHANNELS])
        due = (frames.greys > 0) & probed & (frames.hidden > frames.start)[:, None]
        self.frame, self.channel = due.nonzero()
        self.grey, self.lit, self.dark = frames.greys[due], frames.lit[due], frames.dark[due]
        self.start, self.stop = frames.start[self.frame], frames.hidden[self.frame] - seen.resolution
        self.began, self.ended = self.lit < self.stop, self.dark < self.stop
        self.last_sure = self.stop - LONGEST_DELAY - seen.resolution

        self.blanked = ticks.searchsorted(self.start, "right")
        self.from_blank = self.lit - self.start <= BLANK_DELAYS[1] + seen.resolution
        first, self.last_start = self._causes(np.minimum(self.lit, self.stop))
        self.first_start = np.where(
            self.from_blank, ticks.searchsorted(self.start), np.maximum(first, self.blanked)
        )
        self.first_end, self.last_end = self._causes(np.minimum(self.dark, self.stop))

    def _causes(self, times: Times) -> tuple[Words, Words]:
        """The first and the last edge that may have caused a change. If none is near, the one before it."""
        last = self.ticks.searchsorted(times + self.seen.resolution, "right")
        first = self.ticks.searchsorted(times - LONGEST_DELAY - self.seen.resolution) + 1
        return np.minimum(first, self.ticks.searchsorted(times, "right")), last

    def _name(self, chosen: Mask) -> Callable[[int], str]:
        return lambda i: f"{CHANNELS[self.channel[chosen][i]]}, grey {self.grey[chosen][i]}"

    def _widths(self, divider: Divider) -> tuple[Words, Words, Words]:
        """Each width, read as kindly as the delays allow, and its limits. A cut pulse has no lower limit."""
        earliest = divider.earliest_end(self.first_start, self.grey)
        # A pulse that starts as BLANK falls may or may not count the part of a cycle that follows.
        latest = np.maximum(
            divider.latest_end(self.last_start, self.grey),
            divider.latest_end(self.blanked, self.grey + self.from_blank),
        )
        end = np.where(self.ended, np.clip(earliest, self.first_end, self.last_end), self.first_end + 1)
        # An edge just before the cut may have been the last: its effect was yet to show.
        end -= ~self.ended & (np.append(-NEVER, self.ticks)[self.first_end] >= self.last_sure)
        origin = self.first_start
        return end - origin, np.where(self.ended, earliest - origin, 0), latest - origin

    def misfits(self, divider: Divider) -> Mask:
        width, least, most = self._widths(divider)
        misfits: Mask = self.began & ((width < least) | (width > most))
        return misfits

    def _sort(self, cases: Sequence[tuple[Mask, Requirement]], among: Mask) -> list[tuple[Mask, Requirement]]:
        """Give each pulse to the first requirement whose condition it meets."""
        index = np.select([met for met, _ in cases], range(len(cases)), -1)
        return [(among & (index == n), requirement) for n, (_, requirement) in enumerate(cases)]

    def enter_starts(self, ledger: Ledger, divider: Divider, shutdown: Trace) -> None:
        sure = self.ticks.searchsorted(self.last_sure)
        waited = divider.fewest(self.blanked, np.where(self.began, self.first_start, sure + 1))
        told = self.began | (waited > START_COUNTS)
        starts = np.unique(self.start)
        released = np.isin(self.start, next_from(starts, shutdown.falls()))
        warm = control(self.seen, "TSD1").at(self.start) == 1
        lit = np.bincount(self.frame, self.began)[self.frame]
        raised = np.append(0, self.frames.end)[self.frame]
        unclocked = self.blanked - self.ticks.searchsorted(raised) < _TICKS_TO_SEE_BLANK
        cases = (released, needs.RELEASE), (warm, needs.ALARM_ONLY), (told, needs.START)
        shares = self._sort(cases, told & ~(unclocked & (lit == 0)))
        for chosen, requirement in *shares, (told & unclocked, needs.BLANK_UNCLOCKED):
            name, began = self._name(chosen), self.began[chosen]

            def what(i: int, name: Callable[[int], str] = name, began: Mask = began) -> str:
                return f"{name(i)}, {'lit' if began[i] else 'still dark'} after"

            ledger.within(requirement, self.start[chosen], waited[chosen], high=START_COUNTS, what=what)

    def enter_spreads(self, ledger: Ledger) -> None:
        """From the first pulse of each frame to its last."""
        first, last = np.full(len(self.frames.start), NEVER), np.zeros(len(self.frames.start), np.int64)
        np.minimum.at(first, self.frame, self.lit)
        np.maximum.at(last, self.frame[self.began], self.lit[self.began])
        told = (self.lit == last[self.frame]) & (np.bincount(self.frame, self.began)[self.frame] > 1)
        lag, error = (self.lit - first[self.frame])[told], self.seen.resolution
        ledger.within(
            needs.TOGETHER, self.lit[told], lag, high=LONGEST_DELAY, error=error, what=self._name(told)
        )

    def enter_widths(self, ledger: Ledger, divider: Divider, code: Trace) -> None:
        width, least, most = self._widths(divider)
        broken = self.began & ((width < least) | (width > most))
        until = np.minimum(self.dark, self.stop)
        old, new = code.at(self.start), code.at(until)
        changed = next_from(code.times, self.start) < until
        shown = self.began & self.ended & (old != UNKNOWN) & (new != UNKNOWN)
        period = np.diff(self.ticks, prepend=(0, 0))[self.last_end]
        coarse = shown & (period < _SAMPLES_A_CYCLE * self.seen.resolution)
        shown &= ~coarse
        if changed.any():
            # A change has shown only in a pulse that the old code could not have given.
            at_falls = Trace.of(code.initial, self.frames.start - 1, code.at(self.frames.start))
            shown &= ~changed | self.misfits(Divider(at_falls, self.ticks))
        cleared = np.intersect1d(code.falls(), control(self.seen, "RESET").falls())
        cases = (
            (changed, needs.DIVIDER_AT_ONCE),
            (self.frames.relatched[self.frame] < until, needs.GREYS_WAIT),
            (
                np.isin(np.append(-1, code.times)[code.times.searchsorted(self.start)], cleared),
                needs.RESET_DIVIDER,
            ),
            (old == 0, needs.WIDTH),
            (control(self.seen, "BCEN").at(self.start) == 0, needs.DIVIDER_BCEN),
            (self.began, needs.DIVIDER),
        )
        for chosen, requirement in self._sort(cases, coarse):
            if chosen.any():
                ledger.unseen(requirement, "the capture is too coarse to tell")
        for chosen, requirement in self._sort(cases, broken | shown):
            limits = np.where(self.ended, least, -np.inf)[chosen], most[chosen]
            ledger.within(requirement, until[chosen], width[chosen], *limits, what=self._name(chosen))

        rate = divider.steady(self.blanked, self.last_end)
        sharp = (self.first_start == self.last_start) & (self.first_end == self.last_end)
        even = shown & ~broken & sharp & (rate > 0) & (rate < 8)
        ideal = 8 * self.grey[even] / rate[even]
        limits = np.floor(ideal), np.ceil(ideal)
        ledger.within(needs.DIVIDER_SPREAD, until[even], width[even], *limits, what=self._name(even))

    def enter_delays(self, ledger: Ledger, divider: Divider) -> None:
        """Only where one edge alone can be the cause, and the count says that it was."""
        edges, error = np.append(-NEVER, self.ticks), self.seen.resolution
        fits = self.began & ~self.misfits(divider)
        clocked = self.last_start > self.blanked
        on_blank = fits & ~clocked & (self.ticks.searchsorted(self.start - LONGEST_DELAY) == self.blanked)
        on_clock = fits & clocked & (self.first_start == self.last_start)
        off = fits & self.ended & (self.first_end == self.last_end)
        for chosen, effect, cause, requirement, (shortest, longest) in (
            (on_blank, self.lit, self.start, needs.BLANK_DELAY, BLANK_DELAYS),
            (on_clock, self.lit, edges[self.last_start], needs.PWM_DELAY, _CLOCK_DELAYS),
            (off, self.dark, edges[self.last_end], needs.PWM_DELAY, _CLOCK_DELAYS),
        ):
            times, delays = cause[chosen], (effect - cause)[chosen]
            ledger.within(requirement, times, delays, high=longest, error=error, what=self._name(chosen))
            too_fast(self.seen, ledger, Cause(times, longest, requirement, shortest), "OUT", times, delays)
