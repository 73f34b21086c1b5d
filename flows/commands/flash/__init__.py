"""`ledverif flash`."""
