"""What the registers ask of one channel."""

from __future__ import annotations

from dataclasses import dataclass

from ledverif.scoreboards.datasheet.an30259.fade import Fade
from ledverif.scoreboards.datasheet.an30259.figures import DELAY_UNITS, LED1CC, LED1CNT1, LED1SLP, LEDON, SEL
from ledverif.scoreboards.datasheet.an30259.registers import Setting
from ledverif.scoreboards.datasheet.an30259.spans import PinMode, pin_mode


@dataclass(frozen=True)
class Channel:
    """None stands for what is not known. Of a channel that is not on, nothing else matters."""

    on: bool | None
    sloped: bool = False
    delay: int | None = None
    short_delay: bool | None = None
    fade: Fade | None = None
    pin: PinMode | None = None
    has_current: bool | None = None

    @staticmethod
    def of(setting: Setting, index: int) -> Channel:
        values = setting.values
        ledon, sel, current = values[LEDON], values[SEL], values[LED1CC + index]
        if ledon is None or not ledon >> index & 1:
            return Channel(None if ledon is None else False)
        slp, (cnt1, cnt2, cnt3, cnt4) = values[LED1SLP + index], values[LED1CNT1 + 4 * index :][:4]
        fade = None
        if not (slp is None or cnt1 is None or cnt2 is None or cnt3 is None or cnt4 is None):
            fade = Fade.of(slp, cnt1, cnt2 % 16, cnt3, cnt4)
        delay, pin = None if cnt2 is None else cnt2 // 16, pin_mode(setting)
        return Channel(
            on=True,
            sloped=bool(ledon >> 4 + index & 1),
            delay=delay,
            short_delay=delay != 0 and (None if sel is None else bool(sel >> index & 1)),
            fade=fade,
            pin=PinMode.OFF if pin is PinMode.CLOCK_OUTPUT else pin,
            has_current=None if current is None else current > 0,
        )

    @property
    def timing(self) -> tuple[object, ...]:
        """What a chip might take in only when the channel is turned on."""
        return self.delay, self.short_delay, self.fade

    @property
    def longest_delay(self) -> int:
        """At the typical rate, whatever is not known or is open."""
        return (15 if self.delay is None else self.delay) * DELAY_UNITS[
            bool(self.short_delay and self.sloped)
        ]
