"""PWM and LED currents: Table 3, note 15 and section 10.4."""

import numpy as np
import pytest

from ledverif.models.ap4202 import SEND_ORDER, Frame
from ledverif.models.units import MS, US
from ledverif.tb.ap4202.bench import ADDRESS, DARK, FULL, MIXED, Ap4202Bench, gates

test = Ap4202Bench.test

TABLE_10 = [
    *[200.0, 166.7, 142.9, 125.0, 111.1, 100.0, 90.9, 83.3, 76.9, 71.4, 66.7, 62.5, 58.8, 55.6, 52.6, 50.0],
    *[47.6, 45.5, 43.5, 41.7, 40.0, 38.5, 37.0, 35.7, 34.5, 33.3, 32.3, 31.3, 30.3, 29.4, 28.6, 27.8],
    *[27.0, 26.3, 25.6, 25.0, 24.4, 23.8, 23.3, 22.7, 22.2, 21.7, 21.3, 20.8, 20.4, 20.0],
]
"""RISET in kΩ, for 5 mA up to 50 mA."""


async def period_start(tb):
    """The cycle on which the latest period began. Some channel has to be dimmed."""
    rises = (await tb.watch(610 * US))["LED"].rises()
    return tb.clock.first_after(int(rises[-1]) - 1)


@test()
async def the_period_is_546_us_or_364_us(tb):
    await tb.write([16] * 9)
    for pwmset, period_us in ((0, 546), (1, 364), (0, 546)):
        tb.set("PWMSET", pwmset)
        await tb.wait(600 * US)
        starts, widths = (await tb.watch(2 * MS))["LED"].pulses()
        assert np.diff(starts) / US == pytest.approx(period_us, abs=0.5)
        assert widths / (starts[1] - starts[0]) == pytest.approx(16 / 255)


@test(each={"pwmset": [0, 1]})
async def level_n_is_lit_for_n_of_255_steps_on_every_channel(tb, pwmset):
    tb.set("PWMSET", pwmset)
    period = 255 * (3 - pwmset)
    await tb.write([1] * 9)
    await tb.wait(600 * US)
    first = await period_start(tb) + 3 * period
    levels = (np.arange(256)[:, None] + 29 * np.arange(9)) % 256
    await tb.wait_until(tb.clock.time_of(first - period // 2))
    with tb.recording() as pins:
        await tb.sci.stream([Frame.write(ADDRESS, row) for row in levels], period * tb.clock.period)
        await tb.cycles(2 * period)
    cycles = np.arange(256 * period).reshape(256, period)
    for gate, column in zip(gates(pins["LED"]), levels.T, strict=True):
        lit_first = np.arange(period) < column[:, None] * (3 - pwmset)
        assert np.array_equal(gate.at(tb.clock.time_of(first + cycles)), lit_first)


@test(each={"pwmset": [0, 1]}, long=True, simulators=["verilator"])
async def new_data_at_any_phase_waits_for_the_next_period(tb, pwmset):
    await sweep_the_period(tb, pwmset, range(255 * (3 - pwmset)))


@test()
async def new_data_near_the_edges_of_a_pulse_waits_for_the_next_period(tb):
    await sweep_the_period(tb, 0, [*range(6), *range(117, 123), *range(597, 603), *range(759, 765)])


async def sweep_the_period(tb, pwmset, phases):
    """Swap two levels, with CSB rising in each of these cycles of a period. No pulse is cut or doubled."""
    tb.set("PWMSET", pwmset)
    step, levels = 3 - pwmset, [40, 200]
    await tb.write([levels[0]] * 9)
    await tb.wait(600 * US)
    first = await period_start(tb) + 2 * 255 * step
    expected = []
    await tb.wait_until(tb.clock.time_of(first - 40))
    with tb.recording() as pins:
        for count, phase in enumerate(phases):
            old, new = levels[count % 2], levels[1 - count % 2]
            cycle = tb.clock.time_of(first + 3 * 255 * step * count + phase)
            await tb.sci.send_ending_at(Frame.write(ADDRESS, [new] * 9), cycle + tb.random.randrange(700_000))
            # A command takes some edges to arrive, so the last cycles are too late for the next period.
            expected += [old, old if phase >= 255 * step - 1 - tb.latency("update") else new, new]
        await tb.wait_until(tb.clock.time_of(first + len(expected) * 255 * step - 1))
    _, widths = pins["LED"].pulses()
    assert np.rint(widths / tb.clock.period / step).tolist() == expected


@test()
async def pwmset_never_changes_a_period_that_has_begun(tb):
    await tb.write([100] * 9)
    await tb.wait(600 * US)
    with tb.recording() as pins:
        for count in range(60):
            tb.set("PWMSET", count % 2)
            await tb.wait(tb.random.randrange(500 * US))
    starts, widths = pins["LED"].pulses()
    cycles = np.rint(np.array([widths[:-1], np.diff(starts)]) / tb.clock.period)
    assert set(map(tuple, cycles.T)) == {(300, 765), (200, 510)}


@test()
async def each_colour_takes_its_current_from_its_own_resistor(tb):
    await tb.write(FULL)
    await tb.wait(600 * US)
    table = list(zip(TABLE_10, range(5, 51), strict=True))
    for rows in zip(table, table[15:] + table[:15], table[::-1], strict=True):
        by_colour = dict(zip("RGB", rows, strict=True))
        tb.parts |= {f"riset_{colour.lower()}": 1e3 * kilohms for colour, (kilohms, _) in by_colour.items()}
        for channel, current in (await tb.currents(US)).items():
            assert round(current.final) == by_colour[channel[3]][1]


@test()
async def open_drain_currents_are_set_by_the_load(tb):
    tb.parts |= {"vled": 12, "vf": 3, "rled": 94, "riset": 50e3}
    await tb.write(MIXED)
    await tb.wait(600 * US)
    for drset, lit_ma in ((1, 20), (0, 90)):
        tb.set("DRSET", drset)
        start = tb.now
        currents = await tb.currents(765 * tb.clock.period)
        means = [currents[channel].mean(start, tb.now) for channel in SEND_ORDER]
        assert means == pytest.approx([lit_ma * level / 255 for level in MIXED], rel=1e-4)
    await tb.write(DARK)
    await tb.wait(600 * US)
    assert all(current.final == 0 for current in (await tb.currents(US)).values())
