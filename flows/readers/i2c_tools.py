"""The transfers that each of i2c-tools makes of its arguments. What is wrong with them is a `ValueError`."""

from __future__ import annotations

import re
from collections.abc import Callable

from ledverif.flows.readers.programs import NeedsShellError, Words
from ledverif.flows.readers.text import quote
from ledverif.models.i2c.transfer import Message

Messages = tuple[Message, ...]

TOOLS = ("i2ctransfer", "i2cset", "i2cget", "i2cdump")
MESSAGE = re.compile(r"([wr])(\d\w*|\?)(?:@(\w+))?")
_NUMBER = re.compile(r"0x[0-9a-f]{1,16}|0[0-7]{0,20}|[1-9][0-9]{0,20}")
_LONGEST_MESSAGE = 0xFFFF
_LONGEST_BLOCK = 32
_OWN_OPTIONS = {"i2cset": "r", "i2cdump": "r"}


def _pseudo_random(byte: int) -> int:
    mixed = (byte ^ 27) + 13 & 0xFF
    return mixed << 1 | mixed >> 7


_FILLS: dict[str, Callable[[int], int]] = {
    "=": lambda byte: byte,
    "+": lambda byte: byte + 1,
    "-": lambda byte: byte - 1,
    "p": _pseudo_random,
}


def transfers_of(words: Words) -> tuple[str, list[Messages]]:
    """The bus that a tool's command line names, and its transfers. Bare messages name no bus."""
    tool, *rest = words
    if tool not in TOOLS:
        return "", [_i2ctransfer(words)]
    options, span, rest = _options(tool, rest)
    if len(rest) < 2 or MESSAGE.fullmatch(rest[0]):
        raise ValueError(f"{tool} needs a bus and what to send, as in: {tool} -y 1 ...")
    bus = f"i2c-{_number(rest[0], 'bus', 0xFFFFF)}" if _NUMBER.fullmatch(rest[0]) else _bus_called(rest[0])
    if tool == "i2ctransfer":
        return bus, [_i2ctransfer(rest[1:])]
    address = _number(rest[1], "address", 0x7F)
    if tool == "i2cdump":
        return bus, _i2cdump(address, rest[2:], span)
    return bus, _i2cset(address, rest[2:], "r" in options) if tool == "i2cset" else _i2cget(address, rest[2:])


