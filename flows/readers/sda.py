"""Who drove each bit of a captured SDA: the controller or the target."""

from itertools import pairwise

import numpy as np

from ledverif.models.i2c.decoder import Frame, Framer, join_frames
from ledverif.models.i2c.transfer import Transfer
from ledverif.models.trace import Times, Trace

_EDGES_AT_ONCE = 1 << 18


def split_sda(scl: Trace, sda: Trace, end: int) -> tuple[Trace, list[Transfer]]:
    """SDA as the controller alone drove it, and the transfers as the whole wire carried them."""
    framer = Framer()
    frames: list[Frame] = []
    cuts = [0, *scl.times[_EDGES_AT_ONCE::_EDGES_AT_ONCE].tolist(), end]
    for first, last in pairwise(cuts):
        frames += framer.feed(scl.between(first, last), sda.between(first, last), last)
    frames += framer.finish()
    turns = [_target_turns(frame, end) for frame in frames]
    if not turns:
        return sda, []
    starts, ends, next_rises = map(np.concatenate, zip(*turns, strict=True))
    # The target lets go some time after SCL falls. The last edge before SCL rises is the controller's level.
    last_edges = np.concatenate(([0], sda.times))[np.searchsorted(sda.times, next_rises, "right")]
    edges = np.stack((starts, np.maximum(ends, last_edges)), axis=1).ravel()
    released = Trace.of(0, edges, np.tile([1, 0], len(starts))).between(0, end)
    return Trace.combine(np.maximum, sda, released), join_frames(frames)


def _target_turns(frame: Frame, end: int) -> tuple[Times, Times, Times]:
    """For each run of the target's bits: the falls of SCL that start and end it, and the rise after it.

    A clock pulse that ends in a START or a STOP is the controller's, whoever's turn it was.
    """
    falls = np.append(frame.falls, end) if frame.end == end else frame.falls
    theirs = np.zeros(max(len(falls) - 1, 0), np.int8)
    if len(frame.bits) > 7 and frame.bits[7]:
        # A read is the target's from the address's ACK until the controller's NACK, but for each ninth bit.
        nacks = np.flatnonzero(frame.bits[8::9])
        theirs[8 : 9 * nacks[0] + 9 if len(nacks) else None] = 1
        theirs[17::9] = 0
    else:
        theirs[8::9] = 1
    changes = np.flatnonzero(np.diff(theirs, prepend=0, append=0))
    first, after = changes[::2], changes[1::2]
    return falls[first], falls[after], np.append(frame.rises, [end, end])[after]
