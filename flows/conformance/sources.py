"""Finding a core in a user's folder: its top module, and only those files that it needs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ledverif.flows.readers.text import quote
from ledverif.flows.toolchain.cache import cached
from ledverif.models.errors import InputError

_COMMENT_OR_STRING = re.compile(r'"(?:\\.|[^"\\\n])*"|//[^\n]*|/\*.*?\*/', re.S)
_NAME = r"[A-Za-z_][\w$]*"
_UNIT = re.compile(
    rf"(?<![\w$`])(module|macromodule|primitive|interface|package)\s+(?:automatic\s+|static\s+)?({_NAME})"
    r"(.*?)\bend(?:module|primitive|interface|package)\b",
    re.S,
)


@dataclass(frozen=True)
class Sources:
    top: str
    files: tuple[Path, ...]
    """In the order to compile them."""
    headers: tuple[Path, ...] = ()
    """What those include."""
    include_folders: tuple[Path, ...] = ()
    folder: Path | None = None
    """Where the simulation runs, so that `$readmemh` finds its files."""

    @property
    def arguments(self) -> list[str | Path]:
        return [*(f"-I{folder}" for folder in self.include_folders), *self.files]

    def as_verilog_2005(self) -> Sources:
        lines = [
            '`begin_keywords "1364-2005"',
            *(f'`include "{file}"' for file in self.files),
            "`end_keywords",
        ]
        folder = cached(
            "keywords", lines, lambda folder: (folder / "all.v").write_text("\n".join([*lines, ""]))
        )
        return replace(self, files=(folder / "all.v",), headers=(*self.headers, *self.files))


def find_sources(folder: Path, top: str | None, likely_top: str) -> Sources:
    """Test benches, and whatever else the top module does not use, are left out."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    root = folder.resolve()
    paths = sorted(_files_below(root), key=lambda path: (len(path.parts), path))
    files = [_File(path, paths) for path in paths if path.suffix in (".v", ".sv")]
    top = _choose_top(folder, files, top, likely_top)

    needed: list[_File] = []

    def need(file: _File, users: tuple[_File, ...] = ()) -> None:
        """A package or a macro has to be compiled before its users."""
        if file not in needed and file not in users:
            for name in sorted(file.words - file.definitions):
                if other := _definer(folder, name, files):
                    need(other, (*users, file))
            needed.append(file)

    need(_definer(folder, top, files) or files[0])
    headers = sorted({header for file in needed for header in file.headers})
    compiled = [file for file in needed if file.path not in headers]
    compiled.sort(key=lambda file: not file.comes_first)
    folders = {root, *(file.path.parent for file in compiled)}
    folders |= {base for file in needed for base in file.headers.values()}
    return Sources(top, tuple(file.path for file in compiled), tuple(headers), tuple(sorted(folders)), root)


def _files_below(root: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (Path(folder, name) for name in names if not name.startswith("."))
        yield from (path for path in paths if path.is_file())


class _File:
    """What one source defines and mentions, together with all that it includes."""

    def __init__(self, path: Path, others: Sequence[Path]) -> None:
        self.path = path
        self.headers: dict[Path, Path] = {}
        """Each with the folder in which its name is to be looked up."""
        self.text = self._read(path, others)
        self.units = {name: (kind, body) for kind, name, body in _UNIT.findall(self.text)}
        self.macros = {f"`{name}" for name in re.findall(rf"`define\s+({_NAME})", self.text)}
        self.definitions = self.units.keys() | self.macros

    @cached_property
    def words(self) -> set[str]:
        tested = re.findall(rf"`(?:ifn?def|elsif)\s+({_NAME})", self.text)
        return {*re.findall(rf"`?{_NAME}", self.text), *(f"`{name}?" for name in tested)}

    @property
    def comes_first(self) -> bool:
        return not self.units or any(kind == "package" for kind, _ in self.units.values())

    def _read(self, path: Path, others: Sequence[Path]) -> str:
        raw = path.read_text(errors="replace")
        text = _COMMENT_OR_STRING.sub(lambda found: found[0] if found[0][0] == '"' else " ", raw)
        parts = [_COMMENT_OR_STRING.sub('""', text)]
        for name in re.findall(r'`include\s*"([^"]+)"', text):
            below = (other for other in others if other.as_posix().endswith(f"/{name}"))
            bases = [path.parent, *(other.parents[name.count("/")] for other in below)]
            base = next((base for base in bases if (base / name).is_file()), None)
            if base and (header := (base / name).resolve()) not in self.headers:
                self.headers[header] = base
                parts.append(self._read(header, others))
        return "\n".join(parts)


def _definer(folder: Path, name: str, files: Sequence[_File]) -> _File | None:
    """Of several files that define a name, the one nearest the top of the folder."""
    if name.endswith("?"):
        # A test bench may define a macro that the core only asks about.
        return next((file for file in files if not file.units and name[:-1] in file.macros), None)
    found = [file for file in files if name in file.definitions]
    if name.startswith("`"):
        return min(found, key=lambda file: not file.comes_first, default=None)
    found = [file for file in found if not any(other.path in file.headers for other in found)] or found
    rivals = [file for file in found[1:] if len(file.path.parts) == len(found[0].path.parts)]
    if rivals and rivals[0].units[name] != found[0].units[name]:
        first, second = (file.path.relative_to(folder.resolve()) for file in (found[0], rivals[0]))
        raise InputError(f"{folder}: both {first} and {second} define {name}; move one away")
    return found[0] if found else None


def _choose_top(folder: Path, files: Sequence[_File], top: str | None, likely: str) -> str:
    modules: dict[str, str] = {
        name: body
        for file in reversed(files)
        for name, (kind, body) in file.units.items()
        if "module" in kind
    }
    if not modules:
        raise InputError(f"{folder}: no .v or .sv file defines a module")
    if top and top not in modules:
        raise InputError(f"{folder}: there is no module {quote(top)}; there are {', '.join(sorted(modules))}")
    if top or likely in modules:
        return top or likely
    # A test bench has no ports.
    cores = {
        name: set(re.findall(_NAME, body))
        for name, body in modules.items()
        if re.search(r"\b(input|inout)\b", re.sub(r"(?s)\b(task|function)\b.*?\bend\1\b", "", body))
    }
    tops = [name for name in cores if not any(name in cores[other] for other in cores if other != name)]
    if len(tops) != 1:
        choices = ", ".join(sorted(tops or modules))
        raise InputError(f"{folder}: the core could be any of {choices}; choose with --top")
    return tops[0]
