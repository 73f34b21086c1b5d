"""The SM8135B on an FPGA board: its socket, and first light."""

from ledverif.models.units import MS, US
from ledverif.tb.fpga import Host, Pad, Socket, plain_pads

SOCKET = Socket(
    inputs=plain_pads("EN"),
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
)


def first_light(host: Host) -> None:
    """Down through the fourteen levels, and up again: fifteen pulses are one step up."""
    host.set(60 * MS, EN=1)
    for pulses in [1] * 13 + [15] * 13:
        for _ in range(pulses):
            host.pulse("EN", 0, 4 * US)
        host.now += 55 * MS
    host.set(EN=0)
