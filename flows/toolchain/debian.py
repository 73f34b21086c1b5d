"""The distribution's own packages, unpacked in the cache without root. Nothing is installed."""

import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from ledverif.flows.toolchain.tools import run_tool


def has_apt() -> bool:
    return bool(shutil.which("apt-get"))


def unpack(what: str, packages: Sequence[str], folder: Path) -> None:
    """Fill a folder as these packages would fill `/`. What they depend on must be named too.

    `name-*` is the versioned package that the package `name` stands for.
    """
    print(f"Fetching {what}", file=sys.stderr)
    apt = folder / "apt"
    (apt / "lists/partial").mkdir(parents=True)
    options = ["-o", f"Dir::State::Lists={apt / 'lists'}", "-o", f"Dir::Cache={apt}"]
    run_tool(["apt-get", *options, "update"], apt)
    run_tool(["apt-get", *options, "download", *(_resolved(name, options) for name in packages)], apt)
    for package in sorted(apt.glob("*.deb")):
        run_tool(["dpkg", "-x", package, folder])
    shutil.rmtree(apt)


def _resolved(package: str, options: Sequence[str]) -> str:
    if not package.endswith("-*"):
        return package
    name = package.removesuffix("-*")
    versioned = re.search(rf"{re.escape(name)}-\d\S*", run_tool(["apt-cache", *options, "depends", name]))
    return versioned[0] if versioned else name
