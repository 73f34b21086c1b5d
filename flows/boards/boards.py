"""The boards, and where their pins are. docs/fpga.md names the sources."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ledverif.flows.toolchain.synthesis import ECP5, ICE40, Family
from ledverif.models.errors import InputError


@dataclass(frozen=True)
class Board:
    name: str
    top: str
    """The module in `rtl/boards/`."""
    family: Family
    device: tuple[str, ...]
    """For nextpnr."""
    loader: str
    """openFPGALoader's name for it."""
    hz: int
    clock: str
    play: str
    """The first-light button."""
    play_label: str
    play_pressed: int
    heat: str
    leds: tuple[str, ...]
    header: Mapping[str, str]
    """Each header pin's label and its site on the FPGA, in the order in which chips take them."""
    pulls_down: bool
    """The FPGA has pull-downs as well as pull-ups."""
    ram_bits: int
    held_high: tuple[str, ...] = ()
    """The sites that must be driven high for the board to leave the FPGA alone."""


_PMODS = {"P1A": "4 2 47 45 3 48 46 44", "P1B": "43 38 34 31 42 36 32 28"}

ICEBREAKER = Board(
    name="icebreaker",
    top="icebreaker",
    family=ICE40,
    device=("--up5k", "--package", "sg48"),
    loader="ice40_generic",
    hz=12_000_000,
    clock="35",
    play="10",
    play_label="the button on the main board",
    play_pressed=0,
    heat="20",
    leds=("26", "27", "25", "23", "21"),
    header={
        f"{pmod}{pin}": site
        for pmod, sites in _PMODS.items()
        for pin, site in zip((1, 2, 3, 4, 7, 8, 9, 10), sites.split(), strict=True)
    },
    pulls_down=False,
    ram_bits=30 * 4096,
)

# Pairs 11 to 13 are shared with the ESP32. So may GP10 be, so its pair comes last.
_PAIRS = {
    0: "B11 C11",
    1: "A10 A11",
    2: "A9 B10",
    3: "B9 C10",
    4: "A7 A8",
    5: "C8 B8",
    6: "C6 C7",
    7: "A6 B6",
    8: "A4 A5",
    9: "A2 B1",
    14: "U18 U17",
    15: "N17 P16",
    16: "N16 M17",
    17: "L16 L17",
    18: "H18 H17",
    19: "F17 G18",
    20: "D18 E17",
    21: "C18 D17",
    22: "B15 C15",
    23: "B17 C17",
    24: "C16 D16",
    25: "D14 E14",
    26: "B13 C13",
    27: "D13 E13",
    10: "C4 B4",
}

ULX3S = Board(
    name="ulx3s",
    top="ulx3s",
    family=ECP5,
    device=("--85k", "--package", "CABGA381"),
    loader="ulx3s",
    hz=25_000_000,
    clock="G2",
    play="R1",
    play_label="FIRE1",
    play_pressed=1,
    heat="T1",
    leds=("B2", "C2", "C1", "D2", "D1", "E2", "E1", "H3"),
    header={
        f"G{side}{pair}": site
        for pair, sites in _PAIRS.items()
        for side, site in zip("PN", sites.split(), strict=True)
    },
    pulls_down=True,
    ram_bits=32 * 18432,  # What the smallest ECP5 has.
    held_high=("L2", "F1"),  # wifi_gpio0 up to v3.0, and from v3.1
)

_SMALLER_ULX3S = (
    replace(ULX3S, name=f"ulx3s-{size}f", device=(f"--{size}k", *ULX3S.device[1:])) for size in (12, 25, 45)
)
MAIN_BOARDS = (ICEBREAKER, ULX3S)
BOARDS = {board.name: board for board in (*MAIN_BOARDS, *_SMALLER_ULX3S)}


def find_board(name: str) -> Board:
    """The board of that name, in any letter case."""
    if name.lower() not in BOARDS:
        raise InputError(f"unknown board {name!r}; the boards are {', '.join(BOARDS)}")
    return BOARDS[name.lower()]
