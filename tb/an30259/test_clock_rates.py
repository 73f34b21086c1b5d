"""The core on other clocks than 12 MHz: the slowest, and one that is no multiple of 2.4 MHz."""

from ledverif.tb.an30259 import test_bus, test_clkpwm, test_fade, test_random
from ledverif.tb.an30259.bench import SHORT_TIME, An30259Bench

test = An30259Bench.test


async def all_round(tb):
    await test_bus.the_bus_runs_at_100_and_400_khz_and_at_every_limit.body(tb)
    await test_bus.spikes_of_50_ns_are_ignored_at_every_phase.body(tb)
    await test_bus.sda_may_change_with_the_fall_of_scl_or_either_side_of_it.body(tb)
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
