"""`ledverif check`. Its verdict comes from `ledverif.scoreboards.fit`."""
