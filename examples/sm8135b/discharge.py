"""Drain a battery from 4.2 V to 3.0 V under an SM8135B with four mismatched LEDs, and plot what it does."""

import argparse
from pathlib import Path

import numpy as np

from ledverif import MS, US, Mode, S, Sm8135bBench, Trace, Window, run_bench, run_model, sm8135b_board

END = 12_500 * MS
BATTERY = Trace.of(4.2, np.arange(1, 121) * 100 * MS, np.arange(419, 299, -1) / 100)
FIXED_PARTS = {"vf1": 3.3, "vf2": 3.7, "vf3": 3.4, "vf4": 3.5, "rpump": 10.0}
PARTS: dict[str, float | Trace] = {"vin": BATTERY, **FIXED_PARTS}


async def drain(tb: Sm8135bBench) -> Window:
    """Runs inside the simulator, where the scoreboard checks every cycle."""
    with tb.recording() as pins:
        tb.fit(vin=BATTERY.initial, **FIXED_PARTS)
        await tb.host.on()
        for time, volts in BATTERY:
            await tb.wait_until(time)
            tb.fit(vin=volts)
        await tb.wait_until(END)
    return Window(0, END, pins)


def run_model_alone() -> Window:
    pins, _ = run_model("sm8135b", {"EN": Trace.of(0, [0], [1])}, END, parts=PARTS)
    return pins.between(0, END)


def plot(pins: Window, path: Path) -> None:
    """The whole run on the left, and one probe of ×1 on the right."""
    from matplotlib.figure import Figure

    currents = sm8135b_board.currents(pins, PARTS).items()
    rows = {
        "VIN (V)": {"": BATTERY},
        "Mode": {"": pins["MODE"]},
        "VOUT (V)": {"": sm8135b_board.vout(pins, PARTS)},
        "LED (mA)": {f"{pin}: {PARTS[f'vf{pin[-1]}']} V": current for pin, current in currents},
    }
    probe = int(pins["MODE"].between(7 * S, END).times[0])
    views = [(0, END, 0, S), (probe - 80 * US, probe + 220 * US, probe, US)]

    figure = Figure(figsize=(10, 6.5), layout="constrained")
    grid = figure.subplots(len(rows), len(views), sharex="col", sharey="row", width_ratios=[3, 1])
    for row, (label, traces) in zip(grid, rows.items(), strict=True):
        row[0].set_ylabel(label)
        for axes, (start, end, origin, unit) in zip(row, views, strict=True):
            axes.grid(alpha=0.3)
            for name, trace in traces.items():
                part = trace.between(start, end)
                times = np.concatenate(([start], part.times, [end]))
                axes.stairs(part.levels, (times - origin) / unit, baseline=None, label=name, linewidth=1.2)
    grid[0, 0].set_title("SM8135B on a draining battery (simulated)")
    grid[0, 1].set_title(f"The probe at {probe / S:.0f} s")
    grid[1, 0].set_yticks(list(Mode), ["off", "×1", "×1.5", "×2"])
    grid[-1, 0].set_xlabel("Time (s)")
    grid[-1, 1].set_xlabel("From the mode reset (µs)")
    figure.legend(
        *grid[-1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sim", choices=["verilator", "icarus", "model"], default="verilator")
    parser.add_argument("--plot", type=Path, default=Path("build/discharge.png"), metavar="OUT.png")
    args = parser.parse_args()

    pins = (
        run_model_alone()
        if args.sim == "model"
        else run_bench(Sm8135bBench, drain, sim=args.sim, clock_phase=0.5)
    )
    lit = pins["MODE"].between(int(pins["SINK"].times[0]), END)
    for name, mode in (("×1.5", Mode.X1_5), ("×2", Mode.X2)):
        time = int(lit.times[lit.values == mode][0])
        print(f"{name} from {time / S:.1f} s, at {BATTERY.at(time):.2f} V")
    plot(pins, args.plot)
    print(f"Wrote {args.plot}")


if __name__ == "__main__":
    main()
