"""`ledverif bench`: speed and memory."""
