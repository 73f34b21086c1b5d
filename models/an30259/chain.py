"""Up to four chips on one I²C bus and one CLKPWM wire. Chip n answers at 30h + n."""

from ledverif.models.chain import Chain, Outputs, any_driving
from ledverif.models.trace import Trace
from ledverif.models.window import Window


def _wires(index: int, host: Window, outputs: Outputs) -> dict[str, Trace]:
    """An outside source on CLKPWM yields to a chip that drives it."""
    pulled = any_driving(outputs, "SDA_OE", "SDA_OE")
    driven, high = (any_driving(outputs, pin, "CLKPWM_OE") for pin in ("CLKPWM_OE", "CLKPWM_OUT"))
    return {
        "SDA": Trace.combine(lambda level, low: level & 1 - low, host["SDA"], pulled),
        "CLKPWM": Trace.combine(lambda level, on, own: level & 1 - on | own, host["CLKPWM"], driven, high),
    }


CHAIN = Chain(
    longest=4,
    own_pins=("ADSEL1", "ADSEL2"),
    links=_wires,
    straps=lambda index, levels: {"ADSEL1": index & 1, "ADSEL2": index >> 1},
    shared_bus=lambda chips: chips[0],
)
