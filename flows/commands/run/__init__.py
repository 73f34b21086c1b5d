"""`ledverif run`: unmodified programs, with the chip on `/dev/i2c-N`, on chip time."""
