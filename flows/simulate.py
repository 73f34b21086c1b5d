"""The first release's name for `ledverif.flows.toolchain.simulate`."""

from ledverif.flows.toolchain.simulate import simulate

__all__ = ["simulate"]
