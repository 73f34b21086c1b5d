"""The vectorised shift register, against a queue that moves one word at a time."""

from collections import deque

import numpy as np
import pytest

from ledverif.models.shift import ShiftRegister, regroup


def test_regroup_keeps_the_most_significant_bit_first():
    bits = [1, 0, 0, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0]
    assert regroup(bits, 1, 8).tolist() == [0x83, 0x5A]
    assert regroup([[0x83, 0x5A]], 8, 1).tolist() == [bits]
    assert regroup(np.empty((0, 16)), 1, 8).shape == (0, 2)


@pytest.mark.parametrize(("depth", "width"), [(72, 1), (16, 8), (1, 8)])
@pytest.mark.parametrize("clearing", [False, True])
def test_it_holds_what_a_queue_holds(depth, width, clearing):
    random = np.random.default_rng(depth)
    register, queue = ShiftRegister(depth, width), deque([0] * depth, depth)
    for length in (5, 0, 200, 1, 90):
        words = random.integers(1 << width, size=length)
        clear = int(random.integers(length + 1)) if clearing else -1
        held = []
        for count in range(length + 1):
            held.append(list(queue))
            queue.extend([0] * depth if count == clear else [])
            queue.extend(words[count : count + 1])
        counts = np.arange(length + 1)
        cleared_at = np.where(counts > clear, clear, -1)
        shifts = register.shift(words, clear)
        assert shifts.contents(counts, cleared_at=cleared_at if clearing else None).tolist() == held
        assert shifts.far_end(cleared_at[1:] if clearing else None).tolist() == [row[0] for row in held[1:]]
        assert register.words.tolist() == list(queue)


def test_contents_come_as_bytes_until_it_is_cleared():
    register = ShiftRegister(16)
    assert register.shift(regroup([0xC3, 0x0F], 8, 1)).contents([8, 16], 8).tolist() == [
        [0, 0xC3],
        [0xC3, 0x0F],
    ]
    register.clear()
    assert register.shift([1]).contents([1], 8).tolist() == [[0, 1]]
