"""The AP4202 on an FPGA board: its socket, and first light."""

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.units import MS, US
from ledverif.tb.fpga import Host, Pad, Socket, plain_pads, sink_pads, swell

_LEDS = tuple(f"LED{colour}{line}" for line in "012" for colour in "BGR")

SOCKET = Socket(
    inputs=plain_pads("SCK CSB TxD A0 A1 A2 A3 A4 SCIEN DRSET PWMSET"),
    outputs=(Pad("RxD", "RxD", "RxD_OE"), *sink_pads(*_LEDS)),
    lamps=_LEDS[:0:-1],
    full_scale_ma=1000 / 33.3,
    # CSB/LAT has no rate of its own, so it is held to that of the bus.
    clocks={"clk_i": 1.54, "sck_i": 10, "csb_i": 10},
    oscillator=True,
    heat=("TSD",),
    parameters={"SO_ON_FALL": 1},
)


def first_light(host: Host) -> None:
    """A ramp across the channels, which is read back. Then all nine swell and fade."""

    def send(frame: Frame, hold: int) -> None:
        host.set(CSB=0)
        host.shift("SCK", ({"TxD": bit} for bit in frame.bits().tolist()))
        host.set(hold, CSB=1, TxD=0)

    send(Frame.write(31, range(10, 100, 10)), 10 * US)
    send(Frame.read(31), 30 * MS)
    for step in range(1, 37):
        send(Frame.write(31, [swell(step / 36, 255)], Line.EVERY_CHANNEL), 40 * MS)
