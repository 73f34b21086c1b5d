"""What `ledverif conform` plays into an AN30259, shortest first."""

from functools import partial

from ledverif.tb.an30259.conformance import bus, lights
from ledverif.tb.sequence import HostSequence

_EVERY_STEP_TIME = [(code, code + 5, code + 10) for code in range(1, 6)]

SEQUENCES = (
    *(HostSequence(f"address_{0x30 + straps:x}h", partial(bus.addresses, straps)) for straps in range(4)),
    HostSequence("odd_rates", bus.odd_rates),
    HostSequence("spikes_in_setup", bus.spikes_in_setup),
    HostSequence("spikes_in_pulses", bus.spikes),
    HostSequence("rewrites", lights.rewrites),
    HostSequence("bus_timing", bus.bus_timing),
    HostSequence("registers", bus.registers),
    HostSequence("currents", lights.currents),
    HostSequence("clkpwm", lights.clkpwm),
    HostSequence("timer_codes", lights.timer_codes),
    HostSequence("duties", lights.duties),
    HostSequence("steps", lights.steps),
    HostSequence("timers", lights.timers),
    HostSequence("first_light", lights.first_light, for_real_parts=True),
    HostSequence("every_phase", partial(bus.bus_timing, 100), long=True),
    HostSequence("every_duty", partial(lights.duties, 14), long=True),
    HostSequence("every_current", partial(lights.currents, range(256)), long=True),
    HostSequence("every_step_time", partial(lights.steps, _EVERY_STEP_TIME, 3), long=True),
    HostSequence("longest_delays", lights.long_delays, long=True),
    HostSequence("longest_totals", lights.long_timers, long=True),
)
