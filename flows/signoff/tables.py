"""Reading TOML tables into dataclasses, with a plain message for each mistake."""

import tomllib
from collections.abc import Collection
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar

from ledverif.models.errors import InputError

Record = TypeVar("Record")

_KINDS: dict[object, str] = {
    str: "some text",
    int: "a whole number above 0",
    bool: "true or false",
    tuple[str, ...]: "a list of names",
}


def read_toml(path: Path, keys: Collection[str]) -> dict[str, Any]:
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; docs/signoff.md describes it") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    _refuse_unknown(data, keys, str(path))
    return data


def record(kind: type[Record], table: object, place: str) -> Record:
    """One table, whose keys are the dataclass's fields."""
    if not isinstance(table, dict):
        raise InputError(f"{place}: expected a table")
    known = {field.name: field for field in fields(kind)}  # type: ignore[arg-type]
    _refuse_unknown(table, known, place)
    if missing := [name for name, field in known.items() if field.default is MISSING and name not in table]:
        raise InputError(f"{place}: {missing[0]} is missing")
    return kind(**{name: value_of(known[name].type, table[name], f"{place}: {name}") for name in table})


def records(kind: type[Record], data: dict[str, Any], key: str, path: Path) -> list[Record]:
    """Each `[[key]]` table."""
    tables = data.get(key, [])
    if not isinstance(tables, list):
        raise InputError(f"{path}: write each {key} as [[{key}]]")
    return [record(kind, table, f"{path}: {key} {number}") for number, table in enumerate(tables, 1)]


def value_of(kind: object, value: Any, place: str) -> Any:
    if kind == tuple[str, ...] and isinstance(value, list) and all(isinstance(name, str) for name in value):
        return tuple(value)
    if type(value) is kind and (kind is bool or (value > 0 if kind is int else value.strip())):
        return value
    raise InputError(f"{place} must be {_KINDS[kind]}")


def _refuse_unknown(table: dict[str, Any], keys: Collection[str], place: str) -> None:
    if unknown := [key for key in table if key not in keys]:
        raise InputError(f"{place}: unknown key {unknown[0]!r}; the keys are {', '.join(keys)}")
