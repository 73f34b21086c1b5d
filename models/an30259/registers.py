"""The register map, under the datasheet's names, and the register file with its warnings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from ledverif.models.errors import InputError

ADDRESS = 0x30
"""With both ADSEL pins low."""
CONTINUOUS = 0x80
"""Set in a sub-address, it makes the pointer advance."""
CHANNELS = ("LED1", "LED2", "LED3")
STEP_MA = (0.05, 0.1, 0.125, 0.25)
"""The current of one count of LEDnCC, for each IMAX."""


class Register(IntEnum):
    """Sub-addresses."""

    SRESET = 0x00
    LEDON = 0x01
    SEL = 0x02
    LED1CC = 0x03
    LED2CC = 0x04
    LED3CC = 0x05
    LED1SLP = 0x06
    LED2SLP = 0x07
    LED3SLP = 0x08
    LED1CNT1 = 0x09
    LED1CNT2 = 0x0A
    LED1CNT3 = 0x0B
    LED1CNT4 = 0x0C
    LED2CNT1 = 0x0D
    LED2CNT2 = 0x0E
    LED2CNT3 = 0x0F
    LED2CNT4 = 0x10
    LED3CNT1 = 0x11
    LED3CNT2 = 0x12
    LED3CNT3 = 0x13
    LED3CNT4 = 0x14


DEFAULTS = bytes.fromhex("00 00 40  00 00 00  88 88 88" + "  f8 00 88 88" * 3)
"""The registers after a reset, by sub-address."""


class Field(NamedTuple):
    """Some bits of one register."""

    register: int
    lsb: int
    width: int

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.lsb

    def of(self, image: bytes) -> int:
        """Its value, given all the registers."""
        return image[self.register] >> self.lsb & (1 << self.width) - 1


def _channel_fields(n: int) -> dict[str, Field]:
    slp, cnt1 = Register[f"LED{n}SLP"], Register[f"LED{n}CNT1"]
    return {
        f"LED{n}ON": Field(Register.LEDON, n - 1, 1),
        f"LED{n}MD": Field(Register.LEDON, n + 3, 1),
        f"DLYSEL{n}": Field(Register.SEL, n - 1, 1),
        f"LED{n}CC": Field(Register[f"LED{n}CC"], 0, 8),
        f"SLP{n}TT1": Field(slp, 0, 4),
        f"SLP{n}TT2": Field(slp, 4, 4),
        f"DUTYMID{n}": Field(cnt1, 0, 4),
        f"DUTYMAX{n}": Field(cnt1, 4, 4),
        f"DUTYMIN{n}": Field(cnt1 + 1, 0, 4),
        f"DELAY{n}": Field(cnt1 + 1, 4, 4),
        f"SLP{n}DT1": Field(cnt1 + 2, 0, 4),
        f"SLP{n}DT2": Field(cnt1 + 2, 4, 4),
        f"SLP{n}DT3": Field(cnt1 + 3, 0, 4),
        f"SLP{n}DT4": Field(cnt1 + 3, 4, 4),
    }


FIELDS = {
    "SRESET": Field(Register.SRESET, 0, 1),
    "IMAX": Field(Register.SEL, 6, 2),
    "IOEN": Field(Register.SEL, 5, 1),
    "CLKDIR": Field(Register.SEL, 4, 1),
    "EXTPWM": Field(Register.SEL, 3, 1),
    **_channel_fields(1),
    **_channel_fields(2),
    **_channel_fields(3),
}


class ChannelCodes(NamedTuple):
    """One channel's fields, without the channel's number in their names."""

    on: int
    slope: int
    dlysel: int
    cc: int
    tt1: int
    tt2: int
    mid: int
    max: int
    min: int
    delay: int
    dt1: int
    dt2: int
    dt3: int
    dt4: int


_NAMES = {n: dict(zip(ChannelCodes._fields, _channel_fields(n), strict=True)) for n in (1, 2, 3)}


def channel_codes(image: bytes, channel: int) -> ChannelCodes:
    """The fields of channel 1, 2 or 3."""
    return ChannelCodes(*(FIELDS[name].of(image) for name in _NAMES[channel].values()))


def led(channel: int, **codes: int) -> dict[str, int]:
    """Name a channel's fields: `led(2, on=1, tt1=4)` is `{"LED2ON": 1, "SLP2TT1": 4}`."""
    return {_NAMES[channel][name]: code for name, code in codes.items()}


def encode(image: bytes, fields: Mapping[str, int]) -> dict[int, int]:
    """The byte for each register that holds one of these fields. LEDON comes last, as it starts the rest."""
    changed: dict[int, int] = {}
    for name, code in fields.items():
        if name not in FIELDS:
            raise InputError(f"the AN30259 has no field {name}")
        field = FIELDS[name]
        if not 0 <= code < 1 << field.width:
            raise InputError(f"{name} takes 0 to {(1 << field.width) - 1}, not {code}")
        old = changed.get(field.register, image[field.register])
        changed[field.register] = old & ~field.mask | code << field.lsb
    return {at: changed[at] for at in sorted(changed, key=lambda at: (at == Register.LEDON, at))}


class PinMode(Enum):
    """What CLKPWM does."""

    OFF = auto()
    PWM_IN = auto()
    CLOCK_IN = auto()
    CLOCK_OUT = auto()

    @staticmethod
    def of(image: bytes) -> PinMode:
        if not FIELDS["IOEN"].of(image):
            return PinMode.OFF
        if FIELDS["EXTPWM"].of(image):
            return PinMode.PWM_IN
        return PinMode.CLOCK_OUT if FIELDS["CLKDIR"].of(image) else PinMode.CLOCK_IN


def pointer(sub_address: int, index: int) -> int:
    """The register that data byte number `index` of a message goes to, or comes from."""
    return (sub_address + index if sub_address & CONTINUOUS else sub_address) & 0x7F


def written(image: bytes, register: int, byte: int) -> bytes:
    """The registers after a write."""
    if register == Register.SRESET:
        return DEFAULTS if byte & 1 else image
    if register >= len(image):
        return image
    kept = byte & 0x77 if register == Register.LEDON else byte
    return image[:register] + bytes([kept]) + image[register + 1 :]


def access_warnings(register: int, before: bytes, after: bytes) -> Iterator[tuple[str, str]]:
    """The rule and the detail of each warning that a read or a write of this register earns."""
    if register >= len(before):
        yield "no-such-register", f"sub-address {register:02X}h is past the last register, 14h"
    if before != after:
        old = set(_doubts(before))
        yield from (doubt for doubt in _doubts(after) if doubt not in old)


def _doubts(image: bytes) -> Iterator[tuple[str, str]]:
    for n in (1, 2, 3):
        if FIELDS[f"LED{n}ON"].of(image):
            codes = channel_codes(image, n)
            if not codes.cc:
                yield "zero-current", f"LED{n} is on, but LED{n}CC is 0 mA"
            if codes.slope and not (codes.tt1 and codes.tt2):
                yield "zero-total-time", f"LED{n} is in slope mode with a total time of 0"
            if codes.slope and not codes.min <= codes.mid <= codes.max:
                yield "duty-order", f"LED{n} is in slope mode, but its duty codes do not rise from MIN to MAX"
