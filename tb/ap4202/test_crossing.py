"""The bus at its limits against an oscillator at its own: data crosses whole, and no command is lost."""

import itertools

import numpy as np

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.ap4202.frame import SEND_ORDER, targets
from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, DARK, FULL, MIXED, Ap4202Bench, bits_of, gates

test = Ap4202Bench.test
SLOWEST, FASTEST = (0.9,), (1.1,)


async def only_whole_values_show(tb, traffic):
    """The traffic gives all nine channels 0Fh or F0h. A torn value would part them, or change their width."""
    tb.set("PWMSET", 1)
    await tb.wait(610 * US)
    with tb.recording() as pins:
        await traffic
    _, widths = pins["LED"].pulses()
    assert set(pins["LED"].levels) == {0, 0x1FF}
    assert set(np.rint(widths / tb.clock.period)) == {2 * 0x0F, 2 * 0xF0}


def shortest_writes(tb):
    frames = []
    for _ in range(1500):
        level, reflect = tb.random.choice([0x0F, 0xF0]), tb.random.random() < 0.7
        frames.append(Frame.write(ADDRESS, [level], Line.EVERY_CHANNEL, reflect=reflect))
        frames += [Frame.latch()] * tb.random.randrange(4)
    return frames


@test(clock_scales=SLOWEST)
async def the_shortest_frames_back_to_back_never_tear_on_a_slow_oscillator(tb):
    await only_whole_values_show(tb, tb.sci.stream(shortest_writes(tb)))


@test(clock_scales=FASTEST)
async def the_shortest_frames_back_to_back_never_tear_on_a_fast_oscillator(tb):
    await only_whole_values_show(tb, tb.sci.stream(shortest_writes(tb)))


@test(clock_scales=SLOWEST, levels=CASCADE)
async def latches_every_2_4_us_never_tear(tb):
    # Four more bits turn a register full of 0Fh into one full of F0h, and back.
    await tb.cascade.load(bits_of([0x0F] * 9))
    await only_whole_values_show(tb, tb.cascade.load(np.tile([[0] * 4, [1] * 4], (2000, 1))))


@test(clock_scales=SLOWEST)
async def no_command_is_lost_behind_the_one_before(tb):
    def write(levels, line, reflect=True):
        return Frame.write(ADDRESS, levels, line, reflect=reflect)

    latch, off = Frame.latch(), Frame.all_off(ADDRESS)
    hidden = write([9], Line.EVERY_CHANNEL, reflect=False)
    for frames, expected in (
        (
            [off, write([1, 2, 3], Line.RGB2), write([4, 5, 6], Line.RGB0), hidden],
            [1, 2, 3, 0, 0, 0, 4, 5, 6],
        ),
        ([hidden, write([1, 2, 3], Line.RGB2), latch], [1, 2, 3, *[9] * 6]),
        ([write([7], Line.EVERY_CHANNEL, reflect=False), latch, latch, hidden], [7] * 9),
        ([off, latch], [9] * 9),
        ([latch, off], DARK),
    ):
        for _ in range(3):
            await tb.wait(tb.random.randrange(US))
            await tb.sci.stream([off, *frames])
            assert await tb.shown() == expected


@test(clock_scales=SLOWEST)
async def a_write_and_the_latch_on_its_heels_arrive_in_order_as_a_period_starts(tb):
    """For one cycle the write has arrived, and the Latch has not. Only a period that starts then shows it."""
    old, hidden, written = 10, 20, 30
    tb.set("PWMSET", 1)
    await tb.write([old], Line.EVERY_CHANNEL)
    await tb.wait(700 * US)
    start = tb.clock.first_after((await tb.watch(700 * US))["LED"].rises()[-1] - 1)
    for line in (Line.RGB0, Line.RGB1, Line.RGB2, Line.REDS, Line.GREENS, Line.BLUES):
        chosen = [any(name in each for each in targets(line)) for name in SEND_ORDER]
        outcomes = []
        for thirds in range(-3 * (tb.latency("update") + 3), 0):
            await tb.write([old], Line.EVERY_CHANNEL)
            await tb.write([hidden], Line.EVERY_CHANNEL, reflect=False)
            while tb.clock.time_of(start) < tb.now + 100 * US:
                start += 2 * 255
            time = tb.clock.time_of(start) + thirds * tb.clock.period // 3
            with tb.recording() as pins:
                await tb.sci.send_ending_at(Frame.write(ADDRESS, [written] * 3, line), time)
                await tb.latch()
                await tb.wait(60 * US)
            widths = [gate.pulses()[1][-1] for gate in gates(pins["LED"])]
            outcomes.append([round(width / tb.clock.period / 2) for width in widths])
        both, write_alone = ([written if mine else rest for mine in chosen] for rest in (hidden, old))
        assert [levels for levels, _ in itertools.groupby(outcomes)] == [both, write_alone, [old] * 9]


