"""The TB62718AF's stimulus for `ledverif conform`."""

from collections.abc import Callable
from dataclasses import replace

from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.tb.sequence import HostSequence
from ledverif.tb.tb62718af.conformance import ports, protection, pulses
from ledverif.tb.tb62718af.conformance.host import Host, Pace, ticks_for
from ledverif.tb.tb62718af.conformance.patterns import RAMP, inverse, noise

__all__ = ["SEQUENCES"]

_FASTEST = Pace(30 * NS, 36_667, setup=10 * NS, hold=5 * NS, latch=50 * NS, blank=400 * NS)
_FOR_ANALYSERS = Pace(1 * US, 1 * US, 500 * NS, None, 1 * US, 1 * US, 1 * US, 2 * US)


def _limits(host: Host) -> None:
    """Every time at its limit at once. The waits drift, so that a core's own clock meets many phases."""
    for turn, (high, pwm_high) in enumerate([(30 * NS, 30 * NS), (36_667, 70 * NS)] * 2):
        low, pwm_low = 66_667 - high, 100 * NS - pwm_high
        host.pace = replace(_FASTEST, high=high, low=low, pwm_high=pwm_high, pwm_low=pwm_low)
        code = 3 * (turn // 3)
        data = noise(turn, below=64)
        host.standard(data[0] << 2)
        host.dots(inverse(data))
        host.brightness(code, data[1] // 2)
        host.greys(data)
        end = host.tick_meanwhile(3 * ticks_for(64, code) + 40)
        host.wait(1 * US + turn * 27 * NS)
        for _ in range(3):
            host.set(100 * NS * ticks_for(64, code) + 13 * NS, BLANK=0)
            host.end_frame()
        host.now = end
        host.pulse("BLANK", 400 * NS, 400 * NS)
        host.pulse("LED_TEST", 400 * NS, 400 * NS)
        ports.light(host)
        host.wait()
        host.end_frame()

        host.pace = replace(host.pace, high=50 * NS, low=50 * NS)
        for port, select, length in ports.REGISTERS:
            host.shift(port, select, noise(turn + 8, 2 * length))
        host.reset(50 * NS)

    # The shortest BLANK, between two rises of PWMCLK.
    host.pace = replace(Pace(), blank=400 * NS)
    _show_twice(host)


def _show_twice(host: Host) -> None:
    """PWMCLK stands still while BLANK is high between the two frames."""
    host.show(RAMP)
    host.set(BLANK=0)
    host.tick(ticks_for(max(RAMP), 0))
    host.end_frame()


def _real_part(host: Host) -> None:
    """All that shows on a real part's pins, slowly enough for any logic analyser."""
    host.reset()
    host.frame(2)
    for port, select, length in ports.REGISTERS:
        host.shift(port, select, noise(1, 2 * length))
    for port in "SI", "PI":
        host.select(port, 1)
        host.set(2 * US, **{f"{port}_LATCH": 1})
        host.shift(port, 1, [0x35, 0x1F])
        host.set(2 * US, **{f"{port}_LATCH": 0})
    host.brightness(0)
    host.set(2 * US, DOE=0)
    host.set(2 * US, DOE=1)
    host.standard(0x11)
    host.dots([63] * 16)
    for data in noise(3), inverse(noise(3)), [0, 9] * 8, [9, 0] * 8:
        host.show(data)

    host.greys([30 + 2 * output for output in range(16)])
    host.begin_frame()
    host.tick(8)
    host.greys(RAMP)
    host.tick(60)
    host.pulse("LED_TEST", 2 * US, 2 * US)
    host.end_frame()
    host.pulse("LED_TEST", 2 * US, 2 * US)
    for code in range(1, 8):
        host.set(2 * US, BCEN=int(code != 4))
        host.brightness(code)
        host.tick(8)
        host.frame(max(RAMP), code)
    host.greys([30] * 16)
    pulses.change_divider(host, 7, 1, 30)

    host.frame(10)
    host.begin_frame()
    host.tick(16)
    host.reset(2 * US)
    host.end_frame()
    host.frame(2)
    _show_twice(host)


def _sequence(
    script: Callable[[Host], None], pace: Pace | None = None, *, long: bool = False, real: bool = False
) -> HostSequence:
    def make() -> Window:
        host = Host(pace)
        script(host)
        return host.window()

    return HostSequence(script.__name__.lstrip("_"), make, long, real)


SEQUENCES = (
    _sequence(protection.led_test),
    _sequence(ports.cascade),
    _sequence(_limits),
    _sequence(pulses.blank),
    _sequence(pulses.greys),
    _sequence(ports.latches),
    _sequence(ports.reset),
    _sequence(protection.thermal),
    _sequence(ports.currents),
    _sequence(_real_part, _FOR_ANALYSERS, real=True),
    _sequence(pulses.divider),
    _sequence(protection.opens),
    _sequence(pulses.every_divided_grey, long=True),
    _sequence(pulses.every_grey, long=True),
    _sequence(ports.every_code, long=True),
)
