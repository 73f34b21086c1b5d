"""The core on other clocks than 12 MHz: the slowest, the fastest, and one that is no multiple of 2.4 MHz."""

from dataclasses import replace

from ledverif.models.an30259.registers import ADDRESS, Register
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cWaveform
from ledverif.models.units import NS, US
from ledverif.tb.an30259 import test_bus, test_clkpwm, test_fade, test_random
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench

test = An30259Bench.test


async def early_data_becomes_a_start_or_a_stop_at_300_ns(tb):
    tb.allow_warnings(*(rule.name for rule in tb.chip.rules))
    cycle, taken, lost = tb.clock.period, [], []
    for value, lead in enumerate(range(200 * NS, 300 * NS + 4 * cycle, cycle // 2), 1):
        bus = I2cWaveform(replace(FAST, data_hold=-lead, high=2 * US, start_hold=2 * US), tb.now + US)
        bus.transfer(Transfer((Message(ADDRESS, False, bytes([Register.LED1CC, value])),)))
        tb.play(bus.take())
        pins = await tb.watch(bus.time - tb.now)
        (taken if pins["LED1CC"].final == value else lost).append(lead)
    assert min(lost) > 300 * NS
    assert max(taken) < 300 * NS + 2 * cycle


async def all_round(tb):
    await test_bus.the_bus_runs_at_100_and_400_khz_and_at_every_limit.body(tb)
    await test_bus.spikes_of_50_ns_are_ignored_at_every_phase.body(tb)
    await test_bus.sda_may_change_with_the_fall_of_scl_or_either_side_of_it.body(tb)
    await early_data_becomes_a_start_or_a_stop_at_300_ns(tb)
    await test_random.survive_noise(tb, transfers=200)
    await test_fade.total_time_may_run_out_in_any_slope.body(tb)
    await test_clkpwm.the_three_sel_bits_choose_the_pins_mode.body(tb)
    await test_clkpwm.the_clock_output_is_2_4_mhz_while_any_channel_is_on.body(tb)


@test(parameters=SHORT_TIME | {"CLK_HZ": 9_600_000})
async def the_core_works_at_9_6_mhz(tb):
    await all_round(tb)


@test(parameters=SHORT_TIME | {"CLK_HZ": 25_000_000})
async def the_core_works_at_25_mhz(tb):
    await all_round(tb)


@test(parameters=SHORT_TIME | {"CLK_HZ": 100_000_000}, simulators=["verilator"], long=True)
async def the_core_works_at_100_mhz(tb):
    await all_round(tb)
