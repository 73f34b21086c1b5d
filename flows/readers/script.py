"""i2c-tools scripts: `i2ctransfer`, `i2cset`, `i2cget` and `sleep`. Nothing in them is ever run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal

from ledverif.flows.readers import limits
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.flows.readers.traffic import FIRST_START, Traffic, duration
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.units import S

Messages = tuple[Message, ...]

_PROMPT = re.compile(r"[ \t]*(\[[\w.-]+@[^]\n]+\]|[\w.-]+@[\w.-]+:[^\s$#]* ?)[$#]( |$)")
"""As in `pi@raspberrypi:~ $ ` or `[root@board ~]# `."""
_COMMAND = re.compile(
    rf"^({_PROMPT.pattern})?[ \t$]*(sudo\s.{{0,80}}?)?"
    r"([wr]\d\w*@|[wr]\d+\b|[\w/]*\bi2c(transfer|set|get|dump|detect)\s|u?sleep\s)|\A#!/",
    re.M,
)
_HEAD = re.compile(r"([wr])(\d\w*)(?:@(\w+))?")
_NUMBER = re.compile(r"0x[0-9a-f]{1,16}|0[0-7]{0,20}|[1-9][0-9]{0,20}")
_SLEEP = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)(|s|m|h|ms|us)")
_SLEEP_UNITS = UNITS | {"m": 60 * S, "h": 3600 * S}
_FILL_STEPS = {"=": 0, "+": 1, "-": -1}
_LONGEST_MESSAGE = 0xFFFF
_LONGEST_BLOCK = 32


class _BadCommandError(Exception):
    """The cause, to which the reader adds the line."""


def is_script(head: str) -> bool:
    return bool(_COMMAND.search(head))


def read_script(text: TextFile, choose: Choose) -> Recording:
    traffic = Traffic()
    time = FIRST_START
    for line, words in _commands(text):
        try:
            if words[0] in ("sleep", "usleep"):
                time += _sleep(words)
            else:
                bus, transfers = _transfers(words)
                for messages in transfers:
                    traffic.add(Transfer(messages, time), text.place(line), bus=bus, answered=False)
                    time += duration(messages)
        except _BadCommandError as error:
            raise text.error(line, str(error)) from None
        limits.check_time(time - FIRST_START, text.place(line))
    if time == FIRST_START:
        raise InputError(f"{text.path}: the script holds no transfer and no sleep")
    return traffic.recording("i2c-tools script", choose, time)


def _commands(text: TextFile) -> Iterator[tuple[int, list[str]]]:
    """The words of each command that matters, and the line on which it starts."""
    pending: list[str] = []
    for number, line in text.lines():
        prompt = _PROMPT.match(line)
        code = line[prompt.end() if prompt else 0 :].partition("#")[0].rstrip()
        pending.append(code.removesuffix("\\"))
        if code.endswith("\\"):
            continue
        for command in re.split(r";|&&", re.sub(r"\"[^\"]*\"|'[^']*'", _unquoted, " ".join(pending))):
            words = command.split()
            while words and words[0] in ("$", "sudo"):
                del words[0]
            if words and words[0] != "set" and (words[0] != "echo" or re.search("[>|]", command)):
                yield number - len(pending) + 1, [words[0].rpartition("/")[2] or words[0], *words[1:]]
        pending = []
    if pending:
        raise text.error(number, "the file ends in the middle of a command")


def _unquoted(quoted: re.Match[str]) -> str:
    return re.sub("[;&>|]", "_", quoted[0][1:-1])


def _sleep(words: list[str]) -> int:
    found = _SLEEP.fullmatch("".join(words[1:])) if len(words) == 2 or words[-1].isalpha() else None
    if not found:
        raise _BadCommandError(f"{words[0]} takes one time, such as 0.5, not {quote(' '.join(words[1:]))}")
    return round(Decimal(found[1]) * _SLEEP_UNITS[found[2] or ("us" if words[0] == "usleep" else "s")])


def _transfers(words: list[str]) -> tuple[str, list[Messages]]:
    """The bus that a command names, if any, and the transfers that it makes."""
    tool, *rest = words
    if _HEAD.fullmatch(tool):
        return "", [_i2ctransfer(words)]
    if tool not in ("i2ctransfer", "i2cset", "i2cget"):
        raise _BadCommandError(
            f"{quote(tool)} is not a message such as w2@0x30, nor i2ctransfer, i2cset, i2cget or sleep"
        )
    options = [word for word in rest if re.fullmatch("-[a-z]+", word)]
    for option in options:
        if option[1:].strip("yfav"):
            raise _BadCommandError(f"the option {quote(option)} of {tool} is not supported")
    rest = [word for word in rest if word not in options]
    if len(rest) < 2 or _HEAD.fullmatch(rest[0]):
        raise _BadCommandError(f"{tool} needs a bus and what to send, as in: {tool} -y 1 ...")
    bus = f"i2c-{rest[0]}" if rest[0].isdigit() else re.sub(r"[^\w-]", "", rest[0])
    if tool == "i2ctransfer":
        return bus, [_i2ctransfer(rest[1:])]
    return bus, (_i2cset if tool == "i2cset" else _i2cget)(_number(rest[1], "address", 0x7F), rest[2:])


def _i2ctransfer(words: list[str]) -> Messages:
    heads = [(index, head) for index, word in enumerate(words) if (head := _HEAD.fullmatch(word))]
    if not heads or heads[0][0]:
        raise _BadCommandError(f"{quote(words[0])} is not a message such as w2@0x30 or r1")
    messages: list[Message] = []
    total = 0
    for (index, head), end in zip(heads, [*(index for index, _ in heads[1:]), len(words)], strict=True):
        if not head[3] and not messages:
            raise _BadCommandError(f"the first message needs an address, as in {head[1]}1@0x30")
        address = _number(head[3], "address", 0x7F) if head[3] else messages[-1].address
        length, values = _number(head[2], "length", _LONGEST_MESSAGE), words[index + 1 : end]
        if (total := total + length) > 16 * _LONGEST_MESSAGE:
            raise _BadCommandError("the transfer is longer than a megabyte")
        if head[1] == "r" and values:
            raise _BadCommandError(f"a read takes no data, but {quote(values[0])} follows {head[0]}")
        data = bytes(length) if head[1] == "r" else _data(values, length)
        if len(data) != length:
            raise _BadCommandError(f"{head[0]} needs {length} data bytes, but has {len(data)}")
        messages.append(Message(address, head[1] == "r", data))
    return tuple(messages)


def _data(words: list[str], length: int) -> bytes:
    step = _FILL_STEPS.get(words[-1][-1]) if words else None
    if step is None:
        return _bytes(words)
    data = _bytes([*words[:-1], words[-1][:-1]])
    return data + bytes((data[-1] + step * count) & 0xFF for count in range(1, length - len(data) + 1))


def _i2cset(address: int, words: list[str]) -> list[Messages]:
    mode = words.pop() if words and words[-1].isalpha() else "b" if len(words) > 1 else "c"
    counts = {
        "c": (0,),
        "b": (1,),
        "w": (1,),
        "i": range(1, _LONGEST_BLOCK + 1),
        "s": range(1, _LONGEST_BLOCK + 1),
    }
    if mode not in counts:
        raise _BadCommandError(f"the mode {quote(mode)} of i2cset is not supported; b, w, i, s and c are")
    if len(words) - 1 not in counts[mode]:
        wanted = {"c": "no value", "b": "one value", "w": "one value"}.get(mode, "1 to 32 values")
        raise _BadCommandError(f"i2cset in mode {mode} takes a register and {wanted}")
    data = _number(words[1], "word", 0xFFFF).to_bytes(2, "little") if mode == "w" else _bytes(words[1:])
    count = bytes([len(data)]) if mode == "s" else b""
    return [(Message(address, False, _bytes(words[:1]) + count + data),)]


def _i2cget(address: int, words: list[str]) -> list[Messages]:
    if not words:
        return [(Message(address, True, bytes(1)),)]
    mode = words[1] if len(words) > 1 else "b"
    length = {"b": 1, "c": 1, "w": 2, "i": _LONGEST_BLOCK}.get(mode)
    if length is None:
        raise _BadCommandError(f"the mode {quote(mode)} of i2cget is not supported; b, w, i and c are")
    if len(words) > (3 if mode == "i" else 2):
        raise _BadCommandError(f"{quote(words[-1])} is one word too many for i2cget")
    if len(words) == 3:
        length = _number(words[2], "length", _LONGEST_BLOCK)
    write, read = Message(address, False, _bytes(words[:1])), Message(address, True, bytes(length))
    return [(write,), (read,)] if mode == "c" else [(write, read)]


def _bytes(words: list[str]) -> bytes:
    return bytes(_number(word, "byte", 0xFF) for word in words)


def _number(word: str, what: str, largest: int) -> int:
    """As C reads it."""
    if not _NUMBER.fullmatch(word):
        hint = " (a leading 0 means octal)" if word.isdigit() and word[0] == "0" else ""
        raise _BadCommandError(f"the {what} {quote(word)} is not a number{hint}")
    value = int(word, 16 if word.startswith("0x") else 8 if word[0] == "0" else 10)
    if value > largest:
        raise _BadCommandError(f"the {what} {word} is more than {largest:#x}")
    return value
