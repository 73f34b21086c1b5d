"""The first release's name for `ledverif.flows.toolchain.design`."""

from ledverif.flows.toolchain.design import Design, design_for

__all__ = ["Design", "design_for"]
