"""Sign-off: how much a green run is worth. `command.py` is the way in."""
