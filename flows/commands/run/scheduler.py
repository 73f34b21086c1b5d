"""Keeps a command on chip time.

Computing takes no chip time. When every thread is asleep, the one thing that is due first happens: a transfer
is played, a sleeper wakes or a timer fires. So sleeps overlap, and the order is the same in every run.
"""

import mmap
import os
import selectors
import socket
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ledverif.flows.commands.run.i2c_dev import OpenDevice
from ledverif.flows.commands.run.programs import objection
from ledverif.flows.commands.run.protocol import ALARM, Call, Kind, receive
from ledverif.flows.commands.run.threads import Family, Thread
from ledverif.flows.commands.run.timers import Timer, Timers
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.processes import Started
from ledverif.flows.readers import limits
from ledverif.models.errors import InputError
from ledverif.models.units import MS, NS, US, S

PATIENCE = 3.0
"""CPU seconds for which a busy thread may hold up the others. It may be spinning until one of them acts."""
_PATIENCE_ONCE_LOST = 0.02
_FIRST_PAUSE, _LONGEST_PAUSE, _CHECK_INTERVAL = 50e-6, 0.01, 0.02
_NEW_PROGRAMS = 0
"""The poller that stands for every program's first reading of the clock."""


class Scheduler:
    def __init__(
        self, bus: LiveBus, command: Started, listener: socket.socket, clock: mmap.mmap, library: Path
    ) -> None:
        self._bus, self._command, self._listener, self._library = bus, command, listener, library
        self._clock = clock
        self._family = Family(command.keeper)
        self._selector = selectors.PollSelector()
        self._selector.register(listener, selectors.EVENT_READ)
        self._selector.register(command.link, selectors.EVENT_READ)
        self._status: int | None = None
        self._pending: dict[socket.socket, tuple[int, int, Call]] = {}
        """Each waiting call, after when it is due and the turn in which it came."""
        self._turn = 0
        self._timers = Timers()
        self._devices: dict[int, OpenDevice] = defaultdict(lambda: OpenDevice(bus))
        self._polled: dict[int, int] = defaultdict(int)
        """For how long each poller has been at it."""
        self._patience = PATIENCE
        self._warned = False
        self.left_running = 0
        """How many processes outlived the command."""

    def run(self, stop: int | None) -> int | None:
        """Gives the command's status, or None if chip time got to `stop` first."""
        while True:
            threads = self._settle(stop is not None)
            if self._status is not None:
                alive = {thread.process for thread in threads.values() if not thread.ended}
                self.left_running = len(alive - {self._command.keeper})
                return self._status
            event = self._first_event(threads)
            if stop is not None and (not event or max(event[0], self._bus.now) >= stop):
                self._bus.wait_until(stop)
                return None
            if event:
                self._advance(*event)
            else:
                self._listen(_LONGEST_PAUSE)

    def close(self) -> None:
        self._timers.cancel(lambda timer: True)
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket) and key.fileobj not in (
                self._listener,
                self._command.link,
            ):
                key.fileobj.close()

    def _advance(self, due: int, happen: Callable[[], None]) -> None:
        if due > limits.CHIP_TIME:
            cause = f"it would run past {limits.CHIP_TIME // S} s of chip time, which is the limit"
            raise InputError(f"{self._command.name}: {cause}; end it sooner with --stop-after")
        self._bus.wait_until(due)
        self._turn += 1
        happen()

    def _settle(self, stopping: bool) -> dict[int, Thread]:
        """Wait until there is something to do and every thread is asleep, or has been busy for too long."""
        pause, busy_since, checked = _FIRST_PAUSE, None, time.monotonic()
        while True:
            awaited = self._pending or self._timers.armed or self._status is not None
            if not (awaited or stopping):
                busy_since = None
                self._listen(None)
            elif threads := self._family.at_rest():
                if not self._listen(0):
                    self._patience = PATIENCE
                    return threads
            elif time.monotonic() < checked + _CHECK_INTERVAL:
                pause = _FIRST_PAUSE if self._listen(pause) else min(pause * 1.5, _LONGEST_PAUSE)
            else:
                used, checked = self._family.cpu_seconds(), time.monotonic()
                busy_since = used if busy_since is None or not awaited else busy_since
                if used - busy_since >= self._patience:
                    self._lose_patience()
                    return self._family.threads()

    def _lose_patience(self) -> None:
        self._patience = _PATIENCE_ONCE_LOST
        if not self._warned and self._status is None:
            self._warned = True
            cause = f"a thread has computed for {PATIENCE:g} s while others wait"
            print(f"ledverif: {cause}; chip time goes on without it, so runs may differ", file=sys.stderr)

    def _listen(self, timeout: float | None) -> bool:
        """Take in what has come. Gives whether anything had."""
        if timeout and timeout < 0.001:  # poll() would round it up to that.
            time.sleep(timeout)
            timeout = 0
        ready = self._selector.select(timeout)
        for key, _ in ready:
            link = key.fileobj
            assert isinstance(link, socket.socket)
            if link is self._listener:
                self._selector.register(link.accept()[0], selectors.EVENT_READ)
            elif link is self._command.link:
                self._selector.unregister(link)
                self._status = self._command.status()
            elif call := receive(link):
                self._take(call)
            else:
                self._hang_up(link)
        return bool(ready)

    def _take(self, call: Call) -> None:
        if call.kind in (Kind.SET_TIMER, Kind.GET_TIMER):
            self._timers.serve(call, self._bus.now // NS)
        elif call.kind is Kind.EXECUTE:
            call.answer(self._refuses(call))
        else:
            self._pending[call.link] = self._due(call), self._turn, call
            return
        self._hang_up(call.link)

    def _refuses(self, call: Call) -> bool:
        assert call.descriptor is not None
        reason = objection(Path(f"/proc/self/fd/{call.descriptor}"), self._library)
        os.close(call.descriptor)
        if reason:
            print(f"ledverif: {call.text} {reason}", file=sys.stderr)
        else:
            self._timers.cancel(lambda timer: timer.process == call.process and timer.id != ALARM)
        return bool(reason)

    def _due(self, call: Call) -> int:
        if call.kind is Kind.WAIT:
            return call.arguments[0] * NS
        if call.kind is not Kind.POLL:
            return self._bus.now
        poller, afresh, *_ = call.arguments
        if afresh:
            self._polled.pop(poller, None)
        return self._bus.now + _poll_step(self._polled[poller])

    def _first_event(self, threads: dict[int, Thread]) -> tuple[int, Callable[[], None]] | None:
        self._timers.cancel(lambda timer: timer.process not in threads)
        events: list[tuple[tuple[int, int, list[int]], Callable[[], None]]] = [
            (
                (timer.deadline * NS, -1, self._family.seniority(timer.process, threads)),
                partial(self._fire, timer),
            )
            for timer in self._timers.armed.values()
        ]
        for due, turn, call in self._pending.values():
            if (thread := threads.get(call.thread)) and not thread.stopped and not thread.ended:
                order = due, turn, self._family.seniority(call.thread, threads)
                events.append((order, partial(self._serve, call)))
        if not events:
            return None
        order, happen = min(events, key=lambda event: event[0])
        return order[0], happen

    def _fire(self, timer: Timer) -> None:
        self._timers.fire(timer, self._show_time())

    def _serve(self, call: Call) -> None:
        if call.kind is Kind.POLL:
            self._polled[call.arguments[0]] += _poll_step(self._polled[call.arguments[0]])
        else:
            self._polled.pop(_NEW_PROGRAMS, None)
        result = 0 if call.kind in (Kind.WAIT, Kind.POLL) else self._devices[call.arguments[0]].serve(call)
        self._show_time()
        if call.kind is not Kind.WAIT:
            call.answer(result)
        self._hang_up(call.link)

    def _show_time(self) -> int:
        now = self._bus.now // NS
        with memoryview(self._clock) as page, page.cast("q") as words:
            words[0] = now
        return now

    def _hang_up(self, link: socket.socket) -> None:
        self._pending.pop(link, None)
        self._selector.unregister(link)
        link.close()


def _poll_step(so_far: int) -> int:
    """The steps grow, so that a short spin is exact and a long one is quick."""
    return min(max(so_far // 32 // US, 1) * US, MS)
