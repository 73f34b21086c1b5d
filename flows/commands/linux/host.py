"""The machine around the guest: its clock, its I²C adapter and its consoles, all on chip time."""

import os
import select
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from ledverif.flows.commands.linux.time_travel import GuestClock
from ledverif.flows.commands.linux.virtio_i2c import VirtioI2c
from ledverif.flows.live.bus import LiveBus
from ledverif.flows.live.processes import Started, listening
from ledverif.models.units import MS, format_time

CLOCK_SOCKET, I2C_SOCKET = "clock", "i2c"


class GuestError(Exception):
    """The guest died or hung before its scenario ended."""


class Host(ExitStack):
    """The guest writes to the descriptor `console`, and at last its scenario's status to `result`."""

    def __init__(self, bus: LiveBus, folder: Path) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}
        """When each line first came on the console."""
        self._bus, self._clock, self._adapter = bus, GuestClock(), VirtioI2c(bus)
        self.callback(self._adapter.close)
        self._clock_link: socket.socket | None = None
        self._interrupting = False
        self._text = self._status = b""
        self._handlers: dict[int, Callable[[], object]] = {}
        """In this order, so that a line is seen before any time passes after it."""
        self.console, self.result = self._pipe(self._note_text), self._pipe(self._note_status)
        self._listen(folder / I2C_SOCKET, lambda link: self._adapter.serve(link, self._clock.now))
        self._listen(folder / CLOCK_SOCKET, self._serve_clock)

    def run(self, guest: Started, patience: float) -> int:
        """Gives the scenario's status. The guest may take `patience` seconds for a millisecond of its own."""
        mark, spent = 0, 0.0
        while not self._status.endswith(b"\n"):
            began = time.monotonic()
            ready = select.select([*self._handlers, guest.link.fileno()], [], [], max(patience - spent, 0))[0]
            spent += time.monotonic() - began
            if handler := next((handle for file, handle in self._handlers.items() if file in ready), None):
                with suppress(ConnectionError):  # The guest has died, as its keeper is about to say.
                    handler()
                    self._pass_time()
                self._print_lines()
            elif ready:
                raise GuestError(
                    f"the kernel ended at {format_time(self._clock.now)}, with status {guest.status()}"
                )
            if self._clock.now >= mark + MS:
                mark, spent = self._clock.now, 0.0
            elif spent >= patience:
                cause = "a loop that never sleeps holds it still"
                raise GuestError(
                    f"the guest's clock has stood at {format_time(mark)} for {patience:g} s; {cause}"
                )
        self._bus.wait_until(self._clock.now)
        return int(self._status)

    def _pass_time(self) -> None:
        """A waiting guest gets to a transfer's end or to the time that it asked for, whichever is first."""
        clock, due = self._clock, self._adapter.due
        if not clock.waiting or self._interrupting or not self._clock_link:
            return
        if due is not None and (clock.wanted is None or due <= clock.wanted):
            clock.now = max(clock.now, due)
            self._adapter.complete()
            assert self._adapter.interrupts
            self._interrupting = True
            self._handlers[self._adapter.interrupts.fileno()] = self._end_interrupt
        elif clock.wanted is not None:
            self._bus.wait_until(clock.wanted)
            clock.resume(self._clock_link)

    def _end_interrupt(self) -> None:
        assert self._adapter.interrupts
        del self._handlers[self._adapter.interrupts.fileno()]
        self._adapter.take_reply()
        self._interrupting = False

    def _serve_clock(self, link: socket.socket) -> bool:
        self._clock_link = link
        return self._clock.serve(link)

    def _note_text(self, data: bytes) -> None:
        self._text += data

    def _print_lines(self) -> None:
        *lines, self._text = self._text.split(b"\n")
        for line in (line.rstrip(b"\r").decode(errors="replace") for line in lines):
            self.lines.setdefault(line, self._clock.now)
            print(line, flush=True)

    def _note_status(self, data: bytes) -> None:
        self._status += data
        self._text += b"\n" if self._text else b""

    def _pipe(self, take: Callable[[bytes], None]) -> int:
        near_end, far_end = os.pipe()
        self.callback(os.close, near_end)
        self.callback(os.close, far_end)
        self._handlers[near_end] = lambda: take(os.read(near_end, 1 << 16))
        return far_end

    def _listen(self, path: Path, serve: Callable[[socket.socket], bool]) -> None:
        listener = self.enter_context(listening(path))

        def accept() -> None:
            link = self.enter_context(listener.accept()[0])
            self._handlers[link.fileno()] = lambda: serve(link) or self._handlers.pop(link.fileno())

        self._handlers[listener.fileno()] = accept
