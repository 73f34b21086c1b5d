"""Cycle-exact co-verification of LED-driver chips. docs/api.md explains each name.

A name is loaded when it is first used, so that the models need no cocotb.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    "models.units": ("NS", "US", "MS", "S"),
    "models.trace": ("Trace",),
    "models.window": ("Window",),
    "models.warning": ("ChipWarning",),
    "models.errors": ("InputError",),
    "models.chips": ("find_chip",),
    "models.run": ("run_model",),
    "models.i2c.transfer": ("Message", "Transfer"),
    "models.i2c.waveform": ("I2cTiming",),
    "models.an30259": ("An30259",),
    "models.ap4202": ("Frame", "Line"),
    "models.sm8135b": ("Mode", "sm8135b_board"),
    "scoreboards.checker": ("MismatchError",),
    "tb.bench": ("Bench",),
    "tb.device": ("attach",),
    "tb.i2c": ("NackError",),
    "tb.an30259.bench": ("An30259Bench",),
    "tb.ap4202.bench": ("Ap4202Bench",),
    "tb.sm8135b.bench": ("Sm8135bBench",),
    "tb.tb62718af.bench": ("Tb62718afBench",),
    "flows.suite.run_bench": ("run_bench",),
}

__all__ = [
    "MS",
    "NS",
    "US",
    "An30259",
    "An30259Bench",
    "Ap4202Bench",
    "Bench",
    "ChipWarning",
    "Frame",
    "I2cTiming",
    "InputError",
    "Line",
    "Message",
    "MismatchError",
    "Mode",
    "NackError",
    "S",
    "Sm8135bBench",
    "Tb62718afBench",
    "Trace",
    "Transfer",
    "Window",
    "attach",
    "find_chip",
    "run_bench",
    "run_model",
    "sm8135b_board",
]

if TYPE_CHECKING:
    from ledverif.flows.suite.run_bench import run_bench
    from ledverif.models.an30259 import An30259
    from ledverif.models.ap4202 import Frame, Line
    from ledverif.models.chips import find_chip
    from ledverif.models.errors import InputError
    from ledverif.models.i2c.transfer import Message, Transfer
    from ledverif.models.i2c.waveform import I2cTiming
    from ledverif.models.run import run_model
    from ledverif.models.sm8135b import Mode, sm8135b_board
    from ledverif.models.trace import Trace
    from ledverif.models.units import MS, NS, US, S
    from ledverif.models.warning import ChipWarning
    from ledverif.models.window import Window
    from ledverif.scoreboards.checker import MismatchError
    from ledverif.tb.an30259.bench import An30259Bench
    from ledverif.tb.ap4202.bench import Ap4202Bench
    from ledverif.tb.bench import Bench
    from ledverif.tb.device import attach
    from ledverif.tb.i2c import NackError
    from ledverif.tb.sm8135b.bench import Sm8135bBench
    from ledverif.tb.tb62718af.bench import Tb62718afBench
else:

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
