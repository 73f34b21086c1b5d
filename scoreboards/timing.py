"""The first release's home of `TimingChecker`."""

from ledverif.models.timing_checker import TimingChecker

__all__ = ["TimingChecker"]
