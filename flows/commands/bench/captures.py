"""A writer for each kind of file that is read, for the readers' benchmark and their tests."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from ledverif.flows.toolchain.tools import icarus, run_tool
from ledverif.models.i2c.transfer import Message, Transfer
from ledverif.models.trace import Times, Trace, Values
from ledverif.models.units import NS, S

Channels = Mapping[str, Trace]
_ROWS_AT_ONCE = 1 << 18
_BIT = 2500 * NS


def sampled(trace: Trace, rate: int) -> Trace:
    """As an analyser sees it: each edge at the first sample that shows it."""
    samples = np.ceil((trace.times - 0.5) * (rate / S))
    return Trace.of(trace.initial, np.rint(samples * (S / rate)), trace.values).between(1, 2**62)


def write_saleae_csv(path: Path, channels: Channels, end: int) -> None:
    """A row a change, to the nanosecond."""
    with path.open("w") as file:
        file.write(f"Time [s],{','.join(channels)}\n")
        for times in _instants(channels, end):
            rows = zip((times / S).tolist(), _rows(channels, times), strict=True)
            file.writelines(f"{time:.9f},{row}\n" for time, row in rows)


def write_sigrok_csv(path: Path, channels: Channels, end: int, rate: int) -> None:
    """A row a sample."""
    with path.open("w") as file:
        file.write(
            f"; Channels ({len(channels)}/32): {', '.join(channels)}\n; Samplerate: {rate / 1e3:g} kHz\n"
        )
        file.write(",".join(["logic"] * len(channels)) + "\n")
        for times in _samples(end, rate, _ROWS_AT_ONCE):
            file.writelines(f"{row}\n" for row in _rows(channels, times))


def write_sigrok_session(path: Path, channels: Channels, end: int, rate: int, chunk: int = 1 << 20) -> None:
    """With `chunk` samples in each member of the archive."""
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(channels, 1))
    size = -(-len(channels) // 8)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate={rate} Hz\n{probes}unitsize={size}"
        )
        for number, times in enumerate(_samples(end, rate, chunk), 1):
            archive.writestr(
                f"logic-1-{number}", np.packbits(_levels(channels, times), 1, "little").tobytes()
            )


def write_ila_csv(path: Path, channels: Channels, end: int, rate: int) -> None:
    """As Vivado exports it: a row a sample, and no rate."""
    with path.open("w") as file:
        file.write(f"Sample in Buffer,Sample in Window,TRIGGER,{','.join(channels)}\n")
        file.write(f"Radix - UNSIGNED,UNSIGNED,UNSIGNED{',HEX' * len(channels)}\n")
        for block, times in enumerate(_samples(end, rate, _ROWS_AT_ONCE)):
            rows = enumerate(_rows(channels, times), block * _ROWS_AT_ONCE)
            file.writelines(f"{sample},{sample},0,{row}\n" for sample, row in rows)


def write_ila_vcd(path: Path, channels: Channels, end: int, rate: int) -> None:
    """As Vivado exports it: it states 1 ps, but a tick is a sample."""
    write_vcd(path, channels, end - S // rate, "$version Vivado $end\n$timescale 1ps $end", S // rate)


def write_vcd(
    path: Path, channels: Channels, end: int, head: str = "$timescale 1 ns $end", tick: int = NS
) -> None:
    """To the nanosecond, with a line for each instant, as sigrok writes it."""
    codes = [chr(ord("!") + index) for index in range(len(channels))]
    with path.open("w") as file:
        file.write(f"{head}\n$scope module top $end\n")
        file.writelines(
            f"$var wire 1 {code} {name} $end\n" for code, name in zip(codes, channels, strict=True)
        )
        file.write("$upscope $end\n$enddefinitions $end\n")
        for times in _instants(channels, end):
            lines = np.array([f"#{time}" for time in ((times + tick // 2) // tick).tolist()], object)
            for code, trace in zip(codes, channels.values(), strict=True):
                levels = trace.at(times)
                changes = np.array([f" 0{code}", f" 1{code}", f" x{code}"], object)[levels]
                lines += np.where((levels != trace.before(times)) | (times == 0), changes, "")
            file.writelines(f"{line}\n" for line in lines)


def write_fst(path: Path, channels: Channels, end: int, repeats: int = 1) -> None:
    """Icarus plays the traces, `repeats` times over, and dumps them."""
    lines = ["`timescale 1ps/1ps", "module top;"]
    for name, trace in channels.items():
        delays = np.diff([0, *trace.times, end])
        steps = "".join(
            f"#{delay} {name} = {level}; " for delay, level in zip(delays, trace.values, strict=False)
        )
        lines += [
            f"reg {name} = {trace.initial};",
            f"initial repeat ({repeats}) begin {steps}#{delays[-1]}; end",
        ]
    dump_fst(path, "\n".join([*lines, 'initial begin $dumpfile("top.fst"); $dumpvars; end', "endmodule"]))


def dump_fst(path: Path, verilog: str) -> None:
    """Run Verilog that dumps to `top.fst`."""
    with TemporaryDirectory(dir=path.parent) as name:
        folder = Path(name)
        (folder / "top.v").write_text(verilog)
        run_tool([*icarus().iverilog, "-o", "top", "top.v"], folder)
        run_tool([*icarus().vvp, "top", "-fst"], folder)
        (folder / "top.fst").replace(path)


def write_i2c_table(path: Path, transfers: Sequence[Transfer]) -> None:
    """As Saleae Logic 2 exports it, but that all of a transfer's rows have the time of its START."""
    with path.open("w") as file:
        file.write('name,type,start_time,duration,"ack","address","read","data"\n')
        for transfer in transfers:
            rows = []
            for message in transfer.messages:
                flags = f"{message.acked},0x{message.address:02x},{message.read},".lower()
                rows += [("start", ",,,"), ("address", flags)]
                rows += [("data", f"true,,,0x{byte:02x}") for byte in message.data]
            for kind, cells in [*rows, ("stop", ",,,")]:
                file.write(f'"I2C","{kind}",{transfer.time / S:.9f},2e-05,{cells}\n')


