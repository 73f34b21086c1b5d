"""The AN30259 on an I²C bus."""

from ledverif.tb.bench import Bench
from ledverif.tb.i2c import I2cController

ADDRESS = 0x30
CONTINUOUS = 0x80


class An30259Bench(Bench):
    """Chip n answers at 30h + n."""

    async def power_up(self) -> None:
        self.i2c = I2cController(self)
        await super().power_up()
        for chip in range(1, self.chips):
            self.set("ADSEL1", chip & 1, chip)
            self.set("ADSEL2", chip >> 1, chip)

    async def write(self, register: int, *values: int, chip: int = 0) -> None:
        """Write one register, or several in a row."""
        await self.i2c.write(ADDRESS + chip, [register | (CONTINUOUS if len(values) > 1 else 0), *values])

    async def read(self, register: int, count: int = 1, chip: int = 0) -> list[int]:
        """Read one register, or several in a row."""
        sub_address = register | (CONTINUOUS if count > 1 else 0)
        return list(await self.i2c.read(ADDRESS + chip, count, after_writing=[sub_address]))


BENCH = An30259Bench
