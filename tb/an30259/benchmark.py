"""What `make bench` times: three channels fading at different rates."""

from ledverif.models.units import S
from ledverif.tb.an30259.bench import An30259Bench

DURATION = 4 * S


async def workload(tb: An30259Bench, duration: int) -> None:
    currents, total_times = [200, 150, 100], [0x11, 0x22, 0x21]
    slopes = [0xF8, 0x01, 0x11, 0x11, 0xF4, 0x01, 0x21, 0x12, 0xC6, 0x02, 0x11, 0x22]
    await tb.write(0x03, *currents, *total_times, *slopes)
    await tb.write(0x01, 0x77)
    await tb.wait(duration)
