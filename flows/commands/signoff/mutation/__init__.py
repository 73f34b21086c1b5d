"""Mutation: seeded faults in the RTL, and which of them the suite catches. `hunt.py` is the way in."""
