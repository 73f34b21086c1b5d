from ledverif.models.run import run_model
from ledverif.models.sm8135b import CHIP, Mode, board
from ledverif.models.trace import Trace
from ledverif.models.units import MS, US, S

en = Trace.of(0, [0, 5 * MS, 5 * MS + 3 * US, 5 * MS + 6 * US, 5 * MS + 9 * US], [1, 0, 1, 0, 1])
parts = {"rset": 120e3, "vin": Trace.of(3.6, [1500 * MS], [3.1])}  # the battery sags at 1.5 s
pins, warnings = run_model(CHIP, {"EN": en}, 3 * S, parts=parts)

print(board.currents(pins, parts)["DIN1"].final)  # 10.0
print(Mode(pins["MODE"].final).name)  # X1_5
print(board.vout(pins, parts).at(1 * S))  # 3.6
