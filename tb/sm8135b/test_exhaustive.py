"""Every value at every place, and whatever may go on for ever, well past where a counter would wrap."""

from itertools import product

import numpy as np

from ledverif.models.sm8135b import Mode
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US
from ledverif.tb.sm8135b.bench import SHORT_TIMERS, Situation, Sm8135bBench

test = Sm8135bBench.test
LONG = {"long": True, "simulators": ["verilator"]}
PAST_16_BITS = 2**16 + 21
PAST_25_BITS = (2**25 + 1000) * US


@test(parameters=SHORT_TIMERS, **LONG)
async def every_set_of_flags_meets_every_set_of_channels_at_every_level(tb):
    """Each trial wakes the chip, dims it, and raises flags for two holds, all before the first mode reset."""
    trials = list(product(range(16), range(16), range(1, 16)))
    await tb.wait(20 * US)
    starts = tb.now + 250 * US * np.arange(len(trials))
    levels, in_use, flags = np.array(trials).T
    en = np.concatenate(
        [
            start + US * np.append(3 * np.arange(2 * n + 1), 190)
            for start, n in zip(starts, levels, strict=True)
        ]
    )
    flagged = np.add.outer(starts, [120 * US, 160 * US]).ravel()
    tb.play(
        {
            "EN": Trace.of(0, en, np.resize([1, 0], len(en))),
            "GROUNDED": Trace.of(0, starts, 15 - in_use),
            "LOW_CURRENT": Trace.of(0, flagged, np.outer(flags, [1, 0]).ravel()),
        }
    )
    pins = await tb.watch(250 * US * len(trials))
    sinks, settled = in_use * (levels < 14), starts + 185 * US
    assert np.array_equal(pins["LEVEL"].at(settled), levels)
    assert np.array_equal(pins["SINK"].at(settled), sinks)
    assert np.array_equal(pins["MODE"].at(settled), np.where(flags & sinks, Mode.X2, Mode.X1))


@test(**LONG)
async def a_train_of_pulses_may_be_of_any_length(tb):
    await tb.light()
    await tb.host.pulse(PAST_16_BITS)
    await tb.settle()
    assert (tb.level("LEVEL"), tb.level("SINK")) == (PAST_16_BITS % 16, 0b1111)


@test(parameters=SHORT_TIMERS, **LONG)
async def mode_resets_never_stop(tb):
    period = SHORT_TIMERS["MODE_RESET_CYCLES"] * US
    tb.need(Mode.X2)
    await tb.wait(20 * US)
    await tb.light()
    modes = (await tb.watch(PAST_16_BITS * period))["MODE"]
    assert np.count_nonzero(modes.values == Mode.X1_5) == PAST_16_BITS


@test(each={"situation": [Situation.X1, Situation.DARK, Situation.OVERHEATED]}, **LONG)
async def no_state_times_out(tb, situation):
    await tb.reach(situation)
    pins = await tb.watch(PAST_25_BITS)
    assert (len(pins["LEVEL"]), len(pins["SINK"])) == (0, 0)
    tb.fit(temperature=25)
    await tb.host.dim_to(2)
    assert (await tb.currents(2 * MS))["DIN1"].final == 10


@test(**LONG)
async def standby_may_last_any_time(tb):
    await tb.light()
    await tb.host.off()
    assert not len((await tb.watch(PAST_25_BITS))["MODE"])
    await tb.light()
    assert (tb.level("LEVEL"), tb.level("SINK")) == (0, 0b1111)
