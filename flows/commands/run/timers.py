"""The command's alarms, POSIX timers and timer files, on chip time in nanoseconds."""

import ctypes
import os
import select
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ledverif.flows.commands.run.protocol import Call, Kind, signed


@dataclass
class Timer:
    process: int
    id: int
    deadline: int
    period: int
    signal: int
    value: int
    """What goes with the signal. For a timer file, its descriptor in the process."""
    counter: int | None
    """A timer file's descriptor here."""


class Timers:
    def __init__(self) -> None:
        self.armed: dict[tuple[int, int], Timer] = {}

    def serve(self, call: Call, now: int) -> None:
        """Answers with what was left of the timer, and its period."""
        number, deadline, period, signal, value = call.arguments
        key = call.process, signed(number)
        old = self.armed.get(key)
        if call.kind is Kind.SET_TIMER:
            self.cancel(lambda timer: timer is old)
            if call.descriptor is not None and select.select([call.descriptor], [], [], 0)[0]:
                os.eventfd_read(call.descriptor)
            self.armed[key] = new = Timer(*key, deadline, period, signal, value, call.descriptor)
            self.cancel(lambda timer: timer is new and not deadline)
        call.answer(*((max(old.deadline - now, 1000), old.period) if old else ()))

    def fire(self, timer: Timer, now: int) -> None:
        expiries = 1 + (now - timer.deadline) // timer.period if timer.period else 1
        timer.deadline += expiries * timer.period
        closed = False
        if timer.counter is None:
            ctypes.CDLL(None).sigqueue(timer.process, timer.signal, ctypes.c_void_p(timer.value))
        else:
            os.eventfd_write(timer.counter, expiries)
            closed = not Path(f"/proc/{timer.process}/fd/{timer.value}").is_symlink()
        if closed or not timer.period:
            self.cancel(lambda other: other is timer)

    def cancel(self, which: Callable[[Timer], bool]) -> None:
        for timer in list(filter(which, self.armed.values())):
            del self.armed[timer.process, timer.id]
            if timer.counter is not None:
                os.close(timer.counter)
