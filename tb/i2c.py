"""An I²C controller on a wired-AND bus."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from cocotb_bus.drivers import BusDriver

from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.i2c.waveform import FAST, I2cTiming, I2cWaveform
from ledverif.models.trace import Trace
from ledverif.models.units import NS
from ledverif.tb.bench import Bench
from ledverif.tb.driver import BenchDriver


class NackError(AssertionError):
    """Nobody acknowledged a byte that had to be."""


class I2cController(BenchDriver, BusDriver):
    """Drives the pins `SCL` and `SDA`, and reads the harness's wires `scl_o` and `sda_o`.

    `write`, `read` and `transfer` do whole transfers. `start`, `bits`, `byte` and `stop` build any other
    sequence, so a transfer can be cut short at any bit.
    """

    _signals = ("scl_o", "sda_o")
    bus: Any

    def __init__(self, bench: Bench, timing: I2cTiming = FAST) -> None:
        super().__init__(bench.dut, None, bench.dut.scl_o, case_insensitive=False)
        self.timing = timing
        self.last: Transfer | None = None
        """The latest whole transfer, as it went."""
        self._join(bench)
        self._waveform = I2cWaveform(timing)
        self._spikes: dict[str, list[tuple[int, float]]] = {"SCL": [], "SDA": []}
        self._inverted = {"SCL": 0, "SDA": 0}

    async def write(self, address: int, data: Iterable[int]) -> None:
        await self._acknowledged(Message(address, False, bytes(data)))

    async def read(self, address: int, count: int, after_writing: Iterable[int] | None = None) -> bytes:
        """Read bytes; with `after_writing`, send those first and follow them with a repeated START."""
        first = [] if after_writing is None else [Message(address, False, bytes(after_writing))]
        return (await self._acknowledged(*first, Message(address, True, bytes(count)))).data

    async def transfer(self, *messages: Message) -> Transfer:
        """Gives what happened: the bytes read, and as its last message any whose address had no ACK."""
        await self.send(Transfer(messages))
        assert self.last
        return self.last

    async def start(self) -> None:
        """A START, or a repeated START."""
        self._resume().start()
        await self._play()

    async def stop(self) -> None:
        self._resume().stop()
        await self._play()

    async def bits(self, levels: Iterable[int]) -> list[int]:
        """A clock pulse for each level, where 1 lets go of SDA. Gives what the wire held as SCL rose."""
        waveform = self._resume()
        waveform.busy = True
        pulses = [(level, waveform.bit(level)) for level in levels]
        self._queue()
        seen = []
        for level, rise in pulses:
            if level:
                await self._bench.wait_until(rise)
            seen.append(level and int(self.bus.sda_o.value))
        await self._bench.wait_until(self._handover)
        return seen

    async def byte(self, value: int, ninth_bit: int = 1) -> tuple[int, bool]:
        """Nine pulses. Gives the byte on the wire, and whether it was acknowledged. Send FFh to read."""
        *bits, ninth = await self.bits([*(value >> shift & 1 for shift in range(7, -1, -1)), ninth_bit])
        return sum(bit << 7 - place for place, bit in enumerate(bits)), not ninth

    def spike(self, line: str, time: int, width: int = 50 * NS) -> None:
        """Invert the controller's drive of `SCL` or `SDA` for a moment, during a step that is yet to be sent.

        The controller has no filter of its own: a spike on SDA as SCL rises changes the bit that it reads.
        """
        self._spikes[line] = sorted([*self._spikes[line], (time, 1), (time + width, 0)])

    async def _driver_send(self, transaction: Transfer, sync: bool = True, **kwargs: Any) -> None:
        began = self._bench.now
        done: list[Message] = []
        for message in transaction.messages:
            await self.start()
            if not (await self.byte(message.address_byte))[1]:
                done.append(replace(message, data=b"", acked=False))
                break
            data = bytearray()
            for count, value in enumerate(message.data, 1):
                if message.read:
                    value, _ = await self.byte(0xFF, ninth_bit=int(count == len(message.data)))
                elif not (await self.byte(value))[1]:
                    raise NackError(f"no ACK for byte {count} of {message}")
                data.append(value)
            done.append(replace(message, data=bytes(data)))
        await self.stop()
        self.last = Transfer(tuple(done), began, self._bench.now)

    async def _acknowledged(self, *messages: Message) -> Message:
        last = (await self.transfer(*messages)).messages[-1]
        if not last.acked:
            raise NackError(f"no ACK from 0x{last.address:02x}")
        return last

    @property
    def _lead(self) -> int:
        """How long before SCL falls the next step may have to move SDA."""
        return max(-self.timing.data_hold, 0)

    @property
    def _handover(self) -> int:
        return self._waveform.time - self._lead

    def _resume(self) -> I2cWaveform:
        self._waveform.timing = self.timing
        self._waveform.time = max(self._waveform.time, self._bench.now + self._lead)
        return self._waveform

    def _queue(self) -> None:
        lines = self._waveform.take()
        for line, points in self._spikes.items():
            due = [point for point in points if point[0] < self._handover]
            del points[: len(due)]
            if due or self._inverted[line]:
                flips = Trace.from_points(self._inverted[line], due)
                lines[line] = Trace.combine(np.bitwise_xor, lines[line], flips)
                self._inverted[line] = flips.final
        self._bench.play(lines)

    async def _play(self) -> None:
        self._queue()
        await self._bench.wait_until(self._handover)
