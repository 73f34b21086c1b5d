"""The first release's name for `ledverif.flows.toolchain.build`."""

from ledverif.flows.toolchain.build import Program, build

__all__ = ["Program", "build"]
