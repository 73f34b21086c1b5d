"""What `ledverif conform` plays into an SM8135B. Every wait suits the slowest legal part."""

from collections import defaultdict
from collections.abc import Callable

from ledverif.models.trace import Trace
from ledverif.models.units import MS, NS, US
from ledverif.models.window import Window
from ledverif.tb.sequence import HostSequence

_POWER_ON_RESET = 1100 * US
_SHORTEST = 3 * US
_LONGEST_LOW = 500 * US
_STANDBY = 1500 * US + NS
_LIGHT = 7 * MS
"""The longest soft start, the time that the current takes to settle, and a look at it."""
_LOOK = 4 * MS
_SLOWEST_MODE_RESET = 1340 * MS
_SLIP = 37 * NS
"""Added again and again, it walks an edge through the phases of any clock."""
_CHANNEL_BITS = (0b0001, 0b0010, 0b0100, 0b1000)


class _Host:
    """Records the host's pins, and the comparators' flags, as time passes."""

    def __init__(self) -> None:
        self._now = 0
        self._changes: dict[str, list[tuple[int, int]]] = defaultdict(list)

    def hold(self, time: int, **levels: int) -> None:
        for pin, level in levels.items():
            self._changes[pin].append((self._now, level))
        self._now += time

    def on(self, time: int = _LIGHT) -> None:
        self.hold(time, EN=1)

    def off(self, time: int = _LOOK) -> None:
        self.hold(time, EN=0)

    def pulse(self, count: int = 1, low: int = 20 * US, high: int = 20 * US, then: int = 0) -> None:
        for _ in range(count):
            self.off(low)
            self.on(high)
        self.hold(then)

    def starve(self, channels: int, grounded: int = 0) -> None:
        """Too little current in these channels, for long enough to reach ×2. A grounded pin always has."""
        self.hold(_LOOK, LOW_CURRENT=channels | grounded)
        self.hold(MS, LOW_CURRENT=grounded)

    def heat(self, celsius: int, time: int = _LOOK) -> None:
        self.hold(time, ABOVE_150=int(celsius > 150), ABOVE_170=int(celsius > 170))

    def overheat(self) -> None:
        self.heat(160, MS)
        self.heat(180)

    def cool(self) -> None:
        self.heat(160)
        self.heat(25, _LIGHT)

    def window(self) -> Window:
        pins = {pin: Trace.from_points(int(pin == "POR_N"), points) for pin, points in self._changes.items()}
        return Window(0, self._now, pins)


def _power_on(host: _Host) -> None:
    """The supply goes away in each state, and comes back with EN high or low."""
    host.on()
    host.pulse(5, then=MS)
    host.starve(0b1111)
    host.hold(MS, POR_N=0)
    host.hold(_POWER_ON_RESET + _LIGHT, POR_N=1)
    host.pulse(10, then=MS)
    host.hold(MS, POR_N=0)
    host.hold(MS, EN=0)
    host.hold(_LOOK, POR_N=1)
    host.on(600 * US)
    host.hold(_LOOK, POR_N=0)
    host.hold(_POWER_ON_RESET + _LIGHT, POR_N=1)
    host.off()


def _soft_start(host: _Host) -> None:
    """Pulses, and standby, before the LEDs have lit."""
    for pulses in (1, 6, 13, 14, 17):
        host.on(20 * US)
        host.pulse(pulses, low=10 * US, high=10 * US, then=_LIGHT)
        host.off()
    host.on(_SHORTEST)
    host.off(_STANDBY)
    host.on()
    host.off()


def _standby(host: _Host) -> None:
    """The shortest low that must end in standby, and the longest that must not."""
    for pulses in (0, 7, 13, 14, 15):
        host.on()
        host.pulse(pulses, then=MS + _SLIP * pulses)
        host.off(_STANDBY)
    host.on()
    host.pulse(5, low=_LONGEST_LOW, high=_SHORTEST, then=_LOOK)
    host.off(10 * MS)


def _dimming(host: _Host) -> None:
    """Every level, one pulse at a time, and round again."""
    host.on()
    for _ in range(18):
        host.pulse(low=_LONGEST_LOW, high=_LOOK + _SLIP)
    host.off()


def _short_pulses(host: _Host) -> None:
    """The shortest lows and highs at many phases, in trains that end on every level."""
    host.on()
    for train in range(32):
        host.pulse(3 if train < 16 else 7, low=_SHORTEST, high=_SHORTEST, then=_LOOK + 3 * _SLIP)
    host.pulse(50, low=_SHORTEST, high=_SHORTEST + _SLIP, then=_LOOK)
    host.off()


def _boost(host: _Host) -> None:
    """Each LED in turn runs short of current, and then all do where it must not matter."""
    for pulses, channel in zip((1, 2, 4, 8), _CHANNEL_BITS, strict=True):
        host.on()
        host.pulse(pulses, then=MS)
        host.starve(channel)
        host.off()
    host.hold(MS, LOW_CURRENT=0b1111)
    host.on()
    host.off()
    host.on(600 * US)
    host.hold(_LIGHT, LOW_CURRENT=0)
    host.pulse(14, then=MS)
    host.starve(0b1111)
    host.pulse(then=MS)
    host.starve(0b1111)
    host.pulse(then=_LOOK)
    _step_up_once(host)
    host.hold(_LOOK)
    host.starve(0b0110)
    host.off()


