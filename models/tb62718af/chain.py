"""A cascade on both ports."""

from ledverif.models.chain import Chain, Outputs
from ledverif.models.tb62718af.rules import CASCADE_RULES, LINK_RULES
from ledverif.models.trace import Trace
from ledverif.models.window import Window


def _data_in(index: int, host: Window, outputs: Outputs) -> dict[str, Trace]:
    """PI DATA has pull-downs."""
    if not index:
        return {}
    before = outputs[index - 1]
    parallel = Trace.combine(lambda data, driving: data * driving, before["PO_DATA"], before["PO_DATA_OE"])
    return {"SI_DATA": before["SO_DATA"], "PI_DATA": parallel}


CHAIN = Chain(
    longest=128,
    own_pins=("DOE", "TSD1", "TSD2", "OPEN"),
    links=_data_in,
    rules=CASCADE_RULES,
    link_rules=LINK_RULES,
)
