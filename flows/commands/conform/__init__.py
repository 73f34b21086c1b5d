"""`ledverif conform`."""
