"""Holds a target's ACKs, and its drive of SDA, to the bus's rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS
from ledverif.scoreboards.datasheet.i2c import requirements as asks
from ledverif.scoreboards.datasheet.i2c.host import Exchange, Host, since, target_bits
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.requirement import Requirement, Verdict

_LONGEST_HOLD = 900 * NS
_FALL_TIME = 250 * NS
_GENERAL_CALL = 0


def judge_target(seen: Observation, ledger: Ledger, host: Host, address: Trace) -> list[Exchange]:
    """Gives the exchanges that may have touched the target. One not `legal` leaves its state unknown.

    `address` is negative while the target need not answer.
    """
    exchanges = [
        exchange
        if address.between(exchange.frame.start, exchange.frame.end).levels.min() >= 0
        else replace(exchange, legal=False)
        for exchange in host.exchanges
    ]
    ours, touching = [], []
    for exchange in exchanges:
        message = exchange.message
        if message is None:
            continue
        if not exchange.legal:
            touching.append(exchange)
        elif message.address == address.at(exchange.frame.start):
            ours.append(exchange)
            touching.append(exchange if _answered(exchange) else replace(exchange, legal=False))
        elif message.acked and (seen.has("SDA_OE") or not seen.captured):
            touching += _judge_stray_ack(seen, ledger, exchange)
        elif not message.acked:
            ledger.holds(asks.OTHER_ADDRESSES, exchange.frame.start, True, "")
    _judge_answers(ledger, ours)
    if seen.has("SDA_OE"):
        _judge_drive(seen, ledger, host, exchanges, ours, address)
    else:
        _judge_wire(seen, ledger, host, ours)
    return touching


def _answered(exchange: Exchange) -> bool:
    return bool(exchange.message and exchange.message.acked and not exchange.message.refused)


def _judge_stray_ack(seen: Observation, ledger: Ledger, exchange: Exchange) -> list[Exchange]:
    """Another address was acknowledged: perhaps by another chip on the bus."""
    assert exchange.message
    address, ninth = exchange.message.address, int(exchange.frame.rises[8])
    pulled = not seen.has("SDA_OE") or seen.pins["SDA_OE"].at(ninth) == 1
    breach = Verdict.DIFFERS if address == _GENERAL_CALL else None
    ledger.holds(
        exchange.spikes or asks.OTHER_ADDRESSES, ninth, not pulled, f"an ACK at {address:02X}h", breach
    )
    return [replace(exchange, legal=False)] if pulled else []


def _judge_answers(ledger: Ledger, ours: Sequence[Exchange]) -> None:
    limits = _limits_to_blame(ours)
    for exchange in ours:
        message, time = exchange.message, exchange.frame.start
        assert message
        if _answered(exchange):
            wrote = [asks.ACKNOWLEDGE] if message.data and not message.read else []
            for requirement in (asks.ADDRESS, *wrote, *exchange.trials):
                ledger.holds(requirement, time, True, "")
            continue
        unanswered, plainly = ("a byte", asks.ACKNOWLEDGE) if message.acked else ("the address", asks.ADDRESS)
        tried = [trial for trial in exchange.trials if trial in limits]
        for suspect in [exchange.spikes] if exchange.spikes else tried or [plainly]:
            ledger.holds(suspect, time, False, f"no ACK for {unanswered} of {message}")


def _limits_to_blame(ours: Sequence[Exchange]) -> set[Requirement]:
    """Those at which the target never answers, or else that all its silences share and few of its answers."""
    answers = [exchange.trials for exchange in ours if _answered(exchange)]
    silences = [set(exchange.trials) for exchange in ours if not _answered(exchange) and not exchange.spikes]
    if not answers or not silences:
        return set()
    met = Counter(trial for trials in answers for trial in trials)
    shared = {trial for trial in set.intersection(*silences) if 2 * met[trial] < len(answers)}
    return shared or set.union(*silences) - met.keys()


def _judge_drive(
    seen: Observation,
    ledger: Ledger,
    host: Host,
    exchanges: Sequence[Exchange],
    ours: Sequence[Exchange],
    address: Trace,
) -> None:
    """Every change of `SDA_OE` follows a fall of SCL, and every bit that is not the target's finds it low."""
    drive = seen.pins["SDA_OE"]
    excused = [
        exchange.frame
        for exchange in exchanges
        if (exchange.spikes and not _answered(exchange))
        or (exchange.message and exchange.message.address == _GENERAL_CALL)
    ]
    changes = drive.times[address.at(drive.times) >= 0]
    for frame in excused:
        changes = changes[(changes < frame.start) | (changes > frame.end)]
    delays = np.minimum(since(host.scl.falls(), changes), changes)
    ledger.within(asks.DATA_HOLD, changes, delays, high=_LONGEST_HOLD, error=seen.resolution)

    skipped = [exchange.frame.rises[target_bits(exchange.frame)] for exchange in ours]
    skipped += [exchange.frame.rises for exchange in exchanges if not exchange.legal]
    skipped += [frame.rises for frame in excused]
    rises = np.setdiff1d(host.scl.rises(), np.concatenate([np.empty(0, np.int64), *skipped]))
    if not seen.from_power_on:
        rises = rises[rises > (exchanges[0].frame.start if exchanges else seen.end)]
    rises = rises[address.at(rises) >= 0]
    if len(rises):
        pulled = drive.at(rises) == 1
        ledger.holds(asks.RELEASE, rises[pulled.argmax()], not pulled.any(), "SDA pulled low out of turn")


def _judge_wire(seen: Observation, ledger: Ledger, host: Host, ours: Sequence[Exchange]) -> None:
    """On a bare wire, only a fall of SDA in one of the target's own bits is surely the target's."""
    ledger.unseen(asks.RELEASE, "the wire does not show who pulls SDA")
    rises: Times = np.concatenate(
        [np.empty(0, np.int64), *(exchange.frame.rises[target_bits(exchange.frame)] for exchange in ours)]
    )
    lows, waits = since(host.scl.falls(), rises), since(host.sda.falls(), rises)
    delays, times = (lows - waits)[waits <= lows], (rises - waits)[waits <= lows]
    # The datasheet times the start of the fall, and a probe sees it some way down.
    late = delays - seen.resolution > _LONGEST_HOLD + (_FALL_TIME if seen.captured else 0)
    for chosen, breach in ((late, Verdict.FAIL), (~late, Verdict.DIFFERS)):
        ledger.within(
            asks.DATA_HOLD,
            times[chosen],
            delays[chosen],
            high=_LONGEST_HOLD,
            error=seen.resolution,
            breach=breach,
        )
