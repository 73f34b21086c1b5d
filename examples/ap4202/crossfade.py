"""Fade an AP4202's three RGB LEDs from red to blue over the SCI, and print the mean currents at each step."""

import argparse

from ledverif import MS, Ap4202Bench, Line, run_bench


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
    parser.add_argument("--sim", choices=["verilator", "icarus"], default="verilator")
    print(*run_bench(Ap4202Bench, crossfade, sim=parser.parse_args().sim), sep="\n")


if __name__ == "__main__":
    main()