def write_i2c_export(path: Path, transfers: Sequence[Transfer], logic: int = 1) -> None:
    """The analyser's own export. Logic 1 numbers the packets, and shows 8 bits of an address."""
    with path.open("w") as file:
        file.write("Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n")
        packet = -1
        for time, message, byte, acked in _bytes_of(transfers):
            packet += byte is None
            number, address = (packet, message.address_byte) if logic == 1 else (0, message.address)
            tail = f"{'Read' if message.read else 'Write'},{'ACK' if acked else 'NAK'}"
            if byte is not None:
                file.write(f"{time / S:.9f},{number},0x{address:02X},0x{byte:02X},{tail}\n")
            elif not acked:
                file.write(f"{time / S:.9f},,0x{address:02X},,{tail}\n")


def write_decoded_protocols(path: Path, transfers: Sequence[Transfer]) -> None:
    """Logic 1's list of all that its analysers found."""
    with path.open("w") as file:
        file.write("Time [s], Analyzer Name, Decoded Protocol Result\n")
        for time, message, byte, acked in _bytes_of(transfers):
            head = f"Setup {'Read' if message.read else 'Write'} to [0x{message.address_byte:02X}]"
            shown = head if byte is None else f"0x{byte:02X}"
            file.write(f"{time / S:.9f},I2C,{shown} + {'ACK' if acked else 'NAK'}\n")


def write_annotations(path: Path, transfers: Sequence[Transfer], rate: int | None = None) -> None:
    """As sigrok-cli prints them or, with a rate, as PulseView exports them: an ACK may precede its byte."""
    with path.open("w", encoding="utf-8") as file:
        for transfer in transfers:
            events: list[tuple[int, str]] = []
            for time, message, byte, acked in _bytes_of([transfer]):
                way = "read" if message.read else "write"
                if byte is None:
                    events.append((time - _BIT, "Start repeat" if events else "Start"))
                shown = f"Address {way}: {message.address:02X}" if byte is None else f"Data {way}: {byte:02X}"
                events += [(time, shown), (time + 8 * _BIT, "ACK" if acked else "NACK")]
            events.append((events[-1][0] + _BIT, "Stop"))
            for time, text in reversed(events) if rate else events:
                sample = time * (rate or 0) // S
                file.write(f"{sample}-{sample} I²C: Address/data: {text}\n" if rate else f"i2c-1: {text}\n")


def _bytes_of(transfers: Sequence[Transfer]) -> Iterator[tuple[int, Message, int | None, bool]]:
    """Each byte at 400 kHz: its first clock, its message, its value unless it is the address, and its ACK."""
    for transfer in transfers:
        time = transfer.time
        for message in transfer.messages:
            yield (time := time + _BIT), message, None, message.acked
            for count, byte in enumerate(message.data, 1):
                yield time + 9 * count * _BIT, message, byte, not message.read or count < len(message.data)
            time += 9 * (len(message.data) + 1) * _BIT


def write_ftrace(path: Path, transfers: Sequence[Transfer]) -> None:
    """Transfers that all went through, on bus 1, from 80 s after boot."""
    with path.open("w") as file:
        file.write("# tracer: nop\n")
        for transfer in transfers:
            events, replies = [], []
            for index, message in enumerate(transfer.messages):
                head = f"i2c-1 #{index} a={message.address:03x} f={message.read:04x} l={len(message.data)}"
                data = f"[{message.data.hex('-')}]"
                events.append(f"read: {head}" if message.read else f"write: {head} {data}")
                replies += [f"reply: {head} {data}"] if message.read else []
            for event in [*events, *replies, f"result: i2c-1 n={len(events)} ret={len(events)}"]:
                file.write(f"  kworker/0:1-42 [000] ..... {80 + transfer.time / S:.6f}: i2c_{event}\n")


def _instants(channels: Channels, end: int) -> Iterator[Times]:
    times = np.unique(np.concatenate([[0, end], *(trace.times for trace in channels.values())]))
    return (times[first : first + _ROWS_AT_ONCE] for first in range(0, len(times), _ROWS_AT_ONCE))


def _samples(end: int, rate: int, count: int) -> Iterator[Times]:
    total = -(-end * rate // S)
    for first in range(0, total, count):
        yield np.rint(np.arange(first, min(first + count, total)) * (S / rate)).astype(np.int64)


def _levels(channels: Channels, times: Times) -> Values:
    parts = [trace.between(times[0], times[-1] + 1) for trace in channels.values()]
    return np.stack([part.at(times) for part in parts], axis=1).astype(np.uint8)


def _rows(channels: Channels, times: Times) -> list[str]:
    characters = np.full((len(times), 2 * len(channels)), ord(","), np.uint8)
    characters[:, ::2] = _levels(channels, times) + ord("0")
    characters[:, -1] = ord("\n")
    return characters.tobytes().decode().split()
