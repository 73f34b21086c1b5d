"""The four DACs: their codes where a core has pins for them, and the currents where it gives those."""

from functools import partial

import numpy as np

from ledverif.models.shift import Words, regroup
from ledverif.models.trace import UNKNOWN
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.tb62718af import requirements as needs
from ledverif.scoreboards.datasheet.tb62718af.dac import Dac
from ledverif.scoreboards.datasheet.tb62718af.host import (
    control,
    lacks,
    sampling_of,
)
from ledverif.scoreboards.datasheet.tb62718af.milliamps import BY_CAUSE, judge_milliamps
from ledverif.scoreboards.datasheet.tb62718af.readings import Reading, best_reading
from ledverif.scoreboards.datasheet.tb62718af.registers import PARALLEL, SERIAL, Held, Register

_DOT_PINS = "DAC4_00", "DAC4_04", "DAC4_08", "DAC4_12"
_CODE_PINS = "DAC1", "DAC2", "DAC3", *_DOT_PINS


def judge_currents(seen: Observation, ledger: Ledger) -> None:
    if not seen.currents:
        for requirement in needs.LEVEL, needs.MATCHING, needs.LINEARITY:
            ledger.unseen(requirement, "needs the outputs' currents, in mA")
        if not any(map(seen.has, _CODE_PINS)):
            for requirement in *BY_CAUSE, needs.DOT_BITS, needs.SERIAL_ORDER:
                ledger.unseen(requirement, "needs the DACs' codes, or the outputs' currents")
            return
    alternatives = {}
    if not lacks(seen, ledger, SERIAL.pins, needs.STANDARD, needs.DOTS, needs.DCEN):
        alternatives = {needs.SERIAL_ORDER: "the bottom bit first", needs.DOT_BITS: "the high six"}
        alternatives |= SERIAL.alternatives(seen)
    if not lacks(seen, ledger, PARALLEL.pins, needs.BRIGHTNESS, needs.BCEN):
        alternatives |= PARALLEL.alternatives(seen)
        alternatives[needs.RESET_BRIGHTNESS] = "00h"
    best_reading(
        ledger, alternatives, partial(_judge, seen), sampling_of(seen, (*SERIAL.pins, *PARALLEL.pins))
    )


def _judge(seen: Observation, ledger: Ledger, reading: Reading) -> None:
    shared: dict[str, Dac] = {}
    dots: list[Dac] = []
    if seen.has(*SERIAL.pins):
        held, byte = _serial_bytes(seen, 1, reading)
        shared["DAC1"] = Dac(held, _field(byte[:, 0], 6, 2), 3, needs.STANDARD)
        shared["DAC2"] = Dac(held, _field(byte[:, 0], 0, 6), 63, needs.STANDARD)
        held, byte = _serial_bytes(seen, 0, reading)
        codes = _field(byte, 2 if needs.DOT_BITS in reading else 0, 6)
        dots = [Dac(held, code, 63, needs.DOTS, control(seen, "DCEN"), needs.DCEN) for code in codes.T]
    if seen.has(*PARALLEL.pins):
        held = Register(seen, PARALLEL, 1, reading).held
        code = _field(held.words[:, 0], 0, 5)
        shared["DAC3"] = Dac(held, code, 31, needs.BRIGHTNESS, control(seen, "BCEN"), needs.BCEN)

    for pin, dac in shared.items():
        if seen.has(pin):
            dac.hold(seen, ledger, pin, seen.pins[pin])
    for group, pin in enumerate(_DOT_PINS):
        if dots and seen.has(pin):
            _joined(dots[4 * group : 4 * group + 4]).hold(seen, ledger, pin, seen.pins[pin])
    if seen.currents and len(shared) == 3:
        judge_milliamps(seen, ledger, list(shared.values()), dots)


def _serial_bytes(seen: Observation, select: int, reading: Reading) -> tuple[Held, Words]:
    """A serial register's bytes, the lowest first."""
    held = Register(seen, SERIAL, select, reading).held
    bits = held.words[:, ::-1] if needs.SERIAL_ORDER in reading else held.words
    unknown = regroup(bits == UNKNOWN, 1, 8) != 0
    return held, np.where(unknown, UNKNOWN, regroup(bits, 1, 8))[:, ::-1]


def _field(words: Words, lsb: int, width: int) -> Words:
    return np.where(words == UNKNOWN, UNKNOWN, words >> lsb & (1 << width) - 1)


def _joined(dots: list[Dac]) -> Dac:
    """Four dots as the one pin that carries them."""
    codes = np.column_stack([dot.latched for dot in reversed(dots)])
    latched = np.where((codes == UNKNOWN).any(axis=1), UNKNOWN, regroup(codes, 6, 24)[:, 0])
    return Dac(dots[0].held, latched, 0xFFFFFF, needs.DOTS, dots[0].enable, needs.DCEN)
