"""A `replay` file as the steps that `rtl/boards/script_player.v` plays."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ledverif.flows.boards.target import Target
from ledverif.flows.stimulus import load
from ledverif.models.errors import InputError
from ledverif.models.run import powered_up
from ledverif.models.trace import Trace
from ledverif.models.units import US, S

COUNT_BITS = 20
RESET_TIME = 100 * US


@dataclass(frozen=True)
class Script:
    """Times are ticks: cycles of the board's clock. It begins by resetting the chip."""

    reset_n: Trace
    pads: Mapping[str, Trace]
    """Every input pad, in the socket's order."""
    origin: int
    """When the file's time 0 is played."""
    length: int

    @property
    def step_bits(self) -> int:
        return COUNT_BITS + 1 + len(self.pads)

    def steps(self) -> list[int]:
        """Each is its length less one, then the reset, then the pads."""
        traces = [*self.pads.values(), self.reset_n]
        longest = np.arange(0, self.length, 1 << COUNT_BITS)
        starts = np.unique(np.concatenate([longest, *(trace.times for trace in traces)]))
        steps = (np.diff(starts, append=self.length) - 1) << len(traces)
        for bit, trace in enumerate(traces):
            steps |= trace.at(starts) << bit
        return [int(step) for step in steps]

    def write_rom(self, folder: Path) -> Path:
        """The file that `script_rom.v` reads."""
        (folder / "script.hex").write_text("".join(f"{step:x}\n" for step in self.steps()))
        return folder / "script.hex"


def compile_script(target: Target, path: Path, named: Sequence[str] = (), ties: Sequence[str] = ()) -> Script:
    """Each gap between two changes is rounded up to whole ticks, so order and minimum times survive."""
    chip = target.chip
    stimulus, _, _ = load(Namespace(file=path, chip=chip.name, pin=named, tie=ties, set=[], sample_rate=None))
    on_pads = {chip.reset, *(target.locate(pad.name)[0].name for pad in target.socket.inputs)}
    if strays := sorted(stimulus.pins.keys() - on_pads):
        raise InputError(f"{path}: {', '.join(strays)} cannot be played, as it has no pin on a board")
    pins, end = powered_up(chip, stimulus.pins), stimulus.end
    traces = [pins[chip.reset], *(target.bit(pins, pad.name) for pad in target.socket.inputs)]
    traces = [trace.between(-chip.boot_time - RESET_TIME, end) for trace in traces]

    times = np.unique(np.concatenate([[-chip.boot_time - RESET_TIME, 0, end], *(t.times for t in traces)]))
    gaps = [-(-gap * target.board.hz // S) for gap in np.diff(times).tolist()]
    ticks = np.cumsum([0, *gaps])
    reset_n, *pads = (Trace(t.initial, ticks[np.searchsorted(times, t.times)], t.values) for t in traces)
    by_pad = {pad.name: trace for pad, trace in zip(target.socket.inputs, pads, strict=True)}
    script = Script(reset_n, by_pad, int(ticks[np.searchsorted(times, 0)]), int(ticks[-1]))

    # Block RAM comes in fixed shapes, so leave a quarter of it spare.
    room = target.board.ram_bits * 3 // 4 // script.step_bits
    if (needed := len(script.steps())) > room:
        raise InputError(f"{path}: the script takes {needed} steps, and {target} has room for {room}")
    return script
