"""A progress bar in chip time. It shows only on a terminal, and only once a run has taken a while."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ledverif.models.units import S

DELAY = 1.5
_FORMAT = "{percentage:3.0f}%|{bar}| {n:.2f} of {total:.2f} s of chip time [{elapsed}<{remaining}]"


@contextmanager
def progress_bar(end: int) -> Iterator[Callable[[int], object]]:
    """Gives a function that takes the time reached."""
    with tqdm(total=end / S, bar_format=_FORMAT, delay=DELAY, leave=False, disable=None) as bar:
        yield lambda time: bar.update(max(min(time, end - 1), 0) / S - bar.n)
