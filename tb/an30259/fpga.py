"""The AN30259 on an FPGA board: its socket. First light is in `first_light.txt`."""

from ledverif.tb.fpga import Pad, Socket, plain_pads, sink_pads

SOCKET = Socket(
    inputs=(
        Pad("SCL", open_drain=True),
        Pad("SDA", enable="SDA_OE", open_drain=True),
        *plain_pads("ADSEL1 ADSEL2"),
        Pad("CLKPWM", "CLKPWM_OUT", "CLKPWM_OE"),
    ),
    outputs=sink_pads("LED1", "LED2", "LED3"),
    lamps=("LED1", "LED2", "LED3"),
    full_scale_ma=63.75,
)
