"""SCI commands: section 10.2, with Tables 4 to 8."""

from dataclasses import replace

import numpy as np
import pytest

from ledverif.models.ap4202 import Frame, Instruction, Line
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US
from ledverif.tb.ap4202.bench import ADDRESS, DARK, FULL, MIXED, OTHER, VARIANT, Ap4202Bench
from ledverif.tb.ap4202.sci import NoReplyError, SciTiming
from ledverif.tb.shift import pulse_train

test = Ap4202Bench.test

PROHIBITED_LINES = [0b0011, 0b0100, 0b0101, 0b0110, 0b0111, 0b1000, 0b1110, 0b1111]
_ = None
TABLE_5 = {
    # Which of the bytes sent goes to R2 G2 B2 R1 G1 B1 R0 G0 B0.
    0b0000: [_, _, _, _, _, _, 0, 1, 2],
    0b0001: [_, _, _, 0, 1, 2, _, _, _],
    0b0010: [0, 1, 2, _, _, _, _, _, _],
    0b1001: [0, _, _, 1, _, _, 2, _, _],
    0b1010: [_, 0, _, _, 1, _, _, 2, _],
    0b1011: [_, _, 0, _, _, 1, _, _, 2],
    0b1100: [0, 1, 2, 0, 1, 2, 0, 1, 2],
    0b1101: [0, 0, 0, 0, 0, 0, 0, 0, 0],
}


async def run_table_8(tb, instruction):
    def case(rw_all_rst, line, data):
        return replace(
            Frame.from_command(instruction << 12 | ADDRESS << 7 | rw_all_rst << 4 | line), data=data
        )

    await tb.sci.send(case(0b110, 0b0000, bytes([10, 20, 30, 40, 50, 60, 70, 80, 90])))
    assert await tb.shown() == [10, 20, 30, 40, 50, 60, 70, 80, 90]
    await tb.sci.send(case(0b100, 0b0010, bytes([1, 2, 3])))
    assert await tb.shown() == [1, 2, 3, 40, 50, 60, 70, 80, 90]
    assert list(await tb.sci.read(case(0b010, 0b0000, bytes(9)))) == [1, 2, 3, 40, 50, 60, 70, 80, 90]
    assert list(await tb.sci.read(case(0b000, 0b0010, bytes(3)))) == [1, 2, 3]
    await tb.sci.send(case(0b111, 0b0000, b""))
    assert await tb.shown() == DARK
    await tb.latch()
    await tb.sci.send(case(0b100, 0b1001, bytes([4, 5, 6])))
    assert await tb.shown() == [4, 2, 3, 5, 50, 60, 6, 80, 90]
    await tb.sci.send(case(0b100, 0b1100, bytes([7, 8, 9])))
    assert await tb.shown() == [7, 8, 9] * 3


@test()
async def the_seven_cases_of_table_8(tb):
    await run_table_8(tb, 0b1010)


@test(parameters=VARIANT)
async def an_option_accepts_the_codes_that_table_8_prints(tb):
    await run_table_8(tb, 0b0010)
    await tb.sci.send(Frame(0b0011, ADDRESS, rw=1, line=Line.ALL, data=bytes(MIXED)))
    assert await tb.shown() == [7, 8, 9] * 3
    assert await tb.read() == MIXED


@test()
async def other_instruction_codes_are_ignored(tb):
    table_8, unknown = tb.expect_warning("table8-code"), tb.expect_warning("unknown-instruction")
    await tb.write(MIXED)
    await tb.write(OTHER, reflect=False)
    for code in sorted(set(range(16)) - {0b0000, 0b1010, 0b1011}):
        for frame in (Frame.write(ADDRESS, FULL), Frame.all_off(ADDRESS), Frame.read(ADDRESS)):
            await tb.sci.send(replace(frame, instruction=code))
    assert await tb.shown() == MIXED
    assert await tb.read() == OTHER
    assert [sum(warning.count for warning in found) for found in (table_8, unknown)] == [2 * 3, 11 * 3]
    assert "--set table8_codes=1" in table_8[0].detail


@test()
async def each_line_address_writes_its_own_channels(tb):
    for line, places in TABLE_5.items():
        data = tb.random_levels(len(set(places) - {None}))
        await tb.write(MIXED)
        await tb.write(data, line)
        expected = [old if place is None else data[place] for old, place in zip(MIXED, places, strict=True)]
        assert await tb.shown() == await tb.read() == expected, f"line {line:04b}"
        await tb.write(MIXED)
        await tb.write(data, line, reflect=False)
        assert (await tb.shown(), await tb.read()) == (MIXED, expected), f"line {line:04b}"


