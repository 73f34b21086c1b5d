"""Play an animation on a simulated RGB panel of cascaded TB62718AFs, and film what its outputs do.

Each row of 16 pixels has three chips: red, green and blue. The LEDs are unequal, as unsorted ones are. The
picture that is written has three panes: the source, the panel with DCEN low, and with dot correction.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.colors import hsv_to_rgb
from numpy.typing import NDArray
from PIL import Image, ImageSequence

from ledverif import InputError, Tb62718afBench, run_bench

Levels = NDArray[np.float64]
Words = NDArray[np.int64]

GAMMA = 2.2
DOT = 14
"""The side of one LED in the picture, in pixels."""


def heartbeat(frames: int, rows: int) -> Levels:
    """A white heart that beats on a turning colour wheel, as sRGB from 0 to 1."""
    phase, y, x = np.meshgrid(
        np.arange(frames) / frames, np.linspace(1, -1, rows), np.linspace(-1, 1, 16), indexing="ij"
    )
    hue = (np.arctan2(y, x) / (2 * np.pi) + phase) % 1
    size = 0.62 + 0.08 * np.cos(2 * np.pi * phase)
    distance = np.hypot(x, 1.2 * y + 0.4 - 0.9 * np.sqrt(abs(x))) - size
    heart = np.clip(0.5 - distance / 0.1, 0, 1)
    return np.asarray(hsv_to_rgb(np.stack([hue, 1 - heart, 0.85 * np.ones_like(hue)], axis=-1)), float)


def read_picture(path: Path, frames: int, rows: int) -> Levels:
    """The first frames of an image file, scaled to the panel."""
    try:
        with Image.open(path) as image:
            stills = zip(range(frames), ImageSequence.Iterator(image), strict=False)
            pixels = [still.convert("RGB").resize((16, rows)) for _, still in stills]
            return np.array(pixels, np.float64) / 255
    except (OSError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: cannot read it as a picture: {error}") from None


def to_greys(picture: Levels, chips: int) -> Words:
    """A row of greys for each frame, in the cascade's order. Greys are linear in light, and sRGB is not."""
    by_chip = picture.transpose(0, 1, 3, 2).reshape(len(picture), -1)
    return np.rint(255 * by_chip[:, : 16 * chips] ** GAMMA).astype(np.int64)


def to_picture(light: Levels | Words) -> Levels:
    """The reverse of `to_greys`. Colours that have no chip are dark."""
    whole_rows = np.pad(light / 255, ((0, 0), (0, -light.shape[1] % 48)))
    picture: Levels = whole_rows.reshape(len(light), -1, 3, 16).transpose(0, 1, 3, 2) ** (1 / GAMMA)
    return picture


def film_panel(greys: Words, simulator: str) -> list[Levels]:
    """Each LED's light without, then with, dot correction. Every pin of every chip is scoreboarded."""
    efficiency: Levels = np.random.default_rng(0).uniform(0.5, 1, int(greys.shape[1]))

    async def film(tb: Tb62718afBench, corrected: bool) -> Levels:
        return await tb.film(greys, efficiency, corrected)

    plain, corrected = (
        run_bench(Tb62718afBench, film, {"corrected": corrected}, sim=simulator, chips=greys.shape[1] // 16)
        for corrected in (False, True)
    )
    # Correction dims the panel. Without it, the exposure is cut to match, so that only unevenness shows.
    return [plain * efficiency.min() / efficiency.mean(), corrected]


def draw(panes: list[Levels]) -> list[Image.Image]:
    """The panes side by side, with a dark line between LEDs: an image for each frame."""
    spaced = np.concatenate([np.pad(pane, ((0, 0), (0, 0), (0, 1), (0, 0))) for pane in panes], axis=2)
    dot = np.pad(np.ones((DOT - 2, DOT - 2)), 1)[None, :, :, None]
    pixels: NDArray[np.uint8] = np.rint(255 * np.kron(spaced[:, :, :-1].clip(0, 1), dot)).astype(np.uint8)
    return [Image.fromarray(frame) for frame in pixels]


def run(args: argparse.Namespace) -> None:
    if not 1 <= args.chips <= 192 or not 1 <= args.frames <= 600:
        raise InputError("--chips takes 1 to 192, and --frames 1 to 600")
    if args.out.suffix.lower() not in (".gif", ".png"):
        raise InputError(f"{args.out}: the picture must be a .gif or a .png")
    rows = -(-args.chips // 3)
    source = read_picture(args.picture, args.frames, rows) if args.picture else heartbeat(args.frames, rows)
    args.out.parent.mkdir(parents=True, exist_ok=True)

    greys = to_greys(source, args.chips)
    print(f"Showing {len(greys)} frames on {args.chips} chips, twice", file=sys.stderr)
    plain, corrected = film_panel(greys, args.sim)
    first, *rest = draw([to_picture(light) for light in (greys, plain, corrected)])
    first.save(args.out, save_all=True, append_images=rest, duration=80, loop=0)
    print("RTL and model agreed on every pin. The worst LED, in greys out of 255, is off by")
    print(f"  {abs(plain - greys).max():5.1f} with DCEN low")
    print(f"  {abs(corrected - greys).max():5.1f} with dot correction")
    print(f"Wrote {args.out}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chips", type=int, default=48, help="the length of the cascade (default: 48)")
    parser.add_argument("--frames", type=int, default=12, help="how many to show, at most (default: 12)")
    parser.add_argument("--picture", type=Path, help="an image or animation (default: a beating heart)")
    parser.add_argument("--out", type=Path, default=Path("build/panel.gif"), help="a .gif or a .png")
    parser.add_argument("--sim", choices=["verilator", "icarus"], default="verilator")
    try:
        run(parser.parse_args())
    except (InputError, OSError) as error:
        print(f"panel.py: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
