"""Fade an AP4202's three RGB LEDs from red to blue over the SCI, and print the mean currents at each step."""

import argparse

from ledverif.flows.build import build
from ledverif.flows.cache import build_root
from ledverif.flows.design import design_for
from ledverif.flows.simulate import simulate
from ledverif.models.ap4202 import CHIP, Line
from ledverif.models.units import MS
from ledverif.tb.ap4202.bench import Ap4202Bench
from ledverif.tb.case import SIMULATORS, Case, Job


async def crossfade(tb: Ap4202Bench) -> list[str]:
    """Runs inside the simulator, where the scoreboard checks every cycle."""
    tb.parts |= {"riset_r": 50e3, "riset_b": 100e3}
    rows = []
    for blue in range(0, 256, 51):
        await tb.write([255 - blue, 0, blue], Line.EACH_COLOUR)
        await tb.wait(MS)
        start = tb.now
        currents = await tb.currents(765 * tb.clock.period)
        red_ma, blue_ma = (currents[channel].mean(start, tb.now) for channel in ("LEDR0", "LEDB0"))
        rows.append(f"{tb.monitors[0].transactions[-1]}: red {red_ma:4.1f} mA, blue {blue_ma:4.1f} mA")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sim", choices=SIMULATORS, default="verilator")
    case = Case("crossfade", "crossfade:crossfade", Ap4202Bench)
    program = build(design_for(CHIP, case), parser.parse_args().sim)
    [outcome] = simulate(program, Job(CHIP.name, [case]), build_root() / "examples" / "crossfade")
    if outcome.error:
        raise SystemExit(outcome.error)
    print(*outcome.value, sep="\n")


if __name__ == "__main__":
    main()
