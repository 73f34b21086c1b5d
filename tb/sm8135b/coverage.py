"""Functional coverage of the SM8135B.

The outputs do not tell standby from shutdown, so a second model follows the input pins and names the state.
"""

from ledverif.models.chip import Chip, Setup
from ledverif.models.sm8135b.control import LEVELS, Control, Levels, Mode, State
from ledverif.models.sm8135b.model import Sm8135b
from ledverif.scoreboards.checker import Checked
from ledverif.scoreboards.coverage import Coverage, Point

MODES = (Mode.X1, Mode.X1_5, Mode.X2)
AWAKE = (State.SOFT_START, *MODES, State.OVERHEATED)


class Sm8135bCoverage(Coverage):
    count = Point("A fall of EN × the level that it leaves × the state", level=range(LEVELS), state=AWAKE)
    tie = Point(
        "A fall of EN on the very edge of another event",
        event=("soft start ends", "step up", "mode reset", "shutdown", "recovery"),
    )
    low_time = Point("A low on EN, in cycles beyond the hold time", beyond=(-1, 0, 1))
    stop = Point(
        "Each way of stopping × the state that it meets",
        cause=("power-on reset", "standby", "shutdown"),
        state=AWAKE,
        impossible={"it is there already": lambda *bin: bin == ("shutdown", State.OVERHEATED)},
    )
    wake = Point("Leaving standby × the die's temperature", die=("cool", "above 150", "above 170"))
    warm = Point("The die passes 150 °C, which alone changes nothing", state=(State.SOFT_START, *MODES))
    in_use = Point("Each set of channels in use", channels=range(16))
    detector = Point(
        "The detector fires × the mode × its place in the hold",
        mode=MODES,
        place=("inside", "last edge", "first edge after", "later"),
    )
    lone_channel = Point("One channel alone lacks current", channel=range(4), sink=("on", "off"))
    mode_reset = Point(
        "A mode reset × the mode × what it meets", mode=MODES[1:], meets=("nothing", "hold", "detector")
    )
    oscillator = Point("A mode reset × the oscillator", khz=(750, 1000, 1250))
    flagged = Point(
        "The flags that rise × the channels in use × the level",
        flags=range(1, 16),
        channels=range(16),
        level=range(LEVELS),
    )
    warning = Point(
        "Each warning about the pins", rule=("tENH", "tENL", "tCEH", "tPOR", "led-switched", "starved")
    )

    def __init__(self, chip: Chip, setup: Setup) -> None:
        super().__init__(chip, setup)
        self._model = Sm8135b(setup, _SampledControl(self))

    def sample(self, checked: Checked) -> None:
        self._model.advance(checked.pins)
        self._model.warnings.clear()
        for warning in checked.warnings:
            self.hit(self.warning, warning.rule, count=warning.count)


class _SampledControl(Control):
    def __init__(self, coverage: Sm8135bCoverage) -> None:
        super().__init__(coverage.setup.parameters)
        self._bins = coverage
        self._fell = self._switched = 0

    @property
    def _place(self) -> State | Mode:
        return self.mode if self.state is State.LIT else self.state

    def step(self, edge: int, seen: Levels, before: Levels) -> None:
        bins, was, level = self._bins, self._place, self.level
        lacking = seen["LOW_CURRENT"] & self.sink
        held_for = edge - self._switched
        if was in MODES and seen["LOW_CURRENT"] and not before["LOW_CURRENT"]:
            self._sample_detector(seen["LOW_CURRENT"], held_for)
        if seen["EN"] and not before["EN"] and abs(beyond := edge - self._fell - self._en_hold) <= 1:
            bins.hit(bins.low_time, beyond)

        super().step(edge, seen, before)

        event = None
        if self._place != was:
            self._switched = edge
            event = self._sample_move(was, seen)
        elif was in bins.warm.axes["state"] and seen["ABOVE_150"] > before["ABOVE_150"]:
            bins.hit(bins.warm, was)
        if event == "mode reset":
            meets = "hold" if held_for < self._mode_hold else "detector" if lacking else "nothing"
            bins.hit(bins.mode_reset, was, meets)
        if before["EN"] and not seen["EN"]:
            self._fell = edge
            if self.state is not State.STANDBY:
                bins.hit(bins.count, level, was)
                if event:
                    bins.hit(bins.tie, event)

    def _sample_detector(self, flags: int, held_for: int) -> None:
        bins = self._bins
        bins.hit(bins.flagged, flags, self._in_use, self.level)
        if flags.bit_count() == 1:
            bins.hit(bins.lone_channel, flags.bit_length() - 1, "on" if flags & self.sink else "off")
        if flags & self.sink:
            late = held_for - self._mode_hold
            place = {-1: "last edge", 0: "first edge after"}.get(late, "inside" if late < 0 else "later")
            bins.hit(bins.detector, self.mode, place)

    def _sample_move(self, was: State | Mode, seen: Levels) -> str | None:
        """Gives the move's name among the ties."""
        bins, clock = self._bins, self._bins.setup.clock
        if was is State.STANDBY:
            bins.hit(
                bins.wake, "above 170" if seen["ABOVE_170"] else "above 150" if seen["ABOVE_150"] else "cool"
            )
            return None
        if self.state is State.STANDBY:
            bins.hit(bins.stop, "standby" if seen["POR_N"] else "power-on reset", was)
            return None
        if self.state is State.OVERHEATED:
            bins.hit(bins.stop, "shutdown", was)
            return "shutdown"
        if was is State.OVERHEATED:
            return "recovery"
        if not isinstance(was, Mode):
            bins.hit(bins.in_use, self._in_use)
            return "soft start ends"
        if self.mode > was:
            return "step up"
        if clock and clock.hz // 1000 in bins.oscillator.axes["khz"]:
            bins.hit(bins.oscillator, clock.hz // 1000)
        return "mode reset"


COVERAGE = Sm8135bCoverage
