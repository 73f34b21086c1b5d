"""What each SCI frame asks of the chip."""

from dataclasses import dataclass

from ledverif.models.trace import UNKNOWN
from ledverif.scoreboards.datasheet.ap4202 import figures as f
from ledverif.scoreboards.datasheet.ap4202 import requirements as r
from ledverif.scoreboards.datasheet.ap4202.frames import Frame
from ledverif.scoreboards.datasheet.ap4202.levels import OPEN, Level, Memory, grounds_of
from ledverif.scoreboards.datasheet.ap4202.run import Run
from ledverif.scoreboards.datasheet.requirement import Requirement

_TABLE6 = (f.NORMAL, f.UNREFLECTED)
_TABLE8 = (f.TABLE8_NORMAL, f.TABLE8_UNREFLECTED)
_WRITES: dict[int | None, Requirement] = {
    None: r.WRITE_ALL,
    **dict.fromkeys(f.RGB_SETS, r.WRITE_SET),
    **dict.fromkeys(f.COLOURS, r.WRITE_COLOUR),
    f.SAME_SETS: r.WRITE_SETS,
    f.SAME_LEVEL: r.WRITE_SAME,
}


@dataclass(frozen=True)
class Read:
    frame: Frame
    levels: list[Level]


class SciHost:
    """Follows a host's frames. With `table8`, the chip is taken to know only the instruction in Table 8."""

    def __init__(self, run: Run, frames: list[Frame], *, table8: bool) -> None:
        self.memory = Memory(run)
        self.reads: list[Read] = []
        self.excused: list[tuple[Frame, Requirement | None]] = []
        """Frames in which RxD may be driven: freely, or against our reading of an open matter."""
        self._run = run
        self._codes = (f.TABLE8_NORMAL,) if table8 else _TABLE6
        self._prohibited_at: int | None = None
        self._test_mode_at: int | None = None
        self._unlatched: set[int] = set()
        rises, idle_from = run["SCK"].rises(), run.start
        for frame in frames:
            unselected = rises[rises.searchsorted(idle_from) : rises.searchsorted(frame.start)]
            if len(unselected) >= f.COMMAND_BITS:
                self.memory.advance(int(unselected[-1]))
                self._keep_all(int(unselected[-1]), r.DESELECTED)
            self.memory.advance(frame.start)
            self._take(frame)
            idle_from = frame.end

    def _take(self, frame: Frame) -> None:
        bits = len(frame.bits)
        if self._is_unsure(frame):
            self._give_up(frame)
        elif frame.is_latch:
            self._latch(frame)
        elif bits < f.COMMAND_BITS:
            if bits:
                self._keep_all(frame.end, r.SHORT_FRAME)
        elif frame.address != sum(
            self._run[pin].at(frame.start) << n for n, pin in enumerate(f.ADDRESS_PINS)
        ):
            self._ignore(frame, r.ADDRESS)
        elif frame.instruction not in self._codes:
            self._unknown_instruction(frame)
        elif not frame.layout:
            self._test_mode_at = self._prohibited_at
            self._prohibited_at = frame.end
            self._give_up(frame)
        else:
            self._prohibited_at = None
            self._command(frame)

    def _is_unsure(self, frame: Frame) -> bool:
        if self._test_mode_at is not None and not len(
            self._run["POR_N"].between(self._test_mode_at, frame.end)
        ):
            return True
        # A coarse capture can lose pulses: of SCK in a frame that seems empty, or of CSB in a long one.
        coarse = self._run.resolution > f.SCI_TIMING.pulse
        if not len(frame.bits):
            return coarse
        return frame.broken or frame.blurred or (coarse and frame.surplus >= f.INSTRUCTION_BITS)

    def _give_up(self, frame: Frame) -> None:
        self.memory.forget(frame.start)
        self.excused.append((frame, None))

    def _unknown_instruction(self, frame: Frame) -> None:
        if self._codes != _TABLE6:
            self._give_up(frame)
            return
        doubt = r.CODES if frame.instruction in _TABLE8 else r.UNKNOWN_CODE
        self.excused.append((frame, doubt))
        for channel in f.EVERY_CHANNEL:
            self.memory.stored[channel] = self.memory.stored[channel].on(grounds_of(doubt))
        self._keep_all(frame.end, doubt)

    def _command(self, frame: Frame) -> None:
        grounds = grounds_of(r.SCI_LIMITS) * frame.at_limits
        if frame.asks_all_off:
            for channel in f.EVERY_CHANNEL:
                self.memory.show(frame.end, channel, Level(0, grounds | grounds_of(r.ALL_OFF)))
            return
        grounds |= grounds_of(r.STRAY_RST) * frame.rst
        if not frame.writes:
            self._read(frame, grounds)
        elif frame.surplus < 0:
            self._ignore(frame, r.SHORT_FRAME)
        else:
            self._write(frame, grounds)

    def _write(self, frame: Frame, grounds: int) -> None:
        grounds |= grounds_of(_WRITES[frame.line])
        if frame.surplus:
            grounds |= grounds_of(r.LONG_FRAME)
        elif len(frame.data) == 1:
            grounds |= grounds_of(r.ONE_BYTE)
        written = _written(frame)
        for channel, value in written.items():
            if frame.instruction == f.UNREFLECTED:
                self._unlatched.add(channel)
                self.memory.stored[channel] = Level(value, grounds)
                if self.memory.shown[channel].tells_from(value):
                    self.memory.keep(frame.end, channel, grounds_of(r.UNREFLECT))
            else:
                self._unlatched.discard(channel)
                self.memory.load(frame.end, channel, Level(value, grounds))
        self._leave(frame, set(f.EVERY_CHANNEL) - set(written))

    def _read(self, frame: Frame, grounds: int) -> None:
        if frame.line in (f.SAME_SETS, f.SAME_LEVEL):
            self.excused.append((frame, r.READ_LINES))
        else:
            grounds |= grounds_of(r.READ_LINES) * (frame.line in f.COLOURS)
            levels = []
            for (channel,) in frame.layout:
                level = self.memory.stored[channel]
                pending = grounds_of(r.READ_PENDING) * (channel in self._unlatched)
                levels.append(level.on(grounds | pending | level.grounds & grounds_of(r.RESET)))
            self.reads.append(Read(frame, levels))
        self._leave(frame, set(f.EVERY_CHANNEL))

    def _leave(self, frame: Frame, channels: set[int]) -> None:
        """Channels that a command does not write. A Normal one may yet show what they have stored."""
        for channel in channels:
            stored, shown = self.memory.stored[channel], self.memory.shown[channel]
            if frame.instruction != f.UNREFLECTED and (stored.value != shown.value or stored.grounds & OPEN):
                if stored.value == UNKNOWN:
                    self.memory.show(frame.end, channel, Level())
                else:
                    doubt = grounds_of(r.PENDING) if stored.value != shown.value else stored.grounds & OPEN
                    self.memory.keep(frame.end, channel, doubt)
            elif frame.writes and frame.instruction != f.UNREFLECTED:
                self.memory.keep(frame.end, channel, grounds_of(r.OTHER_CHANNELS))

    def _latch(self, frame: Frame) -> None:
        grounds = grounds_of(r.LATCH_COMMAND) | grounds_of(r.SCI_LIMITS) * frame.at_limits
        for channel, level in enumerate(self.memory.stored):
            padded = frame.surplus > 0 and level.value != self.memory.shown[channel].value
            doubts = grounds_of(r.LONG_FRAME) * padded
            self.memory.show(frame.end, channel, level.on(level.grounds | grounds | doubts))
        if not frame.surplus:
            self._unlatched.clear()

    def _ignore(self, frame: Frame, requirement: Requirement) -> None:
        """Only the channels that would have changed can show that the frame was ignored."""
        written = dict.fromkeys(f.EVERY_CHANNEL, 0) if frame.asks_all_off else _written(frame)
        for channel, value in written.items():
            if self.memory.shown[channel].tells_from(value):
                self.memory.keep(frame.end, channel, grounds_of(requirement))

    def _keep_all(self, time: int, requirement: Requirement) -> None:
        for channel in f.EVERY_CHANNEL:
            self.memory.keep(time, channel, grounds_of(requirement))


def _written(frame: Frame) -> dict[int, int]:
    pairs = zip(frame.layout, frame.data, strict=False) if frame.writes else ()
    return {channel: value for channels, value in pairs for channel in channels}
