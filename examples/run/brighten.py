"""Doubles an AN30259's LED1 current with smbus2 until it can go no higher.

ledverif run --chip an30259a --plot brighten.png -- python examples/run/brighten.py [SECONDS_A_STEP]
"""

import sys
import time

from smbus2 import SMBus

CHIP, LEDON, LED1CC = 0x30, 0x01, 0x03

with SMBus(1) as bus:
    bus.write_byte_data(CHIP, LED1CC, 1)
    bus.write_byte_data(CHIP, LEDON, 1)
    while (code := bus.read_byte_data(CHIP, LED1CC)) < 255:
        print(f"{time.monotonic():.3f} s: {code / 10} mA")
        time.sleep(float(sys.argv[1]) if sys.argv[1:] else 0.25)
        bus.write_byte_data(CHIP, LED1CC, 2 * code + 1)
