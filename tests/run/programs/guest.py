"""Stands in for User-Mode Linux: it speaks vhost-user and time travel as the kernel's drivers do."""

import mmap
import os
import select
import socket
import struct
import sys

BASE, OFFSET, RING = 0x40000, 0x1000, 8
DESCRIPTORS, AVAILABLE, USED, BUFFERS = (BASE + place for place in (0, 0x200, 0x400, 0x600))
ACK, START, REQUEST, WAIT, GET, UPDATE, RUN = range(7)

console, result, behaviour = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
clock, device = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
clock.connect("clock")
device.connect("i2c")
interrupts, far_end = socket.socketpair()
ram = os.open("ram", os.O_RDWR | os.O_CREAT)
os.ftruncate(ram, 2 * OFFSET)
memory = mmap.mmap(ram, OFFSET, offset=OFFSET)
now = queued = 0


def say(*words):
    os.write(console, f"{' '.join(map(str, words))}\r\n".encode())


def ask_clock(operation, time=0):
    clock.sendall(struct.pack("IIQ", operation, 7, time))
    reply, sequence, time = struct.unpack("IIQ", clock.recv(16, socket.MSG_WAITALL))
    assert (reply, sequence) == (ACK, 7)
    return time


def ask_device(request, payload=b"", descriptors=()):
    socket.send_fds(device, [struct.pack("III", request, 9, len(payload)) + payload], descriptors)
    *header, value = struct.unpack("<IIIQ", device.recv(20, socket.MSG_WAITALL))
    assert header == [request, 5, 8]
    return value


def idle(until):
    """Gives whether an interrupt came first."""
    global now
    ask_clock(REQUEST, until)
    ask_clock(WAIT)
    interrupted = interrupts in select.select([clock, interrupts], [], [])[0]
    if interrupted:
        assert struct.unpack("5I", interrupts.recv(20)) == (4, 9, 8, 0, 0)
        ask_clock(REQUEST, ask_clock(GET))
        interrupts.sendall(struct.pack("<IIIQ", 4, 5, 8, 0))
    operation, sequence, now = struct.unpack("IIQ", clock.recv(16, socket.MSG_WAITALL))
    assert operation == RUN
    clock.sendall(struct.pack("IIQ", ACK, sequence, 0))
    return interrupted


def put(address, data):
    memory[address - BASE : address - BASE + len(data)] = data


def kick(*messages):
    global queued
    for number, (target, read, data) in enumerate(messages):
        flags = 2 * read + (number < len(messages) - 1)
        parts = [struct.pack("HHI", target << 1, 0, flags), *([data] if data else []), b"\xee"]
        for index, part in enumerate(parts, 3 * number):
            last = part is parts[-1]
            address = BUFFERS + 16 * (3 * number + 2 if last else index)
            put(address, part)
            put(DESCRIPTORS + 16 * index, struct.pack("QIHH", address, len(part), not last, index + 1))
        put(AVAILABLE + 4 + 2 * (queued % RING), struct.pack("H", 3 * number))
        queued += 1
    put(AVAILABLE + 2, struct.pack("H", queued))
    ask_clock(UPDATE, now)
    ask_device(35, bytes(8))


def returned():
    return struct.unpack_from("H", memory, USED - BASE + 2)[0]


def transfer(*messages):
    """Gives each message's status and data."""
    kick(*messages)
    assert not idle(now + 1000), "a transfer takes more than a microsecond"
    assert returned() == queued - len(messages)
    assert idle(now + 10**9)
    assert returned() == queued
    results = []
    for number, (_, _, data) in enumerate(messages):
        entry = USED - BASE + 4 + 8 * ((queued - len(messages) + number) % RING)
        assert struct.unpack_from("I", memory, entry)[0] == 3 * number
        place = BUFFERS - BASE + 48 * number
        results.append(f"{memory[place + 32]}:{memory[place + 16 : place + 16 + len(data)].hex()}")
    return results


ask_clock(START)
say("features", hex(ask_device(1)), hex(ask_device(15)))
ask_device(21, descriptors=[far_end.fileno()])
ask_device(5, struct.pack("2I4Q", 1, 0, BASE, OFFSET, BASE, OFFSET), [ram])
ask_device(8, struct.pack("II", 0, RING))
ask_device(9, struct.pack("2I4Q", 0, 0, DESCRIPTORS + (behaviour == "strays") * OFFSET, USED, AVAILABLE, 0))
if behaviour == "hangs":
    select.select([], [], [])
if behaviour == "dies":
    sys.exit(9)

idle(2_000_000)
say("write", *transfer((0x30, False, b"\x83\x12\x34")))
for _ in range(RING):
    results = transfer((0x30, False, b"\x83"), (0x30, True, bytes(2)))
say("read", *results)
say("quick", *transfer((0x30, False, b"")))
say("nack", *transfer((0x30, False, b"\x03"), (0x31, True, b"\xaa")))
idle(50_000_000)
say("end")
os.write(result, b"3\r\n")
ask_clock(WAIT)
select.select([], [], [])
