"""The datasheet's numbers, which are the same for both parts."""

from ledverif.models.units import MS, S

CHANNELS = ("LED1", "LED2", "LED3")
FIRST_ADDRESS = 0x30

SRESET, LEDON, SEL, LED1CC, LED1SLP, LED1CNT1 = 0x00, 0x01, 0x02, 0x03, 0x06, 0x09
DEFAULTS = (0x00, 0x00, 0x40, 0x00, 0x00, 0x00, 0x88, 0x88, 0x88, *(0xF8, 0x00, 0x88, 0x88) * 3)
LEDON_BITS = 0x77
CONTINUOUS = 0x80
"""The bit of a sub-address that makes it advance."""

SLOWEST_HZ, TYPICAL_HZ, FASTEST_HZ = 1_920_000, 2_400_000, 2_880_000
TICKS = 128
"""Reference clocks in a PWM period."""
TYPICAL_PERIOD = TICKS * S / TYPICAL_HZ
LONGEST_PERIOD = -(-TICKS * S // SLOWEST_HZ)
STEP_PERIODS = 75
TOTAL_PERIODS = 75 * 125
DELAY_UNITS = (500 * MS, 124 * MS)
"""By DLYSEL, at the typical rate."""
CURRENT_STEPS = (0.05, 0.1, 0.125, 0.25)
"""In mA, by IMAX."""

SHOW_TICKS = 2 * TICKS + 8
"""The datasheet gives no time for a write to show. Within this many clocks of its transfer is on time."""
SHOW_TIME = SHOW_TICKS * S // SLOWEST_HZ
NEVER_SHOWN = 10 * MS
"""What is still missing this long after it was due counts as never shown, not as late."""
