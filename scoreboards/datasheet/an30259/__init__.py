"""The AN30259A's and AN30259C's datasheets, as a judge."""

import numpy as np

from ledverif.models.trace import Trace
from ledverif.scoreboards.datasheet.an30259.clkpwm import judge_output
from ledverif.scoreboards.datasheet.an30259.currents import judge_currents
from ledverif.scoreboards.datasheet.an30259.figures import CHANNELS, FIRST_ADDRESS
from ledverif.scoreboards.datasheet.an30259.lights import Light
from ledverif.scoreboards.datasheet.an30259.registers import Registers, Setting
from ledverif.scoreboards.datasheet.an30259.requirements import OFF
from ledverif.scoreboards.datasheet.an30259.requirements import requirements as of_part
from ledverif.scoreboards.datasheet.an30259.spans import History
from ledverif.scoreboards.datasheet.i2c.host import Host
from ledverif.scoreboards.datasheet.i2c.target import judge_target
from ledverif.scoreboards.datasheet.ledger import Judge, Ledger
from ledverif.scoreboards.datasheet.observation import Observation

_SILENT = -1


def judge(seen: Observation, ledger: Ledger) -> None:
    history = History(seen, _follow_the_bus(seen, ledger))
    lights = [Light(seen, index) for index, name in enumerate(CHANNELS) if seen.has(name)]
    if not lights:
        ledger.unseen(OFF, "LED1 to LED3 are missing")
    for light in lights:
        light.judge(ledger, history)
    judge_currents(seen, ledger, history)
    judge_output(seen, ledger, history, [beat for light in lights for beat in light.beats])


def _follow_the_bus(seen: Observation, ledger: Ledger) -> list[Setting]:
    registers = Registers(ledger)
    host = Host(seen) if seen.has("SCL", "SDA") else None
    address = _address(seen, host) if host else None
    if host is None or host.too_coarse or address is None:
        why = "ADSEL1 or ADSEL2 is missing, and not one address alone answers"
        if host is None or host.too_coarse:
            why = "the capture is too coarse to tell" if host else "SCL or SDA is missing"
        for finding in ledger.findings.values():
            ledger.unseen(finding.requirement, why)
        return registers.settings
    power = seen.pins.get("POR_N", Trace.constant(1))
    outages = np.append([0] * (1 - power.initial), power.falls()).astype(np.int64).tolist()
    returns = [*power.rises().tolist(), seen.end]
    resets = [(0, 0)] * (seen.from_power_on and power.initial) + list(zip(outages, returns, strict=False))
    listening = Trace.combine(lambda powered, at: np.where(powered, at, _SILENT), power, address)
    for exchange in judge_target(seen, ledger, host, listening):
        while resets and resets[0][0] <= exchange.frame.start:
            registers.power_on(*resets.pop(0))
        registers.follow(exchange)
    for reset in resets:
        registers.power_on(*reset)
    return registers.settings


def _address(seen: Observation, host: Host) -> Trace | None:
    """From the straps. Without them, the one address of the four that is answered."""
    if seen.has("ADSEL1", "ADSEL2"):
        straps = seen.pins["ADSEL1"], seen.pins["ADSEL2"]
        return Trace.combine(lambda low, high: FIRST_ADDRESS + low + 2 * high, *straps)
    messages = [exchange.message for exchange in host.exchanges if exchange.message]
    answered = {
        message.address
        for message in messages
        if message.acked and message.address >> 2 == FIRST_ADDRESS >> 2
    }
    return Trace.constant(answered.pop()) if len(answered) == 1 else None


JUDGE = Judge(of_part, judge, probes=("SCL", "SDA", *CHANNELS, "CLKPWM"))
