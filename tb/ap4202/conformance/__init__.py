"""What `ledverif conform` plays into an AP4202."""

from functools import partial

from ledverif.tb.ap4202.conformance import cascade, light, sci
from ledverif.tb.sequence import HostSequence

SEQUENCES = (
    HostSequence("fixed_current", light.fixed_current),
    HostSequence("cascade_supply", light.cascade_supply),
    HostSequence("unknown_codes", sci.unknown_codes),
    HostSequence("cascade_limits", cascade.cascade_limits),
    HostSequence("all_off", sci.all_off),
    HostSequence("addresses", sci.addresses),
    HostSequence("framing", sci.framing),
    HostSequence("supply_faults", light.supply),
    HostSequence("fast_pwm", light.fast_pwm),
    HostSequence("sci_limits", sci.sci_limits),
    HostSequence("cascade_pins", cascade.cascade),
    HostSequence("writes", sci.writes),
    HostSequence("real_part", sci.real_part, for_real_parts=True),
    HostSequence("levels", light.levels),
    HostSequence("first_faults", light.first_faults),
    HostSequence("overcurrent", light.overcurrent),
    HostSequence("every_address", sci.every_address, long=True),
    HostSequence("every_level_slow", partial(light.every_level, 0), long=True),
    HostSequence("every_level_fast", partial(light.every_level, 1), long=True),
    HostSequence("every_check", light.overcurrent_checks, long=True),
)
