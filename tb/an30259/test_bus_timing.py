"""Each figure of the bus timing table is checked: one nanosecond past it is caught, and named."""

from dataclasses import replace

from ledverif.models.an30259 import CHIP
from ledverif.models.an30259.registers import Register
from ledverif.models.i2c.waveform import FAST, STANDARD
from ledverif.models.units import NS, US
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench

test = An30259Bench.test

AT_THE_LIMIT = {
    "fSCL": lambda short: replace(FAST, high=1000 * NS - short),
    "tLOW": lambda short: replace(FAST, low=1300 * NS - short, high=1300 * NS),
    "tHIGH": lambda short: replace(FAST, low=2000 * NS, high=600 * NS - short),
    "tHD:STA": lambda short: replace(FAST, start_hold=600 * NS - short),
    "tSU:STA": lambda short: replace(FAST, start_setup=600 * NS - short),
    "tSU:DAT": lambda short: replace(FAST, data_hold=FAST.low - 100 * NS + short),
    "tSU:STO": lambda short: replace(FAST, stop_setup=600 * NS - short),
    "tBUF": lambda short: replace(FAST, bus_free=1300 * NS - short),
}


@test(parameters=SHORT_TIME)
async def a_host_that_breaks_one_figure_is_told_which(tb):
    tb.allow_warnings(*AT_THE_LIMIT)
    broken = set()
    tb.listeners.append(lambda chip, checked: broken.update(warning.rule for warning in checked.warnings))
    for rule, timing in AT_THE_LIMIT.items():
        for short, expected in ((0, set()), (NS, {rule})):
            broken.clear()
            tb.i2c.timing = timing(short)
            await tb.write(Register.LED1CC, 0xA5)
            assert await tb.read(Register.LED1CC) == [0xA5]
            await tb.wait(5 * US)
            tb.check()
            assert broken == expected


class EquallyLateBench(An30259Bench):
    """A core with another `bus` latency gets the clock on which it answers as late as ours does."""

    def __init__(self, dut, job, case):
        ours = CHIP.latencies(CHIP.parameters)["bus"]
        scale = case.clock_scales[0] * (job.latencies.get("bus", ours) + 1) / (ours + 1)
        super().__init__(dut, job, replace(case, clock_scales=(scale,)))


async def read_at_every_phase(tb):
    tb.i2c.timing = replace(STANDARD, low=5003 * NS)
    assert await tb.read(Register.LED1SLP, 15) == [0x88] * 3 + [0xF8, 0x00, 0x88, 0x88] * 3


@EquallyLateBench.test(parameters=SHORT_TIME, clock_scales=(0.47,))
async def the_chips_data_is_valid_within_900_ns_on_a_5_64_mhz_clock(tb):
    with tb.recording() as pins:
        await read_at_every_phase(tb)
    falls, answers = pins["SCL"].falls(), pins["SDA_OE"].times
    assert 850 * NS < max(answers - falls[falls.searchsorted(answers) - 1]) <= 900 * NS


@EquallyLateBench.test(parameters=SHORT_TIME, clock_scales=(0.45,))
async def a_chip_that_answers_later_than_900_ns_is_caught(tb):
    tb.expect_warning("tHD:DAT")
    await read_at_every_phase(tb)
