"""The RTL explains itself where it is declared."""

import re

import pytest

from ledverif.flows.toolchain.tools import package_folder

SOURCES = sorted(package_folder("ledverif.rtl").rglob("*.v"))


def declarations(verilog):
    """The lines that declare a port or a parameter of a module."""
    return re.findall(r"(?m)^ *(?:parameter|input|output|inout)\b.*", verilog)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_every_port_and_parameter_has_a_comment(source):
    lines = declarations(source.read_text())
    assert lines
    assert [line for line in lines if not re.search(r"// \w", line)] == []
