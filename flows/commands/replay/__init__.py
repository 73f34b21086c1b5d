"""`ledverif replay`: a script or a capture, through RTL and model."""
