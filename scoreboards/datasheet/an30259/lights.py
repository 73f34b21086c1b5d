"""Accounts for all of a channel's time: off, waiting, lit steadily, or fading."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S, format_time
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.channel import Channel
from ledverif.scoreboards.datasheet.an30259.clkpwm import judge_cycles, steady_stretches
from ledverif.scoreboards.datasheet.an30259.delay import Start
from ledverif.scoreboards.datasheet.an30259.fade import Fade
from ledverif.scoreboards.datasheet.an30259.figures import (
    CHANNELS,
    FASTEST_HZ,
    LONGEST_PERIOD,
    NEVER_SHOWN,
    SHOW_TIME,
    SLOWEST_HZ,
    TICKS,
    TYPICAL_HZ,
    TYPICAL_PERIOD,
)
from ledverif.scoreboards.datasheet.an30259.gate import judge_gate
from ledverif.scoreboards.datasheet.an30259.periods import Beat, Duties, find_beat, find_duties
from ledverif.scoreboards.datasheet.an30259.slopes import Slopes
from ledverif.scoreboards.datasheet.an30259.spans import History, PinMode, Span, hold_steady, in_doubt
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation


class Light:
    """One channel's pin. `beats` collects the PWM that it showed on the internal oscillator."""

    def __init__(self, seen: Observation, index: int) -> None:
        self._seen, self._index, self._name = seen, index, CHANNELS[index]
        self._light = seen.pins[self._name]
        self.beats: list[Beat] = []

    def judge(self, ledger: Ledger, history: History) -> None:
        before: Span[Channel] | None = None
        rewritten = False
        for span in history.spans(lambda setting: Channel.of(setting, self._index)):
            channel = span.asked
            was_off = before is not None and before.asked.on is False and before.due <= before.end
            if was_off:
                rewritten = False
            elif before and before.asked.on is not None and span.written:
                rewritten |= before.asked.timing != channel.timing
            if channel.on is False:
                hold_steady(ledger, asks.OFF, self._light, span, f"{self._name} was lit while off")
            elif channel.on is None or channel.pin is None or (channel.sloped and not channel.fade):
                self._judge_in_the_dark(ledger, span, was_off)
            elif span.due < span.end:
                with ExitStack() as stack:
                    entries = stack.enter_context(in_doubt(ledger, asks.REWRITE)) if rewritten else ledger
                    self._judge_on(entries, span, was_off)
            before = span

    def _judge_in_the_dark(self, ledger: Ledger, span: Span[Channel], fresh: bool) -> None:
        """Some registers are unknown. Unless CLKPWM is seen to be still, the pulses might come from there."""
        seen, channel = self._seen, span.asked
        part = self._light.between(span.due, span.end)
        if seen.from_power_on or span.due >= span.end or channel.pin in (PinMode.GATE, PinMode.CLOCK_INPUT):
            return
        still = seen.has("CLKPWM") and not len(seen.pins["CLKPWM"].between(span.since, span.end))
        if channel.pin is None and seen.has("CLKPWM") and not still:
            return
        with ExitStack() as stack:
            sure = channel.pin is not None or (still and len(part))
            entries = ledger if sure else stack.enter_context(in_doubt(ledger))
            if channel.on and (channel.fade or not channel.sloped):
                self._judge_on(entries, replace(span, asked=replace(channel, pin=PinMode.OFF)), fresh)
            elif beat := find_beat(part, seen):
                self._judge_rate(entries, beat, None)

    def _judge_on(self, ledger: Ledger, span: Span[Channel], fresh: bool) -> None:
        seen, channel = self._seen, span.asked
        ever_lit = self._light.between(span.due, span.end).levels.any()
        if channel.has_current is False or (channel.has_current is None and not ever_lit):
            return  # With no current, the pin may be lit or dark.
        fresh &= channel.delay is not None and channel.short_delay is not None
        if channel.pin is PinMode.OFF:
            self._judge_running(ledger, span, fresh, None)
        elif not seen.has("CLKPWM"):
            ledger.unseen(asks.GATE if channel.pin is PinMode.GATE else asks.CLOCK_INPUT, "CLKPWM is missing")
        elif channel.pin is PinMode.GATE:
            lit_by = span.due + self._longest_delay(channel, 1)
            for start, end in judge_gate(seen, ledger, self._name, span, lit_by):
                whole = start <= span.due
                part = replace(span, end=end) if whole else replace(span, since=start, due=start, end=end)
                self._judge_running(ledger, part, fresh and whole, None, max(lit_by, start))
        else:
            self._judge_clocked(ledger, span, fresh)

    def _judge_clocked(self, ledger: Ledger, span: Span[Channel], fresh: bool) -> None:
        for start, end, cycle in steady_stretches(self._seen, span.since, span.end):
            if cycle is None:
                edges = self._light.between(max(start, span.since + MS) + SHOW_TIME, end).times
                if len(edges) > 2:
                    ledger.holds(asks.CLOCK_INPUT, edges[0], False, f"{self._name} pulsed with no clock")
            elif start == span.since:
                self._judge_running(ledger, replace(span, end=end), fresh, cycle)
            else:
                part = replace(
                    span, since=start, due=max(span.due, start + round(3 * TICKS * cycle)), end=end
                )
                self._judge_running(ledger, part, False, cycle)

    @staticmethod
    def _longest_delay(channel: Channel, pace: float) -> int:
        return round(channel.longest_delay * pace * TYPICAL_HZ / SLOWEST_HZ)

    def _judge_running(
        self, ledger: Ledger, span: Span[Channel], fresh: bool, cycle: float | None, lit_by: int | None = None
    ) -> None:
        """`fresh` if the span began by turning the channel on. `cycle` is that of an external clock."""
        channel, pace = span.asked, cycle * TICKS / TYPICAL_PERIOD if cycle else 1
        fade = channel.fade if channel.sloped else None
        if span.due >= span.end:
            return
        with ExitStack() as stack:
            if fade and fade.doubt:
                ledger = stack.enter_context(in_doubt(ledger, fade.doubt))
            if fade and not fade.shape().any():
                hold_steady(ledger, asks.OFF, self._light, span, f"{self._name} was lit")
                return
            start = Start(self._name, span, self._light, pace, self._seen.resolution) if fresh else None
            if start:
                if not fade or self._sees_every_pulse:
                    start.judge(ledger)
                begin = start.first_light
            else:
                begin = lit_by or span.due + self._longest_delay(channel, pace)
            if begin is None or begin >= span.end:
                return
            if fade:
                self._judge_fading(
                    ledger, fade, self._light.between(begin, span.end), begin, span, start, cycle
                )
            else:
                dark, what = self._light.map(lambda lit: lit == 0), f"{self._name} was dark"
                steady = replace(span, due=max(begin + 1, span.due), written=span.written and not fresh)
                hold_steady(ledger, asks.CONSTANT, dark, steady, what, may_lag=not fresh)

    @property
    def _sees_every_pulse(self) -> bool:
        return self._seen.resolution < S / FASTEST_HZ

    def _judge_fading(
        self,
        ledger: Ledger,
        fade: Fade,
        light: Trace,
        begin: int,
        span: Span[Channel],
        start: Start | None,
        cycle: float | None,
    ) -> None:
        seen = self._seen
        if self._sees_every_pulse:
            self._judge_stillness(ledger, fade, light, begin, span.end, cycle)
        beat = find_beat(light, seen)
        if beat is None:
            if len(light) > 4 * TICKS and not seen.resolution:
                ledger.holds(asks.PWM_PULSES, begin, False, f"{self._name}'s pulses had no rhythm")
            return
        self._judge_rate(ledger, beat, cycle)
        duties = find_duties(beat, seen, int(light.times[-1]) if light.final else span.end)
        if duties is None:
            for requirement in (asks.PWM_PULSES, asks.DUTY_MAX, asks.DUTY_MIN, asks.DUTY_MID, asks.STEP):
                ledger.unseen(requirement, "the capture is too coarse to tell")
            return
        stray = duties.strays[0] if len(duties.strays) else begin
        ledger.holds(asks.PWM_PULSES, stray, not len(duties.strays), f"{self._name} pulsed out of rhythm")
        slopes = Slopes(ledger, self._name, fade, _from_the_start(duties, fade) if start else duties)
        slopes.judge_limits()
        if not fade.doubt:
            slopes.judge(from_start=start is not None)
        if start:
            if seen.captured:
                ledger.unseen(asks.DELAY_PERIODS, "a real oscillator may drift while the light is dark")
            else:
                start.judge_periods(ledger, beat.period, beat.precision(captured=False))
            slopes.judge_start()
            slopes.judge_shape(asks.SHAPE)

    def _judge_stillness(
        self, ledger: Ledger, fade: Fade, light: Trace, begin: int, end: int, cycle: float | None
    ) -> None:
        """No duty is 128, and only a duty of 0 is dark for long."""
        period = TICKS * cycle if cycle else LONGEST_PERIOD
        dark = 0 if fade.bottom else fade.fall.total + fade.rise.longest_first_step
        bounds = np.concatenate(([begin], light.times, [end]))
        lengths = np.diff(bounds)
        over = lengths > np.where(light.levels, 3, dark + 3) * period + US
        if over.any():
            first = int(over.argmax())
            state = "lit" if light.levels[first] else "dark"
            what = f"{self._name} stayed {state} for {format_time(lengths[first])}"
            leftover = first == 0 and (lengths[0] < NEVER_SHOWN or len(light) > 0)
            ledger.holds(asks.LATENCY if leftover else asks.PWM_PULSES, bounds[first], False, what)

    def _judge_rate(self, ledger: Ledger, beat: Beat, cycle: float | None) -> None:
        if cycle:
            judge_cycles(ledger, asks.CLOCK_INPUT, beat, self._seen.ticks("CLKPWM"), self._name)
            return
        self.beats.append(beat)
        first, last, periods, slip = beat.blocks()
        rate = periods * MS / (last - first)
        low, high = SLOWEST_HZ / TICKS / 1e3, FASTEST_HZ / TICKS / 1e3
        error = rate * (beat.jitter + slip) / (last - first)
        ledger.within(
            asks.PWM_RATE, first, rate, low * (1 - 1e-6), high * (1 + 1e-6), error=error, what=self._name
        )


def _from_the_start(duties: Duties, fade: Fade) -> Duties:
    """The first pulse may be cut short by the PWM's free phase, and a duty of 0 may come before it."""
    first = max(int(fade.shape()[(fade.shape() > 0).argmax()]), 1)
    least, most = duties.least.copy(), duties.most.copy()
    least[0], most[0] = max(least[0], min(first, least[1])), max(most[0], min(first, most[1]))
    if fade.shape()[0]:
        return replace(duties, least=least, most=most)
    times, miscount = np.append(duties.times[0], duties.times), np.append(0, duties.miscount)
    return replace(duties, times=times, least=np.append(0, least), most=np.append(0, most), miscount=miscount)
