"""Functional coverage of the TB62718AF, from its pins and the transfers decoded from them."""

from collections import Counter

import numpy as np

from ledverif.models.chip import Chip, Setup
from ledverif.models.tb62718af import CASCADE_RULES, CHIP, Transfer
from ledverif.models.tb62718af.pins import DAC4_PINS
from ledverif.models.trace import Times
from ledverif.models.window import Window
from ledverif.scoreboards.checker import Checked
from ledverif.scoreboards.coverage import Coverage, Point

LENGTHS = {"standard": 8, "dots": 128, "brightness": 1, "greys": 16}
BYTES = {"standard": 1, "dots": 16, "brightness": 1, "greys": 16}
STATES = ("blanked", "lit", "dark", "test", "reset")
LEVELS = (0, 1)
EVENTS = ("BLANK rises", "RESET falls", "LED_TEST rises", "TSD2 rises", "TSENA rises", "ALARM2_OE rises")
IMPOSSIBLE_EVENTS = {
    "BLANK is already high": lambda event, state: (event, state) == ("BLANK rises", "blanked"),
    "RESET is already low": lambda event, state: (event, state) == ("RESET falls", "reset"),
    "LED TEST is already high": lambda event, state: (event, state) == ("LED_TEST rises", "test"),
    "only a lit output out of reset is judged": lambda event, state: (
        event == "ALARM2_OE rises" and state not in ("lit", "test")
    ),
}


def states_before(pins: Window, times: Times) -> Counter[str]:
    """What the outputs were doing just before each time. `dark` is with BLANK low."""
    reset, test, blank, out = (pins[pin].before(times) for pin in ("RESET", "LED_TEST", "BLANK", "OUT"))
    conditions = [reset == 0, test == 1, blank == 1, out != 0]
    return Counter(np.select(conditions, ["reset", "test", "blanked", "lit"], "dark").tolist())


