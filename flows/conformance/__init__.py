"""Judging any core, or any capture, by the datasheet: all that lies between the user and the judges."""