@test()
async def all_overrides_the_line_address(tb):
    for line in range(16):
        levels = tb.random_levels()
        await tb.write(levels, Line.ALL | line)
        assert await tb.read(Line.ALL | line) == await tb.shown() == levels


@test()
async def a_chip_answers_only_at_the_address_on_its_pins(tb):
    for address in range(32):
        tb.strap_address(address)
        await tb.wait(US)
        others = [Frame.write(other, [255], Line.EVERY_CHANNEL) for other in range(32) if other != address]
        await tb.sci.stream([Frame.write(address, [address], Line.EVERY_CHANNEL), *others])
        assert await tb.sci.read(Frame.read(address)) == bytes([address] * 9)


@test()
async def unreflected_data_waits_for_a_latch_command(tb):
    await tb.write(MIXED)
    await tb.write(OTHER, reflect=False)
    assert await tb.shown() == MIXED
    assert await tb.read() == OTHER
    await tb.latch()
    assert await tb.shown() == OTHER


@test()
async def a_latch_leaves_unwritten_channels_off(tb):
    await tb.write([1, 2, 3], Line.RGB1, reflect=False)
    await tb.latch()
    assert await tb.shown() == [0, 0, 0, 1, 2, 3, 0, 0, 0]


@test()
async def a_latch_may_be_padded_to_16_bits_with_anything(tb):
    for clocks in range(4, 17):
        await tb.write([clocks], Line.EVERY_CHANNEL, reflect=False)
        await tb.sci.send(Frame.from_command(tb.random.getrandbits(12)).with_clocks(clocks))
        assert await tb.shown() == [clocks] * 9


@test()
async def a_normal_write_reflects_only_its_own_channels(tb):
    await tb.write(MIXED, reflect=False)
    await tb.write([1, 2, 3], Line.GREENS)
    assert await tb.shown() == [0, 1, 0, 0, 2, 0, 0, 3, 0]


@test()
async def all_off_acts_within_two_cycles_and_a_latch_relights(tb):
    await tb.write(FULL)
    assert await tb.shown() == FULL
    with tb.recording() as pins:
        await tb.all_off()
        assert await tb.shown() == DARK
    [dark], [ended] = pins["LED"].times, pins["CSB"].rises()
    assert dark == tb.clock.time_of(tb.clock.first_after(ended) + tb.latency("update"))
    assert await tb.read() == FULL
    await tb.latch()
    assert await tb.shown() == FULL


@test()
async def data_can_be_written_while_all_is_off(tb):
    await tb.write(MIXED)
    await tb.sci.send(Frame.all_off(ADDRESS).with_clocks(88))
    await tb.write([4, 5, 6], Line.RGB0, reflect=False)
    assert await tb.shown() == DARK
    await tb.write([1, 2, 3], Line.RGB2)
    assert await tb.shown() == [1, 2, 3, 0, 0, 0, 0, 0, 0]
    await tb.latch()
    assert await tb.shown() == [1, 2, 3, *MIXED[3:6], 4, 5, 6]


@test()
async def rst_counts_as_0_in_any_other_command(tb):
    await tb.write(MIXED)
    await tb.sci.send(replace(Frame.write(ADDRESS, OTHER, reflect=False), rst=1))
    assert list(await tb.sci.read(replace(Frame.read(ADDRESS), rst=1))) == OTHER
    await tb.sci.send(replace(Frame.write(ADDRESS, [1, 2, 3], Line.RGB2), rst=1))
    await tb.sci.send(Frame.all_off(ADDRESS - 1))
    assert await tb.shown() == [1, 2, 3, *MIXED[3:]]


@test()
async def each_readable_line_address_gives_its_own_channels(tb):
    for levels in (MIXED, [255 - level for level in MIXED]):
        await tb.write(levels)
        for line in (0b0000, 0b0001, 0b0010, 0b1001, 0b1010, 0b1011):
            expected = [levels[TABLE_5[line].index(place)] for place in range(3)]
            assert await tb.read(line) == expected
            unreflected = replace(Frame.read(ADDRESS, line), instruction=Instruction.UNREFLECTED)
            assert list(await tb.sci.read(unreflected)) == expected


@test(each={"rests_high": [False, True]})
async def rxd_floats_except_for_the_data_of_a_read(tb, rests_high):
    tb.sci.timing = SciTiming(rests_high=rests_high, select_setup=150 * NS, select_hold=150 * NS)
    with tb.recording() as pins:
        await tb.write(MIXED)
        await tb.sci.stream([Frame.read(ADDRESS - 1), Frame.all_off(ADDRESS), Frame.latch()])
        await tb.write(OTHER, reflect=False)
        assert await tb.read() == OTHER
    [driven], [released] = pins["RxD_OE"].rises(), pins["RxD_OE"].falls()
    assert driven == pins["SCK"].rises()[-72] - 100 * NS
    assert released == (pins["CSB"].rises() if rests_high else pins["SCK"].falls())[-1]


