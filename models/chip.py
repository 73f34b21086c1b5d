"""Everything that the shared benches and flows need to know about one chip."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ledverif.models.chain import Chain
from ledverif.models.clock import Clock
from ledverif.models.timing import Rule
from ledverif.models.trace import Trace
from ledverif.models.units import US
from ledverif.models.warning import ChipWarning
from ledverif.models.window import Window

Parts = Mapping[str, float]
"""What surrounds the chip, in ohms, volts and °C: `{"rset": 120e3}`."""
ChangingParts = Mapping[str, float | Trace]
"""As `Parts`, where some change with time: a battery that drains."""


@dataclass(frozen=True)
class Pin:
    """A pin, a flag or a DAC code, and the bits of the core's port that carry it (32 at most)."""

    name: str
    """The key of its trace: the datasheet's name where there is one, as an identifier (`SI_DATA`)."""
    port: str
    lsb: int = 0
    width: int = 1
    idle: int = 0
    """An input's level when nobody drives it: its pull-up or pull-down, else its resting level."""
    aliases: tuple[str, ...] = ()
    """Other names by which files may call it."""
    bit_names: tuple[str, ...] = ()
    """The datasheet's name for each bit of a bus, least significant first."""
    needed: bool = False
    """A replayed file makes no sense without it."""
    strobe: bool = False
    """Flip-flops act on this input's edges. Data played at the same instant is moved 1 ps later."""
    sampled_by: str = ""
    """The one strobe whose rises sample this input (or this other strobe). Only those rises move it."""
    follows: tuple[str, ...] = ()
    """The only inputs that can change this output's course, where a live device is faster for knowing."""
    delay: int = 0
    """The real chip's output delay. A live device keeps it, for the next chip's hold time; RTL has none.
    An output that has one must change only at edges of the inputs."""
    gated_clock: bool = False
    """This output may follow `clk_i`. Its trace has two bits, so that a running clock costs no edges:
    bit 0 is its level while `clk_i` is high, and changes as that rises; bit 1 is its level while low."""


@dataclass(frozen=True)
class Setup:
    """One instance of a chip. `Chip.setup` fills in the defaults."""

    name: str
    clock: Clock | None
    """What is on `clk_i`. It is off its nominal rate when an oscillator is off its own."""
    parameters: Mapping[str, int]
    latencies: Mapping[str, int]


class Model(Protocol):
    """A reference model. It starts in its reset state, and how time is cut into windows never matters."""

    warnings: list[ChipWarning]
    """The model appends; whoever reads them may clear the list."""

    def advance(self, inputs: Window) -> dict[str, Trace]:
        """Every output over the window, given every input over it."""


class Responder(Protocol):
    """Gives some of a model's outputs while its inputs are still arriving, an edge at a time."""

    outputs: tuple[str, ...]
    due: int
    """When to ask for `levels` next, or `NEVER`. No output changes before then. Both methods move it."""

    def change(self, pin: str, time: int, level: int) -> None:
        """An input changes. Times never go back."""

    def levels(self, now: int) -> Mapping[str, int]:
        """The outputs as they are on the pins now, after their delays. It may be asked at any time."""


class Transaction(Protocol):
    """Something decoded from a bus. Its `str` is one line for a log."""

    @property
    def time(self) -> int:
        """When it began."""


class Decoder(Protocol):
    """Turns pins into bus transactions."""

    def feed(self, pins: Window) -> Sequence[Transaction]:
        """The transactions that end in this window, which holds inputs and outputs."""


class Watcher(Protocol):
    """Holds what a chip does with its parts, such as the current that it sinks, to the datasheet's limits."""

    def feed(self, pins: Window, parts: Parts) -> list[ChipWarning]:
        """The warnings of this window, which holds inputs and outputs."""


