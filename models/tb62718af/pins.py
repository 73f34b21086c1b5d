"""The TB62718AF's pins, and the ports of the core that carry them."""

from ledverif.models.chip import Pin
from ledverif.models.units import NS


def _numbered(name: str, count: int) -> tuple[str, ...]:
    return tuple(f"{name}{bit:02}" for bit in range(count))


CHANNELS = _numbered("OUT", 16)
ALL_OUTPUTS = 0xFFFF

DAC4_PINS = ("DAC4_00", "DAC4_04", "DAC4_08", "DAC4_12")
"""Each carries the six-bit codes of four outputs, the one that it names in the lowest bits."""

INPUTS = (
    Pin("RESET", "rst_ni", idle=1),
    Pin("SI_CLK", "si_clk_i", strobe=True),
    Pin("SI_LATCH", "si_latch_i", strobe=True),
    Pin("SI_DATA", "si_data_i", sampled_by="SI_CLK"),
    Pin("SI_SEL", "si_sel_i"),
    Pin("PI_CLK", "pi_clk_i", strobe=True),
    Pin("PI_LATCH", "pi_latch_i", strobe=True),
    Pin("PI_DATA", "pi_data_i", width=8, bit_names=_numbered("PI_DATA", 8), sampled_by="PI_CLK"),
    Pin("PI_SEL", "pi_sel_i"),
    Pin("DOE", "doe_i", idle=1),
    Pin("PWMCLK", "pwmclk_i", strobe=True),
    Pin("BLANK", "blank_i", idle=1, strobe=True),
    Pin("LED_TEST", "led_test_i"),
    Pin("BCEN", "bcen_i", idle=1),
    Pin("DCEN", "dcen_i", idle=1),
    Pin("TSENA", "tsena_i", idle=1, strobe=True),
    Pin("TSD1", "tsd1_i"),
    Pin("TSD2", "tsd2_i"),
    Pin("OPEN", "open_i", width=16, bit_names=_numbered("OPEN", 16)),
)

OUTPUTS = (
    Pin("OUT", "out_o", width=16, bit_names=CHANNELS),
    Pin("DAC1", "dac1_o", width=2),
    Pin("DAC2", "dac2_o", width=6),
    Pin("DAC3", "dac3_o", width=5),
    *(Pin(name, "dac4_o", lsb=24 * group, width=24) for group, name in enumerate(DAC4_PINS)),
    Pin("SO_DATA", "so_data_o", follows=("SI_CLK", "SI_SEL", "RESET"), delay=20 * NS),
    Pin(
        "PO_DATA",
        "po_data_o",
        width=8,
        bit_names=_numbered("PO_DATA", 8),
        follows=("PI_CLK", "PI_SEL", "RESET"),
        delay=30 * NS,
    ),
    Pin("PO_DATA_OE", "po_data_oe_o", follows=("DOE",), delay=16 * NS),
    Pin("ALARM1_OE", "alarm1_oe_o"),
    Pin("ALARM2_OE", "alarm2_oe_o"),
)
