"""The programs that a script may name beside i2c-tools: those that cannot reach the bus, and wrappers."""

import re

from ledverif.flows.readers.text import quote

Words = list[str]

PRINTERS = frozenset(("echo", "printf"))
_SILENT = frozenset(("true", ":", "set", "cd", "clear", "sync", "logger", "exit", "logout", "su", "modprobe"))
_INFORMATIVE = frozenset(("pwd", "date", "uname", "whoami", "id", "hostname", "dmesg", "lsmod"))
_FILTERS = frozenset(("cat", "tee", "grep", "head", "tail", "cut", "tr", "wc", "hexdump", "xxd", "od"))
_FALLIBLE = _FILTERS | {"ls", "which", "type", "false", "test", "["}
_WRAPPER = re.compile(r"(sudo|doas)( -[ehn]+| -u \w+| --)*|busybox|toybox|adb shell|command|time")
_SHELL_OPTION = re.compile("[-+][aefhouvx]+|errexit|errtrace|nounset|pipefail|verbose|xtrace")
_HARMLESS_DEVICES = re.compile(r"/dev/(null|stdout|stderr|tty|console|kmsg|fd/[12])")


class NeedsShellError(Exception):
    """What a script holds that only running it could settle."""


def unwrapped(words: Words) -> Words:
    """In lower case, without `sudo`, `busybox` and the like, and without the program's folder."""
    words = [word.lower() for word in words]
    while words:
        words[0] = words[0].rpartition("/")[2] or words[0]
        if words in (["sudo", "-i"], ["sudo", "-s"], ["adb", "shell"], ["adb", "root"]):
            return ["su"]
        if words[:2] == ["command", "-v"]:
            return ["which", *words[2:]]
        lengths = [length for length in range(1, 5) if _WRAPPER.fullmatch(" ".join(words[:length]))]
        if not lengths:
            break
        del words[: lengths[-1]]
    return words


def is_harmless(words: Words) -> bool:
    """Whether a command can be skipped. Raises `NeedsShellError` if it names a file that a driver may own."""
    program, *rest = words
    if program in _FILTERS:
        for word in rest:
            if not word.startswith("-"):
                check_file(word, strict=program in ("cat", "tee"))
    if program == "modprobe":
        return rest in (["i2c-dev"], ["i2c_dev"])
    if program == "su":
        return rest in ([], ["-"], ["root"], ["-", "root"])
    if program == "false" or (program == "set" and not all(map(_SHELL_OPTION.fullmatch, rest))):
        raise NeedsShellError(f"{quote(' '.join(words))} needs a real shell")
    if program == "printf":
        return rest[:1] != ["-v"]
    return program in PRINTERS or program in _SILENT or is_talkative(words)


def is_talkative(words: Words) -> bool:
    """Whether a harmless command may print anything at all."""
    return words[0] in _INFORMATIVE or words[0] in _FALLIBLE


def may_fail(words: Words) -> bool:
    """Whether its status depends on what it finds. i2c-tools are taken to succeed."""
    return words[0] in _FALLIBLE


def check_file(name: str, strict: bool) -> None:
    """Refuse the kernel's files and, if `strict`, a bare name such as `brightness`, which may be one."""
    if _HARMLESS_DEVICES.fullmatch(name):
        return
    plain = name.startswith(("/", "~")) or re.search(r"\.(log|txt|out|csv)$", name)
    if re.search(r"(^|/)(sys|dev|proc)/", name) or (strict and not plain):
        raise NeedsShellError(f"{quote(name)} may be a driver's file, which could reach the bus")