def _bus_called(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_") or "i2c"


def _options(tool: str, words: Words) -> tuple[str, str, Words]:
    """The options' letters, i2cdump's range, and the other words."""
    letters, span, others, remaining = "", "0-255", [], iter(words)
    for word in remaining:
        if not re.fullmatch("-[a-z]+", word):
            others.append(word)
            continue
        letters += word[1:]
        if tool == "i2cset" and "m" in word:
            raise NeedsShellError("the mask of i2cset -m makes the write depend on a read")
        if tool == "i2ctransfer" and "b" in word:
            raise ValueError("the option '-b' of i2ctransfer, for binary output, is not supported")
        if set(word[1:]) - set("yfav" + _OWN_OPTIONS.get(tool, "")):
            raise ValueError(f"the option {quote(word)} of {tool} is not supported")
        if tool == "i2cdump" and word.endswith("r"):
            span = next(remaining, "")
    return letters, span, others


def _i2ctransfer(words: Words) -> Messages:
    heads = [(index, head) for index, word in enumerate(words) if (head := MESSAGE.fullmatch(word))]
    if not heads or heads[0][0]:
        raise ValueError(f"{quote(words[0])} is not a message such as w2@0x30 or r1")
    messages: list[Message] = []
    total = 0
    for (index, head), end in zip(heads, [*(index for index, _ in heads[1:]), len(words)], strict=True):
        if head[2] == "?":
            raise ValueError(
                f"{head[1]}?, a block whose length the target gives, is not supported; give a length"
            )
        if not head[3] and not messages:
            raise ValueError(f"the first message needs an address, as in {head[1]}1@0x30")
        address = _number(head[3], "address", 0x7F) if head[3] else messages[-1].address
        length, values = _number(head[2], "length", _LONGEST_MESSAGE), words[index + 1 : end]
        if (total := total + length) > 16 * _LONGEST_MESSAGE:
            raise ValueError("the transfer is longer than a megabyte")
        if head[1] == "r" and values:
            raise ValueError(f"a read takes no data, but {quote(values[0])} follows {head[0]}")
        data = bytes(length) if head[1] == "r" else _data(values, length)
        if len(data) != length:
            raise ValueError(f"{head[0]} needs {length} data bytes, but has {len(data)}")
        messages.append(Message(address, head[1] == "r", data))
    return tuple(messages)


def _data(words: Words, length: int) -> bytes:
    fill = _FILLS.get(words[-1][-1:]) if words else None
    if fill is None:
        return _bytes(words)
    data = bytearray(_bytes([*words[:-1], words[-1][:-1]]))
    while len(data) < length:
        data.append(fill(data[-1]) & 0xFF)
    return bytes(data)


def _i2cset(address: int, words: Words, read_back: bool) -> list[Messages]:
    mode = words.pop() if words and words[-1].isalpha() else "b" if len(words) > 1 else "c"
    block = range(1, _LONGEST_BLOCK + 1)
    counts = {"c": (0,), "b": (1,), "w": (1,), "i": block, "s": block}
    if mode not in counts:
        raise ValueError(f"the mode {quote(mode)} of i2cset is not supported; b, w, i, s and c are")
    if len(words) - 1 not in counts[mode]:
        wanted = {"c": "no value", "b": "one value", "w": "one value"}.get(mode, "1 to 32 values")
        raise ValueError(f"i2cset in mode {mode} takes a register and {wanted}")
    data = _number(words[1], "word", 0xFFFF).to_bytes(2, "little") if mode == "w" else _bytes(words[1:])
    count = bytes([len(data)]) if mode == "s" else b""
    write: Messages = (Message(address, False, _bytes(words[:1]) + count + data),)
    if not read_back:
        return [write]
    return [write, *_i2cget(address, [] if mode == "c" else [words[0], "w" if mode == "w" else "b"])]


def _i2cget(address: int, words: Words) -> list[Messages]:
    if not words:
        return [(Message(address, True, bytes(1)),)]
    mode = words[1] if len(words) > 1 else "b"
    length = {"b": 1, "c": 1, "w": 2, "i": _LONGEST_BLOCK}.get(mode)
    if length is None:
        raise ValueError(f"the mode {quote(mode)} of i2cget is not supported; b, w, i and c are")
    if len(words) > (3 if mode == "i" else 2):
        raise ValueError(f"{quote(words[-1])} is one word too many for i2cget")
    if len(words) == 3:
        length = _number(words[2], "length", _LONGEST_BLOCK)
    write, read = Message(address, False, _bytes(words[:1])), Message(address, True, bytes(length))
    return [(write,), (read,)] if mode == "c" else [(write, read)]


def _i2cdump(address: int, words: Words, span: str) -> list[Messages]:
    if words not in ([], ["b"], ["c"]):
        raise ValueError(f"the mode {quote(' '.join(words))} of i2cdump is not supported; b and c are")
    first, last = (_number(bound, "register", 0xFF) for bound in span.partition("-")[::2])
    if last < first:
        raise ValueError(f"the range {quote(span)} runs backwards")
    if words == ["c"]:
        return _i2cset(address, [str(first)], False) + _i2cget(address, []) * (last - first + 1)
    return [messages for register in range(first, last + 1) for messages in _i2cget(address, [str(register)])]


def _bytes(words: Words) -> bytes:
    return bytes(_number(word, "byte", 0xFF) for word in words)


def _number(word: str, what: str, largest: int) -> int:
    """As C reads it."""
    if not _NUMBER.fullmatch(word):
        hint = " (a leading 0 means octal)" if word.isdigit() and word[0] == "0" else ""
        raise ValueError(f"the {what} {quote(word)} is not a number{hint}")
    value = int(word, 16 if word.startswith("0x") else 8 if word[0] == "0" else 10)
    if value > largest:
        raise ValueError(f"the {what} {word} is more than {largest:#x}")
    return value
