"""Playing a pin log to a core, with no model: a quick way to tell which test would notice a mutant."""

from collections.abc import Mapping

from ledverif.flows.signoff.pin_log import PinLog, edges_digest
from ledverif.models.clock import Clock
from ledverif.tb.pins import Pins


class Player(Pins):
    """The pins of a harness with one chip."""

    async def differs(self, pin_log: PinLog, harness_inputs: Mapping[str, int]) -> bool:
        """Whether the outputs depart from the pin log's."""
        for port, level in harness_inputs.items():
            self.set_port(port, level)
        await self._apply_power(pin_log.levels, [pin_log.clock] if pin_log.clock else [])
        await self.wait(self.chip.reset_time)
        self._drain()  # The pin log starts here, with the release of reset.
        for piece in pin_log.pieces:
            self._run_clocks(piece.clocks)
            self.play(piece.inputs)
            await self.wait_until(piece.end)
            if edges_digest(self._drain()[0], self.chip.outputs) != piece.outputs:
                return True
        return False

    def _run_clocks(self, clocks: Mapping[str, Clock]) -> None:
        for pin in self._free_clocks.keys() | clocks.keys():
            if self._free_clocks.get(pin) != clocks.get(pin):
                self._switch_clock(pin, clocks.get(pin))
        self._free_clocks = dict(clocks)