@test(simulators=["verilator"])
async def every_order_of_four_commands_is_obeyed_in_mid_pulse(tb):
    """What one command leaves behind in the crossing may matter only some commands later."""
    tb.set("PWMSET", 1)
    stored, reflected, frames, expected = list(DARK), list(DARK), [], []
    for kind in itertools.chain(*itertools.product(("write", "hide", "latch", "off"), repeat=4)):
        if kind in ("write", "hide"):
            line = tb.random.choice([Line.RGB2, Line.RGB1, Line.RGB0])
            place = slice(6 - 3 * line, 9 - 3 * line)
            stored[place] = [tb.random.randrange(200, 256) for _ in range(3)]
            frames.append(Frame.write(ADDRESS, stored[place], line, reflect=kind == "write"))
            if kind == "write":
                reflected[place] = stored[place]
        else:
            frames.append(Frame.latch() if kind == "latch" else Frame.all_off(ADDRESS))
            reflected = list(stored if kind == "latch" else DARK)
        expected.append(list(reflected))
    period = 2 * 255 * tb.clock.period
    await tb.wait(2 * period)
    with tb.recording() as pins:
        ends = await tb.sci.stream(frames, round(2.3 * period))
        await tb.wait(3 * period)
    for channel, gate in enumerate(gates(pins["LED"])):
        duties = [round(255 * gate.mean(end + period + 10 * US, end + 2 * period + 10 * US)) for end in ends]
        assert duties == [levels[channel] for levels in expected]


@test(clock_scales=SLOWEST, levels=CASCADE)
async def latches_within_one_cycle_do_not_cancel_out(tb):
    tb.expect_warning("tLAW")
    for pulses in (2, 3):
        for _ in range(4):
            levels = tb.random_levels()
            await tb.cascade.shift(bits_of(levels))
            await tb.cycles(2)
            for level in [1, 0] * pulses:
                tb.set("CSB", level)
                await tb.wait(100 * NS)
            assert await tb.shown() == levels


@test()
async def csb_rising_with_an_oscillator_edge_belongs_to_the_next(tb):
    for offset, edges in ((-1, 0), (0, 1), (1, 1)):
        await tb.write([255], Line.EVERY_CHANNEL)
        await tb.wait(600 * US)
        cycle = tb.clock.first_after(tb.now) + 10
        with tb.recording() as pins:
            await tb.sci.send_ending_at(Frame.all_off(ADDRESS), tb.clock.time_of(cycle) + offset)
            await tb.cycles(6)
        assert list(pins["LED"]) == [(tb.clock.time_of(cycle + edges + tb.latency("update")), 0)]


@test(clock_scales=SLOWEST)
async def every_command_may_follow_every_other_after_100_ns(tb):
    commands = [
        lambda: Frame.write(ADDRESS, tb.random_levels(3), Line.RGB1),
        lambda: Frame.write(ADDRESS, tb.random_levels(), reflect=False),
        lambda: Frame.read(ADDRESS),
        Frame.latch,
        lambda: Frame.all_off(ADDRESS),
    ]
    for first, second in itertools.product(commands, repeat=2):
        await tb.sci.stream([Frame.write(ADDRESS, FULL), Frame.write(ADDRESS, MIXED, reflect=False)])
        await tb.wait(610 * US)
        await tb.sci.stream(pair := [first(), second()])
        stored, reflected = list(MIXED), list(FULL)
        for frame in pair:
            if frame.is_all_off:
                reflected = list(DARK)
            elif frame == Frame.latch():
                reflected = list(stored)
            elif frame.rw and frame.line == Line.RGB1:
                stored[3:6] = reflected[3:6] = frame.data
            elif frame.rw:
                stored = list(frame.data)
        assert (await tb.shown(), await tb.read()) == (reflected, stored)
