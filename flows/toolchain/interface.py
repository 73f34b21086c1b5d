"""A module's ports and parameters, as Verilator reads them."""

import json
import math
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ledverif.flows.toolchain.tools import Command, run_verilator

Range = tuple[int, int]
Node = Mapping[str, Any]


@dataclass(frozen=True)
class Port:
    name: str
    direction: str
    ranges: tuple[Range, ...] = ()
    """As declared, the outermost first."""
    unpacked: int = 0
    """How many of those are an array's."""
    has_bits: bool = True
    """False for what cannot be wired: a real, a string, an interface, or an unpacked `inout`."""

    @property
    def width(self) -> int:
        return math.prod(abs(left - right) + 1 for left, right in self.ranges)

    def __str__(self) -> str:
        return self.name + "".join(f"[{left}:{right}]" for left, right in self.ranges)


@dataclass(frozen=True)
class Interface:
    ports: Mapping[str, Port]
    parameters: frozenset[str]


def read_interface(module: str, arguments: Command) -> Interface:
    """`arguments` name the files, and may set include folders and parameters. Raises `BuildError`."""
    tree = _elaborate(module, arguments)
    kinds = {node["addr"]: node for node in _nodes(tree) if node["type"].endswith("DTYPE")}
    variables = [item for item in tree["modulesp"][0]["stmtsp"] if item["type"] == "VAR"]
    ports = [
        _port(variable, kinds)
        for variable in variables
        if variable["direction"] != "NONE" or variable["varType"] == "IFACEREF"
    ]
    return Interface(
        {port.name: port for port in ports},
        frozenset(variable["name"] for variable in variables if variable.get("isGParam")),
    )


def tristate_ports(module: str, arguments: Command) -> set[str]:
    """The ports that the module can let go of. Verilator adds variables that are named after them."""
    names = (item["name"] for item in _elaborate(module, ["--flatten", *arguments])["modulesp"][0]["stmtsp"])
    pattern = re.compile(rf"(?:{re.escape(module)}\.)?([^.]+?)__(?:out|en)\w*")
    return {found[1] for name in names if (found := pattern.fullmatch(name))}


def _elaborate(module: str, arguments: Command) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--json-only", "--json-only-output", "tree.json", "--top-module", module, "--timing"]
        options += ["--timescale", "1ns/1ps", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
        run_verilator([*options, *arguments], Path(scratch))
        return json.loads(Path(scratch, "tree.json").read_text(errors="replace"), strict=False)


def _nodes(tree: Node) -> Iterator[Node]:
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        waiting += [child for children in node.values() if isinstance(children, list) for child in children]


def _port(variable: Node, kinds: Mapping[str, Node]) -> Port:
    name, direction = variable["name"], variable["direction"].lower()
    try:
        ranges, unpacked = _shape(kinds[variable["dtypep"]], kinds)
    except LookupError:
        return Port(name, direction, has_bits=False)
    return Port(name, direction, tuple(ranges), unpacked, has_bits=not unpacked or direction != "inout")


def _shape(kind: Node, kinds: Mapping[str, Node]) -> tuple[Sequence[Range], int]:
    """A type's ranges, and how many are unpacked. Raises `LookupError` if it is not made of bits."""
    if kind["type"] == "BASICDTYPE":
        if kind["keyword"] in ("real", "string", "chandle", "event"):
            raise LookupError
        return [_range(kind["range"])] if "range" in kind else [], 0
    if kind["type"] in ("STRUCTDTYPE", "UNIONDTYPE") and kind.get("packed"):
        widths = [Port("", "", tuple(_shape(member, kinds)[0])).width for member in kind["membersp"]]
        return [((sum if kind["type"] == "STRUCTDTYPE" else max)(widths) - 1, 0)], 0
    ranges, unpacked = _shape(kinds[kind["refDTypep"]], kinds)
    if "declRange" in kind:
        return [_range(kind["declRange"]), *ranges], unpacked + (kind["type"] == "UNPACKARRAYDTYPE")
    return ranges, unpacked


def _range(text: str) -> Range:
    left, right = text.strip("[]").split(":")
    return int(left), int(right)
