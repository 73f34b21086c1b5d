"""Sequences for what overrides the pulses, and for the alarms."""

from ledverif.models.units import NS, US
from ledverif.tb.tb62718af.conformance.host import SETTLE, Host
from ledverif.tb.tb62718af.conformance.patterns import RAMP

_FILTER = 530
"""More PWMCLKs than the judge allows ALARM2."""


def led_test(host: Host) -> None:
    """With BLANK high and low, before, during and after the pulses, and in reset."""
    host.pulse("LED_TEST")
    host.begin_frame()
    host.pulse("LED_TEST")
    host.end_frame()
    host.greys(RAMP)
    host.begin_frame()
    host.tick(16)
    host.pulse("LED_TEST")
    host.tick(32)
    host.pulse("LED_TEST")
    host.end_frame()
    host.frame(max(RAMP))
    host.set(LED_TEST=1)
    host.reset()
    host.set(LED_TEST=0)


def _overheat(host: Host) -> None:
    """Shut down in mid-pulse."""
    host.begin_frame()
    host.tick(8)
    host.set(SETTLE, TSD1=1, TSD2=1)
    host.end_frame()
    _try_frame(host)


def _try_frame(host: Host) -> None:
    host.frame(max(RAMP))


def _cool(host: Host) -> None:
    host.set(SETTLE, TSD2=0)
    _try_frame(host)
    host.set(SETTLE, TSD1=0)
    _try_frame(host)


def thermal(host: Host) -> None:
    """Both temperatures, with TSENA at either level, and each way out of a shutdown."""
    host.standard(0xA5)
    host.dots(RAMP)
    host.greys(RAMP)
    host.set(SETTLE, TSD1=1)
    _try_frame(host)
    host.set(SETTLE, TSD1=0)

    for level in 1, 0:
        host.set(TSENA=level)
        _overheat(host)
        _cool(host)
        host.set(SETTLE, TSENA=0)
        _try_frame(host)
        host.set(SETTLE, TSENA=1)
        _try_frame(host)

    _overheat(host)
    host.pulse("LED_TEST")
    host.pulse("TSENA", after=SETTLE)
    _try_frame(host)
    host.pulse("RESET", SETTLE, SETTLE)
    host.show(RAMP)
    _cool(host)
    host.reset()
    host.show(RAMP)

    host.set(SETTLE, TSD2=1)
    host.set(SETTLE, TSD2=0, TSD1=1)
    host.pulse("TSENA", after=SETTLE)
    _try_frame(host)
    host.set(SETTLE, TSD1=0)


def opens(host: Host) -> None:
    """Each output open in turn; then an open that is dark, unclocked, brief, or in reset."""
    host.brightness(6)
    host.greys([255] * 16)
    host.tick(8)
    for output in range(16):
        host.begin_frame()
        host.tick(24)
        host.set(OPEN=1 << output)
        host.tick(_FILTER)
        host.set(OPEN=0)
        host.tick(_FILTER if output == 0 else 16)
        host.end_frame()

    host.greys([255, 0] * 8)
    host.tick(_FILTER)
    host.set(OPEN=0xAAAA)
    host.begin_frame()
    host.tick(_FILTER)
    host.set(2 * SETTLE, OPEN=0)
    host.set(2 * SETTLE, OPEN=0x5555)
    host.set(2 * SETTLE, OPEN=0)
    host.tick_meanwhile(1)
    host.now -= 100 * NS
    host.set(200 * NS, OPEN=1)
    host.set(1 * US, OPEN=0)
    host.tick(16)
    host.set(OPEN=0xFFFF)
    host.tick(16)
    host.end_frame()
    host.tick(_FILTER)
    host.set(LED_TEST=1)
    host.tick(16)
    host.set(RESET=0)
    host.tick(_FILTER)
    host.set(LED_TEST=0, OPEN=0)
    host.set(RESET=1)