@test()
async def lines_that_name_several_channels_cannot_be_read(tb):
    tb.expect_warning("write-only-line")
    for line in (Line.EACH_COLOUR, Line.EVERY_CHANNEL):
        with pytest.raises(NoReplyError, match="bit 0"):
            await tb.read(line)


@test()
async def prohibited_line_addresses_are_ignored(tb):
    warnings = tb.expect_warning("prohibited-line")
    await tb.write(MIXED)
    for line in PROHIBITED_LINES:
        await tb.write(FULL, line)
        assert await tb.read() == MIXED
        with pytest.raises(NoReplyError, match="bit 0"):
            await tb.sci.read(replace(Frame.read(ADDRESS, line), data=bytes(3)))
        assert await tb.read() == MIXED
    assert await tb.shown() == MIXED
    assert sum(warning.count for warning in warnings) == 16


@test()
async def two_prohibited_addresses_running_risk_the_test_mode(tb):
    tb.expect_warning("prohibited-line")
    await tb.write([1, 2, 3], 0b0011)
    tb.expect_warning("test-mode")
    await tb.write([1, 2, 3], 0b1111)
    assert await tb.read() == DARK


@test()
async def csb_rising_after_any_bit_but_the_last_changes_nothing(tb):
    warnings = tb.expect_warning("short-frame")
    await tb.write(MIXED)
    await tb.write(OTHER, reflect=False)
    whole = [Frame.write(ADDRESS, FULL), Frame.read(ADDRESS), Frame.all_off(ADDRESS), Frame.latch()]
    whole += [Frame.write(ADDRESS, [255] * len(set(TABLE_5[line]) - {None}), line) for line in TABLE_5]
    for frame in whole:
        await tb.sci.stream([frame.with_clocks(clocks) for clocks in range(len(frame.bits()))])
        assert await tb.shown() == MIXED
        assert await tb.read() == OTHER
    assert sum(warning.count for warning in warnings) == sum(len(frame.bits()) - 1 for frame in whole)


@test()
async def clocks_past_the_data_are_ignored(tb):
    tb.expect_warning("long-frame")
    for line, count in ((Line.ALL, 9), (Line.RGB2, 3), (Line.REDS, 3), (Line.EVERY_CHANNEL, 1)):
        for extra in (1, 8, 16, 256):
            data = tb.random_levels(count + 32)
            await tb.write(data[:count], line)
            expected = await tb.read()
            await tb.write(DARK[:count], line)
            await tb.sci.send(Frame.write(ADDRESS, data, line).with_clocks(16 + 8 * count + extra))
            assert await tb.read() == expected
    with pytest.raises(NoReplyError, match="bit 72"):
        await tb.sci.read(Frame.read(ADDRESS).with_clocks(120))
    await tb.write(OTHER, reflect=False)
    await tb.sci.send(Frame.latch().with_clocks(100))
    assert await tb.shown() == OTHER


@test()
async def clocks_while_csb_is_high_are_for_other_devices(tb):
    await tb.write(MIXED)
    await tb.write(OTHER, reflect=False)
    tb.set("TxD", 0)
    for clocks in (1, 4, 16, 88):
        tb.play({"SCK": pulse_train(tb.now + US + 50 * NS * np.arange(clocks), 25 * NS)})
        await tb.wait(10 * US)
        await tb.sci.send(Frame.latch().with_clocks(0))
    assert await tb.shown() == MIXED
    assert await tb.read() == OTHER


@test()
async def the_address_is_compared_at_the_sixteenth_bit(tb):
    tb.expect_warning("address-changed")
    for change_after, expected in ((15, DARK), (16, MIXED)):
        tb.strap_address(ADDRESS)
        await tb.wait(US)
        tb.play({"A0": Trace.of(1, [tb.now + change_after * 200 * NS], [0])})
        await tb.write(MIXED)
        assert await tb.shown() == expected


@test()
async def the_monitor_reports_the_frames_that_were_sent(tb):
    frames = [Frame.write(ADDRESS, MIXED), Frame.all_off(3), Frame.write(7, [9], 0b1101), Frame.latch()]
    await tb.sci.stream([*frames, Frame.read(ADDRESS)])
    tb.check()
    assert list(tb.monitors[0].transactions) == [*frames, replace(Frame.read(ADDRESS), data=bytes(MIXED))]
