"""What a terminal puts around commands: prompts, the marks of `sh -x`, and the tools' answers."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass

from ledverif.flows.readers.programs import Words, unwrapped
from ledverif.flows.readers.text import TextFile

_USER = r"(?![wr]\d+@)[\w.-]+@[\w.-]+"
_FOLDER = r"[~/][^\s$#%>]*"
_PROMPTS = (
    rf"\[{_USER}[^]\n]*\] ?[$#%]",  # [root@board ~]#
    rf"{_USER}(:[^$#\n]*| {_FOLDER} ?| [\w.-]+ (?=%))?[$#%>]",  # pi@raspberrypi:~ $, me@laptop ~ %
    rf"(\d+\|)?[\w.@-]*:{_FOLDER} ?[$#]",  # Android: 1|phone:/ #
    rf"(\[{_FOLDER}\]|{_FOLDER}) ?[$#]",  # BusyBox: / #
    r"[\w.-]+:\S+ [\w.-]+\$|-?(ba)?sh-[\d.]+[$#]|[\w.-]+%",  # laptop:led me$, bash-5.2#, laptop%
    r"\u279c +\S+( git:\(\S+\)( \u2717)?)?|\u2514\u2500[$#]|[$%\u276f]",  # oh-my-zsh, Kali, and one sign
)
PROMPT = re.compile(rf"[ \t]*(\([\w.-]+\) )?(?:{'|'.join(_PROMPTS)})(\s|$)", re.I)
TRACE = re.compile(r"\++ |\+\S+:\d+> ")
ROOT_COMMAND = re.compile(r"# (sudo )?\S*i2c(transfer|set|get|dump) +[-\d]", re.I)
"""After a root's bare prompt, or commented out."""

READ = re.compile(r"0x[0-9a-f]{2}(?: +0x[0-9a-f]{2})*|0x[0-9a-f]{4}")
NO_ACK = re.compile(r"error: (write failed|read failed|sending messages failed)")
NOT_RUN = re.compile(
    r"error: |aborting on user request"
    r"|.{0,80}: ((command |inaccessible or )?not found|permission denied)$"
)
QUESTION, REPLY = re.compile("warning! this program can confuse"), re.compile(r"continue\? \[y/n\]")
CHATTER = re.compile(
    r"0 +1 +2 +3 +4 |[0-9a-f]0:(\s|$)|i2c-\d+\s+(i2c|smbus|unknown)\s|no size specified|warning( -|:) "
    r"|value 0x\w+ written|msg \d+: addr|\[sudo\] password|password:|\^c$|\[ *\d+\.\d+\] |\u250c\u2500"
    r"|connection to \S+ closed"
)
"""i2cdetect's and i2cdump's tables, the tools' remarks, and the kernel's on a console."""


@dataclass(frozen=True)
class Typed:
    """A line without its prompt."""

    code: str
    prompted: bool = False
    traced: bool = False


def strip_prompt(line: str, root: bool) -> Typed:
    if found := TRACE.match(line):
        return Typed(line[found.end() :], traced=True)
    if found := PROMPT.match(line) or (re.match(r"#( |$)", line) if root else None):
        return Typed(line[found.end() :], prompted=True)
    return Typed(line)


def has_root_prompts(text: TextFile) -> bool:
    """A bare `#` is a prompt only in a file that has nothing else but the tools' answers."""
    found = False
    for _, line in text.lines():
        line = line.strip()
        answer = READ.fullmatch(line) or NOT_RUN.match(line) or CHATTER.match(line)
        if line.startswith("#!") or not (answer or line[:1] in ("", "#")):
            return False
        found = found or bool(ROOT_COMMAND.match(line))
    return found


def traced_words(code: str) -> Words:
    """One command, already expanded. bash quotes its words, and dash does not."""
    try:
        words = shlex.split(code) if "'" in code else code.split()
    except ValueError:
        words = code.split()
    while words and re.match(r"\w+\+?=", words[0]):
        del words[0]
    control = (
        "for",
        "case",
        "[[",
        "((",
        "export",
        "local",
        "readonly",
        "unset",
        "shift",
        "return",
        "seq",
        "expr",
    )
    return [] if words and words[0] in control else unwrapped(words)
