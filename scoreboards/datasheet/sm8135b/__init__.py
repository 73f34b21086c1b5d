"""The SM8135B, as its datasheet describes it.

`pins` gathers what was seen, `host` decodes EN, and `timeline` finds the chip's phase at every instant.
Each of the other modules holds the outputs to one part of the datasheet.
"""

from ledverif.scoreboards.datasheet.ledger import Judge, Ledger
from ledverif.scoreboards.datasheet.observation import Observation
from ledverif.scoreboards.datasheet.sm8135b import boost, currents, dimming, power, pump, thermal
from ledverif.scoreboards.datasheet.sm8135b.outputs import Outputs
from ledverif.scoreboards.datasheet.sm8135b.pins import CHANNELS, Pins
from ledverif.scoreboards.datasheet.sm8135b.requirements import REQUIREMENTS, explain_unseen
from ledverif.scoreboards.datasheet.sm8135b.timeline import timeline_of

__all__ = ["JUDGE"]


def _judge(observation: Observation, ledger: Ledger) -> None:
    pins = Pins(observation)
    explain_unseen(pins, ledger)
    pump.judge_clock(pins, ledger)
    if observation.has("EN") and not pins.hides_pulses:
        outputs = Outputs(pins, timeline_of(pins))
        for topic in (power, dimming, currents, boost, pump, thermal):
            topic.judge(outputs, ledger)


JUDGE = Judge(lambda part: REQUIREMENTS, _judge, probes=("EN", CHANNELS[0], "PUMP", *CHANNELS[1:]))
