"""Every value in every place, and lengths well past where a hidden counter would wrap."""

import numpy as np

from ledverif.models.shift import regroup
from ledverif.models.trace import Trace
from ledverif.models.units import NS, US, S
from ledverif.tb.shift import pulse_train
from ledverif.tb.tb62718af.bench import LEAST_BLANK, Tb62718afBench, lit_outputs

test = Tb62718afBench.test(long=True, simulators=["verilator"])

ROTATIONS = (np.arange(256)[:, None] + 37 * np.arange(16)) % 256
"""Each column holds every byte."""
MANY = 2**16 + 300


async def show_each(tb, frames, clocks):
    """Load rows of greys, and give each this many clocks. Gives how many periods each output was lit."""
    port = await tb.select("greys")
    width = (clocks + tb.latencies["start"]) * tb.pwmclk.period
    interval = width + 3 * US
    falls = tb.now + 2 * US + interval * np.arange(len(frames))
    with tb.recording() as pins:
        tb.play({"BLANK": pulse_train(falls, width, level=0)})
        await port.load(frames[:, ::-1], interval)
        await tb.wait(interval)
    out = pins["OUT"]
    periods = np.diff(tb.pwmclk.first_after(out.times))[:, None] * lit_outputs(out.values[:-1])
    return np.add.reduceat(periods, out.times.searchsorted(falls))


@test
async def every_output_shows_every_grey_at_every_divider(tb):
    tb.start_pwmclk()
    for divider in range(8):
        await tb.load_brightness(divider=divider)
        expected = np.ceil(8 * ROTATIONS / (8 - divider)).astype(int)
        assert np.array_equal(await show_each(tb, ROTATIONS, expected.max() + 1), expected)


@test
async def every_byte_of_every_register_is_latched_and_passed_on(tb):
    for register, count in {"standard": 1, "dots": 16, "brightness": 1, "greys": 16}.items():
        port = await tb.select(register)
        serial = port is tb.serial
        words = ROTATIONS[[*range(256), 0], :count]
        words = regroup(words.ravel(), 8, 1).reshape(len(words), -1) if serial else words
        with tb.recording() as pins:
            await port.load(words)
        clock, out = ("SI_CLK", "SO_DATA") if serial else ("PI_CLK", "PO_DATA")
        passed_on = pins[out].before(pins[clock].rises()).reshape(words.shape)
        assert np.array_equal(passed_on[1:], words[:-1])
        await tb.wait(50 * NS)


@test
async def a_transfer_of_any_length_keeps_its_last_words(tb):
    tb.start_pwmclk()
    data = np.array(tb.random_bytes(2**17 + 48))
    await (await tb.select("standard")).load(regroup(data[-(2**14) - 48 :], 8, 1))
    await (await tb.select("dots")).load(regroup(data[-(2**14) - 48 :], 8, 1))
    await (await tb.select("brightness")).load([*data, 9])
    await (await tb.select("greys")).load(data)
    assert tb.dacs() == (data[-1] >> 6, data[-1] & 63, 9)
    assert tb.dac4() == (data[:-17:-1] & 63).tolist()
    assert await tb.pulse() == data[:-17:-1].tolist()


@test
async def any_number_of_frames_and_latches_show_alike(tb):
    clock = tb.start_pwmclk()
    await tb.load_standard(1, 17)
    await tb.load_greys(2)
    starts = tb.now + US + 1200 * NS * np.arange(MANY)
    latches = pulse_train(starts + 900 * NS, 50 * NS)
    tb.play({"BLANK": pulse_train(starts, 2 * LEAST_BLANK, 0), "PI_LATCH": latches, "SI_LATCH": latches})
    pins = await tb.watch(int(starts[-1]) + 2 * US - tb.now)
    assert pins["OUT"].pulses()[1].tolist() == [2 * clock.period] * MANY
    assert tb.dacs() == (1, 17, 31)


@test
async def each_state_outlasts_a_million_clocks_and_a_minute_with_none(tb):
    async def assert_stays(out, alarm2):
        pins = await tb.watch(110_000 * US)
        assert (pins["OUT"], pins["ALARM2_OE"]) == (Trace.constant(out), Trace.constant(alarm2))

    tb.start_pwmclk()
    await tb.load_greys(255)
    await assert_stays(0, 0)
    tb.set("BLANK", 0)
    await tb.clocks(300)
    await assert_stays(0, 0)
    tb.set("OPEN", 1)
    await tb.drive("LED_TEST", 1)
    await tb.clocks(10)
    await assert_stays(0xFFFF, 1)
    await tb.heat(160)
    await tb.heat(25)
    await assert_stays(0, 0)
    await tb.strobe_low("TSENA")
    await tb.drive("LED_TEST", 0)
    await tb.drive("BLANK", 1)
    assert await tb.pulse() == [255] * 16

    await tb.drive("BLANK", 0)
    await tb.clocks(10)
    await tb.stop_clock("PWMCLK")
    assert (await tb.watch(60 * S))["OUT"] == Trace.constant(0xFFFF)
