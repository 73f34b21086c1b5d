"""Sign-off: how much a green run is worth. A module a part; `signoff.py` holds what they share."""
