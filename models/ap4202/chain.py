"""With SCIEN high, chips on one bus, where chip n has the address 31 - n. With it low, a cascade."""

from collections.abc import Mapping, Sequence

import numpy as np

from ledverif.models.ap4202.rules import LINK_RULES
from ledverif.models.chain import Chain, Outputs, any_driving
from ledverif.models.trace import Trace
from ledverif.models.window import Window

_ADDRESS_PINS = ("A0", "A1", "A2", "A3", "A4")


def _serial_in(index: int, host: Window, outputs: Outputs) -> dict[str, Trace]:
    if not index:
        return {}
    return {"TxD": Trace.combine(np.where, host["SCIEN"], host["TxD"], outputs[index - 1]["RxD"])}


def _address(index: int, levels: Mapping[str, int]) -> dict[str, int]:
    """A cascade has no addresses, and uses two of their pins as CLRB and ENB."""
    return {pin: ~index >> bit & 1 for bit, pin in enumerate(_ADDRESS_PINS) if levels["SCIEN"]}


def _sci_bus(chips: Sequence[Window]) -> Window | None:
    if not chips[0]["SCIEN"].final:
        return None
    return chips[0].plus({"RxD": any_driving([chip.pins for chip in chips], "RxD", "RxD_OE")})


CHAIN = Chain(
    longest=128,
    own_pins=(*_ADDRESS_PINS, "DRSET", "PWMSET", "UVLO", "TSD", "OVERLOAD"),
    links=_serial_in,
    straps=_address,
    shared_bus=_sci_bus,
    link_rules=LINK_RULES,
)
