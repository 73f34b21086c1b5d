from ledverif.models.units import MS
from ledverif.tb.an30259.bench import An30259Bench

test = An30259Bench.test


@test()
async def registers_start_at_their_defaults(tb):
    assert await tb.read(0x00, 21) == [0, 0, 0x40, 0, 0, 0, 0x88, 0x88, 0x88, *[0xF8, 0x00, 0x88, 0x88] * 3]


@test(chips=4, clock_scales=(1.0, 0.9, 1.1, 0.95), each={"chip": [0, 3]})
async def a_fade_with_no_step_time_reaches_127_of_128(tb, chip):
    await tb.write(0x03, 100, chip=chip)
    await tb.write(0x0B, 0x00, chip=chip)
    await tb.write(0x01, 0x11, chip=chip)
    _, widths = (await tb.watch(8 * MS, chip))["LED1"].pulses()
    assert round(widths[-1] / tb.setups[chip].clock.period) == 127 * 5
