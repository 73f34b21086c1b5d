"""Sequences for the addressed serial port."""

from ledverif.models.units import NS, US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ap4202 import figures as f
from ledverif.tb.ap4202.conformance.host import SciHost, bits_of, data_bits, limit_speeds, slow_speed


def writes() -> Window:
    host = SciHost()
    host.read()
    host.latch()
    host.wait()
    host.light_up()
    _each_line(host, f.NORMAL)
    _each_line(host, f.UNREFLECTED)
    for level in (0x55, 0xAA, f.FULL, 0):
        host.show([level] * 9)
        host.read()
    return host.finish()


def _each_line(host: SciHost, code: int) -> None:
    for line in (*f.LINES, None):
        levels = host.levels(1) * 3 if line == f.SAME_LEVEL else host.levels(9 if line is None else 3)
        host.write(levels, line, code=code)
        host.wait()
        if code == f.UNREFLECTED:
            host.latch()
            host.wait()
        host.read(line if line in f.RGB_SETS else None)


def all_off() -> Window:
    host = SciHost()
    host.light_up()
    for surplus in (0, 1, 72):
        host.send(host.command(rst=True) + [1] * surplus)
        host.wait()
        host.read(code=f.UNREFLECTED)
        host.latch()
        host.wait()
    host.show([f.FULL] * 9)
    host.all_off()
    host.write(host.levels(), code=f.UNREFLECTED)
    host.wait()
    host.show()
    host.send(host.command(0b0001, rst=True) + data_bits(host.levels(3)))
    host.wait()
    host.send(host.command(write=False, rst=True) + data_bits(host.levels()))
    host.wait()
    host.send(host.command(code=f.UNREFLECTED, rst=True) + data_bits(host.levels()))
    host.wait()
    host.latch()
    host.wait()
    return host.finish()


def addresses() -> Window:
    return _addresses((31, 0, 0b10101, 0b01010))


def every_address() -> Window:
    return _addresses(tuple(range(32)))


def _addresses(own_addresses: tuple[int, ...]) -> Window:
    host = SciHost()
    host.light_up()
    for own in own_addresses:
        host.strap(own)
        host.show()
        for other in sorted(set(range(32)) - {own}):
            host.send(host.command(address=other, rst=True))
            host.send(host.command(address=other) + data_bits(host.levels()))
            host.send(host.command(other % 3, address=other, write=False) + [0] * 24)
        host.wait()
        host.read()
    return host.finish()


def framing() -> Window:
    """Frames cut short, clocks with CSB high, and a clock that rests high or stops."""
    host = SciHost()
    host.light_up()
    for line, count in ((None, 9), (0b0010, 3), (0b1010, 3), (f.SAME_SETS, 3)):
        for length in range(f.COMMAND_BITS + 8 * count):
            host.send((host.command(line) + data_bits(host.levels(count)))[:length])
        host.wait()
        host.read()
    host.send(host.command(rst=True)[:-1])
    host.send(host.command(f.SAME_LEVEL) + [1] * 7)
    host.wait()
    host.write(host.levels(), code=f.UNREFLECTED)
    for length in range(f.INSTRUCTION_BITS):
        host.send([0] * length)
    host.wait()
    host.latch()
    host.wait()
    _clock_deselected(host)
    for length in (16, 17, 21, 40, 87):
        host.send((host.command(write=False) + data_bits(host.levels()))[:length])
    host.rest_clock(1)
    host.show()
    host.read()
    host.read(0b0001)
    host.rest_clock(0)
    host.speed = slow_speed(50 * US)
    host.write(host.levels(3), 0b0000)
    host.wait()
    host.read(0b0000)
    host.speed = slow_speed(500 * NS)
    return host.finish()


def _clock_deselected(host: SciHost) -> None:
    host.clock(host.command() + data_bits(host.levels()))
    host.wait()
    host.send([])
    host.wait()


def sci_limits() -> Window:
    """Commands back to back at every limit of Table 1, at many phases of the oscillator."""
    host = SciHost()
    host.light_up()
    for round_number in range(12):
        host.speed = limit_speeds(f.SCI_TIMING)[round_number % 3]
        host.wait_any_phase()
        host.write(host.levels())
        host.read()
        for line in f.RGB_SETS:
            host.write(host.levels(3), line)
            host.read(line)
        host.write(host.levels(3), 0b1001 + round_number % 3)
        host.write(host.levels(3), round_number % 3)
        host.wait()
        host.write(host.levels(), code=f.UNREFLECTED)
        for _ in range(1 + round_number % 4):
            host.latch()
        if round_number % 3:
            host.all_off()
        if round_number % 3 == 2:
            host.latch()
        host.wait()
    return host.finish()


def _open_matters(host: SciHost) -> None:
    """What the datasheet does not settle, each from a known state."""
    for meant_for_writes in (*f.COLOURS, f.SAME_SETS, f.SAME_LEVEL):
        host.read(meant_for_writes)
    host.write([77], f.SAME_LEVEL)
    host.wait()
    for line, count, surplus in ((None, 9, 1), (None, 9, 200), (0b0001, 3, 8), (0b1011, 3, 48)):
        host.write(host.levels())
        host.send(host.command(line) + (data_bits(host.levels(40)))[: 8 * count + surplus])
        host.wait()
    host.write(host.levels())
    host.send(host.command(0b0000, write=False) + [0] * 200)
    host.write(host.levels(), code=f.UNREFLECTED)
    host.read(code=f.UNREFLECTED)
    host.write(host.levels(3), 0b0001)
    host.wait()
    host.show()
    host.all_off()
    host.write(host.levels(3), 0b1010)
    host.wait()
    for length in (5, 16):
        host.show()
        host.write(host.levels(), code=f.UNREFLECTED)
        host.send((bits_of(f.LATCH, 4) + data_bits(host.levels(2)))[:length])
        host.wait()


def unknown_codes() -> Window:
    host = SciHost()
    host.light_up()
    table8 = {f.TABLE8_NORMAL, f.TABLE8_UNREFLECTED}
    for codes in (set(range(16)) - {f.LATCH, f.NORMAL, f.UNREFLECTED} - table8, table8):
        host.show()
        host.write(host.levels(), code=f.UNREFLECTED)
        for code in sorted(codes):
            host.write(host.levels(), code=code)
            host.read(code=code)
            host.send(host.command(code=code, rst=True))
        host.wait()
        host.latch()
        host.wait()
    return host.finish()


def real_part() -> Window:
    """For a part with every strap open. The bus runs at 250 kHz, but for one burst at its limits."""
    host = SciHost()
    host.speed = slow = slow_speed(2 * US)
    host.read()
    host.light_up()
    _each_line(host, f.NORMAL)
    host.write(host.levels(), code=f.UNREFLECTED)
    host.wait()
    host.latch()
    host.wait()
    host.all_off()
    host.wait()
    host.latch()
    host.wait()
    host.send(host.command(0b0001, rst=True) + data_bits(host.levels(3)))
    host.wait()
    host.send(host.command(address=30) + data_bits(host.levels()))
    host.wait()
    host.send(host.command() + data_bits(host.levels(8)))
    host.wait()
    _clock_deselected(host)
    for levels in ([0, 1, 2, 15, 127, 200, 252, 254, 255], [255, 0, 3, 16, 128, 201, 253, 255, 0]):
        host.show(levels)
    _open_matters(host)
    host.speed = limit_speeds(f.SCI_TIMING)[2]
    host.show()
    host.read()
    host.wait()
    host.speed = slow
    return host.finish()
