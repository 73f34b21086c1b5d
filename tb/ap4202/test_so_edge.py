"""`SO_ON_FALL`. These share one build, which `make sim` does without."""

from dataclasses import replace

import numpy as np

from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import CASCADE, CASCADE_LIMITS, CLRB, FULL, MIXED, OTHER, Ap4202Bench, bits_of

test = Ap4202Bench.test(chips=2, parameters={"SO_ON_FALL": 1}, levels=CASCADE, long=True)

ROOMY = replace(CASCADE_LIMITS, low=75 * NS)
"""CLK is low for just SO's delay and the next chip's set-up time."""


@test
async def so_can_change_as_clk_falls(tb):
    tb.cascade.timing = ROOMY
    bits = bits_of(tb.random_levels(40) + OTHER + MIXED)
    with tb.recording() as pins:
        await tb.cascade.load(bits)
    assert pins["RxD"].before(pins["SCK"].rises()).tolist() == [0] * 72 + bits[:-72].tolist()
    assert np.isin(pins["RxD"].times, pins["SCK"].falls()).all()
    assert await tb.shown_by_all() == [MIXED, OTHER]


@test
async def so_from_the_fall_is_cleared_at_once(tb):
    tb.cascade.timing = ROOMY
    for pin in (CLRB, "POR_N"):
        await tb.cascade.load(bits_of(FULL))
        assert tb.level("RxD")
        for level in (0, 1):
            tb.set(pin, level)
            await tb.wait(US)
            assert not tb.level("RxD")


@test
async def the_second_chips_set_up_time_is_checked_too(tb):
    tb.cascade.timing = replace(ROOMY, low=ROOMY.low - 1)
    warnings = tb.expect_warning("tDIS")
    await tb.cascade.load(bits_of(OTHER + MIXED))
    tb.check()
    assert {warning.chip for warning in warnings} == {"ap4202[1]"}
