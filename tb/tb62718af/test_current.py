"""The four DACs, BCEN and DCEN, in mA with REXT at 2.7 kΩ."""

import numpy as np
import pytest

from ledverif.models.units import US
from ledverif.models.window import Window
from ledverif.tb.tb62718af.bench import Tb62718afBench
from ledverif.tb.tb62718af.tables import CURRENT_TABLE

test = Tb62718afBench.test

LIT = {"LED_TEST": 1}

# DAC1, DAC2, DAC3 and mA. The datasheet prints 6a and 6b with DAC2 = 51.
SETTINGS = {
    "2": (0, 0, 31, 7.1),
    "3a": (0, 17, 31, 10.0),
    "4a": (1, 17, 31, 19.9),
    "5a": (2, 37, 31, 40.1),
    "6a": (3, 47, 31, 60.2),
    "7": (3, 63, 31, 71.0),
    "3b": (0, 17, 0, 5.0),
    "4b": (1, 17, 0, 10.0),
    "5b": (2, 37, 0, 20.0),
    "6b": (3, 47, 0, 30.1),
}


async def milliamps(tb):
    """Each output's steady current."""
    currents = (await tb.currents(1 * US)).values()
    assert not any(len(current) for current in currents)
    return [current.final for current in currents]


@test(levels=LIT)
async def dac1_and_dac2_give_the_256_entry_current_table(tb):
    await tb.load_dots(63)
    port = await tb.select("standard")
    with tb.recording() as pins:
        await port.load(np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1))
        await tb.wait(1)
    current = tb.chip.currents(Window(0, tb.now, pins), tb.parts)["OUT00"].at(pins["SI_LATCH"].rises())
    printed = np.array(CURRENT_TABLE.split(), float)
    # The table is rounded to 0.1 mA. Its 29.6 is a misprint, between 29.1 and 30.4.
    assert printed[abs(current - printed) > 0.06].tolist() == [29.6]


@test()
async def the_characteristic_settings_give_their_currents(tb):
    await tb.load_standard(3, 63)
    await tb.load_dots(63)
    await tb.load_greys(255)
    assert await milliamps(tb) == [0] * 16, "setting 1"
    # With PWMCLK stopped as the pulse starts, it does not end.
    await tb.drive("BLANK", 0)
    for level in (0, 1) * tb.latencies["start"]:
        await tb.drive("PWMCLK", level)
    for name, (dac1, dac2, dac3, expected) in SETTINGS.items():
        await tb.load_standard(dac1, dac2)
        await tb.load_brightness(dac3)
        assert await milliamps(tb) == pytest.approx([expected] * 16, abs=0.05), f"setting {name}"


@test(levels=LIT)
async def after_reset_the_dacs_stand_at_25_40_100_and_20_percent(tb):
    assert await milliamps(tb) == pytest.approx([71.0 * 0.25 * 0.4 * 1.0 * 0.2] * 16)


@test(levels=LIT | {"DCEN": 0})
async def dac3_goes_from_50_to_100_percent_in_32_steps(tb):
    await tb.load_standard(3, 63)
    for code in range(32):
        await tb.load_brightness(code)
        assert await milliamps(tb) == pytest.approx([71.0 * (0.5 + code / 62)] * 16)


@test(levels=LIT)
async def each_dac4_goes_from_20_to_100_percent_in_64_steps(tb):
    await tb.load_standard(3, 63)
    for first in range(64):
        codes = (first + 5 * np.arange(16)) % 64
        await tb.load_dots(codes)
        assert await milliamps(tb) == pytest.approx(71.0 * (0.2 + 0.8 * codes / 63))


@test(levels=LIT | {"DCEN": 0})
async def bcen_low_gives_full_brightness_and_leaves_loading_and_the_divider_alone(tb):
    tb.start_pwmclk()
    await tb.load_standard(3, 63)
    await tb.drive("BCEN", 0)
    await tb.load_brightness(dac3=0, divider=6)
    assert await milliamps(tb) == pytest.approx([71.0] * 16)
    await tb.drive("LED_TEST", 0)
    await tb.load_greys(10)
    assert await tb.pulse() == [40] * 16
    await tb.drive("LED_TEST", 1)
    await tb.drive("BCEN", 1)
    assert await milliamps(tb) == pytest.approx([35.5] * 16)


@test(levels=LIT)
async def dcen_low_gives_every_dot_full_scale_and_leaves_loading_alone(tb):
    await tb.load_standard(3, 63)
    await tb.drive("DCEN", 0)
    assert await milliamps(tb) == pytest.approx([71.0] * 16)
    await tb.load_dots([0, 63] * 8)
    assert await milliamps(tb) == pytest.approx([71.0] * 16)
    await tb.drive("DCEN", 1)
    assert await milliamps(tb) == pytest.approx([14.2, 71.0] * 8)


@test(levels=LIT | {"DCEN": 0})
async def the_current_is_inverse_to_rext(tb):
    await tb.load_standard(3, 63)
    tb.parts["rext"] = 5400
    assert await milliamps(tb) == pytest.approx([35.5] * 16)


@test()
async def a_new_current_acts_in_mid_pulse_as_it_is_latched(tb):
    clock = tb.start_pwmclk()
    await tb.load_greys(255)
    with tb.recording() as pins:
        await tb.drive("BLANK", 0)
        await tb.load_standard(3, 63)
        await tb.load_dots(63)
        await tb.load_brightness(0)
        await tb.clocks(255)
    current = tb.chip.currents(Window(0, tb.now, pins), tb.parts)["OUT07"]
    start = pins["OUT"].rises()[0]
    latches = [*pins["SI_LATCH"].rises(), *pins["PI_LATCH"].rises()]
    assert current.times.tolist() == [start, *latches, start + 255 * clock.period]
    assert current.values == pytest.approx([1.42, 14.2, 71.0, 35.5, 0])


@test(levels=LIT | {"DCEN": 0})
async def an_output_lit_with_under_5_ma_warns(tb):
    await tb.load_standard(0, 17)
    warnings = tb.expect_warning("low-current")
    await tb.load_brightness(0)
    tb.check()
    assert warnings == [], "setting 3b"
    await tb.load_standard(0, 16)
    tb.check()
    assert [warning.detail for warning in warnings] == [
        "OUT00 is lit with 4.9 mA, under the recommended 5 mA"
    ]
