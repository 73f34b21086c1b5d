"""Scripts of i2c-tools, and pastes of a terminal that ran them. Nothing in them is ever run."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ledverif.flows.readers import limits, terminal
from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.i2c_tools import MESSAGE, TOOLS, Messages, transfers_of
from ledverif.flows.readers.programs import PRINTERS, NeedsShellError, Words, is_harmless, is_talkative
from ledverif.flows.readers.recording import Choose, Recording
from ledverif.flows.readers.shell import LONGEST_COMMAND, ends_in_comment, split_commands
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.flows.readers.traffic import FIRST_START, Traffic, duration
from ledverif.models.errors import InputError
from ledverif.models.i2c.transfer import Transfer
from ledverif.models.units import S

_COMMAND = re.compile(
    r"\bi2c(transfer|set|get|dump|detect)\s|(^|[$#%>;&] )\s*([wr]\d\w*@|[wr]\d+\b|u?sleep\s)", re.M
)
_PLAIN = re.compile(r"\s*((?:[wr]\d+(?![\w=+])|i2c[a-z]+ |u?sleep )[\w@ \t=+.-]*)(#.*)?", re.I | re.ASCII)
"""Most lines hold nothing that a shell would treat specially."""
_SLEEP = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)(|s|m|h|ms|us)")
_SLEEP_UNITS = UNITS | {"m": 60 * S, "h": 3600 * S}
_SHELLS = ("sh", "bash", "dash", "ash", "ksh", "mksh", "zsh")
_MOST_LINES = 100
"""Of one quotation or group, which is parsed anew as each is added."""


def has_shebang(head: str) -> bool:
    return head.startswith("#!")


def is_script(head: str) -> bool:
    return any(
        _COMMAND.search(line) and (not line.lstrip().startswith("#") or terminal.ROOT_COMMAND.match(line))
        for line in head.split("\n")
    )


def read_script(text: TextFile, choose: Choose, hints: Hints) -> Recording:
    script = _Script(text)
    try:
        script.read()
    except ValueError as error:
        raise text.error(script.line, str(error)) from None
    except NeedsShellError as error:
        raise text.error(
            script.line, f"{error}; run it instead: {_run_command(text, script, hints)}"
        ) from None
    if script.time == FIRST_START:
        raise InputError(f"{text.path}: the script holds no transfer and no sleep")
    recording = script.traffic.recording("i2c-tools script", choose, script.time)
    return replace(recording, remarks=list(script.remarks), warnings=list(script.warnings.values()))


def _interpreter(head: str) -> str:
    named = re.match(r"#! *\S*?(?:env +(?:-s +)?|busybox +)?([\w.]+)(?:\s|$)", head)
    return named[1] if named else "sh"


def _run_command(text: TextFile, script: _Script, hints: Hints) -> str:
    bus = re.search(r"\bi2c(?:transfer|set|get) +(?:-\w+ +)*([0-9]{1,4}) |\bbus=([0-9]{1,4})\b", text.head)
    number = bus[1] or bus[2] if bus else "1"
    command = ["COMMAND"] if script.pasted else [_interpreter(text.head), str(text.path)]
    return shlex.join(
        ["ledverif", "run", "--chip", hints.chip, *["--bus", number] * (number != "1"), "--", *command]
    )


@dataclass
class _Call:
    """One run of a tool, or a sleep, held back until the terminal has shown what came of it."""

    line: int
    bus: str = ""
    transfers: list[Messages] = field(default_factory=list)
    sleep: int = 0
    refused: bool = False


class _Script:
    def __init__(self, text: TextFile) -> None:
        self.traffic = Traffic()
        self.time = FIRST_START
        self.line = 1
        """Where the command that is being read starts."""
        self.pasted = False
        self.remarks: dict[str, None] = {}
        self.warnings: dict[str, str] = {}
        self._text = text
        self._lines = text.lines(lower=False)
        self._variables: dict[str, str] = {}
        self._calls: list[_Call] = []
        self._reads: list[bytes] = []
        self._free_lines = 0.0
        """How many lines the last commands may print, of any text."""
        self._echoed: set[str] = set()
        self._awaits_trace: int | None = None
        self._commented: int | None = None

    def read(self) -> None:
        if _interpreter(self._text.head) not in _SHELLS:
            raise NeedsShellError(f"this is a program for {quote(_interpreter(self._text.head))}")
        if root := terminal.has_root_prompts(self._text):
            self.remarks["# taken for a prompt"] = None
        for self.line, line in self._lines:  # noqa: B020
            typed = terminal.strip_prompt(line, root)
            if not (typed.prompted or typed.traced) and self._take_output(line.strip().lower()):
                continue
            if self._awaits_trace and not typed.traced:
                break
            self.pasted |= typed.prompted or typed.traced
            self._play()
            self._free_lines, self._echoed, self._awaits_trace = 0, set(), None
            commands = [terminal.traced_words(typed.code)] if typed.traced else self._commands(typed.code)
            if not all(map(self._take, filter(None, commands))):
                break
        if self._awaits_trace:
            self.line = self._awaits_trace
            raise NeedsShellError("another script is started here, and its trace does not follow")
        self._play()
        if self._commented and (self.pasted or not self.traffic):
            self._warn("commented-out", self._commented, "taken for a comment, though # may be a prompt")

    def _commands(self, code: str) -> list[Words]:
        """Those that start in this line."""
        if plain := _PLAIN.fullmatch(code):
            return [plain[1].lower().split()]
        code = self._continued(code)
        for _ in range(_MOST_LINES):
            if len(code) > LONGEST_COMMAND:
                raise ValueError(f"the command is longer than {LONGEST_COMMAND:,} characters")
            if (commands := split_commands(code, self._variables)) is not None:
                return commands
            if (more := self._next_line()) is None:
                break
            code += "\n" + self._continued(more)
        raise ValueError(f"{quote(code.strip())} is not a whole command; is a quote or a bracket left open?")

    def _continued(self, line: str) -> str:
        pieces = []
        while (len(line := line.rstrip()) - len(line.rstrip("\\"))) % 2:
            if "#" in line and ends_in_comment(line):
                break
            pieces.append(line[:-1])
            if (more := self._next_line()) is None:
                raise ValueError("the file ends in the middle of a command")
            line = more
        return "".join(pieces) + line

    def _next_line(self) -> str | None:
        _, line = next(self._lines, (0, None))
        return line.removeprefix("> ") if line and self.pasted else line

    def _take(self, words: Words) -> bool:
        """One command. Gives whether the script goes on."""
        program = words[0]
        if program in ("sleep", "usleep"):
            self._calls.append(_Call(self.line, sleep=_sleep(words)))
        elif program in TOOLS or MESSAGE.fullmatch(program):
            self._calls.append(_Call(self.line, *transfers_of(words)))
        elif program == "i2cdetect":
            self.remarks["i2cdetect's probes left out"] = None
            self._free_lines = float("inf")
        elif program in _SHELLS and self.pasted and re.fullmatch("-[a-z]*x[a-z]*", "".join(words[1:2])):
            self._awaits_trace = self.line
        elif not is_harmless(words):
            raise NeedsShellError(f"{quote(program)} is not one of i2c-tools, and could reach the bus")
        elif program in PRINTERS:
            self._echoed.add(" ".join(words[1:]).strip())
            self._free_lines += 1 + "".join(words).count("\\n")
        elif is_talkative(words):
            self._free_lines = float("inf")
        if len(self._calls) > _MOST_LINES:  # So that the limits are met as soon as they are reached.
            self._play()
        # In a terminal, exit leaves one shell for another.
        return program != "exit" or self.pasted

    def _take_output(self, line: str) -> bool:
        """Whether a line with no prompt is anything but a command."""
        if not line or line.startswith("#"):
            if not self._commented and terminal.ROOT_COMMAND.match(line):
                self._commented = self.line
            return True
        if _PLAIN.fullmatch(line):
            return self.pasted and line in self._echoed
        calls = [call for call in self._calls if call.transfers]
        if calls and terminal.READ.fullmatch(line):
            self._reads.append(b"".join(bytes.fromhex(word[2:])[::-1] for word in line.split()))
        elif calls and terminal.NOT_RUN.match(line):
            self._take_failure(calls, line)
        elif terminal.QUESTION.match(line):
            for _ in range(6):
                if terminal.REPLY.search((self._next_line() or "").lower()):
                    return True
            raise ValueError("the tool's question, Continue? [Y/n], does not follow its warning")
        elif self.pasted and self._free_lines and (line in self._echoed or not _COMMAND.search(line)):
            self._free_lines -= 1
        else:
            return bool(terminal.CHATTER.match(line)) and not re.search(r"[;&|`].*i2c", line)
        return True

    def _take_failure(self, calls: list[_Call], line: str) -> None:
        if len(calls) > 1:
            raise ValueError("an error, after a line of several commands; put each on a line of its own")
        if terminal.NO_ACK.match(line):
            calls[0].refused = True
        else:
            self._warn(
                "not-run", calls[0].line, f"the command is not played, as it failed with {quote(line)}"
            )
            self._calls.remove(calls[0])

    def _warn(self, rule: str, line: int, detail: str) -> None:
        self.warnings.setdefault(rule, f"{rule}: line {line}: {detail}")

    def _play(self) -> None:
        """The calls that were held back, with the answers that the terminal showed, if they fit."""
        asked = [len(m.data) for call in self._calls for each in call.transfers for m in each if m.read]
        answered = bool(asked) and asked == list(map(len, self._reads))
        reads = iter(self._reads)
        for call in self._calls:
            place = self._text.place(call.line)
            # A failure is taken to be at the first address.
            refusal = [(replace(call.transfers[0][0], data=b"", acked=False),)] if call.refused else []
            for messages in refusal or call.transfers:
                if answered:
                    messages = tuple(
                        replace(m, data=next(reads)) if m.read and m.acked else m for m in messages
                    )
                transfer = Transfer(messages, self.time)
                self.traffic.add(transfer, place, bus=call.bus, answered=answered or call.refused)
                self.time += duration(messages)
            self.time += call.sleep
            limits.check_time(self.time - FIRST_START, place)
        self._calls, self._reads = [], []


def _sleep(words: Words) -> int:
    found = _SLEEP.fullmatch("".join(words[1:])) if len(words) == 2 or words[-1].isalpha() else None
    if not found:
        raise ValueError(f"{words[0]} takes one time, such as 0.5, not {quote(' '.join(words[1:]))}")
    return round(Decimal(found[1]) * _SLEEP_UNITS[found[2] or ("us" if words[0] == "usleep" else "s")])