def _step_up_once(host: _Host) -> None:
    """A shortage that is over before any hold is."""
    host.hold(60 * US, LOW_CURRENT=0b1111)
    host.hold(0, LOW_CURRENT=0)


def _unused_pins(host: _Host) -> None:
    for grounded in (*_CHANNEL_BITS, 0b1110, 0b0111, 0):
        host.hold(MS, GROUNDED=grounded, LOW_CURRENT=grounded)
        host.on()
        host.pulse(then=MS)
        host.starve(0b1111, grounded)
        host.off()


def _several_at_once(host: _Host) -> None:
    """Soft start ends, and the boost rises, while EN is low: with a warm die too, and with pins unused."""
    for grounded, celsius in ((0, 25), (0b0101, 160), (0b1010, 25)):
        host.heat(celsius, 0)
        host.hold(MS, GROUNDED=grounded, LOW_CURRENT=grounded)
        host.on(_SHORTEST)
        host.pulse(7, low=_LONGEST_LOW, high=_SHORTEST, then=_LOOK)
        host.hold(0, LOW_CURRENT=0b1111)
        host.pulse(3, low=_LONGEST_LOW, high=_SHORTEST, then=MS)
        host.heat(180)
        host.heat(25, _LIGHT)
        host.off(2 * MS)


def _overheating(host: _Host) -> None:
    host.on()
    for pulses in (5, 5, 4):
        host.pulse(pulses, then=MS)
        host.starve(0b1111)
        host.overheat()
        host.cool()
    host.pulse(3, then=MS)
    host.overheat()
    host.pulse(2, then=MS)
    host.cool()
    host.overheat()
    host.off()
    host.on()
    host.cool()
    host.overheat()
    host.heat(160)
    host.off()
    host.on()
    host.off()
    host.heat(25)
    host.heat(160)
    host.on()
    host.off()
    host.on(300 * US)
    host.heat(180)
    host.cool()
    host.off()


def _mode_reset(host: _Host) -> None:
    """One reset from ×1.5 that holds, then one or more from ×2 that do not."""
    host.on()
    host.pulse(then=MS)
    _step_up_once(host)
    host.hold(_SLOWEST_MODE_RESET)
    host.hold(1700 * MS, LOW_CURRENT=0b0100)
    host.off()


def _steady_light(host: _Host) -> None:
    """A mode reset that finds the chip in ×1 already."""
    host.on(_LIGHT + _SLOWEST_MODE_RESET)
    host.off()


def _mode_resets_all_the_way(host: _Host) -> None:
    """Resets that fail, with a steady flag and a flickering one, then those that lead down to ×1."""
    host.on()
    host.pulse(then=MS)
    host.hold(2 * _SLOWEST_MODE_RESET, LOW_CURRENT=0b1000)
    for _ in range(_SLOWEST_MODE_RESET // (70 * US)):
        host.hold(35 * US, LOW_CURRENT=0)
        host.hold(35 * US, LOW_CURRENT=0b0001)
    host.hold(3 * _SLOWEST_MODE_RESET, LOW_CURRENT=0)
    host.off(2 * _SLOWEST_MODE_RESET)


def _every_pulse_width(host: _Host) -> None:
    host.on()
    for low in range(_SHORTEST, _LONGEST_LOW, US + _SLIP):
        host.pulse(low=low, high=_SHORTEST)
        host.pulse(2, low=_SHORTEST, high=low, then=MS)
    host.off()


def _real_part(host: _Host) -> None:
    """A logic analyser sees the count only as the LEDs go out or come back, so each kind of pulse does that.

    The long light at the end shows two mode resets, if the supply is low enough to need ×1.5.
    """
    short, long = 3500 * NS, 480 * US
    host.off()
    host.on()
    host.pulse(13, then=MS)
    for _ in range(3):
        host.pulse(low=long, high=_LOOK)
    host.pulse(14, low=short, high=short, then=_LOOK)
    host.pulse(2, low=short, high=short, then=_LOOK)
    host.off()
    host.on(20 * US)
    host.pulse(14, low=10 * US, high=10 * US, then=_LIGHT)
    host.off()
    host.on()
    host.pulse(16, then=2 * _SLOWEST_MODE_RESET)
    host.off()


def _sequence(script: Callable[[_Host], None], *, long: bool = False, real: bool = False) -> HostSequence:
    def make() -> Window:
        host = _Host()
        host.off(_POWER_ON_RESET)
        script(host)
        return host.window()

    return HostSequence(script.__name__.lstrip("_"), make, long, real)


SEQUENCES = (
    _sequence(_power_on),
    _sequence(_several_at_once),
    _sequence(_soft_start),
    _sequence(_standby),
    _sequence(_dimming),
    _sequence(_boost),
    _sequence(_unused_pins),
    _sequence(_short_pulses),
    _sequence(_overheating),
    _sequence(_steady_light),
    _sequence(_mode_reset),
    _sequence(_every_pulse_width, long=True),
    _sequence(_real_part, long=True, real=True),
    _sequence(_mode_resets_all_the_way, long=True),
)
