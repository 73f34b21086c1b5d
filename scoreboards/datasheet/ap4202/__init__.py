"""The AP4202's datasheet, as a judge."""

from ledverif.scoreboards.datasheet.ap4202.figures import CHANNELS
from ledverif.scoreboards.datasheet.ap4202.judge import judge
from ledverif.scoreboards.datasheet.ap4202.requirements import REQUIREMENTS
from ledverif.scoreboards.datasheet.ledger import Judge

JUDGE = Judge(lambda part: REQUIREMENTS, judge, probes=("SCK", "CSB", "TxD", "RxD", *CHANNELS[::-1]))
