"""What is left unwired."""

from ledverif.flows.conformance.request import WiringRequest
from ledverif.flows.conformance.terms import name_bits
from ledverif.flows.conformance.wiring import CoreWiring
from ledverif.models.errors import InputError


def refuse_unwired(wiring: CoreWiring, top: str, request: WiringRequest) -> None:
    if inputs := name_bits(wiring.unwired("input")):
        raise InputError(f"{top}: nothing drives {', '.join(inputs)}")
