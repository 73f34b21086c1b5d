"""The first release's name for `ledverif.flows.toolchain.cache`."""

from ledverif.flows.toolchain.cache import build_root

__all__ = ["build_root"]
