"""The exact model against a capture, on a clock that is fitted to it. `search.py` is the way in."""