class Tb62718afCoverage(Coverage):
    transfer = Point(
        "A register × the clocks before its latch",
        register=LENGTHS,
        clocks=("none", "too few", "exact", "too many", "several lengths"),
        impossible={
            "every count is a multiple of one word": lambda register, clocks: (
                register == "brightness" and clocks in ("too few", "too many")
            )
        },
    )
    latch = Point("A register latched × the outputs' state", register=LENGTHS, state=STATES[:-1])
    grey = Point(
        "An output × its grey × the divider, as BLANK falls",
        output=range(16),
        grey=range(256),
        divider=range(8),
    )
    new_divider = Point("The divider × one latched while lit", old=range(8), new=range(8))
    standard = Point("DAC1 × DAC2, while lit", dac1=range(4), dac2=range(64))
    dac3 = Point("DAC3, while lit", code=range(32))
    dac4 = Point("An output × its DAC4", output=range(16), code=range(64))
    bypass = Point("BCEN × DCEN, while lit", bcen=LEVELS, dcen=LEVELS)
    passing = Point("A parallel clock × PI SEL × DOE", pi_sel=LEVELS, doe=LEVELS)
    event = Point("An event × the outputs' state", event=EVENTS, state=STATES, impossible=IMPOSSIBLE_EVENTS)
    abort = Point(
        "RESET × the bit that it interrupts in a byte of the serial port", si_sel=LEVELS, bit=range(8)
    )
    release = Point("A way out of shutdown × the heat then", way=("TSENA", "RESET"), still_hot=LEVELS)
    open_output = Point("The open output that raises ALARM2", output=range(16))
    tie = Point(
        "A latch or BLANK at the instant of the edge that it races",
        pins=("SI_LATCH SI_CLK", "PI_LATCH PI_CLK", "BLANK PI_LATCH", "BLANK PWMCLK"),
    )
    byte = Point(
        "A register's byte × its value, when latched",
        place=[f"{register} {index}" for register, count in BYTES.items() for index in range(count)],
        value=range(256),
    )
    warning = Point(
        "Each warning",
        rule=["partial-transfer", "cut-short", "low-current", *(r.name for r in CHIP.rules + CASCADE_RULES)],
    )

    def __init__(self, chip: Chip, setup: Setup) -> None:
        super().__init__(chip, setup)
        self._greys, self._divider = bytes(16), 0
        self._serial_bits = 0
        self._tripped = False

    def sample(self, checked: Checked) -> None:
        pins = checked.pins
        transfers = [item for item in checked.transactions if isinstance(item, Transfer)]
        self._sample_transfers(pins, transfers)
        self._sample_pulses(pins, transfers)
        self._sample_codes(pins)
        self._sample_events(pins)
        self._sample_aborts(pins)
        self._sample_releases(pins)
        for warning in checked.warnings:
            self.hit(self.warning, warning.rule)

    def _sample_transfers(self, pins: Window, transfers: list[Transfer]) -> None:
        for transfer in transfers:
            lengths, rest = divmod(transfer.clocks, LENGTHS[transfer.register])
            kinds = ("too few", "too many", "too many") if rest else ("none", "exact", "several lengths")
            self.hit(self.transfer, transfer.register, kinds[min(lengths, 2)])
            for index, value in enumerate(reversed(transfer.data)):
                self.hit(self.byte, f"{transfer.register} {index}", value)
        for register in LENGTHS:
            times = np.array([item.time for item in transfers if item.register == register], np.int64)
            for state, count in states_before(pins, times).items():
                self.hit(self.latch, register, state, count=count)
        self._hit_levels(self.passing, pins, pins["PI_CLK"].rises(), "PI_SEL", "DOE")

    def _sample_pulses(self, pins: Window, transfers: list[Transfer]) -> None:
        """A fall of BLANK comes before a latch at the same instant."""
        steps: list[tuple[int, str, bytes]] = [
            (time, "BLANK", b"") for time in pins["BLANK"].falls().tolist()
        ]
        steps += [(time, "RESET", b"") for time in pins["RESET"].falls().tolist()]
        steps += [(transfer.time, transfer.register, transfer.data) for transfer in transfers]
        shown: Counter[tuple[bytes, int]] = Counter()
        for time, what, data in sorted(steps):
            if what == "BLANK":
                shown[self._greys, self._divider] += 1
            elif what == "RESET":
                self._greys, self._divider = bytes(16), 0
            elif what == "greys":
                self._greys = data[::-1]
            elif what == "brightness":
                if pins["OUT"].before(time) and not pins["LED_TEST"].before(time):
                    self.hit(self.new_divider, self._divider, data[0] >> 5)
                self._divider = data[0] >> 5
        for (greys, divider), count in shown.items():
            for output, grey in enumerate(greys):
                self.hit(self.grey, output, grey, divider, count=count)

    def _sample_codes(self, pins: Window) -> None:
        for point, names in [
            (self.standard, ("DAC1", "DAC2")),
            (self.dac3, ("DAC3",)),
            (self.bypass, ("BCEN", "DCEN")),
        ]:
            ends = np.concatenate([pins[name].times for name in ("OUT", *names)] + [[pins.end]])
            self._hit_levels(point, pins, ends[pins["OUT"].before(ends) != 0], *names)
        for output in range(16):
            codes = pins[DAC4_PINS[output // 4]].values >> 6 * (output % 4) & 63
            for code, count in Counter(codes.tolist()).items():
                self.hit(self.dac4, output, code, count=count)

    def _sample_events(self, pins: Window) -> None:
        for event in EVENTS:
            pin, edges = event.split()
            for state, count in states_before(pins, getattr(pins[pin], edges)()).items():
                self.hit(self.event, event, state, count=count)
        alarms = pins["ALARM2_OE"].rises()
        faults = pins["OUT"].before(alarms) & pins["OPEN"].before(alarms)
        for output in range(16):
            self.hit(self.open_output, output, count=int(np.sum(faults == 1 << output)))
        for pair in self.tie.axes["pins"]:
            first, second = str(pair).split()
            times = pins[first].falls() if first == "BLANK" else pins[first].rises()
            self.hit(self.tie, pair, count=len(np.intersect1d(times, pins[second].rises())))

    def _sample_aborts(self, pins: Window) -> None:
        """Bits are counted from the last latch, change of SI SEL or end of reset."""
        clocks = pins["SI_CLK"].rises()
        starts = np.sort(
            np.concatenate((pins["SI_LATCH"].rises(), pins["SI_SEL"].times, pins["RESET"].rises()))
        )
        counts_at_starts = np.append(-self._serial_bits, clocks.searchsorted(starts))
        for time in pins["RESET"].falls():
            bits = clocks.searchsorted(time) - counts_at_starts[starts.searchsorted(time)]
            self.hit(self.abort, pins["SI_SEL"].before(int(time)), int(bits % 8))
        self._serial_bits = int(len(clocks) - counts_at_starts[-1])

    def _sample_releases(self, pins: Window) -> None:
        edges = {"TSD2": pins["TSD2"].rises(), "TSENA": pins["TSENA"].rises(), "RESET": pins["RESET"].falls()}
        for time, pin in sorted((int(time), pin) for pin, times in edges.items() for time in times):
            if pin == "TSD2":
                self._tripped = True
            elif self._tripped:
                self._tripped = bool(pins["TSD2"].before(time) and pins["RESET"].before(time))
                self.hit(self.release, pin, pins["TSD2"].before(time))

    def _hit_levels(self, point: Point, pins: Window, times: Times, *names: str) -> None:
        levels = zip(*(pins[name].before(times).tolist() for name in names), strict=True)
        for values, count in Counter(levels).items():
            self.hit(point, *values, count=count)


COVERAGE = Tb62718afCoverage
