"""Each core as a board sees it: what the modules in `rtl/boards/sockets/` put on the pads and the lamps."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Pad:
    """One header pin. Bits of the chip go by their pins' names, or as `LEVEL[2]`."""

    name: str
    """An input's is the bit that it feeds."""
    level: str = ""
    """What the chip drives; without it, low."""
    enable: str = ""
    """When the chip drives it; without it, whenever there is a `level`."""
    open_drain: bool = False
    """A host may only pull this input low."""


@dataclass(frozen=True)
class Socket:
    inputs: tuple[Pad, ...]
    outputs: tuple[Pad, ...]
    lamps: tuple[str, ...]
    """The channel on each of a board's LEDs."""
    full_scale_ma: float
    """The current of a lamp that is fully lit, with the default parts."""
    clocks: Mapping[str, float] = field(default_factory=dict)
    """Each port of the core that clocks flip-flops, and the most MHz that the datasheet allows it."""
    oscillator: bool = False
    """`clk_i` is divided down from the board's clock."""
    heat: tuple[str, ...] = ()
    """The comparators that the second button raises."""


def _plain(names: str) -> tuple[Pad, ...]:
    return tuple(map(Pad, names.split()))


def _sinks(*names: str) -> tuple[Pad, ...]:
    return tuple(Pad(name, enable=name) for name in names)


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}{bit:02}" for bit in range(count)]


_AP4202_LEDS = tuple(f"LED{colour}{line}" for line in "012" for colour in "BGR")

SOCKETS = {
    "an30259": Socket(
        inputs=(
            Pad("SCL", open_drain=True),
            Pad("SDA", enable="SDA_OE", open_drain=True),
            *_plain("ADSEL1 ADSEL2"),
            Pad("CLKPWM", "CLKPWM_OUT", "CLKPWM_OE"),
        ),
        outputs=_sinks("LED1", "LED2", "LED3"),
        lamps=("LED1", "LED2", "LED3"),
        full_scale_ma=63.75,
    ),
    "ap4202": Socket(
        inputs=_plain("SCK CSB TxD A0 A1 A2 A3 A4 SCIEN DRSET PWMSET"),
        outputs=(Pad("RxD", "RxD", "RxD_OE"), *_sinks(*_AP4202_LEDS)),
        lamps=_AP4202_LEDS[:0:-1],
        full_scale_ma=1000 / 33.3,
        # CSB/LAT has no rate of its own, so it is held to that of the bus.
        clocks={"clk_i": 1.54, "sck_i": 10, "csb_i": 10},
        oscillator=True,
        heat=("TSD",),
    ),
    "tb62718af": Socket(
        inputs=(
            *_plain("SI_CLK PI_CLK PWMCLK BLANK SI_LATCH PI_LATCH SI_SEL PI_SEL SI_DATA"),
            *map(Pad, _numbered("PI_DATA", 8)),
            *_plain("DOE LED_TEST BCEN DCEN TSENA RESET"),
        ),
        outputs=(
            Pad("SO_DATA", "SO_DATA"),
            *(Pad(name, name, "PO_DATA_OE") for name in _numbered("PO_DATA", 8)),
            Pad("ALARM1", enable="ALARM1_OE"),
            Pad("ALARM2", enable="ALARM2_OE"),
            *_sinks(*_numbered("OUT", 16)),
        ),
        lamps=tuple(_numbered("OUT", 8)),
        full_scale_ma=191.7 / 2.7,
        # The other strobes are slower than the three clocks, and are held to the same rate.
        clocks=dict.fromkeys(
            ("si_clk_i", "pi_clk_i", "pwmclk_i", "si_latch_i", "pi_latch_i", "blank_i", "tsena_i", "rst_ni"),
            20,
        ),
        heat=("TSD1", "TSD2"),
    ),
    "sm8135b": Socket(
        inputs=_plain("EN"),
        outputs=(
            *(Pad(f"DIN{bit + 1}", enable=f"SINK[{bit}]") for bit in range(4)),
            *(Pad(f"LEVEL{bit}", f"LEVEL[{bit}]") for bit in range(4)),
            *(Pad(f"MODE{bit}", f"MODE[{bit}]") for bit in range(2)),
        ),
        lamps=("DIN1", "DIN2", "DIN3", "DIN4"),
        full_scale_ma=2400 / 120,
        clocks={"clk_i": 1.25},
        oscillator=True,
        heat=("ABOVE_170", "ABOVE_150"),
    ),
}
