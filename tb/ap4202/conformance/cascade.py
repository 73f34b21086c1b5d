"""Sequences for the shift-register interface. CLRB is A3, and ENB is A4."""

from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ap4202 import figures as f
from ledverif.tb.ap4202.conformance.host import CascadeHost, data_bits, limit_speeds


def cascade() -> Window:
    host = CascadeHost()
    host.latch()
    host.wait()
    host.write([30, 200, 55, 175, 80, 150, 105, 225, 128])
    host.wait_long()
    # A part of a frame, a whole one, and frames for two more chips.
    for count in (3, 72, 216):
        host.shift(data_bits(host.levels(27))[:count])
        host.wait()
        host.latch()
        host.wait()
    # Data that would be an SCI read, write, all-off or Latch means nothing here.
    for first in ([0xA7, 0xA0], [0xA7, 0xC1], [0xA7, 0xF0], [0x00, 0x00]):
        host.write(first + host.levels(7))
        host.wait()
    for loading in (False, True):
        host.drive(A4=1)
        if loading:
            host.write(host.levels())
        host.wait()
        host.drive(A4=0)
        host.wait()
    _clears(host)
    host.write([f.FULL] * 9)
    host.wait()
    host.reboot()
    host.latch()
    host.wait()
    host.show()
    return host.window()


def _clears(host: CascadeHost) -> None:
    for busy in (False, True):
        host.write([f.FULL] * 9)
        host.wait()
        host.drive(A3=0)
        host.wait(2 * f.FEW_CYCLES)
        if busy:
            host.write([f.FULL] * 9)
            host.wait()
        host.drive(A3=1)
        host.wait()
        host.latch()
        host.wait()
        host.show()


def cascade_limits() -> Window:
    """Frames back to back at every limit of Table 2, at many phases of the oscillator."""
    host = CascadeHost(PWMSET=1, A0=0, A1=0, A2=0)
    host.write(host.levels())
    host.wait_long()
    host.write(host.levels())
    for round_number in range(12):
        host.speed = limit_speeds(f.CASCADE_TIMING)[round_number % 3]
        host.wait_any_phase()
        host.write(host.levels())
        host.write(host.levels(1 + round_number))
        if round_number % 2:
            host.shift([1])
            host.latch()
        host.shift(data_bits(host.levels()))
        host.wait()
    return host.window()