@dataclass(frozen=True)
class Chip:
    """A chip's pins, model and rules. Each `ledverif.models.<core>` package has one, called `CHIP`."""

    name: str
    core: str
    """The Verilog module, and its folder under `rtl/`, `models/` and `tb/`."""
    inputs: tuple[Pin, ...]
    """Every input but `clk_i`."""
    outputs: tuple[Pin, ...]
    reset: str
    """The active-low input that power-up holds low."""
    model: Callable[[Setup], Model]
    decoder: Callable[[], Decoder]
    channels: tuple[str, ...]
    currents: Callable[[Window, Parts], dict[str, Trace]]
    """Each channel in mA, from a window of inputs and outputs."""
    clock_hz: Callable[[Mapping[str, int]], int] | None = None
    """The nominal rate of `clk_i` for given parameters, or None for a core without that port."""
    clock_tolerance: float = 0.0
    """How far, as a fraction, the real chip's oscillator may be from nominal."""
    parameters: Mapping[str, int] = field(default_factory=dict)
    """The core's parameters, with their defaults."""
    latencies: Callable[[Mapping[str, int]], Mapping[str, int]] = lambda parameters: {}
    """The named latencies of our core for given parameters, in clock cycles."""
    rules: tuple[Rule, ...] = ()
    parts: Parts = field(default_factory=dict)
    """The parts that `--set` can change, with their defaults."""
    flags: Callable[[Parts], Mapping[str, int]] = lambda parts: {}
    """The levels of comparator inputs for given parts."""
    feedback: Callable[[Window, ChangingParts], dict[str, Trace]] | None = None
    """Those inputs over a window, where they answer the outputs. `ClosedLoop` runs a model against it."""
    check_parts: Callable[[Parts], Sequence[tuple[str, str]]] = lambda parts: ()
    """A (rule, detail) warning for each part outside the datasheet's range."""
    reset_time: int = 4 * US
    """How long power-up holds `reset` low: several cycles of the slowest clock."""
    boot_time: int = 0
    """From the end of reset until the chip takes commands. Time 0 is when this has passed."""
    chain: Chain | None = None
    """How several are wired together, if they can be."""
    latency_ranges: Mapping[str, range] = field(default_factory=dict)
    """What `--latency` may declare, at the default parameters."""
    watcher: Callable[[str], Watcher] | None = None
    """Makes one for the chip of this name, if some limits need both its pins and its parts."""
    responder: Callable[[Setup, Mapping[str, int]], Responder] | None = None
    """Answers the bus for a live device, faster than the model can. It is given each input's first level."""
    optional_parameters: tuple[str, ...] = ()
    """Those that a user's core may lack, if it acts as their defaults do."""

    @property
    def power_on(self) -> int:
        """The time, before 0, at which the first window starts."""
        return -self.reset_time - self.boot_time

    def pin(self, name: str) -> Pin:
        """An input or an output, by name."""
        for pin in self.inputs + self.outputs:
            if pin.name == name:
                return pin
        raise KeyError(f"{self.name} has no pin {name}")

    def ports(self) -> dict[str, tuple[str, int]]:
        """Each port of the core, with its direction and width."""
        ports = {"clk_i": ("input", 1)} if self.clock_hz else {}
        for direction, pins in (("input", self.inputs), ("output", self.outputs)):
            for pin in sorted(pins, key=lambda pin: pin.lsb):
                ports[pin.port] = direction, pin.lsb + pin.width
        return ports

    def idle_levels(self, parts: Parts | None = None) -> dict[str, int]:
        """Each input's level on a working board where nobody drives it."""
        return {pin.name: pin.idle for pin in self.inputs} | dict(self.flags({**self.parts, **(parts or {})}))

    def setup(
        self,
        parameters: Mapping[str, int] | None = None,
        latencies: Mapping[str, int] | None = None,
        *,
        clock_scale: float = 1.0,
        clock_phase: float = 0.5,
        name: str | None = None,
    ) -> Setup:
        """An instance whose clock runs at `clock_scale` of nominal, and starts `clock_phase` periods late."""
        merged = {**self.parameters, **(parameters or {})}
        clock = None
        if self.clock_hz:
            hz = round(self.clock_hz(merged) * clock_scale)
            clock = Clock(hz, self.power_on + 1 + round(clock_phase * Clock(hz).period))
        return Setup(name or self.name, clock, merged, {**self.latencies(merged), **(latencies or {})})
