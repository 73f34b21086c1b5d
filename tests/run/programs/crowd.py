"""Threads and processes that contend for the bus, each after computing for a different time in every run."""

import os
import random
import threading
import time

from smbus2 import SMBus


def count_up(mark):
    with SMBus(1) as bus:
        for _ in range(5):
            sum(range(random.SystemRandom().randrange(300_000)))
            seen = bus.read_byte_data(0x30, 0x03)
            bus.write_i2c_block_data(0x30, 0x83, [seen + 1, mark])
            time.sleep(0.01)


child = os.fork()
threads = [threading.Thread(target=count_up, args=[mark + 2 * bool(child)]) for mark in (1, 2)]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
if child:
    os.wait()
    print(time.time_ns())
