"""Every level at every place that it can be sent to, and every command."""

from dataclasses import replace

import numpy as np

from ledverif.models.ap4202 import Frame, Line
from ledverif.models.ap4202.frame import targets
from ledverif.models.units import US
from ledverif.tb.ap4202.bench import ADDRESS, CASCADE, FRAME_WARNINGS, Ap4202Bench, bits_of, gates

test = Ap4202Bench.test

EVERY_LEVEL = (np.arange(256)[:, None] + 29 * np.arange(9)) % 256
"""Each column has every level, and no row has one twice."""


async def frames_on_the_bus(tb, frames, interval=0):
    """Send frames, and give them back with the data that reads returned."""
    seen = []
    tb.check()
    tb.listeners.append(lambda chip, checked: seen.extend(checked.transactions))
    await tb.sci.stream(frames, interval)
    tb.check()
    tb.listeners.pop()
    return seen


@test(levels={"PWMSET": 1}, long=True, simulators=["verilator"])
async def every_level_is_written_and_read_at_every_byte_of_every_line(tb):
    for line in Line:
        places = targets(line)
        rows = EVERY_LEVEL[:, : len(places)].tolist()
        read = Frame.read(ADDRESS, line if len(places[0]) == 1 else Line.RGB1)
        for reflect in (True, False):
            frames = [
                frame for row in rows for frame in (Frame.write(ADDRESS, row, line, reflect=reflect), read)
            ]
            # A write and its read span a PWM period, so the scoreboard sees each level on the LEDs too.
            seen = await frames_on_the_bus(tb, frames, 190 * US)
            assert [list(frame.data) for frame in seen[1::2]] == [
                row * (len(read.data) // len(row)) for row in rows
            ]


@test(levels=CASCADE, long=True, simulators=["verilator"])
async def the_cascade_carries_every_level_to_every_channel(tb):
    with tb.recording() as pins:
        await tb.cascade.load(bits_of(EVERY_LEVEL), interval=1200 * US)
        await tb.wait(1200 * US)
    for gate in gates(pins["LED"]):
        assert set(np.rint(gate.pulses()[1] / tb.clock.period / 3)) >= set(range(1, 255))


@test(levels={"PWMSET": 1}, long=True, simulators=["verilator"])
async def every_command_at_the_chips_address_is_tried(tb):
    tb.allow_warnings(*FRAME_WARNINGS)
    commands = [Frame.from_command(key >> 7 << 12 | ADDRESS << 7 | key & 0x7F) for key in range(1 << 11)]
    frames = []
    for command in commands:
        fresh = [Frame.write(ADDRESS, tb.random_levels(), reflect=reflect) for reflect in (True, False)]
        frames += [
            *fresh,
            replace(command, data=bytes(tb.random_levels())),
            Frame.read(ADDRESS),
            Frame.read(0),
        ]
    seen = await frames_on_the_bus(tb, frames, 190 * US)
    for before, command, after in zip(seen[1::5], seen[2::5], seen[3::5], strict=True):
        writes = command.instruction in (0b1010, 0b1011) and command.rw and not command.is_all_off
        assert (writes and targets(command.line)) or after.data == before.data, command
