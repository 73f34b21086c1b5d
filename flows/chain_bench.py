"""The bench on which a stimulus is played to several chips."""

import cocotb

from ledverif.flows.playback import checkers_for
from ledverif.flows.stimulus import Stimulus
from ledverif.models.units import NS
from ledverif.tb.bench import Bench


class ChainBench(Bench):
    """A chip's own bench straps a chain as its tests want, and only once time has begun."""

    async def power_up(self) -> None:
        stimulus: Stimulus = self.case.arguments["stimulus"]
        self.checkers = checkers_for(stimulus)
        cocotb.start_soon(self._strap(stimulus))
        await super().power_up()

    async def _strap(self, stimulus: Stimulus) -> None:
        """While the chips are in reset."""
        await self.wait_until(self.chip.power_on + NS)
        for index, own in enumerate(stimulus.own_pins):
            for name, trace in own.items():
                self.set(name, trace.initial, index)
