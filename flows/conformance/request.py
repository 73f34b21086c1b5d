"""What a user says about a core's wiring, in flags or in a wiring file, before it is checked."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ledverif.flows.readers.text import quote
from ledverif.models.errors import InputError

FORMS = {
    "clock": "PORT=RATE",
    "reset": "[!]PORT",
    "pin": "PIN=[!]PORT",
    "tie": "PORT=VALUE",
    "current": "CHANNEL=PORT*STEP",
    "param": "NAME=VALUE",
}
"""Each flag, which is also a key of the wiring file."""


@dataclass(frozen=True)
class Setting:
    kind: str
    name: str
    value: str
    place: str
    """Where it was said, for a message."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


@dataclass(frozen=True)
class WiringRequest:
    top: str | None = None
    settings: Sequence[Setting] = field(default_factory=tuple)

    @staticmethod
    def from_flags(top: str | None = None, **flags: Sequence[str]) -> WiringRequest:
        """As in `from_flags(clock=["clk=50MHz"], reset=["!rst_n"])`."""
        given = [(kind, text) for kind, texts in flags.items() for text in texts]
        return WiringRequest(top, [_setting(kind, text, f"--{kind} {quote(text)}") for kind, text in given])

    @staticmethod
    def from_file(path: Path) -> WiringRequest:
        table = read_toml(path)
        top = table.pop("top", None)
        if top is not None and not isinstance(top, str):
            raise InputError(f"{path}: top must be a module's name, in quotes")
        if strange := sorted(table.keys() - FORMS):
            raise InputError(f"{path}: unknown key {quote(strange[0])}; the keys are top, {', '.join(FORMS)}")
        given = [(kind, text) for kind, entry in table.items() for text in _texts(path, kind, entry)]
        return WiringRequest(
            top, [_setting(kind, text, f"{path}: {kind} {quote(text)}") for kind, text in given]
        )

    def overridden_by(self, other: WiringRequest) -> WiringRequest:
        said = {(setting.kind, setting.name) for setting in other.settings}
        kept = [setting for setting in self.settings if (setting.kind, setting.name) not in said]
        return WiringRequest(other.top or self.top, [*kept, *other.settings])

    def of(self, kind: str) -> list[Setting]:
        return [setting for setting in self.settings if setting.kind == kind]


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: not TOML: {error}") from None


def _setting(kind: str, text: str, place: str) -> Setting:
    name, _, value = ("reset", "", text.strip()) if kind == "reset" else map(str.strip, text.partition("="))
    if not name or not value:
        raise InputError(f"{place}: expected the form {FORMS[kind]}")
    return Setting(kind, name, value, place)


def _texts(path: Path, kind: str, entry: object, prefix: str = "") -> list[str]:
    """An entry as the flag's arguments. It may be one of those, a list of them, or a table."""
    if isinstance(entry, Mapping) and not prefix:
        return [text for name, value in entry.items() for text in _texts(path, kind, value, f"{name}=")]
    if isinstance(entry, list):
        return [text for value in entry for text in _texts(path, kind, value, prefix)]
    if isinstance(entry, str | int | float):
        return [f"{prefix}{int(entry) if isinstance(entry, bool) else entry}"]
    raise InputError(f"{path}: {kind}: expected the form {FORMS[kind]}")
