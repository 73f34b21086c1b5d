"""The TB62718AF on an FPGA board: its socket, and first light."""

from ledverif.models.shift import regroup
from ledverif.models.units import US
from ledverif.tb.fpga import Host, Pad, Socket, plain_pads, sink_pads, swell


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}{bit:02}" for bit in range(count)]


SOCKET = Socket(
    inputs=(
        *plain_pads("SI_CLK PI_CLK PWMCLK BLANK SI_LATCH PI_LATCH SI_SEL PI_SEL SI_DATA"),
        *map(Pad, _numbered("PI_DATA", 8)),
        *plain_pads("DOE LED_TEST BCEN DCEN TSENA RESET"),
    ),
    outputs=(
        Pad("SO_DATA", "SO_DATA"),
        *(Pad(name, name, "PO_DATA_OE") for name in _numbered("PO_DATA", 8)),
        Pad("ALARM1", enable="ALARM1_OE"),
        Pad("ALARM2", enable="ALARM2_OE"),
        *sink_pads(*_numbered("OUT", 16)),
    ),
    lamps=tuple(_numbered("OUT", 8)),
    full_scale_ma=191.7 / 2.7,
    # The other strobes are slower than the three clocks, and are held to the same rate.
    clocks=dict.fromkeys(
        ("si_clk_i", "pi_clk_i", "pwmclk_i", "si_latch_i", "pi_latch_i", "blank_i", "tsena_i", "rst_ni"),
        20,
    ),
    heat=("TSD1", "TSD2"),
)


def first_light(host: Host) -> None:
    """A wave runs along the outputs, in 16 greys at 80 frames a second. Each dot is dimmer than the last."""

    def load_serial(select: int, data: list[int]) -> None:
        host.set(SI_SEL=select)
        host.shift("SI_CLK", ({"SI_DATA": bit} for bit in regroup(data, 8, 1).tolist()))
        host.pulse("SI_LATCH")

    def load_parallel(select: int, data: list[int]) -> None:
        host.set(PI_SEL=select)
        host.shift("PI_CLK", ({f"PI_DATA{n:02}": byte >> n & 1 for n in range(8)} for byte in data))
        host.pulse("PI_LATCH")

    outputs = range(15, -1, -1)
    load_serial(1, [0xF8])
    load_serial(0, [63 - 3 * output for output in outputs])
    load_parallel(1, [0x1C])
    for frame in range(120):
        if frame % 4 == 0:
            load_parallel(0, [swell((frame + 8 - 3 * output) / 80, 15) for output in outputs])
        host.set(BLANK=0)
        for _ in range(16):
            host.pulse("PWMCLK", width=390 * US)
        host.set(BLANK=1)
