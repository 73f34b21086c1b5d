"""The files that tell nextpnr where the pins are and how fast the clocks run."""

from collections.abc import Iterator, Mapping
from typing import Any

from ledverif.flows.boards.target import Target
from ledverif.flows.toolchain.tools import BuildError
from ledverif.scoreboards.fmax import ClockNet

_CORE = "u_bringup.u_socket.u_core"
_CLOCK_PORTS = ("C", "CLK", "RCLK", "CLKA", "CLKB")


def core_clock_nets(target: Target) -> dict[str, str]:
    """Each net whose name synthesis must keep, and the core's port that it is."""
    return {f"{_CORE}.{port}": port for port in target.socket.clocks}


def find_clocks(target: Target, top: Mapping[str, Any]) -> list[ClockNet]:
    """Every net that clocks something in a Yosys JSON module. One with no known rate is a `BuildError`."""
    aliases: dict[int, list[str]] = {}
    for name, net in top["netnames"].items():
        for index, bit in enumerate(net["bits"], net.get("offset", 0)):
            aliases.setdefault(bit, []).append(f"{name}[{index}]" if len(net["bits"]) > 1 else name)
    rates = {"clk_i": ("board", target.board.hz / 1e6)}
    rates |= {net: (port, target.socket.clocks[port]) for net, port in core_clock_nets(target).items()}

    clocks = []
    for bit in sorted(_clock_bits(top)):
        known = [rates[name] for name in aliases[bit] if name in rates]
        if not known:
            raise BuildError(f"{target}: {aliases[bit][0]} is a clock, but its socket gives it no rate")
        clocks.append(ClockNet(*known[0], tuple(aliases[bit])))
    return sorted(clocks, key=lambda clock: list(rates.values()).index((clock.name, clock.mhz)))


def _clock_bits(top: Mapping[str, Any]) -> set[int]:
    return {
        bit
        for cell in top["cells"].values()
        if cell["type"] != "LUT4"  # whose third input is also called C
        for port in _CLOCK_PORTS
        for bit in cell["connections"].get(port, ())
        if isinstance(bit, int)
    }


def sdc(clocks: list[ClockNet]) -> str:
    """Each clock at its rate."""
    nets = {clock: "clk_i" if clock.name == "board" else f"{_CORE}.{clock.name}" for clock in clocks}
    return "".join(f"create_clock -period {1000 / c.mhz:.4f} [get_nets {net}]\n" for c, net in nets.items())


def pcf(target: Target) -> str:
    """For an iCE40, which has no pull-downs."""
    return "".join(
        f"set_io {'-pullup yes ' * (pull == 1)}{port} {site}\n" for port, site, pull in _ports(target)
    )


def lpf(target: Target) -> str:
    """For an ECP5."""
    modes = {None: "NONE", 0: "DOWN", 1: "UP"}
    # The bank of the configuration pins has a voltage setting of its own.
    return "SYSCONFIG CONFIG_IOVOLTAGE=3.3;\n" + "".join(
        f'LOCATE COMP "{port}" SITE "{site}";\n'
        f'IOBUF PORT "{port}" IO_TYPE=LVCMOS33 DRIVE=4 PULLMODE={modes[pull]};\n'
        for port, site, pull in _ports(target)
    )


def _ports(target: Target) -> Iterator[tuple[str, str, int | None]]:
    board = target.board
    yield "clk_i", board.clock, None
    yield "button_i", board.play, 1 - board.play_pressed
    yield "heat_i", board.heat, 0
    for index, site in enumerate(board.leds):
        yield f"led_o[{index}]", site, None
    for index, site in enumerate(board.held_high):
        yield f"high_o[{index}]", site, None
    for index, (pad, site) in enumerate(zip(target.pads, board.header.values(), strict=False)):
        yield f"header_io[{index}]", site, target.pull(pad)
