"""What the host latched, on either port."""

from dataclasses import dataclass

import numpy as np

from ledverif.models.tb62718af.ports import BY_RESET, parallel_port, serial_port
from ledverif.models.window import Window


@dataclass(frozen=True)
class Transfer:
    """One rise of a LATCH pin."""

    time: int
    register: str
    data: bytes
    """From the top down, which is the order of sending: OUT15's byte is first."""
    clocks: int
    """How many the register had since its last latch, or since reset."""

    def __str__(self) -> str:
        return f"{self.register} {self.data.hex(' ')} ({self.clocks} clock{'s' * (self.clocks != 1)})"


class TransferDecoder:
    """Follows both ports from the input pins alone."""

    def __init__(self) -> None:
        self._ports = serial_port(), parallel_port()

    def feed(self, pins: Window) -> list[Transfer]:
        """The latches in this window, in order; at one instant, the serial port's is first."""
        transfers = [
            Transfer(time, loads.register.name, row.tobytes(), clocks)
            for port in self._ports
            for loads in port.advance(pins, passes_on=False)[1:]
            if len(loads.times)
            for time, row, clocks in zip(
                loads.times.tolist(), loads.data[1:].astype(np.uint8), loads.clocks.tolist(), strict=True
            )
            if clocks != BY_RESET
        ]
        return sorted(transfers, key=lambda transfer: transfer.time)
