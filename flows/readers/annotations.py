"""The annotations of sigrok's I²C decoder, as sigrok-cli prints them and PulseView exports them."""

from __future__ import annotations

import re
import sys
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ledverif.flows.readers import limits
from ledverif.flows.readers.decoded import Bus, bus_name, evident_address_bits
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.text import TextFile, quote
from ledverif.flows.readers.traffic import EDGES_IN_A_BYTE, Traffic
from ledverif.models.errors import InputError
from ledverif.models.units import S

_LINE = re.compile(r"(?:(\d{1,18})-\d{1,18} +)?([^:]{1,80}): +(.*)", re.ASCII)
_EVENT = re.compile(
    r'(?:(?!"?(?:address|data) (?:read|write):)[^:"]*: )*?"?'
    r"(?:(start repeat|start|stop|ack|nack|read|write|[01])"
    r'|((?:address|data) (?:read|write)): ([0-9a-f]{2}))(?:".*)?'
)
_SIGN = re.compile(
    r'^ *(\d+-\d+ +)?[^#:,\n]{1,80}: ([^:\n]{1,40}: ){0,2}"?((address|data) (read|write): [0-9a-f]{2}\b)'
    r"|^ *(\d+-\d+ +)?i[2²]c[^#:,\n]{0,9}: (bits?: )?([01]|start) *$",
    re.M,
)
_UNPLAYED = ("0", "1", "read", "write")
"""Single bits, which the bytes repeat."""


class _Event(NamedTuple):
    sample: int
    line: int
    kind: str
    value: int


def is_annotations(head: str) -> bool:
    return bool(_SIGN.search(head))


def read_annotations(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    decoders, numbered = _decoders(text)
    tick = S / hints.needed_rate(text.path, "the annotations are timed in samples") if numbered else 0
    traffic, end = Traffic(), 0
    for name, events in decoders.items():
        events.sort()  # PulseView lists them row by row, and a byte's after its last bit's.
        end = max(end, round(events[-1].sample * tick))
        limits.check_time(end, text.place(events[-1].line))
        _play(text, events, Bus(name, traffic, str(text.path)), tick, hints)
        first = next((event for event in events if event.kind.startswith(("start", "address", "data"))), None)
        if first and first.kind.startswith("data"):
            traffic.skip(bus_name(name), first.line)
    if not traffic:
        raise InputError(f"{text.path}: the annotations hold no I²C transfer; export the row Address/data")
    remarks = [] if numbered else ["no times, so the transfers are played back to back"]
    return replace(traffic.recording("sigrok annotations", choose, end), remarks=remarks)


def _decoders(text: TextFile) -> tuple[dict[str, list[_Event]], bool]:
    """Each I²C decoder's events, and whether they have sample numbers."""
    events: dict[str, list[_Event]] = {}
    strange: dict[str, InputError] = {}
    numbered: set[bool] = set()
    count = 0
    for number, line in text.lines():
        if not (line := line.strip()) or line.startswith("#"):
            continue
        if not (found := _LINE.fullmatch(line)):
            if events:  # Above them, it is a title or the command that printed them.
                raise text.error(number, f"{quote(line)} is not an annotation")
            continue
        sample, name, rest = found.groups()
        kind, value = _event(rest[:200])
        if not kind and name not in strange:
            strange[name] = text.error(number, f"{quote(rest)} is no annotation of the I²C decoder")
        elif kind and kind not in _UNPLAYED:
            events.setdefault(name, []).append(_Event(int(sample or 0), number, kind, value))
            numbered.add(sample is not None)
            if len(numbered) > 1:
                raise text.error(number, "only some of the annotations have sample numbers")
            count += kind.startswith(("address", "data"))
            limits.check_edges(count * EDGES_IN_A_BYTE, str(text.path))
    # Decoders of other buses, and those stacked on this one, show no address.
    buses = {name: own for name, own in events.items() if any(e.kind.startswith("address") for e in own)}
    for name in sorted(buses.keys() & strange.keys()):
        raise strange[name]
    return buses, True in numbered


@lru_cache(maxsize=2048)
def _event(text: str) -> tuple[str, int]:
    if text.startswith("warning"):
        return _UNPLAYED[0], 0
    found = _EVENT.fullmatch(text)
    return (sys.intern(found[1] or found[2]), int(found[3] or "0", 16)) if found else ("", 0)


def _play(text: TextFile, events: list[_Event], bus: Bus, tick: float, hints: Hints) -> None:
    """sigrok-cli can be told to leave out any class of annotation, such as the STARTs or the ACKs."""
    kinds = {event.kind for event in events}
    heads = ((event.value, event.kind == "address read") for event in events if event.kind.startswith("addr"))
    shift = (hints.address_bits or evident_address_bits(heads) or 7) - 7
    bus.answered = "ack" in kinds or "nack" in kinds
    addressed = False
    for index, (sample, line, kind, value) in enumerate(events, 1):
        answer = events[index].kind if index < len(events) else ""
        acked = answer == "ack" or (answer != "nack" and "ack" not in kinds)
        try:
            if kind in ("start", "stop"):
                bus.stop()
            if kind.startswith("start"):
                bus.start(round(sample * tick))
            elif kind.startswith("address"):
                if value >> shift > 0x7F:
                    raise ValueError(f"the address {value:#x} is more than 0x7f")
                if bus.message and "start" not in kinds:
                    bus.stop()
                if not bus.started or "start repeat" not in kinds:
                    bus.start(round(sample * tick))
                bus.address(value >> shift, kind.endswith("read"), acked)
                addressed = True
            elif kind.startswith("data") and addressed:
                if bus.message and bus.message.read != kind.endswith("read"):
                    raise ValueError("the data goes the other way than its address says")
                bus.data(value, acked)
        except ValueError as error:
            raise text.error(line, str(error)) from None
    bus.stop()
