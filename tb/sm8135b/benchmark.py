"""What `make bench` times: a backlight in a closed loop, dimmed twice a second, on a failing battery."""

from ledverif.models.units import MS, S
from ledverif.tb.sm8135b.bench import Sm8135bBench

DURATION = 30 * S
STEP = 500 * MS


async def workload(tb: Sm8135bBench, duration: int) -> None:
    tb.fit(vf1=3.3, vf2=3.7, vf3=3.4, vf4=3.5, rpump=10)
    await tb.host.on()
    for start in range(0, duration, STEP):
        tb.fit(vin=4.2 - 1.2 * start / duration)
        await tb.host.dim_to(tb.random.randrange(4))
        await tb.wait_until(min(start + STEP, duration))
