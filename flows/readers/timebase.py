"""What a pin table's times mean: a unit, or a count of samples."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ledverif.flows.readers.hints import Hints
from ledverif.flows.readers.table import Header, first_rows, is_time, unit_row
from ledverif.flows.readers.text import UNITS, TextFile, quote
from ledverif.flows.readers.times import NUMBER, parse_time, thousands_mark
from ledverif.models.trace import Times, Values
from ledverif.models.units import S

SAMPLE_TITLE = re.compile(r"sample(s|[ _]?(number|index|#))?")
_TOO_MANY_FOR_SECONDS = 16
_WHOLE = re.compile(r"[0-9]{1,18}(\.0*)?|[0-9](\.[0-9]+)?e\+[0-9]{1,2}")


@dataclass(frozen=True)
class Timebase:
    column: int
    after: int
    """The last line above the data."""
    unit: float
    """In picoseconds. With a `step`, it is the time of one sample."""
    step: float = 0
    """How far the number rises in a sample, if it only counts them."""
    thousands: str = ""
    guessed: bool = False

    def time(self, cell: str) -> int:
        """Raises `ValueError` with the cause."""
        plain = cell.lower().replace(self.thousands, "")
        if not self.step:
            return parse_time(plain, int(self.unit))
        if not NUMBER.fullmatch(plain := plain.replace(",", ".")):
            raise ValueError(f"the time {quote(cell)} is not a number")
        return round(float(self._samples(np.array(float(plain)))) * self.unit)

    def times(self, numbers: Values) -> Times:
        return np.asarray(np.rint((self._samples(numbers) if self.step else numbers) * self.unit), np.int64)

    def _samples(self, numbers: Values) -> Values:
        """sigrok rounds its times down."""
        return np.asarray(np.ceil(numbers / self.step - 1e-4))


def find_timebase(
    text: TextFile, header: Header, rate: float | None, by_sigrok: bool, hints: Hints
) -> Timebase | None:
    """None if the table has no times. `rate` is the one that its comments state."""
    columns = [column for column, title in enumerate(header.cells) if is_time(title)]
    counts = [column for column, title in enumerate(header.cells) if SAMPLE_TITLE.fullmatch(title)]
    if not columns + counts:
        return None
    column = (columns + counts)[0]
    after, unit = unit_row(text, header, column)
    cells = [row[column] for number, row in first_rows(text, header) if number > after]
    try:
        thousands = thousands_mark(cells, header.delimiter)
    except ValueError as error:
        raise text.error(header.line, str(error)) from None
    cells = [cell.replace(thousands, "").replace(",", ".") for cell in cells]
    numbers = [float(cell) for cell in cells if NUMBER.fullmatch(cell)]
    whole = all(_WHOLE.fullmatch(cell) for cell in cells if NUMBER.fullmatch(cell)) and any(numbers)

    if not columns or (not unit and hints.time_unit == "samples"):
        rate = rate or hints.needed_rate(text.place(header.line), "the times are sample numbers")
        return Timebase(column, after, S / rate, 1, thousands)
    if not unit and hints.time_unit:
        unit = UNITS[hints.time_unit]
    elif (
        rate
        and by_sigrok
        and whole
        and (not unit or (unit == _sigroks_unit(rate) and "seconds" in header.cells[column]))
    ):
        return Timebase(column, after, S / rate, _sigroks_step(rate, numbers), thousands)
    elif not unit and whole and len(numbers) >= _TOO_MANY_FOR_SECONDS:
        cause = "the times are whole numbers, and have no unit; give it, as in --time-unit us"
        raise text.error(header.line, cause)
    return Timebase(column, after, unit or S, 0, thousands, guessed=not unit and any(numbers))


def _sigroks_unit(rate: float) -> int:
    """The largest that is no longer than a sample."""
    return next(unit for unit in UNITS.values() if unit * rate <= S)


def _sigroks_step(rate: float, numbers: list[float]) -> float:
    """libsigrok 0.5 starts at one step and adds a whole number, 41 ns for 41.67. Later ones start at 0."""
    step = S / rate / _sigroks_unit(rate)
    return int(step) if numbers[0] and not any(number % int(step) for number in numbers) else step
